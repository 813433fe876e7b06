"""Bounds on the expected cost until counter 0, for Theorems H8 and H11 of `proofs/costs.md`.

    L ≤ c + E L,        U ≥ c + E U

Costs may be polynomials, and moves may be free. In a loop of free moves no margin is possible, so there the
inequalities are made to hold exactly.
"""

from collections.abc import Collection, Iterator
from itertools import product
from math import inf

from flint import fmpq_poly

from ..finite.components import end_components
from ..model.arena import ONE, ZERO, Rational
from .fitting import Fit, safest_tail
from .frames import Frame
from .games import Row, stopping
from .paces import component_ranks, pace, progress_ranks
from .sides import (
    Step,
    Steps,
    answered,
    choices,
    leading_to,
    mended,
    only,
    reached_from,
    rows,
    shortened,
    side_steps,
    unpriced,
    without,
)
from .tails import TailClass
from .witnesses import NodeCurve, Shape

CEILING = 10**6
"""The growth is at most so many times the height, which no rise of the counter within the table makes up."""


def lower_curves(fit: Fit) -> Iterator[dict[str, NodeCurve]]:
    frame = fit.frame
    steps = side_steps(frame, fit.moves)
    growth = _growth(fit, steps)
    endless = {node for node in growth.values if growth.at(frame, *frame.configuration(node)) > 0}
    finite = without(steps, endless)
    ranks = component_ranks(only(steps, lambda step: step.far and not step.action.cost))
    for proposed in (_shape(fit, 1), Shape(), Shape(safest_tail(fit, "max"))):
        shape = mended(frame, finite, proposed)
        values, lost = _values(fit, finite, shape) if shape else ({}, {-1})
        if shape and not lost:
            curve = NodeCurve(values | dict.fromkeys(endless, inf), shape)
            yield {"values": curve, "ranks": ranks, "growth": growth}


def upper_curves(fit: Fit, starts: Collection[int]) -> Iterator[dict[str, NodeCurve]]:
    frame = fit.frame.seen_by("min")
    steps = side_steps(frame, fit.moves)
    endless = [node for part in fit.chain.classes if part.boundless for node in part.members]
    endless += [node for node in frame.live if fit.solution.gain[node] >= fit.precision.unit / 2]
    steps = without(steps, leading_to(steps, endless))

    free = only(steps, _is_free)
    z = pace(frame, free) if any(free.values()) else NodeCurve({})
    if z is None:
        return
    ranks, stuck = progress_ranks(frame, free, z)
    steps = without(steps, leading_to(steps, stuck))
    # Max may climb to an infinite time where no run from the starts can come. That is then left out.
    reached = {node: steps[node] for node in sorted(reached_from(steps, starts))}
    regions = [steps] if len(reached) == len(steps) else [steps, reached]
    for steps, proposed in product(regions, (_shape(fit, -1), Shape(safest_tail(fit, "min")).times(-1))):
        shape = mended(frame, steps, proposed)
        if shape:
            values, lost = _values(fit, steps, shape)
            lost = leading_to(steps, lost)
            known = {node: value for node, value in values.items() if node not in lost}
            curve = NodeCurve(dict.fromkeys(frame.live, -inf) | known, shape).times(-1)
            yield {"values": curve, "ranks": ranks, "pace": z}


def _is_free(step: Step) -> bool:
    return not step.cost


def _shape(fit: Fit, sign: int) -> Shape:
    """The fit's tail, less the margins of the moves that it takes to come down. A free class needs none."""

    def slope(part: TailClass) -> Rational:
        if part.boundless or not (part.cost or fit.chain.growing[part.node]):
            return ZERO
        return part.cost - sign * 2 * fit.precision.margin * part.steps

    return Shape(fit.chain.with_slopes(slope)).times(sign)


def _values(fit: Fit, steps: Steps, shape: Shape) -> tuple[dict[int, Rational], set[int]]:
    """The nodes' numbers, and the nodes from which a loop of negative mean leaves no solution."""
    free = only(steps, _is_free)
    loops = end_components(choices(free))
    looping = {id(free[node][n]) for loop in loops for node, kept in loop.items() for n in kept}
    offsets = rows(only(steps, lambda step: id(step) in looping), shape, lambda step: ZERO)
    # Rounded numbers can be made equal round a loop, but not to differ by given amounts.
    exact = fit.precision.exact or any(row.cost for own in offsets.values() for row in own)
    places = None if exact else fit.precision.places
    margin = ZERO if exact else fit.precision.unit

    game = rows(steps, shape, lambda step: ZERO if id(step) in looping else step.cost - margin)
    giving_up = Row(ZERO + fit.precision.huge, ONE, (), move=-1)
    game = {node: own or [giving_up] for node, own in game.items()}
    solution = answered(game, fit.moves, places)
    if unending := [node for node, gain in solution.gain.items() if gain > 0]:
        solution = answered(game | {node: [*game[node], giving_up] for node in unending}, fit.moves, places)

    values = shortened(solution.bias, places)
    for loop in () if exact else loops:
        values |= dict.fromkeys(loop, min(values[node] for node in loop))
    return values, {node for node, gain in solution.gain.items() if gain < 0}


def _growth(fit: Fit, steps: Steps) -> NodeCurve:
    """A curve with ΔF ≥ 0, which is positive where the time is infinite."""
    frame: Frame = fit.frame
    if not any(fit.solution.gain.values()):
        return NodeCurve({})
    slopes = fit.chain.spread(lambda part: ZERO + part.boundless)
    sloped = mended(
        frame, unpriced(steps), Shape({node: fmpq_poly([0, slope]) for node, slope in slopes.items()})
    )
    ceiling = dict.fromkeys(steps, ZERO + CEILING * frame.height)

    def lead(step: Step) -> Rational:
        """To be tame, F must gain something at a free move, if it grows there."""
        return -ONE / CEILING if step.far and not step.action.cost and slopes[step.node] else ZERO

    for shape, price in [(sloped, lead), (sloped, lambda step: ZERO), (Shape(), lambda step: ZERO)]:
        values = stopping(rows(steps, shape, price), ceiling) if shape else None
        if shape and values:
            return NodeCurve(values, shape)
    return NodeCurve({})
