"""A periodic strategy for an average that is infinite because climbing is cheap and coming down pays.

    gain + h = max (c + α·drift + E h),        with the costs c of a very high counter

For the right price α of a counter, the best moves include a way up and a way down, and any mixture of them
that does not fall earns the gain. A strategy cannot toss coins here, so it takes the way down in a few phases
of a long period. That makes a well in each period, and the run leaves it upwards more often than downwards.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ..finite.components import bottom_components
from ..model.arena import ONE, ZERO, Rational, drift
from .fitting import Fit
from .frames import Frame, Moves
from .games import Row, Solution, mean, solve
from .loops import Loop, loops
from .sides import Step, Steps, steps_of
from .tails import tail_row

WAYS_DOWN = (1, 2, 4, 8, 16, 32)
WAYS_UP = (1, 2, 3, 4, 6, 8, 12, 16, 24)
"""So many of the fit's periods are tried for each way. The drift falls geometrically as a well gets wider."""


class _Mean(NamedTuple):
    """For each move, in the long run."""

    drift: Rational
    cost: Rational


def wells(fit: Fit, side: str) -> Iterator[tuple[Frame, Moves]]:
    """A longer period and moves for it, for each end component in which they earn without bound."""
    frame = fit.frame.seen_by(side)

    def allowed(node: int) -> list[int]:
        if node not in frame.tail:
            return []
        return frame.available(node) if frame.owner(node) == "max" else [fit.moves[node]]

    for loop in loops(steps_of(frame, allowed)):
        ways = _ways(loop, fit.precision.huge, fit.precision.vast) if loop.drift > 0 else None
        if not ways:
            continue
        for down in WAYS_DOWN:
            for up in WAYS_UP:
                longer, moves = _pattern(fit, [ways[0]] * down + [ways[1]] * up)
                means = _means(longer.seen_by(side), moves, fit, loop)
                if lasting := [own for own in means if own.drift >= 0]:
                    break
            if any(own.cost > fit.precision.vast for own in lasting):
                yield longer, moves
                break


def _best(
    steps: Steps, cost: Rational | int, price: Rational | int, height: int
) -> tuple[dict[int, list[Row]], Solution]:
    """The greatest mean of cost·c + price·drift."""

    def row(step: Step) -> Row:
        return Row(cost * step.action.cost(height) + price * drift(step.action.outcomes), ONE, step.outcomes)

    game = {node: list(map(row, own)) for node, own in steps.items()}
    return game, solve(game, maximisers=game)


def _ways(loop: Loop, height: int, least: int) -> tuple[Moves, Moves] | None:
    """The way down and the way up, if their mixture of drift 0 earns more than `least`."""

    def extreme(steps: Steps, sign: int) -> tuple[Moves, _Mean]:
        """The moves that rise fastest, or fall fastest."""
        fastest = _best(steps, 0, sign, height)[1]
        chosen = {node: [own[fastest.choice[node]]] for node, own in steps.items()}
        node = max(steps, key=fastest.gain.__getitem__)
        means = _Mean(sign * fastest.gain[node], _best(chosen, 1, 0, height)[1].gain[node])
        return {node: step.move for node, (step,) in chosen.items()}, means

    rising = extreme(loop.steps, 1)[1]
    falling = None
    price = ZERO
    while True:
        game, best = _best(loop.steps, 1, price, height)
        gain = best.gain[min(game)]
        if gain <= least:
            return None
        tight = {
            u: [
                s
                for s, row in zip(own, game[u], strict=True)
                if row.cost + mean(row, best.bias) == gain + best.bias[u]
            ]
            for u, own in loop.steps.items()
        }
        way_down, slowest = extreme(tight, -1)
        way_up, fastest = extreme(tight, 1)
        if slowest.drift < 0 < fastest.drift:
            return way_down, way_up
        if slowest.drift < 0 and fastest.drift < 0:
            falling = fastest
        elif falling and slowest.drift > 0:
            rising = slowest
        else:  # Some moves of drift 0 or more are the best by themselves.
            return way_up, way_up
        price = (falling.cost - rising.cost) / (rising.drift - falling.drift)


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


def _means(frame: Frame, moves: Moves, fit: Fit, loop: Loop) -> list[_Mean]:
    """Those of the classes of the tail that lie in the loop."""
    inside = [node for node in frame.tail if fit.frame.node(*frame.configuration(node)) in loop.steps]
    rows = {node: tail_row(frame, node, moves[node]) for node in inside}
    actions = {node: frame.actions(node)[moves[node]] for node in inside}
    drifts = solve({u: [rows[u]._replace(cost=drift(actions[u].outcomes))] for u in inside}).gain
    costs = solve({u: [rows[u]._replace(cost=actions[u].cost(fit.precision.huge))] for u in inside}).gain
    classes = bottom_components({u: [v for _, v in row.outcomes] for u, row in rows.items()})
    return [_Mean(drifts[part[0]], costs[part[0]]) for part in classes]
