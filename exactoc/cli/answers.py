"""Answers as text: for people, the answer first; for scripts, a JSON object a line."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..api.results import Answer
from ..check import OBJECTIVES, Objective, printable
from ..engine.certificates import Certificate
from ..engine.registry import PLANS
from ..model.model import Model
from ..model.numbers import exact, short
from ..model.strategy import Guarantee, Strategy, span
from .saving import Outputs

MOST_LINES = 12
"""Longer lists are cut short; the saved strategy and the certificate have them whole."""

_AROUND_THRESHOLD = {"1": ("1", "below 1"), "0": ("positive", "0"), "finite": ("finite", "infinite")}


def deliver(answers: Sequence[Answer], outputs: Outputs, as_json: bool) -> None:
    """Save and print the answers of one call."""
    first = answers[0]
    lines = (
        (json.dumps(answer.to_json()) for answer in answers)
        if as_json
        else map(printable, _for_people(answers))
    )
    settled = not any(answer.reason for answer in answers)
    outputs.deliver(lines, first.certificate, first._strategies, settled=settled, as_json=as_json)


def not_settled(reason: str) -> str:
    return f"Not settled: {reason}. What is printed still holds."


def accepted(certificate: Certificate) -> str:
    rules = ", ".join(dict.fromkeys(lemma["rule"] for lemma in certificate.document["witness"]))
    return (
        f"The checker has accepted the proof ({rules})." if rules else "Nothing but trivial bounds is proved."
    )


_WAYS = {
    "barrier": "takes a high barrier that rises slowly",
    "climb": "waits for a high counter, and only then plays that strategy",
    "trips": "turns round at a high counter",
}


def _for_people(answers: Sequence[Answer]) -> Iterator[str]:
    first = answers[0]
    model = first._request.sided
    yield from map(str, answers)
    for reason in dict.fromkeys(answer.reason for answer in answers if answer.reason):
        yield not_settled(reason)
    yield ""
    yield from _goals(model, first)
    if azuma := getattr(first, "details", {}).get("azuma"):
        yield from _azuma(azuma)
    if thresholds := getattr(first, "thresholds", None):
        yield from _thresholds(thresholds, getattr(first, "question", ""))
    yield from first._notes()
    for side, strategy in first._strategies.items():
        if model.has_choices(side):
            yield ""
            yield f"Strategy of {side}"
            lines = _real_choices(model, strategy).lines(MOST_LINES)
            counted = OBJECTIVES[Objective(first.objective)].counted
            yield from (f"  {line if counted else line.removesuffix(' at every counter')}" for line in lines)
    for side, approach in first._approaches.items():
        yield ""
        yield from _approach(side, approach)
    yield ""
    yield accepted(first.certificate)
    if any(getattr(row, "answer", None) is False and not getattr(row, "certified", 1) for row in answers):
        yield "That proof does not cover the answers that are marked as having no certificate."


def _goals(model: Model, answer: Answer) -> Iterator[str]:
    objective = Objective(answer.objective)
    request = answer._request
    traits = OBJECTIVES[PLANS[objective].asks_about or objective]
    event = traits.opposite if request.complement else traits.words
    if not request.rebuilt and (final := getattr(answer, "final", None)):
        event += f" ({' or '.join(final)})" if len(final) <= 3 else f" (there are {len(final):,})"
    if request.property_text is None:
        yield f"The value is {event}."
    else:
        yield f"In the certificate's model, the value is {event}."
    wishes = [
        f"{side} makes it as {size} as possible"
        for side, size in (("max", "large"), ("min", "small"))
        if model.has_choices(side)
    ]
    yield (
        f"Player {', and player '.join(wishes)}."
        if wishes
        else "Nobody has a choice: the model is a Markov chain."
    )


def _approach(side: str, approach: Mapping[str, Any]) -> Iterator[str]:
    yield f"To come as close to the value as it likes, {side} {_WAYS[approach['way']]}."
    for where in filter(approach.__contains__, ("below", "above")):
        yield f"  {where} it:"
        yield from (f"    {line}" for line in approach[where][:MOST_LINES])


def _azuma(details: Mapping[str, Any]) -> Iterator[str]:
    yield ""
    if details["rising"]:
        yield "The model can idle: the program is that of its rising construction, and curves do the proof."
    if "refused" in details:
        yield f"That construction was not built: {details['refused']}."
    else:
        x, c = (short(exact(details[key])) for key in "xc")
        yield f"Theorem 3.1 gives the drift x = {x}, the rate c = {c} and the height N = {details['N']}."


def _thresholds(thresholds: Mapping[str, int | None], question: str) -> Iterator[str]:
    before, after = _AROUND_THRESHOLD[question]
    yield ""
    yield "The value in each state"
    for state, t in list(thresholds.items())[:MOST_LINES]:
        parts = [f"{before} {span(1, t and t - 1)}"] * (t != 1) + ([f"{after} {span(t, None)}"] if t else [])
        yield f"  {state}: {'; '.join(parts)}"
    if len(thresholds) > MOST_LINES:
        yield f"  ... and {len(thresholds) - MOST_LINES:,} more states; --from all --json lists them"


def _real_choices(model: Model, strategy: Strategy) -> Strategy:
    """A state with one move is left out, and so is a guarantee that says nothing."""
    promises = tuple(promise for promise in strategy.guarantees if not _empty(promise))
    free = [
        q for q in strategy.moves if model.moves[model.index[q]][1:] or model.zero_moves[model.index[q]][1:]
    ]
    switch = strategy.switch and strategy.switch._replace(
        moves={q: m for q, m in strategy.switch.moves.items() if q in free}
    )
    return replace(strategy, moves={q: strategy.moves[q] for q in free}, switch=switch, guarantees=promises)


def _empty(promise: Guarantee) -> bool:
    traits = OBJECTIVES[Objective(promise.objective)]
    return (promise.relation, promise.bound) in (("at_most", traits.greatest), ("at_least", traits.least))
