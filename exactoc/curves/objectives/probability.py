"""What the families of geometric tails share: e(q, N + j) = W(q)·ρ(q)^j, for a probability.

A round solves two finite games, with rates just above and just below the game's own. Their solutions are the
U of Theorem C4 and the L of Theorem C6 in proofs/curves.md.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from ...algebra.linear import Diverges
from ...check import MAX_PRECISION
from ...finite.refinement import refine, to_decimal, working
from ...model.accuracy import LEAST_EXPONENT, Accuracy
from ...model.errors import Unsettled
from ...model.numbers import BITS_PER_DIGIT
from ..budget import fits, require_room
from ..curve import Curve
from ..decay.excess import ExcessGame
from ..decay.rates import Decay, find_decay
from ..decay.tails import GeometricTail, TailPair, matched_tails, plain_tails
from ..game.geometric import GeometricGame
from ..game.solving import Arithmetic, Solution, solve_in_rationals, solve_with_margins
from ..game.windows import Window, levels_around
from ..game.writing import curve_of, patches_of
from ..periods import observed_period, spread_of_ratios
from ..problem import CurveProblem
from ..search import Effort, Proposal, Round, Target, allowed_width

SLACK_DIGITS = 2
"""A decay gap that is off by the share s changes the value by about s. It is kept so far below ε."""

RELATIVE_SLACK_DIGITS = 7
"""A value of 1e-10000 has taken 23,000 times the rate's logarithm, and as many times its error."""

ROOT_DIGITS = 3
"""A root is found to so many digits beyond the slack, so that the two rates lie on either side of it."""

MARGIN_DIGITS = 3
"""The margins of all the steps of a run add up, and must stay below the slack."""

FAR = 4
"""A target gets a window if it lies so many heights out. A nearer one is served by a taller table."""

MOST_WINDOWS = 200
"""Each costs as much as two tables. With more far targets than this, none gets a window."""

Fitted = Solution[GeometricGame]


