"""Claims: what they may say, and when the facts prove them. Proof: `proofs/claims.md`."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from .costs import read_discount, require_nonnegative_costs
from .errors import Rejected, malformed
from .facts import NO_LOWER, NO_UPPER, Bound, Fact, Question
from .game import MAX_DEGREE, Game
from .numbers import INF, brief, compare, roughly
from .objectives import OBJECTIVES, Measure, Objective, Query, Traits
from .reading import VERSION, Reader, integer, number, one_of, record, require_version
from .rules import INFERENCES
from .rules.inferences import same_query


class Relation(NamedTuple):
    words: str
    from_below: bool
    strict: bool


RELATIONS = {
    "lower": Relation("at least", from_below=True, strict=False),
    "above": Relation("more than", from_below=True, strict=True),
    "upper": Relation("at most", from_below=False, strict=False),
    "below": Relation("less than", from_below=False, strict=True),
}

_OPTIONAL_KEYS = " ".join(["final", "onward", *RELATIONS])
_NEWER_KEYS = "complement discount discount_rate measure every"
_LEADING_TO = {
    objective: [inference for inference in INFERENCES.values() if inference.conclusion is objective]
    for objective in Objective
}


class Claim(NamedTuple):
    """`bounds` has a number for some of the keys of RELATIONS."""

    question: Question
    bounds: dict[str, Any]


def read_claim(
    game: Game, claim: Any, place: str, version: int = VERSION, read: Reader[Fraction] = number
) -> Claim:
    """`read` reads the numbers."""
    record(claim, place, "objective from counter", _OPTIONAL_KEYS, _NEWER_KEYS, version)
    query = _read_query(game, claim, place, version)
    traits = OBJECTIVES[query.objective]
    if "onward" in claim and not (traits.onward and claim["onward"] is True):
        raise malformed(place, "'onward' belongs to the objective termination, and can only be true")
    if "complement" in claim and not (
        traits.opposite and claim["complement"] is True and "onward" not in claim
    ):
        cause = (
            "'complement' belongs to termination, selective and reach, without 'onward', and can only be true"
        )
        raise malformed(place, cause)

    counter = None
    if traits.counted:
        counter = integer(claim["counter"], f"{place}.counter", 0)
    elif claim["counter"] is not None:
        raise malformed(place, f"{query.objective} ignores the counter, so it must be null")
    every = integer(claim.get("every", 1), f"{place}.every", 1)
    if "every" in claim and not ("onward" in claim and counter):
        raise malformed(place, "'every' needs 'onward', and a counter above 0")

    bounds = {
        key: _read_bound(claim[key], f"{place}.{key}", traits, read) for key in RELATIONS if key in claim
    }
    if not bounds:
        raise malformed(place, "a claim gives at least one bound")
    state = game.state(claim["from"], f"{place}.from")
    return Claim(Question(query, state, counter, "onward" in claim, "complement" in claim, every), bounds)


def _read_bound(value: Any, place: str, traits: Traits, read: Reader[Fraction]) -> Any:
    if value == "inf" and traits.greatest == INF:
        return INF
    if value == "-inf" and traits.least == -INF:
        return -INF
    return read(value, place)


def _read_query(game: Game, claim: dict[str, Any], place: str, version: int) -> Query:
    objective = Objective(one_of(claim["objective"], f"{place}.objective", OBJECTIVES))
    traits = OBJECTIVES[objective]
    require_version(version, traits.since, place, "this objective")
    if ("measure" in claim) != traits.measured:
        raise malformed(place, f"{objective} {'needs a' if traits.measured else 'takes no'} 'measure'")
    if ("final" in claim) != traits.final and not traits.measured:
        raise malformed(place, f"{objective} {'needs' if traits.final else 'takes no'} 'final'")
    if game.guards and not traits.guards:
        raise malformed(place, f"{objective} is not defined for a model with guards")
    final = game.states(claim["final"], f"{place}.final") if "final" in claim else None
    if objective is Objective.DISCOUNTED:
        return read_discount(game, claim, place)
    if "discount" in claim or "discount_rate" in claim:
        raise malformed(place, f"{objective} takes no discount")
    if traits.timed and traits.least == 0:
        require_nonnegative_costs(game)
    if traits.measured:
        return Query(objective, final, measure=_read_measure(claim["measure"], f"{place}.measure"))
    return Query(objective, final)


def _read_measure(value: Any, place: str) -> Measure:
    if len(record(value, place, "", "counter tail moment")) > 1:
        raise malformed(place, "it has at most one key")
    given = {key: integer(n, place, 0, MAX_DEGREE if key == "moment" else None) for key, n in value.items()}
    return Measure(**given)


def best_bounds(facts: Iterable[Fact], question: Question) -> tuple[Bound, Bound]:
    """The greatest lower bound and the least upper bound that the facts give."""
    if question.complement:
        (low, more), (high, less) = best_bounds(facts, replace(question, complement=False))
        return (1 - high, less), (1 - low, more)

    traits = OBJECTIVES[question.objective]
    if question.counter == 0 and traits.at_zero is not None:
        ended = traits.at_zero, False
        if question.onward:  # The value at counter 0 is the greatest that there is.
            return best_bounds(facts, replace(question, counter=1))[0], ended
        return ended, ended

    lower: Bound = traits.least, False
    upper: Bound = traits.greatest, False
    for below, above in _inferred(facts, question):
        # Of two equal numbers, the strict bound is the better one.
        if below is not NO_LOWER and (compare(below[0], lower[0]), below[1]) > (0, lower[1]):
            lower = below
        if above is not NO_UPPER and (compare(upper[0], above[0]), above[1]) > (0, upper[1]):
            upper = above
    return lower, upper


def _inferred(facts: Iterable[Fact], question: Question) -> Iterator[tuple[Bound, Bound]]:
    query = question.query
    for whole in facts:
        fact = whole.about(query)
        if fact.query == query:
            yield same_query(fact, question)
        for inference in _LEADING_TO[query.objective]:
            if fact.query.objective is not inference.premise:
                continue
            if fact.query == query._replace(
                objective=inference.premise, swapped=query.swapped != inference.swapped
            ):
                yield inference.bounds(fact, question)


def unproved(game: Game, facts: Iterable[Fact], claim: Claim, place: str, version: int) -> Iterator[Rejected]:
    """The parts of a claim that do not follow from the facts."""
    question = claim.question

    def where() -> str:
        return f"{place}, {game.place(question.state, None, question.counter)}"

    if not _is_defined(facts, question, version):
        cause = "its condition is not shown to have a positive probability"
        yield Rejected("claim", "condition", where(), cause)
    lower, upper = best_bounds(facts, question)
    for key, claimed in claim.bounds.items():
        relation = RELATIONS[key]
        proved, is_strict = lower if relation.from_below else upper
        room = compare(proved, claimed) if relation.from_below else compare(claimed, proved)
        if room < 0 or (room == 0 and relation.strict and not is_strict):
            yield Rejected("claim", key, where(), _shortfall(relation, claimed, proved))


def _is_defined(facts: Iterable[Fact], question: Question, version: int) -> bool:
    """A conditional value needs a condition that can happen. Version 1 asks only that it is not ruled out."""
    condition = OBJECTIVES[question.objective].condition
    if condition is None:
        return True
    event = replace(question, query=question.query._replace(objective=condition))
    (least, _), (greatest, _) = best_bounds(facts, event)
    return bool((greatest if version == 1 else least) > 0)


def _shortfall(relation: Relation, claimed: Any, proved: Any) -> str:
    """A near miss has two numbers that look alike, so their difference is given too."""
    cause = f"it says {relation.words} {brief(claimed)}, but the witness reaches only {brief(proved)}"
    if claimed == proved or INF in (abs(claimed), abs(proved)):
        return cause
    return f"{cause}, which misses it by {roughly(abs(claimed - proved))}"
