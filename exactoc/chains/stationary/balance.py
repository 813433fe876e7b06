"""The balance equations x = factor·(source + x P) of a finite table, to the relative accuracy of each entry.

The visits to a far configuration may be 1e-400 of those to a near one, and the checker's margin is a share of
each. So numbers are decimals in the caller's context, and floats supply corrections where the table is large.
For a wide margin floats may do alone.
"""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import chain
from operator import mul
from typing import Any

import numpy as np

from ...algebra import floats
from ...algebra.linear import Diverges, Elimination
from ...model.clock import tick
from ..recurrence import require_within

Inflows = Sequence[dict[int, Any]]
"""For each configuration, the probability of coming there from each other one."""

FEW_ENTRIES = 5000
"""With no more than these, elimination in decimals is done before SciPy has been imported."""

NARROW = 6
"""In so narrow a band it is also quicker than refinement, which takes many passes over a tall table."""

SPARE_PASSES = 20
"""A pass of refinement gains some digits, or else reaches entries that were too small for floats before."""

DIGITS_PER_PASS = 4
"""Refinement that gains less than this is left for elimination."""

HORIZON = 10**7
"""A run of so many steps on average shows where the time is spent, and floats still resolve it."""


def solve_balance(
    inflows: Inflows, sources: Sequence[Decimal], factor: Decimal, digits: int
) -> list[Decimal]:
    """Each equation holds to so many digits. Raises `Diverges` if the factor is too large for a solution."""
    if _wants_floats(inflows):
        with suppress(Diverges):
            return _refined(inflows, sources, factor, digits)
    return _eliminated(inflows, sources, factor)


def balance_in_floats(inflows: Inflows, source: int, margin: float) -> list[float]:
    """For the factor 1 + margin. Raises `Diverges` unless each equation is left most of its margin."""
    rows, columns, weights = _triples(inflows, 1 + margin)
    sources = np.zeros(len(inflows))
    sources[source] = 1 + margin
    x = floats.factor(len(inflows), rows, columns, weights)(sources)
    require_within(margin, x, sources + np.bincount(rows, weights * x[columns], len(inflows)))
    return list(x.tolist())


def most_visited(inflows: Inflows) -> int:
    """Roughly, within one recurrent class. Cycles from there are short, so that margins add up least."""
    factor = 1 - Decimal(1) / HORIZON
    sources = [Decimal(1)] * len(inflows)
    if _wants_floats(inflows):
        with suppress(Diverges):
            return int(_in_floats(inflows, factor)(np.ones(len(inflows))).argmax())
    visits = _eliminated(inflows, sources, factor)
    return visits.index(max(visits))


def _wants_floats(inflows: Inflows) -> bool:
    is_wide = any(abs(u - v) > NARROW for v, row in enumerate(inflows) for u in row)
    return is_wide and sum(map(len, inflows)) > FEW_ENTRIES


def _eliminated(inflows: Inflows, sources: Sequence[Decimal], factor: Decimal) -> list[Decimal]:
    rows = [{u: factor * Decimal(p) for u, p in row.items()} for row in inflows]
    return Elimination(rows).solve([factor * source for source in sources])


def _triples(inflows: Inflows, factor: float) -> tuple[floats.Array, floats.Array, floats.Array]:
    rows = np.repeat(np.arange(len(inflows)), [len(row) for row in inflows])
    columns = np.fromiter(chain.from_iterable(inflows), dtype=int)
    weights = np.fromiter(chain.from_iterable(row.values() for row in inflows), dtype=float)
    return rows, columns, weights * factor


def _in_floats(inflows: Inflows, factor: Decimal) -> floats.Solver:
    return floats.factor(len(inflows), *_triples(inflows, float(factor)))


def _refined(inflows: Inflows, sources: Sequence[Decimal], factor: Decimal, digits: int) -> list[Decimal]:
    correction = _in_floats(inflows, factor)
    tolerance = Decimal(10) ** -digits
    x = [Decimal(0)] * len(inflows)
    residuals = [factor * source for source in sources]
    for _ in range(SPARE_PASSES + digits // DIGITS_PER_PASS):
        # Equations that already hold are left alone, so that the scale moves on to the smaller entries.
        residuals = [
            r if abs(r) > tolerance * abs(own) else 0 * r for r, own in zip(residuals, x, strict=True)
        ]
        scale = max(map(abs, residuals))
        if not scale:
            return x
        steps = correction(np.array([float(r / scale) for r in residuals]))
        if not np.isfinite(steps).all():
            break
        x = [own + scale * Decimal(step) for own, step in zip(x, steps.tolist(), strict=True)]
        tick()
        residuals = [
            factor * sum(map(mul, row.values(), map(x.__getitem__, row)), source) - own
            for row, source, own in zip(inflows, sources, x, strict=True)
        ]
    raise Diverges
