"""The greatest curve with Δg ≥ 0 below a payoff: a gain that differs between configurations, or a share.

It is the value of Min's stopping game, and is solved exactly, since no margin is possible where she can stay
for ever. Where the counter rises, no flat tail can lie above the table, so the tail there is

    g(q, i) = γ(q) - A·W(q)·ρ^i,        W ≥ 1,  W ≥ E[ρ^k·W]    for all her moves.
"""

from collections.abc import Mapping
from contextlib import suppress

from ...algebra.linear import Diverges
from ...model.arena import ONE, ZERO, Rational
from ..frames import Frame
from ..games import Row, leaks, solve, stopping
from ..loops import loops
from ..sides import Steps, rows
from ..witnesses import FLAT, NodeCurve, Shape

HALVINGS = 12
"""The rate is a multiple of 2**-12. A slower one would need a table of more than 80,000 levels."""


def minorant(
    frame: Frame, steps: Steps, payoff: Mapping[int, Rational], shape: Shape = FLAT, since: int = 0
) -> NodeCurve | None:
    """The tail adds the `shape`.

    From the counter `since` on, and beyond the guards, the table does as well as the moves of a rising tail.
    """
    game = rows(steps, shape, lambda step: ZERO)
    least = min([*payoff.values(), *([ZERO] if leaks(game) else [])])
    if least == max(payoff.values()) and shape == FLAT:
        return NodeCurve(dict(payoff))
    flat = stopping(game, payoff)
    least = min([least, *(flat or {}).values()])

    terms: dict[int, tuple[Rational, Rational]] = {}
    for loop in loops(steps):
        limit = min(payoff[node] for node in loop.steps)
        if (flat is None or flat[min(loop.steps)] < limit) and loop.only_rises():
            terms |= fading_terms(frame, loop.steps, limit - least, since)
    lifted = Shape(shape.polynomials, shape.terms | terms)
    values = stopping(rows(steps, lifted, lambda step: ZERO), payoff) if terms else None
    if values:
        return NodeCurve(values, lifted)
    return None if flat is None else NodeCurve(flat, shape)


def fading_terms(
    frame: Frame, far: Steps, depth: Rational, since: int = 0
) -> dict[int, tuple[Rational, Rational]]:
    """Terms that are below -depth where the tail's moves do not hold, and above half of that in the tail."""
    best = None
    slowest = ONE
    fastest = ZERO
    for _ in range(HALVINGS):
        rate = (slowest + fastest) / 2
        if weights := _weights(far, rate):
            best = rate, weights
            slowest = rate
        else:
            fastest = rate
    if best is None:
        return {}
    rate, weights = best
    fading = rate ** (frame.height - max(since, frame.game.settled) - frame.game.largest_fall)
    factor = fading / min(weights.values())
    if 2 * factor * max(weights.values()) > 1:
        return {}
    return {node: (-depth * factor * weight, rate) for node, weight in weights.items()}


def _weights(far: Steps, rate: Rational) -> dict[int, Rational] | None:
    """W, if it is finite for this rate."""
    game = {}
    for node, own in far.items():
        ends = [zip(step.action.outcomes, step.outcomes, strict=True) for step in own]
        tilted = [[(p * rate**k, v) for (p, k, _), (_, v) in pairs] for pairs in ends]
        game[node] = [Row(ONE, ONE, ()), *(Row(ZERO, ONE, outcomes, True) for outcomes in tilted)]
    with suppress(Diverges):
        return solve(game, maximisers=game).bias
    return None
