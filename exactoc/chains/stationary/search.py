"""Ever closer bounds on a chain's expected visits, or else the witness that it is unstable."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from ...algebra.linear import Diverges
from ...model.accuracy import Accuracy
from ...model.arena import rational
from ...model.errors import Unsettled
from ...model.model import Model
from ..drifts import drift_digits
from ..newton import MOST_DIGITS
from .censored import blocking
from .exploring import Configuration, Region, Walk
from .instability import Instability
from .stability import stable_region
from .visits import EXACT_PHASES, FLOAT_DIGITS, Visits, VisitSolver

ROUNDS = 7
"""Of those that find bounds. Each has twice the digits of the last."""

SPARE_DIGITS = 6
"""The margin adds up over a cycle, which seldom has more than a million steps for a drift near -1."""

HIGH_START = 10_000
"""A start further above the guards is solved as a lower one. That proves enough if it is recurrent."""


def propose_visits(model: Model, start: Configuration, accuracy: Accuracy) -> Iterator[Visits | Instability]:
    walk = Walk(model)
    low = walk.lowered(*start) if start[1] > walk.settled + HIGH_START else start
    found = stable_region(walk, low)
    if isinstance(found, Instability):
        yield found if found.path[0] == start else found._replace(path=[start])
        return

    region, fall = found
    tail = blocking(walk, region)
    solver = VisitSolver(walk, tail, low)
    for visits in _rounds(solver, region, fall, accuracy):
        if low != start and (visits.upper.approach is not None or not tail.phases):
            raise Unsettled(f"the start is transient, and more than {HIGH_START:,} above the last guard")
        yield visits


def _rounds(solver: VisitSolver, region: Region, fall: Fraction, accuracy: Accuracy) -> Iterator[Visits]:
    tail = solver.tail
    # A margin adds up over the steps of a cycle and over the mean counter squared, which is about 1 / fall.
    steps = (len(region.table) + len(tail.phases)) / fall
    error_in_floats = (steps + fall**-2) / fall / 10**FLOAT_DIGITS
    if len(tail.phases) * tail.depth > EXACT_PHASES and error_in_floats <= accuracy.eps:
        with suppress(Diverges):
            yield solver.round_in_floats()

    digits = accuracy.digits + SPARE_DIGITS + 3 * drift_digits(rational(fall))
    rounds = 0
    while rounds < ROUNDS and digits <= MOST_DIGITS:
        with suppress(Diverges):
            proposal = solver.round(digits)
            rounds += 1
            yield proposal
        digits *= 2
