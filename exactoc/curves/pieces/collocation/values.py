"""The polynomials for which a strategy's rows are 0 at every vertex, and at the nodes of the long pieces."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from flint import arb
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu

from ....algebra.floats import Array
from ....algebra.linear import Diverges
from ....model.clock import tick, watched
from ..ladder import Strategy, Unsuited
from .mesh import DEGREE, Mesh
from .pairs import Pairs

MOST_TERMS = 2_000_000
"""Each takes about 600 bytes, and the factors as much again."""
QUICK_TERMS = 100_000
"""A system with fewer terms is factorised within a second."""
MOST_CORRECTIONS = 16
"""Each gains the digits of a float, less those of the length of a run. So it must be shorter than 10**14."""
FELT = 1e-6
"""A value that is off by this share misleads the search for a better mesh."""
LEAST_PIVOT = 0.1
"""A diagonal entry is the pivot if it has this share of the greatest in its column. That is sparser."""
REFINEMENTS = 3
ROUNDING = 1e-14
"""The relative residual that a solve in floats leaves."""
SETTLED = 1 / 100
"""Corrections end when no row is off by more than this part of its margin."""


class _System:
    """A sparse matrix with its factors."""

    def __init__(self, matrix: csr_array) -> None:
        self.scales = abs(matrix).sum(axis=1)
        self.matrix = matrix.multiply(1 / self.scales[:, None]).tocsc()
        tick()
        try:
            self.factors = splu(self.matrix, diag_pivot_thresh=LEAST_PIVOT)
        except RuntimeError:
            raise Diverges from None

    def solve(self, right: Array) -> Array:
        """The factors grow along a chain of many sites and lose digits, which refinement wins back."""
        right = right / self.scales
        solution = np.zeros(len(right))
        for _ in range(REFINEMENTS):
            tick()
            solution += self.factors.solve(right - self.matrix @ solution)
            if not np.isfinite(solution).all():
                raise Diverges
        return solution


class Collocation:
    """The values of one strategy. It stands in for the `Values` of doubling."""

    def __init__(self, mesh: Mesh, strategy: Strategy, error: float = SETTLED) -> None:
        """Rounding may add so many margins to a row, unless a run through all levels would feel that."""
        share = abs(float(mesh.rows.game.margin.share))
        error = max(SETTLED, min(error, FELT / (share * mesh.rows.span)))
        self.mesh = mesh
        self.rows = rows = mesh.rows
        self.changes, self.chosen = rows.chosen(strategy)
        self.rough = error * share >= ROUNDING
        """Whether plain floats will do."""
        self.upwind = self._upwind()

        keys = np.append(mesh.keys, mesh.nodes()[:, 1:-1])
        own = self.row_at(keys)
        places, terms, reads = rows.terms_at(keys, own)
        if len(terms) > MOST_TERMS:
            raise Unsuited
        pieces = mesh.piece(reads)
        upwind = np.append(self.upwind, np.full(mesh.size - len(mesh.keys), -1))[places]
        continued = (upwind >= 0) & (rows.target[terms] == keys[places] // rows.span)
        continued &= np.abs(rows.change[terms]) * DEGREE**2 < mesh.length[upwind]
        pieces[continued] = upwind[continued]

        weights = csr_array((rows.weight.high[terms], (places, np.arange(len(terms)))))
        homes = mesh.piece(keys)

        def solve() -> None:
            system = _System(weights @ mesh.basis(pieces, reads))
            residuals = rows.reward.high[own]
            for _ in range(MOST_CORRECTIONS):
                correction = system.solve(residuals)
                self.unknowns -= Pairs.of(correction)
                self.series = mesh.series(self.unknowns)
                # What floats leave of a residual is in proportion to the numbers that it was computed from.
                left = ROUNDING * (np.abs(residuals) + np.abs(correction[homes]))
                if self.rough or (left <= error * self.margins(self.unknowns.high[homes])).all():
                    return
                residuals = self._sums(own, mesh.evaluated(self.unknowns, self.series, pieces, reads))
            raise Unsuited

        self.unknowns = Pairs.of(np.zeros(mesh.size))
        if len(terms) < QUICK_TERMS:
            solve()
        else:
            watched(solve)

    def _upwind(self) -> Array:
        """For each vertex, the piece into which the drift leads if that is too long for a layer, or else -1.

        There the vertex's row reads that piece alone, continued a little. So an error travels the way that
        values do and dies out, and a layer that the mesh does not yet follow spoils nothing else.
        """
        mesh = self.mesh
        layers = self.rows.layer[self.row_at(mesh.keys)]
        pieces = np.arange(len(mesh.keys)) - (layers < 0)
        return np.where(mesh.length[pieces] > DEGREE**2 * np.abs(layers), pieces, -1)

    def row_at(self, keys: Array) -> Array:
        return np.asarray(self.chosen[np.searchsorted(self.changes, keys, "right") - 1])

    @property
    def least(self) -> float:
        """The least value at a vertex."""
        return float(self.unknowns.high[: len(self.mesh.keys)].min())

    def margins(self, values: Array) -> Array:
        share, floor = self.rows.game.margin
        return np.asarray(abs(float(share)) * (np.abs(values) + float(floor)))

    def at_keys(self, keys: Array) -> Pairs:
        return self.mesh.evaluated(self.unknowns, self.series, self.mesh.piece(keys), keys, self.rough)

    def gains(self, keys: Array, rows: Array) -> tuple[Array, Array]:
        """What each row adds at its key, and the value there."""
        places, _, reads = self.rows.terms_at(keys, rows)
        distinct, which = np.unique(reads, return_inverse=True)
        values = self.at_keys(distinct)[which]
        return self._sums(rows, values), values.high[np.flatnonzero(np.diff(places, prepend=-1))]

    def _sums(self, rows: Array, values: Pairs) -> Array:
        """From the values that the rows' terms read, in order."""
        counts = self.rows.count[rows]
        firsts = np.cumsum(counts) - counts
        sums = self.rows.reward[rows]
        for n in range(counts.max()):
            longer = np.flatnonzero(counts > n)
            sums[longer] += (
                self.rows.weight[self.rows.first_term[rows[longer]] + n] * values[firsts[longer] + n]
            )
        return sums.high

    def at(self, level: int) -> Sequence[arb]:
        return _Level(self, level)

    def value(self, site: int, level: int) -> arb:
        mesh = self.mesh
        key = site * self.rows.span + level
        piece = int(mesh.piece(np.array(key)))
        offset = key - int(mesh.keys[piece])
        if not offset:
            return self.unknowns.ball(piece)
        point = arb(2 * offset) / int(mesh.length[piece]) - 1
        first, *rest = self.series_of(piece)
        current = previous = arb(0)
        for coefficient in reversed(rest):
            current, previous = (coefficient + 2 * point * current - previous).mid(), current
        return (first + point * current - previous).mid()

    def series_of(self, piece: int) -> list[arb]:
        own = self.series[:, self.mesh.rank[piece]]
        return [arb(high) + low for high, low in zip(own.high.tolist(), own.low.tolist(), strict=True)]


class _Level(Sequence[arb]):
    """The values of all sites, each computed when it is asked for."""

    def __init__(self, values: Collocation, level: int) -> None:
        self.values = values
        self.level = level

    def __len__(self) -> int:
        return self.values.rows.sites

    def __getitem__(self, site: Any) -> Any:
        return self.values.value(site, self.level)

    def __iter__(self) -> Iterator[arb]:
        return (self[site] for site in range(len(self)))
