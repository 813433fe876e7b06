"""Curves for the expected time: a table, and a line for each site. The game itself fits the lines' bases."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial
from math import lcm

from ..algebra.linear import Diverges
from ..finite.improvement import solve_exactly
from ..finite.refinement import to_decimal, working
from ..model.accuracy import Accuracy
from ..model.arena import ONE, ZERO, Rational
from ..model.errors import Unsettled
from .budget import fits, require_room
from .periods import observed_period, sample
from .rounds import LONGEST_PERIOD, MOST_FAILURES, SNAP_NODES, Proposal, Round, Schedule
from .solving import Arithmetic, Solved, as_decimal, with_margins
from .timed_cut import Timed, TimedCut
from .witness import Curve


def propose_times(
    timed: Timed, targets: Sequence[tuple[int, int]], accuracy: Accuracy, floats: bool
) -> Iterator[Proposal]:
    """Proposals for the (state, counter) pairs. Without `floats` they are the exact values of cut games."""
    return _Search(timed, [(q, timed.level(i)) for q, i in targets], accuracy, floats).proposals()


class _Search:
    def __init__(
        self, timed: Timed, targets: list[tuple[int, int]], accuracy: Accuracy, floats: bool
    ) -> None:
        self.timed, self.targets, self.accuracy, self.floats = timed, targets, accuracy, floats
        self.period = timed.cycle

    def proposals(self) -> Iterator[Proposal]:
        timed, schedule = self.timed, Schedule(self.accuracy, patient=self.timed.unguarded_chain)
        height = schedule.first_height(timed, timed.highest_finite, 30)
        period = lcm(self.period, timed.period)
        if period <= LONGEST_PERIOD and fits(timed, height + 2 * period, 30):
            self.period = period
        while not self.floats or (height + self.period) * len(timed.live) <= SNAP_NODES:
            found = self._round(height, ZERO, Arithmetic(30 + self.accuracy.digits, self.floats, exact=True))
            if found and (found.proposal.promising or not self.floats):
                yield found.proposal
            if self.floats or not found or found.proposal.promising:
                break
            height = schedule.next_height(height, found)

        with working(10):
            costs = [to_decimal(c) for q in timed.live for c in timed.drop[q] if c]
            slope = to_decimal(max([ZERO, *timed.slopes.slope.values()]))
            largest, failures, extra = slope * height + max(costs), 0, 0
        while failures < MOST_FAILURES:
            with working(10):
                value = 1 if self.accuracy.relative else largest + slope * max(i for _, i in self.targets)
                share = self.accuracy.digits + 2 + max(0, Decimal(value).adjusted() + 1)
                digits = share + extra + 3 + timed.stiffness + (largest / min(costs)).adjusted()
            found = self._round(height, ONE / 10**share, Arithmetic(digits, self.floats, exact=False))
            if not found:
                failures, extra, height = failures + 1, 3 * extra // 2 + 10, height * (1 + failures % 2)
                continue
            yield found.proposal
            failures, extra = failures + found.proposal.promising, extra + 4 * found.proposal.promising
            if self.largest > 30 * largest:  # The margins were too wide for such long times.
                largest = self.largest
            else:
                height = schedule.next_height(height, found)
        raise Unsettled("no tighter curve was found")

    def _round(self, height: int, share: Rational, arithmetic: Arithmetic) -> Round | None:
        """Both curves, with slopes that are off by the share."""
        levels = height + self.timed.fall + self.period
        require_room(
            self.timed, levels, levels * self.timed.level_digits if arithmetic.exact else arithmetic.digits
        )
        with working(arithmetic.digits):
            try:
                upper, lower = (
                    self._solve(side, height, 1 + s, arithmetic)
                    for side, s in (("min", share), ("max", -share))
                )
                stopped = (u for u, moves in lower.strip.tail_moves.items() if moves and not lower.x[u])
                if any(stopped):  # A line would begin below 0.
                    lower = self._solve("max", height, ZERO, arithmetic)
            except Diverges:
                return None
            self.largest = as_decimal(upper.x.max())
            doubtful = [t for t in self.targets if upper.strip.infinite(*t) and not lower.strip.infinite(*t)]
            doubtful = doubtful if height >= self.timed.highest_finite else []
            gap = max(
                (self._gap(lower, upper, *t) for t in self.targets if t not in doubtful), default=Decimal(0)
            )
            if gap > 1:
                self.period = observed_period(
                    lower.columns(*sample(self.timed.live, height)), self.period, True
                )

        def curves() -> tuple[Curve, Curve]:
            with working(arithmetic.digits):
                return lower.strip.curve(lower, arithmetic), upper.strip.curve(upper, arithmetic)

        size = len(upper.strip.equations.column)
        return Round(Proposal(gap <= 1, height * self.timed.stride, size, Decimal(1), curves, doubtful), gap)

    def _solve(self, side: str, height: int, factor: Rational, arithmetic: Arithmetic) -> Solved[TimedCut]:
        build = partial(TimedCut, self.timed, side, factor, height, self.period)
        if not arithmetic.exact:
            return with_margins(build(to_decimal), arithmetic)
        cut = build(lambda number: number)
        return Solved(cut, *solve_exactly(cut.equations, cut.policy, cut.refuge))

    def _gap(self, lower: Solved[TimedCut], upper: Solved[TimedCut], q: int, level: int) -> Decimal:
        if lower.strip.infinite(q, level):
            return Decimal(0)
        if upper.strip.infinite(q, level):
            return Decimal("inf")
        low, high = (as_decimal(solved.excess(q, level)) for solved in (lower, upper))
        allowed = to_decimal(self.accuracy.eps) * 3 / 4 * (low if self.accuracy.relative else 1)
        return (high - low) / allowed if allowed else Decimal("inf" if high else 0)
