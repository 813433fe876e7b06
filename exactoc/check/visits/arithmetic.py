"""Numbers that are 0 or more, with every sum and product rounded down, rounded up, or not at all.

Decimals with an exponent keep their relative accuracy however far out in the tail they are.
"""

import re
from contextlib import AbstractContextManager
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal, localcontext
from fractions import Fraction
from itertools import chain
from operator import add, mul
from typing import Any

from ..errors import malformed
from ..lemma import Lemma
from ..numbers import INF, MAX_EXPONENT
from ..reading import number
from ..series import integer_product

MAX_PRECISION = 100_000
MAX_EXACT_BITS = 8192

_STEPS_PER_EXACT_PRODUCT = 30  # With the sum that takes it, for the longest fractions.
_DIGITS_PER_STEP = 150  # A product of two decimals of this length takes about a step.

LARGE = 16  # From so many rows on, a product is quicker in integers.
_SIMILAR = 2  # Unless its entries differ in size by so many times the precision.

_PLAIN_DECIMAL = re.compile(r"[0-9]{1,100000}(\.[0-9]{1,100000})?(e-?1?[0-9]{1,4})?")

Vector = list[Any]
Matrix = list[Vector]


class TooLong(ArithmeticError):
    """An exact number has outgrown MAX_EXACT_BITS."""


class Rounded:
    """Operators round in its direction only within `active`."""

    def __init__(self, lemma: Lemma, digits: int, up: bool) -> None:
        self.lemma = lemma
        self.up = up
        self.context = _context(digits, up)
        self.opposite = _context(digits, not up)
        self.price = 1 + (digits // _DIGITS_PER_STEP) ** 2

    def active(self) -> AbstractContextManager[Any]:
        return localcontext(self.context)

    def charge(self, products: int) -> None:
        self.lemma.tick()
        self.lemma.spend(self.price * (products // 4 + 1))

    def ratio(self, top: int, bottom: int = 1) -> Any:
        return self.context.divide(top, bottom)

    def entry(self, value: Any, place: str) -> Any:
        """A number of the witness. From here on only its rounded form is used."""
        if isinstance(value, str) and _PLAIN_DECIMAL.fullmatch(value):
            return self.context.create_decimal(value)  # The same, without a power of 10 in between.
        return self._by_ratio(value, place)

    def _by_ratio(self, value: Any, place: str) -> Any:
        top, bottom = number(value, place).as_integer_ratio()
        if top < 0:
            raise malformed(place, "a number of visits is 0 or more")
        return self.ratio(top, bottom)

    def geometric_sum(self, rate: Any) -> Any:
        """1 + rate + rate**2 + ..., for a rate below 1."""
        return self.context.divide(1, self.opposite.subtract(1, rate))

    def times_in_integers(self, left: Matrix, columns: Matrix) -> Matrix | None:
        """As `times`, but far quicker. None unless the entries of each factor are of similar sizes."""
        factors = []
        shift = 0
        for matrix in (left, columns_of(columns)):
            positive = list(filter(None, chain.from_iterable(matrix)))
            if not all(map(Decimal.is_finite, positive)):
                return None
            sizes = set(map(Decimal.adjusted, positive)) or {0}
            if max(sizes) - min(sizes) > _SIMILAR * self.context.prec or abs(min(sizes)) > MAX_EXPONENT:
                return None
            places = self.context.prec - 1 - min(sizes)  # No entry has more digits, so all become whole.
            scale = self.context.scaleb(1, places)
            factors.append([[int(x * scale) for x in row] for row in matrix])
            shift -= places
        self.charge(len(left) * len(columns) * len(columns[0]))
        product = integer_product(factors[0], factors[1], self.lemma.tick)
        unit = self.context.scaleb(1, shift)
        return [[x * unit for x in row] for row in product]

    def fraction(self, x: Any) -> Any:
        """A number beyond those that a claim can spell is rounded further."""
        if not x.is_finite():  # Rounded up to few digits, the powers of a contracting matrix can overflow.
            return INF
        if x and x.adjusted() < -MAX_EXPONENT:
            return Fraction(int(self.up), 10**MAX_EXPONENT)
        if x.adjusted() > MAX_EXPONENT:
            return INF if self.up else Fraction(10**MAX_EXPONENT if x else 0)
        return Fraction(x)


class Exact(Rounded):
    """Fractions. Any operation may raise `TooLong`."""

    def __init__(self, lemma: Lemma) -> None:
        super().__init__(lemma, 1, up=True)
        self.price = 4 * _STEPS_PER_EXACT_PRODUCT

    def ratio(self, top: int, bottom: int = 1) -> Any:
        return _short(Fraction(top, bottom))

    def entry(self, value: Any, place: str) -> Any:
        return self._by_ratio(value, place)

    def geometric_sum(self, rate: Any) -> Any:
        return _short(1 / (1 - Fraction(rate)))

    def times_in_integers(self, left: Matrix, columns: Matrix) -> Matrix | None:
        return None

    def fraction(self, x: Any) -> Any:
        return Fraction(x)


class _Short(Fraction):
    """Its sums and products are measured, so that a short certificate cannot make them grow for ever."""

    def __add__(self, other: Any) -> Any:
        return _short(Fraction.__add__(self, other))

    def __mul__(self, other: Any) -> Any:
        return _short(Fraction.__mul__(self, other))

    __radd__ = __add__
    __rmul__ = __mul__


def _short(x: Fraction) -> _Short:
    if max(x.numerator, x.denominator).bit_length() > MAX_EXACT_BITS:
        raise TooLong
    return _Short(x)


def _context(digits: int, up: bool) -> Context:
    return Context(digits, ROUND_CEILING if up else ROUND_FLOOR, MIN_EMIN, MAX_EMAX, clamp=0, traps=[])


def dot(left: Any, right: Any) -> Any:
    return sum(map(mul, left, right))


def plus(left: Vector, right: Vector) -> Vector:
    return list(map(add, left, right))


def columns_of(matrix: Matrix) -> Matrix:
    return [list(column) for column in zip(*matrix, strict=True)]


def times(arithmetic: Rounded, left: Matrix, columns: Matrix) -> Matrix:
    """The product of a matrix, given by its rows, and one that is given by its columns."""
    if min(len(left), len(columns)) >= LARGE and (product := arithmetic.times_in_integers(left, columns)):
        return product
    product = []
    for row in left:
        if any(row):
            arithmetic.charge(len(row) * len(columns))
            product.append([dot(row, column) for column in columns])
        else:
            arithmetic.charge(len(row) + len(columns))
            product.append([arithmetic.ratio(0)] * len(columns))
    return product
