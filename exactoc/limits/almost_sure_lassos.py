"""Sets of configurations that turn periodic, and the table from which the almost-sure set is read.

A **column** is the set of states that a set has at one counter, as the bits of an integer. The **window**
at a counter is what a fall from above it can see of the columns up to there. Each winning column follows
from the window below it, by Lemma S3 of proofs/almost-sure.md.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..model.arena import Arena
from ..model.clock import tick
from ..model.errors import Unsettled

MOST_COLUMNS = 2_000_000
"""A longer lasso would be refused by the checker, in a model of ten states."""

MOST_BITS = 1 << 32
"""Of all the windows in the table: half a gigabyte."""


@dataclass(frozen=True)
class Lasso:
    """The columns from counter 0 on. Those from `start` on repeat for ever.

    >>> odd = Lasso((0, 1, 0, 1, 0), 1)
    >>> odd.holds(0, 10**30 + 1), odd.shortest()
    (True, Lasso(columns=(0, 1), start=0))
    """

    columns: tuple[int, ...]
    start: int

    @property
    def period(self) -> int:
        return len(self.columns) - self.start

    def position(self, counter: int) -> int:
        return counter if counter < self.start else self.start + (counter - self.start) % self.period

    def column(self, counter: int) -> int:
        return self.columns[self.position(counter)]

    def holds(self, state: int, counter: int) -> bool:
        return bool(self.column(counter) >> state & 1)

    def unrolled(self, stop: int) -> list[int]:
        return [self.column(counter) for counter in range(stop)]

    def shortest(self) -> "Lasso":
        """The same set, with the least period and the least start."""
        loop = self.columns[self.start :]
        start = self.start
        period = next(n for n in range(1, len(loop) + 1) if len(loop) % n == 0 and loop[n:] == loop[:-n])
        while start and self.columns[start - 1] == self.columns[start - 1 + period]:
            start -= 1
        return Lasso(self.columns[: start + period], start)


def members(column: int) -> Iterator[int]:
    while column:
        lowest = column & -column
        yield lowest.bit_length() - 1
        column ^= lowest


class Successors:
    """For each window, an upper bound on the states that almost surely first come down into it.

    `ground` is an upper bound on the winning column at counter 0. Bounds only ever shrink.
    """

    def __init__(self, arena: Arena, ground: int) -> None:
        self.size = len(arena)
        self.ground = ground
        self.bounds: dict[int, int] = {}
        self.everything = (1 << len(arena)) - 1
        self.width = len(arena) * arena.largest_fall
        falls = {(r, -k) for own in arena.moves for move in own for _, k, r in move if k < 0}
        self.repeated = self._repeater(arena.largest_fall)
        self.visible = 0  # The bits of a window on which some fall can land.
        for r, fall in dict(sorted(falls)).items():
            self.visible |= self._repeater(fall) << r

    def _repeater(self, depth: int) -> int:
        """A column times this number is a window that has the column `depth` times."""
        return ((1 << self.size * depth) - 1) // self.everything

    def _next(self, window: int, column: int) -> int:
        tick()
        return (window << self.size | column) & self.visible

    def _require_room(self, windows: int) -> None:
        if windows > MOST_COLUMNS or windows * self.width > MOST_BITS:
            raise Unsettled(f"the winning set shows no period within {windows:,} counters")

    def windows(self, columns: Sequence[int]) -> Iterator[int]:
        """The window at each counter. A fall below 0 stops at 0."""
        window = columns[0] * self.repeated
        for column in columns:
            window = self._next(window, column)
            yield window

    def learn(self, columns: Sequence[int]) -> None:
        """The first column bounds the winning one, and each other one what comes down into those below."""
        self.ground &= columns[0]
        for window, column in zip(self.windows(columns), columns[1:], strict=False):
            self.bounds[window] = self.bounds.get(window, self.everything) & column
            self._require_room(len(self.bounds))

    def lasso(self) -> Lasso:
        """Follow the bounds until a window comes again. The result holds every winning configuration."""
        columns = [self.ground]
        seen: dict[int, int] = {}
        window = self.ground * self.repeated & self.visible
        while window not in seen:
            seen[window] = len(columns)
            columns.append(self.bounds.get(window, self.everything))
            window = self._next(window, columns[-1])
            self._require_room(len(seen))
        return Lasso(tuple(columns), seen[window])
