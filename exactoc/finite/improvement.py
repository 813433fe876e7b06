"""Strategy improvement (Hoffman and Karp) for x = max(floor, the best row), exactly or in floats.

Min improves her reply until it is the best one, and then Max improves his policy once. His first policy must
be proper: whatever Min does, no set of active nodes keeps all its weight for ever. Switching only on a strict
gain keeps it so, and so ends in the least solution.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..algebra import floats, linear
from ..algebra.floats import Array
from ..algebra.linear import Diverges
from ..model.clock import tick
from .equations import Equations, Policy, objects

FLOAT_TOLERANCE = 1e-11
"""A solve in doubles may lose five of their sixteen digits, so a smaller share is no gain."""

MOST_SETBACKS = 16
"""A switch never hurts the side that makes it. If so many seem to, the gains are rounding errors."""

Evaluate = Callable[[Policy, Array], Array]
"""Solves x = b + A x for a policy's matrix A and the given b."""


class Tolerance(NamedTuple):
    """A gain counts only above the sum of these."""

    relative: Any
    """A share of the size of the row's parts."""
    absolute: Any = 0
    """A number, or one for each node."""
    noise_floor: float = 0
    """A share of the greatest entry of the solution."""

    def at(self, x: Array) -> "Tolerance":
        """With the noise floor of this solution made absolute."""
        if not self.noise_floor:
            return self
        return Tolerance(self.relative, self.absolute + self.noise_floor * np.abs(x).max())


class _Comparison(NamedTuple):
    """The value of each row, each node's best row, and the least gain that counts at each node."""

    values: Array
    best: Array
    slack: Any


def eliminated(size: int, nodes: Array, columns: Array, weights: Array) -> floats.Solver:
    """A function from b to the solution of x = b + A x, in rationals or in decimals."""
    rows: list[linear.Row] = [{} for _ in range(size)]
    for u, v, weight in zip(nodes.tolist(), columns.tolist(), weights.tolist(), strict=True):
        if weight:
            rows[u][v] = rows[u][v] + weight if v in rows[u] else weight
    elimination = linear.Elimination(rows)
    return lambda constants: objects(elimination.solve(constants.tolist()))


def _eliminate(nodes: Array, columns: Array, weights: Array, constants: Array) -> Array:
    return eliminated(len(constants), nodes, columns, weights)(constants)


def eliminating(equations: Equations, solve: Callable[..., Array] = _eliminate) -> Evaluate:
    """A node that only copies another one is left out of the system."""

    def evaluate(policy: Policy, constants: Array) -> Array:
        nodes, columns, weights = equations.used(policy)
        only_terms = np.flatnonzero((np.bincount(nodes, minlength=len(equations)) == 1)[nodes])
        copies = only_terms[(weights[only_terms] == 1) & ~constants[nodes[only_terms]].astype(bool)]
        kept = np.ones(len(equations), bool)
        kept[nodes[copies]] = False
        source = np.arange(len(equations))
        source[nodes[copies]] = columns[copies]
        for _ in range(len(copies).bit_length()):  # Follow each chain of copies, by doubling.
            source = source[source]
        if not kept[source].all():  # A cycle of copies.
            raise Diverges
        place = (np.cumsum(kept) - 1)[source]
        terms = kept[nodes]
        x: Array = solve(place[nodes[terms]], place[columns[terms]], weights[terms], constants[kept])
        return np.asarray(x[place])

    return evaluate


