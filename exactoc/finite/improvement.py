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


def _eliminate(nodes: Array, columns: Array, weights: Array, constants: Array) -> Array:
    rows: list[linear.Row] = [{} for _ in constants]
    for u, v, weight in zip(nodes.tolist(), columns.tolist(), weights.tolist(), strict=True):
        if weight:
            rows[u][v] = rows[u][v] + weight if v in rows[u] else weight
    return objects(linear.solve(rows, constants.tolist()))


def eliminating(equations: Equations, solve: Callable[..., Array] = _eliminate) -> Evaluate:
    """A node that only copies another one is left out of the system."""

    def evaluate(policy: Policy, constants: Array) -> Array:
        nodes, columns, weights = equations.used(policy)
        single = np.flatnonzero((np.bincount(nodes, minlength=len(equations)) == 1)[nodes])
        copies = single[(weights[single] == 1) & ~constants[nodes[single]].astype(bool)]
        source, kept = np.arange(len(equations)), np.ones(len(equations), bool)
        source[nodes[copies]], kept[nodes[copies]] = columns[copies], False
        for _ in range(len(copies).bit_length()):
            source = source[source]
        if not kept[source].all():
            raise Diverges
        place, terms = (np.cumsum(kept) - 1)[source], kept[nodes]
        x: Array = solve(place[nodes[terms]], place[columns[terms]], weights[terms], constants[kept])
        return np.asarray(x[place])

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
    floor: Array | None,
    policy: Policy,
    evaluate: Evaluate,
    *,
    refuge: Array | None = None,
    frozen: bool = False,
    relative: Any = 0,
    absolute: Any = 0,
    blur: float = 0,
) -> tuple[Array, Policy]:
    """The solution and an optimal policy. A gain counts only above the tolerances.

    `blur` is one more, as a share of the greatest entry. Where a policy diverges, Min tries her rows in
    `refuge`. If `frozen`, she keeps her rows.
    """
    seen: set[int] = set()
    while True:
        tick()
        if policy.key() in seen:  # Only rounding errors can lead in a circle.
            raise Diverges
        seen.add(policy.key())
        try:
            constants = equations.constant[policy.row]
            x = evaluate(policy, constants if floor is None else np.where(policy.active, constants, floor))
        except Diverges:
            if refuge is None or frozen:
                raise
            policy = replace(policy, row=np.where(equations.maximises, policy.row, refuge))
            continue
        least = absolute + blur * np.abs(x).max() if blur else absolute
        values, best, slack = _rows(equations, x, policy, frozen, relative, least)
        gains = np.abs(values[best] - values[policy.row]) > slack if relative else best != policy.row
        if (switch := policy.active & gains & ~equations.maximises).any():
            policy = replace(policy, row=np.where(switch, best, policy.row))
            continue
        row = np.where(gains, best, policy.row)
        if floor is None:
            if not gains.any():
                return x, policy
            policy = replace(policy, row=row)
            continue
        stop = policy.active & (values[best] < floor - slack)
        active = policy.active & ~stop
        while (wake := ~active & ~stop & (values[best] > floor + slack)).any():  # A wave, with no solve.
            tick()
            active, row, x = active | wake, np.where(wake, best, row), np.where(wake, values[best], x)
            values, best, slack = _rows(equations, x, policy, frozen, relative, least)
        if (improved := Policy(row, active)).key() == policy.key():
            return x, improved
        policy = improved


def _rows(
    equations: Equations, x: Array, policy: Policy, frozen: bool, relative: Any, absolute: Any
) -> tuple[Array, Array, Any]:
    """The value of each row, each node's best row, and the least gain that counts at each node."""
    if not relative:
        return *exact_rows(equations, x, policy), 0
    values = equations.constant + equations.apply(x)
    best = equations.best(values)
    if frozen:
        best = np.where(equations.maximises, best, policy.row)
    size = np.abs(equations.constant) + equations.apply(np.abs(x))
    return values, best, absolute + relative * (size[best] + np.abs(x))


def exact_rows(equations: Equations, x: Array, policy: Policy) -> tuple[Array, Array]:
    """A row in use has its node's value, and stays the best unless another is strictly better."""
    node, best, others = equations.node, policy.row.copy(), np.ones(len(equations.constant), bool)
    others[policy.row[policy.active]] = False
    values = x[node]
    if others.any():
        values[others] = equations.values_of(others, x)
    for maximises, better in ((True, np.greater), (False, np.less)):
        rivals = np.flatnonzero(others & (equations.maximises[node] == maximises))
        rivals = rivals[values[rivals] != values[policy.row[node[rivals]]]]  # Far cheaper than an order.
        for row in rivals[better(values[rivals], values[policy.row[node[rivals]]])].tolist():
            if best[node[row]] == policy.row[node[row]] or better(values[row], values[best[node[row]]]):
                best[node[row]] = row
    return values, best


def solve_exactly(equations: Equations, policy: Policy, refuge: Array | None = None) -> tuple[Array, Policy]:
    """The least solution with floor 0, in the equations' own exact numbers."""
    floor = objects([equations.constant[0] * 0] * len(equations))
    return improve(equations, floor, policy, eliminating(equations), refuge=refuge)
