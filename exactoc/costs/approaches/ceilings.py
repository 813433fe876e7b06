"""Averages that a side approaches with ever longer trips: up to a height H, down to counter 0, and again.

Such a strategy falls short by about 1/H, so no table is tall enough. Under a far ceiling it is the best one,
and `tall` finds it. A side's bound stays valid when its own moves are restricted.
"""

from dataclasses import replace

from ...model.arena import drift
from ..frames import Action, CostGame, Frame
from ..games import solve
from ..tails import tail_row


def with_ceiling(game: CostGame, side: str, ceiling: int) -> CostGame:
    """Above the ceiling the side has only the moves that bring the counter down fastest."""
    frame = Frame(game, game.cycle * game.settled, game.cycle)
    rows = {
        node: [
            tail_row(frame, node, move)._replace(cost=drift(frame.actions(node)[move].outcomes))
            for move in frame.available(node)
        ]
        for node in frame.tail
    }
    falling = {(node % len(game), rows[node][n].move) for node, n in solve(rows).choice.items()}

    def capped(state: int, move: int, action: Action) -> Action:
        if game.owners[state] != side or (state, move) in falling or action.guard.last is not None:
            return action
        return action._replace(guard=action.guard._replace(last=ceiling))

    actions = [[capped(q, m, action) for m, action in enumerate(own)] for q, own in enumerate(game.actions)]
    return replace(game, actions=actions)
