"""Bellman equations for the excess on a finite range of counters."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ..algebra.floats import Array
from ..finite.equations import Builder, Equations, Policy
from ..model.arena import ONE, ZERO, Rational
from ..model.clock import tick
from .setting import Setting
from .tails import Tail

Origin = tuple[int, int | None, int]
"""What a row stands for: (state, move, level). The move is None where the row is no move."""

Place = tuple[int | None, Any]
"""Where a configuration's excess is read: a node and its factor, or None and the excess itself."""


class Strip:
    """One node for each live state at each of the `levels`. A subclass says what lies outside them.

    `side` is the side that the bound argues for, and `number` converts to the numbers in use.
    """

    def __init__(
        self,
        setting: Setting,
        side: str,
        tail: Tail,
        levels: Sequence[int],
        number: Callable[[Rational], Any],
    ) -> None:
        self.setting, self.side, self.tail, self.levels, self.number = setting, side, tail, levels, number
        self.width, self.zero, self.one = len(setting.live), number(ZERO), number(ONE)
        self.first_node = {level: n * self.width for n, level in enumerate(levels)}
        self.moves = {
            q: [[(number(p), k, r) for p, k, r in move] for move in own] for q, own in setting.moves.items()
        }
        self.drop = {q: [number(drop) for drop in drops] for q, drops in setting.drop.items()}
        self.ending = {q: number(ending) for q, ending in setting.ending.items()}
        self.certain: dict[int, int] = {}  # Below these levels the value is fixed at 1.
        self.usual = max([setting.settled, *setting.certain.values()])
        self.builder, self.origins = Builder(self.zero), list[Origin]()
        self.first_rows, self.active = list[int](), list[bool]()

    def outside(self, state: int, level: int) -> Place:
        raise NotImplementedError

    def place(self, state: int, level: int) -> Place:
        if (level := max(level, 0)) in self.first_node:
            return self.first_node[level] + self.setting.slot[state], self.one
        return self.outside(state, level) if level else (None, self.ending[state])

    def offset(self, state: int, level: int) -> Any:
        """A known part of the excess, which is added to what `place` says."""
        return self.zero

    def options(self, state: int, level: int) -> Sequence[int]:
        """The moves that get a row. A node without any has the excess of an ended run."""
        return [] if level < self.certain.get(state, 0) else self.setting.options(state, level)

    def first_move(self, state: int, level: int) -> int:
        return self.tail.strategy[self.setting.site(state, level)]

    def repeats(self, level: int) -> bool:
        """Whether the level has the usual moves."""
        return self.setting.cycle == 1 and level >= self.usual

    def shift(self, state: int, level: int) -> Rational:
        """The exact factor by which a node's number becomes the excess at this level."""
        return ONE

    def unscaled(self) -> Array:
        """Marks the nodes whose number is the excess itself, at every level that they stand for."""
        origins = (self.origins[row] for row in self.equations.first_row[:-1].tolist())
        return np.array(
            [
                level in self.first_node or self.shift(q, level + self.setting.cycle) == 1
                for q, _, level in origins
            ]
        )

    def add_node(self, maximises: bool, first: int, active: bool) -> None:
        """`first` is the place, among the node's rows, of the one that is tried first."""
        self.builder.node(maximises)
        self.first_rows.append(len(self.origins) + first)
        self.active.append(active)

    def add_row(
        self, origin: Origin, constant: Any, columns: Iterable[int] = (), weights: Iterable[Any] = ()
    ) -> None:
        self.origins.append(origin)
        self.builder.row(constant, columns, weights)

    def add_move(
        self, q: int, m: int, level: int, outcomes: Iterable[tuple[Any, int, int]], scale: Any
    ) -> None:
        """The mean excess after a move, times `scale`."""
        constant, columns, weights = self.drop[q][m], [], []
        for p, k, r in outcomes:
            node, factor = self.place(r, level + k)
            if node is None:
                constant += p * factor
            else:
                columns.append(node)
                weights.append(p if factor is scale else p * factor * scale)
        self.add_row((q, m, level), constant if scale is self.one else constant * scale, columns, weights)

    def add_levels(self) -> None:
        """Two levels in a row whose outcomes all stay inside have the same rows."""
        setting, width, first_node = self.setting, self.width, self.first_node
        repeatable = False
        for level, base in first_node.items():
            tick()
            ends = (-setting.fall, setting.rise)
            inner = self.repeats(level) and all(first_node.get(level + k) == base + k * width for k in ends)
            if inner and repeatable:
                origins = self.origins[self.builder.first_row[-width] :]
                self.builder.repeat(width)
                self.origins += [(q, m, level) for q, m, _ in origins]
                self.first_rows += [row + len(origins) for row in self.first_rows[-width:]]
                self.active += self.active[-width:]
            else:
                self._add_level(level)
            repeatable = inner

    def _add_level(self, level: int) -> None:
        for q in self.setting.live:
            if not (moves := self.options(q, level)):
                self.add_node(True, 0, True)
                self.add_row((q, None, level), self.ending[q])
                continue
            first, sure = self.first_move(q, level), self.setting.site(q, level) in self.tail.sure
            self.add_node(self.setting.owners[q] != "min", moves.index(first) if first in moves else 0, sure)
            for m in moves:
                self.add_move(q, m, level, self.moves[q][m], self.one)

    def finish(self) -> None:
        self.equations: Equations = self.builder.equations()
        self.policy = Policy(np.array(self.first_rows), np.array(self.active))
        self.refuge = self.policy.row.copy()  # Under these rows of Min's, no policy of Max's diverges.
        del self.builder, self.first_rows, self.active
