"""Carrying a front through a whole interval at once, where leaps do not get it going.

A *front* is a change of moves that eats into a long interval. If its sites take turns, no border can leap
alone. So the interval is filled with the moves behind the front, and each site keeps these where they are
worth more. As in `leaping`, that is policy switching, and cannot lose.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import cycle
from typing import NamedTuple

from ...algebra.linear import Diverges
from .intervals import Rough, Steps, between, graded, traced
from .ladder import Ladder, Strategy

LONG = 64
"""Improvement gets through a shorter interval by itself."""
PATIENCE = 4
"""So many rounds with a front pass before the first try, and twice as many after each that gains nothing."""
DEPTHS = (4, 1, 8, 2)
"""The moves are taken from so many levels behind the front, in turn."""

Gains = Callable[[int, int], bool]
"""For a site and a level, whether a bold strategy is worth more there."""


class Fill(NamedTuple):
    """The levels from `first` to `last` get the moves of the level `source`."""

    first: int
    last: int
    source: int


class Spreader:
    """Follows the fronts of one side from round to round."""

    def __init__(self, game: Ladder, maximises: bool) -> None:
        self.game = game
        self.maximises = maximises
        self.depths = cycle(DEPTHS)
        self.patience = self.waiting = PATIENCE

    def spread(self, old: Strategy, new: Strategy, judge: Callable[[Strategy], Gains]) -> Strategy:
        """The new strategy, with its fronts moved on as far as that gains."""
        fills = list(self._fills(old, new, next(self.depths)))
        self.waiting -= bool(fills)
        if self.waiting > 0 or (bold := self._filled(new, fills)) == new:
            return new
        found = new
        with suppress(Diverges, Rough):
            found = self._switched(new, bold, judge(bold))
        if found == new:
            self.patience = self.waiting = 2 * self.patience
        return found

    def _fills(self, old: Strategy, new: Strategy, depth: int) -> Iterator[Fill]:
        """For each long interval that has just lost a level to a neighbour in its stage."""
        stages = self.game.stages

        def has_lost(level: int, inside: int) -> bool:
            same = all(a.at(level) == b.at(inside) for a, b in zip(old, new, strict=True))
            return level >= 1 and same and stages.at(level) is stages.at(inside)

        def behind(level: int, step: int) -> int:
            deep = level + step * depth
            return deep if deep >= 1 and stages.at(deep) is stages.at(level) else level + step

        for first, last in between(self.game.borders(new), self.game.last):
            if last - first > LONG:
                below = has_lost(first - 1, first)
                above = has_lost(last + 1, last)
                middle = (first + last) // 2
                if below:
                    yield Fill(behind(first, -1), middle if above else last, behind(first, -1))
                if above:
                    yield Fill(middle + 1 if below else first, behind(last, 1), behind(last, 1))

    def _filled(self, strategy: Strategy, fills: list[Fill]) -> Strategy:
        bold = list(strategy)
        for first, last, source in fills:
            for site, own in enumerate(bold):
                if self.game.stages.at(first).maximises[site] == self.maximises:
                    changes = dict(zip(own.starts, own.entries, strict=True))
                    changes = {level: move for level, move in changes.items() if not first < level <= last}
                    changes |= {first: strategy[site].at(source), last + 1: own.at(last + 1)}
                    bold[site] = Steps.of(sorted(changes.items()))
        return tuple(bold)

    def _switched(self, careful: Strategy, bold: Strategy, gains: Gains) -> Strategy:
        borders = self.game.borders([*careful, *bold])
        grid = [level for ends in between(borders, self.game.last) for level in graded(*ends, 1)]

        def switched(site: int) -> Steps[int]:
            def move(level: int) -> int:
                old, new = careful[site].at(level), bold[site].at(level)
                return new if new != old and gains(site, level) else old

            return traced(grid, move, lambda entry, level: entry == move(level))

        return self.game.playable([switched(n) if own != bold[n] else own for n, own in enumerate(careful)])
