"""The exact expected cost of reaching a goal in a finite game. A run that misses it costs infinity."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ..model.arena import ZERO, Arena, Rational
from .attractors import almost_sure_attractor
from .components import components, graph_of
from .equations import Builder, Policy
from .improvement import eliminating, improve, propose
from .reach import PROPOSAL_SIZE, way_out


class ReachTime(NamedTuple):
    """`values` has the finite ones. `ranks` lead to the goal under Min's moves."""

    values: dict[int, Rational]
    strategy: list[int]
    ranks: dict[int, int]


def reach_time(
    arena: Arena, costs: Sequence[Sequence[Rational]], goal: Collection[int], floats: bool
) -> ReachTime:
    """Min's strategy is improved from one that reaches the goal, so that no free loop can tempt her."""
    sure, trap = almost_sure_attractor(
        dict(enumerate(arena.targets)), lambda q: arena.owners[q] == "min", goal
    )
    strategy = [sure.move.get(q, trap.move.get(q, 0)) for q in range(len(arena))]
    values = dict.fromkeys(goal, ZERO)
    safe = {
        q: [m for m, ends in enumerate(arena.targets[q]) if all(r in sure.rank for r in ends)]
        for q in sure.move
    }
    for part in components(graph_of({q: [arena.targets[q][m] for m in own] for q, own in safe.items()})):
        # The equations are those of the negated cost, which Min maximises.
        builder, node = Builder(ZERO), {q: u for u, q in enumerate(part)}
        for q in part:
            builder.node(arena.owners[q] == "min")
            for m in safe[q]:
                known = sum([p * values[r] for p, _, r in arena.moves[q][m] if r not in node], costs[q][m])
                inside = [(node[r], p) for p, _, r in arena.moves[q][m] if r in node]
                builder.row(-known, [u for u, _ in inside], [p for _, p in inside])
        equations = builder.equations()
        first = equations.first_row[:-1]
        policy = Policy(first + [safe[q].index(strategy[q]) for q in part], np.ones(len(part), bool))
        if floats and PROPOSAL_SIZE <= len(part) < len(equations.constant):
            proposal = propose(equations, policy)
            moves = {q: safe[q][n] for q, n in zip(part, (proposal.row - first).tolist(), strict=True)}
            policy = proposal if len(way_out(arena, "min", moves).move) == len(part) else policy
        x, policy = improve(equations, None, policy, eliminating(equations))
        for q, value, n in zip(part, x.tolist(), (policy.row - first).tolist(), strict=True):
            values[q], strategy[q] = -value, safe[q][n]
    return ReachTime(values, strategy, way_out(arena, "min", {q: strategy[q] for q in safe}).rank)
