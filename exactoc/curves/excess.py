"""The termination value less the limit value: the part that dies out as the counter grows."""

from collections.abc import Iterable
from functools import cached_property
from math import gcd

from ..finite.components import end_components, graph_of, reachable
from ..limits.games import Limit
from ..limits.thresholds import Thresholds, value_zero
from ..model.arena import Arena, Outcomes, Rational, mean


class Excess:
    """What every table and every tail of one model have in common.

    All changes are divided by their greatest common divisor, `stride`. The `live` states have a limit
    value below 1 and can be reached from the sources; no other state has an excess that matters.
    """

    def __init__(
        self, arena: Arena, limit: Limit, ones: Thresholds, sources: Iterable[int], *, strided: bool = True
    ) -> None:
        self.stride = gcd(*arena.changes) or 1 if strided else 1
        self.arena = arena = arena.divided(self.stride)
        self.limit, self.nu, self.owners = limit, limit.values, arena.owners
        graph = graph_of({q: arena.targets[q] for q, nu in enumerate(self.nu) if nu < 1})
        self.live = sorted(reachable(graph, sources))
        self.slot = {q: n for n, q in enumerate(self.live)}
        self.moves: dict[int, list[Outcomes]] = {
            q: [[outcome for outcome in move if outcome[2] in self.slot] for move in arena.moves[q]]
            for q in self.live
        }
        """The moves without their outcomes of limit value 1, which have no excess."""
        self.drop: dict[int, list[Rational]] = {
            q: [mean(move, self.nu) - self.nu[q] for move in arena.moves[q]] for q in self.live
        }
        """What each move adds to the limit value: at most 0 for Max, and at least 0 for Min."""
        self.keeping = {q: [m for m, drop in enumerate(drops) if drop == 0] for q, drops in self.drop.items()}
        changes = [k for own in self.moves.values() for move in own for _, k, _ in move]
        self.fall, self.rise = arena.largest_fall, max([0, *changes])
        self.ones = ones
        self.certain = {q: self.level((ones.threshold[q] or 1) - 1) + 1 for q in self.live}
        """Below these levels the value is 1."""

    def level(self, counter: int) -> int:
        """A counter in units of the stride."""
        return -(-counter // self.stride)

    @cached_property
    def stiffness(self) -> int:
        """About how many zeros the least probability has after its point."""
        rarest = min((p for q in self.live for move in self.arena.moves[q] for p, _, _ in move), default=1)
        return int(rarest.denominator.bit_length() - rarest.numerator.bit_length()) // 3

    @cached_property
    def level_digits(self) -> int:
        """About how much longer the exact values of a cut game become with each level."""
        bits = (
            max(p.denominator.bit_length() for move in self.arena.moves[q] for p, _, _ in move)
            for q in self.live
        )
        return 1 + int(sum(bits)) // 4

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
