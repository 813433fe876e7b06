"""A region of a folded game, spread over the real counters.

In the middle of a window, the ranks of one state and phase lie on a *line*. A flat one simply goes on through
the counters that were left out. Sloping ones form *waves*, which have one slope and about the same ranks. A
wave's nodes with the ranks from some A to some B, and the missing counters between them, get a layer of their
own between A − 1 and A, in which the rank is ±counter + offset. No step that leads from them to a lower rank
outside the wave ends at A or above. So every step that lowered the rank still does.
"""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from itertools import count, groupby, pairwise
from math import inf, lcm
from typing import NamedTuple

from ...model.arena import ONE, Rational
from ...model.clock import tick
from .folding import FoldedGame, Window, least_period
from .winning import Aperiodic, Ranking

PARTS = 4
"""Of a middle that is not straight. Few models have as many bends."""


class Place(NamedTuple):
    """A configuration's entry in a region, as certificates/regions.md has it, and its side's move there."""

    layer: int
    move: int
    kind: str = ""
    offset: Rational | None = None


Run = tuple[int, int | None, list[Place | None]]
"""From the first counter to the last (None: for ever), these places follow in turn."""


class _Line(NamedTuple):
    """Its levels in range(first, stop) have this place, and so do the counters that were left out."""

    first: int
    stop: int
    place: Place | None


def unfolded(game: FoldedGame, ranking: Ranking) -> list[list[Run]]:
    """The runs of each state. Raises `Aperiodic` unless the middle of every window repeats."""
    lines = [_lines(game, ranking, window) for window in game.windows]
    return [list(_Column(game, ranking, q, lines).runs()) for q in range(game.size)]


