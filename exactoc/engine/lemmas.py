"""Witnesses, spelled as the lemmas of a certificate."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from ..check import MAX_DIGITS, MAX_EXPONENT, InputError
from ..curves.curve import Curve, Turns
from ..finite.attractors import positive_attractor
from ..finite.components import end_components
from ..limits.games import OBJECTIVES, Limit
from ..limits.stopping import Tie
from ..limits.thresholds import Thresholds
from ..model.errors import Unsettled, quoted
from ..model.model import Model
from .schedules import Run, move_runs, runs, spelled_runs

Lemma = dict[str, Any]

LIMIT_BELOW = "limit from below"
LIMIT_ABOVE = "limit from above"


class Rules(NamedTuple):
    """The checker's two rules for one kind of witness."""

    lower: str
    upper: str

    def of(self, side: str) -> str:
        """Max's moves prove the lower bound, and Min's the upper one."""
        return self.lower if side == "max" else self.upper


TERMINATION_RULES = Rules("termination-lower", "termination-upper")
SELECTIVE_RULES = Rules("selective-lower", "selective-upper")
TIME_RULES = Rules("time-lower", "time-upper")
_LIMIT_RULES = {
    Tie.VARIANCE: Rules("liminf-neg-lower", "liminf-neg-upper"),
    Tie.NOTHING: Rules("liminf-pos-lower", "liminf-pos-upper"),
}
"""The limit objectives fall into two families, by who wins at drift 0."""


def text(number: Any) -> str:
    """A `Decimal`, a rational or infinity, exactly."""
    if isinstance(number, Decimal):
        plain = abs(number.adjusted()) > MAX_EXPONENT
        spelled = format(number, "f") if plain else str(number).lower().replace("+", "")
    else:
        spelled = str(number)
    if len(spelled) > MAX_DIGITS:
        raise Unsettled(f"a number of the proof would have more than {MAX_DIGITS:,} digits")
    return spelled


