"""Ever closer matrices X <= G <= Y and J <= H <= K, with the margins that the checker's rules ask for.

G is the least solution of G = f(G), and the mean costs H of H = C G + f'(G) H. X solves the first equation
with every step discounted, so that f(X) > X. Theorems M3 to M7 of proofs/matrix.md make bounds of these.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import ceil, floor, inf, log10

import numpy as np
from flint import arb, ctx

from ..algebra.linear import Diverges
from ..check import Grid
from ..model.accuracy import Accuracy
from ..model.numbers import BITS_PER_DIGIT
from .arithmetic import BALLS, FLOATS, PATTERNS, Array, Mask, Real
from .enclosure import Enclosure, Entry, ten_to
from .newton import MOST_DIGITS, Equations, start_in_floats
from .series import Chain, Point
from .structure import endless, support

LEAST_DIGITS = 6
SPARE_DIGITS = 7
FIRST_DIGITS = 20
"""The first discount has the wanted digits and some to spare, but so few that its round is quick."""

REFUSALS = 3
"""The search ends after so many rounds that found nothing, or that the checker did not accept."""

ROUNDING_SHARE = Fraction(1, 4)
"""Of the width that is allowed, so much is kept for rounding the bounds to short decimals."""

GUARD_BITS = 20

TOLERANCE_FACTOR = 8
"""The residuals of a row add up to no more than the discount over this."""

FLOAT_NOISE = 5e-16
"""What floats leave of a residual, as a share of the greatest entry. A round that allows it is in floats."""

ERROR_FACTOR = 32
"""A row that misses 1 by this many times the error that the discount explains is taken to be below 1 in G."""

FLOAT_RESPONSE = 1e12
"""A greater response has too few right digits in floats."""


@dataclass(frozen=True)
class Proposal:
    """Matrices of integers over 10**places.

    At `rest`, Y is what the other entries of X's row leave of 1. At `infinite`, K stands for infinity.
    `enough` is the solver's own opinion that the accuracy is met wherever it can be.
    """

    places: int
    x: Grid
    y: Grid
    rest: set[Entry]
    j: Grid | None = None
    k: Grid | None = None
    infinite: set[Entry] = field(default_factory=set)
    enough: bool = False


def propose(chain: Chain, accuracy: Accuracy, costs: Sequence[Fraction] | None) -> Iterator[Proposal]:
    """A round discounts every step by 10**-digits. The widths that it reaches set the next one's digits."""
    solver = _Solver(chain, costs)
    time = costs is not None
    aim = replace(accuracy, eps=accuracy.eps * (1 - ROUNDING_SHARE))
    digits = min(max(accuracy.digits, LEAST_DIGITS) + SPARE_DIGITS, FIRST_DIGITS)
    if not time and accuracy.digits < solver.float_digits:
        digits = min(digits, solver.float_digits)
    refusals = 0
    while refusals < REFUSALS:
        more: float = digits  # Where nothing says how many are missing, the digits double.
        try:
            proposal, critical = solver.round(digits)
        except Diverges:
            refusals += 1
        else:
            missing = _missing_digits(proposal, aim, time)
            yield replace(proposal, enough=missing == 0)
            if missing == 0:  # To be asked again means that the checker refused.
                refusals += 1
            elif critical:  # The error is the square root of the discount. A factor of 2 is to spare.
                more = 2 * (missing + log10(2))
            else:
                more = missing + 2
        if digits == MOST_DIGITS:
            return
        digits = min(digits + ceil(min(more, digits)), MOST_DIGITS)


def _missing_digits(proposal: Proposal, accuracy: Accuracy, time: bool) -> float:
    """By how many digits the widest bounds are too wide. It is positive if any are."""
    p = proposal
    missing = 0.0
    parts = [(Enclosure.of_probabilities(p.places, p.x, p.y), set[Entry]())]
    if time:
        parts.append((Enclosure.of_times(p.places, p.x, p.y, p.j, p.k, p.infinite), p.infinite))
    for enclosure, hopeless in parts:
        for low, high, allowed in enclosure.improvable(accuracy, hopeless):
            if high is None or not allowed:
                return inf
            missing = max(missing, log10(high - low) - log10(allowed), 0.01)
    return missing


def _entries_of(mask: Mask) -> set[Entry]:
    return {(q, r) for q, r in np.argwhere(mask).tolist()}


