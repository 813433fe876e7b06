"""Claims: what they may say, and when the lemmas prove them. Proof: `proofs/claims.md`."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from .errors import Rejected, malformed, quoted
from .game import Game
from .lemma import INF, ONE, ZERO, Bound, Fact
from .numbers import brief
from .reading import Reader, integer, number, one_of, record


class Objective(NamedTuple):
    """Whether a claim has a counter, has final states, is about a time, and allows guards."""

    words: str
    counted: bool = False
    final: bool = False
    timed: bool = False
    guards: bool = False


_P, _FINAL = "the probability that", "the run ends at counter 0 in a final state"
_SURE = f"whether max can make sure that almost surely {_FINAL}"
_GIVEN = "the counter first reaches 0, given that this is in a final state"
OBJECTIVES = {
    "termination": Objective(f"{_P} the counter reaches 0", counted=True, guards=True),
    "selective": Objective(f"{_P} {_FINAL}", counted=True, final=True, guards=True),
    "time": Objective("the expected cost until the counter reaches 0", counted=True, timed=True, guards=True),
    "liminf-neg": Objective(f"{_P} liminf of the counter is -infinity"),
    "liminf-pos": Objective(f"{_P} liminf of the counter is +infinity"),
    "limsup-neg": Objective(f"{_P} limsup of the counter is -infinity"),
    "limsup-pos": Objective(f"{_P} limsup of the counter is +infinity"),
    "mean-pos": Objective(f"{_P} the mean change of the counter is positive"),
    "reach": Objective(f"{_P} a final state is reached", final=True),
    "reach-time": Objective("the expected cost until a final state is reached", final=True, timed=True),
    "almost-surely": Objective(f"the answer (1 for yes, 0 for no) to {_SURE}", counted=True, final=True),
    "matrix": Objective(f"{_P} the counter first reaches 0 in a final state", counted=True, final=True),
    "matrix-time": Objective(f"the expected cost until {_GIVEN}", counted=True, final=True, timed=True),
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
    objective, state, counter, onward = question.objective, question.state, question.counter, question.onward
    if counter == 0 and onward:
        return best_bounds(facts, Question("termination", state, 1, None, True))[0], (ONE, False)
    if counter == 0 and objective in ("termination", "time"):
        ended = ONE if objective == "termination" else ZERO, False
        return ended, ended
    lower: list[Bound] = [(ZERO, False)]
    upper: list[Bound] = [(INF if OBJECTIVES[objective].timed else ONE, False)]
    for whole in facts:
        fact = whole.others.get((objective, question.final), whole)
        pair = (fact.objective, objective) if fact.final == question.final else None
        above = fact.onward if onward and fact.onward else fact.upper
        if pair == (objective, objective):
            lower.append(fact.lower(state, None if onward else counter))
            upper.append(above(state, counter))
        elif pair in (("liminf-neg", "termination"), ("almost-surely", "selective")):
            lower.append(fact.lower(state, counter))
        elif pair == ("selective", "almost-surely") and fact.upper(state, counter)[0] < 1:
            upper.append((ZERO, False))
        elif pair == ("swapped termination", "time") and fact.upper(state, counter)[0] < 1:
            lower.append((INF, False))
        elif pair == ("swapped time", "termination") and above(state, counter) != (INF, False):
            lower.append((ONE, False))
    return max(lower), min(upper, key=lambda bound: (bound[0], not bound[1]))


def read_claim(
    game: Game, claim: Any, place: str, read: Reader[Fraction] = number
) -> tuple[Question, dict[str, Any]]:
    record(claim, place, "objective from counter", "final onward " + " ".join(RELATIONS))
    objective = one_of(claim["objective"], f"{place}.objective", OBJECTIVES)
    kind = OBJECTIVES[objective]
    if ("final" in claim) != kind.final:
        raise malformed(place, f"{objective} {'needs' if kind.final else 'takes no'} 'final'")
    if not kind.counted and claim["counter"] is not None:
        raise malformed(place, f"{objective} ignores the counter, so it must be null")
    if game.guards and not kind.guards:
        raise malformed(place, f"{objective} is not defined for a model with guards")
    if "onward" in claim and not (objective == "termination" and claim["onward"] is True):
        raise malformed(place, "'onward' belongs to the objective termination, and can only be true")
    counter = integer(claim["counter"], f"{place}.counter", 0) if kind.counted else None
    final = game.states(claim["final"], f"{place}.final") if "final" in claim else None
    given = {key: claim[key] for key in RELATIONS if key in claim}
    bounds = {
        key: INF if kind.timed and x == "inf" else read(x, f"{place}.{key}") for key, x in given.items()
    }
    if not bounds:
        raise malformed(place, "a claim gives at least one bound")
    state = game.state(claim["from"], f"{place}.from")
    return Question(objective, state, counter, final, "onward" in claim), bounds


def unproved(
    game: Game, facts: Iterable[Fact], claim: Any, place: str, read: Reader[Fraction]
) -> list[Rejected]:
    """The bounds of a claim that do not follow from the facts."""
    question, bounds = read_claim(game, claim, place, read)
    (low, low_strict), (high, high_strict) = best_bounds(facts, question)
    failures = []
    for key, bound in bounds.items():
        proved, strict, short = (
            (low, low_strict, low < bound) if key in ("lower", "above") else (high, high_strict, high > bound)
        )
        if short or (key in ("above", "below") and not strict and proved == bound):
            cause = f"it says {RELATIONS[key]} {brief(bound)}, but the witness reaches only {brief(proved)}"
            where = f"{place}, {game.place(question.state, None, question.counter)}"
            failures.append(Rejected("claim", key, where, cause))
    return failures


def in_words(claim: dict[str, Any]) -> str:
    """A claim that has been read, as a sentence."""
    start = f"state {quoted(claim['from'])}"
    if claim["counter"] is not None:
        start += f" with counter {claim['counter']}" + (" or more" if "onward" in claim else "")
    event = OBJECTIVES[claim["objective"]].words
    if "final" in claim:
        event += f" (final: {', '.join(map(quoted, claim['final'])) or 'none'})"
    stricter = {"lower": "above", "upper": "below"}  # "At most 1" adds nothing to "less than 1".
    keys = [key for key in RELATIONS if key in claim and claim[key] != claim.get(stricter.get(key, ""))]
    said = [f"{RELATIONS[key]} {claim[key]}" for key in keys]
    if keys == ["lower", "upper"] and claim["lower"] == claim["upper"]:
        said = [f"exactly {claim['lower']}"]
    play, strategy = "best play", claim.get("strategy")
    if strategy is not None:
        held = f"the strategy {json.dumps(strategy)}" if isinstance(strategy, dict) else "the same strategy"
        play = f"{held} and the best reply"
    return f"From {start}, under {play}, {event} is {' and '.join(said)}."
