"""The gain of an average's witness: a curve with Δg ≥ 0 below what each end component earns."""

from collections.abc import Sequence

from ...model.arena import ZERO, Rational
from ..fitting import Fit
from ..frames import Frame
from ..loops import closed_parts, loops
from ..sides import Steps, mended, unpriced
from ..witnesses import NodeCurve, Shape, rounded
from .minorants import minorant


def estimated_gain(fit: Fit, frame: Frame, steps: Steps, sign: int) -> NodeCurve:
    """The gain of the fit, as the side sees it. Its shape has Δg ≥ 0 in the powers of j."""
    gains = {node: sign * fit.solution.gain[node] for node in steps}
    for part in fit.chain.classes:
        gains |= {node: sign * fit.gain(part) for node in part.members if node in steps}
    growing = {node: sign * own for node, own in fit.chain.gains.items() if own and node in steps}
    if not growing:
        return NodeCurve(gains)
    gains |= {node: sign * fit.gains[node][0] - own[0] for node, own in growing.items()}
    return NodeCurve(gains, mended(frame, unpriced(steps), Shape(growing)) or Shape())


def true_parts(fit: Fit, parts: Sequence[Steps], estimate: NodeCurve) -> list[Steps]:
    """The end components, less the ways down from a tail that only rises: a run need not find those."""
    found = []
    for part in parts:
        gains = [estimate.values[node] for node in part]
        if max(gains) - min(gains) <= fit.precision.unit:
            found.append(part)
        else:
            rising = {u: own for loop in loops(part) if loop.only_rises() for u, own in loop.steps.items()}
            far = {node: [step for step in part[node] if step.far] for node in rising}
            found += closed_parts({**part, **far})
    return found


def by_parts(fit: Fit, parts: Sequence[Steps], estimate: NodeCurve) -> dict[int, Rational]:
    """The estimate's numbers in the end components, each of which has one gain unless that grows."""
    gains: dict[int, Rational] = {}
    for part in parts:
        own = {node: estimate.values[node] for node in part}
        grows = any(estimate.shape.polynomial(node).degree() > 0 for node in part)
        gains |= own if grows else dict.fromkeys(part, min(own.values()))
    places = fit.precision.rounding
    return gains if places is None else {node: rounded(gain, places) for node, gain in gains.items()}


def gain_below(fit: Fit, frame: Frame, steps: Steps, earned: dict[int, Rational], shape: Shape) -> NodeCurve:
    """Only end components have a payoff, so that the noise elsewhere leaves Min nothing to choose."""
    least = min(earned.values(), default=ZERO)
    most = max(earned.values(), default=ZERO)
    flat = NodeCurve(dict.fromkeys(steps, least))
    if most - least <= fit.precision.unit and not shape.polynomials:
        return flat
    ceiling = fit.precision.vast if shape.polynomials else most.ceil()
    return minorant(frame, steps, dict.fromkeys(steps, ZERO + ceiling) | earned, shape) or flat
