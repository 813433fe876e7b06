"""The Bellman equations of a finite game, in any kind of number.

    x[u] = max(floor[u], the best row of u),        row = constant + sum of weight * x[column]

The best row is the greatest at a maximising node, and the least elsewhere. Weights are not negative,
but need not be probabilities.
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
    maximises: Array
    first_row: Array
    first_term: Array
    column: Array
    weight: Array
    constant: Array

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

    def apply(self, x: Array) -> Array:
        """Each row, without its constant."""
        return np.asarray(np.add.reduceat(self.weight * x[self.column], self.first_term[:-1]))

    def best(self, values: Array) -> Array:
        """For each node, the first of its rows that has the best value."""
        signed, first = np.where(self.maximises[self.node], values, -values), self.first_row[:-1]
        top = np.maximum.reduceat(signed, first)
        rows = np.where(signed == top[self.node], np.arange(len(values)), len(values) - 1)
        return np.asarray(np.minimum.reduceat(rows, first))

    def used(self, policy: Policy) -> tuple[Array, Array, Array]:
        """The policy's matrix, as the arrays (node, column, weight)."""
        chosen = np.zeros(len(self.constant), bool)
        chosen[policy.row[policy.active]] = True
        terms = np.flatnonzero(chosen[self.row])
        return self.node[self.row[terms]], self.column[terms], self.weight[terms]

    def in_floats(self) -> "Equations":
        return replace(self, weight=_floats(self.weight), constant=_floats(self.constant))

    def with_margins(self, margins: Array) -> "Equations":
        """Each row raised by its margin times the size of its parts."""
        weight = self.weight * (1 + margins)[self.row]
        return replace(self, weight=weight, constant=self.constant + margins * np.abs(self.constant))


def _floats(numbers: Array) -> Array:
    """Many entries are one and the same object, and each object is converted once."""
    entries = numbers.tolist()
    known = {key: float(x) for key, x in dict(zip(map(id, entries), entries, strict=True)).items()}
    return np.fromiter(map(known.__getitem__, map(id, entries)), float, len(entries))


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
