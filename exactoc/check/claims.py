"""Claims: what they may say, and when the lemmas prove them. Proof: `proofs/claims.md`."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .errors import Rejected, malformed
from .game import Game
from .lemma import ONE, ZERO, Bound, Fact
from .numbers import brief
from .reading import integer, number, one_of, record

EVENTS = {
    "termination": "the counter reaches 0",
    "liminf-neg": "liminf of the counter is -infinity",
    "liminf-pos": "liminf of the counter is +infinity",
    "limsup-neg": "limsup of the counter is -infinity",
    "limsup-pos": "limsup of the counter is +infinity",
    "mean-pos": "the mean change of the counter is positive",
    "reach": "a final state is reached",
}
RELATIONS = {"lower": "at least", "above": "more than", "upper": "at most", "below": "less than"}


@dataclass(frozen=True)
class Question:
    """A value: that of an objective at one configuration, or with `onward` at all counters from it on."""

    objective: str
    state: int
    counter: int | None
    final: frozenset[int] | None = None
    onward: bool = False


def best_bounds(facts: Iterable[Fact], question: Question) -> tuple[Bound, Bound]:
    """The greatest lower bound and the least upper bound that the facts give."""
    state, counter = question.state, question.counter
    if counter == 0:
        if not question.onward:
            return (ONE, False), (ONE, False)
        return best_bounds(facts, Question("termination", state, 1, None, True))[0], (ONE, False)
    lower, upper = [(ZERO, False)], [(ONE, False)]
    for fact in facts:
        if (fact.objective, fact.final) == (question.objective, question.final):
            lower.append(fact.lower(state, None if question.onward else counter))
            upper.append(fact.upper(state, counter))  # The value does not rise with the counter.
        elif (fact.objective, question.objective) == ("liminf-neg", "termination"):
            lower.append(fact.lower(state, None))
    return max(lower), min(upper, key=lambda bound: (bound[0], not bound[1]))


def read_claim(game: Game, claim: Any, place: str) -> tuple[Question, dict[str, Fraction]]:
    record(claim, place, "objective from counter", "final onward " + " ".join(RELATIONS))
    objective = one_of(claim["objective"], f"{place}.objective", EVENTS)
    counted = objective == "termination"
    if ("final" in claim) != (objective == "reach"):
        raise malformed(place, "'final' belongs to the objective reach, which needs it")
    if not counted and claim["counter"] is not None:
        raise malformed(place, f"{objective} ignores the counter, so it must be null")
    if "onward" in claim and not (counted and claim["onward"] is True):
        raise malformed(place, "'onward' belongs to the objective termination, and can only be true")
    counter = integer(claim["counter"], f"{place}.counter", 0) if counted else None
    final = game.states(claim["final"], f"{place}.final") if "final" in claim else None
    bounds = {key: number(claim[key], f"{place}.{key}") for key in RELATIONS if key in claim}
    if not bounds:
        raise malformed(place, "a claim gives at least one bound")
    state = game.state(claim["from"], f"{place}.from")
    return Question(objective, state, counter, final, "onward" in claim), bounds


def unproved(game: Game, facts: Iterable[Fact], claim: Any, place: str) -> list[Rejected]:
    """The bounds of a claim that do not follow from the facts."""
    question, bounds = read_claim(game, claim, place)
    (low, low_strict), (high, high_strict) = best_bounds(facts, question)
    failures = []
    for key, bound in bounds.items():
        proved, strict, room = (
            (low, low_strict, low - bound) if key in ("lower", "above") else (high, high_strict, bound - high)
        )
        if room < 0 or (room == 0 and key in ("above", "below") and not strict):
            cause = f"it says {RELATIONS[key]} {brief(bound)}, but the witness reaches only {brief(proved)}"
            where = f"{place}, {game.place(question.state, None, question.counter)}"
            failures.append(Rejected("claim", key, where, cause))
    return failures


def in_words(claim: dict[str, Any]) -> str:
    """A claim that has been read, as a sentence."""
    start = f"state {claim['from']!r}"
    if claim["counter"] is not None:
        start += f" with counter {claim['counter']}" + (" or more" if "onward" in claim else "")
    event = EVENTS[claim["objective"]] + (f" (one of {claim['final']})" if "final" in claim else "")
    said = [f"{words} {claim[key]}" for key, words in RELATIONS.items() if key in claim]
    if len(said) == 2 and "lower" in claim and claim["lower"] == claim.get("upper"):
        said = [f"exactly {claim['lower']}"]
    return f"From {start}, under best play, the probability that {event} is {' and '.join(said)}."
