"""The game below one top, solved from below and from above.

From below every option is lowered by a margin, and from above it is raised. The margins add up along a run,
so they are made thinner until the targets hardly feel them.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress
from functools import cached_property
from math import sqrt

from flint import arb, ctx

from ...algebra.linear import Diverges
from ...model.arena import ONE, Rational
from ...model.errors import Unsettled
from ...model.numbers import BITS_PER_DIGIT
from ..curve import Curve
from ..objectives.probability import GeometricFamily
from ..objectives.time import TimeFamily
from .endless import infinite_levels, without_infinite
from .game import TallGame, tall_game
from .goal import SHARES, Goal
from .improvement import TallSolution
from .intervals import Steps
from .joint import meets_tail
from .ladder import Margin, Strategy
from .loops import without_loops
from .methods import Method
from .plateaus import FLATNESS, Guess, Plateaus, nearly_one, plateaus_in
from .sizes import digits_of, logarithm, power_below
from .tails import SLOPE_SLACK, Exponentials, Lines, Tail
from .writing import curve_of, trivial_upper_curve

MOST_DIGITS = 3000
LEAST_MOST_DIGITS = 300
"""A run of 10**D steps takes margins of D digits, and it takes pieces in proportion to D, as does a value of
10**-D. D may be the first number over the root of the sites, or the second."""
FEW_DIGITS = 102
"""Where D would be more, a quick bound has so many: a time of about 1e100, or a chance of its inverse."""
HEADROOM = 8
"""The top is so many times above all that matters. That puts it below the `trusted` level, with room."""
BEND = ONE / 1000
"""The margins may change the slope of a time by this part of the tail's slack."""
HIDING = 1.5
"""Margins that change a value by this factor when they are doubled hide how long the runs are."""


Pair = tuple[TallSolution, TallSolution | None]


class TooManyDigits(Unsettled):
    """The numbers are too long for pieces. A table needs as many digits, at each of its levels."""


