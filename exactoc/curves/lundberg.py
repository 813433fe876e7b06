"""One exponential above the termination value, U(q, i) = ν(q) + w(q)·ρ^i, for when no table fits.

ρ is just above the slowest of the game's rates, and w is the least solution of

    w(q) = max(1 − ν(q) if a fall may enter q,  the greatest, over the allowed moves, of  c·E[ρ^k·w(r)]),

with c = (1 − ν(q))/(1 − E ν). These are the conditions of Theorem E1 in proofs/lundberg.md.
"""

from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from ..algebra.linear import Diverges
from ..finite.decimals import Row, least_solution
from ..finite.refinement import ZERO, to_decimal, working
from ..limits.games import Limit
from ..model.arena import Arena
from .decay.excess import ExcessGame
from .decay.rates import find_decay
from .decay.roots import digits_at

WIDTH = Decimal("1e-5")
SHARES = (Decimal("0.9999"), Decimal("0.5"), Decimal("0.01"))
"""The root is found to this width, and these shares of its decay gap are tried in turn."""

DIGITS = 12
"""Of the margin, which then lies far below what the first share leaves."""


class Lundberg(NamedTuple):
    """Only the states that the sources can reach have a weight, and Min's move."""

    rate: Decimal
    weights: dict[int, Decimal]
    strategy: dict[int, int]


def lundberg(arena: Arena, limit: Limit, sources: Iterable[int], floats: bool) -> Lundberg:
    """Raises `Diverges` if none is found."""
    game = ExcessGame.of(arena, limit.values, limit.strategy, sources)
    if not game.moves:
        raise Diverges
    digits = DIGITS + game.probability_digits
    decay = find_decay(game, WIDTH, digits, floats)
    gap = min(decay.gap.values(), default=Decimal(1) / game.fall)
    digits = digits_at(gap, digits)
    with working(digits):
        for share in SHARES:
            rate = 1 / (1 + share * gap)
            with suppress(Diverges):
                return Lundberg(
                    rate, _weights(game, limit, decay.strategy, rate, digits, floats), decay.strategy
                )
    raise Diverges


def _weights(
    game: ExcessGame, limit: Limit, strategy: dict[int, int], rate: Decimal, digits: int, floats: bool
) -> dict[int, Decimal]:
    entered = {r for own in game.moves.values() for move in own for _, k, r in move if k < 0}
    power = cache(lambda k: rate**k)
    rows: dict[int, list[Row]] = {}
    for q, own in game.moves.items():
        end_reward = 1 - limit.values[q]
        rows[q] = [(to_decimal(end_reward) if q in entered else ZERO, [])]  # The first term of the maximum.
        for m in [strategy[q]] if game.owners[q] == "min" else range(len(own)):
            if any((k, r) != (0, q) for _, k, r in own[m]):  # To wait needs no margin, and could have none.
                factor = end_reward / (end_reward - game.step_reward[q][m])  # c
                rows[q].append((ZERO, [(r, to_decimal(factor * p) * power(k)) for p, k, r in own[m]]))
    return least_solution(rows, digits, floats=floats, with_margin=True)