class _Solver:
    """`x` is the best approximation of G so far. It lies below G, where Newton's method is safe."""

    def __init__(self, chain: Chain, costs: Sequence[Fraction] | None) -> None:
        self.costs = costs or ()
        self.chain = chain
        self.positive = support(chain.series(PATTERNS))
        self.rough = chain.series(FLOATS)
        self.endless = endless(chain, self.positive) if costs else None
        self.x = start_in_floats(self.rough, self.positive)
        noise = FLOAT_NOISE * max(self.x.max(), 1 / chain.size)
        self.float_digits = 0 if costs else floor(-log10(noise * TOLERANCE_FACTOR * chain.size))

    def round(self, digits: int) -> tuple[Proposal, bool]:
        """Also says whether the error seems to be the square root of the discount, as it is at drift 0."""
        chain = self.chain
        # The checker's rounding errors grow with the size and the jumps, and must stay below the margins.
        growth = (chain.size * (chain.jump + 1)) ** (1 if self.endless is None else 2)
        self.places = digits + ceil(log10(4 * TOLERANCE_FACTOR * chain.size * growth))
        with np.errstate(all="ignore"), ctx.workprec(ceil(self.places * BITS_PER_DIGIT) + GUARD_BITS):
            discount = BALLS.ratio(1, ten_to(digits))
            self.tolerance = (discount / (TOLERANCE_FACTOR * chain.size)).mid()
            self.numbers = FLOATS if digits <= self.float_digits else BALLS
            self.equations = Equations(
                self.rough if self.numbers is FLOATS else chain.series(BALLS), self.rough
            )
            x, response = self._lower(discount)
            sums = self.numbers.entries(response).reshape(chain.size, -1).sum(axis=1)
            errors = [ERROR_FACTOR * discount * total for total in sums.tolist()]
            proposal = self._with_upper(x, errors)
            if self.endless is not None:
                proposal = self._with_times(proposal, self.endless, response)
            return proposal, bool(max(errors) ** 2 > discount)

    def _grid(self, a: Array) -> Grid:
        """Rounded down, and to no less than 0."""
        return self.numbers.floors(a * self.numbers.number(arb(ten_to(self.places))))

    def _matrix(self, grid: Grid) -> Array:
        numbers = self.numbers
        return numbers.matrix(len(grid), [x for row in grid for x in row]) / numbers.number(
            ten_to(self.places)
        )

    def _lower(self, discount: Real) -> tuple[Grid, Array]:
        """If V = 1 + f'(X) V, then by convexity a step back by t V adds t to every entry of f(X) - X."""
        mask = self.positive
        numbers = self.numbers
        equations = self.equations.scaled(1 - discount)
        point = equations.fixed_point(numbers.converted(self.x), mask, 0, self.tolerance)
        self.x = point.x
        response = None  # This is V. A rough one will do, since the step back is twice what is needed.
        with suppress(Diverges):
            rough = Point(equations.rough, FLOATS.converted(point.x))
            found = Equations(rough.series, rough.series).linear(rough, mask * 1.0, mask, arb(0.01))
            if FLOATS.norm(found, mask) * (self.chain.jump + 1) < FLOAT_RESPONSE:
                response = numbers.converted(found)
        if response is None:
            response = equations.linear(point, numbers.converted(mask * 1.0), mask, arb(0.25))
        return self._grid(point.x - response * numbers.number(2 * self.tolerance)), response

    def _with_upper(self, x: Grid, errors: list[Real]) -> Proposal:
        """A row that may add up to 1 is bounded by what X leaves. The others solve Y = f(Y) + margin."""
        unit = ten_to(self.places)
        n = self.chain.size
        missing = [max(unit - sum(row), 0) for row in x]
        y = [
            [(x[q][r] + missing[q]) * p for r, p in enumerate(own)]
            for q, own in enumerate(self.positive.tolist())
        ]
        free = self.positive & np.array(
            [[error * unit < gap] for error, gap in zip(errors, missing, strict=True)]
        )
        if free.any():
            with suppress(Diverges):
                start = self.numbers.masked(self.x, free) + self.numbers.masked(self._matrix(y), ~free)
                found = self._grid(
                    self.equations.fixed_point(start, free, 2 * self.tolerance, self.tolerance).x
                )
                y = [found[q] if free[q].any() else y[q] for q in range(n)]
                return Proposal(self.places, x, y, _entries_of(self.positive & ~free))
        return Proposal(self.places, x, y, _entries_of(self.positive))

    def _with_times(self, proposal: Proposal, infinite: Mask, response: Array) -> Proposal:
        """K exists only if Y is close to G, as measured by the response. A vain search for it is slow."""
        resolved = np.array([[x > 0 for x in row] for row in proposal.x])
        width = max(sum(y) - sum(x) for x, y in zip(proposal.x, proposal.y, strict=True))
        finite = self.positive & ~infinite
        close = BALLS.norm(response, finite) * width < ten_to(self.places)
        j = self._times(proposal.x, resolved, -1)
        k = self._times(proposal.y, finite, 1) if close else None
        return replace(proposal, j=j, k=k, infinite=_entries_of(infinite))

    def _times(self, grid: Grid, mask: Mask, sign: int) -> Grid | None:
        """Solves H = C X + f'(X) H + sign * margin. The margin grows with H, as the checker's errors do."""
        point = Point(self.equations.fine, self._matrix(grid))
        n = self.chain.size
        costs = [BALLS.ratio(*cost.as_integer_ratio()) for cost in self.costs]
        paid = BALLS.matrix(n, BALLS.entries(point.x) * np.repeat(np.array(costs, dtype=object), n))
        with suppress(Diverges):
            estimate = self.equations.linear(point, paid, mask, BALLS.norm(paid, mask) / 1000)
            tolerance = (self.tolerance * (1 + BALLS.norm(estimate, mask))).mid()
            margin = BALLS.converted(mask * 1.0) * (2 * sign * tolerance)
            return self._grid(self.equations.linear(point, paid + margin, mask, tolerance))
        return None
