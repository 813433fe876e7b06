"""A table and a line for each site, as one finite game for the expected time."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from math import gcd, inf
from typing import Any

from ..finite.attractors import almost_sure_attractor
from ..limits.games import limit_game
from ..limits.slopes import time_slopes
from ..limits.thresholds import value_one
from ..model.arena import ONE, ZERO, Arena, Rational, rational
from ..model.clock import tick
from ..model.model import Model
from .cut import Cut
from .periods import tied_period
from .setting import Guarded
from .solving import Arithmetic, Solved
from .tails import Tail
from .witness import Curve, curve_of

_END = -1
STEEP = 10**40
"""A lower bound uses a time this many times the others where the true one is infinite, but not proved so."""


class Timed(Guarded):
    """From the counters in `endless` on, the time is proved infinite, by Max's moves in `escape`."""

    bounded = False

    def __init__(
        self,
        model: Model,
        sources: Iterable[int],
        endless: Mapping[int, int],
        escape: Mapping[int, int],
        floats: bool,
    ) -> None:
        arena = Arena.of(model)
        stride = 1 if model.guarded else gcd(*arena.changes) or 1
        super().__init__(model, arena.divided(stride), sources, stride)
        self.endless, self.escape = {q: self.level(counter) for q, counter in endless.items()}, escape
        self.drop = {q: [rational(move.cost) for move in model.moves[q]] for q in self.live}
        self.ending = dict.fromkeys(self.live, ZERO)
        self.unguarded_chain = model.kind == "chain" and not model.guarded
        far, size = self.eventual, len(arena)
        swapped = far.swapped()
        self.falls = limit_game(swapped, "limsup-neg", floats=floats)
        costs = [
            [rational(model.moves[s % size][m].cost) for m in own] for s, own in enumerate(self.numbering)
        ]
        falling = {site: self.falls.strategy[site] for site in self.sites if self.falls.values[site] == 1}
        thresholds = value_one(swapped, self.falls).threshold
        self.highest_finite = self.settled + max(thresholds[site] or 0 for site in self.sites)
        """Above this level the time is finite only in the falling sites."""
        self.slopes = time_slopes(far, costs, falling)
        self.period = tied_period({site: far.moves[site][m] for site, m in self.slopes.strategy.items()})
        chosen = dict(enumerate(self.falls.strategy)) | self.slopes.strategy
        self.tail = Tail(
            dict.fromkeys(self.sites, ONE),
            {s: self.numbering[s][m] for s, m in chosen.items()},
            frozenset(self.sites),
        )

    @cached_property
    def steep(self) -> Rational:
        """A slope such that any chance to leave the falling sites outweighs all their slopes."""
        chances = [p for q in self.live for move in self.moves[q] for p, _, _ in move]
        doubts = [1 - self.falls.values[site] for site in self.sites if site not in self.slopes.slope]
        greatest = max([*self.slopes.slope.values(), *(c for own in self.drop.values() for c in own)])
        return STEEP * rational(int((greatest / min(chances) / min(doubts, default=ONE)).ceil()))


