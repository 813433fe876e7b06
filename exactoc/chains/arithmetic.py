"""Four kinds of matrices behind one interface: floats, floats of any length, rationals, patterns of zeros."""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from ..algebra.linear import Diverges
from ..check import Grid
from ..model.clock import tick

Array: TypeAlias = Any
"""A NumPy array or an `arb_mat`. Either can be added, subtracted and multiplied by its own `number`."""

Mask: TypeAlias = Any
"""A square NumPy array of booleans."""

Real: TypeAlias = Any
"""An `arb` without a radius. Unlike a float it cannot underflow."""

SHORT_BITS = 128
LONG_PRODUCTS = 5 * 10**7
"""So many products of numbers with SHORT_BITS take FLINT a few tenths of a second."""

INVERSE_PRODUCTS = 3
"""An inverse takes about as long as so many products of matrices."""


def _rows(totals: list[int], weights: list[int]) -> Iterator[tuple[int, list[int]]]:
    size = len(totals)
    return ((total, weights[n * size : (n + 1) * size]) for n, total in enumerate(totals))


def _floor(x: Real) -> int:
    mantissa, exponent = map(int, x.man_exp())
    return max(mantissa << exponent if exponent >= 0 else mantissa >> -exponent, 0)


class Floats:
    """NumPy's doubles."""

    @property
    def bits(self) -> int:
        return 53

    def number(self, x: Real) -> Any:
        return float(x)

    def shares(self, weights: list[int], totals: list[int]) -> Array:
        """The square matrix with these weights, row after row, each over its row's total."""
        size = len(totals)
        return self.matrix(size, [w / total for total, row in _rows(totals, weights) for w in row])

    def matrix(self, rows: int, entries: Any) -> Array:
        return np.array(entries, dtype=float).reshape(rows, -1)

    def converted(self, a: Array) -> Array:
        return a if isinstance(a, np.ndarray) else self.matrix(a.nrows(), list(map(float, a.entries())))

    def entries(self, a: Array) -> Any:
        """A flat NumPy array, row after row."""
        return a.ravel()

    def floors(self, a: Array) -> Grid:
        """Rounded down to integers, and to no less than 0."""
        return [list(map(int, row)) for row in np.maximum(a, 0).tolist()]

    def times(self, a: Array, b: Array) -> Array:
        return a @ b

    def solver(self, a: Array) -> Callable[[Array], Array]:
        try:
            inverse = np.linalg.inv(a)
        except np.linalg.LinAlgError:
            raise Diverges from None
        return lambda b: inverse @ b

    def geometric_sum(self, a: Array, size: int) -> Array:
        """1 + a + a**2 + ..."""
        identity = self.converted(np.eye(size))
        return self.solver(identity - a)(identity)

    def norm(self, a: Array, mask: Mask) -> Real:
        """The greatest absolute value within the mask."""
        size = arb(np.abs(self.entries(a)[mask.ravel()]).max(initial=0)).mid()
        if not size.is_finite():
            raise Diverges
        return size

    def masked(self, a: Array, mask: Mask) -> Array:
        return self.matrix(len(mask), np.where(mask.ravel(), self.entries(a), 0))


class Balls(Floats):
    """The midpoints of flint's balls, at the working precision. Only the checker proves, so radii go."""

    @property
    def bits(self) -> int:
        return int(ctx.prec)

    def number(self, x: Real) -> Any:
        return arb(x).mid()

    def ratio(self, top: int, bottom: int) -> Any:
        return (arb(top) / bottom).mid()

    def shares(self, weights: list[int], totals: list[int]) -> Array:
        rows = ((self.ratio(1, total), row) for total, row in _rows(totals, weights))
        return self.matrix(len(totals), [unit * w if w else 0 for unit, row in rows for w in row]).mid()

    def matrix(self, rows: int, entries: Any) -> Array:
        listed = entries.tolist() if isinstance(entries, np.ndarray) else entries
        return arb_mat(rows, len(listed) // rows, listed)

    def converted(self, a: Array) -> Array:
        return self.matrix(len(a), a.ravel().astype(float)) if isinstance(a, np.ndarray) else a

    def entries(self, a: Array) -> Any:
        return np.fromiter(a.mid().entries(), dtype=object)

    def floors(self, a: Array) -> Grid:
        return [list(map(_floor, row)) for row in a.mid().tolist()]

    def _is_long(self, products: int) -> bool:
        return bool(products * (self.bits / SHORT_BITS) ** 1.5 > LONG_PRODUCTS)

    def times(self, a: Array, b: Array) -> Array:
        """FLINT cannot be stopped within a call, so a long product is made in strips."""
        tick()
        if a.nrows() > 1 and self._is_long(a.nrows() * a.ncols() * b.ncols()):
            rows = a.tolist()
            halves = rows[: len(rows) // 2], rows[len(rows) // 2 :]
            return arb_mat([row for half in halves for row in self.times(arb_mat(half), b).tolist()])
        return (a.mid() * b.mid()).mid()

    def solver(self, a: Array) -> Callable[[Array], Array]:
        inverse = self._inverse(a.mid())
        return lambda b: self.times(inverse, b)

    def _inverse(self, a: Array) -> Array:
        """A long inversion goes by Schur's complement. Ours are M-matrices, which need no pivots for that."""
        tick()
        size = a.nrows()
        if size == 1 or not self._is_long(INVERSE_PRODUCTS * size**3):
            try:
                return a.solve(self.converted(np.eye(size)), algorithm="approx")
            except ZeroDivisionError:
                raise Diverges from None
        entries = self.entries(a).reshape(size, size)
        halves = slice(size // 2), slice(size // 2, size)
        p, q, r, s = (arb_mat(entries[rows, columns].tolist()) for rows in halves for columns in halves)
        first = self._inverse(p)
        right = self.times(first, q)
        left = self.times(r, first)
        last = self._inverse((s - self.times(r, right)).mid())
        corner = -self.times(right, last)
        quarters = [[first - self.times(corner, left), corner], [-self.times(last, left), last]]
        return arb_mat([x + y for a, b in quarters for x, y in zip(a.tolist(), b.tolist(), strict=True)])

    def masked(self, a: Array, mask: Mask) -> Array:
        return a.mid() if mask.all() else super().masked(a, mask)


class Patterns(Floats):
    """Only whether an entry is positive counts. Products are cut off at 1, so that nothing overflows."""

    def shares(self, weights: list[int], totals: list[int]) -> Array:
        return self.matrix(len(totals), list(map(bool, weights)))

    def times(self, a: Array, b: Array) -> Array:
        tick()
        return np.minimum(a @ b, 1)

    def geometric_sum(self, a: Array, size: int) -> Array:
        """Whether there is a path, of any length."""
        paths = (a + np.eye(size) > 0) * 1.0
        while not np.array_equal(longer := self.times(paths, paths), paths):
            paths = longer
        return paths


class Rationals(Floats):
    """Exact matrices, which are only added and multiplied."""

    def ratio(self, top: int, bottom: int) -> Any:
        return fmpq(top, bottom)

    def shares(self, weights: list[int], totals: list[int]) -> Array:
        return self.matrix(
            len(totals), [fmpq(w, total) for total, row in _rows(totals, weights) for w in row]
        )

    def matrix(self, rows: int, entries: Any) -> Array:
        return fmpq_mat(rows, len(entries) // rows, entries)

    def entries(self, a: Array) -> Any:
        return np.fromiter(a.entries(), dtype=object)

    def times(self, a: Array, b: Array) -> Array:
        tick()
        return a * b


FLOATS = Floats()
BALLS = Balls()
RATIONALS = Rationals()
PATTERNS = Patterns()