class Bounds:
    """`floor` is the size below which a value does not matter, and `share` the relative margin of a step."""

    def __init__(self, family: GeometricFamily | TimeFamily, method: Method) -> None:
        self.blocks = blocks = method.blocks
        period = blocks.tail_period
        self.problem = problem = blocks.problem
        self.goal = Goal(problem, family.accuracy)
        self.eps = self.goal.eps
        self.too_small = False
        """Whether a value has too many zeros for the relative accuracy that is wanted."""
        self.method = method
        self.most_digits = max(LEAST_MOST_DIGITS, int(round(MOST_DIGITS / sqrt(len(blocks)), -2)))
        self.floor = power_below(self.eps / SHARES)
        self.tails: Lines | Exponentials
        if isinstance(family, TimeFamily):
            self.tails = Lines(problem, family, period)
        else:
            self.tails = Exponentials(problem, family, period)
        self.strategy: Strategy = [Steps((1,), (self._far_move(site),)) for site in range(len(blocks))]
        self.top = 1
        self._raise_top()
        # An upper probability may wander up to the top. A time has margins only along the way to 0.
        farthest = HEADROOM * max(i for _, i in problem.targets) if problem.timed else self.top
        self.share = power_below(self.floor / farthest)

    def _far_move(self, site: int) -> int:
        residue = self.blocks.counter(site, 1) % self.blocks.width
        return self.tails.moves.get((self.blocks.state(site), residue), 0)

    def _owner(self, site: int) -> str:
        return self.problem.arena.owners[self.blocks.state(site)]

    def _raise_top(self) -> None:
        """The top is a round number of blocks, well above the guards and the targets."""
        settling = self.tails.least_top(self.floor)
        least = HEADROOM * (settling + max(self.problem.settled, *(i for _, i in self.problem.targets)))
        period = self.tails.period
        periods = least // period + HEADROOM
        power = 10 ** (len(str(periods)) - 1)
        self.top = max(self.top, period * next(n * power for n in (2, 5, 10) if n * power > periods))

    def pair(self, lower: TallSolution) -> Pair:
        """Raises `Diverges` if the margins of an upper bound add up without end."""
        try:
            with self.precision():
                pair = lower, self._upper(lower)
                if self.goal.gap(*pair) <= 1 or not self._max_may_wait:
                    return pair
        except Diverges:
            if found := self._with_plateaus():
                return found
            raise
        return self._with_plateaus() or pair

    @property
    def _max_may_wait(self) -> bool:
        """Whether he might climb to a tail of 1, though he is not sure to win."""
        returning = isinstance(self.tails, Exponentials) and bool(self.tails.returning)
        return returning and self.problem.general.chooses("max")

    def _with_plateaus(self) -> Pair | None:
        """If they close the gap. The lower solution must be flat to far less than the floor."""
        problem = self.problem
        if problem.timed or any(problem.base):
            return None
        usual = self.share
        self.share = min(usual, power_below(self.floor / self.top)) / FLATNESS**2
        lower = self.lower()
        with self.precision(), suppress(Diverges):
            guess = Guess(lower, self.eps / 4, self.tails.at(self.top, "min", self.floor))
            while not guess.is_trivial():
                upper = next(self._uppers(lower, guess.tail, guess.plateaus))
                if not guess.takes_back(upper):
                    if self.goal.gap(lower, upper) <= 1 and meets_tail(upper):
                        return lower, upper
                    break
        self.share = usual
        return None

    def with_thin_margins(self, lower: TallSolution) -> Pair:
        """A run that is held against a guard is long, but not endless."""
        usual = self.share
        while True:
            self._thin_margins(self.share**2)
            with self.precision(), suppress(Diverges):
                self._upper(lower)
                break
        self.share *= usual  # Those only just add up to a finite sum.
        lower = self.lower()
        with self.precision(), suppress(Diverges):
            return lower, self._upper(lower)
        return lower, None

    def _thin_margins(self, factor: Rational) -> None:
        least = ONE / 10**self.most_digits
        if self.share <= least:
            raise self.too_many_digits("a run can be held against a far guard")
        self.share = max(self.share * factor, least)

    def too_many_digits(self, cause: str) -> TooManyDigits:
        return TooManyDigits(
            f"{cause}, and a proof would need numbers of more than {self.most_digits:,} digits"
        )

    def gap(self, lower: TallSolution, upper: TallSolution | None) -> arb:
        with self.precision():
            return self.goal.gap(lower, upper)

    def tighten(self, digits: int) -> None:
        self.top *= 10**digits
        self.share /= 10 ** (2 * digits)  # At drift 0 a run takes the square of the height.

    def written(self, lower: TallSolution, upper: TallSolution | None) -> tuple[Curve, Curve]:
        with self.precision():
            held = lower.game.playable(self._held(lower))
            if held != lower.strategy:
                lower = self.method.solve(lower.game, held, enough=lambda _: True)
            shares = self.goal.shares(lower)
            below = curve_of(*self.method.written(lower, shares))
            above = curve_of(*self.method.written(upper, shares)) if upper else None
        return below, above or trivial_upper_curve(self.problem, below.height)

    def precision(self) -> AbstractContextManager[None]:
        """Errors grow with the length of a run, at most 1 / share, and must stay below the margin."""
        floor_digits = digits_of(self.floor)
        if not any(self.problem.base):  # A tiny excess is not added to anything, so floating point keeps it.
            floor_digits = min(floor_digits, FEW_DIGITS)
        bits = int(BITS_PER_DIGIT * (floor_digits + 2 * digits_of(self.share)))
        precision: AbstractContextManager[None] = ctx.workprec(bits)
        return precision

    def _held(self, solution: TallSolution) -> Strategy:
        """The last trusted choices are kept for ever."""
        return [own.until(solution.game.trusted) for own in solution.strategy]

    # From below.

    def _lower_game(self, share: Rational) -> TallGame:
        return tall_game(self.blocks, self.tails.at(self.top, "max", self.floor), Margin(-share, self.floor))

    def quick_lower(self) -> TallSolution:
        """For when the digits have run out."""
        self.share = ONE / 10**FEW_DIGITS
        with self.precision():
            return self.method.solve(self._lower_game(self.share), self.strategy)

    def lower(self) -> TallSolution:
        """Solve until the floor and the margins are small enough for the values that come out."""
        while True:
            if isinstance(self.tails, Lines):
                steps = self.top * self.tails.steps_per_level
                self.share = min(self.share, power_below(BEND * SLOPE_SLACK / steps))
            with self.precision():
                lower = self.method.solve(self._lower_game(self.share), self.strategy)
                self.strategy = self._held(lower)
                if isinstance(self.tails, Lines) and not meets_tail(lower):
                    self._mend_joint(lower, self.tails)
                    continue
                # Doubling the margins shows what they cost.
                doubled = self.method.evaluated(self._lower_game(2 * self.share), lower.strategy)
                positive = [t for t in self.problem.targets if self.goal.excess(lower, t) > 0]
                allowed = {t: most for t, most in self.goal.shares(lower).items() if t in positive}
                losses = [(lower.excess(*t) - doubled.excess(*t)) / most for t, most in allowed.items()]
                loss = max([arb(0), *(x.mid() for x in losses)])
                # The floor has to lie below what the targets allow, which a relative accuracy only now shows.
                floor = min([self.floor, *map(self._floor_below, allowed.values())])
                if loss <= 1 and 2 * floor > self.floor:
                    return lower
                if loss > 1:
                    hidden = any(lower.excess(*t) > HIDING * doubled.excess(*t) for t in positive)
                    self._thin_margins(min(power_below(1 / (2 * loss)), self.share**2 if hidden else ONE))
            self.floor = floor
            self._raise_top()

    def _mend_joint(self, lower: TallSolution, tails: Lines) -> None:
        """A margin is a share of the time, which drift 0 may have raised to the square of the height.

        If that is not what bends the line, the slopes do not hold, and the tail has to be flat.
        """
        longest = max(lower.values.at(lower.game.trusted)) / tails.least_cost
        steps = min(longest.mid(), arb((self.top * tails.steps_per_level) ** 2).mid())
        if self.share * steps > arb(10 * BEND * SLOPE_SLACK):
            self.share = power_below(BEND * SLOPE_SLACK / steps)
        else:
            tails.flat = True

    def _floor_below(self, allowed: arb) -> Rational:
        if -logarithm(allowed / self.eps) <= self.most_digits:
            return power_below(allowed)
        self.too_small = True
        return ONE / 10**FEW_DIGITS

    # From above.

    def _upper(self, lower: TallSolution) -> TallSolution | None:
        tail = self.tails.at(self.top, "min", self.floor)
        ones = [] if self.problem.timed else plateaus_in(lower, [nearly_one(self.eps / 4)])
        return next(filter(meets_tail, self._uppers(lower, tail, ones)), None)

    def _uppers(self, lower: TallSolution, tail: Tail, plateaus: Plateaus) -> Iterator[TallSolution]:
        """Min begins with her reply from below. If that is no good far out, she changes over halfway up.

        Raises `Diverges` if the margins add up without end both times.
        """
        held = self._held(lower)
        halfway = lower.game.last // 2
        safe = [
            own.followed_by(halfway, self._far_move(site)) if self._owner(site) == "min" else own
            for site, own in enumerate(held)
        ]
        # A probability gets the same margin at each step, however small it is there.
        floor = self.floor if self.problem.timed else self.floor / self.eps
        game = tall_game(self.blocks, tail, Margin(self.share, floor))
        if self.problem.timed and self.problem.general.sites.guarded:
            game = without_infinite(game, self._infinite)
        finite = False
        for seed in dict.fromkeys(map(game.playable, (held, safe))):
            own = game if self.problem.timed else without_loops(game, seed, plateaus)
            with suppress(Diverges):
                yield self.method.solve(own, seed, enough=lambda upper: self.goal.gap(lower, upper) <= 1)
                finite = True
        if not finite:
            raise Diverges

    @cached_property
    def _infinite(self) -> list[Steps[bool]]:
        return infinite_levels(self.blocks)
