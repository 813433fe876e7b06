"""The route for value 1, value 0 and finite time: a threshold for every state, or else regions.

`proofs/thresholds.md` and `proofs/regions.md`.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ...check import MAX_INTEGER_DIGITS, OBJECTIVES, Objective, Query, Question
from ..comparing import IS_FINITE, IS_ONE, IS_ZERO, Comparison
from ..driver import Attempt, Driver, Witness, ready
from ..regions import BELOW_ONE, ENDLESS, FINITE, ONE, POSITIVE, ZERO, thresholds
from ..request import Targets
from ..solvers import SIDES, Solvers

AROUND_THRESHOLD = {
    IS_ONE: ({"lower": "1"}, {"below": "1"}),
    IS_ZERO: ({"above": "0"}, {"upper": "0"}),
    IS_FINITE: ({"below": "inf"}, {"lower": "inf"}),
}
"""For each question, the claim that holds below a threshold and the one that holds from it on."""

BEYOND_ALL = 10 ** (MAX_INTEGER_DIGITS + 1)
"""A counter above every guard."""

_REGION_RULES = {IS_ONE: (ONE, BELOW_ONE), IS_ZERO: (POSITIVE, ZERO), IS_FINITE: (FINITE, ENDLESS)}


def attempts(solvers: Solvers, comparison: Comparison, targets: Targets | None) -> Iterator[Attempt]:
    """For the targets, or for all configurations.

    Thresholds leave a question open only with guards, and selective termination has none.
    """
    if solvers.plan.thresholds:
        by_thresholds = _thresholds(solvers, comparison)
        if not by_thresholds.details:
            yield _regions(solvers, comparison, targets and [*targets, *_ends(solvers)])
        yield ready(by_thresholds, "thresholds")
    elif solvers.request.objective is Objective.SELECTIVE:
        yield _regions(solvers, comparison, targets)


def has_witnesses(solvers: Solvers) -> bool:
    """Whether `attempts` yields any."""
    return solvers.plan.thresholds or solvers.request.objective is Objective.SELECTIVE


def _ends(solvers: Solvers) -> Targets:
    """If the states have thresholds, these configurations bring out the regions on both sides of them."""
    return [(q, counter) for q in range(len(solvers.model.states)) for counter in (1, BEYOND_ALL)]


def _regions(solvers: Solvers, comparison: Comparison, targets: Targets | None) -> Attempt:
    rules = _REGION_RULES[comparison]
    found = solvers.regions.settle(rules, targets)
    each = thresholds(found, rules[0], solvers.model.states) if solvers.plan.thresholds else None
    details = {"thresholds": each} if each else {}
    return ready(replace(solvers.regions.witness(found), qualitative=True, details=details), "regions")


def after_regions(
    solvers: Solvers, rules: Sequence[str], targets: Targets, route: Callable[[Targets], Iterator[Attempt]]
) -> Iterator[Attempt]:
    """The regions of these rules give exact values, and the route bounds the targets that are left."""
    regions = solvers.regions
    found = regions.settle(rules, targets, quick=True)
    if not found:
        yield from route(targets)
        return
    left = [target for target in targets if not any(region.holds(*target) for region in found)]
    yield ready(regions.witness(found), "regions")

    def witness(attempt: Attempt) -> Witness:
        return regions.witness(found, attempt.witness())

    for attempt in route(left) if left else ():
        yield replace(attempt, witness=partial(witness, attempt))


def _thresholds(solvers: Solvers, comparison: Comparison) -> Witness:
    """A finite time is value 1 in the game where Min hurries, so those two questions share their lemmas."""
    sides = [solvers.side(name) for name in SIDES]
    if comparison == IS_ZERO:
        lemmas = [side.zero_lemma for side in sides]
        strategies = {side.side: side.strategy(side.solved.zeros.strategy) for side in sides}
        of_max, of_min = (side.solved.zeros.threshold for side in sides)
    else:
        lemmas = [side.limit_lemma for side in sides] + [side.one_lemma for side in sides]
        strategies = {side.side: side.one_strategy for side in sides}
        of_max, of_min = (side.solved.ones.threshold for side in sides)
    details = {}
    if of_max == of_min:  # With guards the sides may prove different ones.
        details["thresholds"] = {name: of_max[q] for q, name in enumerate(solvers.model.states)}
    return Witness(lemmas, strategies, details=details, qualitative=True)


def threshold_claims(driver: Driver, query: Query, comparison: Comparison) -> list[dict[str, Any]]:
    """Two claims pin each finite threshold down, and one an infinite threshold."""
    claims = []
    onward = OBJECTIVES[query.objective].onward
    for q, threshold in enumerate(driver.witness.details.get("thresholds", {}).values()):
        before, after = AROUND_THRESHOLD[comparison]
        if threshold is None:
            claims.append(driver.claim(Question(query, q, 1, onward=onward), **before))
            continue
        if threshold > 1:
            claims.append(driver.claim(Question(query, q, threshold - 1), **before))
        claims.append(driver.claim(Question(query, q, threshold, onward=onward), **after))
    return claims
