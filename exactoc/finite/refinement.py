"""Bellman equations x = max(0, T x) to many digits, by iterative refinement.

Given an approximation x, the correction d = (solution − x) solves the same game with other constants:

    d = max(−x, the best of (residual + weights·d)),    residual = (that row of T) x − x.

Long decimals compute the residuals, and floats solve for d, which gains about ten digits each time. Each
entry of the result is accurate relative to its own size. A linear system whose solution has both signs is
refined in the same way, relative to its largest entry.
"""

from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, getcontext, localcontext
from functools import cache, partial
from typing import Any

import numpy as np

from ..algebra.floats import Array, Solver, factor, noise_floor
from ..algebra.linear import Diverges
from ..model.arena import Rational, rational
from ..model.clock import tick
from .equations import Equations, Policy, objects
from .improvement import FLOAT_TOLERANCE, Tolerance, eliminated, eliminating, factoring, improve

ZERO: Any = Decimal(0)  # NumPy's stubs do not know that arrays may hold decimals.

GUARD_DIGITS = 10
"""Sums and solves are carried with so many digits more than their results need."""

ROUGH_DIGITS = 10
"""Enough for a number of which only the size matters."""

FLOAT_RESIDUAL = 5e-15
"""The least share by which doubles can tell that a row is off."""

DOUBLE_BITS = 53
DOUBLE_DIGITS = 17
LARGEST_FLOAT = 1e200
"""Scaled numbers are clipped here, so that their sums cannot overflow."""

NEGLIGIBLE_RESIDUAL = 1000
"""A residual so many times below the tolerance counts as 0, so that a tiny node's is not drowned by it."""

LEAST_PROGRESS = 100
MOST_STALLS = 3
"""Floats are given up once so many corrections have failed to shrink the residuals by that factor."""

SPARE_DIGITS = 4
"""A residual cannot be computed to the last digits of the precision."""

CANCELLED = 10**9
"""A number that a correction shrinks by this factor has only the correction's error left, and is 0."""

MOST_SINKINGS = 300
"""Where floats are coarse, a number whose solution is 0 only sinks by a few digits in each correction. Its
residual falls with it, and never meets a relative tolerance. Floats are given up after so many of these."""


def working(digits: int) -> AbstractContextManager[Context]:
    """The arithmetic in which a result of so many digits is computed."""
    return localcontext(Context(prec=digits + GUARD_DIGITS, Emin=MIN_EMIN, Emax=MAX_EMAX))


def to_decimal(number: Rational) -> Decimal:
    return Decimal(int(number.numerator)) / int(number.denominator)


def to_rational(number: Decimal) -> Rational:
    top, bottom = number.as_integer_ratio()
    return rational(top) / bottom


def as_decimal(number: Decimal | Rational) -> Decimal:
    return number if isinstance(number, Decimal) else to_decimal(number)


def as_rational(number: Decimal | Rational) -> Rational:
    return to_rational(number) if isinstance(number, Decimal) else number


def refine(
    equations: Equations,
    policy: Policy,
    digits: int,
    *,
    floats: bool,
    start: Array | None = None,
    proper_policy: Array | None = None,
    fix_min: bool = False,
    fall_back: bool = True,
) -> tuple[Array, Policy]:
    """The least solution with floor 0, where no row is off by more than a share of 10**-digits.

    Where floats may not be used, or are not accurate enough, it eliminates in long decimals; without
    `fall_back` it raises `Diverges` instead. `proper_policy` and `fix_min` are those of `improve`.
    """
    tolerance = Decimal(1).scaleb(-digits)
    if floats:
        with suppress(Diverges), np.errstate(all="ignore"):
            return _Refinement(equations, tolerance, proper_policy, fix_min).run(policy, start)
    if not fall_back:
        raise Diverges
    floor = objects([ZERO] * len(equations))
    evaluate = eliminating(equations)
    x, policy = improve(
        equations,
        floor,
        policy,
        evaluate,
        Tolerance(tolerance / 4),
        proper_policy=proper_policy,
        fix_min=fix_min,
    )
    return np.maximum(x, ZERO), policy


