"""The Bellman equations of a finite game, in any kind of number.

    x[u] = max(floor[u], the best row of u),        row = constant + sum of weight * x[column]

The best row is the greatest at a maximising node, and the least elsewhere. Weights are not negative,
but need not be probabilities. All rows lie in flat arrays, as a sparse matrix does in the CSR format.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..algebra.floats import Array


@dataclass(frozen=True)
class Policy:
    """For each node its row, and whether that is used at all: the other nodes stop at their floor."""

    row: Array
    active: Array

    def key(self) -> int:
        return hash(np.where(self.active, self.row, -1).tobytes())


@dataclass(frozen=True)
class Equations:
    """Node u has the rows from `first_row[u]` on, and row n the terms from `first_term[n]` on."""

    maximises: Array
    first_row: Array
    first_term: Array
    column: Array
    weight: Array
    constant: Array
    row_factor: Array | None = None
    """A factor on all weights of each row. It is kept apart, so that equal weights stay one object."""

    def __len__(self) -> int:
        return len(self.maximises)

    @cached_property
    def node(self) -> Array:
        """The node of each row."""
        return np.repeat(np.arange(len(self)), np.diff(self.first_row))

    @cached_property
    def row(self) -> Array:
        """The row of each term."""
        return np.repeat(np.arange(len(self.constant)), np.diff(self.first_term))

    def apply(self, x: Array, absolute: bool = False) -> Array:
        """Each row, without its constant. With `absolute` it reads |x|."""
        read = np.abs(x[self.column]) if absolute else x[self.column]
        sums = np.add.reduceat(self.weight * read, self.first_term[:-1])
        if self.row_factor is not None:
            sums *= self.row_factor
        return np.asarray(sums)

    @cached_property
    def _weighted(self) -> Array:
        return np.asarray(self.weight != 1)

    def values_of(self, rows: Array, x: Array) -> Array:
        """The values of the marked rows. Long exact numbers are not multiplied by 1, nor added to 0."""
        terms = np.flatnonzero(rows[self.row])
        parts = x[self.column[terms]]
        weighted = np.flatnonzero(self._weighted[terms])
        parts[weighted] *= self.weight[terms[weighted]]
        values = np.add.reduceat(parts, np.flatnonzero(np.diff(self.row[terms], prepend=-1)))
        constant = self.constant[rows]
        nonzero = np.flatnonzero(constant)
        values[nonzero] += constant[nonzero]
        return np.asarray(values)

    def best(self, values: Array) -> Array:
        """For each node, the first of its rows that has the best value."""
        signed = np.where(self.maximises[self.node], values, -values)
        first = self.first_row[:-1]
        top = np.maximum.reduceat(signed, first)
        rows = np.where(signed == top[self.node], np.arange(len(values)), len(values) - 1)
        return np.asarray(np.minimum.reduceat(rows, first))

    def used(self, policy: Policy) -> tuple[Array, Array, Array]:
        """The policy's matrix, as the arrays (node, column, weight)."""
        chosen = np.zeros(len(self.constant), bool)
        chosen[policy.row[policy.active]] = True
        terms = np.flatnonzero(chosen[self.row])
        rows = self.row[terms]
        weights = self.weight[terms]
        if self.row_factor is not None:
            weights *= self.row_factor[rows]
        return self.node[rows], self.column[terms], weights

    def of_nodes(self, nodes: Array) -> tuple["Equations", Array]:
        """The equations of these nodes, which still read all of x; and their rows' numbers here."""
        rows, first_row = _spans(self.first_row, nodes)
        terms, first_term = _spans(self.first_term, rows)
        factor = None if self.row_factor is None else self.row_factor[rows]
        numbers = self.column[terms], self.weight[terms], self.constant[rows], factor
        return Equations(self.maximises[nodes], first_row, first_term, *numbers), rows

    @cached_property
    def _by_column(self) -> tuple[Array, Array]:
        """The node of each term, in the order of the columns; and where each column begins."""
        order = np.argsort(self.column, kind="stable")
        return self.node[self.row[order]], np.searchsorted(self.column[order], np.arange(len(self) + 1))

    def readers(self, nodes: Array) -> Array:
        """The nodes with a row that reads one of these."""
        owners, first = self._by_column
        return np.unique(owners[_spans(first, nodes)[0]])

    def with_constants(self, constant: Array) -> "Equations":
        result = replace(self, constant=constant)
        result.__dict__.update(node=self.node, row=self.row)  # The cached indices still hold.
        return result

    def in_floats(self) -> "Equations":
        weight = _floats(self.weight)
        if self.row_factor is not None:
            weight *= _floats(self.row_factor)[self.row]
        return replace(self, weight=weight, constant=_floats(self.constant), row_factor=None)

    def with_margin(self, margin: Any, spared: list[int]) -> "Equations":
        """Each row but the spared ones, raised by the margin times the size of its parts."""
        factor = objects([1 + margin] * len(self.constant))
        factor[spared] = 1
        constant = self.constant.copy()
        raised = np.flatnonzero(constant)
        constant[raised] += margin * np.abs(constant[raised])
        constant[spared] = self.constant[spared]
        return replace(self, constant=constant, row_factor=factor)

    def fixing(self, nodes: Array, value: Any) -> "Equations":
        """Every row of the marked nodes replaced by the value."""
        rows = nodes[self.node]
        factor = np.where(rows, 0 * value, 1 if self.row_factor is None else self.row_factor)
        return replace(self, constant=np.where(rows, value, self.constant), row_factor=factor)


