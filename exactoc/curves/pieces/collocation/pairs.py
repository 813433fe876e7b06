"""Arrays of floats with about 32 digits, each the sum of two doubles (Dekker, 1971)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb

from ....algebra.floats import Array

DIGITS = 31
SPLITTER = 2.0**27 + 1


@dataclass(frozen=True)
class Pairs:
    """An error is small beside the operands, though not always beside the result."""

    high: Array
    low: Array

    @staticmethod
    def of(doubles: Array) -> "Pairs":
        return Pairs(doubles, np.zeros_like(doubles))

    @staticmethod
    def of_balls(balls: Sequence[arb]) -> "Pairs":
        high = [float(x) for x in balls]
        return Pairs(np.array(high), np.array([float(x - y) for x, y in zip(balls, high, strict=True)]))

    @staticmethod
    def of_integers(integers: Array) -> "Pairs":
        high = integers.astype(float)
        return Pairs(high, (integers - high.astype(np.int64)).astype(float))

    def ball(self, place: Any) -> arb:
        return (arb(self.high[place]) + self.low[place]).mid()

    def __getitem__(self, places: Any) -> "Pairs":
        return Pairs(self.high[places], self.low[places])

    def __setitem__(self, places: Any, other: "Pairs") -> None:
        self.high[places] = other.high
        self.low[places] = other.low

    def __add__(self, other: "Pairs") -> "Pairs":
        total = self.high + other.high
        part = total - self.high
        error = (self.high - (total - part)) + (other.high - part)
        return _normalised(total, error + self.low + other.low)

    def __sub__(self, other: "Pairs") -> "Pairs":
        return self + Pairs(-other.high, -other.low)

    def __mul__(self, other: "Pairs") -> "Pairs":
        product = self.high * other.high
        a, b = _halves(self.high)
        c, d = _halves(other.high)
        error = ((a * c - product) + a * d + b * c) + b * d
        return _normalised(product, error + self.high * other.low + self.low * other.high)

    def __truediv__(self, other: "Pairs") -> "Pairs":
        first = self.high / other.high
        rest = self - other * Pairs.of(first)
        return _normalised(first, rest.high / other.high)


def _normalised(large: Array, small: Array) -> Pairs:
    total = large + small
    return Pairs(total, small - (total - large))


def _halves(doubles: Array) -> tuple[Array, Array]:
    """Two numbers of 26 bits, whose products are exact."""
    scaled = SPLITTER * doubles
    upper = scaled - (scaled - doubles)
    return upper, doubles - upper
