"""The pieces of all sites, and the polynomials on them.

A piece goes from one *vertex* to the next. It is a single step, or *long*. A function is given by its values
at the vertices, and on each long piece by the factors of the *bubbles* T_k - T_(k-2), for Chebyshev's
polynomials of degree k >= 2. Those vanish at both ends, so the function is continuous whatever the rounding
is.
"""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import Legendre
from numpy.polynomial.chebyshev import chebval, chebvander
from scipy.sparse import csr_array

from ....algebra.floats import Array
from ....model.clock import tick
from ..ladder import Strategy
from .pairs import Pairs
from .rows import Rows, spread

DEGREE = 18
SHORTEST = 2 * DEGREE
"""A piece that would be shorter is made of single steps."""
LAYERS = 10
GRADING = 3
"""Around a border, pieces grow by this factor until they are so many boundary layers away from it."""
CHUNK = 8192
"""So many numbers stay in the processor's cache."""

LOBATTO = np.append(0, 1 + Legendre.basis(DEGREE).deriv().roots()) / 2
"""Lobatto's points in 0..1. To interpolate there is nearly a projection, which lets no error grow."""

Cuts = Sequence[Array]
"""For each group of sites, the levels at which pieces were split."""


class Mesh:
    """A piece has the number of its first vertex, and so has the unknown at that vertex."""

    def __init__(self, rows: Rows, strategy: Strategy, cuts: Cuts) -> None:
        self.rows = rows
        own: list[set[int]] = [set() for _ in range(rows.groups)]
        for group, steps in zip(rows.group, strategy, strict=True):
            own[group].update(steps.starts)
        self.borders = []
        """For each group, the levels from which transients may start."""
        self.levels = []
        for group, seen in enumerate(np.split(rows.sees.indices, rows.sees.indptr[1:-1])):
            self.borders.append(np.array(sorted(set(rows.game.stages.starts).union(*(own[g] for g in seen)))))
            near = _around(np.union1d(rows.starts, list(own[group])), rows.widest_layer[group])
            self.levels.append(_filled(np.unique(np.concatenate([self.borders[-1], near, cuts[group]]))))
        self.keys = np.concatenate([rows.keys(site, self.levels[g]) for site, g in enumerate(rows.group)])
        self.length = np.append(np.diff(self.keys), 1)
        self.length[self.keys % rows.span == rows.span - 1] = 1
        self.long = np.flatnonzero(self.length > 1)
        self.rank = np.cumsum(self.length > 1) - 1
        """The place of a long piece among those."""
        self.size = len(self.keys) + (DEGREE - 1) * len(self.long)

    def piece(self, keys: Array) -> Array:
        return np.searchsorted(self.keys, keys, "right") - 1

    def nodes(self) -> Array:
        """For each long piece, the keys next to its Lobatto points, with both ends."""
        lengths = self.length[self.long, None]
        numbers = np.arange(DEGREE // 2 + 1)
        lower = np.maximum((lengths * LOBATTO[numbers]).round().astype(np.int64), numbers)
        return np.asarray(self.keys[self.long, None] + np.hstack([lower, lengths - lower[:, -2::-1]]))

    def basis(self, pieces: Array, keys: Array) -> csr_array:
        """What each unknown adds to the polynomials of these pieces at these keys, which may lie outside."""
        share = (keys - self.keys[pieces]) / self.length[pieces]
        inner = np.flatnonzero(share)
        bent = inner[self.length[pieces[inner]] > 1]
        series = chebvander(2 * share[bent] - 1, DEGREE)
        counts = np.ones(len(keys), np.int64)
        counts[inner] = 2
        counts[bent] = DEGREE + 1
        ends = np.append(0, np.cumsum(counts))
        columns = np.empty(ends[-1], np.int64)
        entries = np.empty(ends[-1])
        columns[ends[:-1]] = pieces
        entries[ends[:-1]] = 1 - share
        columns[ends[inner] + 1] = pieces[inner] + 1
        entries[ends[inner] + 1] = share[inner]
        bubbles = np.arange(DEGREE - 1)
        places = ends[bent, None] + 2 + bubbles
        columns[places] = len(self.keys) + (DEGREE - 1) * self.rank[pieces[bent], None] + bubbles
        entries[places] = series[:, 2:] - series[:, :-2]
        return csr_array((entries, columns, ends), (len(keys), self.size))

    def series(self, unknowns: Pairs) -> Pairs:
        """The Chebyshev series of the long pieces, with a row for each degree."""
        half = Pairs.of(np.array(0.5))
        series = Pairs.of(np.zeros((DEGREE + 1, len(self.long))))
        series[0] = (unknowns[self.long + 1] + unknowns[self.long]) * half
        series[1] = (unknowns[self.long + 1] - unknowns[self.long]) * half
        series[2:] = unknowns[
            len(self.keys) + np.arange(len(self.long) * (DEGREE - 1)).reshape(-1, DEGREE - 1).T
        ]
        series[:-2] = series[:-2] - series[2:]
        return series

    def evaluated(
        self, unknowns: Pairs, series: Pairs, pieces: Array, keys: Array, rough: bool = False
    ) -> Pairs:
        """The product with `basis`, by Clenshaw's recurrence: in pairs, or in floats if it is `rough`."""
        values = unknowns[pieces]
        inner = np.flatnonzero(keys != self.keys[pieces])
        for start in range(0, len(inner), CHUNK):
            tick()
            chunk = inner[start : start + CHUNK]
            own = pieces[chunk]
            lengths = self.length[own]
            point = Pairs.of_integers(2 * (keys[chunk] - self.keys[own]) - lengths) / Pairs.of_integers(
                lengths
            )
            ranks = self.rank[own]
            if rough:
                values[chunk] = Pairs.of(chebval(point.high, series.high[:, ranks], tensor=False))
                continue
            twice = point + point
            previous = Pairs.of(np.zeros(len(chunk)))
            current = series[DEGREE][ranks]
            for degree in range(DEGREE - 1, 0, -1):
                current, previous = series[degree][ranks] + twice * current - previous, current
            values[chunk] = series[0][ranks] + point * current - previous
        return values


def _filled(levels: Array) -> Array:
    lengths = np.append(np.diff(levels), 1)
    return spread(levels, np.where(lengths < SHORTEST, lengths, 1))[1]


def _around(borders: Array, layer: float) -> Array:
    """The level just below each border, and a few on either side that follow its boundary layers."""
    distances = [SHORTEST]
    while distances[-1] < LAYERS * layer:
        distances.append(GRADING * distances[-1])
    places = np.arange(len(borders) - 1)[:, None]
    inside = np.diff(borders)[places] > 2 * np.array(distances) + SHORTEST
    return np.concatenate(
        [
            borders[1:] - 1,
            (borders[places] + distances)[inside],
            (borders[places + 1] - 1 - distances)[inside],
        ]
    )
