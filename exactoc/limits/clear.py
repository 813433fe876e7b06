"""A shortcut for closed components whose trend is clearly positive or clearly negative.

Value iteration in floats proposes a potential, which is rounded and then tested exactly. It spares
the exact solves, whose numbers grow with the component.
"""

from collections.abc import Callable
from math import floor, log10
from typing import NamedTuple

import numpy as np

from ..finite.equations import Builder
from ..model.arena import ONE, ZERO, Moves, Rational
from ..model.clock import tick

SWEEPS = 600


class Clear(NamedTuple):
    """Under `strategy`, its winner makes every drift E[k + z_r] - z_q strictly positive, or negative."""

    rises: bool
    potential: dict[int, Rational]
    strategy: dict[int, int]


def clear_trend(moves: Moves, pushes: Callable[[int], bool]) -> Clear | None:
    """The side that `pushes` wants the counter to fall. No move may leave the given states."""
    builder, node = Builder(0.0), {q: u for u, q in enumerate(moves)}
    try:
        for q, own in moves.items():
            builder.node(not pushes(q))
            for move in own:
                weights = [float(p) for p, _, _ in move]
                drift = sum(w * k for w, (_, k, _) in zip(weights, move, strict=True))
                builder.row(drift, [node[r] for _, _, r in move], weights)
    except OverflowError:
        return None
    game = builder.equations().in_floats()
    sign, z = np.where(game.maximises, 1.0, -1.0), np.zeros(len(game))
    row_sign = sign[game.node]
    for _ in range(SWEEPS):
        tick()
        values = game.constant + game.apply(z)
        drifts = sign * np.maximum.reduceat(row_sign * values, game.first_row[:-1]) - z
        low, high = float(drifts.min()), float(drifts.max())
        if high - low <= 1e-3 * max(low, -high) + 1e-15 * float(np.abs(z).max()):
            break
        z += 0.75 * (drifts - drifts[0])  # Damped, so that a periodic graph converges too.
    margin = max(low, -high)
    if not 1e-300 < margin < 1e300:
        return None
    digits = floor(log10(margin / 8))
    step = (10 * ONE) ** digits
    potential = {q: round(x / 10.0**digits) * step for q, x in zip(moves, z.tolist(), strict=True)}
    strategy = dict(zip(moves, (game.best(values) - game.first_row[:-1]).tolist(), strict=True))
    rises = low > 0
    for q, own in moves.items():
        for move in own if pushes(q) == rises else [own[strategy[q]]]:
            drift = sum([p * (k + potential[r]) for p, k, r in move], ZERO) - potential[q]
            if drift <= 0 if rises else drift >= 0:
                return None
    return Clear(rises, potential, strategy)
