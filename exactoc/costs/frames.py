"""A model as an objective with costs reads it, and the numbering of its configurations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from math import lcm
from typing import NamedTuple

from flint import fmpq_poly

from ..check import Availability, Guard, Objective, Query, discounting
from ..model.arena import ONE, Arena, Outcomes, Rational, rational
from ..model.model import OTHER, Model
from ..model.moves import Move


class Action(NamedTuple):
    """A move. The weights of its outcomes are the probabilities times its discount factor."""

    outcomes: Outcomes
    cost: fmpq_poly
    duration: Rational
    guard: Guard
    discounted: bool


@dataclass(frozen=True)
class CostGame:
    """A model as one objective reads it. For `time` there are no zero moves, and every duration is 1."""

    objective: Objective
    owners: Sequence[str]
    actions: Sequence[Sequence[Action]]
    zero_actions: Sequence[Sequence[Action]]

    @staticmethod
    def of(model: Model, query: Query) -> "CostGame":
        arena = Arena.of(model)
        total = query.objective is Objective.TIME

        @cache  # Equal numbers become one object.
        def converted(numbers: tuple[Fraction, ...]) -> fmpq_poly:
            return fmpq_poly([rational(number) for number in numbers])

        def action(move: Move, outcomes: Outcomes) -> Action:
            factor, cost = discounting(move, query)
            if factor != 1:
                outcomes = [(p * rational(factor), k, r) for p, k, r in outcomes if factor]
            duration = ONE if total or move.duration == 1 else rational(move.duration)
            return Action(outcomes, converted(tuple(cost)), duration, move.guard, factor != 1)

        def table(
            moves: Sequence[Sequence[Move]], outcomes: Sequence[Sequence[Outcomes]]
        ) -> list[list[Action]]:
            return [list(map(action, own, theirs)) for own, theirs in zip(moves, outcomes, strict=True)]

        zero_actions = [[] for _ in model.states] if total else table(model.zero_moves, arena.zero_moves)
        return CostGame(query.objective, model.owners, table(model.moves, arena.moves), zero_actions)

    def __len__(self) -> int:
        return len(self.owners)

    def seen_by(self, side: str) -> "CostGame":
        """The game in which this side is Max, so that its bounds are lower bounds."""
        return self if side == "max" else self._negated

    @cached_property
    def _negated(self) -> "CostGame":
        return replace(self.priced(-1), owners=[OTHER[owner] for owner in self.owners])

    def priced(self, factor: int) -> "CostGame":
        def table(actions: Sequence[Sequence[Action]]) -> list[list[Action]]:
            return [[action._replace(cost=action.cost * factor) for action in own] for own in actions]

        return replace(self, actions=table(self.actions), zero_actions=table(self.zero_actions))

    def all_actions(self) -> Iterator[Action]:
        for own in (*self.actions, *self.zero_actions):
            yield from own

    @cached_property
    def availability(self) -> list[Availability]:
        return [Availability([action.guard for action in own]) for own in self.actions]

    def terms(self, levels: int) -> int:
        """About the number of summands in a table with so many levels."""
        return sum(
            (min(action.guard.last or levels, levels) - action.guard.first + 1) * (len(action.outcomes) + 2)
            for own in self.actions
            for action in own
        )

    @cached_property
    def largest_fall(self) -> int:
        return max([0] + [-k for own in self.actions for action in own for _, k, _ in action.outcomes])

    @cached_property
    def degree(self) -> int:
        """Of the costs."""
        return max(0, *(action.cost.degree() for action in self.all_actions()))

    @cached_property
    def settled(self) -> int:
        """From this counter on the guards only repeat themselves, with the period `cycle`."""
        return max(action.guard.settled for own in self.actions for action in own)

    @cached_property
    def cycle(self) -> int:
        return lcm(*(a.guard.every for own in self.actions for a in own if a.guard.last is None))


@dataclass(frozen=True)
class Frame:
    """A table of the counters below `height`, and a tail. The height is a multiple of the period.

    The configuration (q, i) is the node i·states + q. In the tail, one node stands for all counters of a
    phase.
    """

    game: CostGame
    height: int
    period: int = 1

    @cached_property
    def tail(self) -> range:
        return range(self.height * len(self.game), (self.height + self.period) * len(self.game))

    @cached_property
    def live(self) -> list[int]:
        """The nodes at which the run has not ended."""
        states = len(self.game)
        return [q for q in range(states) if self.game.zero_actions[q]] + list(range(states, self.tail.stop))

    @property
    def halfway(self) -> int:
        """A counter beyond the guards that is far from both ends of the table."""
        return (self.game.settled + self.height) // 2

    def node(self, state: int, counter: int) -> int:
        if counter >= self.height:
            counter = self.height + counter % self.period
        return max(counter, 0) * len(self.game.owners) + state

    def configuration(self, node: int) -> tuple[int, int]:
        """The state, and the least counter that the node stands for."""
        counter, state = divmod(node, len(self.game))
        return state, counter

    def offset(self, node: int) -> int:
        """The least j of a tail node."""
        return node // len(self.game) - self.height

    def owner(self, node: int) -> str:
        return self.game.owners[node % len(self.game)]

    def actions(self, node: int) -> Sequence[Action]:
        state, counter = self.configuration(node)
        return (self.game.actions if counter else self.game.zero_actions)[state]

    def available(self, node: int) -> list[int]:
        state, counter = self.configuration(node)
        return self.game.availability[state].at(counter) if counter else list(range(len(self.actions(node))))

    def seen_by(self, side: str) -> "Frame":
        return replace(self, game=self.game.seen_by(side))


Moves = dict[int, int]
"""For some nodes, the number of a move."""
