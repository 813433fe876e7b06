"""Curves for selective termination, and for termination with guards, where no limit value is the base.

Where the counter can come down from any height, the upper tail is a constant, and the lower one has a rate
just under 1 that stands in for a constant. Elsewhere both die out as the chance to come down does.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from math import lcm

import numpy as np

from ..algebra.linear import Diverges
from ..finite.refinement import to_decimal, to_rational
from ..limits.games import limit_game
from ..limits.thresholds import value_one
from ..model.accuracy import Accuracy
from ..model.arena import ONE, ZERO, Arena, Rational, rational
from ..model.model import Model
from . import tails
from .cut import Cut, slowed
from .excess import Excess
from .exits import ExitCut, falling_loops
from .periods import tied_period
from .rounds import Proposal
from .search import Search
from .setting import Guarded
from .solving import Arithmetic, Solved, as_decimal, with_margins
from .tails import NoRate, Tail, Tails
from .witness import chosen_moves


class Payoff(Guarded):
    """A run that ends in a `final` state pays 1. If that is None, every end does, without zero rules."""

    saturates = True

    def __init__(self, model: Model, final: Collection[int] | None, sources: Iterable[int]) -> None:
        arena = Arena.of(model)
        if final is not None:
            self.lowest = 0
            zero = [() if q in final else own for q, own in enumerate(model.zero_moves)]
            more = [[[(rational(p), k, r) for p, k, r in move.outcomes] for move in own] for own in zero]
            arena = Arena(
                arena.owners, [[*own, *extra] for own, extra in zip(arena.moves, more, strict=True)]
            )
        super().__init__(model, arena, sources)
        self.ending = {q: ONE if final is None or q in final else ZERO for q in self.live}

    @cached_property
    def may_idle(self) -> set[tuple[int, int]]:
        """Guards, zero rules and a constant tail can each close a loop, with any moves."""
        return {(q, m) for q, own in self.moves.items() for m in range(len(own))}


def propose_payoffs(
    payoff: Payoff, targets: Sequence[tuple[int, int]], accuracy: Accuracy, floats: bool
) -> Iterator[Proposal]:
    return _Search(payoff, list(targets), accuracy, floats).proposals()


class _Search(Search):
    def __init__(
        self, payoff: Payoff, targets: list[tuple[int, int]], accuracy: Accuracy, floats: bool
    ) -> None:
        self.payoff, far = payoff, payoff.eventual
        self.limit = limit = limit_game(far, "liminf-neg", floats=floats)
        rising = [site for site in payoff.sites if limit.values[site] == 0]
        excess = Excess(far, limit, value_one(far, limit), rising, strided=False)
        super().__init__(payoff, excess, targets, accuracy, floats)
        self.schedule.patient = not (payoff.chooses("max") or payoff.chooses("min"))

    def arithmetic(self, digits: int, refusals: int) -> Arithmetic:
        """The lower tail's rate is no exact one, so nothing is gained by exact tables."""
        return Arithmetic(digits, self.floats, exact=False)

    def solve_pair(
        self, shape: Tails, height: int, arithmetic: Arithmetic
    ) -> tuple[Solved[Cut], Solved[Cut]]:
        """Where Max has choices and the first pair is far apart, each side has a second try."""
        payoff, period, values = self.payoff, self.period, self.limit.values
        lower, upper = super().solve_pair(shape, height, arithmetic)

        def gap(lower: Solved[Cut], upper: Solved[Cut]) -> Decimal:
            return max(self.gaps(lower, upper).values())

        if gap(lower, upper) <= 1 or not payoff.chooses("max"):
            return lower, upper
        tops = [(q, level) for q in payoff.live for level in range(height, height + period)]
        with suppress(Diverges):
            lower = min(lower, self._reseeded(lower, arithmetic), key=lambda each: gap(each, upper))
        if gap(lower, upper) > 1 and any(values[site] and site not in self.falling for site in payoff.sites):
            worth = dict.fromkeys((site for site in payoff.sites if site in self.falling), ZERO)
            room = to_decimal(self.accuracy.eps) / 20
            for top in (top for top in tops if payoff.site(*top) in worth):
                guess = lower.excess(*top) + room * (lower.excess(*top) if self.accuracy.relative else 1)
                worth[payoff.site(*top)] = max(worth[payoff.site(*top)], min(to_rational(guess), ONE))
            with suppress(Diverges, NoRate):
                other: Solved[Cut] = with_margins(
                    ExitCut(payoff, self.limit, worth, shape.upper, height, period, self.floats), arithmetic
                )
                if all(
                    other.excess(*top) <= as_decimal(worth[site])
                    for top in tops
                    if (site := payoff.site(*top)) in worth
                ):
                    upper = other if gap(lower, other) < gap(lower, upper) else upper
        return lower, upper

    @cached_property
    def falling(self) -> set[int]:
        return falling_loops(self.payoff.eventual, self.limit, self.floats)

    def _reseeded(self, lower: Solved[Cut], arithmetic: Arithmetic) -> Solved[Cut]:
        """A tail that is too low hides better moves from Max. His moves high in the table are tried too."""
        old, chosen = lower.strip, chosen_moves(lower)
        cut = Cut(self.payoff, "max", old.tail, old.height, old.period, to_decimal)
        cut.policy.row[:] = np.where(cut.equations.maximises, lower.policy.row, cut.policy.row)
        back = (old.height // 4 // old.period + 1) * old.period * old.width
        for u, moves in cut.tail_moves.items():
            if cut.equations.maximises[u] and u >= back and chosen[u - back] in moves:
                cut.policy.row[u] = cut.equations.first_row[u] + moves.index(chosen[u - back])
        return with_margins(cut, arithmetic)

    @cached_property
    def matched(self) -> Tails | None:
        if not self.excess.live:
            return self._shaped(None)
        return self._shaped(tails.matched(self.excess, self.decay, self.slack)) if self.decay else None

    @cached_property
    def plain(self) -> Tails:
        return self._shaped(
            tails.plain(self.excess, 20 + self.excess.stiffness, self.floats) if self.excess.live else None
        )

    def _shaped(self, rising: Tails | None) -> Tails:
        """The tails of the rising sites, if there are any, and slow ones for the others."""
        payoff, limit, nothing = self.payoff, self.limit, Tail({}, {}, frozenset())
        rising = rising or Tails(nothing, nothing, 1, 0)
        slow = [site for site in payoff.sites if limit.values[site] > 0]
        digits = self.accuracy.digits + 1 + len(str(max(100, *(level for _, level in self.targets))))
        digits = max(digits, rising.thinness + 3)

        def whole(tail: Tail, rate: Rational, sure: Collection[int]) -> Tail:
            chosen = dict(enumerate(limit.strategy)) | {
                s: m for s, m in tail.strategy.items() if not limit.values[s]
            }
            strategy = {site: payoff.numbering[site][m] for site, m in chosen.items()}
            return Tail(tail.rate | dict.fromkeys(slow, rate), strategy, frozenset(sure))

        lower = whole(rising.lower, 1 - ONE / 10**digits, [*slow, *rising.lower.sure])
        upper = whole(slowed(self.excess, rising.upper, {}), ONE, ())
        chain = {site: payoff.eventual.moves[site][m] for site, m in enumerate(limit.strategy)}
        period = lcm(payoff.cycle, rising.period, tied_period({site: chain[site] for site in slow}))
        # At zero drift the slow rate gains only its squared distance from 1: the margin is below that.
        return Tails(
            lower, upper, period, max(rising.thinness, digits - self.rate_digits // 2 if slow else 0)
        )
