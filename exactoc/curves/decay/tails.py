"""Rational rates for a pair of geometric tails, e(q, N + j) = W(q)·rate(q)^j.

Just above the game's own ρ the tilted matrix has a Perron root below 1, and just below ρ one above 1. So with
the right W, the first rate gives a supermartingale and the second a submartingale: the condition `tail-step`
of Theorems C4 and C6 in proofs/curves.md. The finite game of game/ finds W.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import MIN_EMIN, Context, Decimal
from fractions import Fraction

from ...algebra.linear import Diverges
from ...finite.decimals import Row, least_solution
from ...finite.refinement import ZERO, to_decimal, to_rational, working
from ...model.arena import ONE, Rational, rational
from ...model.errors import Unsettled
from ...model.numbers import BITS_PER_DIGIT
from ...model.rounding import simplest
from .excess import ExcessGame, FirstPolicy
from .rates import Decay

SPARE_RATE_DIGITS = 2
"""A rate is rounded to so many digits beyond its slack, so that rounding cannot use the slack up."""

ROOT_ERROR = 100
"""A simple fraction is looked for within so many widths of a root."""

COINCIDENCE = Fraction(1, 10**4)
"""An interval of length d holds a fraction with denominator n by a chance of about n²·d."""

LYAPUNOV_DIGITS = 20
"""The digits of a Lyapunov function, beyond those that rare outcomes and a rate near 1 use up."""

MOST_HALVINGS = 20_000
"""The rate 1 − 2^−20000 has 6,000 digits. The margins of a thinner one would not fit a certificate."""


class NoRate(Unsettled):
    """No rate below 1 bounds the excess."""


@dataclass(frozen=True)
class GeometricTail:
    """A site without a rate has no excess in the tail, and one of rate 1 has a constant."""

    rate: dict[int, Rational]
    policy: FirstPolicy


@dataclass(frozen=True)
class TailPair:
    """`rate_digits` is about −log10(1 − rate), for the slowest rate."""

    lower: GeometricTail
    upper: GeometricTail
    period: int
    rate_digits: int


def matched_tails(game: ExcessGame, decay: Decay, slack: Decimal) -> TailPair:
    """Rates just below and just above the game's own: their decay gaps are off by the share `slack`."""

    def rate(gap: Decimal, share: Decimal) -> Rational:
        digits = max(0, -gap.adjusted()) - slack.adjusted() + SPARE_RATE_DIGITS
        with working(digits):
            return to_rational(Context(prec=digits, Emin=MIN_EMIN).plus(1 / (1 + gap * (1 + share))))

    gaps = set(decay.gap.values())
    below = {gap: rate(gap, slack) for gap in gaps}
    above = {gap: rate(gap, slack.copy_negate()) for gap in gaps}
    return _pair(game, decay, below, above)


def exact_tails(game: ExcessGame, decay: Decay, width: Decimal) -> TailPair | None:
    """The game's own rates, if they all look like simple fractions. Both curves may then be the value."""
    share = ROOT_ERROR * Fraction(width)
    rates = {}
    for gap in set(decay.gap.values()):
        low = 1 / (1 + Fraction(gap) * (1 + share))
        high = 1 / (1 + Fraction(gap) * (1 - share))
        rate = simplest(low, high)
        if rate.denominator**2 * (high - low) > COINCIDENCE:
            return None
        rates[gap] = rational(rate)
    return _pair(game, decay, rates, rates)


def _pair(
    game: ExcessGame, decay: Decay, below: Mapping[Decimal, Rational], above: Mapping[Decimal, Rational]
) -> TailPair:
    policy = FirstPolicy(decay.strategy, frozenset(decay.gap))
    lower = {q: below[gap] for q, gap in decay.gap.items()}
    # Above, a state without a rate still needs a term while the table is shorter than its last excess.
    fastest = min(above.values(), default=1 - ONE / 2 ** game.fall.bit_length())
    upper = dict.fromkeys(game.moves, fastest) | {q: above[gap] for q, gap in decay.gap.items()}
    rate_digits = max([0, *(-gap.adjusted() for gap in below)])
    return TailPair(GeometricTail(lower, policy), GeometricTail(upper, policy), decay.period, rate_digits)


def with_slowest_rates(game: ExcessGame, tail: GeometricTail) -> GeometricTail:
    """An upper tail in which no state dies out faster than one that it may be sent to."""
    if len(set(tail.rate.values())) <= 1:
        return tail
    rate = dict(tail.rate)
    predecessors: dict[int, list[int]] = {q: [] for q in rate}
    for q in rate:
        for m in game.allowed(q, tail.policy.moves):
            for _, _, r in game.moves[q][m]:
                predecessors[r].append(q)
    for source in sorted(rate, key=lambda q: rate[q], reverse=True):
        slowed = [source]
        for r in slowed:
            for q in predecessors[r]:
                if rate[q] < rate[r]:
                    rate[q] = rate[r]
                    slowed.append(q)
    return replace(tail, rate=rate)


def plain_tails(game: ExcessGame, floats: bool) -> TailPair:
    """The tails that always exist (Lemma L5 of proofs/limits.md): none below, and one rate above.

    The rate is 1 − 2^−h for the least h that has a Lyapunov function, found by doubling and bisection.
    """
    enough = game.fall.bit_length()  # Both are values of h. At this one, a fall tilts by a small factor.
    too_few = enough - 1
    while not _has_lyapunov_function(game, enough, floats):
        too_few = enough
        enough *= 2
        if enough > MOST_HALVINGS:
            raise NoRate("the drift is too thin for any tail that exactoc can find")
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if _has_lyapunov_function(game, middle, floats):
            enough = middle
        else:
            too_few = middle
    rate = 1 - ONE * 3 / 4 / 2**enough  # Nearer to 1 than the rate that was tried, which leaves slack.
    lower = GeometricTail({}, game.first_policy)
    upper = GeometricTail(dict.fromkeys(game.moves, rate), game.first_policy)
    return TailPair(lower, upper, period=1, rate_digits=int(enough / BITS_PER_DIGIT) + 1)


def _has_lyapunov_function(game: ExcessGame, halvings: int, floats: bool) -> bool:
    """A w ≥ 1 with E[rate^k·w(r)] ≤ w(q) against Min's first moves, for the rate 1 − 2^−halvings."""
    digits = LYAPUNOV_DIGITS + game.probability_digits + halvings
    with working(digits):
        rate = 1 - Decimal(2) ** -halvings
        rows: dict[int, list[Row]] = {q: [(Decimal(1), [])] for q in game.moves}
        for q, own in game.moves.items():
            for m in game.allowed(q, game.first_policy.moves):
                rows[q].append((ZERO, [(r, to_decimal(p) * rate**k) for p, k, r in own[m]]))
        try:
            least_solution(rows, digits, floats=floats)
        except Diverges:
            return False
    return True
