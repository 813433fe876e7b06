"""A finite graph that stands for the whole model, as far as only the possibility of a step matters.

A *stretch* is a range of counters in which no guard begins or ends. Each long one is cut down to a *window*,
by taking whole periods out of its middle. The last stretch has no end: a rise past its window comes back in
one period lower. The counters that are kept are numbered as *levels*.

A *leap* is a rise that passes all guards, and the last window too. It does not lengthen the windows: it lands
high in the middle of the last.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Sequence
from math import lcm
from typing import NamedTuple

from ...model.arena import Arena, Outcomes
from ...model.clock import tick
from ..sites import Sites

NODE_SIZE = 4
"""The size of a graph counts its outcomes. A node takes as much memory and time as so many of them."""

WON = -1
LOST = -2


class TooLarge(Exception):
    """The graph would be larger than it may."""


class Window(NamedTuple):
    """Its levels, the counter of the first, and how many counters are left out: None in the last window."""

    levels: range
    counter: int
    omitted: int | None

    @property
    def middle(self) -> range:
        """The half of its levels that is far from both ends."""
        quarter = len(self.levels) // 4
        return self.levels[quarter:-quarter]


class FoldedGame:
    """The configuration of state q at level j is the node j·|Q| + q.

    `options[u]` has the numbers of the moves at a live node, and `graph[u]` where each may lead. At level 0
    those are zero moves. Without `final` states, every end is won. `scale` lengthens the windows, and
    the last one begins no lower than the counter `ceiling`.
    """

    def __init__(
        self,
        sites: Sites,
        final: Collection[int] | None,
        largest: int,
        period: int,
        scale: int,
        ceiling: int = 1,
    ) -> None:
        self.largest = largest
        self.sites = sites
        self.arena = arena = sites.arena
        self.size = len(arena)
        self.final = final
        self.period = period
        self.settled = max(sites.settled, ceiling)
        self.jump = self._longest_jump(scale)
        """Of those that are no leaps."""
        self.shortest_middle = _shortest_middle(self.jump, period)
        self.windows: list[Window] = []
        self.counters = [0]
        """For each level, a counter that has its moves. In a window they go on from the first."""
        self._lay_out(2 * scale * self.shortest_middle)
        self.options: dict[int, Sequence[int]] = {}
        self.graph: dict[int, list[list[int]]] = {}
        self.predecessors: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        """The nodes that may lead to a node, each with the place of the move in its list."""
        self._connect()

    def _longest_jump(self, scale: int) -> int:
        zero_moves = self.arena.zero_moves if self.final is not None else []
        rises = {*self.arena.changes, *(k for own in zero_moves for move in own for _, k, _ in move)}
        jump = self.arena.largest_fall
        for k in sorted(rises):
            if k < self.settled + 2 * scale * _shortest_middle(jump, self.period):
                jump = max(jump, k)
        return jump

    def _lay_out(self, width: int) -> None:
        guards = [guard for own in self.arena.guards for guard in own]
        starts = sorted({1, self.settled, *(end for guard in guards for end in (guard.first, guard.settled))})
        for start, stop in zip(starts, [*starts[1:], None], strict=True):
            omitted = None if stop is None else max(0, stop - start - width) // self.period * self.period
            length = width if stop is None or omitted is None else stop - start - omitted
            if (len(self.counters) + length) * self.size * NODE_SIZE > self.largest:
                raise TooLarge
            if omitted != 0:
                first = len(self.counters)
                self.windows.append(Window(range(first, first + length), start, omitted))
            self.counters += range(start, start + length)

    def _connect(self) -> None:
        arena = self.arena
        for level, counter in enumerate(self.counters):
            tick()
            for q in range(self.size):
                if level:
                    self.options[level * self.size + q] = self.sites.available(q, counter)
                elif not self._end(q):
                    self.options[q] = range(len(arena.zero_moves[q]))

        def moves(node: int) -> list[Outcomes]:
            own = arena.zero_moves[node] if node < self.size else arena.moves[node % self.size]
            return [own[m] for m in self.options[node]]

        if sum(NODE_SIZE + sum(map(len, moves(u))) for u in self.options) > self.largest:
            raise TooLarge
        for u in self.options:
            tick()
            self.graph[u] = [self._ends(u // self.size, move) for move in moves(u)]
            for n, ends in enumerate(self.graph[u]):
                source = u, n
                for v in ends:
                    self.predecessors[v].append(source)

    def _end(self, state: int) -> int | None:
        if self.final is None or state in self.final:
            return WON
        return None if self.arena.zero_moves[state] else LOST

    def _ends(self, level: int, move: Outcomes) -> list[int]:
        top = len(self.counters) - self.period
        landing = self.windows[-1].middle.stop - self.period
        ends = []
        for _, k, r in move:
            j = level + k
            if j <= 0:
                ends.append(self._end(r) or r)
            elif k > self.jump:
                ends.append((landing + (j - landing) % self.period) * self.size + r)
            else:
                ends.append((j if j < top else top + (j - top) % self.period) * self.size + r)
        return ends

    def node(self, state: int, counter: int) -> int:
        """The node that stands for a configuration. A counter that is left out has one in the middle."""
        n = bisect_right(self.windows, counter, key=lambda window: window.counter) - 1
        if n < 0:
            return self._end(state) or state if counter == 0 else counter * self.size + state
        levels, first, omitted = self.windows[n]
        offset = counter - first
        half = len(levels) // 2
        if omitted is not None and offset >= half + omitted:
            offset -= omitted
        elif offset >= half:
            offset = half + (offset - half) % self.period
        return (levels.start + offset) * self.size + state


def _shortest_middle(jump: int, period: int) -> int:
    """Three periods, with room for a jump on either side."""
    return 3 * period + 2 * jump + 3


def least_period(entries: Sequence[object]) -> int | None:
    """The length of the shortest cycle that they go round three times or more.

    >>> least_period("abaabaabaab"), least_period("aaaab")
    (3, None)
    """
    border = [0] * len(entries)  # The longest beginning that also ends each beginning, as in string search.
    for n in range(1, len(entries)):
        length = border[n - 1]
        while length and entries[n] != entries[length]:
            length = border[length - 1]
        border[n] = length + (entries[n] == entries[length])
    period = len(entries) - border[-1]
    return period if 3 * period <= len(entries) else None


def guard_period(arena: Arena) -> int:
    """Every stretch repeats its moves with this period."""
    return lcm(*(guard.every for own in arena.guards for guard in own))
