"""A first estimate of a class's growth, in floats. It spares most of the solves in long decimals."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

import numpy as np

from ..algebra import floats
from ..algebra.linear import Diverges

MOST_STEPS = 14


def estimate_root(
    chain: Mapping[int, Sequence[tuple[tuple[Decimal, Decimal], int, int]]], home: int, guess: float
) -> tuple[float, float, float] | None:
    """The root of `roots`' quotient (weight - 1) / growth, then a growth close by and its quotient.

    Each weight is written as 1 + growth * y. The system for y loses no digits to a thin drift.
    """
    node = {q: u for u, q in enumerate(chain)}
    try:
        inside = [
            (node[q], node[r], k, int(a) / int(b)) for q in chain for (a, b), k, r in chain[q] if r in node
        ]
        rows, columns, changes, chances = (np.array(part) for part in zip(*inside, strict=True))
        changes, onward = changes.astype(float), columns != node[home]
    except (ValueError, OverflowError):
        return None
    leak = 1 - np.bincount(rows, chances, len(node))
    leak[leak < 1e-14] = 0

    def quotient(growth: float) -> float:
        tilt = np.expm1(-changes * np.log1p(growth))
        solve = floats.factor(len(node), rows[onward], columns[onward], (chances * (1 + tilt))[onward])
        return float(solve((np.bincount(rows, chances * tilt, len(node)) - leak) / growth)[node[home]])

    points: list[tuple[float, float]] = []
    growth = guess
    with np.errstate(all="ignore"):
        for _ in range(MOST_STEPS):
            try:
                points.append((growth, quotient(growth)))
            except Diverges:
                growth = (growth + points[-1][0]) / 2 if points else growth / 4
                continue
            if not points[1:]:
                growth *= 0.5 if points[0][1] > 0 else 1.5
                continue
            (u, f), (v, g) = points[-2:]
            growth = v - g * (v - u) / (g - f) if f != g else 0
            if not 0 < growth < 1e100:
                growth = v / 16 if g > 0 else 2 * v
            elif abs(growth - v) * abs(growth - u) < 1e-13 * growth**2 and abs(growth - v) < 1e-5 * growth:
                return (growth, v, g) if abs(growth - v) > 1e-11 * growth else (growth, u, f)
    return None
