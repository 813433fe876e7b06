"""The avoider's region with `uniform`, where the plain one lacks it: Theorem R7 of proofs/regions.md.

Ranks that rise with the counter stand for luck that grows with it. If the hurrier can climb at will before he
tries that luck, the value may be 1. So such ranks end at a *ceiling*, where the last window begins. Above it
a *site*, a state with a phase, joins the region only as a whole, in a class of one rank.

The ceiling may lie as high as the question needs, since the counters below it are folded too.
"""

from ...finite.attractors import positive_attractor
from .folding import LOST, WON
from .winning import Aperiodic, SureEnd, first_avoiding


class BoundedLuck(SureEnd):
    """Outside `avoided` nothing is known, so `ended` does not apply."""

    @property
    def ceiling(self) -> int:
        return self.game.windows[-1].levels.start * self.game.size

    def _far_class(self) -> list[int]:
        if new := self._flat_class():
            return new
        middle = self.game.windows[-1].middle
        if any(self._is_lucky(u) for u in self.allowed if u >= middle.start * self.game.size):
            raise Aperiodic
        return super()._far_class()

    def _is_lucky(self, node: int) -> bool:
        """Whether only the ceiling keeps it from being attracted."""
        left = len(self.allowed[node])
        return left == 0 if self.hurries(node) else left < len(self.game.graph[node])

    def _flat_class(self) -> list[int]:
        """The nodes with no chance of the end before a lucky move, nor of a site that has such a chance."""
        game = self.game
        sites = game.period * game.size
        highest = game.windows[-1].middle.stop * game.size
        graph = {u: [[LOST]] if self._is_lucky(u) else self._moves(u) for u in self.allowed}
        goal = {WON}
        while True:
            chance = positive_attractor(graph, self.hurries, goal).rank
            hopeful = {u % sites for u in chance if u >= highest}
            barred = {u for u in graph if u >= self.ceiling and u % sites in hopeful and u not in chance}
            if not barred:
                break
            goal |= barred

        moves = {}
        for u in graph.keys() - chance.keys():
            if self._is_lucky(u):
                moves[u] = next(m for n, m in enumerate(game.options[u]) if n not in self.allowed[u])
            else:
                moves[u] = first_avoiding(game, self.allowed, u, chance)
        for u, move in moves.items():
            self._add(u, self.next_rank, move)
        return list(moves)
