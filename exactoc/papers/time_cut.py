"""Part 2 of Theorem 3.1: the finite MDP whose least total cost is within epsilon of the termination time.

Brázdil, Kučera, Novotný and Wojtczak, *Minimizing Expected Termination Time in One-Counter Markov Decision
Processes*, Sections 3.1 and 3.2.
"""

from fractions import Fraction
from itertools import groupby
from math import ceil, inf
from typing import NamedTuple

from ..model.arena import ONE, ZERO, Arena, Rational, fraction, mean, rational
from ..model.clock import tick
from ..model.model import Model
from ..model.numbers import Number
from ..model.strategy import Interval, Strategy, Switch
from .attractors import controlled, surely_attract
from .building import Expansion, explore, model_of, move_names, require_size
from .mean_payoff import total_costs
from .naming import Choice, Configuration, Source, State, counter_of, eps_of, state_of, timed_mdp
from .showing import readable
from .time_bounds import Lines, lines
from .trend import high_counter

END: Configuration = (-1, 0)


@readable
class TimeCut(NamedTuple):
    """G_K for K = `height`, whose least expected cost until the state `end` is `value`, or `math.inf`.

    `strategy` takes that time at most, and the least time is at most epsilon below it.
    """

    model: Model
    height: int
    value: Fraction | float
    strategy: Strategy


def cut_mdp(
    model: Source, *, eps: Number, state: State | None = None, counter: Number | None = None
) -> TimeCut:
    """Each step costs 1, and a counter of K or more costs the upper bound of Proposition 3.

    That overpays by at most U + L, the sum of the proposition's constants. Let B bound the time from above,
    and let s be the least slope. An optimal strategy reaches K with a probability of at most B / (s K - L),
    so K >= (L + B (U + L) / epsilon) / s is enough. For a start outside Q_fin, B is the value of a low cut.

    >>> from exactoc import Model
    >>> walk = Model({"s": "random"}, [
    ...     {"from": "s", "to": "s", "change": +1, "probability": "1/3"},
    ...     {"from": "s", "to": "s", "change": -1, "probability": "2/3"}])
    >>> cut = cut_mdp(walk, eps="1/10", counter=2)
    >>> cut.height, cut.value
    (3, Fraction(6, 1))
    """
    model = timed_mdp(model, "the cut MDP")
    q, i, error = state_of(model, state), counter_of(model, counter), eps_of(eps)
    arena = Arena.of(model)
    bounds, height = lines(arena), high_counter(arena)
    if q in bounds.slopes:
        most, height = bounds.slopes[q] * i + bounds.above, max(height, i + 1)
    else:
        low = _Cut(arena, bounds, (q, i), height)
        most = fraction(low.values.get(0, ZERO))
    if most and bounds.slopes:
        needed = bounds.below + most * (bounds.above + bounds.below) / error
        height = max(height, ceil(needed / min(bounds.slopes.values())))
    cut = _Cut(arena, bounds, (q, i), height)
    value = fraction(cut.values[0]) if 0 in cut.values else inf
    return TimeCut(cut.named(model), height, value, cut.strategy(model))


class _Cut:
    """The part of G_K that the start reaches, solved. `values` and `choice` leave out the infinite costs."""

    def __init__(self, arena: Arena, bounds: Lines, start: Configuration, height: int) -> None:
        self.original, self.bounds, self.height = arena, bounds, height
        require_size("the cut MDP", height)
        starts = [start if start[1] else END, END]
        self.arena, self.nodes = explore(starts, self._expand, "the cut MDP")
        self.costs = {u: self._cost(*node) for u, node in enumerate(self.nodes)}
        self.values, self.choice = self._solve(self.nodes.index(END))

    def _expand(self, node: Configuration) -> Expansion[Configuration]:
        """Outside Q_fin a high counter is a trap."""
        q, i = node
        if not 0 < i < self.height:
            return "random", [[(ONE, 0, END if q in self.bounds.slopes else node)]]
        moves = self.original.moves[q]
        return self.original.owners[q], [
            [(p, 0, (r, i + k) if i + k > 0 else END) for p, k, r in m] for m in moves
        ]

    def _cost(self, q: int, i: int) -> Rational:
        high = i >= self.height and q in self.bounds.slopes
        return rational(self.bounds.slopes[q] * i + self.bounds.above) if high else ONE

    def _solve(self, end: int) -> tuple[dict[int, Rational], Choice]:
        """Policy iteration, from a strategy that ends the run. Costs are positive, so each later one does."""
        sure = surely_attract(controlled(self.arena), [end])
        moves, choice = self.arena.moves, {u: sure[u] for u in sorted(sure, key=self._level) if u != end}
        usable = {
            u: [m for m, own in enumerate(self.arena.targets[u]) if all(v in sure for v in own)]
            for u in choice
        }
        while True:
            tick()
            values = total_costs({u: moves[u][m] for u, m in choice.items()}, self.costs) | {end: ZERO}
            best = {
                u: min((mean(moves[u][m], values), m) for m in own) for u, own in usable.items() if own[1:]
            }
            better = {u: m for u, (after, m) in best.items() if self.costs[u] + after < values[u]}
            if not better:
                return values, choice
            choice |= better

    def _level(self, u: int) -> int:
        return self.nodes[u][1]

    def named(self, model: Model) -> Model:
        names = ["end" if (q, i) == END else f"({model.states[q]},{i})" for q, i in self.nodes]
        low = ((u, q) for u, (q, i) in enumerate(self.nodes) if 0 < i < self.height)
        return model_of(self.arena, names, {u: move_names(model, q) for u, q in low}, self.costs)

    def strategy(self, model: Model) -> Strategy:
        """The cut's moves until the counter reaches K, and then those of Proposition 3 for ever."""
        played, moves, later = {self.nodes[u]: m for u, m in self.choice.items()}, {}, {}
        for q in (q for q, owner in enumerate(model.owners) if owner == "min"):
            name, usual = model.states[q], self.bounds.choice.get(q, 0)
            chosen = [*(played.get((q, i), usual) for i in range(1, self.height)), usual]
            first, intervals = 1, []
            for m, run in groupby(chosen):
                last = first + len(list(run)) - 1
                intervals.append(
                    Interval(first, last if last < self.height else None, (model.moves[q][m].name,))
                )
                first = last + 1
            moves[name], later[name] = tuple(intervals), model.moves[q][usual].name
        return Strategy("min", moves, Switch(self.height, later) if later else None)