class TimedCut(Cut):
    """In the tail the time is W + slope * j, where the slopes are the game's own times `factor`."""

    setting: Timed

    def __init__(
        self,
        timed: Timed,
        side: str,
        factor: Rational,
        height: int,
        period: int,
        number: Callable[[Rational], Any],
    ) -> None:
        self.setting, self.side, self.height, self.period = timed, side, height, period
        self.width = len(timed.live)
        self.slope = {site: factor * slope for site, slope in timed.slopes.slope.items()}
        if side == "max":
            self.slope |= {
                s: factor * timed.steep * (1 - timed.falls.values[s])
                for s in timed.sites
                if s not in self.slope
            }
        self.slope_as = {site: number(slope) for site, slope in self.slope.items()}
        self.safe = self._safe_moves()
        super().__init__(timed, side, timed.tail, height, period, number)

    def _node(self, state: int, level: int) -> int:
        if level <= 0:
            return _END
        folded = min(level, self.height + (level - self.height) % self.period)
        return (folded - 1) * self.width + self.setting.slot[state]

    def _safe_moves(self) -> dict[int, int]:
        """Min's moves at the nodes from which she ends the run almost surely. Those of the tail come first.

        Max cannot stay in the tail for ever, where the counter falls: there she only has to stay safe.
        """
        timed, safe = self.setting, {_END: 0}
        chooses = [timed.owners[q] == "min" for q in timed.live]
        for free in (False, True):
            choices, numbers = {}, {}
            for level in range(1, self.height + self.period):
                tick()
                tail = level >= self.height
                levels = (
                    range(level, self.height + timed.fall + self.period, self.period) if tail else [level]
                )
                for q in timed.live:
                    u, site, own = self._node(q, level), timed.site(q, level), timed.options(q, level)
                    if u in safe or (tail and site not in timed.slopes.slope):
                        continue
                    if timed.owners[q] == "min" and (tail or not free) and timed.tail.strategy[site] in own:
                        own = [timed.tail.strategy[site]]
                    ends = [
                        [self._node(r, i + k) for i in levels for _, k, r in timed.moves[q][m]] for m in own
                    ]
                    choices[u], numbers[u] = ends, own
            found, _ = almost_sure_attractor(choices, lambda u: chooses[u % self.width], safe)
            safe |= {u: numbers[u][n] for u, n in found.move.items()}
        return safe

    def infinite(self, state: int, level: int) -> bool:
        if self.side == "min":
            return self._node(state, level) not in self.safe
        return min(level, self.height) >= self.setting.endless.get(state, inf)

    def offset(self, state: int, level: int) -> Any:
        """What the slope adds to the tail's node."""
        above = level - self.height
        return (
            above * self.slope_as.get(self.setting.site(state, level), self.zero) if above > 0 else self.zero
        )

    def repeats(self, level: int) -> bool:
        return False

    def first_move(self, state: int, level: int) -> int:
        usual = super().first_move(state, level)
        return (
            self.safe.get(self._node(state, level), usual) if self.setting.owners[state] == "min" else usual
        )

    def options(self, state: int, level: int) -> Sequence[int]:
        """Min leaves out the moves that may lead to an infinite time."""
        if self.infinite(state, level):
            return []
        own = self.setting.options(state, level)
        if self.setting.owners[state] != "min":
            return own
        return [m for m in own if not self._doomed(state, m, level)] or own

    def _doomed(self, state: int, m: int, level: int) -> bool:
        levels = (
            [level]
            if level < self.height
            else range(level, self.height + self.setting.fall + self.period, self.period)
        )
        return any(self.infinite(r, i + k) for i in levels for _, k, r in self.moves[state][m])

    def candidates(self, state: int, level: int) -> Sequence[int]:
        """The moves that keep the slope, or change it in the bound's favour."""
        timed, sign = self.setting, 1 if self.side == "max" else -1

        def keeps(m: int) -> bool:
            ends = [p * self.slope.get(timed.site(r, level + k), ZERO) for p, k, r in timed.moves[state][m]]
            return bool(sign * (sum(ends, ZERO) - self.slope[timed.site(state, level)]) >= 0)

        own = self.options(state, level)
        return [m for m in own if keeps(m)] or own

    def tail_options(self, state: int, level: int) -> Sequence[int]:
        """A move that is doomed far out still has rows that read the table."""
        return [] if self.infinite(state, level) else self.setting.options(state, level)

    def add_move(
        self, q: int, m: int, level: int, outcomes: Iterable[tuple[Any, int, int]], scale: Any
    ) -> None:
        constant, columns, weights = self.drop[q][m] - self.offset(q, level), [], []
        for p, k, r in outcomes:
            if self.side == "max" and self.infinite(r, level + k):
                self.add_row((q, m, level), self.number(self.setting.steep * STEEP))
                return
            if level + k > 0:
                constant += p * self.offset(r, level + k)
                columns.append(self._node(r, level + k))
                weights.append(p)
        self.add_row((q, m, level), constant, columns, weights)

    def curve(self, solved: Solved[Any], arithmetic: Arithmetic) -> Curve:
        timed, height = self.setting, self.height
        curve, phases = curve_of(solved, None, arithmetic, 0), range(height, height + self.period)
        for q in range(len(timed.arena)):
            unused = [q not in timed.slot and self.side == "min"] * (height - 1 + self.period)
            endless = (
                [self.infinite(q, i) for i in range(1, height + self.period)] if q in timed.slot else unused
            )
            numbers = [*curve.table.get(q, [ZERO] * (height - 1)), *curve.base[q]]
            numbers = [inf if mark else x for mark, x in zip(endless, numbers, strict=True)]
            curve.table[q], curve.base[q] = numbers[: height - 1], numbers[height - 1 :]
            if set(map(str, numbers)) in ({"inf"}, {"0"}):
                del curve.table[q]
            if q in timed.slot and not all(endless[height - 1 :]):
                curve.slopes[q] = [self.slope.get(timed.site(q, i), ZERO) for i in phases]
            if self.side == "max" and q in timed.escape:
                curve.moves[q] = [
                    timed.escape[q] if mark else m for mark, m in zip(endless, curve.moves[q], strict=True)
                ]
        return curve
