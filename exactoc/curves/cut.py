"""A table and a tail as one finite game.

Below the height N, a node is a configuration. Above it the excess of q at N + j is W * rate_q**j, with one
node W for each state and phase. Its rows are the conditions that the checker puts on that tail, so the
solution is the tightest curve of this shape: the tail is fitted to the table by the game itself.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from ..finite.equations import Policy
from ..model.arena import ONE, Rational
from ..model.clock import tick
from .excess import Excess
from .setting import Setting
from .strips import Place, Strip
from .tails import Tail


class Cut(Strip):
    bases: Mapping[int, Rational] = {}
    """The sites whose tail has a base that is known in advance."""

    def __init__(
        self,
        setting: Setting,
        side: str,
        tail: Tail,
        height: int,
        period: int,
        number: Callable[[Rational], Any],
    ) -> None:
        super().__init__(setting, side, tail, range(setting.lowest, height), number)
        self.height, self.period = height, period
        self.rates = sorted(set(tail.rate.values()), reverse=True)
        term = {rate: n for n, rate in enumerate(self.rates)}
        self.terms = {site: term[rate] for site, rate in tail.rate.items()}
        rates = [number(rate) for rate in self.rates]
        self.power = cache(lambda term, j: rates[term] ** j if j else self.one)
        self.tail_moves: dict[int, Sequence[int]] = {}
        """For each of the tail's nodes, the moves among which the bound's own side chooses."""
        if max(setting.certain.values(), default=1) <= height:
            self.certain = setting.certain
        self.add_levels()
        self._add_tail()
        self.finish()

    def start_like(self, other: "Cut", policy: Policy) -> None:
        """Begin with another cut's moves in the table, where they cannot close an idle loop."""
        if not self.setting.may_idle:
            nodes = len(self.levels) * self.width
            self.policy.row[:nodes] = policy.row[:nodes]

    def tail_node(self, state: int, phase: int) -> int:
        return (len(self.levels) + phase) * self.width + self.setting.slot[state]

    def term(self, state: int, level: int) -> int:
        """The place of the site's rate among the rates. A site without one comes after them all."""
        return self.terms.get(self.setting.site(state, level), len(self.rates))

    def outside(self, state: int, level: int) -> Place:
        if (term := self.term(state, level)) == len(self.rates):
            return None, self.zero
        j = level - self.height
        return self.tail_node(state, j % self.period), self.power(term, j)

    def shift(self, state: int, level: int) -> Rational:
        return self.rates[self.term(state, level)] ** (level - self.height) if level > self.height else ONE

    def candidates(self, state: int, level: int) -> Sequence[int]:
        """The moves that the bound's own side may name in the tail. Min's do not lead to a slower rate."""
        moves = self.setting.candidates(state, level)
        return [m for m in moves if self.side == "max" or not self.slower(state, level, self.moves[state][m])]

    def tail_options(self, state: int, level: int) -> Sequence[int]:
        return self.setting.options(state, level)

    def slower(self, q: int, level: int, move: Iterable[tuple[Any, int, int]]) -> list[tuple[Any, int, int]]:
        return [(p, k, r) for p, k, r in move if self.term(r, level + k) < self.term(q, level)]

    def _add_tail(self) -> None:
        """Where the bound's own side has a choice, each candidate move gets a further node for its rows."""
        setting, further = self.setting, list[tuple[int, int, int]]()
        for level in range(self.height, self.height + self.period):
            for q in setting.live:
                own, node = setting.owners[q] == self.side, self.tail_node(q, level - self.height)
                rated = self.term(q, level) < len(self.rates)
                moves = (self.candidates if own else self.tail_options)(q, level) if rated else []
                wanted, self.tail_moves[node] = self.first_move(q, level), moves
                first = moves.index(wanted) if wanted in moves else 0
                if not moves:
                    self.add_node(True, 0, False)
                    self.add_row((q, None, level), self.zero)
                elif own and moves[1:]:
                    self.add_node(self.side == "max", first, setting.site(q, level) in self.tail.sure)
                    for m in moves:
                        link = self.tail_node(setting.live[0], self.period) + len(further)
                        self.add_row((q, None, level), self.zero, [link], [self.one])
                        further.append((q, level, m))
                else:
                    self._add_conditions(q, level, moves, first)
        for q, level, m in further:
            self._add_conditions(q, level, [m], 0)

    def _add_conditions(self, q: int, lowest: int, moves: Sequence[int], first: int) -> None:
        """A row for each j below D, and one for the running-sum test (from below, without faster terms)."""
        clear, own = self.height + self.setting.fall, self.term(q, lowest)
        levels = range(lowest, clear + self.period, self.period)
        self.add_node(self.side == "min", first * len(levels), self.setting.site(q, lowest) in self.tail.sure)
        for m in moves:
            for level in levels:
                tick()
                move = self.moves[q][m]
                if level >= clear and self.side == "max":
                    move = [(p, k, r) for p, k, r in move if self.term(r, level + k) <= own]
                self.add_move(q, m, level, move, self.power(own, self.height - level))


def slowed(excess: Excess, tail: Tail, raised: dict[int, Rational]) -> Tail:
    """An upper tail with some rates raised, and with no state faster than one that it must lead to."""
    rate = tail.rate | raised
    if len(set(rate.values())) > 1:
        users: dict[int, list[int]] = {q: [] for q in rate}
        for q in rate:
            for m in [tail.strategy[q]] if excess.owners[q] == "min" else excess.keeping[q]:
                for _, _, r in excess.moves[q][m]:
                    users[r].append(q)
        for source in sorted(rate, key=lambda q: rate[q], reverse=True):
            reached = [source]
            for r in reached:
                for q in users[r]:
                    if rate[q] < rate[r]:
                        rate[q] = rate[r]
                        reached.append(q)
    return replace(tail, rate=rate)
