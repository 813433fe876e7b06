"""A table in polynomial pieces. Specification: `certificates/pieces.md`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from math import lcm
from typing import Any

from ..errors import malformed
from ..lemma import Lemma
from ..numbers import scale
from ..polynomials import Polynomial
from ..reading import T, integer, items, number, record
from ..work import product_steps
from .schedule import Schedule
from .shape import Column, Shape

MAX_COEFFICIENTS = 101


def with_pieces(lemma: Lemma, shape: Shape, timed: bool) -> Shape:
    """The shape with a column for every state, in a unit that makes each coefficient an integer."""
    value, place = lemma.get("pieces")
    columns = {
        q: Column([1], [[None if (q, shape.height) in shape.endless else base[:1]]])
        for q, base in enumerate(shape.tail.base)
    }
    infinities = {"inf": None} if timed else {}
    read = partial(read_column, counters=range(1, shape.height), infinities=infinities)
    columns |= shape.game.sparse(value, place, read)

    polynomials = [p for column in columns.values() for cycle in column.cycles for p in cycle if p]
    unit = whole_unit(lemma, polynomials, shape.unit)

    def scaled(cycle: list[Polynomial | None]) -> list[Polynomial | None]:
        return [p and [scale(coefficient, unit) for coefficient in p] for p in cycle]

    pieces = {q: Column(own.starts, list(map(scaled, own.cycles))) for q, own in columns.items()}
    return replace(shape, unit=unit, payoff=[x * (unit // shape.unit) for x in shape.payoff], pieces=pieces)


def last_infinite(shape: Shape) -> dict[int, int]:
    """For the states that have one, the last counter below height + period with an infinite time."""
    places = set(shape.endless)
    for q, column in shape.pieces.items():
        for start, stop, cycle in zip(
            column.starts, [*column.starts[1:], shape.height], column.cycles, strict=True
        ):
            last_turn = range(max(start, stop - len(cycle)), stop)
            places.update((q, i) for i in last_turn if column.at(i) is None)
    return dict(sorted(places))  # By state: a later counter replaces an earlier one.


def whole_unit(lemma: Lemma, polynomials: Sequence[Polynomial], unit: int) -> int:
    """The least multiple of the unit that makes each coefficient an integer."""
    for denominator in {coefficient.denominator for p in polynomials for coefficient in p}:
        lemma.spend(product_steps(unit.bit_length()) // 8)
        unit = lcm(unit, denominator)
    # A short coefficient becomes as long as the unit. A step for each word keeps that within memory.
    lemma.spend(sum(map(len, polynomials)) * (unit.bit_length() // 64))
    return unit


def read_column(
    value: Any, place: str, counters: range, infinities: Mapping[str, T]
) -> Schedule[Polynomial | T]:
    """The pieces of one state. `infinities` has the words that may stand in place of a polynomial."""

    def read(entry: Any) -> Polynomial | T:
        if isinstance(entry, str) and entry in infinities:
            return infinities[entry]
        coefficients = entry if isinstance(entry, list) else [entry]
        if not 1 <= len(coefficients) <= MAX_COEFFICIENTS:
            raise malformed(place, f"a polynomial has 1 to {MAX_COEFFICIENTS} coefficients")
        return [number(coefficient, place) for coefficient in coefficients]

    starts = []
    cycles = []
    start = counters.start
    for n, piece in enumerate(items(value, place), 1):
        record(piece, place, "from to values")
        if integer(piece["from"], place) != start:
            raise malformed(place, f"piece {n} must begin at {start}")
        starts.append(start)
        cycles.append(list(map(read, items(piece["values"], place))))
        start = integer(piece["to"], place, start) + 1
    if not cycles or not all(cycles):
        raise malformed(place, "a list is empty")
    if start != counters.stop:
        raise malformed(place, f"the pieces must end at {counters.stop - 1}")
    return Schedule(starts, cycles)
