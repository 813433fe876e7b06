"""A lower bound on termination at all high counters, from one on a seam: Theorem G7 of proofs/guards.md.

Above the guards a *site* is a state with a phase. The bound is the greatest ν that is at most the seam's
number c at each site, and has the witness of a limit value:

    ν(s) = min(c(s), the best over the moves of s of E ν),  and ν = 0 where the counter does not come down.

That is the limit value of the game in which Min may stop before each move, and then pays c.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..check import Objective
from ..model.arena import ONE, ZERO, Arena, Outcomes, Rational
from .games import limit_game
from .sites import Sites


class FarLimit(NamedTuple):
    """Each field is by state and phase. The phase of `height` is 0, and moves have their states' numbers."""

    height: int
    values: list[list[Rational]]
    moves: list[list[int]]
    potential: list[list[Rational]]
    ranks: list[list[int]]


def far_limit(sites: Sites, height: int, seam: Sequence[Sequence[Rational]], floats: bool) -> FarLimit:
    """`seam` has c by state and phase, for a multiple of the guards' period. They settle by `height`."""
    arena = sites.arena
    period = len(seam[0])
    down = 2 * len(arena) * period
    up = down + 1

    def pause(q: int, phase: int) -> int:
        """The node at which Min may stop. The site's own moves are at the next."""
        return 2 * (q * period + phase % period)

    owners: list[str] = []
    moves: list[list[Outcomes]] = []
    for q, numbers in enumerate(seam):
        for phase, c in enumerate(numbers):
            stop = [(p, 0, r) for p, r in ((c, down), (1 - c, up)) if p]
            own = [arena.moves[q][m] for m in sites.available(q, height + phase)]
            owners += ["min", arena.owners[q]]
            moves.append([stop, [(ONE, 0, pause(q, phase) + 1)]])
            moves.append([[(p, k, pause(r, phase + k)) for p, k, r in move] for move in own])
    game = Arena([*owners, "random", "random"], [*moves, [[(ONE, -1, down)]], [[(ONE, 1, up)]]])
    limit = limit_game(game, Objective.LIMINF_NEG, floats=floats)

    # A pause and the move after it make one step, which meets the conditions since both do.
    nodes = [[pause(q, phase) for phase in range(period)] for q in range(len(arena))]
    return FarLimit(
        height,
        values=[[limit.values[u] for u in own] for own in nodes],
        moves=[
            [sites.available(q, height + phase)[limit.strategy[u + 1]] for phase, u in enumerate(own)]
            for q, own in enumerate(nodes)
        ],
        potential=[[limit.lower.potential.get(u, ZERO) for u in own] for own in nodes],
        ranks=[[limit.lower.ranks.get(u, 0) for u in own] for own in nodes],
    )
