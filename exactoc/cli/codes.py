"""The exit codes."""

import os
import sys
from collections.abc import Iterable

YES, NO, BAD_INPUT, UNSETTLED, FAULT = range(5)


def silence() -> None:
    """Standard output has failed. Python would try it again on its way out, and change the exit code."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def verdict(answers: Iterable[bool | None]) -> int:
    """Of several rows, one no makes a no; failing that, one that is open leaves it open."""
    seen = set(answers)
    return NO if False in seen else UNSETTLED if None in seen else YES
