"""A chain as a power series of matrices, whose least fixed point is G or R (proofs/matrix.md, Lemma M1).

With A_k for the probabilities of the change k, G = f(G) for f(X) = A_-1 + g(X) X, where g(X) sums A_k X^k
over k >= 0. The transpose of R solves the same equation for the dual series, which has A_-k transposed for
A_k.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from math import lcm

from ..model.model import Model
from .arithmetic import Array, Floats, Real

Step = Sequence[tuple[int, int, int]]
"""A move, as triples (weight, change, target). A probability is a weight over the sum of them all."""


def weighted(outcomes: Sequence[tuple[Fraction, int, int]]) -> Step:
    ratios = [p.as_integer_ratio() for p, _, _ in outcomes]
    total = lcm(*{bottom for _, bottom in ratios})
    return [
        (top * (total // bottom), k, r) for (top, bottom), (_, k, r) in zip(ratios, outcomes, strict=True)
    ]


class Chain:
    """Phases that each have one move, which is the same at every level."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self.steps = steps
        self.size = len(steps)
        self.totals = [sum(weight for weight, _, _ in step) for step in steps]
        changes = {k for step in steps for _, k, _ in step}
        self.changes = sorted(changes | {-1, 0})
        self.jump = max(self.changes)

    @staticmethod
    def of(model: Model) -> "Chain":
        return Chain([weighted(move.outcomes) for (move,) in model.moves])

    def graph(self) -> dict[int, set[int]]:
        return {q: {r for _, _, r in step} for q, step in enumerate(self.steps)}

    @cached_property
    def _weights(self) -> dict[int, list[int]]:
        size = self.size
        weights = {k: [0] * size**2 for k in self.changes}
        for q, step in enumerate(self.steps):
            for weight, k, r in step:
                weights[k][q * size + r] += weight
        return weights

    def blocks(self, arithmetic: Floats) -> dict[int, Array]:
        """A_k for the changes that occur, and for -1 and 0."""
        return {k: arithmetic.shares(own, self.totals) for k, own in self._weights.items()}

    def series(self, arithmetic: Floats) -> "Series":
        """For a chain that falls by at most 1."""
        return Series.of(arithmetic, self.blocks(arithmetic))


@dataclass(frozen=True)
class Series:
    """`blocks` holds A_k for the changes that occur and for 0, the greatest first. `down` is A_-1."""

    arithmetic: Floats
    down: Array
    blocks: dict[int, Array]

    @staticmethod
    def of(arithmetic: Floats, blocks: dict[int, Array]) -> "Series":
        down = blocks[-1] if -1 in blocks else blocks[0] * 0
        return Series(arithmetic, down, {k: blocks[k] for k in sorted(blocks, reverse=True) if k >= 0})

    @staticmethod
    def dual(arithmetic: Floats, blocks: dict[int, Array]) -> "Series":
        """For a chain that rises by at most 1."""
        return Series.of(arithmetic, {-k: block.transpose() for k, block in blocks.items()})

    def scaled(self, factor: Real) -> "Series":
        by = self.arithmetic.number(factor)
        return Series(self.arithmetic, self.down * by, {k: a * by for k, a in self.blocks.items()})


class Point:
    """The series at X, by Horner's scheme. A gap between two changes is bridged by repeated squaring."""

    def __init__(self, series: Series, x: Array) -> None:
        self.series = series
        self.x = x
        self.times = series.arithmetic.times
        self.gaps = [high - low for high, low in pairwise(series.blocks)]
        self.powers = {1: x}
        self.splits: dict[int, tuple[int, int]] = {}  # The two exponents from which each power was made.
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
            self.powers[a + b] = self.times(self.powers[a], self.powers[b])
            self.splits[a + b] = a, b

    def f(self) -> Array:
        return self.series.down + self.times(self.g, self.x)

    def above(self, h: Array) -> Array:
        """g'(X) H times X: the part of f'(X) H that comes from the levels above the first."""
        times = self.times
        slopes = {1: h}  # The derivative of each power, by the product rule.
        slope = h * 0
        for exponent, (a, b) in self.splits.items():
            slopes[exponent] = times(slopes[a], self.powers[b]) + times(self.powers[a], slopes[b])
        for n, (gap, partial) in enumerate(zip(self.gaps, self.partials, strict=True)):
            slope = times(partial, slopes[gap]) + (times(slope, self.powers[gap]) if n else slope)
        return times(slope, self.x) if self.gaps else slope

    def derivative(self, h: Array) -> Array:
        """f'(X) H."""
        return self.times(self.g, h) + self.above(h)
