"""Refusing a table before it is allocated, if it would not fit."""

import os
import sys
from fractions import Fraction

from ..check import MAX_CONFIGURATIONS, Guard
from ..model.errors import Unsettled
from ..model.numbers import magnitude
from .problem import CurveProblem

MOST_BYTES = 4 << 30

# The memory of both curves, their certificate and its check, as measured on the family `ring`.
TERM_BYTES = 400
ROW_BYTES = 3500
ROW_BYTES_PER_DIGIT = 8
STATE_BYTES = 20

EXACT_NODES = 400
"""Up to this size, a table is first tried in exact arithmetic, which may give the value itself."""


def allowance() -> int:
    """The memory that one round may take: 4 GiB, and at most half of what this process can have."""
    limits = [MOST_BYTES]
    if sys.platform != "win32":
        import resource

        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2)
        address_space, _ = resource.getrlimit(resource.RLIMIT_AS)
        if address_space > 0:
            limits.append(address_space // 2)
    return min(limits)


def bytes_needed(problem: CurveProblem, levels: int, digits: int) -> int:
    total = levels * len(problem.arena) * STATE_BYTES
    if problem.level_bytes:
        return total + levels * problem.level_bytes
    for (q, m), rows in rows_by_move(problem, levels).items():
        terms = len(problem.moves[q][m])
        total += rows * (ROW_BYTES + ROW_BYTES_PER_DIGIT * digits + terms * (TERM_BYTES + digits))
    return total


def rows_by_move(problem: CurveProblem, levels: int) -> dict[tuple[int, int], int]:
    """For each live state and move, at how many of the levels it is available. A zero move has one."""
    guards = problem.arena.guards
    return {
        (q, m): _levels_allowed(guards[q][m], levels) if m < len(guards[q]) else 1
        for q, own in problem.moves.items()
        for m in range(len(own))
    }


def _levels_allowed(guard: Guard, levels: int) -> int:
    last = levels if guard.last is None else min(guard.last, levels)
    return max(0, (last - guard.first) // guard.every + 1)


def fits(problem: CurveProblem, levels: int, digits: int) -> bool:
    if levels * len(problem.arena) > MAX_CONFIGURATIONS:
        return False
    return bytes_needed(problem, levels, digits) <= allowance()


def require_room(problem: CurveProblem, levels: int, digits: int) -> None:
    if not fits(problem, levels, digits):
        raise Unsettled(
            f"the next table would have {_rough(levels)} levels, with numbers of {_rough(digits)} digits, "
            f"and would not fit in {allowance() / 2**30:.1f} GiB"
        )


def _rough(number: int) -> str:
    return f"{number:,}" if number < 10**15 else f"about 1e{magnitude(Fraction(number))}"
