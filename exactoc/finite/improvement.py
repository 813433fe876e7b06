"""Strategy improvement (Hoffman and Karp) on Bellman equations: exactly, or in floats.

Max's part of the first policy must be proper: whatever Min does, no set of active nodes keeps all
its weight for ever. Switching only on a strict gain keeps it so, and so ends in the least solution.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..algebra import floats, linear
from ..algebra.floats import Array
from ..algebra.linear import Diverges
from ..model.clock import tick
from .equations import Equations, Policy, objects

FLOAT_TOLERANCE = 1e-11

Evaluate = Callable[[Policy, Array], Array]
"""Solves x = b + A x for a policy's matrix A and the given b."""


def eliminating(equations: Equations) -> Evaluate:
    def evaluate(policy: Policy, constants: Array) -> Array:
        rows: list[linear.Row] = [{} for _ in range(len(equations))]
        for u, v, weight in zip(*(part.tolist() for part in equations.used(policy)), strict=True):
            if weight:
                rows[u][v] = rows[u][v] + weight if v in rows[u] else weight
        return objects(linear.solve(rows, constants.tolist()))

    return evaluate


def factoring(equations: Equations) -> Evaluate:
    """For equations in floats. The last factorisation is kept."""
    kept: dict[int, floats.Solver] = {}

    def evaluate(policy: Policy, constants: Array) -> Array:
        if (key := policy.key()) not in kept:
            kept.clear()
            kept[key] = floats.factor(len(equations), *equations.used(policy))
        x = kept[key](constants)
        if not np.isfinite(x).all():
            raise Diverges
        return x

    return evaluate


def improve(
    equations: Equations,
    floor: Array,
    policy: Policy,
    evaluate: Evaluate,
    *,
    refuge: Array | None = None,
    frozen: bool = False,
    relative: Any = 0,
    absolute: Any = 0,
) -> tuple[Array, Policy]:
    """The solution and an optimal policy. A gain counts only above the two tolerances.

    Where a policy diverges, Min tries her rows in `refuge`. If `frozen`, she keeps her rows.
    """
    seen: set[int] = set()
    while True:
        tick()
        if policy.key() in seen:  # Only rounding errors can lead in a circle.
            raise Diverges
        seen.add(policy.key())
        try:
            x = evaluate(policy, np.where(policy.active, equations.constant[policy.row], floor))
        except Diverges:
            if refuge is None or frozen:
                raise
            policy = replace(policy, row=np.where(equations.maximises, policy.row, refuge))
            continue
        values, best, slack = _rows(equations, x, policy, frozen, relative, absolute)
        gain = values[best] - values[policy.row]
        if (switch := policy.active & (gain < -slack)).any():
            policy = replace(policy, row=np.where(switch, best, policy.row))
            continue
        row = np.where((gain > slack) | (gain < -slack), best, policy.row)
        stop = policy.active & (values[best] < floor - slack)
        active = policy.active & ~stop
        while (wake := ~active & ~stop & (values[best] > floor + slack)).any():  # A wave, with no solve.
            tick()
            active, row, x = active | wake, np.where(wake, best, row), np.where(wake, values[best], x)
            values, best, slack = _rows(equations, x, policy, frozen, relative, absolute)
        if (improved := Policy(row, active)).key() == policy.key():
            return x, improved
        policy = improved


def _rows(
    equations: Equations, x: Array, policy: Policy, frozen: bool, relative: Any, absolute: Any
) -> tuple[Array, Array, Any]:
    """The value of each row, each node's best row, and the least gain that counts at each node."""
    values = equations.constant + equations.apply(x)
    best = equations.best(values)
    if frozen:
        best = np.where(equations.maximises, best, policy.row)
    if not relative:
        return values, best, 0
    size = np.abs(equations.constant) + equations.apply(np.abs(x))
    return values, best, absolute + relative * (size[best] + np.abs(x))


def solve_exactly(equations: Equations, policy: Policy, refuge: Array | None = None) -> tuple[Array, Policy]:
    """The least solution with floor 0, in the equations' own exact numbers."""
    floor = equations.constant[equations.first_row[:-1]] * 0
    return improve(equations, floor, policy, eliminating(equations), refuge=refuge)


def propose(equations: Equations, policy: Policy) -> Policy:
    """A policy that floats find optimal, or the given one where they fail."""
    rough = equations.in_floats()
    try:
        with np.errstate(all="ignore"):
            floor = np.full(len(rough), -np.inf)
            return improve(rough, floor, policy, factoring(rough), relative=FLOAT_TOLERANCE, absolute=1e-14)[
                1
            ]
    except Diverges:
        return policy
