"""The moves as convolution kernels. The excess of `problem` solves

    e(q, i) = the best, over the moves of q, of  step_reward + (what the falls that end the run pay)
                                                 + the sum of p(k, r)·e(r, max(0, i + k)).

Level 0 has rows only for zero moves. A configuration without any row *rests*: its e is 0. That is so where
the run has ended, where it can gain nothing, and where its time is infinite. None of those bears a margin.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...algebra.floats import Array
from ...check import ALWAYS, Guard
from ...model.arena import Rational
from ..objectives.time_game import CostProblem
from ..problem import CurveProblem
from .futile import futile_moves

AT_ZERO = Guard(0, 0)
NOWHERE = Guard(1, 0)
NO_ROW = -1
"""A policy's entry for a configuration that rests."""


class Unsuited(Exception):
    """This route has no curve for the problem. The general one may have."""


class Kernel(NamedTuple):
    """The outcomes of a move that lead to one state. `chances` has the probabilities as floats."""

    changes: list[int]
    probabilities: list[Rational]
    chances: Array


class Row(NamedTuple):
    """A move, as the row that it gives each level of `guard`. `kernels` has one for each target."""

    move: int
    guard: Guard
    reward: Rational
    kernels: dict[int, Kernel]


class Kernels:
    """`states` are those that do not rest at every level. `rows[n]` has the moves of `states[n]`."""

    def __init__(self, problem: CurveProblem) -> None:
        self.problem = problem
        self.endless = problem.endless if isinstance(problem, CostProblem) else {}
        """For some states, the level from which the time is infinite."""
        self.settled = max([problem.sites.settled, *self.endless.values()])
        self.futile = futile_moves(problem) if problem.is_probability else set()
        """The pairs (state, move) that gain nothing. They have no rows. Min rests where she has one."""

        rows = {q: [self._row(q, m) for m in range(len(own))] for q, own in problem.moves.items()}
        self.states = [q for q, own in rows.items() if any(row.guard != NOWHERE for row in own)]
        self.slot = {q: n for n, q in enumerate(self.states)}
        self.rows = [rows[q] for q in self.states]
        inner = [
            own for rows in self.rows for row in rows for r, own in row.kernels.items() if r in self.slot
        ]
        self.pairs = len(inner)
        self.rise = max([0, *(max(kernel.changes) for kernel in inner)])
        """The largest rise into one of the `states`."""

    def _guard(self, q: int, m: int) -> Guard:
        own = self.problem.arena.guards[q]
        return own[m] if m < len(own) else AT_ZERO

    def _resting_guards(self, q: int) -> list[Guard]:
        if self.problem.owners[q] != "min":
            return []
        return [self._guard(q, m) for m in range(len(self.problem.moves[q])) if (q, m) in self.futile]

    def _row(self, q: int, m: int) -> Row:
        """There is none where the move may lead to an infinite time: Min avoids that wherever she can."""
        move = self.problem.moves[q][m]
        guard = self._guard(q, m)
        if (q, m) in self.futile or (guard != AT_ZERO and ALWAYS in self._resting_guards(q)):
            guard = NOWHERE
        escapes = [self.endless[r] - k for _, k, r in [(1, 0, q), *move] if r in self.endless]
        if escapes:
            last = min(*escapes, guard.last + 1 if guard.last else escapes[0]) - 1
            guard = guard._replace(last=last) if last >= guard.first else NOWHERE

        by_target: dict[int, list[tuple[Rational, int]]] = {}
        for p, k, r in move if guard != NOWHERE else ():
            by_target.setdefault(r, []).append((p, max(k, 0) if guard == AT_ZERO else k))
        kernels = {r: _kernel(own) for r, own in by_target.items()}
        return Row(m, guard, self.problem.step_reward[q][m], kernels)

    def available(self, height: int) -> list[Array]:
        """For each state, move and level below the height, whether it has a row."""
        masks = [np.zeros((len(own), height), bool) for own in self.rows]
        for q, mask, own in zip(self.states, masks, self.rows, strict=True):
            for row in own:
                mask[row.move, _levels(row.guard)] = True
            for guard in self._resting_guards(q):
                mask[:, _levels(guard)] = False
        return masks

    def far_sites(self) -> list[int]:
        """The sites that do not rest far from 0."""
        sites = self.problem.sites
        return [
            sites.site(q, level)
            for level in range(self.settled, self.settled + sites.cycle)
            for q, own in zip(self.states, self.rows, strict=True)
            if any(row.guard.allows(level) for row in own)
            and not any(guard.allows(level) for guard in self._resting_guards(q))
        ]


def _levels(guard: Guard) -> slice:
    return slice(guard.first, None if guard.last is None else guard.last + 1, guard.every)


def _kernel(outcomes: Sequence[tuple[Rational, int]]) -> Kernel:
    probabilities = [p for p, _ in outcomes]
    return Kernel([k for _, k in outcomes], probabilities, np.array([float(p) for p in probabilities]))
