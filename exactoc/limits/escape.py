"""The escape game, the one oracle behind all limit objectives.

The pusher gains what the counter loses, and may stop in any state. The other side wants him to stop
with a small gain. Where she cannot make him stop almost surely, he wins with positive probability:
the counter falls. A second cost, which decides ties between gains, lets him win in more ways.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum

from ..finite.attractors import almost_sure_attractor
from ..finite.components import components, graph_of
from ..model.arena import ONE, ZERO, Moves, Outcomes, Rational, drift, mean
from ..model.clock import tick
from .clear import clear_trend
from .totals import Totals

CLEAR_SIZE = 8
"""From this size on, a closed component is first tried in floats."""


class Tie(Enum):
    """What else wins for the pusher."""

    NOTHING = "only a falling counter"
    VARIANCE = "a swinging counter too"
    STEPS = "any counter that does not rise"


@dataclass
class Escape:
    """`gain` and `second` are given exactly where the pusher does not win. There, for all his moves
    and her move in `strategy`, (E[gain_r - k], E[tie cost + second_r]) <= (gain_q, second_q).

    Where he wins, `strategy` holds his moves.
    """

    gain: dict[int, Rational] = field(default_factory=dict)
    second: dict[int, Rational] = field(default_factory=dict)
    strategy: dict[int, int] = field(default_factory=dict)


def escape(moves: Moves, pushes: Callable[[int], bool], tie: Tie, floats: bool) -> Escape:
    """Solve one component after another. An outcome outside `moves` counts as won by the pusher."""
    result = Escape()
    targets = {q: [[r for _, _, r in move] for move in own] for q, own in moves.items()}
    graph = graph_of(targets)
    for part in components(graph):
        large = floats and len(part) >= CLEAR_SIZE
        closed = large and {r for q in part for r in graph[q]} == set(part)
        if closed and (clear := clear_trend({q: moves[q] for q in part}, pushes)):
            result.strategy |= clear.strategy
            if clear.rises:
                result.gain |= {q: -z for q, z in clear.potential.items()}
                result.second |= dict.fromkeys(part, ZERO)
        else:
            _Component(moves, targets, pushes, tie, result, part).solve()
    return result


class _Component:
    """Improves the pusher's strategy, from stopping everywhere. `going` holds where he does not stop."""

    def __init__(
        self,
        moves: Moves,
        targets: Mapping[int, list[list[int]]],
        pushes: Callable[[int], bool],
        tie: Tie,
        result: Escape,
        part: list[int],
    ) -> None:
        self.moves, self.targets, self.pushes, self.tie, self.part = moves, targets, pushes, tie, part
        self.gain, self.second, self.strategy = result.gain, result.second, result.strategy
        self.going: dict[int, None] = {}
        for q in part:
            self.gain[q], self.second[q], self.strategy[q] = ZERO, ZERO, 0

    def solve(self) -> None:
        """The second cost is looked at only once no gain can be improved."""
        while self._push(ties=False) or (self.tie is not Tie.NOTHING and self._break_ties()):
            self._drop_won()
            self._reply(ties=False)

    def _break_ties(self) -> bool:
        self._reply(ties=True)
        return self._push(ties=True)

    def _worth(self, q: int, move: Outcomes, ties: bool) -> tuple[bool, Rational, Rational]:
        """What the move is worth to the pusher: whether it may win, its gain, and its second cost."""
        gain = self.gain
        try:
            first = sum([p * (gain[r] - k) for p, k, r in move], ZERO)
        except KeyError:
            return True, ZERO, ZERO
        if ties and first == gain[q]:
            return False, first, self._tie_cost(q, move) + mean(move, self.second)
        return False, first, ZERO

    def _tie_cost(self, q: int, move: Outcomes) -> Rational:
        if self.tie is Tie.STEPS:
            return ONE
        return sum([p * (self.gain[r] - k - self.gain[q]) ** 2 for p, k, r in move], ZERO)

    def _switch(self, q: int, ties: bool) -> bool:
        """Take the best move of q's owner if it improves, for the pusher if q is stopped."""
        own, pusher = self.moves[q], self.pushes(q)
        if not own or (len(own) == 1 and q in self.going):
            return False
        worths = [self._worth(q, move, ties) for move in own]
        best = max(worths) if pusher else min(worths)
        now = False, self.gain[q], self.second[q] if ties else ZERO
        if best > now if pusher or q not in self.going else best < now:
            self.strategy[q], self.going[q] = worths.index(best), None
            return True
        if q not in self.going:
            self.strategy[q] = worths.index(best)
        return False

    def _push(self, ties: bool) -> bool:
        tick()
        open_states = [q for q in self.part if q in self.gain and (q not in self.going or self.pushes(q))]
        return sum(self._switch(q, ties) for q in open_states) > 0

    def _drop_won(self) -> None:
        """Remove the states where she cannot reach a stop, and mend her strategy so that it does."""
        chosen = {q: [self.targets[q][self.strategy[q]]] for q in self.going}
        free = {q: chosen[q] if self.pushes(q) else self.targets[q] for q in self.going}
        stops = [r for own in free.values() for ends in own for r in ends if r in self.gain and r not in free]
        kept, _ = almost_sure_attractor(chosen, lambda q: True, stops)
        if len(kept.move) == len(chosen):
            return
        safe, _ = almost_sure_attractor(free, lambda q: True, stops)
        for q in free:
            if q not in safe.rank:
                del self.going[q], self.gain[q], self.second[q]
            elif q not in kept.rank and not self.pushes(q):
                self.strategy[q] = safe.move[q]

    def _reply(self, ties: bool) -> None:
        """Her best reply, by policy iteration. With `ties` the gains are final and the second cost counts."""
        while True:
            self._evaluate(self.second if ties else self.gain, ties)
            if not sum(self._switch(q, ties) for q in self.going if not self.pushes(q)):
                return

    def _evaluate(self, values: dict[int, Rational], ties: bool) -> None:
        chain = {q: self.moves[q][self.strategy[q]] for q in self.going}
        steps = [
            (self._tie_cost(q, move) if ties else -drift(move))
            + sum([p * values[r] for p, _, r in move if r not in chain], ZERO)
            for q, move in chain.items()
        ]
        values.update(Totals(chain).of(steps))
