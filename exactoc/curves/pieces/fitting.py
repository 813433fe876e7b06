"""Polynomials that stay within a part of the margin of a solution.

Between two borders the solution is a sum of exponentials. On a piece that is as long as its distance from the
borders, interpolation at d Chebyshev points misses any of them by about 5.8**-d, whatever its rate is. So the
number of pieces grows with the logarithm of the height. Nothing needs to be continuous: the margins cover the
joints too.
"""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from math import inf, isqrt, log10
from typing import NamedTuple

from flint import arb

from ...model.arena import Rational
from ...model.clock import tick
from ...model.errors import Unsettled
from .chebyshev import Stencil
from .improvement import Solution
from .intervals import Rough, between, roundest
from .ladder import CONSTANT, NO_SWELL, Ladder
from .sizes import logarithm

Number = Decimal | Rational | float
"""It is meant exactly. The only float is an infinite time."""
Polynomial = tuple[Number, ...]
"""The coefficients of 1, x, x**2, ..."""
Fit = tuple[list[arb], arb] | None
"""The coefficients of an excess with its tolerance, or None if it is exempt."""

ERROR = 1 / 32
"""Interpolation, dropping terms and rounding may each err by this part of the margin."""
STEEP_DEGREE = 40
SHORTEST_STEEP_PIECE = 8
"""Under a swell even a short piece pays: it writes the many digits that its levels share only once."""
MOST_SINGLE_LEVELS = 2000
"""If so many levels between two borders fit no polynomial, the solution is not smooth."""
MOST_COEFFICIENTS = 2_000_000
"""Of one curve. That many make a certificate of about 100 MB."""


class Piece(NamedTuple):
    """For each site its curve at the level first + x, up to the level `last`."""

    first: int
    last: int
    polynomials: Sequence[Polynomial]


def fitted(solution: Solution[Ladder]) -> list[Piece]:
    """The curve of the solution, at all its levels."""
    fitter = _Fitter(solution)
    game = solution.game
    pieces: list[Piece] = []
    coefficients = 0
    for first, last in between(game.borders(solution.strategy), game.last):
        singles = 0
        for piece in fitter.pieces(first, last, first, last):
            pieces.append(piece)
            singles += piece.first == piece.last
            coefficients += sum(map(len, piece.polynomials))
            if singles > MOST_SINGLE_LEVELS:
                raise Rough
            if coefficients > MOST_COEFFICIENTS:
                raise Unsettled(f"the pieces would have more than {MOST_COEFFICIENTS:,} coefficients")
    return pieces


class _Fitter:
    def __init__(self, solution: Solution[Ladder]) -> None:
        self.game = game = solution.game
        self.values = solution.values
        self.share = abs(arb(game.margin.share))
        self.floor = arb(game.margin.floor)
        self.degree = game.degree

    def pieces(self, first: int, last: int, low: int, high: int) -> Iterator[Piece]:
        """The pieces for first..last, which lies between the borders `low` and `high`."""
        tick()
        steep = self.game.swells.at(first) is not NO_SWELL
        if last - first < (SHORTEST_STEEP_PIECE if steep else 2 * self.degree):
            yield from map(self._single, range(first, last + 1))
            return
        degree = STEEP_DEGREE if steep else self.degree
        if 2 * self._fall(first, last) > degree:
            steep = True
        elif piece := self._interpolated(first, last, degree):
            yield piece
            return
        # An exponential is equally hard everywhere, and round cuts give its pieces one stencil.
        room = (last - first) // 4
        cut = roundest(first + room + 1, last - room) if steep else self._cut(first, last, low, high)
        yield from self.pieces(first, cut - 1, low, high)
        yield from self.pieces(cut, last, low, high)

    def _fall(self, first: int, last: int) -> float:
        """The digits by which the greatest margins at the ends differ. Each takes two degrees or more."""
        ends = [max(self._tolerances(i, i, [[x] for x in self.values.at(i)])) for i in (first, last)]
        return abs(logarithm(ends[0] / ends[1]))

    def _cut(self, first: int, last: int, low: int, high: int) -> int:
        """Halfway, on a logarithmic scale of the distance from the nearer border."""
        offset = 2 * self.degree  # No piece is shorter.
        if first - low == high - last:
            cut = (first + last) // 2
        elif first - low < high - last:
            cut = low - offset + isqrt((first - low + offset) * (last - low + offset))
        else:
            cut = high + offset - isqrt((high - first + offset) * (high - last + offset))
        room = min(cut - first, last - cut) // 4
        return roundest(cut - room, cut + room)

    def _tolerances(self, first: int, last: int, columns: Sequence[Sequence[arb]]) -> list[arb]:
        """For each site, from its excesses. The levels next to a piece read it too."""
        swell = min(self.game.swell(level) for level in (first - 1, first, last, last + 1))
        return [(ERROR * (self.share * (min(map(abs, own)) + self.floor) + swell)).mid() for own in columns]

    def _single(self, level: int) -> Piece:
        excesses = self.values.at(level)
        pairs = zip(excesses, self._tolerances(level, level, [[x] for x in excesses]), strict=True)
        constants = [None if self.game.is_exempt(x) else ([x], tolerance) for x, tolerance in pairs]
        return rounded(self.game, level, level, dict(enumerate(constants)))

    def _interpolated(self, first: int, last: int, degree: int) -> Piece | None:
        stencil = Stencil.of(first, last, degree)
        columns = list(zip(*(self.values.at(first + x) for x in stencil.nodes + stencil.probes), strict=True))
        tolerances = self._tolerances(first, last, columns)
        wanted = [site for site, column in enumerate(columns) if not all(map(self.game.is_exempt, column))]
        found = stencil.polynomials([columns[site] for site in wanted], [tolerances[site] for site in wanted])
        if found is None:
            return None
        fits = {site: (own, tolerances[site]) for site, own in zip(wanted, found, strict=True)}
        return rounded(self.game, first, last, dict.fromkeys(range(self.game.sites)) | fits)


def rounded(game: Ladder, first: int, last: int, fits: Mapping[int, Fit]) -> Piece:
    """The polynomials of these sites, in their order. Constants and idle loops stay exact."""
    stage = game.stages.at(first)
    polynomials: dict[int, Polynomial] = {}
    for site, fit in fits.items():
        options = stage.options[site]
        if stage.idle.get(site, site) != site:
            polynomials[site] = polynomials[stage.idle[site]]
        elif site in stage.infinite:
            polynomials[site] = (inf,)
        elif CONSTANT in options:
            polynomials[site] = (stage.heights.get(site, Decimal(0)),)
        elif fit is None:
            polynomials[site] = (game.base(site),)
        else:
            coefficients, tolerance = fit
            constant = coefficients[0] + game.offset(site)
            polynomials[site] = _decimals([constant, *coefficients[1:]], last - first, tolerance)
    return Piece(first, last, list(polynomials.values()))


def _decimals(coefficients: Sequence[arb], length: int, tolerance: arb) -> Polynomial:
    """Each coefficient has the places that matter for 0 <= x <= length."""
    ten = arb(10)
    exponent = logarithm(tolerance / len(coefficients))
    growth = log10(max(length, 1))
    decimals = []
    for power, coefficient in enumerate(coefficients):
        place = int((exponent - power * growth) // 1)
        digits = ((coefficient * ten**-place).mid() + 0.5).mid().floor().unique_fmpz()
        decimals.append(Decimal(f"{digits}e{place}") if digits else Decimal(0))
    return tuple(decimals)
