"""How much of an error comes from cutting the counter off, and how much from the solver."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from ...check import OBJECTIVES, Objective, Query
from ...model.accuracy import SMALLEST, Accuracy
from ...model.cutting import BOUNDARY, TERMINATED, Cut, configuration, cut_model
from ...model.errors import Unsettled
from ...model.model import Model
from ..certificates import Certificate
from ..driver import Effort
from ..solving import exact_values
from .judging import Judge, Span, Tolerance, greatest

MOST_CONFIGURATIONS = 5_000
"""The search for the least cut goes as far as this, or to four times the given cut."""

MOST_SCANNED = 200
"""Where a higher cut may be a worse one, each is tried up to this height, before the doubling begins."""


def with_limits(cut: Cut, model: Model, method: str, effort: Effort) -> Cut:
    """The cut with the limit values that its boundary needs. They have passed the checker."""
    if cut.boundary != "limit":
        return cut
    limits, _ = exact_values(model, Query(Objective.LIMINF_NEG), range(len(model.states)), method, effort)
    return replace(cut, limits=tuple(limits))


class Cuts:
    """Compares the exact values of a model's cuts with the true ones, which the `judge` refines on demand.

    Each method raises `Unsettled` if it meets a limit.
    """

    def __init__(self, cut: Cut, judge: Judge) -> None:
        self.true = judge.true
        self.tolerance = judge.tolerance
        self.request = judge.true.request
        self.effort = judge.true.driver.effort
        self.cut = with_limits(cut, self.request.model, self.request.method, self.effort)

    def values(self, height: int) -> tuple[list[Fraction], Certificate]:
        """The exact values of the cut at this height, at the configurations that are asked about."""
        request = self.request
        names = request.model.states
        finite = cut_model(request.model, replace(self.cut, height=height))
        states = [finite.index[configuration(names[q], min(i, height))] for q, i in request.targets]
        if OBJECTIVES[request.objective].durations:
            return exact_values(
                self._resting(finite, height), request.query, states, request.method, self.effort
            )
        final = finite.labels[TERMINATED]
        if request.query.final is not None:
            final = tuple(configuration(names[q], 0) for q in request.query.final)
            if self.cut.boundary == "win":
                final += finite.labels[BOUNDARY]
        truncated = self.true.solvers.plan.truncated
        assert truncated, "a cut is refused for any other objective"
        query = request.query._replace(
            objective=truncated, final=frozenset(finite.index[name] for name in final)
        )
        return exact_values(finite, query, states, request.method, self.effort)

    def _resting(self, finite: Model, height: int) -> Model:
        """Where the run has ended, time passes at no cost, and in the way that the discount reads it."""
        model = self.request.model
        ended = [q for q, own in enumerate(model.zero_moves) if not own]
        if self.cut.boundary != "stay":
            ended += range(height * len(model.states), len(finite.states))
        moves = list(finite.moves)
        continuous = self.request.query.discount_rate is not None
        for state in ended:
            moves[state] = (moves[state][0]._replace(cost=Fraction(0), continuous=continuous),)
        return finite._replace(moves=tuple(moves))

    def error(self, values: Sequence[Fraction]) -> Span:
        """The greatest error of a cut's values: to two digits, down to a thousandth of the tolerance."""
        judge = Judge(self.true, values, Tolerance(self.tolerance.size / 1000, self.tolerance.relative))
        judge.settle()
        least, most = greatest(judge.rows())
        return Accuracy(SMALLEST).rounded(Fraction(least), most) if least < most else (least, most)

    @property
    def _higher_may_be_worse(self) -> bool:
        """So it is with costs of both signs, or with a strategy that gains from the top."""
        request = self.request
        uneven = request.model.guarded or request.query.final is not None
        return OBJECTIVES[request.objective].durations or (self.cut.boundary == "stay" and uneven)

    def doubt(self, least: int) -> str | None:
        """Why a lower cut than that of `least_height` might be enough too."""
        if self._higher_may_be_worse and least > MOST_SCANNED + 2:
            return f"above {MOST_SCANNED} not every cut was tried"
        return None

    def least_height(self) -> int:
        """A cut that is enough, while the one below is not. It is the least, unless there is a `doubt`."""
        model = self.request.model
        low = MOST_SCANNED if self._higher_may_be_worse else 0
        for height in range(1, low + 1):
            if self._enough(height):
                return height
        top = max(4 * self.cut.height, MOST_CONFIGURATIONS // len(model.states), 2 * low)
        high = max(1, 2 * low)
        while not self._enough(high):
            if high == top:
                raise Unsettled(f"no cut up to {top:,} is within the tolerance")
            low = high
            high = min(2 * high, top)
        return bisect_left(range(high), True, lo=low + 1, key=self._enough)

    def _enough(self, height: int) -> bool:
        values, _ = self.values(height)
        judge = Judge(self.true, values, self.tolerance)
        verdict = judge.settle(sharp=False)
        if verdict is None:
            raise Unsettled(f"for the cut at {height}, {judge.reason}")
        return verdict
