"""Bellman equations to many digits: floats solve for a correction, long residuals steer them.

The numbers are `Decimal`, and each entry of the solution is accurate relative to its own size.
"""

from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from typing import Any

import numpy as np

from ..algebra.floats import Array, blur
from ..algebra.linear import Diverges
from ..model.arena import Rational, rational
from ..model.clock import tick
from .equations import Equations, Policy, objects
from .improvement import FLOAT_TOLERANCE, eliminating, factoring, improve

GUARD_DIGITS = 10
ZERO: Any = Decimal(0)  # NumPy's stubs do not know that arrays may hold decimals.
FLOAT_RESIDUAL = 5e-15
_HUGE = 1e200


def working(digits: int) -> AbstractContextManager[Context]:
    """The arithmetic in which a result of so many digits is computed."""
    return localcontext(Context(prec=digits + GUARD_DIGITS, Emin=MIN_EMIN, Emax=MAX_EMAX))


def to_decimal(number: Rational) -> Decimal:
    return Decimal(int(number.numerator)) / int(number.denominator)


def to_rational(number: Decimal) -> Rational:
    top, bottom = number.as_integer_ratio()
    return rational(top) / bottom


def refine(
    equations: Equations,
    policy: Policy,
    digits: int,
    *,
    floats: bool,
    start: Array | None = None,
    refuge: Array | None = None,
    frozen: bool = False,
    fall_back: bool = True,
) -> tuple[Array, Policy]:
    """The least solution with floor 0, where no row is off by more than a share of 10**-digits.

    Where floats may not be used, or are not accurate enough, it eliminates in long decimals;
    without `fall_back` it raises `Diverges` instead.
    """
    zeros, tolerance = objects([ZERO] * len(equations)), Decimal(1).scaleb(-digits)
    if floats:
        with suppress(Diverges), np.errstate(all="ignore"):
            return _corrected(equations, policy, start, tolerance, refuge, frozen)
    if not fall_back:
        raise Diverges
    evaluate = eliminating(equations)
    x, policy = improve(
        equations, zeros, policy, evaluate, refuge=refuge, frozen=frozen, relative=tolerance / 4
    )
    return np.maximum(x, ZERO), policy


def _corrected(
    equations: Equations,
    policy: Policy,
    x: Array | None,
    tolerance: Decimal,
    refuge: Array | None,
    frozen: bool,
) -> tuple[Array, Policy]:
    """The correction d solves the same game, with the residuals for constants and -x for a floor."""
    rough, node = equations.in_floats(), equations.node
    evaluate, noise = factoring(rough), tolerance / 1000
    options: dict[str, Any] = {"refuge": refuge, "frozen": frozen, "relative": FLOAT_TOLERANCE}
    options["blur"] = blur(len(rough), node[rough.row], rough.column)
    if x is None:
        if not np.isfinite(rough.constant).all():
            raise Diverges
        finest = dict(options)
        if tolerance > FLOAT_RESIDUAL:
            finest["relative"] = min(FLOAT_TOLERANCE, float(tolerance) / 4)
        d, policy = improve(rough, np.zeros(len(rough)), policy, evaluate, **finest)
        d = np.where(policy.active, np.maximum(d, 0), 0)
        x = _in_decimals(d, Decimal(1))
        if _settled(rough, policy, d, float(tolerance)):
            return x, policy
    size, least, stalls = np.abs(equations.constant), Decimal("inf"), 0
    while True:
        tick()
        sums, own = equations.apply(x), x[node]
        residual, sizes = equations.constant + sums - own, size + sums + own
        residual[np.abs(residual) <= noise * sizes] = ZERO
        best = equations.best(residual)
        if frozen:
            best = np.where(equations.maximises, best, policy.row)
        slack = tolerance / 4 * sizes[best]
        wanted = np.abs(np.maximum(residual[best], -x))
        used = np.abs(np.where(policy.active, residual[policy.row], x))
        scale = max(used.max(), np.where(wanted > 2 * slack, wanted, ZERO).max())
        if not scale:
            idle = ~policy.active & ~equations.maximises & (residual[policy.row] > slack)
            return x, replace(policy, row=np.where(idle, best, policy.row))
        stalls += scale * 100 > least
        if stalls > 3:
            raise Diverges
        least, before = min(least, scale), policy.key()

        game = rough.with_constants(_in_floats(residual, scale))
        floor, absolute = -_in_floats(x, scale), _in_floats(slack, scale)
        d, policy = improve(game, floor, policy, evaluate, absolute=absolute, **options)
        moved = x + _in_decimals(d, scale)
        x = np.where(policy.active & (moved * 10**9 > x), moved, ZERO)  # What cancels is 0.
        # The next residuals need not be computed if the error of floats is below every slack.
        if policy.key() == before and policy.active.all():
            error = 10 * FLOAT_TOLERANCE * np.abs(d).max()
            if error < absolute.min() and (d > floor / 2).all():
                return x, policy


def _settled(rough: Equations, policy: Policy, x: Array, tolerance: float) -> bool:
    """Whether floats can tell that no row is off by more than the tolerance."""
    if tolerance < FLOAT_RESIDUAL or not (policy.active.all() and x.min() > 1 / _HUGE):
        return False
    values = rough.constant + rough.apply(x)
    errors = np.maximum(np.abs(values[rough.best(values)] - x), np.abs(values[policy.row] - x))
    return bool((errors <= tolerance * x).all() and (np.abs(rough.constant[policy.row]) <= 2 * x).all())


def _in_floats(numbers: Array, scale: Decimal) -> Array:
    """numbers / scale. Decimals become floats by way of text, so they are shortened first."""
    result, entries = np.zeros(len(numbers)), np.flatnonzero(numbers)
    with localcontext(prec=17):
        result[entries] = (numbers[entries] * (1 / scale)).astype(float)
    return np.clip(result, -_HUGE, _HUGE)


def _in_decimals(numbers: Array, scale: Decimal) -> Array:
    """numbers * scale, by way of integers: `Decimal(float)` is several times slower."""
    mantissas, exponents = np.frexp(numbers)
    distinct, which = np.unique(exponents, return_inverse=True)
    powers = objects([scale * Decimal(2) ** (exponent - 53) for exponent in distinct.tolist()])
    return np.asarray(powers[which] * np.ldexp(mantissas, 53).astype(np.int64).astype(object))
