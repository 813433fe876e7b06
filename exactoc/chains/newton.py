"""The least solution of X = f(X), and the solution of H = B + f'(X) H, for a series with coefficients >= 0.

f is monotone and convex, so Newton's method from below rises to the least solution.
Residuals are computed in long numbers, and corrections in floats for as long as those suffice.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from flint import arb, ctx

from ..algebra.linear import Diverges
from ..model.accuracy import LEAST_EXPONENT
from ..model.clock import tick
from .arithmetic import FLOATS, Array, Mask, Real
from .linearised import Linearised
from .series import Point, Series

MOST_DIGITS = -2 * LEAST_EXPONENT + 500
"""At drift 0 a residual must be the square of the accuracy."""

FLOAT_DISCOUNT = 1e-12
FLOAT_RESIDUAL = 1e-13
"""The first solve is of an equation that is discounted by more than floats leave over, so it stays below."""

PATIENCE = 12
"""So many steps in floats may pass without halving the residual."""

LINEAR_PATIENCE = 2
"""The same for the refinement of a linear system, which should gain many digits in every step."""

MANY_BITS = 500
FEW_UNKNOWNS = 36
"""Floats gain some 14 digits a step. With so many bits and few unknowns, doubling the digits is quicker."""

NEARLY_HALVED = 0.25
"""A step is stretched only if the margin that this needs is below so much of it."""


class _Progress:
    """Counts the steps since the residual last fell to half of the least one before."""

    def __init__(self) -> None:
        self.best = arb("inf")
        self.waited = 0

    def note(self, size: Real) -> None:
        if size < self.best / 2:
            self.best = size
            self.waited = 0
        else:
            self.waited += 1


class Equations:
    """One series in two arithmetics. `fine` may be in floats too."""

    def __init__(self, fine: Series, rough: Series) -> None:
        self.fine = fine
        self.rough = rough
        self.arithmetic = fine.arithmetic

    def scaled(self, factor: Real) -> "Equations":
        return Equations(self.fine.scaled(factor), self.rough.scaled(factor))

    def _correctors(self, mask: Mask) -> Iterator[Series]:
        """The series in which to try the corrections, the quicker one first."""
        if self.arithmetic.bits < MANY_BITS or mask.sum() > FEW_UNKNOWNS:
            yield self.rough
        if self.arithmetic is not FLOATS:
            yield self.fine

    def _linearised(self, series: Series, point: Point, mask: Mask) -> Linearised:
        return Linearised(point if series is self.fine else Point(series, FLOATS.converted(point.x)), mask)

    def fixed_point(self, x: Array, mask: Mask, push: Real, tolerance: Real) -> Point:
        """From below, the least solution of X = f(X) + push within the mask, to a residual of `tolerance`."""
        arithmetic = self.arithmetic
        safe = x  # The last point at which the linear system could be solved.
        extra = arithmetic.converted(mask * 1.0) * arithmetic.number(push)
        for series in self._correctors(mask):
            patience = PATIENCE if series is self.rough else PATIENCE + arithmetic.bits // 4
            x = safe
            previous = None
            progress = _Progress()
            with suppress(Diverges):
                while progress.waited <= patience:
                    tick()
                    point = Point(self.fine, x)
                    residual = arithmetic.masked(point.f() + extra - x, mask)
                    size = arithmetic.norm(residual, mask)
                    if size <= tolerance:
                        return point
                    progress.note(size)
                    step = self._linearised(series, point, mask).solve(residual, size, arithmetic)
                    safe = x
                    length = self._length(step, previous, mask, tolerance / size)
                    x = x + step * arithmetic.number(length)
                    previous = step if length == 1 else None
        raise Diverges

    def _length(self, step: Array, previous: Array | None, mask: Mask, wanted: Real) -> Real:
        """Near drift 0 the root is almost double, and each step only halves the error.

        Twice the step would then land on the root. This stops short of that, by a margin that is
        large against the amount by which the steps have failed to halve.
        """
        if previous is None:
            return 1
        norm = self.arithmetic.norm
        margin = 2 * (norm(step * 2 - previous, mask) / norm(previous, mask) + wanted).sqrt()
        return (2 - 2 * margin).mid() if margin < NEARLY_HALVED else 1

    def linear(self, point: Point, right: Array, mask: Mask, tolerance: Real) -> Array:
        """The solution of H = right + f'(X) H within the mask, to a residual of `tolerance`."""
        arithmetic = self.arithmetic
        right = arithmetic.masked(right, mask)
        for series in self._correctors(mask):
            h = right * 0
            residual = right
            system = None
            progress = _Progress()
            with suppress(Diverges):
                while progress.waited <= LINEAR_PATIENCE:
                    size = arithmetic.norm(residual, mask)
                    if size <= tolerance:
                        return h
                    progress.note(size)
                    system = system or self._linearised(series, point, mask)
                    h = h + system.solve(residual, size, arithmetic)
                    residual = arithmetic.masked(right + point.derivative(h) - h, mask)
        raise Diverges


def start_in_floats(rough: Series, mask: Mask) -> Array:
    """A point below the least solution, where Newton's method is safe: close to it, or else 0."""
    x = np.zeros(mask.shape)
    with np.errstate(all="ignore"), ctx.workprec(64), suppress(Diverges):
        equations = Equations(rough, rough).scaled(1 - arb(FLOAT_DISCOUNT))
        if max(rough.blocks) == 1:
            with suppress(Diverges):
                x = FLOATS.masked(_cyclic_reduction(equations.rough), mask)
        x = equations.fixed_point(x, mask, 0, arb(FLOAT_RESIDUAL)).x
    return x


def _cyclic_reduction(series: Series) -> Array:
    """For changes of at most 1, where it takes a sixth of the products of Newton's method.

    Each step watches the chain only on every other level. `first` is the lowest level's return to itself.
    """
    down, local, up = series.down, series.blocks[0], series.blocks[1]
    first = local
    for _ in range(FLOATS.bits):
        tick()
        stays = FLOATS.geometric_sum(local, len(local))
        falls = stays @ down
        rises = stays @ up
        returns = up @ falls
        first = first + returns
        if returns.sum(axis=1).max() < FLOAT_RESIDUAL:
            break
        down, local, up = down @ falls, local + returns + down @ rises, up @ rises
    return FLOATS.geometric_sum(first, len(first)) @ series.down
