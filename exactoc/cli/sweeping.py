"""The command `sweep`."""


def sweep() -> int:
    """Not there yet."""
    raise NotImplementedError
