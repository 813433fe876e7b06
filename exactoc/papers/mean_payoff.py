"""Expected rewards: the total of a chain, and the least mean payoff of an MDP by linear programming.

The latter is get-MD-min of *One-Counter Markov Decision Processes*. With the changes negated, it is line 2
of Procedure MP in *One-Counter Stochastic Games*. A move's reward is its mean change of the counter.
"""

from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from typing import NamedTuple

from ..algebra.linear import Row, solve
from ..algebra.programs import Program, optimum
from ..finite.components import bottom_components
from ..model.arena import ONE, ZERO, Arena, Outcomes, Rational, drift, fraction
from .attractors import controlled, surely_attract
from .naming import Choice


class MeanPayoff(NamedTuple):
    """The least expected mean payoff from each state, and one strategy that attains them all."""

    gain: list[Fraction]
    choice: Choice


def total_costs(chain: Mapping[int, Outcomes], costs: Mapping[int, Rational]) -> dict[int, Rational]:
    """The expected sum of the states' costs until a run leaves the chain, as it almost surely does."""
    place, rows = {q: u for u, q in enumerate(chain)}, [Row() for _ in chain]
    for row, move in zip(rows, chain.values(), strict=True):
        for p, _, r in move:
            if r in place:
                row[place[r]] = row.get(place[r], ZERO) + p
    return dict(zip(chain, solve(rows, [costs[q] for q in chain]), strict=True))


def get_md_min(arena: Arena) -> MeanPayoff:
    """Maximise the sum of g subject to g <= E g and g + h <= E[k + h] for every move.

    The dual is a basic solution. Its prices on the second rows are long-run frequencies; a state that
    has none plays a move with a price on its first row.

    >>> get_md_min(Arena(["max"], [[[(ONE, 2, 0)], [(ONE / 2, 1, 0), (ONE / 2, -2, 0)]]]))
    MeanPayoff(gain=[Fraction(-1, 2)], choice={0: 1})
    """
    program = Program()
    g, h = ([program.variable() for _ in arena.owners] for _ in range(2))
    rows: list[list[tuple[int, int]]] = [[] for _ in arena.owners]
    for q, own in enumerate(arena.moves):
        for move in own:
            shares = [(r, -fraction(p)) for p, _, r in move]
            reward = fraction(drift(move))
            passing = program.require([(g[q], 1), *((g[r], a) for r, a in shares)], "<=", 0)
            staying = program.require([(g[q], 1), (h[q], 1), *((h[r], a) for r, a in shares)], "<=", reward)
            rows[q].append((staying, passing))
    best = optimum(program.maximize(dict.fromkeys(g, 1)))
    prices = ([(best.dual[staying], best.dual[passing]) for staying, passing in own] for own in rows)
    return MeanPayoff([best.point[j] for j in g], {q: own.index(max(own)) for q, own in enumerate(prices)})


def without(arena: Arena, removed: Collection[int]) -> Arena:
    """The removed states stay where they are, with reward 0."""
    return Arena(
        arena.owners, [[[(ONE, 0, q)]] if q in removed else own for q, own in enumerate(arena.moves)]
    )


def cut_off(arena: Arena, won: Choice, best: MeanPayoff, good: Callable[[Fraction], bool]) -> Choice:
    """Add the strategy's bottom components of good mean payoff, and all that then wins almost surely."""
    chain = {q: arena.targets[q][m] if q not in won else [q] for q, m in best.choice.items()}
    bottoms = [part for part in bottom_components(chain) if good(best.gain[part[0]])]
    goal = {q: best.choice[q] for part in bottoms for q in part} | won
    return surely_attract(controlled(arena), goal) | goal
