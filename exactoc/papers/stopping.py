"""Stopping games, and the reduction to them in the lecture notes on stochastic reachability games."""

from collections.abc import Collection
from fractions import Fraction
from math import lcm, prod
from typing import NamedTuple

from ..check.errors import InputError
from ..model.arena import ONE, Arena, Outcomes, rational
from ..model.errors import quoted
from ..model.model import Model
from .attractors import attract, controlled
from .building import distinct, model_of
from .naming import Source, States, loaded, states_of
from .showing import readable


@readable
class StoppingGame(NamedTuple):
    """A game that ends in `win` or `lose`. At every step it goes to `lose` with probability `epsilon`."""

    model: Model
    win: tuple[str, ...]
    lose: tuple[str, ...]
    epsilon: Fraction


def stopping_game(model: Source, final: States) -> StoppingGame:
    """A stopping game whose optimal strategies are optimal in this one, with the same values above 1/2.

    Let there be n states, and let d be the product over them of each one's common denominator. Under
    positional strategies every probability of reaching `final` has a denominator of at most d, so two
    of them are equal or at least 1/d^2 apart. The outcome is settled after at most n d steps on average,
    so that epsilon = 1 / (4 n d^3) lowers each of them by at most 1 / (4 d^2).

    >>> game = stopping_game("no-optimal-strategy", "down")
    >>> game.win, game.lose, game.epsilon
    (('down',), ('lose',), Fraction(1, 4320))
    """
    model = loaded(model)
    arena, win, lose = Arena.of(model), states_of(model, final), len(model.states)
    d = prod(lcm(*(p.denominator for move in own for p, _, _ in move.outcomes)) for own in model.moves)
    epsilon = Fraction(1, 4 * len(arena) * d**3)
    stop = rational(epsilon)

    def leaking(move: Outcomes) -> Outcomes:
        return [*((p * (1 - stop), 0, r) for p, _, r in move), (stop, 0, lose)]

    moves = [[[(ONE, 0, q)]] if q in win else [*map(leaking, own)] for q, own in enumerate(arena.moves)]
    game = Arena([*arena.owners, "random"], [*moves, [[(ONE, 0, lose)]]])
    names = distinct([*model.states, "lose"])
    actions = {q: [move.name for move in own] for q, own in enumerate(model.moves)}
    result = model_of(game, names, actions, labels=model.labels, start=model.start._asdict())
    return StoppingGame(result, tuple(names[q] for q in sorted(win)), (names[lose],), epsilon)


def require_stopping(model: Model, ends: Collection[int], procedure: str) -> None:
    """Refuse a game in which the players together can avoid the ends for ever."""
    ending = attract(controlled(Arena.of(model), "min"), "max", ends)
    for q, name in enumerate(model.states):
        if q not in ending:
            raise InputError(
                f"{procedure} is defined for stopping games, but from state {quoted(name)} "
                "the players can avoid both win and lose for ever; stopping_game makes a game stopping"
            )


def ends_of(model: Model, win: States, lose: States) -> tuple[set[int], set[int]]:
    won, lost = states_of(model, win), states_of(model, lose)
    if both := won & lost:
        raise InputError(f"state {quoted(model.states[min(both)])} cannot both win and lose")
    return won, lost
