"""The command `matrix`."""


def matrix() -> int:
    """Prove bounds on the G matrix of a chain."""
    raise NotImplementedError
