"""The command `audit`."""


def audit() -> int:
    """Not there yet."""
    raise NotImplementedError
