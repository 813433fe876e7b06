"""Ever tighter pairs of curves around the termination value."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache, cached_property
from typing import Any

from ..algebra.linear import Diverges
from ..check.curve import MAX_PRECISION
from ..finite.refinement import ZERO, to_decimal, working
from ..model.accuracy import LEAST_EXPONENT, Accuracy
from ..model.errors import Unsettled
from . import tails
from .budget import fits, require_room
from .cut import Cut
from .decay import Decay, find_decay
from .excess import Excess
from .periods import observed_period
from .solving import Arithmetic, Solved, as_decimal, solve_cut, with_margins
from .windows import Window, around
from .witness import Curve, curve_of

SNAP_NODES = 400
"""Up to this size, a model with simple rational rates is first tried for its exact value."""

PROBE_DIGITS = 21
"""The first table is as high as so many digits usually need; a finer accuracy is extrapolated from it."""

FLOAT_DIGITS = 13
LONGEST_PERIOD = 10_000
MOST_FAILURES = 12


@dataclass(frozen=True)
class Proposal:
    """Curves that nobody has checked yet. `promising` says that they seem close enough.

    `size` counts the terms of one curve's equations, and `least` estimates the least positive lower bound.
    """

    promising: bool
    height: int
    size: int
    least: Decimal
    curves: Callable[[], tuple[Curve, Curve]]


def propose_curves(
    excess: Excess, targets: Sequence[tuple[int, int]], accuracy: Accuracy, exact: bool
) -> Iterator[Proposal]:
    """Proposals for the (state, counter) pairs, until the caller has enough or `Unsettled` is raised.

    With `exact` no float is used, and the curves are the exact values of their cut games.
    """
    return _Search(excess, [(q, excess.level(i)) for q, i in targets], accuracy, exact).proposals()


class _Search:
    def __init__(
        self, excess: Excess, targets: list[tuple[int, int]], accuracy: Accuracy, exact: bool
    ) -> None:
        self.excess, self.targets, self.accuracy, self.exact = excess, targets, accuracy, exact
        # A relative bound of 1e-10000 has taken 23,000 times the rate's logarithm, and its error too.
        self.rate_digits = accuracy.digits + (7 if accuracy.relative else 2)
        self.slack = Decimal(1).scaleb(-self.rate_digits)
        self.width = self.slack / 1000
        self.plain = cache(lambda: tails.plain(excess, 20 + self.excess.stiffness, not exact))
        self.period = 1

    @cached_property
    def decay(self) -> Decay | None:
        with suppress(Diverges):
            return find_decay(
                self.excess, self.width, self.rate_digits + 4 + self.excess.stiffness, not self.exact
            )
        return None

    def proposals(self) -> Iterator[Proposal]:
        excess, digits = self.excess, self.rate_digits + 3 + self.excess.stiffness
        height = 2 * excess.fall + 4 * min(max(self.accuracy.digits, 3), PROBE_DIGITS) // 3
        require_room(excess, height + excess.fall, digits)
        certain = max(excess.certain.values())
        height = max(height, certain + 2 * excess.fall if fits(excess, 2 * certain + height, digits) else 0)
        matched = self.decay and tails.matched(excess, self.decay, self.slack)
        if matched and matched.period <= LONGEST_PERIOD and fits(excess, height + 2 * matched.period, digits):
            self.period = matched.period
        if snapped := self._snapped(height, digits):
            yield snapped
        if found := self._in_floats(height):
            yield found[0]
            height *= 1 if found[0].promising else 2

        failures, refusals, gap = 0, 0, Decimal("inf")
        while failures < MOST_FAILURES:
            # A promising round that did not end the search was refused: round less, and then not at all.
            arithmetic = Arithmetic(digits, not self.exact, self.exact or refusals > 1)
            found = self._round(matched, height, arithmetic) if matched else None
            if not (found := found or self._round(self.plain(), height, arithmetic)):
                failures, digits, height = failures + 1, digits + 8, 2 * height
                continue
            yield found[0]
            if found[0].promising:
                failures, refusals, digits = failures + 1, refusals + 1, digits + 8
                height *= 1 if refusals == 1 else 2
            elif 4 * found[1] < gap:
                digits, height = digits + 2, self._taller(height, found[1])
            else:
                digits, height = digits + 8, 2 * height
            gap, found = found[1], None
        raise Unsettled("no tighter curve was found")

    def _taller(self, height: int, gap: Decimal) -> int:
        """Once the digits grow with the height, they say which height will do."""
        reached = self.accuracy.digits - gap.adjusted() - 1
        if reached < PROBE_DIGITS // 2:
            return 2 * height
        return min(8 * height, max(3 * height // 2, 9 * height * self.accuracy.digits // (8 * reached)))

    def _in_floats(self, height: int) -> tuple[Proposal, Decimal] | None:
        """A round with margins so wide that floats alone reach them, if the accuracy seems to allow that.

        The rates must then be off by about margin / growth**2, and so is the answer far out.
        """
        if self.exact or not self.decay or not self.decay.growth or self.excess.stiffness > 3:
            return None
        with working(10):
            growth = min(Decimal(1), *self.decay.growth.values())
            slack = Decimal(10).scaleb(-FLOAT_DIGITS) / growth**2
            share = growth * (max(level for _, level in self.targets) + 3)
            if not self.accuracy.relative:  # The error dies out with the excess, once that is small.
                share = (
                    min(share, Decimal(1)) if growth * min(level for _, level in self.targets) < 100 else ZERO
                )
            if 3 * slack * share > to_decimal(self.accuracy.eps):
                return None
        shape = replace(tails.matched(self.excess, self.decay, slack), thinness=0)
        return self._round(shape, height, Arithmetic(FLOAT_DIGITS, True, False))

    def _snapped(self, height: int, digits: int) -> Proposal | None:
        """The game's own rates and exact arithmetic, which on a small model often give the value itself."""
        excess = self.excess
        if (
            not self.decay
            or (height + self.period) * len(excess.live) > SNAP_NODES
            or excess.rise > SNAP_NODES
        ):
            return None
        shape = tails.snapped(excess, self.decay, self.width)
        found = shape and self._round(shape, height, Arithmetic(digits, not self.exact, True))
        return found[0] if found and found[0].promising else None

    def _round(
        self, shape: tails.Tails, height: int, arithmetic: Arithmetic
    ) -> tuple[Proposal, Decimal] | None:
        """Both curves at one height, and their greatest gap as a multiple of the allowed width."""
        excess, period = self.excess, self.period
        arithmetic = replace(arithmetic, digits=arithmetic.digits + 2 * shape.thinness)
        levels = height + excess.fall + period
        require_room(
            excess, levels, self._exact_digits(shape, levels) if arithmetic.exact else arithmetic.digits
        )
        with working(arithmetic.digits):
            try:
                upper = solve_cut(excess, "min", shape.upper, height, period, arithmetic)
                lower = solve_cut(excess, "max", shape.lower, height, period, arithmetic, upper)
            except Diverges:
                return None
            gaps = self._gaps(lower, upper)
            windows = None if arithmetic.exact else self._windows(lower, upper, gaps, arithmetic)
            gap = max((self._gaps(*windows) if windows else gaps).values())
            lows = [to_decimal(excess.nu[q]) + _estimate(lower, q, level) for q, level in self.targets]
            if gap > 1:
                self.period = observed_period(lower)

        def curves() -> tuple[Curve, Curve]:
            farthest, (below, above) = max(level for _, level in self.targets), windows or (None, None)
            with working(arithmetic.digits):
                return curve_of(lower, below, arithmetic, farthest), curve_of(
                    upper, above, arithmetic, farthest
                )

        size, least = len(upper.strip.equations.column), min(filter(None, lows), default=Decimal(1))
        return Proposal(gap <= 1, height * excess.stride, size, least, curves), gap

    def _exact_digits(self, shape: tails.Tails, levels: int) -> int:
        """About how long the exact values of a cut game are: as long as its determinant."""
        excess = self.excess
        rate_bits = max(rate.denominator.bit_length() for rate in shape.upper.rate.values())
        power_bits = rate_bits * (excess.fall + self.period + excess.rise)
        if power_bits > MAX_PRECISION:
            raise Unsettled("the jumps are too long for exact powers of the rate; method auto encloses them")
        return int(levels * excess.level_digits + power_bits * len(excess.live) // 3)

    def _gaps(self, lower: Solved[Any], upper: Solved[Any]) -> dict[tuple[int, int], Decimal]:
        """For each target, the gap as a multiple of what is allowed. A part of that is kept for rounding."""
        eps, smallest = to_decimal(self.accuracy.eps) * 3 / 4, Decimal(1).scaleb(LEAST_EXPONENT - 1)
        gaps = {}
        for q, level in self.targets:
            nu = to_decimal(self.excess.nu[q])
            low, high = (_estimate(solved, q, level) for solved in (lower, upper))
            scale = (low if self.accuracy.of_excess else nu + low) if self.accuracy.relative else 1
            gaps[q, level] = (min(high, to_decimal(1 - self.excess.nu[q])) - low) / max(eps * scale, smallest)
        return gaps

    def _windows(
        self,
        lower: Solved[Cut],
        upper: Solved[Cut],
        gaps: dict[tuple[int, int], Decimal],
        arithmetic: Arithmetic,
    ) -> tuple[Solved[Window], Solved[Window]] | None:
        """Windows around the targets that lie far above the table and are not yet tight."""
        height = lower.strip.height
        far = {level for (_, level), gap in gaps.items() if gap > 1 and level > 4 * height}
        if not far or len(far) > 200 or not fits(self.excess, (2 * len(far) + 1) * height, arithmetic.digits):
            return None
        levels = around(far, height)
        with suppress(Diverges):
            return with_margins(Window(lower, levels), arithmetic), with_margins(
                Window(upper, levels), arithmetic
            )
        return None


def _estimate(solved: Solved[Any], state: int, level: int) -> Decimal:
    """The excess as a decimal. Far out, the exact power of a rate would be too long."""
    strip = solved.strip
    if isinstance(strip, Cut) and level >= strip.height and state in strip.term:
        j = level - strip.height
        return (
            as_decimal(solved.x[strip.tail_node(state, j % strip.period)])
            * to_decimal(strip.tail.rate[state]) ** j
        )
    return as_decimal(solved.excess(state, level))
