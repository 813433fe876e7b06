"""Where a run can come: the configurations below a height, and above it the phases.

A **phase** is a state with the counter's remainder by a period. It is taken to occur at every such counter
from the height on, so the answer may be too large. It shrinks as the height grows.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, product
from math import lcm
from operator import itemgetter

from ...check import InputError
from ...finite.components import bottom_components
from ...model.clock import tick
from ...model.errors import quoted
from ...model.model import Model
from ...model.moves import Move
from ..series import Chain, Step, weighted

Configuration = tuple[int, int]
"""A state and a counter; or, as a phase, a state and a remainder."""

MOST_CONFIGURATIONS = 300_000
"""In a table, beyond one for each state. Each takes a few kilobytes while it is solved."""


class Walk:
    """A model without choices, as a walk on its configurations.

    From the counter `settled` on its moves repeat with `period`.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        guards = {move.guard for own in model.moves for move in own}
        self.settled = max(guard.settled for guard in guards)
        self.period = lcm(*(guard.every for guard in guards if guard.last is None))
        self.most = MOST_CONFIGURATIONS + len(model.states)
        self._steps: dict[tuple[int, str, bool], Step] = {}

    def move(self, state: int, counter: int) -> Move | None:
        """None where the run has ended."""
        if not counter:
            return next(iter(self.model.zero_moves[state]), None)
        return next(move for move in self.model.moves[state] if move.guard.allows(counter))

    def step(self, state: int, counter: int) -> Step:
        move = self.move(state, counter)
        if move is None:
            return ()
        key = state, move.name, counter == 0
        if key not in self._steps:
            self._steps[key] = weighted(move.outcomes)
        return self._steps[key]

    def successors(self, state: int, counter: int) -> list[Configuration]:
        tick()
        return [(r, counter + k if counter + k > 0 else 0) for _, k, r in self.step(state, counter)]

    def lowered(self, state: int, counter: int) -> Configuration:
        """Beyond the guards, the lowest configuration that has the same moves from there on."""
        return state, min(counter, self.settled + (counter - self.settled) % self.period)

    def refuse_end(self, state: int, counter: int) -> None:
        if not self.step(state, counter):
            raise InputError(
                f"stationary: a run can reach counter 0 in state {quoted(self.model.states[state])}, "
                "which has no zero rule, so it ends; say what happens at 0 (for blocks, with --zero-local)"
            )

    def refuse_size(self, size: int) -> None:
        if size > self.most:
            raise InputError(
                f"stationary: more than {MOST_CONFIGURATIONS:,} configurations would have to be listed, "
                "below the model's last guard or within its longest jump"
            )

    def reachable(self, start: Configuration, height: int) -> dict[Configuration, Configuration | None]:
        """What is really reached by ways below the height, each with its predecessor. No run may end."""
        found: dict[Configuration, Configuration | None] = {start: None}
        waiting = deque([start])
        while waiting:
            here = waiting.popleft()
            self.refuse_end(*here)
            if here[1] < height:
                for there in self.successors(*here):
                    if there not in found:
                        found[there] = here
                        waiting.append(there)
            self.refuse_size(len(found))
        return found


def low_graph(walk: Walk, start: Configuration, most: int) -> dict[Configuration, list[Configuration]] | None:
    """The moves among the configurations up to just beyond the guards, unless there are more than `most`.

    A higher configuration counts as the one with the same moves.
    """
    first = walk.lowered(*start)
    graph: dict[Configuration, list[Configuration]] = {first: []}
    waiting = [first]
    while waiting and len(graph) <= most:
        here = waiting.pop()
        graph[here] = [walk.lowered(*there) for there in walk.successors(*here)]
        fresh = dict.fromkeys(there for there in graph[here] if there not in graph)
        graph |= {there: [] for there in fresh}
        waiting += fresh
    return None if waiting else graph


def likely_homes(walk: Walk, start: Configuration) -> list[int]:
    """For each class in which the run seems to end up, a state in which it has counter 0."""
    graph = low_graph(walk, start, walk.most) or {}
    places = list(graph)
    number = {place: n for n, place in enumerate(places)}
    parts = bottom_components({number[here]: [number[there] for there in own] for here, own in graph.items()})
    lowest = (min((places[n] for n in part), key=itemgetter(1)) for part in parts)
    return [state for state, counter in lowest if counter == 0]


@dataclass(frozen=True)
class Region:
    """A set of configurations that no move leaves: `table` below `height`, and `phases` from there on.

    `chain` has the moves of the phases, by their places in the list. No move of the table leads above `top`.
    """

    height: int
    period: int
    table: set[Configuration]
    phases: list[Configuration]
    chain: Chain
    top: int


def explore(walk: Walk, start: Configuration, height: int, period: int) -> Region:
    """The least region that holds the start. If it has phases, the height must be at least `walk.settled`."""
    table: set[Configuration] = set()
    phases: dict[Configuration, int] = {}
    top = start[1]
    waiting = [start]

    def lowest(residue: int) -> int:
        return height + (residue - height) % period

    def from_phase(q: int, residue: int) -> Iterator[Configuration]:
        tick()
        for k, outcomes in groupby(walk.step(q, lowest(residue)), key=itemgetter(1)):
            first = lowest(residue) + k
            counters = [lowest(first), *range(first if first > 0 else first % period, height, period)]
            yield from product([r for _, _, r in outcomes], [*counters, 0] if first < 0 else counters)

    while waiting:
        q, i = here = waiting.pop()
        if i < height and here not in table:
            table.add(here)
            walk.refuse_size(len(table))
            after = walk.successors(q, i)
            top = max([top, *(j for _, j in after)])
            waiting += set(after) - table
        elif i >= height and (q, i % period) not in phases:
            phases[q, i % period] = len(phases)
            walk.refuse_size(len(phases))
            waiting += set(from_phase(q, i % period)) - table

    listed = sorted(phases)
    place = {phase: n for n, phase in enumerate(listed)}
    steps = [
        [(w, k, place[r, (residue + k) % period]) for w, k, r in walk.step(q, lowest(residue))]
        for q, residue in listed
    ]
    return Region(height, period, table, listed, Chain(steps), top)
