"""What the strategies of an accepted witness achieve."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ..check import OBJECTIVES, Question
from ..model.accuracy import Accuracy
from ..model.model import Model
from ..model.moves import actions
from ..model.strategy import Guarantee, Strategy
from .certificates import Certificate
from .driver import Driver, Witness

Limits = tuple[Question, Fraction, Fraction]
"""A question with the bounds that are reported for it."""


@dataclass(frozen=True)
class Findings:
    """Each question with its proved bounds, and what they share. `reason` says why the work stopped short."""

    bounds: list[Limits]
    certificate: Certificate
    strategies: Mapping[str, Strategy]
    reason: str | None
    details: Mapping[str, Any]


def rounded_bounds(driver: Driver, question: Question, accuracy: Accuracy) -> Limits:
    (lower, _), (upper, _) = driver.proof.bounds(question)
    return question, *accuracy.rounded(lower, upper)


def guaranteed(driver: Driver, reported: Iterable[Limits]) -> dict[str, Strategy]:
    """Min's strategy attains each upper bound. Max's attains each lower one, less the loss of its switch."""
    witness = driver.witness
    approaches = witness.details.get("approaches", ())
    promises: dict[str, list[Guarantee]] = {"max": [], "min": []}
    complement = False
    for question, lower, upper in dict.fromkeys(reported):
        complement = question.complement
        if complement:
            question = replace(question, complement=False)
            lower, upper = 1 - upper, 1 - lower
        place = question.objective.value, driver.model.states[question.state], question.counter
        (least, strictly_above), (most, strictly_below) = driver.proof.bounds(question)
        if approaches:  # A strategy by the counter alone achieves only what holds without these lemmas.
            (least, _), (most, _) = driver.proof.first(len(witness.lemmas) - len(approaches)).bounds(question)
            lower, upper = min(lower, least), max(upper, most)
        relation = "more_than" if strictly_above and witness.qualitative else "at_least"
        promises["max"].append(Guarantee(*place, relation, _attained(witness, question, lower, least)))
        relation = "less_than" if strictly_below and upper == most else "at_most"
        promises["min"].append(Guarantee(*place, relation, upper))
    strategies = [
        replace(own, guarantees=tuple(promises[side]), actions=divided_moves(driver.model))
        for side, own in witness.strategies.items()
    ]
    if complement:
        strategies = [strategy.for_complement() for strategy in strategies]
    return {strategy.side: strategy for strategy in strategies}


def divided_moves(model: Model) -> dict[str, dict[str, str]]:
    """Only guards divide a move into pieces."""
    states = zip(model.states, model.moves, strict=True) if model.guarded else ()
    return {state: dict(zip((move.name for move in own), actions(own), strict=True)) for state, own in states}


def _attained(witness: Witness, question: Question, reported: Fraction, proved: Fraction) -> Fraction:
    """What Max's strategy is proved to get, of a lower bound that is `reported` as a rounding of `proved`."""
    traits = OBJECTIVES[question.objective]
    trivial: Fraction = traits.least
    if (question.state, question.counter) in witness.unpromised:
        return trivial
    if witness.loss and question.counter:
        reported = max(trivial, min(reported, (proved // witness.loss - 1) * witness.loss))
    if witness.qualitative and reported != traits.greatest:
        return trivial
    return reported
