"""Averages that Max approaches with a barrier that rises with time: `average-barrier`.

Where coming down pays and counter 0 is to be feared, he takes a mixture's way up below the barrier and its
way down above. The way up gives the gain and the bias. The slope of that bias is the mixture's price of a
counter, so the way down meets the same inequality, up to an offset.
"""

from collections.abc import Collection, Iterator
from math import inf

from ...model.arena import ZERO, Rational
from ..average.bounds import with_bias
from ..average.gains import by_parts, estimated_gain
from ..average.minorants import fading_terms
from ..fitting import Fit, fits, lowered
from ..frames import Frame, Moves
from ..games import stopping
from ..loops import closed_parts
from ..paces import pace, witness_of
from ..sides import Step, Steps, low_and_high, mended, rows, tilted
from ..witnesses import FLAT, Approach, NodeCurve, Shape
from .mixtures import Mixture, mixtures


def mixing(fit: Fit, side: str) -> tuple[Fit, list[Mixture]] | None:
    """The fit in which the side takes the ways up, and they earn what their mixtures do."""
    sign = 1 if side == "max" else -1
    mixed = [own for own in mixtures(fit, side) if abs(own.gain) < fit.precision.vast]
    if not mixed:
        return None
    up = {node: move for own in mixed for node, move in own.up.moves.items()}
    averages = {node: sign * own.gain for own in mixed for node in own.up.moves}
    moves = fit.moves | lowered(fit.frame, up, fit.frame.game.settled)
    return fits(fit.frame, fit.precision, moves, averages)[0], mixed


def barriers(fit: Fit, mixed: list[Mixture], side: str, starts: Collection[int]) -> Iterator[Approach]:
    sign = 1 if side == "max" else -1
    high_moves: Moves = fit.moves | {node: move for own in mixed for node, move in own.down.moves.items()}

    frame = fit.frame.seen_by(side)
    low, high = low_and_high(frame, fit.moves, high_moves, starts)
    descent = pace(frame, high)
    first = _gain(fit, frame, low, high, mixed, sign)
    tail = Shape(fit.chain.with_slopes(fit.slope)).times(sign)
    shape = mended(frame, low, tilted(frame, tail, fit.precision.margin))
    for gain, bias in with_bias(fit, low, first, shape, {}) if descent and first and shape else ():
        offset = _offset(high, gain, bias)
        gain = NodeCurve(dict.fromkeys(frame.live, -inf) | gain.values, gain.shape)
        if offset and descent:
            signed = {"gain": gain, "bias": bias, "offset": offset}
            curves = {key: curve.times(sign) for key, curve in signed.items()} | {"descent": descent}
            yield Approach("barrier", witness_of(fit, side, curves), high_moves)


def _gain(
    fit: Fit, frame: Frame, low: Steps, high: Steps, mixed: list[Mixture], sign: int
) -> NodeCurve | None:
    """Its terms are the risk of coming down, which the high moves need not heed."""
    earned = by_parts(fit, closed_parts(low), estimated_gain(fit, frame, low, sign))
    earned |= {node: own.gain for own in mixed for node in own.up.moves if node in low}
    least = min(ZERO, *earned.values())
    terms: dict[int, tuple[Rational, Rational]] = {}
    for own in mixed:
        far = {node: [step for step in low[node] if step.far] for node in own.up.moves if node in low}
        if far and own.gain > least:
            terms |= fading_terms(frame, far, own.gain - least)
    shape = Shape(terms=terms)
    below = rows(low, shape, lambda step: ZERO)
    above = rows(high, FLAT, lambda step: ZERO)
    ceiling = ZERO + max(earned.values()).ceil()
    values = stopping({node: below[node] + above[node] for node in low}, dict.fromkeys(low, ceiling) | earned)
    return NodeCurve(values, shape) if values else None


def _offset(high: Steps, gain: NodeCurve, bias: NodeCurve) -> NodeCurve | None:
    """What the bias of the high moves adds to that of the low ones."""

    def slack(step: Step) -> Rational:
        after = sum([p * bias.values[node] for p, node in step.outcomes], ZERO)
        return step.cost - step.action.duration * gain.values[step.node] + after - bias.values[step.node]

    tail = {node: own for node, own in high.items() if own}
    values = stopping(rows(tail, bias.shape, slack), dict.fromkeys(tail, ZERO))
    return None if values is None else NodeCurve(values)