class GeometricFamily:
    """The tables come from `problem`, and the rates from `excess_game`. A target is (state, counter)."""

    always_closes = True

    def __init__(
        self,
        problem: CurveProblem,
        excess_game: ExcessGame,
        targets: Sequence[tuple[int, int]],
        accuracy: Accuracy,
        floats: bool,
    ) -> None:
        self.problem = problem
        self.excess_game = excess_game
        self.targets = [(q, problem.level(counter)) for q, counter in targets]
        self.accuracy = accuracy
        self.floats = floats
        self.slack_digits = accuracy.digits + (RELATIVE_SLACK_DIGITS if accuracy.relative else SLACK_DIGITS)
        self.slack = Decimal(1).scaleb(-self.slack_digits)
        self.root_width = self.slack.scaleb(-ROOT_DIGITS)
        self.digits = self.slack_digits + MARGIN_DIGITS + problem.probability_digits
        self.least_height = max(problem.certain.values(), default=0)

    # The tails.

    @cached_property
    def decay(self) -> Decay | None:
        return self.decay_of(self.excess_game)

    def decay_of(self, game: ExcessGame) -> Decay | None:
        digits = 1 - self.root_width.adjusted() + game.probability_digits
        with suppress(Diverges):
            return find_decay(game, self.root_width, digits, self.floats)
        return None

    @cached_property
    def matched(self) -> TailPair | None:
        return matched_tails(self.excess_game, self.decay, self.slack) if self.decay else None

    @cached_property
    def plain(self) -> TailPair:
        return plain_tails(self.excess_game, self.floats)

    def period(self) -> int:
        return self.matched.period if self.matched else self.problem.sites.cycle

    # The rounds.

    def shortcuts(self, effort: Effort) -> Iterator[Round]:
        return iter(())

    def is_exact(self, effort: Effort) -> bool:
        return False

    def round(self, effort: Effort) -> Round | None:
        """The plain tails stand in where the matched ones are no bounds."""
        arithmetic = Arithmetic(self.digits + effort.extra_digits, self.floats, self.is_exact(effort))
        found = self.round_with(self.matched, effort, arithmetic) if self.matched else None
        return found or self.round_with(self.plain, effort, arithmetic)

    def round_with(self, tails: TailPair, effort: Effort, arithmetic: Arithmetic) -> Round | None:
        problem = self.problem
        # With the decay gap u, a step gains only about u² times the slack. The margin must be less.
        arithmetic = replace(arithmetic, digits=arithmetic.digits + 2 * tails.rate_digits)
        levels = effort.height + problem.fall + effort.period
        digits = self._exact_digits(tails, effort.period, levels) if arithmetic.exact else arithmetic.digits
        require_room(problem, levels, digits)

        with working(arithmetic.digits):
            try:
                lower, upper = self.solve_pair(tails, effort, arithmetic)
            except Diverges:
                return None
            wanted = effort.windows and not arithmetic.exact
            windows = self._windows(lower, upper, arithmetic) if wanted else None
            gap = self.widest_gap(*windows) if windows else self.widest_gap(lower, upper)
            values = [to_decimal(problem.limit_values[q]) + lower.estimate(q, i) for q, i in self.targets]
            period = effort.period
            if gap > 1:
                period = observed_period(
                    lower.estimate, problem.live, effort.height, period, spread_of_ratios
                )

        def curves() -> tuple[Curve, Curve]:
            with working(arithmetic.digits):
                below = self.curve(lower, arithmetic)
                above = self.curve(upper, arithmetic)
                if windows:
                    below.patches = patches_of(windows[0], arithmetic)
                    above.patches = patches_of(windows[1], arithmetic)
            return below, above

        least = min(filter(None, values), default=Decimal(1))
        size = len(upper.game.equations.column)
        return Round(Proposal(gap, effort.height * problem.stride, size, curves, least), period)

    def solve_pair(self, tails: TailPair, effort: Effort, arithmetic: Arithmetic) -> tuple[Fitted, Fitted]:
        upper = self.solve_upper(tails.upper, effort, arithmetic)
        lower = fit_tail(self.problem, "max", tails.lower, effort, arithmetic, like=upper)
        return lower, upper

    def solve_upper(self, tail: GeometricTail, effort: Effort, arithmetic: Arithmetic) -> Fitted:
        return fit_tail(self.problem, "min", tail, effort, arithmetic)

    def curve(self, solution: Fitted, arithmetic: Arithmetic) -> Curve:
        return curve_of(solution, arithmetic, farthest=max(level for _, level in self.targets))

    def _exact_digits(self, tails: TailPair, period: int, levels: int) -> int:
        """About how long the exact values of the game are: as long as its determinant."""
        problem = self.problem
        rate_bits = max(rate.denominator.bit_length() for rate in tails.upper.rate.values())
        power_bits = rate_bits * (problem.fall + period + problem.rise)
        if power_bits > MAX_PRECISION:
            raise Unsettled("the jumps are too long for exact powers of the rate; method auto encloses them")
        return int(levels * problem.digits_per_level + power_bits * len(problem.live) / BITS_PER_DIGIT)

    # The gaps.

    def widest_gap(self, lower: Solution[Any], upper: Solution[Any]) -> Decimal:
        return max(self._gap(lower, upper, target) for target in self.targets)

    def _gap(self, lower: Solution[Any], upper: Solution[Any], target: Target) -> Decimal:
        """As a multiple of what is allowed."""
        nu = self.problem.limit_values[target[0]]
        low = lower.estimate(*target)
        high = min(upper.estimate(*target), to_decimal(1 - nu))
        allowed = allowed_width(self.accuracy)
        if self.accuracy.relative:
            allowed *= low if self.accuracy.of_excess else to_decimal(nu) + low
        return (high - low) / max(allowed, Decimal(1).scaleb(LEAST_EXPONENT - 1))

    def _windows(
        self, lower: Fitted, upper: Fitted, arithmetic: Arithmetic
    ) -> tuple[Solution[Window], Solution[Window]] | None:
        """Windows around the targets that lie far above the table and are not yet tight."""
        height = lower.game.height
        far = {i for q, i in self.targets if i > FAR * height and self._gap(lower, upper, (q, i)) > 1}
        if not 0 < len(far) <= MOST_WINDOWS:
            return None
        if not fits(self.problem, (2 * len(far) + 1) * height, arithmetic.digits):
            return None
        levels = levels_around(far, height)
        with suppress(Diverges):
            below = solve_with_margins(Window(lower, levels), arithmetic)
            above = solve_with_margins(Window(upper, levels), arithmetic)
            return below, above
        return None


def fit_tail(
    problem: CurveProblem,
    side: str,
    tail: GeometricTail,
    effort: Effort,
    arithmetic: Arithmetic,
    like: Fitted | None = None,
) -> Fitted:
    """The tightest curve for one side. Raises `Diverges` if this tail is no bound at this height.

    The moves in the table of `like` are tried first.
    """
    game = GeometricGame(problem, side, tail, effort.height, effort.period, to_decimal)
    if like:
        game.start_like(like.policy)
    if not arithmetic.exact:
        return solve_with_margins(game, arithmetic)
    _, policy = refine(
        game.equations,
        game.policy,
        arithmetic.digits,
        floats=arithmetic.floats,
        proper_policy=game.proper_policy,
    )
    exact_game = GeometricGame(problem, side, tail, effort.height, effort.period, lambda number: number)
    return solve_in_rationals(exact_game, policy)
