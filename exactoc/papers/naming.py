"""The border of the package: names and `Fraction` outside, numbers and `fmpq` inside."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..check.errors import InputError
from ..model.arena import Rational, fraction
from ..model.errors import quoted, unknown
from ..model.model import Model
from ..model.numbers import exact

Choice = dict[int, int]
"""A counterless strategy on some of the states: the number of the move, by the number of the state."""

States = str | Iterable[str]
"""A state or a label, or several."""


class Solution(NamedTuple):
    """The value of every state, and an optimal move, by name, in every state that has a choice."""

    values: dict[str, Fraction]
    strategy: dict[str, str]


class Region(NamedTuple):
    """The states that win, in the model's order, and a winning move in those where Max has a choice."""

    states: tuple[str, ...]
    strategy: dict[str, str]


def require_mdp(model: Model, procedure: str) -> None:
    """The procedures for MDPs maximise, so every choice must be Max's."""
    if model.kind == "game":
        raise InputError(f"{procedure} is defined for MDPs, but max and min both have choices in this model")
    if model.has_choices("min"):
        raise InputError(
            f"{procedure} maximises, but the choices in this model are min's; "
            "model.with_sides(optimize='max') hands them to max"
        )


def state_of(model: Model, state: str | None) -> int:
    """The number of the state, which is the model's start by default."""
    name = model.start.state if state is None else state
    if not isinstance(name, str) or name not in model.index:
        raise InputError(unknown("state", name, model.index))
    return model.index[name]


def states_of(model: Model, given: States) -> set[int]:
    found: set[int] = set()
    for name in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        if not isinstance(name, str) or (name not in model.index and name not in model.labels):
            raise InputError(unknown("state or label", name, [*model.index, *model.labels]))
        found.update(
            model.index[member] for member in ([name] if name in model.index else model.labels[name])
        )
    return found


def number_of(value: object, what: str) -> Fraction:
    try:
        return exact(value)
    except ValueError as error:
        raise InputError(f"{what}: {error}") from None


def choice_of(model: Model, strategy: Mapping[str, str]) -> Choice:
    if not isinstance(strategy, Mapping):
        raise InputError(
            f"a counterless strategy maps states to the names of moves; found {quoted(strategy)}"
        )
    choice = {}
    for state, move in strategy.items():
        q = state_of(model, state)
        known = [own.name for own in model.moves[q]]
        if move not in known:
            raise InputError(f"state {quoted(state)}: {unknown('move', move, known)}")
        choice[q] = known.index(move)
    return choice


def named_strategy(model: Model, choice: Mapping[int, int]) -> dict[str, str]:
    """Here and below, states numbered beyond the model's own are auxiliary, and are left out."""
    pairs = enumerate(zip(model.states, model.moves, strict=True))
    return {name: own[choice[q]].name for q, (name, own) in pairs if q in choice and len(own) > 1}


def named_solution(model: Model, values: Sequence[Rational], choice: Mapping[int, int]) -> Solution:
    return Solution(
        dict(zip(model.states, map(fraction, values), strict=False)), named_strategy(model, choice)
    )


def named_region(model: Model, choice: Mapping[int, int]) -> Region:
    """The region is the set of states on which `choice` is defined."""
    own = {q: m for q, m in choice.items() if q < len(model.states) and model.owners[q] == "max"}
    return Region(
        tuple(name for q, name in enumerate(model.states) if q in choice), named_strategy(model, own)
    )
