"""Ever tighter pairs of curves in pieces.

The two `bounds` differ by what the top and the margins add. Both shrink from round to round, at a cost that
grows only with their digits.
"""

from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import partial

from flint import arb

from ...algebra.linear import Diverges
from ..objectives.probability import GeometricFamily
from ..objectives.time import TimeFamily
from ..search import Proposal
from .bounds import Bounds, TooManyDigits
from .improvement import TallSolution
from .intervals import Rough
from .ladder import Unsuited
from .methods import methods
from .problem import Problem
from .sizes import digits_of

GROWTH_DIGITS = (2, 4, 8, 16)
"""After each round that falls short, the top grows and the margins shrink by so many digits."""


def proposals_in_pieces(family: GeometricFamily | TimeFamily) -> Iterator[Proposal]:
    """They go on until the caller has enough, or no tighter pair is found."""
    problem = Problem(family.problem, family.targets)
    unsuited = set()
    for method in methods(problem, family.accuracy.digits) if problem.live else ():
        if type(method) in unsuited:
            continue
        try:
            yield from _rounds(Bounds(family, method))
            return
        except Rough:  # Wider levels may span the period.
            continue
        except Unsuited:
            unsuited.add(type(method))


def _rounds(bounds: Bounds) -> Iterator[Proposal]:
    problem = bounds.problem
    best: Callable[[], Proposal] | None = None
    least_gap = arb("inf")
    for digits in GROWTH_DIGITS:
        try:
            lower = bounds.lower()
        except TooManyDigits:
            yield _proposal(bounds, bounds.quick_lower())
            raise
        try:
            lower, upper = bounds.pair(lower)
        except Diverges:
            upper = None
            if problem.general.sites.guarded:
                yield _proposal(bounds, lower)  # Thin margins take long, and may fail.
                lower, upper = bounds.with_thin_margins(lower)
        gap = bounds.gap(lower, upper)
        if bounds.too_small:
            yield _proposal(bounds, lower, upper)
            raise bounds.too_many_digits("a value is too small for a relative accuracy")
        if gap <= 1:
            yield _proposal(bounds, lower, upper)
            if any(bounds.goal.is_relaxed(lower, target) for target in problem.targets):
                raise TooManyDigits("so long a time can be bounded only to a relative accuracy")
            bounds.method.look_closer()
        elif upper and 2 * gap < least_gap:
            best = partial(_proposal, bounds, lower, upper)
            least_gap = gap
        elif upper and digits > GROWTH_DIGITS[1]:
            break
        elif not upper and digits == GROWTH_DIGITS[0]:  # Time may run out before an upper bound is found.
            yield _proposal(bounds, lower)
        bounds.tighten(digits)
    if best:
        yield best()


def _proposal(bounds: Bounds, lower: TallSolution, upper: TallSolution | None = None) -> Proposal:
    gap = bounds.gap(lower, upper)
    curves = bounds.written(lower, upper)
    height = lower.game.tail.top
    least = Decimal(1).scaleb(-digits_of(bounds.floor / bounds.eps))
    size = height * len(bounds.blocks)  # That of the table which it stands for.
    finite_gap = Decimal(gap.str(radius=False)) if gap.is_finite() else Decimal("inf")
    return Proposal(finite_gap, height, size, lambda: curves, least)
