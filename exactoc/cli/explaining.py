"""The command `explain`."""


def explain() -> int:
    """Not there yet."""
    raise NotImplementedError
