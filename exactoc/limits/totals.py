"""Expected totals in a finite chain, until it stops."""

from collections.abc import Collection, Iterable, Mapping

from ..algebra.linear import Elimination, Row
from ..model.arena import ZERO, Outcomes, Rational


class Totals:
    """A run stops when it enters one of the `homes`, or a state that is no key of the chain.

    >>> from ..model.arena import ONE
    >>> Totals({0: [(ONE / 2, 0, 0), (ONE / 2, 0, 1)], 1: [(ONE, 0, 0)]}, homes=[1]).of([ONE, ONE])
    {0: 2, 1: 3}
    """

    def __init__(self, chain: Mapping[int, Outcomes], homes: Collection[int] = ()) -> None:
        self.states = list(chain)
        node = {q: u for u, q in enumerate(chain) if q not in homes}
        rows = [Row() for _ in chain]
        for row, move in zip(rows, chain.values(), strict=True):
            for p, _, r in move:
                if r in node:
                    row[node[r]] = row.get(node[r], ZERO) + p
        self.system = Elimination(rows)

    def of(self, steps: Iterable[Rational]) -> dict[int, Rational]:
        """`steps` has what a step from each state adds, in the chain's order."""
        return dict(zip(self.states, self.system.solve(list(steps)), strict=True))
