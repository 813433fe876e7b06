"""Refining proofs until they answer a comparison, with a certificate for yes and for no."""

from collections.abc import Iterator
from fractions import Fraction
from math import inf

from ..check import OBJECTIVES, Proof
from ..model.accuracy import Accuracy, bound_texts, gap
from ..model.numbers import spelled
from .comparing import (
    IS_FINITE,
    IS_ONE,
    IS_ZERO,
    OPEN_PROBLEM,
    Comparison,
    attempts_to,
    compare,
    ladder,
    separating,
)
from .driver import Attempt, Driver, Effort
from .guarantees import Findings, guaranteed
from .request import Request
from .routes import qualitative
from .solvers import Solvers

TOO_LARGE = "the jumps or the periods are too long for an exact answer, and no curve has given one"
UNATTAINED = "no strategy of max attains 1, and no method is known that decides whether the value is 1"

COARSE = Accuracy(Fraction(1, 10**30), relative=True)
"""No accuracy shows that a value is 0, 1 or infinite, so curves that would show the opposite stop here."""


def settle(
    request: Request, comparison: Comparison, finest: Accuracy | None, effort: Effort
) -> tuple[list[bool | None], Findings]:
    """The answer to each question, or None where it stays open, and the bounds on which it rests."""
    driver = Driver(request.model, effort)
    solvers = Solvers(request)
    bound = comparison.bound
    extreme = _extreme(request, comparison)

    def attempts() -> Iterator[Attempt]:
        if extreme:
            yield from qualitative.attempts(solvers, extreme, request.targets)
        for accuracy in ladder(bound, finest or (COARSE if extreme else None)):
            yield from attempts_to(solvers, request.targets, accuracy)

    def unsettled(proof: Proof) -> Fraction:
        """It counts the open questions, and of two proofs that leave as many it prefers the tighter."""
        widths = []
        for question in request.questions:
            if compare(proof, question, bound, comparison.at_least) is None:
                (lower, _), (upper, _) = proof.bounds(question)
                widths.append(gap(lower, upper))
        widest = max(widths, default=0)
        return len(widths) + (Fraction(1) if widest == inf else widest / (1 + Fraction(widest)))

    driver.run(attempts(), unsettled, exhausted=OPEN_PROBLEM)
    reason = driver.reason
    if reason == OPEN_PROBLEM and extreme and qualitative.has_witnesses(solvers):
        reason = TOO_LARGE if solvers.regions.too_large else UNATTAINED
    answers: list[bool | None] = []
    bounds = [separating(driver.proof, question, bound) for question in request.questions]
    claims = []
    for question, lower, upper in bounds:
        holds = compare(driver.proof, question, bound, comparison.at_least)
        texts = bound_texts(lower, upper)
        if holds is False:
            texts["below" if comparison.at_least else "above"] = spelled(bound)
        claims.append(driver.claim(question, **texts))
        answers.append(None if holds is None else holds != comparison.negated)
    if extreme:
        claims += qualitative.threshold_claims(driver, request.query, extreme)
    details = dict(driver.witness.details)
    if extreme != comparison:  # They would be those of another question.
        details.pop("thresholds", None)
    return answers, Findings(bounds, driver.certificate(claims), guaranteed(driver, bounds), reason, details)


def _extreme(request: Request, comparison: Comparison) -> Comparison | None:
    """The question about the objective's value 1, 0 or infinity that settles the comparison, if one does."""
    if OBJECTIVES[request.objective].timed:
        return IS_FINITE if comparison == IS_FINITE else None
    asked = comparison.bound, comparison.at_least
    if request.complement:
        asked = 1 - comparison.bound, not comparison.at_least
    return {(1, True): IS_ONE, (0, False): IS_ZERO}.get(asked)
