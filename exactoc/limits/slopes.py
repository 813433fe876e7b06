"""How fast the expected time grows with the counter: the value of a game for cost per unit of fall."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from ..algebra.linear import Diverges
from ..finite.components import bottom_components
from ..model.arena import ZERO, Arena, Rational, drift, mean
from ..model.clock import tick
from .totals import Totals


class Slopes(NamedTuple):
    """Far from 0 the time is about slope * counter, and `strategy` holds both sides' best moves."""

    slope: dict[int, Rational]
    strategy: dict[int, int]


def time_slopes(arena: Arena, costs: Sequence[Sequence[Rational]], falling: Mapping[int, int]) -> Slopes:
    """`falling` has a move for each state from which Min makes the counter fall surely; hers achieve that.

    Strategy improvement on the pairs (slope, base). Min replies to each of Max's strategies.
    """
    search, seen = _Search(arena, costs, falling), set[tuple[int, ...]]()
    while falling and (key := tuple(search.strategy.values())) not in seen:  # A tie may lead in a circle.
        seen.add(key)
        search.reply()
        search.improve("max")
    search.reply()
    return Slopes(search.slope, search.strategy)


class _Search:
    def __init__(self, arena: Arena, costs: Sequence[Sequence[Rational]], falling: Mapping[int, int]) -> None:
        self.arena, self.costs, self.falling, self.strategy = arena, costs, falling, dict(falling)
        self.slope, self.base = dict[int, Rational](), dict.fromkeys(falling, ZERO)
        self.evaluated: dict[int, int] = {}

    def reply(self) -> None:
        with suppress(Diverges):
            self._evaluate()
        if self.evaluated != self.strategy:  # Against his new moves, her last reply does not fall.
            self.strategy |= {q: m for q, m in self.falling.items() if self.arena.owners[q] == "min"}
            self._evaluate()
        while self.improve("min"):
            self._evaluate()

    def improve(self, side: str) -> bool:
        """A better slope comes before any better base."""
        sign, steeper, higher = 1 if side == "max" else -1, {}, {}
        for q in self.strategy:
            if self.arena.owners[q] == side:
                worths = {
                    m: (sign * mean(move, self.slope), sign * self._base(q, m))
                    for m, move in enumerate(self.arena.moves[q])
                    if all(r in self.falling for _, _, r in move)
                }
                best, now = max(worths, key=worths.__getitem__), worths[self.strategy[q]]
                if worths[best][0] > now[0]:
                    steeper[q] = best
                elif worths[best] > now:
                    higher[q] = best
        self.strategy |= steeper or higher
        return bool(steeper or higher)

    def _base(self, q: int, m: int) -> Rational:
        return sum(
            [p * (self.slope[r] * k + self.base[r]) for p, k, r in self.arena.moves[q][m]], self.costs[q][m]
        )

    def _evaluate(self) -> None:
        """Each closed class is cut open at one home, whose base stays as it was."""
        if self.evaluated == self.strategy:
            return
        tick()
        chain = {q: self.arena.moves[q][m] for q, m in self.strategy.items()}
        homes = {
            part[0] for part in bottom_components({q: [r for _, _, r in move] for q, move in chain.items()})
        }
        totals = Totals(chain, homes)

        def total(steps: list[Rational], at_home: Mapping[int, Rational]) -> dict[int, Rational]:
            ends = (sum([p * at_home[r] for p, _, r in move if r in homes], ZERO) for move in chain.values())
            return totals.of(a + b for a, b in zip(steps, ends, strict=True))

        costs = [self.costs[q][m] for q, m in self.strategy.items()]
        change, cost = totals.of(map(drift, chain.values())), totals.of(costs)
        if any(change[home] >= 0 for home in homes):
            raise Diverges
        slope = total([ZERO] * len(chain), {home: -cost[home] / change[home] for home in homes})
        steps = [
            sum([p * k * slope[r] for p, k, r in move], c)
            for c, move in zip(costs, chain.values(), strict=True)
        ]
        self.base = total(steps, {home: self.base[home] for home in homes})
        self.slope, self.evaluated = slope, dict(self.strategy)
