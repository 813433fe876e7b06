"""Paces and ranks, which show that moves without duration or without cost cannot go on for ever.

A pace is Z = counter + z, with ΔZ ≤ -η at each such move (Lemma H2 and Theorem H8 of `proofs/costs.md`).
"""

from flint import fmpq_poly

from ..finite.attractors import positive_attractor
from ..finite.components import end_components
from ..model.arena import ONE, ZERO, Rational
from .fitting import Fit
from .frames import Frame
from .games import stopping
from .loops import closed_parts
from .sides import Step, Steps, choices, only, rows, steps_of
from .witnesses import CostWitness, NodeCurve, Shape

FALL_DIGITS = (1, 10, 100)
"""A fall η = 10**-digits will do if it is less than the drift of every loop.

The short ones are tried first.
"""


def pace(frame: Frame, steps: Steps, fall: Rational = ZERO) -> NodeCurve | None:
    """The least z ≥ 0 with ΔZ ≤ -fall at these steps."""
    height = {node: min(frame.configuration(node)[1], frame.height) for node in steps}
    game = rows(steps, Shape(dict.fromkeys(frame.tail, fmpq_poly([0, -1]))), lambda step: -fall)
    negated = stopping(game, {node: ZERO - height[node] for node in steps})
    return None if negated is None else NodeCurve({node: -negated[node] - height[node] for node in steps})


def instant_steps(frame: Frame) -> Steps:
    """The moves that take no time, whoever might play them."""
    return steps_of(frame, lambda u: [m for m in frame.available(u) if not frame.actions(u)[m].duration])


def pace_of_time(frame: Frame) -> NodeCurve | None:
    """A pace for the moves that take no time, unless they can hold time still."""
    if all(action.duration for action in frame.game.all_actions()):
        return NodeCurve({})
    steps = instant_steps(frame)
    paces = (pace(frame, steps, ONE / 10**digits) for digits in FALL_DIGITS)
    return next(filter(None, paces), None)


def witness_of(fit: Fit, side: str, curves: dict[str, NodeCurve]) -> CostWitness:
    """The fit's moves and these curves, with the pace of time if one is needed."""
    z = pace_of_time(fit.frame)
    return CostWitness(side, fit.frame, fit.moves, curves | {"pace": z} if z and z.values else curves)


def standstill(frame: Frame) -> Step:
    """A move of a loop that has no pace."""
    steps = instant_steps(frame)
    loops = closed_parts(steps)
    stuck = next((loop for loop in loops if not pace(frame, loop, ONE / 10 ** FALL_DIGITS[-1])), loops[0])
    return stuck[min(stuck)][0]


def progress_ranks(frame: Frame, steps: Steps, z: NodeCurve) -> tuple[NodeCurve, set[int]]:
    """Ranks for the steps that leave Z as it is, and the nodes at which those can keep a run for ever."""

    def level(node: int, counter: int) -> Rational:
        return ZERO + counter + z.values[node]

    def keeps(step: Step) -> bool:
        ends = zip(step.outcomes, step.action.outcomes, strict=True)
        own = level(step.node, step.counter)
        return all(v in steps and level(v, step.counter + k) == own for (_, v), (_, k, _) in ends)

    flat = choices(only(steps, keeps))
    rank = positive_attractor(flat, lambda node: False, [node for node in flat if not flat[node]]).rank
    return NodeCurve({node: ZERO + n for node, n in rank.items()}), flat.keys() - rank.keys()


def component_ranks(steps: Steps) -> NodeCurve:
    """Ranks that are constant on each end component. Every other step has an outcome of lower rank."""
    graph = choices(steps)
    parts = end_components(graph)
    head = {node: min(part) for part in parts for node in part}
    inner = {node: kept for part in parts for node, kept in part.items()}
    merged: dict[int, list[list[int]]] = {}
    for node, own in graph.items():
        leaving = [
            [head.get(v, v) for v in ends] for n, ends in enumerate(own) if n not in inner.get(node, ())
        ]
        merged.setdefault(head.get(node, node), []).extend(leaving)
    ends = {v for own in merged.values() for step in own for v in step if not merged.get(v)}
    rank = positive_attractor(merged, lambda node: False, ends).rank
    return NodeCurve({node: ZERO + rank.get(head.get(node, node), 0) for node in graph})
