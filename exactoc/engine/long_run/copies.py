"""A model in which each measure of a chain is the long-run average of a copy of that chain.

In a copy, a move costs its duration times the measure's weight. Each copy is solved alone, and the lemmas
of all are then put into one certificate, where each is void in the copies that it is not about.
"""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from itertools import starmap, zip_longest
from typing import Any

from ...check import MAX_DEGREE, Guard, Measure
from ...model.model import Model, Start
from ...model.moves import Move, piece_name
from ..lemmas import Lemma
from .task import Quantity

DESCRIPTION = "A copy of a chain for each measure. A move costs its duration times the measure's weight."

_LABEL = re.compile(
    r"(?:state (?P<state>.*?)(?:, |$))?"
    r"(?:(?P<mean>the counter)|counter\^(?P<moment>[0-9]{1,2})"
    r"|counter = (?P<at>[0-9]{1,4000})|counter >= (?P<tail>[0-9]{1,4000}))?",
    re.DOTALL,
)


def label_of(quantity: Quantity, chain: Model) -> str:
    """The weight, in words."""
    (counter, least, order), state = quantity
    words = [] if state is None else [f"state {chain.states[state]}"]
    if order:
        words.append("the counter" if order == 1 else f"counter^{order}")
    elif counter is not None:
        words.append(f"counter = {counter}")
    elif state is None:
        words.append(f"counter >= {least}")
    return ", ".join(words)


def _quantity(label: str, chain: Model) -> Quantity | None:
    found = _LABEL.fullmatch(label)
    if not found or found["state"] not in (None, *chain.states):
        return None
    counter, least, order = (int(found[key]) if found[key] else None for key in ("at", "tail", "moment"))
    measure = Measure(counter, least or 0, 1 if found["mean"] else order or 0)
    return Quantity(measure, chain.index.get(found["state"])) if measure.moment <= MAX_DEGREE else None


def named_quantities(chain: Model, names: Sequence[str]) -> list[Quantity]:
    """Those whose copies of the chain would have these states. None of them, unless all are such names."""
    prefix = f"{chain.states[0]} ["
    firsts = names[:: len(chain.states)]
    are_copies = names[0] not in chain.index and all(name.startswith(prefix) for name in firsts)
    if not are_copies or chain.kind != "chain":
        return []
    quantities = [_quantity(name.removeprefix(prefix)[:-1], chain) for name in firsts]
    return [] if None in quantities else [quantity for quantity in quantities if quantity]


def all_copies(chain: Model, quantities: Sequence[Quantity]) -> Model:
    """The model of a certificate for these quantities, made anew."""
    top = common_top(quantities)
    copies = []
    for quantity in quantities:
        final = None if quantity.state is None else frozenset({quantity.state})
        copies.append(weighted(chain, label_of(quantity, chain), quantity.measure, final, top))
    return united(chain, copies, (0, 0))


def common_top(quantities: Iterable[Quantity]) -> int:
    """The guards of all copies end there, since the tail of every lemma must begin above all of them."""
    return max(max(measure.tail, (measure.counter or 0) + 1) for measure, _ in quantities)


def weighted(chain: Model, label: str, measure: Measure, final: frozenset[int] | None, top: int) -> Model:
    borders = {measure.tail, top}
    if measure.counter is not None:
        borders |= {measure.counter, measure.counter + 1}

    def priced(state: int, move: Move, counter: int) -> Move:
        inside = counter >= measure.tail and measure.counter in (None, counter)
        weight = move.duration if inside and (final is None or state in final) else Fraction(0)
        return move._replace(continuous=False).priced((*[Fraction(0)] * measure.moment, weight))

    def parts(state: int, move: Move) -> Iterator[Move]:
        for guard in _split(move.guard, sorted(borders)):
            yield priced(state, move._replace(name=piece_name(move.name, guard), guard=guard), guard.first)

    return Model._assembled(
        tuple(f"{name} [{label}]" for name in chain.states),
        ("random",) * len(chain.states),
        tuple(tuple(part for move in own for part in parts(q, move)) for q, own in enumerate(chain.moves)),
        zero_moves=tuple(tuple(priced(q, move, 0) for move in own) for q, own in enumerate(chain.zero_moves)),
    )


def _split(guard: Guard, borders: Sequence[int]) -> Iterator[Guard]:
    """Its counters below the first border, from there to the next, and so on."""
    first, last, every = guard
    for border in borders:
        if first < border and (last is None or border <= last):
            yield Guard(first, border - 1, every)
            first = border + (first - border) % every
    if last is None or first <= last:
        yield Guard(first, last, every)


def united(chain: Model, copies: Sequence[Model], start: tuple[int, int]) -> Model:
    def shifted(moves: Sequence[Move], offset: int) -> tuple[Move, ...]:
        ends = ([end._replace(target=end.target + offset) for end in move.outcomes] for move in moves)
        return tuple(move._replace(outcomes=tuple(own)) for move, own in zip(moves, ends, strict=True))

    size = len(chain.states)
    model = Model._assembled(
        tuple(name for copy in copies for name in copy.states),
        tuple(owner for copy in copies for owner in copy.owners),
        tuple(shifted(own, n * size) for n, copy in enumerate(copies) for own in copy.moves),
        zero_moves=tuple(shifted(own, n * size) for n, copy in enumerate(copies) for own in copy.zero_moves),
        start=Start(copies[0].states[start[0]], start[1]),
        description=DESCRIPTION,
    )
    return model._replace(source=replace(model.source, origin=chain.source.origin))


def joined(copies: Sequence[Model], lemmas: Sequence[Sequence[Lemma]]) -> Iterator[Lemma]:
    """From those of each copy to those of the union. Each costs a pass over all states, so they are few."""
    groups: dict[Hashable, list[tuple[Model, Lemma]]] = {}
    for copy, own in zip(copies, lemmas, strict=True):
        for lemma in own:
            groups.setdefault(_form(lemma), []).append((copy, lemma))
    for n, group in enumerate(groups.values(), 1):
        copy, first = group[0]
        claimed = {name for member, _ in group for name in member.states}
        others = [name for other in copies for name in other.states if name not in claimed]
        voids = {"gain": {"base": dict.fromkeys(others, "-inf" if first["side"] == "max" else "inf")}}
        lemma = reduce(_merged, (lemma for _, lemma in group), voids)
        if "pace" in first:  # It is asked in the void copies too, and that of one copy serves for all.
            lemma["pace"] = {
                key: {other.states[copy.index[name]]: x for other in copies for name, x in own.items()}
                for key, own in first["pace"].items()
            }
        yield lemma | {"name": f"{first['name']} {n}"}


def _form(lemma: Lemma) -> Hashable:
    """Lemmas of one form differ only in the states for which they have numbers."""
    curves = {key: own for key, own in lemma.items() if isinstance(own, dict)}
    if any("terms" in own for own in curves.values()):
        return id(lemma)
    spellings = frozenset((key, "table" in own, "pieces" in own) for key, own in curves.items())
    return spellings, frozenset(item for item in lemma.items() if item[0] not in curves)


def _merged(first: Any, second: Any) -> Any:
    """Objects are merged by their keys, and lists of powers by their places. No state is in both."""
    if isinstance(first, dict):
        return first | {key: _merged(first[key], own) if key in first else own for key, own in second.items()}
    if isinstance(first, list):
        return list(starmap(_merged, zip_longest(first, second, fillvalue={})))
    return second
