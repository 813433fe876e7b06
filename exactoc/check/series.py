"""The series f(X) = the sum of A_k X^(k+1) of a chain, in fixed point. Proofs: `proofs/matrix.md`."""

from collections.abc import Callable
from itertools import pairwise
from operator import mul
from struct import Struct

from .lemma import Lemma
from .work import product_steps

_WORD_BITS = 30  # Python multiplies so many bits at once.

Grid = list[list[int]]
"""A matrix of multiples of 1 / unit, times the unit. No entry is negative."""

Dual = tuple[Grid, Grid | None]
"""A function of a matrix, and its derivative if a direction is given."""


def integer_product(left: Grid, right: Grid, tick: Callable[[], None]) -> Grid:
    """The time grows with the length of the factor that is not packed, so the longer one is packed."""
    if max(map(max, left)) >> _WORD_BITS > max(map(max, right)):
        return _transposed(_packed_product(_transposed(right), _transposed(left), tick))
    return _packed_product(left, right, tick)


def _transposed(grid: Grid) -> Grid:
    return list(map(list, zip(*grid, strict=True)))


def _packed_product(left: Grid, right: Grid, tick: Callable[[], None]) -> Grid:
    """Each row of `right` is packed into one integer, with fields so wide that no sum overflows."""
    greatest_sum = (max(map(sum, left)) + 1) * max(map(max, right))
    width = greatest_sum.bit_length() // 8 + 1  # In bytes.
    fields = Struct(f"{width}s" * len(right[0]))
    packed = [int.from_bytes(b"".join([x.to_bytes(width) for x in row])) for row in right]
    product = []
    for row in left:
        tick()
        data = sum(map(mul, row, packed)).to_bytes(fields.size)
        product.append(list(map(int.from_bytes, fields.unpack(data))))
    return product


class RoundedSeries:
    """Evaluates f and its derivative, with every product rounded in one direction."""

    def __init__(self, lemma: Lemma, unit: int, up: bool) -> None:
        self.lemma = lemma
        self.unit = unit
        self.up = up
        self.moves = [move for moves in lemma.game.moves for move in moves.values()]

    def times(self, left: Grid, right: Grid) -> Grid:
        unit = self.unit
        carry = unit - 1 if self.up else 0
        return [[(x + carry) // unit for x in row] for row in integer_product(left, right, self.lemma.tick)]

    def dual_times(self, left: Dual, right: Dual) -> Dual:
        """The product rule."""
        a, da = left
        b, db = right
        if da is None or db is None:
            return self.times(a, b), None
        rows = zip(self.times(da, b), self.times(a, db), strict=True)
        return self.times(a, b), [[x + y for x, y in zip(*pair, strict=True)] for pair in rows]

    def dual_power(self, base: Dual, exponent: int) -> Dual:
        """Square and multiply. No entry of a power of G is above 1, so none here need be."""
        size = len(base[0])
        products = exponent.bit_length() + exponent.bit_count() - 1  # With the one that uses the power.
        if base[1] is not None:
            products *= 3
        self.lemma.spend(products * size**2 * (2 + (size + 1) * product_steps(self.unit.bit_length())))

        result = base
        for digit in bin(exponent)[3:]:
            result = self.dual_times(result, result)
            if digit == "1":
                result = self.dual_times(result, base)
            value, slope = result
            result = [[min(x, self.unit) for x in row] for row in value], slope
        return result

    def horner(self, point: Grid, direction: Grid | None = None) -> Grid:
        """f at the point, or else its derivative there. Each row is multiplied by its move's total."""
        changes = sorted(self.lemma.game.changes | {-1}, reverse=True)
        if len(changes) == 1:  # f is constant.
            zeros = [[0] * len(point) for _ in point]
            return zeros if direction else self._plus_block(zeros, -1, self.unit)

        # The first block is whole, so its product needs no rounding.
        first = self._plus_block([[0] * len(point) for _ in point], changes[0], 1)
        power, power_slope = self.dual_power((point, direction), changes[0] - changes[1])
        value = integer_product(first, power, self.lemma.tick)
        slope = power_slope and integer_product(first, power_slope, self.lemma.tick)
        for change, following in pairwise(changes[1:]):
            factor = self.dual_power((point, direction), change - following)
            value, slope = self.dual_times((self._plus_block(value, change, self.unit), slope), factor)
        return slope or self._plus_block(value, -1, self.unit)

    def _plus_block(self, grid: Grid, change: int, times: int) -> Grid:
        """The grid, to which the weights of the outcomes with this change have been added so many times."""
        for q, r, weight in self.lemma.game.blocks.get(change, ()):
            grid[q][r] += weight * times
        return grid
