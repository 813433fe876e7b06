"""The route for almost-sure ends: one region holds each yes, and another each no.

Theorems R3 and R8 of `proofs/regions.md`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from ...check import Objective, Proof, Question
from ...model.accuracy import bound_texts
from ...model.errors import Unsettled
from ...model.model import Model
from ...model.strategy import Guarantee, Strategy
from ..driver import Attempt, Driver, Effort, ready
from ..guarantees import Findings, Limits
from ..regions import BELOW_ONE, ONE, UNSURE, Region, Regions
from ..request import Request
from ..schedules import together
from ..winning_set import WinningSet, winning_set

TOO_LARGE = "the winning set would need a table that is too large"


def settle(request: Request, effort: Effort) -> Findings:
    """For a request for `selective`. The bounds are on the answer, 1 or 0.

    The details have the `winning` set, unless the work stopped before it was found.
    """
    driver = Driver(request.model, effort)
    questions = request.about(
        request.model, request.query._replace(objective=Objective.ALMOST_SURELY)
    ).questions

    def bounds(proof: Proof) -> Iterator[Limits]:
        for question in questions:
            (lower, _), (upper, _) = proof.bounds(question)
            yield question, lower, upper

    def unproved(proof: Proof) -> int:
        """It is never 0, so that Min's strategy is still improved when all is answered."""
        return 1 + sum(lower != upper for _, lower, upper in bounds(proof))

    driver.run(_attempts(request), unproved)
    proved = list(bounds(driver.proof))
    claims = [driver.claim(question, **bound_texts(lower, upper)) for question, lower, upper in proved]
    strategies = _guaranteed(driver, request.questions)
    return Findings(proved, driver.certificate(claims), strategies, driver.reason, driver.witness.details)


def _attempts(request: Request) -> Iterator[Attempt]:
    final = request.query.final or frozenset()
    regions = Regions(request.model, final, request.floats)
    found = regions.settle([ONE, UNSURE], None)
    if regions.too_large:
        yield ready(regions.witness(found), "regions")
        raise Unsettled(TOO_LARGE)
    details = {"winning": _winning(request.model, final, found[0])}
    yield ready(replace(regions.witness(found), details=details), "regions")

    unsure = [target for target in request.targets if found[1].holds(*target)]
    if unsure and (below_one := regions.settle([BELOW_ONE], unsure, quick=True)):
        yield ready(replace(regions.witness([*found, *below_one]), details=details), "a value below 1")


def _winning(model: Model, final: frozenset[int], region: Region) -> WinningSet:
    def named(inside: Sequence[object]) -> tuple[str, ...]:
        return tuple(name for name, wins in zip(model.states, inside, strict=True) if wins)

    at_zero = named([q in final or region.holds(q, 0) for q in range(len(model.states))])
    above = [(first, last, tuple(map(named, cycle))) for first, last, cycle in together(region.members)]
    return winning_set([(0, 0, (at_zero,)), *above], model.guarded)


def _guaranteed(driver: Driver, questions: Sequence[Question]) -> dict[str, Strategy]:
    """Max's strategy wins from each yes. Min's may be proved to keep the value below 1 from a no."""
    promises: dict[str, list[Guarantee]] = {"max": [], "min": []}
    for question in dict.fromkeys(questions):
        place = question.objective.value, driver.model.states[question.state], question.counter
        (lower, _), (upper, is_strict) = driver.proof.bounds(question)
        if lower == 1:
            promises["max"].append(Guarantee(*place, "at_least", lower))
        elif is_strict:
            promises["min"].append(Guarantee(*place, "less_than", Fraction(1)))
    own = driver.witness.strategies
    return {side: replace(own[side], guarantees=tuple(promises[side])) for side in promises if side in own}