def straight_part(game: FoldedGame, ranking: Ranking, window: Window) -> range:
    """Levels over which the members, their moves and the steps of their ranks repeat with the game's period.

    Where two waves meet, the lines bend. So if the middle is not straight, its parts are tried.
    """
    rank = ranking.rank
    size = game.size
    middle = window.middle

    def repeats(state: int, levels: range, period: int) -> bool:
        tick()
        nodes = range(levels.start * size + state, levels.stop * size, size)
        step = period * size
        if any(ranking.move.get(u) != ranking.move.get(u + step) for u in nodes[:-period]):
            return False
        members = (u for u in nodes[: -2 * period] if u in rank)
        return all(rank[u] + rank[u + 2 * step] == 2 * rank[u + step] for u in members)

    def own_period(state: int) -> int:
        """Each state shows its own long before a window could hold their common multiple."""
        least = least_period([ranking.move.get(j * size + state) for j in middle])
        periods = range(least, len(middle) // 3 + 1, least) if least else ()
        return next((period for period in periods if repeats(state, middle, period)), 1)

    length = len(middle) // PARTS
    parts = [middle[n * length : (n + 1) * length] for n in range(PARTS)]
    for levels in [middle, *(parts if length >= game.shortest_middle else ())]:
        if all(repeats(q, levels, game.period) for q in range(size)):
            return levels
    raise Aperiodic(lcm(*map(own_period, range(size))))


def _own_place(ranking: Ranking, node: int) -> Place | None:
    """The odd layers are for the folded game's own ranks."""
    return Place(2 * ranking.rank[node] + 1, ranking.move[node]) if node in ranking.rank else None


def _lines(game: FoldedGame, ranking: Ranking, window: Window) -> dict[tuple[int, int], _Line]:
    """By state and level modulo the period."""
    size = game.size
    period = game.period
    rank = ranking.rank
    middle = straight_part(game, ranking, window)
    centre = (middle.start + middle.stop - period) // 2
    lines = {}
    sloping = []
    extents = {}
    for u in range(centre * size, (centre + period) * size):
        level, q = divmod(u, size)
        extents[u] = nodes = _extent(game, ranking, window, u)
        slope = ONE * (rank[u + period * size] - rank[u]) / period if u in rank else 0
        if slope:
            sloping.append((slope, rank[u] - slope * (level - centre), u))
        else:
            lines[q, level % period] = _Line(nodes.start // size, nodes.stop // size, _own_place(ranking, u))

    for slope, wave in _waves(sloping, len(middle)):
        if slope < 0 and window.omitted is None:  # Its ranks would fall for ever.
            raise Aperiodic
        passed = int(((wave[0][0] + wave[-1][0]) / 2).ceil())
        lowest, stop = _free_ranks(game, rank, {v for _, u in wave for v in extents[u]}, passed)
        for at_centre, u in wave:
            level, q = divmod(u, size)
            nodes = extents[u]
            ends = rank[nodes[0]], rank[nodes[-1]]
            if not min(ends) < passed <= max(ends):
                raise Aperiodic
            offset = (at_centre - wave[0][0]) / abs(slope)
            place = Place(2 * lowest, ranking.move[u], "down" if slope > 0 else "up", offset)
            below = sum(rank[v] < lowest if slope > 0 else rank[v] >= stop for v in nodes)
            inside = sum(lowest <= rank[v] < stop for v in nodes)
            first = nodes[0] // size + below * period
            lines[q, level % period] = _Line(first, first + inside * period, place)
    return lines


def _extent(game: FoldedGame, ranking: Ranking, window: Window, node: int) -> range:
    """All the nodes of the window that lie on the line through this one, without a gap."""
    tick()
    rank = ranking.rank
    step = game.period * game.size
    move = ranking.move.get(node)
    rise = rank.get(node + step, 0) - rank.get(node, 0)

    def on_line(u: int) -> bool:
        if u // game.size not in window.levels or ranking.move.get(u) != move:
            return False
        return move is None or rank[u] == rank[node] + rise * (u - node) // step

    first = next(u for u in count(node, -step) if not on_line(u - step))
    return range(first, next(u for u in count(node, step) if not on_line(u)), step)


def _free_ranks(game: FoldedGame, rank: Mapping[int, int], wave: set[int], passed: int) -> tuple[int, float]:
    """The least A and then the greatest B around the rank `passed`, as far as the wave's steps allow."""
    lowest = min(rank[u] for u in wave)
    stop = inf
    for u in wave:
        tick()
        own = rank[u]
        below = [v for ends in game.graph[u] for v in ends if v not in wave and rank.get(v, inf) <= own]
        beside = [v for v, _ in game.predecessors.get(u, ()) if v not in wave and rank.get(v) == own]
        for v in below + beside:  # Those of the same rank may be in its class.
            if rank[v] < passed:
                lowest = max(lowest, rank[v] + 1)
            else:
                stop = min(stop, own)
    return lowest, stop


def _waves(
    sloping: list[tuple[Rational, Rational, int]], levels: int
) -> Iterator[tuple[Rational, list[tuple[Rational, int]]]]:
    """Lines of one slope are in one wave unless half the middle's levels lie between their ranks."""
    for slope, parallel in groupby(sorted(sloping), key=lambda line: line[0]):
        wave: list[tuple[Rational, int]] = []
        for _, at_centre, u in parallel:
            if wave and 2 * (at_centre - wave[-1][0]) > abs(slope) * levels:
                yield slope, wave
                wave = []
            wave.append((at_centre, u))
        yield slope, wave


class _Column:
    """One state's places, at all counters."""

    def __init__(
        self, game: FoldedGame, ranking: Ranking, state: int, lines: list[dict[tuple[int, int], _Line]]
    ) -> None:
        self.game = game
        self.ranking = ranking
        self.state = state
        self.lines = [[own[state, phase] for phase in range(game.period)] for own in lines]
        last = game.windows[-1]
        self.shift = last.counter - last.levels.start
        """From a level of the last window to its counter."""

    def runs(self) -> Iterator[Run]:
        """Where all lines go on, the places repeat. Elsewhere each counter has its own."""
        period = self.game.period
        counter = 1
        for window, lines in zip(self.game.windows, self.lines, strict=True):
            shift = window.counter - window.levels.start
            start = max(line.first for line in lines) + shift
            stop = None
            if window.omitted is not None:
                stop = min(window.levels.stop, *(line.stop for line in lines)) + shift + window.omitted
                if stop <= start:
                    continue
            if counter < start:
                yield counter, start - 1, [self.at(i) for i in range(counter, start)]
            starts = {start, *(self._free_starts(start) if stop is None else ())}
            for first, later in pairwise([*sorted(starts), stop]):
                assert first is not None
                yield first, later and later - 1, [self.at(i) for i in range(first, first + period)]
            counter = stop or 0

    def _free_starts(self, above: int) -> Iterator[int]:
        for phase in range(self.game.period):
            for site in self.ranking.free.get((self.state, phase), ()):
                yield max(above, int((self.shift - site.offset).floor()) + 1)

    def at(self, counter: int) -> Place | None:
        game = self.game
        n = bisect_right(game.windows, counter, key=lambda window: window.counter) - 1
        if n < 0:
            return _own_place(self.ranking, counter * game.size + self.state)
        window = game.windows[n]
        level = window.levels.start + counter - window.counter
        if window.omitted is None:
            for site in self.ranking.free.get((self.state, level % game.period), ()):
                if level + site.offset > 0:
                    return Place(2 * site.rank + 1, site.move, "free", site.offset - self.shift)
        line = self.lines[n][level % game.period]
        if level >= line.first:
            if window.omitted is None or level < line.stop + window.omitted:
                return line.place
            level -= window.omitted
        return _own_place(self.ranking, level * game.size + self.state)
