"""The rows of a table in long integers, where floats would drown the margin.

A column is a polynomial whose coefficient i is the excess at level i, in units of 10^−places. Its product
with a reversed kernel has the mean after the move at every level, and FLINT multiplies in almost linear time.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from flint import fmpz_poly

from ...algebra.floats import Array
from ...model.arena import ONE, Rational
from ...model.clock import tick
from .kernels import Kernels, Row

SPARE_BITS = 24
"""With these, the rounding of a million probabilities stays below a column's last digit."""


def fixed_point(number: Rational, unit: int) -> int:
    return int(number.p * unit // number.q)


def in_floats(column: fmpz_poly, length: int, unit: int) -> Array:
    """The first coefficients, over the unit."""
    coefficients = column.truncate(length).coeffs()
    numbers = np.zeros(length)
    numbers[: len(coefficients)] = np.fromiter(map(float, coefficients), float, len(coefficients))
    return np.asarray(numbers / float(unit))


def in_integers(numbers: Array, unit: int) -> fmpz_poly:
    return fmpz_poly(list(map(int, np.rint(numbers * float(unit)).tolist())))


class _RoundedRow(NamedTuple):
    paid: fmpz_poly
    """What the move pays at each level."""
    kernels: dict[int, fmpz_poly]
    """For each target's slot. The coefficient n is the weight of the change rise − n."""
    overshoots: dict[int, fmpz_poly]
    """For each target with zero moves, the weight of the falls below 0 from each level."""


class Residuals:
    def __init__(self, kernels: Kernels, height: int, places: int) -> None:
        self.kernels = kernels
        self.height = height
        self.places = places
        self.unit = 10**places
        largest = 1
        if not kernels.problem.is_probability:  # A run of more steps than this could bear no margin.
            rewards = (abs(row.reward) for own in kernels.rows for row in own)
            largest = self.unit * int(max(ONE, *rewards).ceil())
        self.whole = 1 << ((self.unit * largest).bit_length() + SPARE_BITS)
        """The weight of the probability 1."""
        self._rows = [[self._rounded(row) for row in own] for own in kernels.rows]

    def _rounded(self, row: Row) -> _RoundedRow:
        problem = self.kernels.problem
        rise = self.kernels.rise
        paid = fmpz_poly([fixed_point(row.reward, self.unit)] * self.height)
        reversed_kernels = {}
        overshoots = {}
        for r, kernel in row.kernels.items():
            tick()
            weights = [0] * (rise + min(problem.fall, self.height) + 1)
            for k, p in zip(kernel.changes, kernel.probabilities, strict=True):
                if k <= rise:  # Any other leads to a state that rests.
                    weights[rise - max(k, -self.height)] += fixed_point(p, self.whole)
            # From level i, the falls of i and more come to level 0.
            coming_down = fmpz_poly(list(accumulate(weights[rise:][::-1]))[::-1])
            paid += coming_down * fixed_point(problem.end_reward[r], self.unit) // self.whole
            if r in self.kernels.slot:
                reversed_kernels[self.kernels.slot[r]] = fmpz_poly(weights)
                if problem.available(r, 0):
                    overshoots[self.kernels.slot[r]] = coming_down.right_shift(1)
        return _RoundedRow(paid, reversed_kernels, overshoots)

    def of(self, columns: Sequence[fmpz_poly]) -> list[Array]:
        """For each state, move and level, what the row adds to the column, which goes on into the tail."""
        return [
            np.array([self._gain(own, row, columns) for row in rows])
            for own, rows in zip(columns, self._rows, strict=True)
        ]

    def _gain(self, own: fmpz_poly, row: _RoundedRow, columns: Sequence[fmpz_poly]) -> Array:
        tick()
        rise = self.kernels.rise
        products = (kernel.mul_low(columns[n], rise + self.height) for n, kernel in row.kernels.items())
        total = sum(products, fmpz_poly()).right_shift(rise)
        total = sum((chances * columns[n][0] for n, chances in row.overshoots.items()), total)
        return in_floats(row.paid + total // self.whole - own, self.height, self.unit)
