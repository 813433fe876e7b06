"""What one question fixes for all its curves. A curve is f = ν + e, and its *excess* e solves

    e(q, i) = the best, over the moves of q, of  step_reward + E e(r, i + k),
    e(q, i) = end_reward(q)  once the run has ended.

ν is the limit value for termination without guards, and 0 for every other objective. The subclasses in
objectives/ set the rewards.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from math import gcd

from ..finite.components import reachable
from ..limits.sites import Sites
from ..model.arena import ZERO, Arena, Outcomes, Rational
from ..model.numbers import BITS_PER_DIGIT

UNCANCELLED = 5 / 6
"""About this share of the digits of a determinant is left when its fractions are reduced."""


class CurveProblem:
    """Counters are in units of `stride` (Lemma C3 of proofs/curves.md), and are then called *levels*.

    Only the `live` states have an excess: those with ν < 1 that the sources can reach. The `sources` are
    the states from which runs start. If `zero_moves` are given, level 0 is live too, and they are numbered
    after the state's other moves.
    """

    is_probability = True
    saturates = False
    """Whether the value may be 1, or nearly so, at levels that `certain` does not know."""

    level_bytes: int | None = None
    """The memory that a level takes, for a solver that does not write out its rows."""

    def __init__(
        self,
        arena: Arena,
        sources: Iterable[int],
        *,
        limit_values: Sequence[Rational] = (),
        stride: int = 1,
        period: int = 1,
        zero_moves: Sequence[Sequence[Outcomes]] = (),
    ) -> None:
        self.arena = arena.divided(stride)
        self.stride = stride
        self.owners = arena.owners
        self.sites = Sites(self.arena, period)
        self.limit_values = limit_values or [ZERO] * len(arena)
        self.lowest_level = 0 if zero_moves else 1

        self.all_moves = self.arena.moves
        if zero_moves:
            self.all_moves = [[*own, *zero] for own, zero in zip(self.arena.moves, zero_moves, strict=True)]
        self.moves = live_moves(self.all_moves, self.limit_values, sources)
        self.live = list(self.moves)
        self.slot = {q: n for n, q in enumerate(self.live)}
        """The place of each live state within a level."""
        self.fall = self.arena.largest_fall
        self.rise = max([0, *(k for own in self.moves.values() for move in own for _, k, _ in move)])

        self.step_reward: Mapping[int, Sequence[Rational]] = {
            q: [ZERO] * len(own) for q, own in self.moves.items()
        }
        self.end_reward = {q: 1 - self.limit_values[q] for q in self.live}
        self.certain: dict[int, int] = {}
        """For each state, a level below which the value is known to be 1."""

    def chooses(self, side: str) -> bool:
        """Whether the side has a choice in a live state."""
        return any(self.owners[q] == side and len(self.moves[q]) > 1 for q in self.live)

    def level(self, counter: int) -> int:
        return -(-counter // self.stride)

    @cached_property
    def live_sites(self) -> list[int]:
        return [self.sites.site(q, residue) for residue in range(self.sites.cycle) for q in self.live]

    def available(self, state: int, level: int) -> Sequence[int]:
        if level == 0:
            return range(len(self.arena.moves[state]), len(self.all_moves[state]))
        return self.sites.available(state, level)

    def tail_candidates(self, state: int, level: int) -> Sequence[int]:
        """The moves that a bound's own side may name in the tail."""
        return self.available(state, level)

    def default_move(self, state: int, level: int) -> int:
        """The move that is named where there is no excess."""
        return self.available(state, level)[0]

    @cached_property
    def may_idle(self) -> set[tuple[int, int]]:
        """The pairs (state, move) that a run might keep to for ever, with no change in an upper bound."""
        return set()

    @cached_property
    def probability_digits(self) -> int:
        return probability_digits(move for q in self.live for move in self.all_moves[q])

    @cached_property
    def digits_per_level(self) -> int:
        """About how much longer the exact values of a table become with each level, by Cramer's rule."""
        bits = 0
        for q in self.live:
            bits += max(p.denominator.bit_length() for move in self.all_moves[q] for p, _, _ in move)
        return 1 + int(UNCANCELLED * bits / BITS_PER_DIGIT)


def live_moves(
    moves: Sequence[Sequence[Outcomes]], limit_values: Sequence[Rational], sources: Iterable[int]
) -> dict[int, list[Outcomes]]:
    """The moves of the live states, in order. Outcomes with ν = 1 have no excess, and are left out."""
    graph = {q: [r for move in own for _, _, r in move] for q, own in enumerate(moves) if limit_values[q] < 1}
    live = reachable(graph, sources)
    return {q: [[(p, k, r) for p, k, r in move if r in live] for move in moves[q]] for q in sorted(live)}


def widest_stride(arena: Arena) -> int:
    """The greatest common divisor of the changes. Guards tell apart the counters that it would merge."""
    if Sites(arena).guarded:
        return 1
    return gcd(*arena.changes) or 1


def probability_digits(moves: Iterable[Outcomes]) -> int:
    """About how many zeros the least probability has after its point. A solve may lose so many digits."""
    least = min((p for move in moves for p, _, _ in move), default=1)
    return round(int(least.denominator.bit_length() - least.numerator.bit_length()) / BITS_PER_DIGIT)
