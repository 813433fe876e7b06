"""The expected time. Far from 0 each unit of the counter takes a fixed time to work off, so the tail is

    T(q, N + j) = W(q) + slope(q)·j.

`limits.slopes` finds the slopes. A round solves two finite games for W, with slopes just above and just below
those: the U of Theorem W4 and the L of Theorem W5 in proofs/time.md.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from math import lcm

from ...algebra.linear import Diverges
from ...finite.refinement import ROUGH_DIGITS, as_decimal, to_decimal, working
from ...model.accuracy import Accuracy
from ...model.arena import ONE, ZERO, Rational
from ..budget import EXACT_NODES, require_room
from ..curve import Curve
from ..game.solving import Arithmetic, Solution, solve_in_rationals, solve_with_margins
from ..periods import observed_period, spread_of_differences
from ..search import Effort, Proposal, Round, Target, allowed_width
from .time_game import CostProblem, TimeGame, time_curve

USUAL_DIGITS = 30
"""Enough to plan a table's memory by, and beyond the accuracy enough to judge an exact round's gap."""

SLACK_DIGITS = 2
"""The slopes are off by a share that changes the time so many digits below ε."""

MARGIN_DIGITS = 3
"""The margins of all the steps of a run add up, and must stay below that slack."""

MISJUDGED = 30
"""If the longest time is so many times what was expected, the margins were too wide for it."""

Fitted = Solution[TimeGame]


class TimeFamily:
    """Without `floats`, the curves solve their finite games exactly. A target is (state, counter)."""

    digits = USUAL_DIGITS

    def __init__(
        self,
        problem: CostProblem,
        targets: Sequence[tuple[int, int]],
        accuracy: Accuracy,
        floats: bool,
        below: CostProblem | None = None,
    ) -> None:
        self.problem = problem
        self.below = below or problem
        """For a lower table, whose tail cannot be steep at a hopeless site that falls."""
        self.targets = [(q, problem.level(counter)) for q, counter in targets]
        self.accuracy = accuracy
        self.floats = floats
        self.least_height = max(problem.highest_finite, self.below.highest_finite)
        self.always_closes = not (problem.sites.guarded or problem.chooses("max") or problem.chooses("min"))
        self.longest_seen = Decimal(0)
        """The greatest time in a table so far."""

    def period(self) -> int:
        return lcm(self.problem.sites.cycle, self.problem.period, self.below.period)

    def shortcuts(self, effort: Effort) -> Iterator[Round]:
        """A small table is first solved exactly, which often gives the value itself."""
        if self.floats and (effort.height + effort.period) * len(self.problem.live) <= EXACT_NODES:
            found = self._exact_round(effort)
            if found and found.proposal.promising:
                yield found

    def round(self, effort: Effort) -> Round | None:
        if not self.floats and not effort.failures:
            return self._exact_round(effort)
        problem = self.problem
        with working(ROUGH_DIGITS):
            costs = [to_decimal(cost) for own in problem.step_reward.values() for cost in own if cost]
            slope = to_decimal(max([ZERO, *problem.slope.values()]))
            longest = max(self.longest_seen, slope * effort.height + max(costs))
            scale = Decimal(1)  # What a share of the value has to be measured against.
            if not self.accuracy.relative:
                scale = longest + slope * max(level for _, level in self.targets)
            slack_digits = self.accuracy.digits + SLACK_DIGITS + max(0, scale.adjusted() + 1)
            step_digits = (longest / min(costs)).adjusted()  # A run takes about 10^step_digits steps.
        digits = slack_digits + MARGIN_DIGITS + step_digits + problem.probability_digits + effort.extra_digits
        arithmetic = Arithmetic(digits, self.floats, exact=False)
        return self._round_with(ONE / 10**slack_digits, effort, arithmetic, longest)

    def _exact_round(self, effort: Effort) -> Round | None:
        arithmetic = Arithmetic(USUAL_DIGITS + self.accuracy.digits, self.floats, exact=True)
        return self._round_with(ZERO, effort, arithmetic, Decimal("inf"))

    def _round_with(
        self, slack: Rational, effort: Effort, arithmetic: Arithmetic, expected: Decimal
    ) -> Round | None:
        """Both curves, with slopes that are off by the share `slack`. No time is `expected` to be longer."""
        problem = self.problem
        levels = effort.height + problem.fall + effort.period
        digits = levels * problem.digits_per_level if arithmetic.exact else arithmetic.digits
        require_room(problem, levels, digits)

        with working(arithmetic.digits):
            try:
                upper = self._solve("min", 1 + slack, effort, arithmetic)
                lower = self._solve("max", 1 - slack, effort, arithmetic)
                if any(moves and not lower.x[u] for u, moves in lower.game.tail_moves.items()):
                    lower = self._solve("max", ZERO, effort, arithmetic)  # A line would begin below 0.
            except Diverges:
                return None
            self.longest_seen = as_decimal(upper.x.max())
            doubtful = []
            if effort.height >= problem.highest_finite:
                infinite = (target for target in self.targets if upper.game.is_infinite(*target))
                doubtful = [target for target in infinite if not lower.game.is_infinite(*target)]
            gaps = [self._gap(lower, upper, target) for target in self.targets if target not in doubtful]
            gap = max(gaps, default=Decimal(0))
            period = effort.period
            if gap > 1:
                period = observed_period(
                    lower.estimate, problem.live, effort.height, period, spread_of_differences
                )

        def curves() -> tuple[Curve, Curve]:
            with working(arithmetic.digits):
                return time_curve(lower, arithmetic), time_curve(upper, arithmetic)

        size = len(upper.game.equations.column)
        proposal = Proposal(gap, effort.height * problem.stride, size, curves, doubtful=doubtful)
        return Round(proposal, period, misjudged=self.longest_seen > MISJUDGED * expected)

    def _solve(self, side: str, factor: Rational, effort: Effort, arithmetic: Arithmetic) -> Fitted:
        problem = self.below if side == "max" else self.problem
        if arithmetic.exact:
            game = TimeGame(problem, side, factor, effort.height, effort.period, lambda number: number)
            return solve_in_rationals(game, game.policy)
        game = TimeGame(problem, side, factor, effort.height, effort.period, to_decimal)
        return solve_with_margins(game, arithmetic)

    def _gap(self, lower: Fitted, upper: Fitted, target: Target) -> Decimal:
        """As a multiple of what is allowed."""
        if lower.game.is_infinite(*target):
            return Decimal(0)
        if upper.game.is_infinite(*target):
            return Decimal("inf")
        low = lower.estimate(*target)
        high = upper.estimate(*target)
        allowed = allowed_width(self.accuracy)
        if self.accuracy.relative:
            allowed *= low
        if not allowed:
            return Decimal("inf") if high else Decimal(0)
        return (high - low) / allowed
