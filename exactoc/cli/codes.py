"""The exit codes."""

from collections.abc import Iterable

YES, NO, BAD_INPUT, UNSETTLED, FAULT = range(5)


def verdict(answers: Iterable[bool | None]) -> int:
    """Of several rows, one no makes a no; failing that, one that is open leaves it open."""
    seen = set(answers)
    return NO if False in seen else UNSETTLED if None in seen else YES
