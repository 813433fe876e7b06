"""The objectives, and the one table of all that differs between them."""

from enum import StrEnum
from fractions import Fraction
from typing import Any, NamedTuple

from .numbers import INF, ONE, ZERO


class Objective(StrEnum):
    """What a value measures. The text of a member is its name in files."""

    TERMINATION = "termination"
    SELECTIVE = "selective"
    TIME = "time"
    LIMINF_NEG = "liminf-neg"
    LIMINF_POS = "liminf-pos"
    LIMSUP_NEG = "limsup-neg"
    LIMSUP_POS = "limsup-pos"
    MEAN_POS = "mean-pos"
    REACH = "reach"
    REACH_TIME = "reach-time"
    ALMOST_SURELY = "almost-surely"
    MATRIX = "matrix"
    MATRIX_TIME = "matrix-time"
    DISCOUNTED = "discounted"
    AVERAGE = "average"
    STATIONARY = "stationary"
    STABLE = "stable"
    RATE_MATRIX = "rate-matrix"


class Measure(NamedTuple):
    """What is averaged in the long run: [i = counter] if that is given, and else [i >= tail]·i**moment."""

    counter: int | None = None
    tail: int = 0
    moment: int = 0


class Query(NamedTuple):
    """A value function. It is the one key of claims and facts, so a lemma proves nothing about another.

    `discounted` has a `discount` for each unit of duration, or a `discount_rate` in continuous time.
    With `swapped` it is that of the game in which Max and Min have exchanged their states.
    """

    objective: Objective
    final: frozenset[int] | None = None
    discount: Fraction | None = None
    swapped: bool = False
    discount_rate: Fraction | None = None
    measure: Measure | None = None


class Traits(NamedTuple):
    """A row of the table."""

    words: str
    counted: bool = False  # A claim has a counter.
    final: bool = False  # A claim has final states.
    timed: bool = False  # The value is a cost, which may be infinite.
    unbounded: bool = False  # It is no cost, and yet may be above 1.
    measured: bool = False  # A claim has a measure, and may have final states.
    guards: bool = False  # It is defined for a model with guards.
    onward: bool = False  # A claim may speak of every counter from its own on.
    opposite: str = ""  # The words for 1 minus the value, if a claim may speak of that.
    at_zero: Fraction | None = None  # The value at counter 0, if every run ends there.
    least: Any = ZERO  # No value is below this.
    durations: bool = False  # The value depends on how long the moves take.
    aside: str = ""  # What a sentence about it must add, so as not to mislead.
    condition: Objective | None = None  # It is conditional on this event, which must be possible.
    since: int = 1  # The first version of the format that has it.

    @property
    def greatest(self) -> Any:
        """No value is above this."""
        return INF if self.timed or self.unbounded else ONE


_ENDS_WELL = "the run ends at counter 0 in a final state"

OBJECTIVES = {
    Objective.TERMINATION: Traits(
        "the probability that the counter reaches 0",
        counted=True,
        guards=True,
        onward=True,
        opposite="the probability that the counter never reaches 0",
        at_zero=ONE,
    ),
    Objective.SELECTIVE: Traits(
        f"the probability that {_ENDS_WELL}",
        counted=True,
        final=True,
        guards=True,
        opposite="the probability that the run does not end at counter 0 in a final state",
    ),
    Objective.TIME: Traits(
        "the expected cost until the counter reaches 0",
        counted=True,
        timed=True,
        guards=True,
        at_zero=ZERO,
        aside="a run that never ends costs infinity",
    ),
    Objective.LIMINF_NEG: Traits("the probability that liminf of the counter is -infinity"),
    Objective.LIMINF_POS: Traits("the probability that liminf of the counter is +infinity"),
    Objective.LIMSUP_NEG: Traits("the probability that limsup of the counter is -infinity"),
    Objective.LIMSUP_POS: Traits("the probability that limsup of the counter is +infinity"),
    Objective.MEAN_POS: Traits("the probability that the mean change of the counter is positive"),
    Objective.REACH: Traits(
        "the probability that a final state is reached",
        final=True,
        opposite="the probability that no final state is reached",
    ),
    Objective.REACH_TIME: Traits(
        "the expected cost until a final state is reached",
        final=True,
        timed=True,
        aside="a run that never reaches one costs infinity",
    ),
    Objective.ALMOST_SURELY: Traits(
        f"the answer (1 for yes, 0 for no) to whether max can make sure that almost surely {_ENDS_WELL}",
        counted=True,
        final=True,
        guards=True,
    ),
    Objective.MATRIX: Traits(
        "the probability that the counter first reaches 0 in a final state", counted=True, final=True
    ),
    Objective.MATRIX_TIME: Traits(
        "the expected cost until the counter first reaches 0, given that this is in a final state",
        counted=True,
        final=True,
        timed=True,
        aside="if that can happen",
        condition=Objective.MATRIX,
    ),
    Objective.DISCOUNTED: Traits(
        "the expected discounted cost",
        counted=True,
        timed=True,
        guards=True,
        least=-INF,
        durations=True,
        since=2,
    ),
    Objective.AVERAGE: Traits(
        "the long-run cost per unit of time",
        counted=True,
        timed=True,
        guards=True,
        least=-INF,
        durations=True,
        since=2,
    ),
    Objective.STATIONARY: Traits(
        "the long-run share of time",
        counted=True,
        unbounded=True,
        measured=True,
        guards=True,
        durations=True,
        since=2,
    ),
    Objective.STABLE: Traits(
        "the probability that the run enters a positive recurrent class",
        counted=True,
        guards=True,
        aside="below 1, there is no stationary distribution",
        since=2,
    ),
    Objective.RATE_MATRIX: Traits(
        "the expected time in a final state one level up, before the counter is back, per unit of time here",
        counted=True,
        final=True,
        unbounded=True,
        durations=True,
        aside="an entry of R",
        since=2,
    ),
}
