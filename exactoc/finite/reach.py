"""Exact values and optimal strategies of finite reachability games."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..model.arena import ONE, ZERO, Arena, Rational, mean
from .attractors import almost_sure_attractor, positive_attractor
from .components import components, graph_of
from .parts import solve_part


class Reach(NamedTuple):
    """The value of each state, and moves that are optimal for both sides from every state."""

    values: list[Rational]
    strategy: list[int]


def reach(arena: Arena, goal: Collection[int], *, floats: bool = True) -> Reach:
    """Graph analysis finds the values 0 and 1; the rest is solved one component after another."""
    owners, choices = arena.owners, dict(enumerate(arena.targets))
    possible = positive_attractor(choices, lambda q: owners[q] == "max", goal)
    hopeful = {q: choices[q] for q in possible.move}
    sure, _ = almost_sure_attractor(hopeful, lambda q: owners[q] == "max", goal)
    values = [ONE if q in sure.rank else ZERO for q in choices]
    strategy = [sure.move.get(q, possible.move.get(q, 0)) for q in choices]
    for q, moves in choices.items():
        if q not in possible.rank:
            strategy[q] = next(m for m, ends in enumerate(moves) if not any(r in possible.rank for r in ends))

    open_states = {q: moves for q, moves in choices.items() if q in possible.rank and q not in sure.rank}
    graph = graph_of(open_states)
    for part in components(graph):
        if len(part) == 1 and (q := part[0]) not in graph[part[0]]:
            means = [mean(move, values) for move in arena.moves[q]]
            values[q] = max(means) if owners[q] == "max" else min(means)
            strategy[q] = means.index(values[q])
        else:
            options = {q: range(len(choices[q])) for q in part}
            for q, value, m in solve_part(arena, "max", options, strategy, values, None, floats):
                values[q], strategy[q] = value, m
    return Reach(values, strategy)


def ranks(arena: Arena, goal: Collection[int], strategy: Sequence[int]) -> dict[int, int]:
    """The distances to the goal under Max's strategy: they show that no loop holds a value up."""
    choices = dict(enumerate(arena.fixing("max", strategy).targets))
    return positive_attractor(choices, lambda q: False, goal).rank
