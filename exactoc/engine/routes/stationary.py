"""From proposals for a chain's visits, or for its instability, to lemmas."""

from collections.abc import Iterator, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from functools import partial
from typing import Any

from ...chains.recurrence import GUARD_DIGITS
from ...chains.stationary.exploring import Configuration
from ...chains.stationary.instability import Instability
from ...chains.stationary.search import propose_visits
from ...chains.stationary.visits import Side, Table, Visits
from ...model.accuracy import Accuracy
from ...model.arena import fraction
from ...model.model import Model
from ...model.numbers import ratio
from ..driver import Attempt, Witness, ready


def attempts(model: Model, start: Configuration, accuracy: Accuracy) -> Iterator[Attempt]:
    for proposal in propose_visits(model, start, accuracy):
        if isinstance(proposal, Instability):
            yield ready(_instability(model.states, proposal), "a way up without end", rounded=True)
        else:
            witness = partial(_visits, model.states, start, proposal)
            yield Attempt(witness, f"visits to {proposal.digits:,} digits", rounded=True)


def decimal_text(number: Decimal) -> str:
    """In the certificate's spelling."""
    return str(number).lower().replace("+", "") if number else "0"


def _visits(names: Sequence[str], start: Configuration, found: Visits) -> Witness:
    tail = found.tail
    size = len(tail.phases)
    rounding = Context(prec=found.digits + GUARD_DIGITS)

    def text(number: Any) -> str:
        if isinstance(number, float):
            return repr(number).replace("+", "")
        return decimal_text(rounding.plus(number)) if isinstance(number, Decimal) else ratio(fraction(number))

    def table(visits: Table) -> dict[str, Any]:
        rows: dict[int, dict[int, str]] = {}
        for (q, counter), number in sorted(visits.items()):
            rows.setdefault(q, {})[counter] = text(number)
        return {
            names[q]: {"from": min(row), "values": [row.get(i, "0") for i in range(min(row), max(row) + 1)]}
            for q, row in rows.items()
        }

    def side(own: Side) -> dict[str, Any]:
        fields: dict[str, Any] = {"cycles": [table(cycle) for cycle in own.cycles]}
        if own.approach is not None:
            fields["approach"] = table(own.approach)
        if size:
            fields["matrices"] = [
                [list(map(text, entries[n : n + size])) for n in range(0, size**2, size)]
                for entries in own.matrices
            ]
        return fields

    lemma: dict[str, Any] = {"name": "visits", "rule": "stationary", "start": [names[start[0]], start[1]]}
    lemma["homes"] = [[names[q], counter] for q, counter in found.homes]
    lemma["height"] = tail.height
    if size:
        lemma["width"] = tail.width
        lemma["phases"] = [[names[q], offset] for q, offset in tail.phases]
    lemma["precision"] = found.precision
    lemma["lower"] = side(found.lower)
    lemma["upper"] = side(found.upper)
    if found.exact:
        lemma["exact"] = side(found.exact)
    return Witness([lemma])


def _instability(names: Sequence[str], found: Instability) -> Witness:
    table: dict[str, list[Any]] = {}
    for (q, counter), altitude in sorted(found.table.items()):
        if names[q] not in table:
            table[names[q]] = [None] * found.height
        table[names[q]][counter] = ratio(altitude)
    tail: dict[str, list[Any]] = {}
    for (q, residue), (offset, potential) in sorted(found.tail.items()):
        if names[q] not in tail:
            tail[names[q]] = [None] * found.period
        tail[names[q]][residue] = [ratio(offset), ratio(Fraction(potential))]
    lemma = {
        "name": "climb",
        "rule": "unstable",
        "path": [[names[q], counter] for q, counter in found.path],
        "height": found.height,
        "period": found.period,
        "slope": ratio(Fraction(found.slope)),
        "table": table,
        "tail": tail,
    }
    return Witness([lemma], details={"transient": found.transient})
