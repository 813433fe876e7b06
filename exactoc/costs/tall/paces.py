"""Paces in pieces, for the moves that take no time or cost nothing. See `costs.paces`.

    z ≥ 0,        z ≥ η + E [the change of the counter + z]    at each such move

The least z is the value of a game in which the moves may go on, or stop for nothing.
"""

from collections.abc import Callable, Iterable

from ...model.arena import ONE, ZERO, Rational
from ..paces import FALL_DIGITS
from ..sides import Step, rows, steps_of
from ..witnesses import NodeCurve, Shape
from .estimates import Estimate
from .ladders import CostLadder
from .levels import TallFrame
from .stopping import Stopped, stopped


def pace_of_time(frame: TallFrame) -> NodeCurve | None:
    """A pace for the moves that take no time, unless they can hold time still."""
    return _pace(frame, lambda node: _instant(frame, node))


def pace_of_free_moves(game: CostLadder, estimate: Estimate) -> NodeCurve | None:
    """For the moves that a lemma from above allows, in the game of its side."""
    frame = game.frame.cut_at(level for own in estimate.strategy for level in own.starts)

    def free(node: int) -> list[int]:
        allowed = [estimate.move(node)] if frame.owner(node) == "max" else frame.available(node)
        counter = frame.configuration(node)[1]
        costs = {move: frame.actions(node)[move].cost(counter) for move in allowed}
        return [] if game.is_void(*frame.place(node)) else [move for move in allowed if not costs[move]]

    return _pace(frame, free)


def standstill(frame: TallFrame) -> tuple[int, int] | None:
    """The node and the number of a move of a loop that has no pace, if there is one."""
    if not any(_instant(frame, node) for node in frame.live):
        return None
    stays = _longest_stays(frame, lambda node: _instant(frame, node))
    if (stuck := stays.losing) is None:
        return None
    site, level = frame.place(stuck)
    return stuck, stays.solution.strategy[site].at(level) % (len(frame.actions(stuck)) + 1)


def _instant(frame: TallFrame, node: int) -> list[int]:
    return [move for move in frame.available(node) if not frame.actions(node)[move].duration]


def _pace(frame: TallFrame, moves: Callable[[int], Iterable[int]]) -> NodeCurve | None:
    if not any(map(moves, frame.live)):
        return NodeCurve({})
    negated = _longest_stays(frame, moves).curve(Shape())
    return negated and negated.times(-1)


def _longest_stays(frame: TallFrame, moves: Callable[[int], Iterable[int]]) -> Stopped:
    """The game of -z."""
    going_on = rows(steps_of(frame, moves), Shape(), lambda step: -_drift(step))
    for digits in FALL_DIGITS:
        stays = stopped(frame, going_on, ONE / 10**digits)
        if stays.losing is None:
            break
    return stays


def _drift(step: Step) -> Rational:
    return sum([p * max(k, -step.counter) for p, k, _ in step.action.outcomes], ZERO)
