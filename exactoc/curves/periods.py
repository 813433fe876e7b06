"""Finding a period: in the cycles of a chain, or in a table whose values or best moves keep alternating."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from math import gcd, lcm
from typing import Any

from ..finite.components import bottom_components

SAMPLE_STATES = 24
LONGEST = 256

Chain = Mapping[int, Sequence[tuple[Any, int, int]]]


def tied_period(chain: Chain, classes: Iterable[list[int]] | None = None) -> int:
    """The counter may be tied to the state: around a class's cycles it changes by multiples of this.

    The classes are by default the closed ones.
    """
    if classes is None:
        classes = bottom_components({q: [r for _, _, r in move] for q, move in chain.items()})
    period = 1
    for part in classes:
        offset, inside, divisor, order = {part[0]: 0}, set(part), 0, [part[0]]
        for q in order:
            for _, k, r in chain[q]:
                if r in offset:
                    divisor = gcd(divisor, offset[q] + k - offset[r])
                elif r in inside:
                    offset[r] = offset[q] + k
                    order.append(r)
        period = lcm(period, divisor or 1)
    return period


def sample(states: list[int], height: int) -> tuple[list[int], range]:
    """The part of a table in which to look for a period, away from both its ends."""
    start = height // 3
    return states[:: len(states) // SAMPLE_STATES + 1], range(start, start + min(start, 3 * LONGEST))


def observed_period(columns: list[list[Decimal]], period: int, additive: bool = False) -> int:
    """The least multiple of the period over which the columns change far more evenly, if any."""
    columns = [column for column in columns if column and all(column)]

    def unevenness(step: int) -> Decimal:
        pairs = [list(zip(column, column[step:], strict=False)) for column in columns]
        changes = [[b - a if additive else b / a for a, b in own] for own in pairs]
        return sum(
            (max(own) - min(own) if additive else max(own) / min(own) - 1 for own in changes), Decimal(0)
        )

    longer = range(2 * period, min(map(len, columns), default=0) // 3 + 1, period)
    now = unevenness(period) if longer else 0
    return next((step for step in longer if 30 * unevenness(step) < now), period)
