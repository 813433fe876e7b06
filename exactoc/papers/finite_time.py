"""Proposition 2 and part 1 of Theorem 3.1: where the least expected termination time is finite.

Brázdil, Kučera, Novotný and Wojtczak, *Minimizing Expected Termination Time in One-Counter Markov Decision
Processes*, Section 3.2.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from ..finite.components import components
from ..model.arena import ONE, Arena
from ..model.clock import tick
from .attractors import attract, controlled, surely_attract
from .building import Expansion, explore, restricted
from .naming import Choice, Configuration, Source, timed_mdp
from .trend import high_counter, solve_trend


class Falling(NamedTuple):
    """A maximal end component with a negative trend x, and the moves of Proposition 1 in its states."""

    x: Fraction
    choice: Choice


def finite_time_thresholds(model: Source) -> dict[str, int | None]:
    """Each state's least counter with an infinite time, or None for the states of Q_fin.

    Those almost surely reach a maximal end component with a negative trend. From any other state the time
    is finite just if the run can almost surely end, or enter Q_fin, before it reaches the counter of Lemma 3.

    >>> finite_time_thresholds("gamblers-ruin")
    {'gambler': 1}
    """
    model = timed_mdp(model, "Proposition 2")
    arena = Arena.of(model)
    finite, high = finite_states(arena, falling_components(arena)), high_counter(arena)

    def expand(node: Configuration) -> Expansion[Configuration]:
        q, i = node
        if q in finite or not 0 < i < high:
            return "max", [[(ONE, 0, node)]]
        return "max", [[(p, 0, (r, min(max(i + k, 0), high))) for p, k, r in move] for move in arena.moves[q]]

    starts = ((q, i) for q in range(len(arena)) if q not in finite for i in range(1, high))
    cut, nodes = explore(starts, expand, "the MDP on the counters of Lemma 3")
    thresholds = {q: 1 for q in range(len(arena)) if q not in finite}
    for u in surely_attract(cut, {u for u, (q, i) in enumerate(nodes) if i == 0 or q in finite}):
        q, i = nodes[u]
        if q in thresholds:
            thresholds[q] = max(thresholds[q], i + 1)
    return {name: thresholds.get(q) for q, name in enumerate(model.states)}


def finite_states(arena: Arena, falling: list[Falling]) -> set[int]:
    return set(surely_attract(controlled(arena), {q for part in falling for q in part.choice}))


def falling_components(arena: Arena) -> list[Falling]:
    found = []
    for kept in _maximal_end_components(arena):
        states, part = list(kept), restricted(arena, kept)
        x, _, recurrent = solve_trend(part)
        if x < 0:
            choice = attract(controlled(part), "max", recurrent) | recurrent
            found.append(Falling(x, {states[u]: kept[states[u]][m] for u, m in choice.items()}))
    return found


def _maximal_end_components(arena: Arena) -> Iterator[dict[int, list[int]]]:
    """Drop the moves that may leave their strongly connected component, until none does."""
    kept = [list(range(len(own))) for own in arena.moves]
    while True:
        tick()
        parts = components({q: [r for m in own for r in arena.targets[q][m]] for q, own in enumerate(kept)})
        home = {q: n for n, part in enumerate(parts) for q in part}
        staying = [
            [m for m in own if all(home[r] == home[q] for r in arena.targets[q][m])]
            for q, own in enumerate(kept)
        ]
        if staying == kept:
            return ({q: kept[q] for q in part} for part in parts if kept[part[0]])
        kept = staying
