"""A periodic strategy for an average that is infinite because climbing is cheap and coming down pays.

A strategy cannot toss coins here, so for a mixture it takes the way down in a few phases of a long period.
That makes a well in each period, and the run leaves it upwards more often than downwards.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from ...finite.components import bottom_components
from ...model.arena import Rational, drift
from ..fitting import Fit
from ..frames import Frame, Moves
from ..games import solve
from ..tails import tail_row
from .mixtures import mixtures

WAYS_DOWN = (1, 2, 4, 8, 16, 32)
WAYS_UP = (1, 2, 3, 4, 6, 8, 12, 16, 24)
"""So many of the fit's periods are tried for each way. The drift falls geometrically as a well gets wider."""


class _Mean(NamedTuple):
    """For each move, in the long run."""

    drift: Rational
    cost: Rational


def wells(fit: Fit, side: str) -> Iterator[tuple[Frame, Moves]]:
    """A longer period and moves for it, for each end component in which they earn without bound."""
    for up, down, gain in mixtures(fit, side):
        if gain <= fit.precision.vast:
            continue
        way_up = up.moves if down.drift else down.moves  # A way of drift 0 needs no help.
        for downs in WAYS_DOWN:
            for ups in WAYS_UP:
                longer, moves = _pattern(fit, [down.moves] * downs + [way_up] * ups)
                means = _means(longer.seen_by(side), moves, fit, up.moves)
                if lasting := [own for own in means if own.drift >= 0]:
                    break
            if any(own.cost > fit.precision.vast for own in lasting):
                yield longer, moves
                break


def _pattern(fit: Fit, ways: list[Moves]) -> tuple[Frame, Moves]:
    """Each way in turn, for one period of the fit. Beyond the guards the table has the same moves."""
    frame = fit.frame
    period = frame.period * len(ways)
    longer = Frame(frame.game, period * (frame.height // period + 2), period)
    moves = {}
    for node in longer.live:
        state, counter = longer.configuration(node)
        moves[node] = fit.moves[frame.node(state, counter)]
        if counter >= max(1, frame.game.settled):
            way = ways[counter // frame.period % len(ways)]
            moves[node] = way.get(frame.node(state, frame.height + counter), moves[node])
    return longer, moves


def _means(frame: Frame, moves: Moves, fit: Fit, loop: Collection[int]) -> list[_Mean]:
    """Those of the classes of the tail that lie in the loop."""
    inside = [node for node in frame.tail if fit.frame.node(*frame.configuration(node)) in loop]
    rows = {node: tail_row(frame, node, moves[node]) for node in inside}
    actions = {node: frame.actions(node)[moves[node]] for node in inside}
    drifts = solve({u: [rows[u]._replace(cost=drift(actions[u].outcomes))] for u in inside}).gain
    costs = solve({u: [rows[u]._replace(cost=actions[u].cost(fit.precision.huge))] for u in inside}).gain
    classes = bottom_components({u: [v for _, v in row.outcomes] for u, row in rows.items()})
    return [_Mean(drifts[part[0]], costs[part[0]]) for part in classes]
