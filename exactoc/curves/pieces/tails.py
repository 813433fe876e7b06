"""The tails above the pieces. Each continues the last level: from the top on, the excess is

    x(q, i) = factor·x(q, i − period) + addend.

    probability, from below:  0;
    probability, from above:  a factor just under 1 (Theorem C4), or where a run may return, 1 or a plateau;
    time:                     the addend is nearly the true slope (Theorems W4 and W5).

A tail may be crude, since a higher top costs only its logarithm. But one with given values would offer the
players something to fight for near the top, and each change of move there costs rounds and pieces.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ...model.arena import ONE, ZERO, Rational
from ..objectives.probability import GeometricFamily
from ..objectives.time import TimeFamily
from .problem import Problem
from .sizes import digits_of

Phase = tuple[int, int]
"""A state, and the counter modulo the tail's period."""

SLOPE_SLACK = ONE / 10**6
"""The slopes of a time are off by this share. It is too little to change a choice."""
DIP = ONE / 4
"""Margins take a lower time just below 0, but not to -DIP·floor, which serves where nothing is solved."""
MIXING_LENGTHS = 30
"""After so many of the lengths over which the states mix, what is left of the start is below that slack."""


@dataclass(frozen=True)
class Tail:
    """The phases of `slopes` follow a line. Others have a constant, which `dying` ones near at the `rate`.

    The period divides the top. The bound's own side may name only the moves in `named`, where that has any.
    """

    top: int
    period: int
    slopes: Mapping[Phase, Rational] = field(default_factory=dict)
    rate: Rational = ZERO
    dying: frozenset[Phase] = frozenset()
    constants: Mapping[Phase, Rational] = field(default_factory=dict)
    named: Mapping[Phase, list[int]] = field(default_factory=dict)

    def continuation(self, state: int, counter: int, start: int) -> tuple[Rational, Rational, int]:
        """A factor, an addend, and the counter that they apply to: it lies just below the state's `start`."""
        phase = state, counter % self.period
        distance = self.period * ((counter - start) // self.period + 1)
        if phase in self.slopes:
            return ONE, self.slopes[phase] * distance, counter - distance
        factor = self.rate**distance if phase in self.dying else ZERO
        return factor, (1 - factor) * self.constants.get(phase, ZERO), counter - distance


def _phases(problem: Problem, period: int) -> dict[Phase, int]:
    """Each with its site in the eventual game."""
    return {(q, p): problem.general.sites.site(q, p) for q in problem.unknown_far_out for p in range(period)}


class Lines:
    """The tails of a time. `moves` are the best ones far out.

    If the time is infinite somewhere far out, the slopes do not hold there, and the lower tail is `flat`.
    """

    def __init__(self, problem: Problem, family: TimeFamily, period: int) -> None:
        general = family.problem
        self.period = period
        phases = _phases(problem, period)
        self.slopes = {phase: general.slope.get(site, ZERO) for phase, site in phases.items()}
        self.longest_jump = max(period, *map(abs, problem.changes))
        self.flat = not all(self.slopes.values())
        self.moves = {phase: general.first_policy.moves[site] for phase, site in phases.items()}

        self.least_cost = min(cost for q in problem.live for cost in general.step_reward[q] if cost)
        self.steps_per_level = max([self.least_cost, *self.slopes.values()]) / self.least_cost
        biases = [general.bias[site] for site in phases.values() if site in general.slope] or [ZERO]
        self.mixing = (max(biases) - min(biases)) / min(filter(None, self.slopes.values()), default=ONE)

    def least_top(self, floor: Rational) -> int:
        return MIXING_LENGTHS * int((self.mixing + self.steps_per_level * self.longest_jump**2).ceil())

    def at(self, top: int, side: str, floor: Rational) -> Tail:
        if side == "max" and self.flat:
            return Tail(top, self.period, constants=dict.fromkeys(self.slopes, -DIP * floor))
        factor = 1 + SLOPE_SLACK if side == "min" else 1 - SLOPE_SLACK
        return Tail(top, self.period, slopes={phase: factor * slope for phase, slope in self.slopes.items()})


class Exponentials:
    """The tails of a probability. `moves` keep the limit values, and the tables' rates tell the height."""

    def __init__(self, problem: Problem, family: GeometricFamily, period: int) -> None:
        self.problem = problem
        self.period = period
        usual = (family.matched or family.plain).upper
        phases = _phases(problem, period)
        self.moves = {
            phase: usual.policy.moves[site] for phase, site in phases.items() if site in usual.policy.moves
        }
        self.returning = frozenset(phase for phase, site in phases.items() if usual.rate.get(site) == 1)
        self.rising = frozenset(phases) - self.returning

        chances = [chance for q in problem.live for move in problem.moves(q) for chance, _, _ in move]
        decays = [1 - rate for rate in usual.rate.values() if rate < 1]
        self.decay_length = int((1 / min([*decays, *chances])).ceil())

    def least_top(self, floor: Rational) -> int:
        """Where the true excess is far below the margins. A digit takes ln 10 < 3 decay lengths."""
        return 3 * self.decay_length * digits_of(floor / self.decay_length**2)

    def at(self, top: int, side: str, floor: Rational) -> Tail:
        """With this rate the upper tail is about as large as the margins of a run through all levels."""
        if side == "max":
            return Tail(top, self.period)
        named = {(q, p): self._keeping(q, top + p) for q, p in self.rising}
        ones = dict.fromkeys(self.returning, ONE)
        return Tail(top, self.period, rate=1 - ONE / top, dying=self.rising, constants=ones, named=named)

    def _keeping(self, state: int, counter: int) -> list[int]:
        """The moves that keep the limit value."""
        moves = self.problem.moves(state)
        return [
            m
            for m in self.problem.general.tail_candidates(state, counter)
            if all((r, (counter + k) % self.period) not in self.returning for _, k, r in moves[m])
        ]
