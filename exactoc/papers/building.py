"""New models made from old ones: the reachable part of a construction, and its names."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from ..check.errors import InputError
from ..model.arena import Arena, Rational, fraction
from ..model.clock import tick
from ..model.model import Model
from .showing import readable

Node = TypeVar("Node", bound=Hashable)

Expansion = tuple[str, list[list[tuple[Rational, int, Node]]]]
"""A node's owner and moves."""

MAX_STATES = 200_000
"""No construction is built beyond this size, unless the caller says otherwise."""


class TooLarge(InputError):
    """A construction or a search would pass its stated size."""


@readable
class Construction(NamedTuple):
    """A new model, and for each state of the old one the state that stands for it."""

    model: Model
    start: dict[str, str]


def explore(
    starts: Iterable[Node], expand: Callable[[Node], Expansion[Node]], what: str, max_states: int
) -> tuple[Arena, list[Node]]:
    """What can be reached from the starts, and the node that each state is. The starts come first."""
    nodes = list(dict.fromkeys(starts))
    number = {node: q for q, node in enumerate(nodes)}
    owners, moves = [], []
    for node in nodes:  # The list grows.
        tick()
        owner, own = expand(node)
        for move in own:
            for _, _, target in move:
                if target not in number:
                    number[target] = len(nodes)
                    nodes.append(target)
        if len(nodes) > max_states:
            raise TooLarge(f"{what} has more than {max_states:,} states on this model")
        owners.append(owner)
        moves.append([[(p, k, number[target]) for p, k, target in move] for move in own])
    return Arena(owners, moves), nodes


def distinct(names: Iterable[str]) -> list[str]:
    """The names, with primes added to any that has come before.

    >>> distinct(["s", "trap", "trap"])
    ['s', 'trap', "trap'"]
    """
    taken: dict[str, None] = {}
    for name in names:
        while name in taken:
            name += "'"
        taken[name] = None
    return list(taken)


def model_of(
    arena: Arena,
    names: Sequence[str],
    actions: Mapping[int, Sequence[str]] | None = None,
    costs: Sequence[Rational] | None = None,
    **options: Any,
) -> Model:
    """The arena as a model. A move without a name in `actions` is named by its place. Costs go by state."""
    rules = []
    for q, own in enumerate(arena.moves):
        tick()
        for m, move in enumerate(own):
            action = actions[q][m] if actions and q in actions else f"#{m + 1}"
            rules += [
                {"from": names[q], "action": action, "probability": fraction(p), "change": k, "to": names[r]}
                | ({} if costs is None else {"cost": fraction(costs[q])})
                for p, k, r in move
            ]
    return Model(dict(zip(names, arena.owners, strict=True)), rules, **options)
