"""The finite game in the proof of Theorem 1: the counter matters only between 0 and |V|.

Brázdil, Brožek and Etessami, *One-Counter Stochastic Games*, Section 4.
"""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from ..model.arena import ONE, Arena
from ..model.model import Model
from ..model.numbers import Number
from .building import MAX_STATES, Expansion, explore, model_of
from .guessing import MAX_GUESSES, game_values
from .naming import Source, State, counter_of, loaded, state_of
from .showing import readable
from .unit_rules import unit_model

Configuration = tuple[int, int]


@readable
class FiniteGame(NamedTuple):
    """A game of reaching `final` from the model's start."""

    model: Model
    final: tuple[str, ...]


def termination_game(
    model: Source,
    *,
    state: State | None = None,
    counter: Number | None = None,
    max_states: int = MAX_STATES,
    max_guesses: int = MAX_GUESSES,
) -> FiniteGame:
    """G', in which Max reaches R almost surely just if the termination value of (state, j) is 1.

    At (u,i) the counter has changed by i, and the game stops at i = -j and at i = |V| - j. R holds the
    states with i = -j, and those whose u has the `liminf-neg` value 1. By Lemma 14 a counter j above
    |V| has the answer of j = |V|, which is used in its place. The model is put into unit rules first.

    >>> from exactoc.papers import almost_sure_attractor
    >>> game = termination_game("no-optimal-strategy", state="s", counter=1)
    >>> game.model.start.state, game.model.start.state in almost_sure_attractor(*game).states
    ('(s,0)', False)
    """
    model = loaded(model)
    s, given = state_of(model, state), counter_of(model, counter)
    unit = unit_model(model, max_states)
    arena, j = Arena.of(unit), min(given, len(unit.states))
    values, _ = game_values(arena, "liminf-neg", max_states, max_guesses)
    game, nodes, goal = window(
        arena, [(s, j)], {u for u, value in enumerate(values) if value == 1}, max_states
    )
    names = [f"({unit.states[u]},{i - j})" for u, i in nodes]
    actions = {x: [move.name for move in unit.moves[u]] for x, (u, _) in enumerate(nodes)}
    return FiniteGame(model_of(game, names, actions), tuple(names[x] for x in sorted(goal)))


def window(
    arena: Arena, starts: Iterable[Configuration], falling: Collection[int], max_states: int
) -> tuple[Arena, list[Configuration], set[int]]:
    """The game on the counters 0 to |V|, its configurations, and its goal."""

    def expand(node: Configuration) -> Expansion[Configuration]:
        u, i = node
        if i in (0, len(arena)):
            return arena.owners[u], [[(ONE, 0, node)]]
        return arena.owners[u], [[(p, 0, (v, i + k)) for p, k, v in move] for move in arena.moves[u]]

    game, nodes = explore(starts, expand, "the finite game on the counters up to |V|", max_states)
    return game, nodes, {x for x, (u, i) in enumerate(nodes) if i == 0 or u in falling}
