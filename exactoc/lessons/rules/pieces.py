"""How a curve in polynomial pieces is shown, and why few tests cover all its counters."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from ...check import INF, Game, Schedule
from ...model.errors import count
from .. import formulas as m
from ..formulas import Formula, formula
from ..parts import MOST_ROWS, Block, Cell, Table

Column = Schedule[Any]

SHOWN_TERMS = 3
SHOWN_DIGITS = 4

WHY_RANGES = (
    "There are too many counters to try one by one. But within a piece the slack of a step, the distance "
    "between its two sides, is a polynomial P(x). It is at least 0 for 0 ≤ x ≤ n if "
    "(1 + t)ᵈ·P(n / (1 + t)) has no negative coefficient. A range that fails this sign test is halved."
)


def piece_blocks(
    game: Game, columns: Mapping[int, Column], height: int, letter: str, unit: int = 1
) -> list[Block]:
    """The longest pieces, by state and counter. Their numbers are multiplied by `unit`."""
    pieces = list(_pieces(columns, height))
    longest = sorted(sorted(pieces, key=lambda piece: piece[1] - piece[2])[:MOST_ROWS])
    rows: list[list[Cell]] = [
        [
            m.name(game.names[q]),
            f"{first} to {last}",
            _polynomial(columns[q].at(first), unit),
            _variable(columns[q], first, last),
        ]
        for q, first, last in longest
    ]
    words = f"Below counter {height}, {letter} is given by {count(len(pieces), 'polynomial piece')}"
    return [
        f"{words}, and by a formula, the tail, from there on."
        + " These are the longest:" * (len(pieces) > len(longest)),
        Table(["state", "counters i", f"{letter}(q, i)", "where"], rows),
    ]


def _pieces(columns: Mapping[int, Column], height: int) -> Iterator[tuple[int, int, int]]:
    """Each with its state, its first counter and its last."""
    for q, column in columns.items():
        for first, stop in zip(column.starts, [*column.starts[1:], height], strict=True):
            yield q, first, stop - 1


def _polynomial(coefficients: Sequence[Fraction | int] | float | None, unit: int) -> Formula:
    """With its first terms. None is an infinite time."""
    if coefficients is None or isinstance(coefficients, float):
        return m.number(coefficients or INF)
    numbers = [Fraction(coefficient, unit) for coefficient in coefficients]
    shown = m.number(numbers[0], SHOWN_DIGITS)
    for degree, number in enumerate(numbers[1:SHOWN_TERMS], 1):
        power = formula("x") if degree == 1 else m.power(formula("x"), degree)
        template = "{} − {}·{}" if number < 0 else "{} + {}·{}"
        shown = formula(template, shown, m.number(abs(number), SHOWN_DIGITS), power)
    return formula("{} + …", shown) if numbers[SHOWN_TERMS:] else shown


def _variable(column: Column, first: int, last: int) -> str:
    _, _, length = column.turn(first)
    if 1 < length == last - first + 1:
        return f"i = {first}; the others are listed"
    if length == 1:
        return f"i = {first} + x"
    return f"i = {first} + {length}·x; the counters between have their own"
