"""Interpolation at integers near the Chebyshev points of an interval."""

from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import pairwise
from math import cos, pi
from typing import NamedTuple

from flint import arb, arb_mat, arb_poly, ctx, fmpz_poly

from ...model.numbers import BITS_PER_DIGIT
from .intervals import roundest
from .sizes import logarithm

STENCILS = 16
"""So many keep their matrices. The pieces of one exponential have the same stencil."""
BITS_STEP = 128
"""The precision of an interpolation is a multiple of this, so that matrices serve again."""


class Stencil(NamedTuple):
    """Offsets from the first level of a piece: the `nodes` to interpolate at, and the `probes` to test at."""

    nodes: tuple[int, ...]
    probes: tuple[int, ...]

    @staticmethod
    def of(first: int, last: int, degree: int) -> "Stencil":
        """The levels next to a node have another residue, so they show a period that the nodes miss."""
        nodes = chebyshev_levels(first, last, degree)
        spans = [(a, b) for a, b in pairwise(nodes) if b - a > 1]
        spans = spans[:2] + spans[len(spans) // 2 :][:1] + spans[-2:]
        probes = sorted({i for a, b in spans for i in (a + 1, b - 1, _halfway(a, b))})
        return Stencil(tuple(i - first for i in nodes), tuple(i - first for i in probes))

    def polynomials(
        self, columns: Sequence[Sequence[arb]], tolerances: Sequence[arb]
    ) -> list[list[arb]] | None:
        """One for each column of numbers at the nodes and the probes. None if a probe is missed."""
        if not columns:
            return []
        # Only the changes along a piece are interpolated, and they may need far fewer digits than the values.
        changes = [[(x - own[0]).mid() for x in own] for own in columns]
        ratios = (max(map(abs, own)) / tolerance for own, tolerance in zip(changes, tolerances, strict=True))
        digits = logarithm(max(ratio.mid() for ratio in ratios) + 1) + len(self.nodes)
        with ctx.workprec(BITS_STEP * (1 + int(BITS_PER_DIGIT * digits) // BITS_STEP)):
            found = self._through(changes, tolerances)
        return found and [[own[0] + fit[0], *fit[1:]] for own, fit in zip(columns, found, strict=True)]

    def _through(self, columns: list[list[arb]], tolerances: Sequence[arb]) -> list[list[arb]] | None:
        rows = list(zip(*columns, strict=True))
        count = len(self.nodes)
        to_series, at_probes = _matrices(self, ctx.prec)
        series = (to_series * arb_mat(rows[:count])).mid()
        if self.probes:
            errors = (at_probes * series - arb_mat(rows[count:])).mid().transpose().tolist()
            if any(abs(error) > most for own, most in zip(errors, tolerances, strict=True) for error in own):
                return None
        pairs = zip(series.transpose().tolist(), tolerances, strict=True)
        return [in_powers(own, self.nodes[-1], tolerance) for own, tolerance in pairs]


def chebyshev_levels(first: int, last: int, degree: int) -> list[int]:
    """Round levels near the extrema of the Chebyshev polynomial. In a short piece some coincide."""
    if last - first <= degree:
        return list(range(first, last + 1))
    scale = 1 << 30  # The levels may be too great for floats, so their shares are integers.
    shares = [round(scale * (1 - cos(pi * n / degree)) / 2) for n in range(degree + 1)]
    exact = [first + (last - first) * share // scale for share in shares]
    levels = {first, last}
    for before, level, after in zip(exact, exact[1:], exact[2:], strict=False):
        room = min(level - before, after - level) // 8
        levels.add(roundest(level - room, level + room))
    return sorted(levels)


def _halfway(low: int, high: int) -> int:
    room = (high - low) // 8
    return roundest((low + high) // 2 - room, (low + high) // 2 + room)


def _chebyshev_values(offsets: Sequence[int], length: int, count: int) -> arb_mat:
    """A row for each offset, with the first Chebyshev polynomials of the interval 0..length."""
    rows = []
    for offset in offsets:
        twice = (arb(4 * offset) / length - 2).mid()
        row = [arb(1), twice / 2]
        while len(row) < count:
            row.append((twice * row[-1] - row[-2]).mid())
        rows.append(row)
    return arb_mat(rows)


@lru_cache(STENCILS)
def _matrices(stencil: Stencil, bits: int) -> tuple[arb_mat, arb_mat]:
    """From the nodes to a Chebyshev series, and from that to the probes, at a precision of so many bits."""
    count = len(stencil.nodes)
    at_nodes = _chebyshev_values(stencil.nodes, stencil.nodes[-1], count)
    return at_nodes.solve(at_nodes**0, algorithm="approx").mid(), _chebyshev_values(
        stencil.probes, stencil.nodes[-1], count
    )


@cache
def _chebyshev_basis(count: int) -> arb_mat:
    """Column n has the coefficients of the Chebyshev polynomial of degree n."""
    columns = [fmpz_poly.chebyshev_t(n) for n in range(count)]
    return arb_mat([[column[power] for column in columns] for power in range(count)])


def _shortened(series: list[arb], tolerance: arb) -> list[arb]:
    """A Chebyshev series, without the last terms that together stay within the tolerance."""
    length = len(series)
    dropped = abs(series[-1])
    while length > 1 and dropped < tolerance:
        length -= 1
        dropped += abs(series[length - 1])
    return series[:length]


def in_powers(series: list[arb], length: int, tolerance: arb) -> list[arb]:
    """From a Chebyshev series on 0..length to the coefficients of 1, x, x**2, ..., within the tolerance."""
    series = _shortened(series, tolerance)
    variable = arb_poly([-1, arb(2) / length])
    powers = _chebyshev_basis(len(series)) * arb_mat(len(series), 1, series)
    return arb_poly(powers.mid().entries())(variable).coeffs() or [arb(0)]