def factoring(equations: Equations) -> Evaluate:
    """For equations in floats. The last factorisation is kept."""
    kept: dict[int, floats.Solver] = {}

    def evaluate(policy: Policy, constants: Array) -> Array:
        key = policy.key()
        if key not in kept:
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
    tolerance: Tolerance | None = None,
    *,
    proper_policy: Array | None = None,
    fix_min: bool = False,
) -> tuple[Array, Policy]:
    """The solution and an optimal policy. Without a tolerance the numbers must be exact.

    Where a policy diverges, Min goes back to her rows in `proper_policy`. With `fix_min` she keeps her rows.
    """
    seen: set[int] = set()
    before = None
    direction = setbacks = 0  # The direction is that in which the last switch must move x.
    while True:
        tick()
        key = policy.key()
        if key in seen:  # Only rounding errors can lead in a circle.
            raise Diverges
        seen.add(key)

        constants = equations.constant[policy.row]
        if floor is not None:
            constants = np.where(policy.active, constants, floor)
        try:
            x = evaluate(policy, constants)
        except Diverges:
            if proper_policy is None or fix_min:
                raise
            policy = replace(policy, row=np.where(equations.maximises, policy.row, proper_policy))
            direction = 0
            continue
        if tolerance and direction:
            setbacks += bool(direction * (x - before).sum() < 0)
            if setbacks > MOST_SETBACKS:
                raise Diverges
        before = x

        noticed = tolerance and tolerance.at(x)
        if noticed:
            values, best, slack = _compared(equations, x, np.arange(len(x)), policy.row, noticed, fix_min)
        else:
            values, best = exact_rows(equations, x, policy)
            slack = 0
        gains = np.abs(values[best] - values[policy.row]) > slack if tolerance else best != policy.row
        replies = policy.active & gains & ~equations.maximises
        direction = -1 if replies.any() else 1
        if direction < 0:
            policy = replace(policy, row=np.where(replies, best, policy.row))
            continue

        improved = replace(policy, row=np.where(gains, best, policy.row))
        if floor is not None:
            # Max stops where the floor beats every row, and goes on where a row beats it.
            resting = ~policy.active
            stops = policy.active & (values[best] < floor - slack)
            improved = replace(improved, active=policy.active & ~stops)
            if (resting & (values[best] > floor + slack)).any():
                improved = _started(equations, improved, resting, floor, x, noticed, fix_min)
        if improved.key() == key:
            return x, improved
        policy = improved


def _started(
    equations: Equations,
    policy: Policy,
    resting: Array,
    floor: Array,
    x: Array,
    tolerance: Tolerance | None,
    fix_min: bool,
) -> Policy:
    """A resting node that starts may make those start that read it. That wave is followed without any solve.

    It may cross a tall table level by level, so each step looks only at its front.
    """
    row, active, resting, x = policy.row.copy(), policy.active.copy(), resting.copy(), x.copy()
    front = np.flatnonzero(resting)
    while len(front):
        tick()
        part, rows = equations.of_nodes(front)
        present = row[front] - equations.first_row[front] + part.first_row[:-1]
        values, best, slack = _compared(part, x, front, present, tolerance or Tolerance(0), fix_min)
        if not tolerance:  # As in `exact_rows`, a tie changes nothing.
            best = np.where(values[best] == values[present], present, best)
        starts = values[best] > floor[front] + slack
        started = front[starts]
        row[started] = rows[best[starts]]
        x[started] = values[best[starts]]
        active[started] = True
        resting[started] = False
        readers = equations.readers(started)
        front = readers[resting[readers]]
    return Policy(row, active)


def _compared(
    equations: Equations, x: Array, nodes: Array, present: Array, tolerance: Tolerance, fix_min: bool
) -> _Comparison:
    """The equations are those of the `nodes` of x, which have the `present` rows."""
    values = equations.constant + equations.apply(x)
    best = equations.best(values)
    if fix_min:
        best = np.where(equations.maximises, best, present)
    slack = tolerance.absolute[nodes] if np.ndim(tolerance.absolute) else tolerance.absolute
    if tolerance.relative:
        size = np.abs(equations.constant) + equations.apply(x, absolute=True)
        slack = slack + tolerance.relative * (size[best] + np.abs(x[nodes]))
    return _Comparison(values, best, slack)


def exact_rows(equations: Equations, x: Array, policy: Policy) -> tuple[Array, Array]:
    """The value of each row, and each node's best row.

    A row in use has its node's value, and stays the best unless another is strictly better.
    """
    node = equations.node
    others = np.ones(len(equations.constant), bool)
    others[policy.row[policy.active]] = False
    values = x[node]
    if others.any():
        values[others] = equations.values_of(others, x)

    best = policy.row.copy()
    for maximises, better in ((True, np.greater), (False, np.less)):
        rivals = np.flatnonzero(others & (equations.maximises[node] == maximises))
        rivals = rivals[values[rivals] != values[policy.row[node[rivals]]]]  # Far cheaper than an order.
        for row in rivals[better(values[rivals], values[policy.row[node[rivals]]])].tolist():
            u = node[row]
            if best[u] == policy.row[u] or better(values[row], values[best[u]]):
                best[u] = row
    return values, best


def solve_exactly(
    equations: Equations, policy: Policy, proper_policy: Array | None = None
) -> tuple[Array, Policy]:
    """The least solution with floor 0, in the equations' own exact numbers."""
    floor = objects([equations.constant[0] * 0] * len(equations))
    return improve(equations, floor, policy, eliminating(equations), proper_policy=proper_policy)
