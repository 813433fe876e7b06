"""An average that is infinite everywhere, since the run climbs past the far guard and its costs grow.

The share is 1, and the rise is that of `average.floors`, with pieces below the tail. Where a drift opposes
the climb, the rise would be exponential in the guard, and none is found.
"""

from math import inf

from ...model.arena import ONE
from ..average.floors import floor, rise
from ..sides import steps_of
from ..tails import TailChain
from ..witnesses import CostWitness, NodeCurve, Shape
from .columns import named_moves
from .estimates import Estimate
from .paces import pace_of_time
from .stopping import stopped

MARGIN = ONE / 1000
"""Of the rise, as a share of the shortest duration. Its tail has a whole duration to spare."""


def boundless_witness(estimate: Estimate, side: str) -> CostWitness | None:
    sign = 1 if side == "max" else -1
    frame = estimate.frame.seen_by(side).cut_at(level for own in estimate.strategy for level in own.starts)
    classes = TailChain(frame, estimate.tail_moves, int(estimate.solution.game.scale.greatest)).classes
    goal = [node for part in classes if part.boundless > 0 for node in part.members]
    if not goal:
        return None

    moves = {node: estimate.move(node) for node in frame.live}
    steps = steps_of(frame, lambda u: [moves[u]] if frame.owner(u) == "max" else frame.available(u))
    margin = MARGIN * min(action.duration for action in frame.game.all_actions() if action.duration)
    share = NodeCurve(dict.fromkeys(frame.tail, ONE))
    everywhere = NodeCurve(dict.fromkeys(steps, ONE))
    rising = rise(
        frame, steps, everywhere, goal, Shape(), lambda game, shape: stopped(frame, game, margin).curve(shape)
    )
    below = rising and floor(frame, steps, NodeCurve({}), NodeCurve({}), everywhere)
    pace = pace_of_time(estimate.frame)
    if not (rising and below and pace):
        return None
    gain = NodeCurve(dict.fromkeys(frame.tail, sign * inf))
    curves = {"gain": gain, "floor": below.times(sign), "share": share, "rise": rising, "pace": pace}
    return CostWitness(side, estimate.frame, moves, curves, named_moves(frame, estimate.strategy))
