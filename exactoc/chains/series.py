"""The chain as a power series of matrices: f(X) = A_-1 + g(X) X, where g(X) sums A_k X^k over k >= 0."""

from dataclasses import dataclass
from itertools import pairwise
from math import lcm

from ..model.model import Model
from .arithmetic import Array, Floats, Real


class Chain:
    """A model without choices or falls above 1. A probability is a whole weight over its row's total."""

    def __init__(self, model: Model) -> None:
        moves = [own[0] for own in model.moves]
        self.size, self.costs = len(moves), [move.cost for move in moves]
        self.totals = [lcm(*{p.denominator for p, _, _ in move.outcomes}) for move in moves]
        self.weights: dict[int, list[tuple[int, int, int]]] = {-1: [], 0: []}
        """For each change, the triples (source, target, weight)."""
        for q, (move, total) in enumerate(zip(moves, self.totals, strict=True)):
            for p, k, r in move.outcomes:
                self.weights.setdefault(k, []).append((q, r, p.numerator * (total // p.denominator)))
        self.jump = max(self.weights)

    def series(self, arithmetic: Floats) -> "Series":
        blocks = {}
        for k in sorted(self.weights, reverse=True):
            entries = [0] * self.size**2
            for q, r, weight in self.weights[k]:
                entries[q * self.size + r] = arithmetic.ratio(weight, self.totals[q])
            blocks[k] = arithmetic.matrix(self.size, entries)
        return Series(arithmetic, blocks.pop(-1), blocks)


@dataclass(frozen=True)
class Series:
    """`blocks` holds A_k for the changes that occur and for 0, the greatest first. `down` is A_-1."""

    arithmetic: Floats
    down: Array
    blocks: dict[int, Array]

    def scaled(self, factor: Real) -> "Series":
        by = self.arithmetic.number(factor)
        return Series(self.arithmetic, self.down * by, {k: a * by for k, a in self.blocks.items()})


class Point:
    """The series at X, by Horner's scheme. A gap between two changes is bridged by repeated squaring."""

    def __init__(self, series: Series, x: Array) -> None:
        self.series, self.x, self.times = series, x, series.arithmetic.times
        self.gaps = [high - low for high, low in pairwise(series.blocks)]
        self.powers, self.splits = {1: x}, dict[int, tuple[int, int]]()
        for gap in self.gaps:
            for shift in reversed(range(gap.bit_length() - 1)):
                half = gap >> shift + 1
                self._multiply(half, half)
                if gap >> shift & 1:
                    self._multiply(2 * half, 1)
        top, *rest = series.blocks.values()
        self.partials = [top]
        for gap, block in zip(self.gaps, rest, strict=True):
            self.partials.append(self.times(self.partials[-1], self.powers[gap]) + block)
        self.g = self.partials.pop()

    def _multiply(self, a: int, b: int) -> None:
        if a + b not in self.powers:
            self.powers[a + b], self.splits[a + b] = self.times(self.powers[a], self.powers[b]), (a, b)

    def f(self) -> Array:
        return self.series.down + self.times(self.g, self.x)

    def above(self, h: Array) -> Array:
        """g'(X) H times X: the part of f'(X) H that comes from the levels above the first."""
        times, slopes, slope = self.times, {1: h}, h * 0
        for exponent, (a, b) in self.splits.items():
            slopes[exponent] = times(slopes[a], self.powers[b]) + times(self.powers[a], slopes[b])
        for n, (gap, partial) in enumerate(zip(self.gaps, self.partials, strict=True)):
            slope = times(partial, slopes[gap]) + (times(slope, self.powers[gap]) if n else slope)
        return times(slope, self.x) if self.gaps else slope

    def derivative(self, h: Array) -> Array:
        """f'(X) H."""
        return self.times(self.g, h) + self.above(h)