class _Refinement:
    """A gain counts from a quarter of the tolerance on, and a row is off from half of it on."""

    def __init__(
        self, equations: Equations, tolerance: Decimal, proper_policy: Array | None, fix_min: bool
    ) -> None:
        self.equations = equations
        self.tolerance = tolerance
        self.fix_min = fix_min
        self.rough = rough = equations.in_floats()
        self.evaluate = factoring(rough)
        self.noise_floor = noise_floor(len(rough), equations.node[rough.row], rough.column)
        self.improve = partial(improve, proper_policy=proper_policy, fix_min=fix_min)

    def run(self, policy: Policy, start: Array | None) -> tuple[Array, Policy]:
        if start is not None:
            return self._corrected(policy, start)
        x, policy = self._in_floats_alone(policy)
        start = _in_decimals(x, Decimal(1))
        if self._floats_suffice(policy, x):
            return start, policy
        return self._corrected(policy, start)

    def _in_floats_alone(self, policy: Policy) -> tuple[Array, Policy]:
        rough = self.rough
        if not np.isfinite(rough.constant).all():
            raise Diverges
        relative = FLOAT_TOLERANCE
        if self.tolerance > FLOAT_RESIDUAL:  # This solve may be the last.
            relative = min(relative, float(self.tolerance) / 4)
        tolerance = Tolerance(relative, 0, self.noise_floor)
        x, policy = self.improve(rough, np.zeros(len(rough)), policy, self.evaluate, tolerance)
        return np.where(policy.active, np.maximum(x, 0), 0), policy

    def _floats_suffice(self, policy: Policy, x: Array) -> bool:
        """Whether floats can tell that no row is off by more than the tolerance."""
        rough = self.rough
        tolerance = float(self.tolerance)
        if tolerance < FLOAT_RESIDUAL or not policy.active.all() or x.min() <= 1 / LARGEST_FLOAT:
            return False
        values = rough.constant + rough.apply(x)
        errors = np.maximum(np.abs(values[rough.best(values)] - x), np.abs(values[policy.row] - x))
        cancels = np.abs(rough.constant[policy.row]) > 2 * x
        return bool((errors <= tolerance * x).all() and not cancels.any())

    def _corrected(self, policy: Policy, x: Array) -> tuple[Array, Policy]:
        maximises = self.equations.maximises
        least_scale = Decimal("inf")
        stalls = sinkings = 0
        while True:
            tick()
            residual, best, slack = self._residuals(policy, x)
            to_gain = np.abs(np.maximum(residual[best], -x))
            to_mend = np.abs(np.where(policy.active, residual[policy.row], x))
            scale = max(to_mend.max(), np.where(to_gain > 2 * slack, to_gain, ZERO).max())
            if not scale:
                # Where Max has stopped, Min's row may be stale. She must still hold him to the floor.
                stale = ~policy.active & ~maximises & (residual[policy.row] > slack)
                return x, replace(policy, row=np.where(stale, best, policy.row))
            if scale * LEAST_PROGRESS > least_scale:
                stalls += 1
            if stalls > MOST_STALLS or sinkings > MOST_SINKINGS:
                raise Diverges
            least_scale = min(least_scale, scale)

            before = policy.key()
            game = self.rough.with_constants(_in_floats(residual, scale))
            floor = -_in_floats(x, scale)
            tolerance = Tolerance(FLOAT_TOLERANCE, _in_floats(slack, scale), self.noise_floor)
            correction, policy = self.improve(game, floor, policy, self.evaluate, tolerance)
            moved = x + _in_decimals(correction, scale)
            kept = policy.active & (moved * CANCELLED > x)
            sinkings += bool((kept & (moved * LEAST_PROGRESS < x)).any())
            x = np.where(kept, moved, ZERO)

            # The next residuals need not be computed if the error of floats is below every slack.
            if policy.key() == before and policy.active.all() and (correction > floor / 2).all():
                error = 10 * FLOAT_TOLERANCE * np.abs(correction).max()
                if error < tolerance.absolute.min():
                    return x, policy

    def _residuals(self, policy: Policy, x: Array) -> tuple[Array, Array, Array]:
        """What each row adds to its node, each node's best row, and the least gain that counts there."""
        equations = self.equations
        sums = equations.apply(x)
        own = x[equations.node]
        residual = equations.constant + sums - own
        sizes = np.abs(equations.constant) + sums + own
        residual[np.abs(residual) <= self.tolerance / NEGLIGIBLE_RESIDUAL * sizes] = ZERO
        best = equations.best(residual)
        if self.fix_min:
            best = np.where(equations.maximises, best, policy.row)
        return residual, best, self.tolerance / 4 * sizes[best]


def refining(size: int, nodes: Array, columns: Array, weights: Array, rough: Array) -> Solver:
    """A function from b to the solution of x = b + A x, in the precision in force.

    Each node has a term, and `rough` has the weights in floats.
    """
    first_terms = np.flatnonzero(np.diff(nodes, prepend=-1))
    in_floats = cache(partial(factor, size, nodes, columns, rough))
    direct: Solver | None = None

    def refined(constants: Array) -> Array:
        x = constants * 0
        residual = constants
        scale = np.abs(residual).max()
        while scale > np.abs(x).max().scaleb(SPARE_DIGITS - getcontext().prec):
            tick()
            correction = in_floats()(_in_floats(residual, scale))
            if not np.isfinite(correction).all():
                raise Diverges
            x = x + _in_decimals(correction, scale)
            residual = constants + np.add.reduceat(weights * x[columns], first_terms) - x
            previous = scale
            scale = np.abs(residual).max()
            if scale * LEAST_PROGRESS > previous:
                raise Diverges
        return np.asarray(x)

    def solve(constants: Array) -> Array:
        nonlocal direct
        if not direct:
            with suppress(Diverges), np.errstate(all="ignore"):
                return refined(constants)
        # Floats fail where the run takes very long to leave, and there elimination cancels many digits too.
        with localcontext(prec=2 * getcontext().prec):
            direct = direct or eliminated(size, nodes, columns, weights)
            return direct(constants)

    return solve


def _in_floats(numbers: Array, scale: Decimal) -> Array:
    """numbers / scale. Decimals become floats by way of text, so they are shortened first."""
    result = np.zeros(len(numbers))
    nonzero = np.flatnonzero(numbers)
    with localcontext(prec=DOUBLE_DIGITS):
        result[nonzero] = (numbers[nonzero] * (1 / scale)).astype(float)
    return np.clip(result, -LARGEST_FLOAT, LARGEST_FLOAT)


def _in_decimals(numbers: Array, scale: Decimal) -> Array:
    """numbers * scale, by way of integers: `Decimal(float)` is several times slower."""
    mantissas, exponents = np.frexp(numbers)
    distinct, which = np.unique(exponents, return_inverse=True)
    powers = objects([scale * Decimal(2) ** (exponent - DOUBLE_BITS) for exponent in distinct.tolist()])
    return np.asarray(powers[which] * np.ldexp(mantissas, DOUBLE_BITS).astype(np.int64).astype(object))
