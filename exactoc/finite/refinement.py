"""Bellman equations to many digits: floats solve for a correction, long residuals steer them.

The numbers are `Decimal`, and each entry of the solution is accurate relative to its own size.
"""

from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from typing import Any

import numpy as np

from ..algebra.floats import Array
from ..algebra.linear import Diverges
from ..model.arena import Rational, rational
from ..model.clock import tick
from .equations import Equations, Policy, objects
from .improvement import FLOAT_TOLERANCE, eliminating, factoring, improve

GUARD_DIGITS = 10
ZERO: Any = Decimal(0)  # NumPy's stubs do not know that arrays may hold decimals.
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
            return _corrected(equations, policy, zeros if start is None else start, tolerance, refuge, frozen)
    if not fall_back:
        raise Diverges
    evaluate = eliminating(equations)
    x, policy = improve(
        equations, zeros, policy, evaluate, refuge=refuge, frozen=frozen, relative=tolerance / 4
    )
    return np.maximum(x, ZERO), policy


def _corrected(
    equations: Equations, policy: Policy, x: Array, tolerance: Decimal, refuge: Array | None, frozen: bool
) -> tuple[Array, Policy]:
    """The correction d solves the same game, with the residuals for constants and -x for a floor."""
    rough, node = equations.in_floats(), equations.node
    evaluate, noise, size = factoring(rough), tolerance / 1000, np.abs(equations.constant)
    least, stalls = Decimal("inf"), 0
    while True:
        tick()
        sums, own = equations.apply(x) if x.any() else ZERO, x[node]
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
        least = min(least, scale)

        def scaled(numbers: Array, scale: Decimal = scale) -> Array:
            return np.asarray(np.clip((numbers / scale).astype(float), -_HUGE, _HUGE))

        game = replace(rough, constant=scaled(residual))
        tolerances: dict[str, Any] = {"relative": FLOAT_TOLERANCE, "absolute": scaled(slack)}
        d, policy = improve(game, -scaled(x), policy, evaluate, refuge=refuge, frozen=frozen, **tolerances)
        moved = x + objects([Decimal(entry) for entry in d.tolist()]) * scale
        x = np.where(policy.active & (moved * 10**9 > x), moved, ZERO)  # What cancels is 0.
