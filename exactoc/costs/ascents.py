"""A curve that some outcome of every move raises by at least 1. So a run may go on raising it."""

from collections.abc import Collection

from flint import fmpq_poly

from ..model.arena import ONE, ZERO, Rational
from .frames import Frame
from .games import Row, solve
from .sides import Step, Steps
from .witnesses import NodeCurve, Shape

SLOPE = 10**6
"""One counter pays for so many moves."""


def ascent(
    frame: Frame,
    steps: Steps,
    high: Collection[int],
    tops: Collection[int],
    settled: Collection[int] = (),
    slope: int = SLOPE,
) -> tuple[dict[int, int | None], NodeCurve]:
    """The nodes at which the curve works, each with its move if it is Max's, and the curve.

    It grows with the counter at the nodes `high`, and falls elsewhere. Nothing is asked at `settled` nodes.
    It is the value of a game: the owner picks a move, Min picks a counter or stops for 0, and Max picks an
    outcome. In the tail, away from the `tops`, chance picks it, so that the counter falls on average.
    """
    slopes = {node: fmpq_poly([0, slope if node in high else -slope]) for node in frame.tail}
    shape = Shape(slopes)
    game: dict[int, list[Row]] = {}
    maximisers = {node for node in steps if frame.owner(node) == "max"}

    def new(rows: list[Row]) -> int:
        """With no row to pick, the node is lost."""
        node = frame.tail.stop + len(game)
        game[node] = rows or [Row(-ONE, ONE, [(ONE, node)])]
        return node

    def to(node: int, cost: Rational = ZERO, move: int = 0) -> Row:
        return Row(cost, ONE, [(ONE, node)], move=move)

    def outcome(step: Step) -> int:
        j = step.counter - frame.height
        here = shape.polynomial(step.node)(j) + 1
        ends = zip(step.action.outcomes, step.outcomes, strict=True)
        inside = [(p, k, v) for (p, k, _), (_, v) in ends if v in steps or v in settled]
        gains = [(p, v, shape.polynomial(v)(j + k) - here) for p, k, v in inside]
        if step.far and step.node not in tops:
            return new([Row(sum([p * gain for p, _, gain in gains], ZERO), ONE, step.outcomes)])
        keeps_high = step.far and step.node in high
        picked = new([to(v, gain) for _, v, gain in gains if v in high or not keeps_high])
        maximisers.add(picked)
        return picked

    lost = new([])
    for node, own in steps.items():
        rows = []
        for move in dict.fromkeys(step.move for step in own):
            counters = [to(outcome(step)) for step in own if step.move == move]
            rows.append(to(new([Row(ZERO, ONE, ()), *counters]), move=move))
        game[node] = [Row(ZERO, ONE, ())] if node in settled else rows or [to(lost)]
    solution = solve(game, maximisers)
    working = [node for node in steps if solution.gain[node] == 0]
    moves = {u: game[u][solution.choice[u]].move if frame.owner(u) == "max" else None for u in working}
    values = {node: solution.bias[node] for node in working}
    return moves, NodeCurve(values, Shape({node: slopes[node] for node in working if node in slopes}))
