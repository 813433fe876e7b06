"""Bounds on a discounted cost: f ≤ d + β·E f, for Theorem H4 of `proofs/costs.md`.

The tail is the fit's polynomial and its geometric term, or else flat.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

from ..algebra.linear import Diverges
from ..finite.attractors import positive_attractor
from ..model.arena import ZERO, Rational
from .fitting import Fit
from .loops import all_steps, by_move
from .sides import Step, Steps, answered, leading_to, mended, rows, shortened, side_steps, tilted
from .witnesses import NodeCurve, Shape, shifted


def discounted_curves(fit: Fit, side: str) -> Iterator[dict[str, NodeCurve]]:
    frame = fit.frame.seen_by(side)
    every_step = side_steps(frame, fit.moves)
    sign = 1 if side == "max" else -1
    if fit.shape.terms:  # The powers of a long rate are rounded, so they need a margin.
        fit = replace(fit, precision=replace(fit.precision, exact=False))
    places = fit.precision.rounding
    margin = fit.precision.margin

    # A value of exactly 0 is refused if the margin takes that of a successor below 0.
    zeros = dict.fromkeys([frozenset(_worth_nothing(every_step)), frozenset[int]()])
    for proposed, free in product((fit.shape.times(sign), Shape()), zeros):
        steps = {node: own for node, own in every_step.items() if node not in free}
        shape = mended(frame, steps, tilted(frame, proposed, margin).without(free))
        if shape is None:
            continue
        with suppress(Diverges):  # With this shape a loop of far moves may lose something in no time.
            game = rows(steps, shape, lambda step: step.cost - margin)
            solution = answered(game, fit.moves, places)
            values = shortened(solution.bias, places) | dict.fromkeys(free, ZERO)
            yield {"values": NodeCurve(values, shape).times(sign)}


def _worth_nothing(steps: Steps) -> set[int]:
    """The nodes from which Max can lose nothing, and Min need pay nothing.

    They get no margin, which would stand in the way of a relative accuracy.
    """

    def costs(step: Step) -> list[Rational]:
        return list(shifted(step.action.cost, step.counter).coeffs()) if step.far else [step.cost]

    losing = leading_to(steps, [s.node for s in all_steps(steps) if min(costs(s), default=0) < 0])
    if len(losing) == len(steps):
        return set()
    # A tail node stands for many counters, so each of its steps must be free for one and the same move.
    paid = {(step.node, step.move) for step in all_steps(steps) if any(costs(step))}
    moves = {u: [ends for m, ends in own.items() if (u, m) not in paid] for u, own in by_move(steps).items()}
    dear = positive_attractor(moves, lambda node: False, [u for u in steps if u in losing or not moves[u]])
    return steps.keys() - dear.rank.keys()
