"""Reading a period off a table, for values or best moves that keep alternating."""

from decimal import Decimal

from .cut import Cut
from .solving import Solved, as_decimal

SAMPLE_STATES = 24
LONGEST = 256


def observed_period(solved: Solved[Cut]) -> int:
    """The least multiple of the cut's period over which the excess shrinks far more evenly, if any."""
    cut = solved.strip
    start = cut.height // 3
    levels = range(start, start + min(start, 3 * LONGEST))
    states = sorted(cut.tail.sure)
    states = states[:: len(states) // SAMPLE_STATES + 1]
    columns = [[as_decimal(solved.excess(q, level)) for level in levels] for q in states]
    columns = [column for column in columns if column and all(column)]

    def unevenness(period: int) -> Decimal:
        ratios = [[b / a for a, b in zip(column, column[period:], strict=False)] for column in columns]
        return sum((max(own) / min(own) - 1 for own in ratios), Decimal(0))

    longer = range(2 * cut.period, len(levels) // 3 + 1, cut.period)
    now = unevenness(cut.period) if longer else 0
    return next((period for period in longer if 30 * unevenness(period) < now), cut.period)
