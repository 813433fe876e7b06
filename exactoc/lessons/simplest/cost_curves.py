"""A lemma about costs with a lower table: the formulas of its tails are carried down."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from ...check import CostCurve, Framed, substitute
from ...engine.lemmas import filled
from ...model.numbers import spelled
from .curves import MOST_ENTRIES


def lower_tables(framed: Framed, fields: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Lemmas that may do in place of an accepted one, the lowest first. Only for plain, finite tables."""
    frame, curves = framed
    if frame.period > 1 or frame.ranges or not all(f.finite for f in curves.values()):
        return
    ends = [guard.settled for guard in frame.game.guards] + [own.starts[-1] for own in frame.moves.values()]
    for height in range(max(ends, default=1), min(frame.height, MOST_ENTRIES)):
        lowered = {key: _lowered(f, height) for key, f in curves.items() if key in fields}
        yield fields | {"height": height} | lowered


def _lowered(f: CostCurve, height: int) -> dict[str, Any]:
    names = f.frame.game.names
    levels = f.frame.height - height
    coefficients: list[dict[str, str]] = [{} for _ in range(1 + len(f.numbers.powers))]
    for q, name in enumerate(names):
        polynomial = [own[q][0] if q in own else 0 for own in (f.numbers.base, *f.numbers.powers)]
        for own, coefficient in zip(coefficients, substitute(polynomial, -levels), strict=False):
            own[name] = spelled(Fraction(coefficient))
    terms = [
        {
            "rate": spelled(rate),
            "weights": {names[q]: spelled(w / rate**levels) for q, (w,) in weights.items()},
        }
        for rate, weights in f.numbers.terms
    ]
    table = {names[q]: list(map(spelled, column[:height])) for q, column in f.numbers.table.items()}
    return filled(base=coefficients[0], powers=coefficients[1:], terms=terms, table=table)
