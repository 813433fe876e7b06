"""How close the two solutions must be at the targets."""

from dataclasses import dataclass

from flint import arb

from ...model.accuracy import LEAST_EXPONENT, Accuracy
from ...model.arena import ONE, Rational, rational
from .improvement import TallSolution
from .problem import Problem

SHARES = 20
"""The floor may take one part in so many of the allowed width, and so may each bound's margins and swell."""
ABSOLUTE_DIGITS = 50
"""A time with more digits than this gets a relative accuracy in place of an absolute one."""

Target = tuple[int, int]


@dataclass(frozen=True)
class Goal:
    problem: Problem
    accuracy: Accuracy

    @property
    def eps(self) -> Rational:
        return min(rational(self.accuracy.eps), ONE)

    def is_relaxed(self, lower: TallSolution, target: Target) -> bool:
        return not self.accuracy.relative and bool(lower.excess(*target) > 10**ABSOLUTE_DIGITS)

    def excess(self, lower: TallSolution, target: Target) -> arb:
        """A probability that comes out negative is an error of collocation, whose size it does not exceed."""
        excess = lower.excess(*target)
        return excess if self.problem.timed or any(self.problem.base) else abs(excess)

    def allowed(self, lower: TallSolution, target: Target) -> arb:
        """The allowed width."""
        if not self.accuracy.relative and not self.is_relaxed(lower, target):
            return arb(self.eps)
        value = self.excess(lower, target) + (0 if self.accuracy.of_excess else self.problem.base[target[0]])
        return max((self.eps * value).mid(), (arb(10) ** (LEAST_EXPONENT - 1)).mid())

    def shares(self, lower: TallSolution) -> dict[Target, arb]:
        """What one cause may add to the width at each target."""
        return {target: self.allowed(lower, target) / SHARES for target in self.problem.targets}

    def gap(self, lower: TallSolution, upper: TallSolution | None) -> arb:
        """The greatest gap, as a multiple of what is allowed. A quarter of that is kept for rounding."""
        if not upper or any(upper.is_infinite(*target) for target in self.problem.targets):
            return arb("inf")
        floor = lower.game.margin.floor
        gaps = [
            (upper.excess(*target) - lower.excess(*target) + floor) / self.allowed(lower, target)
            for target in self.problem.targets
        ]
        return max((gap * 4 / 3).mid() for gap in gaps)
