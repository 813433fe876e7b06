"""Witnesses, spelled as the lemmas of a certificate."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from ..check.numbers import MAX_DIGITS, MAX_EXPONENT
from ..curves.witness import Curve
from ..finite.reach import Reach, ranks
from ..limits.escape import Tie
from ..limits.games import OBJECTIVES, Limit
from ..limits.thresholds import Thresholds
from ..model.arena import Arena
from ..model.errors import Unsettled
from ..model.model import Model
from .schedules import runs

Lemma = dict[str, Any]

LIMIT_BELOW, LIMIT_ABOVE = "limit from below", "limit from above"


def text(number: Any) -> str:
    """A `Decimal` or a rational, exactly."""
    if isinstance(number, Decimal):
        plain = abs(number.adjusted()) > MAX_EXPONENT
        spelled = format(number, "f") if plain else str(number).lower().replace("+", "")
    else:
        spelled = str(number)
    if len(spelled) > MAX_DIGITS:
        raise Unsettled(f"a number of the proof would have more than {MAX_DIGITS:,} digits")
    return spelled


class Speller:
    """Turns the numbers of states and moves into the model's names."""

    def __init__(self, model: Model) -> None:
        self.model, self.names = model, model.states

    def numbers(self, entries: Mapping[int, Any] | Sequence[Any]) -> dict[str, str]:
        """A list gives every state. A mapping leaves out its zeros."""
        if isinstance(entries, Mapping):
            return {self.names[q]: text(entries[q]) for q in sorted(entries) if entries[q]}
        return {name: text(x) for name, x in zip(self.names, entries, strict=True)}

    def ranks(self, entries: Mapping[int, int]) -> dict[str, int]:
        return {self.names[q]: entries[q] for q in sorted(entries) if entries[q]}

    def own(self, side: str) -> Iterable[int]:
        return (q for q, owner in enumerate(self.model.owners) if owner == side)

    def moves(self, side: str, strategy: Mapping[int, int] | Sequence[int]) -> dict[str, str]:
        return {self.names[q]: self.model.moves[q][strategy[q]].name for q in self.own(side)}

    def limit(self, limit: Limit, side: str) -> Lemma:
        family = "liminf-neg" if OBJECTIVES[limit.objective][1] is Tie.VARIANCE else "liminf-pos"
        name, bound, witness = (
            (LIMIT_BELOW, "lower", limit.lower) if side == "max" else (LIMIT_ABOVE, "upper", limit.upper)
        )
        lemma = {"name": name, "rule": f"{family}-{bound}", "objective": limit.objective}
        return (
            lemma
            | {"values": self.numbers(limit.values), "moves": self.moves(side, limit.strategy)}
            | _filled(
                potential=self.numbers(witness.potential),
                variance=self.numbers(witness.variance),
                ranks=self.ranks(witness.ranks),
            )
        )

    def reach(self, arena: Arena, final: Collection[int], solution: Reach) -> list[Lemma]:
        shared = {"final": [self.names[q] for q in sorted(final)], "values": self.numbers(solution.values)}
        below = {
            "name": "reach from below",
            "rule": "reach-lower",
            **shared,
            "moves": self.moves("max", solution.strategy),
        }
        above = {
            "name": "reach from above",
            "rule": "reach-upper",
            **shared,
            "moves": self.moves("min", solution.strategy),
        }
        return [below | _filled(ranks=self.ranks(ranks(arena, final, solution.strategy))), above]

    def thresholds(self, rule: str, found: Thresholds) -> Lemma:
        side = "max" if rule in ("value-one", "value-positive") else "min"
        thresholds = {name: found.threshold[q] for q, name in enumerate(self.names)}
        lemma = {"name": rule.replace("-", " "), "rule": rule, "thresholds": thresholds}
        return (
            lemma
            | {"moves": self.moves(side, found.strategy)}
            | _filled(
                limit={"value-one": LIMIT_BELOW, "value-below-one": LIMIT_ABOVE}.get(rule),
                ranks=self.ranks(found.max_ranks if side == "max" else found.min_ranks),
                potential=self.numbers(found.potential if side == "max" else {}),
            )
        )

    def curve(self, curve: Curve) -> Lemma:
        if curve.side == "max":
            lemma: Lemma = {"name": "curve from below", "rule": "termination-lower", "limit": LIMIT_BELOW}
        else:
            lemma = {"name": "curve from above", "rule": "termination-upper"}
        lemma |= {"height": curve.height, "precision": curve.precision}
        lemma |= {
            key: value for key, value in (("period", curve.period), ("stride", curve.stride)) if value > 1
        }
        terms = [
            {"rate": text(rate), "weights": {self.names[q]: _phases(own) for q, own in weights.items()}}
            for rate, weights in curve.terms
        ]
        patches = [
            {"state": self.names[q], "counter": level, "value": text(value)}
            | ({"play": self.model.moves[q][m].name} if self.model.owners[q] == curve.side else {})
            for (q, level), (value, m) in curve.patches.items()
        ]
        lemma |= _filled(table=self.table(curve)) | {"base": self.numbers(curve.base)} | _filled(terms=terms)
        lemma["moves"] = self.scheduled_moves(curve.moves, curve.height)
        return lemma | _filled(ranks=self.scheduled_ranks(curve), patches=patches)

    def table(self, curve: Curve) -> dict[str, list[str]]:
        return {self.names[q]: [text(x) for x in column] for q, column in curve.table.items()}

    def scheduled_moves(self, moves: Mapping[int, list[int]], height: int) -> dict[str, Any]:
        named = {q: [self.model.moves[q][m].name for m in moves[q]] for q in sorted(moves)}
        return {self.names[q]: _schedule(own, height, "play") for q, own in named.items()}

    def scheduled_ranks(self, curve: Curve) -> dict[str, Any]:
        return {self.names[q]: _schedule(own, curve.height, "rank") for q, own in curve.ranks.items()}


def _filled(**fields: Any) -> Lemma:
    return {key: value for key, value in fields.items() if value}


def _phases(numbers: list[Any]) -> str | list[str]:
    return [text(x) for x in numbers] if numbers[1:] else text(numbers[0])


def _schedule(entries: list[Any], height: int, key: str) -> list[dict[str, Any]]:
    return [
        {"from": first}
        | ({} if last is None else {"to": last})
        | {key: list(cycle) if cycle[1:] else cycle[0]}
        for first, last, cycle in runs(entries, height)
    ]