class LemmaWriter:
    """Turns the numbers of states and moves into the model's names."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.names = model.states

    def numbers(self, entries: Mapping[int, Any] | Sequence[Any]) -> dict[str, str]:
        """A list gives every state. A mapping leaves out its zeros."""
        if isinstance(entries, Mapping):
            return {self.names[q]: text(entries[q]) for q in sorted(entries) if entries[q]}
        texts = {id(x): text(x) for x in {id(x): x for x in entries}.values()}  # Many states share a value.
        return {name: texts[id(x)] for name, x in zip(self.names, entries, strict=True)}

    def ranks(self, entries: Mapping[int, int]) -> dict[str, int]:
        return {self.names[q]: entries[q] for q in sorted(entries) if entries[q]}

    def own(self, side: str) -> Iterable[int]:
        return (q for q, owner in enumerate(self.model.owners) if owner == side)

    def moves(self, side: str, strategy: Mapping[int, int] | Sequence[int]) -> dict[str, str]:
        return {self.names[q]: self.model.moves[q][strategy[q]].name for q in self.own(side)}

    def limit(self, limit: Limit, side: str) -> Lemma:
        _, tie = OBJECTIVES[limit.objective]
        name, witness = (LIMIT_BELOW, limit.lower) if side == "max" else (LIMIT_ABOVE, limit.upper)
        lemma = {"name": name, "rule": _LIMIT_RULES[tie].of(side), "objective": str(limit.objective)}
        return (
            lemma
            | {"values": self.numbers(limit.values), "moves": self.moves(side, limit.strategy)}
            | filled(
                potential=self.numbers(witness.potential),
                variance=self.numbers(witness.variance),
                ranks=self.ranks(witness.ranks),
            )
        )

    def cost_ranks(self) -> Lemma:
        """The field that shows that no run can keep to moves of cost 0."""
        free = {
            q: [[r for _, _, r in move.outcomes] for move in own if move.cost == 0]
            for q, own in enumerate(self.model.moves)
        }
        rank = positive_attractor(free, lambda q: False, [q for q, own in free.items() if not own]).rank
        if loops := end_components({q: own for q, own in free.items() if q not in rank}):
            cause = (
                f"a run can stay for ever in a loop of cost 0, at state {quoted(self.names[min(loops[0])])}"
            )
            raise InputError(f"{cause}; give a move there a cost, or ask for termination or reach-time")
        return filled(cost_ranks=self.ranks(rank))

    def thresholds(self, rule: str, found: Thresholds) -> Lemma:
        side = "max" if rule in ("value-one", "value-positive") else "min"
        thresholds = {name: found.threshold[q] for q, name in enumerate(self.names)}
        lemma = {"name": rule.replace("-", " "), "rule": rule, "thresholds": thresholds}
        return (
            lemma
            | {"moves": self.moves(side, found.strategy)}
            | filled(
                limit={"value-one": LIMIT_BELOW, "value-below-one": LIMIT_ABOVE}.get(rule),
                ranks=self.ranks(found.max_ranks if side == "max" else found.min_ranks),
                potential=self.numbers(found.potential if side == "max" else {}),
            )
        )

    def curve(self, curve: Curve, rules: Rules, **fields: Any) -> Lemma:
        name = "curve from below" if curve.side == "max" else "curve from above"
        lemma: Lemma = {"name": name, "rule": rules.of(curve.side), **filled(**fields)}
        lemma |= {"height": curve.height, "precision": curve.precision}
        lemma |= {
            key: value for key, value in (("period", curve.period), ("stride", curve.stride)) if value > 1
        }
        terms = [{"rate": text(rate), "weights": self.by_phase(weights)} for rate, weights in curve.terms]
        patches = [
            {"state": self.names[q], "counter": level, "value": text(value)}
            | ({"play": self.model.moves[q][m].name} if self.model.owners[q] == curve.side else {})
            for (q, level), (value, m) in curve.patches.items()
        ]
        zero = {
            self.names[q]: {"value": text(value)}
            | ({"play": self.model.zero_moves[q][m].name} if self.model.owners[q] == curve.side else {})
            for q, (value, m) in curve.zero.items()
        }
        lemma |= filled(table=self.table(curve), pieces=self.pieces(curve))
        lemma |= {"base": self.by_phase(dict(enumerate(curve.base)))}
        lemma |= filled(slopes=self.by_phase(curve.slopes), terms=terms, zero=zero)
        lemma["moves"] = self.scheduled_moves({q: move_runs(curve, q) for q in curve.moves})
        return lemma | filled(ranks=self.scheduled_ranks(curve), patches=patches)

    def by_phase(self, entries: Mapping[int, list[Any]]) -> dict[str, str | list[str]]:
        texts = {self.names[q]: [text(x) for x in own] for q, own in entries.items()}
        return {q: own if len(set(own)) > 1 else own[0] for q, own in texts.items()}

    def table(self, curve: Curve) -> dict[str, list[str]]:
        return {self.names[q]: [text(x) for x in column] for q, column in curve.table.items()}

    def pieces(self, curve: Curve) -> dict[str, list[dict[str, Any]]]:
        return {self.names[q]: pieces_field(own) for q, own in curve.pieces.items()}

    def scheduled_moves(self, moves: Mapping[int, list[Run[int]]]) -> dict[str, Any]:
        def named(q: int) -> list[Run[str]]:
            return [(a, b, tuple(self.model.moves[q][m].name for m in cycle)) for a, b, cycle in moves[q]]

        return {self.names[q]: spelled_runs(named(q), "play") for q in sorted(moves)}

    def scheduled_ranks(self, curve: Curve) -> dict[str, Any]:
        return {self.names[q]: schedule_field(own, curve.height, "rank") for q, own in curve.ranks.items()}


def filled(**fields: Any) -> Lemma:
    return {key: value for key, value in fields.items() if value}


def pieces_field(pieces: Iterable[Turns[Sequence[Any]]]) -> list[dict[str, Any]]:
    def spelled(polynomial: Sequence[Any]) -> str | list[str]:
        return [text(x) for x in polynomial] if polynomial[1:] else text(polynomial[0])

    return [{"from": a, "to": b, "values": list(map(spelled, cycle))} for a, b, cycle in pieces]


def schedule_field(entries: list[Any], height: int, key: str) -> list[dict[str, Any]]:
    return spelled_runs(runs(entries, height), key)