def _spans(first: Array, chosen: Array) -> tuple[Array, Array]:
    """The indices from `first[n]` up to `first[n + 1]`, for each chosen n; and where each span begins."""
    lengths = first[chosen + 1] - first[chosen]
    starts = np.concatenate([[0], np.cumsum(lengths)])
    return np.arange(starts[-1]) + np.repeat(first[chosen] - starts[:-1], lengths), starts


def _floats(numbers: Array) -> Array:
    """Many entries are one and the same object, and each object is converted once."""
    entries = numbers.tolist()
    identities = np.fromiter(map(id, entries), np.uint64, len(entries))
    _, first, which = np.unique(identities, return_index=True, return_inverse=True)
    return np.asarray(numbers[first].astype(float)[which])


class Builder:
    """Collects equations, node by node and row by row. Every node needs a row."""

    def __init__(self, zero: Any) -> None:
        self.zero = zero
        self.maximises: list[bool] = []
        self.first_row: list[int] = []
        self.first_term: list[int] = []
        self.column: list[int] = []
        self.weight: list[Any] = []
        self.constant: list[Any] = []

    def node(self, maximises: bool) -> None:
        self.maximises.append(maximises)
        self.first_row.append(len(self.constant))

    def row(self, constant: Any, columns: Iterable[int] = (), weights: Iterable[Any] = ()) -> None:
        self.first_term.append(len(self.column))
        self.constant.append(constant)
        self.column.extend(columns)
        self.weight.extend(weights)
        if self.first_term[-1] == len(self.column):  # `reduceat` cannot sum an empty row.
            self.column.append(len(self.maximises) - 1)
            self.weight.append(self.zero)

    def repeat(self, count: int) -> None:
        """Add the last `count` nodes again, with every column that many nodes further on."""
        row = self.first_row[-count]
        term = self.first_term[row]
        rows = len(self.constant) - row
        terms = len(self.column) - term
        self.maximises += self.maximises[-count:]
        self.first_row += [n + rows for n in self.first_row[-count:]]
        self.first_term += [n + terms for n in self.first_term[row:]]
        self.column += [u + count for u in self.column[term:]]
        self.weight += self.weight[term:]
        self.constant += self.constant[row:]

    def equations(self) -> Equations:
        return Equations(
            np.array(self.maximises, bool),
            np.array([*self.first_row, len(self.constant)]),
            np.array([*self.first_term, len(self.column)]),
            np.array(self.column),
            objects(self.weight),
            objects(self.constant),
        )


def objects(numbers: list[Any]) -> Array:
    return np.fromiter(numbers, object, len(numbers))
