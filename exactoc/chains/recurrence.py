"""The matrices R_1, ..., R_K with which a chain's visits to a level follow from those to the K levels below.

If the chain rises by at most 1, R_1 is Neuts's R: the least solution of R = the sum of R^(1 - k) A_k. If it
falls by at most 1, they come from G by Ramaswami's formula. Every probability is multiplied by 1 + margin,
which leaves each entry that share of room in the checker's inequalities (proofs/stationary.md, Lemma V2).
"""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from decimal import Decimal
from functools import cache
from math import ceil, log2
from typing import Any

import numpy as np
from flint import arb, ctx

from ..algebra.linear import Diverges
from .arithmetic import BALLS, FLOATS, PATTERNS, Array, Floats, Mask
from .newton import MOST_DIGITS, Equations, start_in_floats
from .series import Chain, Point, Series
from .structure import support

GUARD_DIGITS = 8
"""A number of the witness has so many digits beyond the margin's, as a long fall multiplies its rounding."""

CHECKER_DIGITS = GUARD_DIGITS + 4
"""The checker works with so many digits beyond the margin's, so that its rounding uses up none of it."""

FLOAT_NOISE = 1e-15
"""The share of its greatest entry to which floats can solve for a matrix."""

Blocks = dict[int, Array]


def working_precision(digits: int) -> AbstractContextManager[Any]:
    """Balls that carry so many decimal digits, and room for the rounding of long sums."""
    context: AbstractContextManager[Any] = ctx.workprec(ceil(digits * log2(10)) + 30)
    return context


def decimals(a: Array) -> list[Decimal]:
    """The entries of a matrix of balls, row after row, in the caller's context."""
    power = cache(Decimal(2).__pow__)
    return [
        int(mantissa) * power(int(exponent)) for mantissa, exponent in map(arb.man_exp, a.mid().entries())
    ]


class RecurrenceSolver:
    """`masks` say where each matrix is positive. `x` approaches G, or the transpose of R, from below."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.is_dual = chain.jump <= 1
        patterns = chain.blocks(PATTERNS)
        self.mask = support(self._series(PATTERNS, patterns))
        self.masks = [matrix > 0 for matrix in self._matrices(PATTERNS, patterns, self.mask * 1.0)]
        self.rough_blocks = chain.blocks(FLOATS)
        self.rough = self._series(FLOATS, self.rough_blocks)
        self.x = start_in_floats(self.rough, self.mask)
        self.smallness = 0
        """The digits by which the least positive entry lies below 1."""
        with working_precision(15), suppress(Diverges):
            self.smallness = _smallness(BALLS.converted(self.x), self.mask)
        self._fine: tuple[int, Blocks] = 0, {}

    def _series(self, arithmetic: Floats, blocks: Blocks) -> Series:
        return Series.dual(arithmetic, blocks) if self.is_dual else Series.of(arithmetic, blocks)

    def precision(self, digits: int) -> AbstractContextManager[Any]:
        return working_precision(digits + self.smallness + GUARD_DIGITS)

    def blocks(self) -> Blocks:
        """The chain's, at the working precision."""
        if self._fine[0] < ctx.prec:
            self._fine = ctx.prec, self.chain.blocks(BALLS)
        return self._fine[1]

    def solve(self, digits: int, sign: int, given: tuple[Array, Mask] | None = None) -> list[Array]:
        """The matrices for the margin sign·10**-digits. `given` has the entries of R that stay fixed.

        Newton's method makes the residual small, but the margin is a share of each entry. So the tolerance
        follows the least entry, which is known only afterwards.
        """
        while digits + self.smallness <= MOST_DIGITS:
            with np.errstate(all="ignore"), self.precision(digits):
                factor = (1 + sign * arb(10) ** -digits).mid()
                tolerance = (arb(10) ** -(digits + self.smallness + GUARD_DIGITS // 2)).mid()
                blocks = self.blocks()
                equations = Equations(self._series(BALLS, blocks), self.rough).scaled(factor)
                x = BALLS.converted(self.x)
                free = self.mask
                if given:
                    free = free & ~given[1].T
                    x = BALLS.masked(x, free) + BALLS.masked(given[0].transpose(), ~free)
                x = equations.fixed_point(x, free, 0, tolerance).x
                if sign < 0:
                    self.x = x
                needed = 2 * self.smallness + digits
                with suppress(Diverges):
                    needed = _smallness(x, self.mask)
                if needed <= self.smallness:
                    scaled = blocks if self.is_dual else {k: a * factor for k, a in blocks.items()}
                    found = self._matrices(BALLS, scaled, x)
                    return [BALLS.masked(a, mask) for a, mask in zip(found, self.masks, strict=True)]
                self.smallness = max(needed, 2 * self.smallness)
        raise Diverges

    def solve_in_floats(self, margin: float) -> list[Array]:
        """As `solve`, and before it. Raises `Diverges` unless each entry is left most of its margin."""
        with np.errstate(all="ignore"):
            equations = Equations(self.rough, self.rough).scaled(arb(1 + margin))
            # A plain step after Newton's makes the small entries as accurate as the great ones.
            x = equations.fixed_point(self.x, self.mask, 0, arb(FLOAT_NOISE * self.x.max())).f()
            require_within(margin, x[self.mask], Point(equations.rough, x).f()[self.mask])
            blocks = {k: a * (1 + margin) for k, a in self.rough.blocks.items()}
            found = self._matrices(FLOATS, blocks, FLOATS.masked(x, self.mask))
        return [FLOATS.masked(a, mask) for a, mask in zip(found, self.masks, strict=True)]

    def _matrices(self, arithmetic: Floats, blocks: Blocks, x: Array) -> list[Array]:
        if self.is_dual:
            return [x.transpose()]
        # B_k = A_k + A_(k + 1) G + A_(k + 2) G^2 + ... leads to the first visit k levels up, or lower down.
        arrivals = [blocks[self.chain.jump]]
        for k in reversed(range(self.chain.jump)):
            later = arithmetic.times(arrivals[-1], x)
            arrivals.append(later + blocks[k] if k in blocks else later)
        stays = arithmetic.geometric_sum(arrivals.pop(), self.chain.size)
        return [arithmetic.times(arrival, stays) for arrival in reversed(arrivals)]


def require_within(margin: float, x: Array, image: Array) -> None:
    """Raises `Diverges` unless these floats are positive, and their image is within a third of the margin."""
    if not (np.abs(image - x) < abs(margin) / 3 * x).all():
        raise Diverges


def _smallness(x: Array, mask: Mask) -> int:
    """Raises `Diverges` if an entry that should be positive is lost in the noise."""
    least = min(BALLS.entries(x)[mask.ravel()], default=arb(1))
    if not least > 0:
        raise Diverges
    return max(0, ceil(-float(least.log_base(10))))


def inflows(
    arithmetic: Floats, blocks: Blocks, matrices: Sequence[Array], lowest: int = 0
) -> Iterator[tuple[int, list[Array]]]:
    """For each fall d, the matrices that give the inflow into level j + d from the levels j and above.

    They act on the levels j - 1, ..., j - K, as R_1, ..., R_K do. The last has d = `lowest`.
    """
    nothing = blocks[0] * 0
    flows = [nothing] * len(matrices)
    for change in range(min(blocks), lowest + 1):
        newest = flows[0] + blocks.get(change, nothing)
        older = [*flows[1:], nothing]
        flows = [a + arithmetic.times(r, newest) for a, r in zip(older, matrices, strict=True)]
        yield change, flows
