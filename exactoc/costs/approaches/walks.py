"""Finite averages that Max approaches by walking fairly up to an ever greater height: `climb`.

    v = max(g, the best E v)

A walk that gives up at the height H loses about 1/H, so no table is tall enough. The climb's gain v has the
tail of the cited gain g less ε for each counter, so that it gives up at a height of about 1/ε.
"""

from collections.abc import Iterator
from math import inf

from flint import fmpq_poly

from ...model.arena import ONE, ZERO, Rational
from ..ascents import ascent
from ..frames import Frame
from ..games import Row, solve, stopping
from ..loops import Loop, by_move, loops
from ..sides import Steps, at_lowest, keeping_to, rows, slack, steps_of, unpriced, without
from ..witnesses import NodeCurve, Precision, Shape
from .climbs import Climb


def fair_walks(loop: Loop) -> list[Steps]:
    """Where the counter can both rise and fall, Max needs none."""
    return loop.fair_walks() or loop.mirrored().fair_walks()


def finite_climbs(frame: Frame, gain: NodeCurve, precision: Precision) -> Iterator[Climb]:
    tilt = fmpq_poly([0, -precision.unit])
    shape = Shape({node: gain.shape.polynomial(node) + tilt for node in frame.tail})
    steps = _usable_steps(frame, gain, shape)

    def payoff(node: int) -> Rational:
        if gain.values[node] == inf:
            return ZERO + precision.vast
        return gain.values[node] - abs(gain.shape.term(node, 0))

    lowest = at_lowest(steps)
    game = {u: [Row(payoff(u), ONE, ()), *own] for u, own in rows(lowest, shape, lambda step: ZERO).items()}
    choice = solve(game, maximisers=game).choice
    moves = {node: game[node][n].move for node, n in choice.items() if n}

    played = keeping_to(steps, {node: [moves[node]] if node in moves else [] for node in steps})
    payoffs = {node: ZERO + precision.huge if node in moves else payoff(node) for node in steps}
    values = stopping(rows(played, shape, lambda step: ZERO), payoffs)
    working, rise = ascent(frame, played, (), frame.tail, settled=set(range(frame.tail.stop)) - moves.keys())
    if values and working.keys() == steps.keys():
        yield moves, {"gain": NodeCurve(dict.fromkeys(frame.live, -inf) | values, shape), "rise": rise}


def _usable_steps(frame: Frame, gain: NodeCurve, shape: Shape) -> Steps:
    """The climb ends where Min has a choice, and takes no move that loses ever more against the shape."""

    def allowed(node: int) -> list[int]:
        moves = frame.available(node)
        return moves if frame.owner(node) == "max" or len(moves) == 1 else []

    void = {node for node in frame.live if gain.values[node] == -inf}
    steps = unpriced(steps_of(frame, allowed))
    usable = {node: list(own) for node, own in by_move(without(steps, void)).items()}
    for node, own in steps.items():
        for step in own:
            risky = any(target in void for _, target in step.outcomes)
            losing = step.far and min(slack(frame, step, shape).coeffs()[1:], default=0) < 0
            if (risky or losing) and step.move in usable.get(node, ()):
                usable[node].remove(step.move)
    steps = keeping_to({node: steps[node] for node in usable}, usable)

    for loop in loops(steps):
        if loop.drift > 0:  # Rising loses ε for each counter, for ever.
            fair = {node: own for walk in fair_walks(loop) for node, own in by_move(walk).items()}
            steps = keeping_to(steps, {node: fair.get(node, ()) for node in loop.steps})
    return steps
