"""Exact values and optimal strategies of finite reachability games."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ..model.arena import ONE, ZERO, Arena, Rational, mean
from .attractors import Attractor, almost_sure_attractor, positive_attractor
from .components import components, graph_of
from .equations import Builder, Equations, Policy
from .improvement import propose, solve_exactly

PROPOSAL_SIZE = 24
"""Below this size, a component is solved exactly sooner than floats could help."""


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
            _solve_component(arena, part, values, strategy, floats)
    return Reach(values, strategy)


def _solve_component(
    arena: Arena, part: list[int], values: list[Rational], strategy: list[int], floats: bool
) -> None:
    """Max's attractor moves leave the component almost surely, so they are a proper start."""
    equations = _equations(arena, part, values)
    first = equations.first_row[:-1]
    policy = Policy(first + [strategy[q] for q in part], np.ones(len(part), bool))
    if floats and PROPOSAL_SIZE <= len(part) < len(equations.constant):
        proposal = propose(equations, policy)
        moves = dict(zip(part, (proposal.row - first).tolist(), strict=True))
        if len(way_out(arena, "max", moves).move) == len(part):
            policy = proposal
    x, policy = solve_exactly(equations, policy)
    for q, value, move in zip(part, x.tolist(), (policy.row - first).tolist(), strict=True):
        values[q], strategy[q] = value, move


def _equations(arena: Arena, part: list[int], values: Sequence[Rational]) -> Equations:
    builder, node = Builder(ZERO), {q: u for u, q in enumerate(part)}
    for q in part:
        builder.node(arena.owners[q] == "max")
        for move in arena.moves[q]:
            inside = [(node[r], p) for p, _, r in move if r in node]
            known = ZERO if len(inside) == len(move) else mean([o for o in move if o[2] not in node], values)
            builder.row(known, [u for u, _ in inside], [p for _, p in inside])
    return builder.equations()


def way_out(arena: Arena, side: str, strategy: dict[int, int]) -> Attractor:
    """Where the side's moves lead out of these states, whatever its opponent does."""
    choices = {
        q: [arena.targets[q][m]] if arena.owners[q] == side else arena.targets[q] for q, m in strategy.items()
    }
    exits = {r for moves in choices.values() for ends in moves for r in ends if r not in choices}
    return positive_attractor(choices, lambda q: False, sorted(exits))


def ranks(arena: Arena, goal: Collection[int], strategy: Sequence[int]) -> dict[int, int]:
    """The distances to the goal under Max's strategy: they show that no loop holds a value up."""
    choices = dict(enumerate(arena.fixing("max", strategy).targets))
    return positive_attractor(choices, lambda q: False, goal).rank
