"""The gain and the bias of a finite chain with costs and durations.

    g = P g,        h = c - τ·g + P h

A row may leak, and what leaks has gain and bias 0. Each recurrent class is cut open at a reference node,
where h = 0. That leaves one transient system, and the class's gain is cost over duration from the reference
back to it. The numbers are floats, `Decimal` in the precision in force, or exact.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ..algebra.floats import Array, Solver, factor
from ..algebra.linear import Diverges
from ..finite.equations import Equations, Policy
from ..finite.improvement import eliminated
from ..finite.refinement import refining

FORGETTING = 1e-10
"""A chain that stops with this chance in each step visits its nodes about as often as in the long run."""


@dataclass(frozen=True)
class Rows:
    """The moves of a finite game. The constant of a row is its cost."""

    equations: Equations
    durations: Array
    leaks: Array
    rough_weights: Array  # The weights in floats.

    def converted(self, convert: Callable[[Array], Array]) -> "Rows":
        equations = self.equations
        equations = replace(equations, weight=convert(equations.weight), constant=convert(equations.constant))
        return replace(self, equations=equations, durations=convert(self.durations))


class Chain:
    """The chain that plays the row `policy[u]` at each node u."""

    def __init__(self, rows: Rows, policy: Array) -> None:
        self.size = len(policy)
        self.costs = rows.equations.constant[policy]
        self.durations = rows.durations[policy]
        self.zero = self.costs[0] * 0
        self.leaks = rows.leaks[policy]

        chosen = Policy(policy, np.ones(self.size, bool))
        self.node, self.column, self.weight = rows.equations.used(chosen)
        rough = replace(rows.equations, weight=rows.rough_weights).used(chosen)[2]
        self.classes = self._recurrent_classes()
        self.references = self._references(rough)

        self.class_at = np.full(self.size, -1)
        self.class_at[self.references] = np.arange(len(self.references))
        self.returns = self.class_at[self.column] >= 0
        weight = np.where(self.returns, self.zero, self.weight)
        self.solve = _solver(self.size, self.node, self.column, weight, np.where(self.returns, 0.0, rough))

    def _recurrent_classes(self) -> list[Array]:
        if self.leaks.all():
            return []
        graph = csr_array((np.ones(len(self.node)), (self.node, self.column)), shape=(self.size, self.size))
        count, label = connected_components(graph, connection="strong")
        left = np.zeros(count, bool)
        left[label[self.node[label[self.node] != label[self.column]]]] = True
        left[label[self.leaks]] = True
        members = np.flatnonzero(~left[label])
        members = members[np.argsort(label[members], kind="stable")]
        return np.split(members, np.flatnonzero(np.diff(label[members])) + 1) if len(members) else []

    def _references(self, rough: Array) -> Array:
        """Rounded arithmetic needs a node that is visited often, or the way back to it would be too long."""
        visits = np.zeros(self.size)
        if isinstance(self.zero, float | Decimal) and any(len(members) > 1 for members in self.classes):
            start = np.zeros(self.size)
            start[[members[0] for members in self.classes]] = 1
            with suppress(Diverges):
                visits = factor(self.size, self.column, self.node, rough * (1 - FORGETTING))(
                    start + FORGETTING
                )
        return np.array([members[np.argmax(visits[members])] for members in self.classes], int)

    def filled(self, value: Any) -> Array:
        return np.full(self.size, self.zero + value, self.costs.dtype)

    def cycles(self, costs: Array) -> Array:
        """For each class, the mean total from its reference back to it."""
        return self.solve(costs)[self.references]

    def spread(self, values: Array) -> Array:
        """For each node, the mean value of the class in which the run ends up."""
        if not self.classes:
            return self.filled(0)
        if len(self.classes) == 1 and not self.leaks.any():
            return self.filled(values[0])
        arrivals = self.filled(0)
        ends = self.class_at[self.column[self.returns]]
        np.add.at(arrivals, self.node[self.returns], self.weight[self.returns] * values[ends])
        means = self.solve(arrivals)
        for members, value in zip(self.classes, values, strict=True):
            means[members] = value
        return means

    def evaluate(self, costs: Array, durations: Array) -> tuple[Array, Array]:
        """The gain and the bias. Raises `Diverges` if a class takes no time."""
        totals = self.solve(costs)
        if not self.classes:
            return self.filled(0), totals
        times = self.solve(durations)
        if any(not durations[members].any() for members in self.classes) or not times[self.references].all():
            raise Diverges
        gain = self.spread(totals[self.references] / times[self.references])
        constant = (gain == gain[0]).all()
        bias = totals - gain * times if constant else self.solve(costs - gain * durations)
        bias[self.references] = self.zero
        return gain, bias


def _solver(size: int, node: Array, column: Array, weight: Array, rough: Array) -> Solver:
    """A function from b to the solution of x = b + A x, in the numbers of the weights."""
    if weight.dtype == float:
        return factor(size, node, column, weight)
    if isinstance(weight[0], Decimal):
        return refining(size, node, column, weight, rough)
    return eliminated(size, node, column, weight)
