"""A window: a short table around counters far out, with the curve for its boundary.

A tail has one term per state, which is loose in a state that leads to several rates. A run soon leaves
such a state, so a window makes the bound tight there, at any counter.
"""

from collections.abc import Iterable
from decimal import Decimal

from ..finite.refinement import to_decimal
from ..model.accuracy import LEAST_EXPONENT
from .cut import Cut
from .solving import Solved
from .strips import Place, Strip

NEGLIGIBLE = Decimal(1).scaleb(LEAST_EXPONENT - 100)
"""A smaller excess is rounded outwards: its digits would be too many to write down."""


class Window(Strip):
    def __init__(self, curve: Solved[Cut], levels: list[int]) -> None:
        cut = curve.strip
        super().__init__(cut.setting, cut.side, cut.tail, levels, to_decimal)
        self.curve = curve
        self.add_levels()
        self.finish()

    def outside(self, state: int, level: int) -> Place:
        excess = self.curve.excess(state, level)
        if 0 < excess < NEGLIGIBLE:
            return None, NEGLIGIBLE if self.side == "min" else self.zero
        return None, excess


def around(centres: Iterable[int], radius: int) -> list[int]:
    """The levels within the radius of any centre, in order."""
    levels: list[int] = []
    for centre in sorted(centres):
        levels += range(max(centre - radius, levels[-1] + 1 if levels else 1), centre + radius + 1)
    return levels
