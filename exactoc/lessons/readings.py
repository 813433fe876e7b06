"""One reader for each rule of the checker: it puts the lemma and its inequalities into words."""

from collections.abc import Callable
from typing import NamedTuple

from .formulas import Formula
from .heard import CheckedLemma, Failure
from .parts import Reading
from .rules.azuma import read_azuma
from .rules.climbs import read_barrier, read_climb, read_trips
from .rules.costs import read_average, read_cost, read_discounted
from .rules.curve import read_curve_lemma
from .rules.far import read_far
from .rules.finite import read_flat
from .rules.limit import read_limit
from .rules.lundberg import read_lundberg
from .rules.matrix import read_matrix, read_passage
from .rules.ranked import read_ranked
from .rules.region import read_region
from .rules.stationary import read_rate_matrix, read_stationary, read_unstable
from .rules.threshold import read_thresholds
from .rules.wald import read_wald
from .showing import shown


class Reader(NamedTuple):
    """What puts a rule's lemma into words, and where the rule is proved."""

    read: Callable[[CheckedLemma], Reading]
    proof: str


READERS = {
    "liminf-neg-lower": Reader(read_limit, "Theorem L3 of proofs/limits.md"),
    "liminf-neg-upper": Reader(read_limit, "Theorem L6 of proofs/limits.md"),
    "liminf-pos-lower": Reader(read_limit, "Theorem L7 of proofs/limits.md"),
    "liminf-pos-upper": Reader(read_limit, "Theorem L8 of proofs/limits.md"),
    "termination-lower": Reader(read_curve_lemma, "Theorem C6 of proofs/curves.md"),
    "termination-upper": Reader(read_curve_lemma, "Theorem C4 of proofs/curves.md"),
    "termination-far": Reader(read_far, "Theorem G7 of proofs/guards.md"),
    "selective-lower": Reader(read_curve_lemma, "Theorem F3 of proofs/selective.md"),
    "selective-upper": Reader(read_curve_lemma, "Theorem F1 of proofs/selective.md"),
    "time-lower": Reader(read_curve_lemma, "Theorem W5 of proofs/time.md"),
    "time-upper": Reader(read_curve_lemma, "Theorem W4 of proofs/time.md"),
    "reach-lower": Reader(read_flat, "Theorem C12 of proofs/curves.md"),
    "reach-upper": Reader(read_flat, "Theorem C11 of proofs/curves.md"),
    "reach-time-lower": Reader(read_flat, "Theorem W7 of proofs/time.md"),
    "reach-time-upper": Reader(read_flat, "Theorem W6 of proofs/time.md"),
    "matrix-lower": Reader(read_matrix, "Theorem M3 of proofs/matrix.md"),
    "matrix-upper": Reader(read_matrix, "Theorem M4 of proofs/matrix.md"),
    "matrix-time-lower": Reader(read_matrix, "Theorem M6 of proofs/matrix.md"),
    "matrix-time-upper": Reader(read_matrix, "Theorem M7 of proofs/matrix.md"),
    "value-one": Reader(read_thresholds, "Theorem T1 of proofs/thresholds.md"),
    "value-below-one": Reader(read_thresholds, "Theorem T4 of proofs/thresholds.md"),
    "time-finite": Reader(read_thresholds, "Theorem T7 of proofs/thresholds.md"),
    "time-endless": Reader(read_thresholds, "Theorem T9 of proofs/thresholds.md"),
    "value-positive": Reader(read_thresholds, "Theorem T5 of proofs/thresholds.md"),
    "value-zero": Reader(read_thresholds, "Theorem T6 of proofs/thresholds.md"),
    "region-positive": Reader(read_ranked, "Theorem R2 of proofs/regions.md"),
    "region-one": Reader(read_ranked, "Theorem R3 of proofs/regions.md"),
    "region-finite": Reader(read_ranked, "Theorem R4 of proofs/regions.md"),
    "region-zero": Reader(read_ranked, "Theorem R5 of proofs/regions.md"),
    "region-below-one": Reader(read_ranked, "Theorem R7 of proofs/regions.md"),
    "region-unsure": Reader(read_ranked, "Theorem R8 of proofs/regions.md"),
    "region-endless": Reader(read_ranked, "Theorem R6 of proofs/regions.md"),
    "discounted": Reader(read_discounted, "Theorem H4 of proofs/costs.md"),
    "average": Reader(read_average, "Theorem H7 of proofs/costs.md"),
    "climb": Reader(read_climb, "Theorem H13 of proofs/costs.md"),
    "average-barrier": Reader(read_barrier, "Theorem H15 of proofs/costs.md"),
    "average-trips": Reader(read_trips, "Theorem H16 of proofs/costs.md"),
    "cost-lower": Reader(read_cost, "Theorem H11 of proofs/costs.md"),
    "cost-upper": Reader(read_cost, "Theorem H8 of proofs/costs.md"),
    "lundberg": Reader(read_lundberg, "Theorem E1 of proofs/lundberg.md"),
    "wald-upper": Reader(read_wald, "Theorem E2 of proofs/lundberg.md"),
    "wald-lower": Reader(read_wald, "Theorem E3 of proofs/lundberg.md"),
    "azuma": Reader(read_azuma, "Theorems A1 and A2 of proofs/azuma.md"),
    "almost-sure": Reader(read_region, "Theorem S1 of proofs/almost-sure.md"),
    "stationary": Reader(read_stationary, "Theorem V5 of proofs/stationary.md"),
    "unstable": Reader(read_unstable, "Theorem V6 of proofs/stationary.md"),
    "rate-matrix": Reader(read_rate_matrix, "Theorem V7 of proofs/stationary.md"),
    "passage": Reader(read_passage, "Theorem P3 of proofs/passage.md"),
    "passage-time": Reader(read_passage, "Theorem P5 of proofs/passage.md"),
}


def read(lemma: CheckedLemma) -> Reading:
    reading = READERS[lemma.rule].read(lemma)
    for step in reading.steps:
        step.reading = reading
    return reading


def locate(reading: Reading, failure: Failure) -> tuple[int, Formula | None]:
    """The step that a failure of the lemma belongs to, and its inequality if it has one."""
    inequality = failure.inequality
    for n, step in enumerate(reading.steps):
        for condition in step.conditions:
            if condition.covers(failure):
                return n, inequality and condition.show(inequality)
    return 0, inequality and shown(inequality)
