"""What a round of table solving proposes, and how high the next table should be."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from ..model.accuracy import Accuracy
from ..model.errors import Unsettled
from .budget import fits, require_room
from .setting import Setting
from .witness import Curve

SNAP_NODES = 400
"""Up to this size, a table is first tried in exact arithmetic, which may give the value itself."""

PROBE_DIGITS = 21
"""The first table is as high as so many digits usually need; a finer accuracy is extrapolated from it."""

LARGE_TABLE = 30_000
LONGEST_PERIOD = 10_000
MOST_FAILURES = 12


@dataclass(frozen=True)
class Proposal:
    """Curves that nobody has checked yet. `promising` says that they seem close enough.

    `size` counts the terms of one curve's equations, and `least` estimates the least positive lower bound.
    """

    promising: bool
    height: int
    size: int
    least: Decimal
    curves: Callable[[], tuple[Curve, Curve]]
    doubtful: Sequence[tuple[int, int]] = ()
    """The targets whose time seems infinite, but is not proved so. `promising` speaks of the others."""


class Round(NamedTuple):
    """`gap` is the widest one, as a multiple of what is allowed."""

    proposal: Proposal
    gap: Decimal


class Schedule:
    """Unless it is `patient`, it gives up on large tables that gain little: they may never meet."""

    def __init__(self, accuracy: Accuracy, patient: bool = True) -> None:
        self.digits, self.patient, self.gap, self.refused = accuracy.digits, patient, Decimal("inf"), False

    def first_height(self, setting: Setting, wanted: int, digits: int) -> int:
        """It lies above the level `wanted` too, if there is room for that."""
        height = setting.settled - 1 + 2 * setting.fall + 4 * min(max(self.digits, 3), PROBE_DIGITS) // 3
        require_room(setting, height + setting.fall + setting.cycle, digits)
        return max(height, wanted + 2 * setting.fall if fits(setting, 2 * wanted + height, digits) else 0)

    def gains(self, found: Round) -> bool:
        return not found.proposal.promising and 4 * found.gap < self.gap

    def next_height(self, height: int, found: Round) -> int:
        """Once the digits grow with the height, they say which height will do."""
        gains, self.gap = self.gains(found), found.gap
        if found.proposal.promising:  # The checker has refused it. The first time, more digits may be enough.
            again, self.refused = self.refused, True
            return height * (1 + again)
        if not (self.patient or gains or found.proposal.size < LARGE_TABLE or found.gap < 10):
            raise Unsettled("taller tables hardly narrow the bounds, and no method is known that always does")
        reached = self.digits - found.gap.adjusted() - 1
        if not gains or reached < PROBE_DIGITS // 2:
            return 2 * height
        return min(8 * height, max(3 * height // 2, 9 * height * self.digits // (8 * reached)))
