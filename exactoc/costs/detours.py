"""Other tails to start from, where strategy improvement has stalled."""

from collections.abc import Iterator

from ..check import Objective
from ..model.arena import ONE, ZERO, drift
from .approaches.wells import wells
from .fitting import Fit, fits, fitted, moves_at
from .frames import Frame, Moves
from .games import Row, solve
from .tails import tail_row
from .witnesses import Precision


def other_fits(fit: Fit) -> Iterator[list[Fit]]:
    """Each tail is also tried as it is, since improvement may lead back to where it stalled."""
    frame = fit.frame
    tried = [fit.moves]
    # The moves in the middle of the table are the best for holding the counter between its ends.
    for tail in (_staying_high(frame, fit.precision), fit.top, moves_at(fit, frame.halfway)):
        if (moves := fit.moves | tail) not in tried:
            tried.append(moves)
            improved = fits(frame, fit.precision, moves)
            yield [own for own in improved if own.moves != fit.moves]
            if all(own.moves | tail != own.moves for own in improved):
                yield [fitted(frame, fit.precision, moves)]
    if frame.game.objective is Objective.AVERAGE and frame.game.degree:
        for side in ("max", "min"):
            for longer, moves in wells(fit, side) if side in frame.game.owners else ():
                yield [fitted(longer, fit.precision, moves)]


def _staying_high(frame: Frame, precision: Precision) -> Moves:
    """The tail's best moves if the counter stayed very high.

    Improvement alone may miss them: it counts what coming down would cost, which a run that rises or
    walks for free never pays.
    """

    def row(node: int, move: int) -> Row:
        action = frame.actions(node)[move]
        duration = action.duration or ONE  # A loop without duration falls, so its gain is of no account.
        # Of equal moves, those that fall and then those that spread bring the counter down.
        spread = sum([p * k * k for p, k, _ in action.outcomes], ZERO)
        cost = action.cost(precision.huge) + precision.unit * (
            drift(action.outcomes) - precision.unit * spread
        )
        return tail_row(frame, node, move)._replace(cost=cost, duration=duration)

    game = {node: [row(node, move) for move in frame.available(node)] for node in frame.tail}
    choice = solve(game, {node for node in game if frame.owner(node) == "max"}).choice
    return {node: game[node][choice[node]].move for node in game}
