"""The termination value less the limit value: the part that dies out as the counter grows."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from math import gcd

from ..finite.components import end_components
from ..limits.games import Limit
from ..limits.thresholds import Thresholds, value_zero
from ..model.arena import Arena, Outcomes, mean
from .setting import Setting


class Excess(Setting):
    """The setting of termination without guards: nu is the limit value, and a site is a state."""

    def __init__(
        self, arena: Arena, limit: Limit, ones: Thresholds, sources: Iterable[int], *, strided: bool = True
    ) -> None:
        stride = gcd(*arena.changes) or 1 if strided else 1
        super().__init__(arena.divided(stride), limit.values, sources, stride)
        self.limit, self.ones = limit, ones
        self.drop = {q: [mean(move, self.nu) - self.nu[q] for move in arena.moves[q]] for q in self.live}
        self.keeping = {q: [m for m, drop in enumerate(drops) if drop == 0] for q, drops in self.drop.items()}
        """The moves that keep the limit value. Max's others lower it, and Min's raise it."""
        self.certain = {q: self.level((ones.threshold[q] or 1) - 1) + 1 for q in self.live}

    def candidates(self, state: int, level: int) -> Sequence[int]:
        return self.keeping[state]

    def spare_move(self, state: int, level: int) -> int:
        return self.limit.strategy[state]

    @cached_property
    def first_strategy(self) -> tuple[dict[int, int], frozenset[int]]:
        """Moves to start from, and the states whose excess is positive at every counter.

        From those, Max's moves force falling cycles, so that he cannot be kept in an idle loop. Both sides
        keep their limit moves as far as they can.
        """
        strategy = {q: self.limit.strategy[q] for q in self.live}
        rated: set[int] = set()
        for free in (False, True):
            kept = {
                q: self.keeping[q] if free or self.owners[q] != "max" else [strategy[q]] for q in self.live
            }
            result = value_zero(self.owners, {q: [self.moves[q][m] for m in own] for q, own in kept.items()})
            for q, threshold in result.threshold.items():
                if free and q not in rated and (threshold is None) == (self.owners[q] == "max"):
                    strategy[q] = kept[q][result.strategy[q]]
            rated |= {q for q, threshold in result.threshold.items() if threshold is None}
            if len(rated) == len(self.live):
                break
        return strategy, frozenset(rated)

    @cached_property
    def may_idle(self) -> set[tuple[int, int]]:
        """The pairs (state, move) that a loop with a bounded counter might use."""
        plain = {
            q: [m for m, move in enumerate(self.arena.moves[q]) if self._plain(q, move)] for q in self.live
        }
        parts = end_components({q: [self.arena.targets[q][m] for m in own] for q, own in plain.items()})
        return {(q, plain[q][n]) for part in parts for q, kept in part.items() for n in kept}

    def _plain(self, q: int, move: Outcomes) -> bool:
        """The move keeps the limit value, and has one change for each state that it may lead to."""
        ends = {r for _, _, r in move}
        return len(ends) == len(move) and all(self.nu[r] == self.nu[q] for r in ends)
