"""Moving the borders of a strategy faster than strategy improvement does.

Improvement sees one step ahead. Where an option pays only if the next level takes it too, a border creeps by
a few levels a round. So it is also tried far ahead, and then put where the two strategies' values cross. This
is policy switching: to play at each place the strategy that is worth more there is at least as good as
either.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .intervals import Steps, first_failure
from .ladder import Ladder, Strategy

GROWTH = 16
"""A leap that gains all the way grows by this factor, and one that gains nowhere shrinks by it."""
CONVERGING = 4
"""A border whose steps shrink by this factor needs no help."""


class Leap(NamedTuple):
    """The site's border of this number has just moved by `step`, and is tried `length` levels farther on."""

    site: int
    border: int
    step: int
    length: int


class Leaper:
    """Follows the borders of one side from round to round."""

    def __init__(self, game: Ladder) -> None:
        self.game = game
        self.last: dict[tuple[int, int], tuple[int, int]] = {}
        """For a site and a border, the size of its last step and of its next leap."""

    def leaps(self, old: Strategy, new: Strategy) -> list[Leap]:
        """One for each border that has moved. Its length is 0 unless the border creeps."""
        leaps = []
        for site, (before, after) in enumerate(zip(old, new, strict=True)):
            for level, index in _moved(before, after):
                step = after.starts[index] - level
                last_step, length = self.last.get((site, level), (0, 0))
                creeps = last_step <= CONVERGING * abs(step) < length
                length = min(length, self._room(after, index, step)) if creeps else 0
                leaps.append(Leap(site, index, step, length))
        return leaps

    def _room(self, steps: Steps[int], index: int, step: int) -> int:
        """Half the way to the next border, which may be coming to meet it, or to the end of the stage."""
        level = steps.starts[index]
        ends = sorted({*steps.starts, *self.game.stages.starts})
        place = bisect_right(ends, level) - 1
        if level in self.game.stages.starts or level > self.game.last:
            return 0
        return abs(ends[place + (1 if step > 0 else -1)] - level) // 2

    def landed(self, strategy: Strategy, leaps: list[Leap], gains: Callable[[int, int], bool]) -> Strategy:
        """Each border goes on for as long as its leap `gains` at the site and level."""
        self.last = {}
        made = []
        for leap in leaps:
            border = strategy[leap.site].starts[leap.border]

            def passes(distance: int, leap: Leap = leap, border: int = border) -> bool:
                return gains(leap.site, border + distance - 1 if leap.step > 0 else border - distance)

            if not leap.length or passes(leap.length):
                reached = leap.length
                following = GROWTH * max(reached, abs(leap.step))
            else:
                reached = first_failure(passes, 0, leap.length) - 1 if passes(1) else 0
                following = 2 * reached or leap.length // GROWTH
            made.append(leap._replace(length=reached))
            self.last[leap.site, border + (reached if leap.step > 0 else -reached)] = (
                abs(leap.step),
                following,
            )
        return leapt(strategy, made)


def leapt(strategy: Strategy, leaps: list[Leap]) -> Strategy:
    starts = [list(own.starts) for own in strategy]
    for site, index, step, length in leaps:
        starts[site][index] += length if step > 0 else -length
    # Two borders that have met leave nothing between them.
    changes = (
        dict(zip(moved, own.entries, strict=True)) for moved, own in zip(starts, strategy, strict=True)
    )
    return tuple(Steps.of(own.items()) for own in changes)


def _moved(old: Steps[int], new: Steps[int]) -> Iterator[tuple[int, int]]:
    """The old borders past which an option has spread, each with the index of the new border."""
    for n, level in enumerate(old.starts[1:], 1):
        if level in new.starts:
            continue
        index = bisect_right(new.starts, level)
        entry = new.entries[index - 1]
        if (
            entry == old.entries[n - 1]
            and index < len(new.starts)
            and old.at(new.starts[index]) == old.entries[n]
        ):
            yield level, index
        elif (
            entry == old.entries[n] and index > 1 and old.at(new.starts[index - 1] - 1) == old.entries[n - 1]
        ):
            yield level, index - 1
