"""Infinite averages, for Theorem H7 of `proofs/costs.md`: a share p and its rise f.

    Δp ≥ 0,        Δf ≥ 0,        Δf > 0 where τ·p > 0

The share is the chance of staying in a class of the tail whose costs grow. A fair walk that is absorbed has
no such chance, and its share is the counter itself, whose mean it keeps. Where a run must first come down
to find such a class, the share is a geometric term.
"""

from collections.abc import Collection

from flint import fmpq_poly

from ...finite.attractors import positive_attractor
from ...model.arena import ONE, ZERO, Rational
from ..ascents import ascent
from ..fitting import Fit
from ..frames import Frame
from ..loops import all_steps, loops
from ..sides import Steps, choices, only, reached_from
from ..witnesses import NodeCurve, Shape
from .floors import rise
from .minorants import minorant

FLATNESS = 10**6
"""A share that grows stays below 1 up to so many times the height of the table."""


def boundless_nodes(fit: Fit, sign: int) -> list[int]:
    """The nodes of the tail's classes that make the average infinite, with this sign."""
    parts = [part for part in fit.chain.classes if part.boundless == sign]
    gains = [fit.solution.gain[part.node] if part.escape is None else part.escape for part in parts]
    lasting = [part for part, gain in zip(parts, gains, strict=True) if sign * gain > fit.precision.vast]
    return [node for part in lasting for node in part.members]


def infinite_part(fit: Fit, frame: Frame, steps: Steps, sign: int) -> dict[str, NodeCurve]:
    """The share and the rise, if the fit has an infinite average in the side's favour."""
    goal = [node for node in boundless_nodes(fit, sign) if node in steps]
    if not goal:
        return {}
    vast = [node for node in steps if sign * fit.solution.gain[node] > fit.precision.vast]
    doomed = positive_attractor(choices(steps), lambda node: False, goal + vast).rank
    leaks = Shape(terms=_leaks(frame, steps, doomed, goal))
    payoff = {node: ONE if node in doomed and node not in leaks.terms else ZERO for node in steps}
    share = minorant(frame, steps, payoff, leaks)
    # The slope of the gain is huge where the cost of a fair walk grows faster than the counter.
    steep = [node for node in goal if sign * fit.chain.gains[node][1] > fit.precision.vast]
    if share and (absorbed := [node for node in steep if share.values[node] <= 0]):
        growing = Shape(counter_from(frame, steps, absorbed).polynomials, leaks.terms)
        share = minorant(frame, steps, payoff, growing) or share
    curve = share and rise(frame, steps, share, [node for node in goal if share.values[node] > 0], leaks)
    return {"share": share, "rise": curve} if share and curve else {}


def _leaks(
    frame: Frame, steps: Steps, doomed: Collection[int], goal: Collection[int]
) -> dict[int, tuple[Rational, Rational]]:
    """Terms for the loops that may keep a run for long, and are infinite only by what it may find below them.

    They rise on average, since each move may bring the counter down, and they are small beside that chance.
    """
    terms: dict[int, tuple[Rational, Rational]] = {}
    for loop in loops(steps):
        can_be_held = loop.drift > 0 and loop.mirrored().drift > 0
        is_barren = can_be_held or not any(node in goal for node in loop.steps)
        if loop.drift < 0 or not is_barren or not all(node in doomed for node in loop.steps):
            continue
        slope = len(loop.steps) + 1
        working, depth = ascent(frame, loop.steps, (), frame.tail, slope=slope)
        # The one outcome that goes deeper outweighs all others.
        factor = min(p for step in all_steps(steps) for p, _ in step.outcomes) / 2
        size = factor ** (slope * (frame.height + frame.game.largest_fall) + len(frame.game))
        terms |= {node: (size * factor ** int(-depth.values[node]), factor**slope) for node in working}
    return terms


def counter_from(frame: Frame, steps: Steps, nodes: Collection[int]) -> Shape:
    """A share that grows with the counter, wherever the tail can lead from these nodes."""
    region = reached_from(only(steps, lambda step: step.far), nodes)
    return Shape(dict.fromkeys(region, fmpq_poly([0, ONE / (FLATNESS * frame.height)])))
