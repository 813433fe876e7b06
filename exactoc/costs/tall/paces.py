"""Paces in pieces, for the moves that take no time or cost nothing. See `costs.paces`.

    z ≥ 0,        z ≥ η + E [the change of the counter + z]    at each such move

The least z is the value of a game in which the moves may go on, or stop for nothing.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

from ...curves.pieces.fitting import fitted
from ...curves.pieces.improvement import Solution, solve
from ...curves.pieces.intervals import Steps
from ...model.arena import ONE, ZERO, Rational
from ..games import Row
from ..paces import FALL_DIGITS
from ..sides import Step, rows, steps_of
from ..witnesses import NodeCurve, Shape
from .columns import curve_of
from .estimates import Estimate
from .ladders import DENSITY, CostLadder, Scale, ladder, least_gain
from .levels import TallFrame

SPARE_DIGITS = 12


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
    solution, stuck = _longest_stays(frame, lambda node: _instant(frame, node))
    if stuck is None:
        return None
    site, level = frame.place(stuck)
    return stuck, solution.strategy[site].at(level) % (len(frame.actions(stuck)) + 1)


def _instant(frame: TallFrame, node: int) -> list[int]:
    return [move for move in frame.available(node) if not frame.actions(node)[move].duration]


def _pace(frame: TallFrame, moves: Callable[[int], Iterable[int]]) -> NodeCurve | None:
    if not any(map(moves, frame.live)):
        return NodeCurve({})
    solution, stuck = _longest_stays(frame, moves)
    if stuck is not None:
        return None
    with solution.game.scale.precision():
        return curve_of(solution.game, fitted(solution), Shape(), ZERO).times(-1)


def _longest_stays(
    frame: TallFrame, moves: Callable[[int], Iterable[int]]
) -> tuple[Solution[CostLadder], int | None]:
    """The game of -z, and a node at which z is infinite, if there is one."""
    unpriced = replace(frame.game.priced(0), owners=["min"] * len(frame.game))
    frame = replace(frame, game=unpriced)
    steps = steps_of(frame, moves)
    for digits in FALL_DIGITS:
        fall = ONE / 10**digits
        scale = Scale.of(frame, fall, SPARE_DIGITS + digits)
        going_on = rows(steps, Shape(), lambda step: -_drift(step))
        game = {
            node: [
                Row(ZERO, ONE, (), move=len(frame.actions(node))),
                *(row._replace(cost=row.cost - fall, duration=ONE) for row in own),
            ]
            for node, own in going_on.items()
        }
        with scale.precision():
            stopping = ladder(frame, game, scale)
            # No move has this number, so each site begins with its first option, and stops.
            solution = solve(stopping, [Steps((1,), (-1,))] * stopping.sites, DENSITY)
            gain, node = least_gain(solution) or (ZERO, 0)
        if gain > -fall / 4:
            return solution, None
    return solution, node


def _drift(step: Step) -> Rational:
    return sum([p * max(k, -step.counter) for p, k, _ in step.action.outcomes], ZERO)
