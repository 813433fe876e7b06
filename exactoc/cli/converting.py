"""The command `convert`."""


def convert() -> int:
    """Write the model in another format."""
    raise NotImplementedError
