"""The greatest curve with Δg ≥ 0 below a payoff: a gain that differs between configurations, or a share.

It is the value of Min's stopping game, and is solved exactly, since no margin is possible where she can stay
for ever. Where the counter rises, no flat tail can lie above the table, so the tail there is

    g(q, i) = γ(q) - A·W(q)·ρ^i,        W ≥ 1 + E[ρ^k·W]    for all her moves.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress

from ..algebra.linear import Diverges
from ..finite.components import graph_of, reachable
from ..model.arena import ONE, ZERO, Rational
from .frames import Frame
from .games import Row, leaks, solve, stopping
from .sides import Steps, choices, only, rows
from .witnesses import FLAT, NodeCurve, Shape

HALVINGS = 12
"""The rate is a multiple of 2**-12. A slower one would need a table of more than 80,000 levels."""


def minorant(
    frame: Frame,
    steps: Steps,
    payoff: Mapping[int, Rational],
    rising: Iterable[int],
    shape: Shape = FLAT,
    since: int = 0,
) -> NodeCurve | None:
    """`rising` has a node of each class in which the counter may rise. The tail adds the `shape`.

    From the counter `since` on, and beyond the guards, the table does as well there as the tail's moves.
    """
    game = rows(steps, shape, lambda step: ZERO)
    least = min([*payoff.values(), *([ZERO] if leaks(game) else [])])
    if least == max(payoff.values()) and not shape.polynomials:
        return NodeCurve(dict(payoff))
    flat = stopping(game, payoff)
    if flat is None:
        return None
    least = min(least, *flat.values())

    far = only(steps, lambda step: step.far)
    graph = graph_of(choices(far))
    limits: dict[int, Rational] = {}
    terms: dict[int, tuple[Rational, Rational]] = {}
    for node in rising:
        if node in steps and flat[node] < payoff[node]:
            region = reachable(graph, [node])
            limit = min(payoff[node] for node in region)
            found = _terms(frame, {node: far[node] for node in region}, limit - least, since)
            if found.keys().isdisjoint(terms):
                terms |= found
                limits |= dict.fromkeys(found, limit)
    if not terms:
        return NodeCurve(flat, shape)
    lifted = Shape(shape.polynomials, terms)
    game = rows(steps, lifted, lambda step: ZERO) | {node: [] for node in limits}
    values = stopping(game, {**payoff, **limits})
    return NodeCurve(values, lifted) if values else NodeCurve(flat, shape)


def _terms(frame: Frame, far: Steps, depth: Rational, since: int) -> dict[int, tuple[Rational, Rational]]:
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
        game[node] = [
            Row(ONE, ONE, [(p * rate**k, v) for (p, k, _), (_, v) in pairs], True) for pairs in ends
        ]
    with suppress(Diverges):
        return solve(game, maximisers=game).bias
    return None
