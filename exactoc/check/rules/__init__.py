"""The table of rules: every step from a witness to a claim has its name here.

A rule takes a lemma to a fact. An inference takes a fact about one objective to bounds on another.
"""

from collections.abc import Callable
from typing import NamedTuple

from ..facts import Bound, Fact, Question
from ..lemma import Lemma
from ..objectives import Objective
from . import (
    almost_sure,
    azuma,
    climbs,
    far,
    inferences,
    limits,
    long_run,
    lundberg,
    matrix,
    passage,
    rate_matrix,
    reach,
    regions,
    selective,
    stationary,
    termination,
    thresholds,
    times,
    totals,
    trips,
    unstable,
    wald,
)


class Rule(NamedTuple):
    check: Callable[[Lemma], Fact]
    since: int = 1  # The first version of the format that has it.
    plain_costs: bool = False  # It reads a move's cost as one number, 0 or more.
    lumps: bool = True  # It holds even if some outcomes of a move cost more than others.


class Inference(NamedTuple):
    """The premise has the final states of the conclusion. With `swapped` it has the sides exchanged."""

    premise: Objective
    conclusion: Objective
    bounds: Callable[[Fact, Question], tuple[Bound, Bound]]
    swapped: bool = False


RULES = {
    "liminf-neg-lower": Rule(limits.liminf_neg_lower),
    "liminf-neg-upper": Rule(limits.liminf_neg_upper),
    "liminf-pos-lower": Rule(limits.liminf_pos_lower),
    "liminf-pos-upper": Rule(limits.liminf_pos_upper),
    "reach-lower": Rule(reach.reach_lower),
    "reach-upper": Rule(reach.reach_upper),
    "termination-lower": Rule(termination.termination_lower),
    "termination-upper": Rule(termination.termination_upper),
    "termination-far": Rule(far.termination_far, since=2),
    "value-one": Rule(thresholds.value_one),
    "value-below-one": Rule(thresholds.value_below_one),
    "value-positive": Rule(thresholds.value_positive),
    "value-zero": Rule(thresholds.value_zero),
    "azuma": Rule(azuma.azuma),
    "lundberg": Rule(lundberg.lundberg, since=2),
    "selective-lower": Rule(selective.selective_lower),
    "selective-upper": Rule(selective.selective_upper),
    "time-lower": Rule(times.time_lower, plain_costs=True),
    "time-upper": Rule(times.time_upper, plain_costs=True),
    "wald-lower": Rule(wald.wald_lower, since=2, plain_costs=True),
    "wald-upper": Rule(wald.wald_upper, since=2, plain_costs=True),
    "time-finite": Rule(thresholds.time_finite, plain_costs=True),
    "time-endless": Rule(thresholds.time_endless, plain_costs=True),
    "reach-time-lower": Rule(times.reach_time_lower, plain_costs=True),
    "reach-time-upper": Rule(times.reach_time_upper, plain_costs=True),
    "almost-sure": Rule(almost_sure.almost_sure),
    "region-positive": Rule(regions.region_positive, since=2),
    "region-one": Rule(regions.region_one, since=2),
    "region-finite": Rule(regions.region_finite, since=2, plain_costs=True),
    "region-zero": Rule(regions.region_zero, since=2),
    "region-below-one": Rule(regions.region_below_one, since=2),
    "region-unsure": Rule(regions.region_unsure, since=2),
    "region-endless": Rule(regions.region_endless, since=2, plain_costs=True),
    "matrix-lower": Rule(matrix.matrix_lower),
    "matrix-upper": Rule(matrix.matrix_upper),
    "matrix-time-lower": Rule(matrix.matrix_time_lower, plain_costs=True, lumps=False),
    "matrix-time-upper": Rule(matrix.matrix_time_upper, plain_costs=True, lumps=False),
    "passage": Rule(passage.passage),
    "passage-time": Rule(passage.passage_time, plain_costs=True),
    "cost-lower": Rule(totals.cost_lower, since=2),
    "cost-upper": Rule(totals.cost_upper, since=2),
    "discounted": Rule(long_run.discounted, since=2),
    "average": Rule(long_run.average, since=2),
    "climb": Rule(climbs.climb, since=2),
    "average-barrier": Rule(long_run.average_barrier, since=2),
    "average-trips": Rule(trips.average_trips, since=2),
    "stationary": Rule(stationary.stationary, since=2),
    "unstable": Rule(unstable.unstable, since=2),
    "rate-matrix": Rule(rate_matrix.rate_matrix, since=2),
}

INFERENCES = {
    "unbounded-fall": Inference(Objective.LIMINF_NEG, Objective.TERMINATION, inferences.smaller_event),
    "almost-sure-win": Inference(Objective.ALMOST_SURELY, Objective.SELECTIVE, inferences.smaller_event),
    "not-almost-sure": Inference(Objective.SELECTIVE, Objective.ALMOST_SURELY, inferences.not_almost_surely),
    "may-never-end": Inference(Objective.TERMINATION, Objective.TIME, inferences.may_never_end, swapped=True),
    "finite-time": Inference(
        Objective.TIME, Objective.TERMINATION, inferences.ends_in_finite_time, swapped=True
    ),
}
