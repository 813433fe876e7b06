"""A table and a tail as one finite game.

Below the height N, a node is a configuration. Above it the excess of q at N + j is W * rate_q**j, with one
node W for each state and phase. Its rows are the conditions that the checker puts on that tail, so the
solution is the tightest curve of this shape: the tail is fitted to the table by the game itself.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import Any

from ..finite.equations import Policy
from ..model.arena import ONE, Rational
from ..model.clock import tick
from .excess import Excess
from .strips import Place, Strip
from .tails import Tail


class Cut(Strip):
    def __init__(
        self,
        excess: Excess,
        side: str,
        tail: Tail,
        height: int,
        period: int,
        number: Callable[[Rational], Any],
    ) -> None:
        super().__init__(excess, side, tail, range(1, height), number)
        self.height, self.period = height, period
        self.rates = sorted(set(tail.rate.values()), reverse=True)
        term = {rate: n for n, rate in enumerate(self.rates)}
        self.term = {q: term[rate] for q, rate in tail.rate.items()}
        rates = [number(rate) for rate in self.rates]
        self.power = cache(lambda term, j: rates[term] ** j if j else self.one)
        self.tail_moves: dict[int, list[int]] = {}
        if max(excess.certain.values(), default=1) <= height:
            self.certain = excess.certain
        self.add_levels()
        self._add_tail()
        self.finish()

    def start_like(self, other: "Cut", policy: Policy) -> None:
        """Begin with another cut's moves in the table, where they cannot close an idle loop."""
        if not self.excess.may_idle and self.certain == other.certain:
            nodes = (min(self.height, other.height) - 1) * self.width
            self.policy.row[:nodes] = policy.row[:nodes]

    def tail_node(self, state: int, phase: int) -> int:
        return (self.height - 1 + phase) * self.width + self.excess.slot[state]

    def outside(self, state: int, level: int) -> Place:
        if state not in self.term:
            return None, self.zero
        j = level - self.height
        return self.tail_node(state, j % self.period), self.power(self.term[state], j)

    def shift(self, state: int, level: int) -> Rational:
        return self.tail.rate[state] ** (level - self.height) if level > self.height else ONE

    def _add_tail(self) -> None:
        """Where the bound's own side has a choice, each candidate move gets a further node for its rows."""
        excess, upper = self.excess, self.side == "min"
        further: list[tuple[int, int, int]] = []
        for phase in range(self.period):
            for q in excess.live:
                own, first = excess.owners[q] == self.side, self.tail.strategy[q]
                moves = self.tail_moves[q] = self._candidates(q) if own else list(range(len(self.moves[q])))
                if q not in self.term:
                    self.add_node(True, 0, False)
                    self.add_row((q, None, self.height + phase), self.zero)
                elif own and moves[1:]:
                    self.add_node(not upper, moves.index(first), q in self.tail.sure)
                    for m in moves:
                        node = self.tail_node(excess.live[0], self.period) + len(further)
                        self.add_row((q, None, self.height + phase), self.zero, [node], [self.one])
                        further.append((q, phase, m))
                else:
                    self._add_conditions(q, phase, moves, moves.index(first))
        for q, phase, m in further:
            self._add_conditions(q, phase, [m], 0)

    def _candidates(self, q: int) -> list[int]:
        """The moves that keep the limit value and, for Min, do not lead to a slower rate."""
        if q not in self.term:
            return [self.tail.strategy[q]]
        keeping = self.excess.keeping[q]
        return keeping if self.side == "max" else [m for m in keeping if not self.slower(q, self.moves[q][m])]

    def slower(self, q: int, move: Iterable[tuple[Any, int, int]]) -> list[tuple[Any, int, int]]:
        return [outcome for outcome in move if self.term[outcome[2]] < self.term[q]]

    def _add_conditions(self, q: int, phase: int, moves: list[int], first: int) -> None:
        """A row for each j below D, and one for the running-sum test (from below, without faster terms)."""
        fall, own = self.excess.fall, self.term[q]
        steps = range(phase, fall + self.period, self.period)
        self.add_node(self.side == "min", first * len(steps), q in self.tail.sure)
        for m in moves:
            for j in steps:
                tick()
                move = self.moves[q][m]
                if j >= fall and self.side == "max":
                    move = [outcome for outcome in move if self.term.get(outcome[2], own) <= own]
                self.add_move(q, m, self.height + j, move, self.power(own, -j))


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
