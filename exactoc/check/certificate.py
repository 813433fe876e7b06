"""A whole certificate: the model, each lemma by its rule, and then the claims."""

from collections.abc import Callable
from copy import copy
from typing import Any

from . import almost_sure, azuma, limits, matrix, passage, reach, selective, termination, thresholds, times
from .claims import Question, best_bounds, read_claim, unproved
from .errors import Rejected, malformed, quoted
from .fixing import fixed_claim, fixed_game, held_strategy
from .game import read_game
from .lemma import Bound, Fact, Lemma
from .reading import integer, items, mapping, one_of, record, remembering_number, text
from .work import Work, rare_collections

FORMAT, VERSION = "exactoc-certificate", 1
MAX_LEMMAS = 64

RULES: dict[str, Callable[[Lemma], Fact]] = {
    "liminf-neg-lower": limits.liminf_neg_lower,
    "liminf-neg-upper": limits.liminf_neg_upper,
    "liminf-pos-lower": limits.liminf_pos_lower,
    "liminf-pos-upper": limits.liminf_pos_upper,
    "reach-lower": reach.reach_lower,
    "reach-upper": reach.reach_upper,
    "termination-lower": termination.termination_lower,
    "termination-upper": termination.termination_upper,
    "value-one": thresholds.value_one,
    "value-below-one": thresholds.value_below_one,
    "value-positive": thresholds.value_positive,
    "value-zero": thresholds.value_zero,
    "azuma": azuma.azuma,
    "selective-lower": selective.selective_lower,
    "selective-upper": selective.selective_upper,
    "time-lower": times.time_lower,
    "time-upper": times.time_upper,
    "time-finite": thresholds.time_finite,
    "time-endless": thresholds.time_endless,
    "reach-time-lower": times.reach_time_lower,
    "reach-time-upper": times.reach_time_upper,
    "almost-sure": almost_sure.almost_sure,
    "matrix-lower": matrix.matrix_lower,
    "matrix-upper": matrix.matrix_upper,
    "matrix-time-lower": matrix.matrix_time_lower,
    "matrix-time-upper": matrix.matrix_time_upper,
    "passage": passage.passage,
    "passage-time": passage.passage_time,
}


def _throw(failure: Rejected) -> None:
    raise failure


def _without(key: str, fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if name != key}


class Proof:
    """A model, and the lemmas about it that have been accepted so far.

    `reject` is told of each condition that fails, and by default raises it. `tick` is called
    often during long checks, and may raise to end them. `fixed` is the proof about the game in which one side
    keeps to the claims' strategy, if they have one.
    """

    def __init__(
        self, model: Any, reject: Callable[[Rejected], None] = _throw, tick: Callable[[], None] = lambda: None
    ) -> None:
        self.game, self.reject, self.tick = read_game(model), reject, tick
        self.facts: dict[str, Fact] = {}
        self.fixed: Proof | None = None
        self.work = Work(len(self.game.names))

    def __copy__(self) -> "Proof":
        """A copy counts its further work on its own."""
        other = object.__new__(Proof)
        vars(other).update(vars(self), work=copy(self.work))
        return other

    def fix(self, strategy: Any) -> None:
        self.fixed = copy(self)
        self.fixed.game, self.fixed.facts = fixed_game(self.game, strategy), {}
        self.fixed.work = self.work

    def add(self, lemma: Any) -> None:
        place = f"witness[{len(self.facts) + len(self.fixed.facts if self.fixed else ())}]"
        if self.fixed and mapping(lemma, place).get("fixed") is True:
            self.fixed._add(_without("fixed", lemma), place)
        else:
            self._add(lemma, place)

    def _add(self, lemma: Any, place: str) -> None:
        name = text(mapping(lemma, place).get("name"), f"{place}.name")
        rule = RULES[one_of(lemma.get("rule"), f"{place}.rule", RULES)]
        if name in self.facts or len(self.facts) >= MAX_LEMMAS:
            raise malformed(place, f"a witness has at most {MAX_LEMMAS} lemmas, with different names")
        self.work.spend(10 * sum(self.game.sizes), place)  # A strategy can multiply the model's moves.
        self.facts[name] = rule(Lemma(self.game, lemma, self.facts, self.reject, self.tick, self.work))

    def bounds(self, question: Question) -> tuple[Bound, Bound]:
        return best_bounds(self.facts.values(), question)

    def conclude(self, claims: Any) -> None:
        if not items(claims, "claims"):
            raise malformed("claims", "the list is empty")
        read = remembering_number()
        for n, claim in enumerate(claims):
            about, place = self, f"claims[{n}]"
            if self.fixed and "strategy" in claim:
                read_claim(self.game, claim := _without("strategy", claim), place)
                about, claim = self.fixed, fixed_claim(claim, self.fixed.game.names != self.game.names)
            for failure in unproved(about.game, about.facts.values(), claim, place, read):
                self.reject(failure)


@rare_collections()
def verify(document: Any, reject: Callable[[Rejected], None] = _throw) -> Proof:
    """Check a certificate that has been read from JSON. Raises `Rejected` unless it proves its claims."""
    record(document, "the top level", "format version model claims witness")
    one_of(document["format"], "format", [FORMAT])
    integer(document["version"], "version", 1, VERSION)
    proof = Proof(document["model"], reject)
    if (strategy := held_strategy(document["claims"])) is not None:
        proof.fix(strategy)
    for lemma in items(document["witness"], "witness"):
        proof.add(lemma)
    proof.conclude(document["claims"])
    return proof


def require_model(proof: Proof, model: Any) -> None:
    """The proof is about this model, whatever the order of its states and rules."""
    try:
        own, other = proof.game.meaning(), read_game(model).meaning()
    except Rejected as failure:
        raise Rejected("expected", "model", f"the expected file's {failure.place}", failure.cause) from None
    for name in own | other:
        if own.get(name) != other.get(name):
            cause = "the certificate is about another model"
            raise Rejected("expected", "model", f"state {quoted(name)}", cause)


def require_expected(proof: Proof, document: Any, expected: Any) -> None:
    """The verified `document` has the model of `expected`, and makes each of its claims."""
    record(expected, "the expected file", "model claims", "format version witness")
    require_model(proof, expected["model"])

    def meaning(claim: Any, place: str) -> Any:
        question, bounds = read_claim(proof.game, _without("strategy", claim), place)
        return question, frozenset(bounds.items()), "strategy" in claim

    strategy = held_strategy(items(expected["claims"], "the expected claims"))
    wanted = strategy is not None and fixed_game(proof.game, strategy).meaning()
    if wanted and proof.fixed and wanted != proof.fixed.game.meaning():
        raise Rejected("expected", "claims", "strategy", "the certificate is about another strategy")

    made = {meaning(claim, "claims") for claim in document["claims"]}
    for n, claim in enumerate(expected["claims"]):
        if meaning(claim, f"expected claims[{n}]") not in made:
            raise Rejected("expected", "claims", f"claims[{n}]", "the certificate does not make this claim")
