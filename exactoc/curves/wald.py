"""One line on either side of the expected time, s·i + b(q), for when no table fits.

From above, s is just over the steepest of the game's slopes, and b is the least solution of

    b(q) = max(s·(the longest fall into q − 1),  the greatest, over the allowed moves, of  c + E[s·k + b(r)]).

From below, s is just under the flattest slope, and −b solves the same with −c, −s and the floor 0. These are
the conditions of Theorems E2 and E3 in proofs/lundberg.md.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from ..algebra.linear import Diverges
from ..finite.components import reachable
from ..finite.decimals import Row, least_solution
from ..finite.refinement import to_decimal, working
from ..limits.games import Limit
from ..limits.slopes import time_slopes
from ..model.arena import Arena, Rational, drift
from .problem import probability_digits

SLACKS = (Decimal("1e-6"), Decimal("1e-2"), Decimal("0.5"))
"""The shares by which s is off the game's slope. They are tried in turn."""

DIGITS = 14
"""Of the margin, beyond those of the longest fall. It then lies far below what the first slack leaves."""


class Line(NamedTuple):
    """Only the states that the sources can reach have a base. `strategy` has a move for every state."""

    slope: Decimal
    base: dict[int, Decimal]
    strategy: dict[int, int]


@dataclass(frozen=True)
class Lines:
    """For a game without guards: the `slopes` of the states that fall, and both sides' best moves far out."""

    arena: Arena
    slopes: Mapping[int, Rational]
    strategy: dict[int, int]
    floats: bool

    @staticmethod
    def of(arena: Arena, limit: Limit, floats: bool) -> "Lines":
        """`limit` says from where Min makes the counter fall, and how."""
        falling = {q: m for q, m in enumerate(limit.strategy) if limit.values[q] == 1}
        slopes, _, best = time_slopes(arena, falling, DIGITS if floats else None)
        return Lines(arena, slopes, dict(enumerate(limit.strategy)) | best, floats)

    def line(self, side: str, sources: Iterable[int]) -> Line | None:
        """From above for `min`, which serves only the sources that fall, and from below for `max`."""
        arena = self.arena.fixing(side, self.strategy)
        graph = {q: [r for move in own for r in move] for q, own in enumerate(arena.targets)}
        states = sorted(reachable(graph, [q for q in sources if side == "max" or q in self.slopes]))
        if not states:
            return None
        # Where nothing falls, a lower line may have any slope.
        slopes = [self.slopes[q] for q in states if q in self.slopes]
        slopes = slopes or [max(cost for q in states for cost in arena.costs[q]) / arena.largest_fall]

        sign = 1 if side == "min" else -1
        digits = DIGITS + len(str(arena.largest_fall))
        digits += probability_digits(move for q in states for move in arena.moves[q])
        with working(digits):
            for slack in SLACKS:
                slope = to_decimal(max(slopes) if sign > 0 else min(slopes)) * (1 + sign * slack)
                with suppress(Diverges):
                    return Line(slope, self._base(arena, states, sign, slope, digits), self.strategy)
        return None

    def _base(
        self, arena: Arena, states: list[int], sign: int, slope: Decimal, digits: int
    ) -> dict[int, Decimal]:
        overshoot = dict.fromkeys(states, 0)
        for q in states if sign > 0 else ():
            for move in arena.moves[q]:
                for _, k, r in move:
                    overshoot[r] = max(overshoot[r], -1 - k)

        rows: dict[int, list[Row]] = {}
        for q in states:
            rows[q] = [(slope * overshoot[q], [])]  # The first term of the maximum.
            for cost, move in zip(arena.costs[q], arena.moves[q], strict=True):
                paid = sign * (to_decimal(cost) + slope * to_decimal(drift(move)))
                rows[q].append((paid, [(r, to_decimal(p)) for p, _, r in move]))
        solution = least_solution(rows, digits, floats=self.floats, with_margin=True)
        return {q: sign * number for q, number in solution.items()}
