"""Bounds on a long-run average, for Theorem H7 of `proofs/costs.md`.

    Δg ≥ 0,        c - τ·g + Δh ≥ 0

The gain g comes from the fit, and is mostly one number. Min's best answer then gives the bias h, and the
constant by which g has to be lowered. Where the average is infinite, a share and its rise take their place.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from math import inf

from ...algebra.linear import Diverges
from ...model.arena import ONE, ZERO, Rational
from ..fitting import Fit, safest_tail
from ..games import Row, leaks, stopping
from ..paces import witness_of
from ..sides import (
    SPARE_PLACES,
    Steps,
    answered,
    charged,
    leading_to,
    mended,
    only,
    reached_from,
    rows,
    shortened,
    side_steps,
    tilted,
    without,
)
from ..tails import TailClass
from ..witnesses import CostWitness, NodeCurve, Shape, rounded
from .floors import floor, ground, nearest_bias
from .gains import by_parts, estimated_gain, gain_below, true_parts
from .passing import Lasting, lasting
from .shares import boundless_nodes, infinite_part

NOISE = 1000
"""The estimate of a gain is right to so many units of the last place."""


def average_witnesses(fit: Fit, side: str, starts: Collection[int]) -> Iterator[CostWitness]:
    """The gain claims nothing where a run from the nodes `starts` cannot come."""
    frame = fit.frame.seen_by(side)
    sign = 1 if side == "max" else -1
    steps = side_steps(frame, fit.moves)
    reached = reached_from(steps, starts)
    reached -= leading_to(steps, boundless_nodes(fit, -sign))
    steps = {node: steps[node] for node in sorted(reached)}

    infinite = infinite_part(fit, frame, steps, sign)
    share = infinite.get("share", NodeCurve({}))
    boundless = {node for node, value in share.values.items() if value + share.shape.term(node, 0) > 0}
    others = dict.fromkeys(frame.live, -inf) | dict.fromkeys(boundless, inf)
    finite = without(steps, boundless)
    kept = lasting(frame, finite)
    for gain, bias in _gains_and_biases(fit, side, finite, kept):
        crude = ground(frame, finite, gain) if kept.curves else None
        if kept.curves and not crude:
            return
        if below := floor(frame, steps, gain, bias, share, kept.steps, crude):
            curves = {"gain": NodeCurve(others | gain.values, gain.shape), "bias": bias, "floor": below}
            curves |= {"ground": crude} if crude and crude != below else {}
            signed = {key: curve.times(sign) for key, curve in curves.items()}
            yield witness_of(fit, side, signed | kept.curves | infinite)


def _gains_and_biases(
    fit: Fit, side: str, steps: Steps, kept: Lasting
) -> Iterator[tuple[NodeCurve, NodeCurve]]:
    """The most promising first."""
    if not steps:
        yield NodeCurve({}), NodeCurve({})
        return
    frame = fit.frame.seen_by(side)
    estimate = estimated_gain(fit, frame, steps, 1 if side == "max" else -1)
    parts = true_parts(fit, kept.parts, estimate)
    earned = by_parts(fit, parts, estimate)
    # The gain's terms are negative, so leaving them out errs on the safe side.
    net = charged(frame, kept.steps, estimate.shape)
    inner = charged(frame, {node: own for part in parts for node, own in part.items()}, estimate.shape)
    # A steep bias would pay for any gain in a class that rises, but no floor does.
    escaping = [part.node for part in fit.chain.classes if part.escape is not None and part.node in steps]
    limits = {node: estimate.values[node] - fit.precision.margin for node in escaping}

    for shape in _tails(fit, side, net, earned):
        # With this shape a loop of far moves may lose something in no time.
        with suppress(Diverges):
            paid = earned
            if len(parts) > 1:  # What the shape loses in one end component is no loss in another.
                game = _charged(rows(inner, shape, lambda step: step.cost), earned)
                excess = answered(game, fit.moves, fit.precision.rounding).gain
                lowered = {node: gain + min(ZERO, excess[node]) for node, gain in earned.items()}
                paid = by_parts(fit, parts, NodeCurve(lowered, estimate.shape))
            yield from with_bias(fit, net, gain_below(fit, frame, steps, paid, estimate.shape), shape, limits)


def _tails(fit: Fit, side: str, steps: Steps, earned: dict[int, Rational]) -> Iterator[Shape]:
    """Polynomials for the bias, whose slacks have no negative coefficient of t, t², …."""
    frame = fit.frame.seen_by(side)
    sign = 1 if side == "max" else -1
    proposed = []
    for shape in _shapes(fit, side):
        shape = tilted(frame, shape.times(sign), fit.precision.margin)
        proposed.append((shape, mended(frame, steps, shape)))
        if proposed[-1][1]:
            yield proposed[-1][1]

    # The fit's tail suits Min's best moves. Her other loops may need another one.
    least = min(earned.values(), default=ZERO)
    safe = {node: earned.get(node, least) - NOISE * fit.precision.unit for node in steps}
    far = only(steps, lambda step: step.far)
    shape, lowered = proposed[0]
    if lowered:
        game = rows(far, lowered, lambda step: step.cost - step.action.duration * safe[step.node])
        if stopping(game, dict.fromkeys(game, ZERO)) is not None:
            return
    if nearest := nearest_bias(frame, steps, shape, safe):
        yield nearest


def _shapes(fit: Fit, side: str) -> Iterator[Shape]:
    """Tails for the bias, the most promising first."""
    sign = 1 if side == "max" else -1

    def tail(rising: int) -> Shape:
        def slope(part: TailClass) -> Rational:
            if part.escape is not None or part.boundless:
                return ZERO + sign * rising
            return fit.slope(part)

        return Shape(fit.chain.with_slopes(slope))

    if fit.chain.mixed:
        yield Shape(fit.chain.with_slopes(fit.slope))
    # Where the counter rises, a steep bias pays for any cheap stay in the table, unless Min can also fall.
    if any(part.escape is not None and not part.boundless for part in fit.chain.classes):
        yield tail(rising=10**fit.precision.places)
    yield tail(rising=0)
    yield Shape()
    if any(owner not in (side, "random") for owner in fit.frame.game.owners):
        yield Shape(safest_tail(fit, side))


def with_bias(
    fit: Fit, steps: Steps, first: NodeCurve, shape: Shape, limits: dict[int, Rational]
) -> Iterator[tuple[NodeCurve, NodeCurve]]:
    """The first gain plus the greatest constant that the limits and this shape allow, and its bias."""
    margin = fit.precision.margin
    places = fit.precision.rounding
    game = _charged(rows(steps, shape, lambda step: step.cost - margin), first.values)
    solution = answered(game, fit.moves, places)
    excesses = {*solution.gain.values(), *([ZERO] if leaks(game) else [])}
    constant = min([*excesses, *(limit - first.values[node] for node, limit in limits.items())])
    if places is not None:
        constant = rounded(constant, places + 1)
    gain = NodeCurve({node: value + constant for node, value in first.values.items()}, first.shape)
    bias: dict[int, Rational] | None = solution.bias
    if len(excesses) > 1:
        # With half the margin given back, every loop has a positive mean.
        game = _charged(rows(steps, shape, lambda step: step.cost - margin / 2), gain.values)
        bias = stopping(game, dict.fromkeys(game, ZERO), places and places + SPARE_PLACES)
    if bias is not None:
        yield gain, NodeCurve(shortened(bias, places), shape)


def _charged(game: dict[int, list[Row]], gain: dict[int, Rational]) -> dict[int, list[Row]]:
    """Each cost less τ·g. A node of which nothing is asked leaves the game."""
    if any(gain.values()):
        game = {
            u: [row._replace(cost=row.cost - row.duration * gain[u]) for row in own]
            for u, own in game.items()
        }
    return {node: own or [Row(ZERO, ONE, [(ONE, -1)])] for node, own in game.items()}
