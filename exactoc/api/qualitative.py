"""The witnesses for value 1 and value 0, each with the thresholds of all states."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..check.claims import Question
from ..limits.thresholds import Thresholds
from .attempts import SIDES, Solvers, ready
from .driver import Attempt, Driver, Witness


def one_attempts(solvers: Solvers) -> Iterator[Attempt]:
    """Min climbs until her limit strategy alone keeps the value below 1, and then plays that for ever."""
    ones, limit = solvers.ones, solvers.limit
    lemmas = [solvers.limit_below, solvers.limit_above]
    lemmas += [solvers.spell.thresholds(rule, ones) for rule in ("value-one", "value-below-one")]
    strategies = {side: solvers.counterless(side, ones.strategy) for side in SIDES}
    if solvers.spell.moves("min", ones.strategy) != solvers.spell.moves("min", limit.strategy):
        high = len(solvers.arena) * solvers.arena.largest_fall + 1
        strategies["min"] = replace(strategies["min"], switch=solvers.switch("min", high))
    yield ready(Witness(lemmas, strategies, details=_by_name(solvers, ones), qualitative=True), "thresholds")


def zero_attempts(solvers: Solvers) -> Iterator[Attempt]:
    lemmas = [solvers.spell.thresholds(rule, solvers.zeros) for rule in ("value-positive", "value-zero")]
    strategies = {side: solvers.counterless(side, solvers.zeros.strategy) for side in SIDES}
    yield ready(
        Witness(lemmas, strategies, details=_by_name(solvers, solvers.zeros), qualitative=True), "thresholds"
    )


def _by_name(solvers: Solvers, found: Thresholds) -> dict[str, Any]:
    return {"thresholds": {name: found.threshold[q] for q, name in enumerate(solvers.model.states)}}


def threshold_claims(driver: Driver, one: bool) -> list[dict[str, Any]]:
    """Two claims pin each finite threshold down, and one an infinite threshold."""
    before, after = ({"lower": "1"}, {"below": "1"}) if one else ({"above": "0"}, {"upper": "0"})
    claims = []
    for q, threshold in enumerate(driver.witness.details.get("thresholds", {}).values()):
        if threshold is None or threshold > 1:
            last = Question("termination", q, threshold - 1 if threshold else 1, onward=threshold is None)
            claims.append(driver.claim(last, **before))
        if threshold is not None:
            claims.append(driver.claim(Question("termination", q, threshold, onward=True), **after))
    return claims
