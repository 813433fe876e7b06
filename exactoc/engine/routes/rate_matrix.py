"""From proposals for R to lemmas, and from the accepted one to rounded bounds."""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache, partial
from math import inf
from typing import Any

from ...chains.rate_matrix import RateBounds, propose_rates
from ...chains.recurrence import CHECKER_DIGITS
from ...chains.series import Chain
from ...check import Objective, Proof, Query, Question
from ...model.accuracy import SMALLEST, Accuracy, bound_texts, gap
from ...model.clock import tick
from ...model.model import Model
from ...model.numbers import ratio
from ..driver import Attempt, Driver, Witness
from .matrix import Claims, concluded
from .stationary import decimal_text

_EXHAUSTED = "no upper bound was found; an entry is infinite if the run can stay at one level for ever"


def bound_rates(driver: Driver, accuracy: Accuracy) -> tuple[list[tuple[Fraction, Any]], Claims]:
    """The rounded bounds on each entry of R, row after row, and the claims that say so."""
    states = range(len(driver.model.states))
    columns = [Query(Objective.RATE_MATRIX, frozenset({r})) for r in states]
    questions = [Question(column, q, 1) for q in states for column in columns]

    def rounded(proof: Proof, question: Question) -> tuple[Fraction, Any]:
        tick()
        (lower, _), (upper, _) = proof.bounds(question)
        return accuracy.rounded(lower, upper)

    @lru_cache(2)  # For the best proof so far, and for its rival.
    def findings(proof: Proof) -> tuple[list[tuple[Fraction, Any]], Claims]:
        asked = questions if proof.facts else questions[:1]
        bounds = [rounded(proof, question) for question in asked]
        claims = [driver.claim(entry, **bound_texts(*own)) for entry, own in zip(asked, bounds, strict=True)]
        return bounds * (len(questions) // len(asked)), concluded(proof, claims)

    def shortfall(proof: Proof) -> Fraction | float:
        widths = (gap(*bounds) for bounds in findings(proof)[0] if not accuracy.met(*bounds))
        return max((width for width in widths if width > SMALLEST), default=0) if proof.facts else inf

    driver.run(_attempts(driver.model, accuracy), shortfall, _EXHAUSTED)
    return findings(driver.proof)


def _attempts(model: Model, accuracy: Accuracy) -> Iterator[Attempt]:
    for found in propose_rates(Chain.of(model), accuracy):
        yield Attempt(partial(_witness, found), f"matrices of {found.digits:,} digits", rounded=True)


def _witness(found: RateBounds) -> Witness:
    size = len(found.weights)
    lower = list(map(decimal_text, found.lower))
    upper = [
        None if null else decimal_text(y) for y, null in zip(found.upper, found.nulls.ravel(), strict=True)
    ]
    lemma: dict[str, Any] = {"name": "R", "rule": "rate-matrix", "precision": found.digits + CHECKER_DIGITS}
    lemma["lower"] = [lower[n : n + size] for n in range(0, size**2, size)]
    lemma["upper"] = [upper[n : n + size] for n in range(0, size**2, size)]
    if found.nulls.any():
        lemma["weights"] = [ratio(Fraction(weight)) for weight in found.weights]
    return Witness([lemma])
