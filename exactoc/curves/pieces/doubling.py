"""The values of a strategy in intervals: x(i) = down x(i - 1) + stay x(i) + up x(i + 1) + reward.

Inside a stretch of levels, x is an affine function of x at the two ends. Two stretches and the level between
them give one of twice the length, at the cost of one inverse. Equal stretches are one object, so a strategy
with c changes takes O(c log height) such joins. This is cyclic reduction.
"""

from bisect import bisect_right
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from flint import arb, arb_mat

from ...algebra.linear import Diverges
from ...model.clock import tick
from .ladder import CONSTANT, COPY, NO_SWELL, NO_SWELLS, Ladder, Stage, Strategy, Swell

REMEMBERED_NUMBERS = 1_000_000
"""The joins that are kept for later strategies hold about so many, of some 100 bytes each."""


class Affine(NamedTuple):
    """x at one level, from x at the lower and at the upper end. Only midpoints are kept."""

    low: arb_mat
    high: arb_mat
    constant: arb_mat

    def of(self, low: arb_mat, high: arb_mat) -> arb_mat:
        return (self.low * low + self.high * high + self.constant).mid()


@dataclass(frozen=True, eq=False)
class Level:
    """`leave` is the identity less the weights that stay in the level."""

    down: arb_mat
    leave: arb_mat
    up: arb_mat
    reward: arb_mat


@dataclass(frozen=True, eq=False)
class Stretch:
    """x just above the lower end, in the middle, and just below the upper end."""

    first: Affine
    middle: Affine
    last: Affine
    halves: tuple["Stretch", "Stretch"] | None = None


class Evaluator:
    """Evaluates one strategy after another. What they share is not joined again.

    A swell is one more site, the last, which the others read as a reward.
    """

    def __init__(self, game: Ladder) -> None:
        self.game = game
        self.size = size = game.sites + (game.swells != NO_SWELLS)
        self.identity = arb_mat(size, size, [int(u == v) for u in range(size) for v in range(size)])
        self.ones = arb_mat(size, 1, [int(site < game.sites) for site in range(size)])
        lower_end = Affine(self.identity, arb_mat(size, size), arb_mat(size, 1))
        upper_end = Affine(arb_mat(size, size), self.identity, arb_mat(size, 1))
        self.shortest = Stretch(upper_end, lower_end, lower_end)
        self.levels: dict[tuple[Stage, tuple[int, ...], Swell, bool], Level] = {}
        self.doubled: dict[Level, list[Stretch]] = {}
        numbers_per_join = 9 * size**2  # Three affine maps, each of at most three square matrices.
        self.joined = lru_cache(REMEMBERED_NUMBERS // numbers_per_join)(self._join)

    def values(self, strategy: Strategy) -> "Values":
        """Raises `Diverges` if the margins of an upper bound add up without end."""
        seconds = (swell.first + 1 for swell in self.game.swells.entries if swell is not NO_SWELL)
        borders = sorted({*self.game.borders(strategy), *seconds})
        levels = [self._level(i, tuple(own.at(i) for own in strategy)) for i in borders]

        def stretch(low: int, length: int) -> Stretch:
            if length == 1:
                return self.shortest
            first = bisect_right(borders, low + 1)
            if first == bisect_right(borders, low + length - 1):
                return self._uniform(levels[first - 1], length)
            half = length // 2
            middle = levels[bisect_right(borders, low + half) - 1]
            return self.joined(stretch(low, half), middle, stretch(low + half, half))

        length = 1 << self.game.last.bit_length()
        return Values(stretch(0, length), length, self.size, self.game.sites)

    def _uniform(self, level: Level, length: int) -> Stretch:
        """A stretch of equal levels, whose length is a power of 2."""
        doubled = self.doubled.setdefault(level, [self.shortest])
        while len(doubled) < length.bit_length():
            doubled.append(self._join(doubled[-1], level, doubled[-1]))
        return doubled[length.bit_length() - 1]

    def _level(self, level: int, choice: tuple[int, ...]) -> Level:
        stage = self.game.stages.at(level)
        swell = self.game.swells.at(level)
        key = stage, choice, swell, level == swell.first
        if key not in self.levels:
            weights = {change: arb_mat(self.size, self.size) for change in (-1, 0, 1)}
            options = [stage.options[site][number] for site, number in enumerate(choice)]
            for site, option in enumerate(options):
                for weight, change, target in option.terms:
                    weights[change][site, target] += weight
            reward = arb_mat(self.size, 1)
            for site, option in enumerate(options):
                reward[site, 0] = option.reward
            if swell is not NO_SWELL:
                extra = self.size - 1
                for site, number in enumerate(choice):
                    if number not in (CONSTANT, COPY):
                        weights[0][site, extra] = 1 if self.game.margin.share > 0 else -1
                if level == swell.first:
                    reward[extra, 0] = swell.size
                else:
                    weights[-1][extra, extra] = swell.growth
            self.levels[key] = Level(weights[-1], self.identity - weights[0], weights[1], reward)
        return self.levels[key]

    def _join(self, lower: Stretch, level: Level, upper: Stretch) -> Stretch:
        tick()
        below = lower.last
        above = upper.first
        leave = level.leave - level.down * below.high - level.up * above.low
        try:
            visits = leave.solve(self.identity, algorithm="approx").mid()
        except ZeroDivisionError:
            raise Diverges from None
        if not all(total > 0 for total in (visits * self.ones).mid().entries()[: self.game.sites]):
            raise Diverges
        low = (visits * (level.down * below.low)).mid()
        high = (visits * (level.up * above.high)).mid()
        constant = (visits * (level.reward + level.down * below.constant + level.up * above.constant)).mid()
        first = lower.first
        last = upper.last
        return Stretch(
            Affine(
                (first.low + first.high * low).mid(),
                (first.high * high).mid(),
                (first.constant + first.high * constant).mid(),
            ),
            Affine(low, high, constant),
            Affine(
                (last.low * low).mid(),
                (last.high + last.low * high).mid(),
                (last.constant + last.low * constant).mid(),
            ),
            (lower, upper),
        )


class Values:
    """x at any level, found by halving from the whole stretch. It is 0 at both ends of that."""

    def __init__(self, whole: Stretch, length: int, size: int, sites: int) -> None:
        self.sites = sites
        self.whole = whole
        self.length = length
        self.columns = {0: arb_mat(size, 1), length: arb_mat(size, 1)}
        self.lists: dict[int, list[arb]] = {}

    def at(self, level: int) -> list[arb]:
        """x for each site."""
        if level not in self.lists:
            self._find(level)
            self.lists[level] = self.columns[level].entries()[: self.sites]
        return self.lists[level]

    def _find(self, level: int) -> None:
        columns = self.columns
        stretch = self.whole
        low = 0
        high = self.length
        while level not in columns:
            if level in (low + 1, high - 1):
                edge = stretch.first if level == low + 1 else stretch.last
                columns[level] = edge.of(columns[low], columns[high])
                return
            assert stretch.halves
            lower, upper = stretch.halves
            middle = (low + high) // 2
            if middle not in columns:
                columns[middle] = stretch.middle.of(columns[low], columns[high])
            if level < middle:
                stretch = lower
                high = middle
            else:
                stretch = upper
                low = middle
