"""The rate of one strongly connected class of a chain.

With growth u = 1/rate - 1, tilt each outcome's probability by (1 + u)**-change. The rate is where the
tilted weight of a return to one home state is 1. That weight is convex in u and at most 1 at u = 0,
so (weight - 1) / u rises; and that quotient stays well scaled however thin the drift is.
"""

from collections.abc import Mapping, Sequence
from decimal import Decimal, Overflow
from functools import cache
from typing import NamedTuple

import numpy as np

from ..algebra import linear
from ..algebra.linear import Diverges
from ..finite.equations import Builder, Policy
from ..finite.refinement import ZERO, refine, working
from ..model.arena import Rational
from ..model.clock import tick
from .estimates import estimate_root

Chance = tuple[Decimal, Decimal]
"""A probability as numerator and denominator, so that it is exact at every precision."""

Chain = Mapping[int, Sequence[tuple[Chance, int, int]]]

ESTIMATE_SIZE = 8
ELIMINATION_SIZE = 60
MOST_STEPS = 400
LEAST_GROWTH = Decimal("1e-3000")


class Root(NamedTuple):
    """The growth, from just below, and the class's vector there."""

    growth: Decimal
    vector: dict[int, Decimal]


def chance(p: Rational) -> Chance:
    return Decimal(int(p.numerator)), Decimal(int(p.denominator))


def digits_at(growth: Decimal, digits: int) -> int:
    """The tilted weights differ from 1 by about the square of a small growth."""
    return digits + 2 * max(0, -growth.adjusted())


def tilted_solution(
    chain: Chain, growth: Decimal, known: Mapping[int, Decimal], home: int | None, digits: int, floats: bool
) -> dict[int, Decimal]:
    """Solve w_q = E[(1 + growth)**-k * w_r] on the chain's states.

    An outcome into `home`, or outside the chain, reads `known` instead, and 0 if it is not there.
    """
    tilt = cache(lambda k: (1 + growth) ** -k)
    node = {q: u for u, q in enumerate(chain) if q != home}
    rows, constants = [linear.Row() for _ in chain], [ZERO] * len(chain)
    try:
        for u, (row, move) in enumerate(zip(rows, chain.values(), strict=True)):
            for (top, bottom), k, r in move:
                if r in node:
                    row[node[r]] = row.get(node[r], ZERO) + top * tilt(k) / bottom
                elif r in known:
                    constants[u] += top * tilt(k) / bottom * known[r]
        if not floats or len(chain) <= ELIMINATION_SIZE:
            return dict(zip(chain, linear.solve(rows, constants), strict=True))
    except Overflow:
        raise Diverges from None
    builder = Builder(ZERO)
    for row, constant in zip(rows, constants, strict=True):
        builder.node(True)
        builder.row(constant, row, row.values())
    policy = Policy(np.arange(len(chain)), np.ones(len(chain), bool))
    x, _ = refine(
        builder.equations(), policy, digits, floats=True, fall_back=len(chain) <= 4 * ELIMINATION_SIZE
    )
    return dict(zip(chain, x.tolist(), strict=True))


def find_root(chain: Chain, guess: Decimal, width: Decimal, digits: int, floats: bool) -> Root:
    """Secant steps inside a bracket, until its relative width is at most `width`."""
    inflow = dict.fromkeys(chain, ZERO)
    with working(10):
        for move in chain.values():
            for (top, bottom), _, r in move:
                if r in inflow:
                    inflow[r] += top / bottom
    home = max(inflow, key=lambda q: inflow[q])
    low, high, growth = ZERO, Decimal("inf"), guess
    vector: dict[int, Decimal] = {}
    points: list[tuple[Decimal, Decimal]] = []
    if floats and len(chain) >= ESTIMATE_SIZE and (estimate := estimate_root(chain, home, float(guess))):
        growth, points = Decimal(estimate[0]), [(Decimal(estimate[1]), Decimal(estimate[2]))]
    strides = [Decimal("inf")] * 2
    for _ in range(MOST_STEPS):
        tick()
        with working(digits_at(growth, digits)):
            try:
                w = tilted_solution(
                    chain, growth, {home: Decimal(1)}, home, digits_at(growth, digits), floats
                )
                points.append((growth, (w[home] - 1) / growth))
            except Diverges:
                w = {home: Decimal("inf")}
            if w[home] <= 1:
                low, vector = growth, w | {home: Decimal(1)}
            else:
                high = growth
            if high - low <= width * low:
                return Root(low, vector)
            proposal = _secant(points, growth, low, high, width)
            if proposal is None or abs(proposal - growth) / min(proposal, growth) > max(
                strides[-2] / 2, width
            ):
                proposal = _middle(low, high, len(strides))
            strides.append(
                abs(proposal - growth) / min(proposal, growth) if low and high < 2 * low else Decimal("inf")
            )
            growth = proposal
        if not LEAST_GROWTH < growth < 1 / LEAST_GROWTH:
            break
    raise Diverges


def _secant(
    points: list[tuple[Decimal, Decimal]], last: Decimal, low: Decimal, high: Decimal, width: Decimal
) -> Decimal | None:
    """The secant's root if it lies in the bracket. A tiny step is lengthened, to close the bracket."""
    if not points or points[-1][0] != last:
        return None
    if len(points) == 1:
        root = last * Decimal("0.9" if last == high else "1.1")
    else:
        (u, f), (v, g) = points[-2:]
        if f == g:
            return None
        root = v - g * (v - u) / (g - f)
        if abs(root - last) < width * last / 2:
            root = last * (1 - width / 2 if last == high else 1 + width / 2)
    far = root * 1000 < last and points[-1][1] > 10**6 or root > 1000 * last
    return root if low < root < high and not far else None


def _middle(low: Decimal, high: Decimal, steps: int) -> Decimal:
    """Bisect the exponent. An open end is sought in ever longer leaps."""
    leap: int = 4 ** min(steps - 1, 40)
    if not low:
        return high / leap
    return low * leap if high.is_infinite() else (low * high).sqrt()
