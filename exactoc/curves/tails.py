"""The shape of a tail: a rational rate for each state, and the moves that are tried first."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction

import numpy as np

from ..algebra.linear import Diverges
from ..finite.equations import Builder, Policy
from ..finite.refinement import ZERO, refine, to_decimal, to_rational, working
from ..model.arena import ONE, Rational, rational
from ..model.errors import Unsettled
from ..model.rounding import simplest
from .decay import Decay
from .excess import Excess


class NoRate(Unsettled):
    """No rate below 1 bounds the excess."""


@dataclass(frozen=True)
class Tail:
    """A state without a rate has no term. In the `sure` states, `strategy` is known not to idle."""

    rate: dict[int, Rational]
    strategy: dict[int, int]
    sure: frozenset[int]


@dataclass(frozen=True)
class Tails:
    """`thinness` is about -log10(1 - rate), for the slowest rate."""

    lower: Tail
    upper: Tail
    period: int
    thinness: int


def matched(excess: Excess, decay: Decay, slack: Decimal) -> Tails:
    """Rates just below and just above the game's own."""

    def shifted(growth: Decimal, sign: int) -> Rational:
        digits = max(0, -growth.adjusted()) - slack.adjusted() + 2
        with working(digits):
            return to_rational(
                Context(prec=digits, Emin=-(10**9)).plus(1 / (1 + growth * (1 + sign * slack)))
            )

    return _tails(excess, decay, lambda growth: shifted(growth, 1), lambda growth: shifted(growth, -1))


def snapped(excess: Excess, decay: Decay, width: Decimal) -> Tails | None:
    """The game's own rates, if they all look like simple fractions. Both curves may then be the value."""
    share, rates = 100 * Fraction(width), {}
    for growth in set(decay.growth.values()):
        low, high = (1 / (1 + Fraction(growth) * (1 + sign * share)) for sign in (1, -1))
        rates[growth] = simplest(low, high)
        if rates[growth].denominator ** 2 * (high - low) > Fraction(1, 10**4):
            return None

    def rate(growth: Decimal) -> Rational:
        return rational(rates[growth])

    return _tails(excess, decay, rate, rate)


def _tails(
    excess: Excess, decay: Decay, below: Callable[[Decimal], Rational], above: Callable[[Decimal], Rational]
) -> Tails:
    growths, sure = set(decay.growth.values()), frozenset(decay.growth)
    low, high = {u: below(u) for u in growths}, {u: above(u) for u in growths}
    # Above, a state without a rate still needs a term while the table is shorter than its last excess.
    spare = min(high.values(), default=1 - ONE / 2 ** excess.fall.bit_length())
    upper = {q: high[decay.growth[q]] if q in sure else spare for q in excess.live}
    lower = Tail({q: low[u] for q, u in decay.growth.items()}, decay.strategy, sure)
    thinness = max([0, *(-u.adjusted() for u in growths)])
    return Tails(lower, Tail(upper, decay.strategy, sure), decay.period, thinness)


def plain(excess: Excess, digits: int, floats: bool) -> Tails:
    """The tails that always exist: none below, and above one rate that Min's limit strategy achieves."""
    strategy, sure = excess.first_strategy
    failed, halvings = excess.fall.bit_length() - 1, excess.fall.bit_length()
    while not _bounded(excess, strategy, halvings, digits, floats):
        failed, halvings = halvings, 2 * halvings
        if halvings > 20_000:
            raise NoRate("the drift is too thin for any tail that exactoc can find")
    while halvings - failed > 1:
        middle = (failed + halvings) // 2
        failed, halvings = (
            (failed, middle) if _bounded(excess, strategy, middle, digits, floats) else (middle, halvings)
        )
    rate = 1 - ONE * 3 / 2 ** (halvings + 2)  # Nearer to 1 than the rate that was tried, which leaves slack.
    upper = Tail(dict.fromkeys(excess.live, rate), strategy, sure)
    return Tails(Tail({}, strategy, sure), upper, 1, halvings // 3 + 1)


def _bounded(excess: Excess, strategy: dict[int, int], halvings: int, digits: int, floats: bool) -> bool:
    """Whether w = max(1, the greatest E[rate**k * w_r]) has a solution, for the rate 1 - 2**-halvings."""
    digits += halvings
    with working(digits):
        rate, builder = 1 - Decimal(2) ** -halvings, Builder(ZERO)
        for q in excess.live:
            builder.node(True)
            builder.row(Decimal(1))
            for m in [strategy[q]] if excess.owners[q] == "min" else excess.keeping[q]:
                move = excess.moves[q][m]
                builder.row(
                    ZERO, [excess.slot[r] for _, _, r in move], [to_decimal(p) * rate**k for p, k, _ in move]
                )
        equations = builder.equations()
        try:
            refine(
                equations,
                Policy(equations.first_row[:-1], np.ones(len(equations), bool)),
                digits,
                floats=floats,
            )
        except Diverges:
            return False
    return True
