"""Solving a strip: exactly, or in decimals with margins that survive rounding."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Generic, TypeVar

import numpy as np

from ..algebra.floats import Array
from ..finite.equations import Policy
from ..finite.improvement import solve_exactly
from ..finite.refinement import refine, to_decimal, to_rational
from ..model.arena import Rational
from .cut import Cut, slowed
from .excess import Excess
from .loops import Loop, idle_loops
from .setting import Setting
from .strips import Strip
from .tails import Tail

S = TypeVar("S", bound=Strip)

SPARE_DIGITS = 1
"""The solution is computed to this many digits beyond its margin, and rounded to two more."""


@dataclass(frozen=True)
class Arithmetic:
    """With `exact`, decimals only propose the policy. Otherwise each row has a margin of 10**-digits."""

    digits: int
    floats: bool
    exact: bool


@dataclass(frozen=True)
class Solved(Generic[S]):
    strip: S
    x: Array
    policy: Policy
    loops: list[Loop] = field(default_factory=list)

    def excess(self, state: int, level: int) -> Any:
        node, factor = self.strip.place(state, level)
        return (factor if node is None else factor * self.x[node]) + self.strip.offset(state, level)

    def columns(self, states: list[int], levels: range) -> list[list[Decimal]]:
        return [[as_decimal(self.excess(q, level)) for level in levels] for q in states]


def with_margins(strip: S, arithmetic: Arithmetic) -> Solved[S]:
    """From below each step loses a share, and so is strict. From above it gains one, outside idle loops."""
    equations, policy, digits = strip.equations, strip.policy, arithmetic.digits
    margin = Decimal(1 if strip.side == "min" else -1).scaleb(-digits)
    loops, start, whole = list[Loop](), None, np.zeros(len(equations), bool)
    options: dict[str, Any] = {"floats": arithmetic.floats, "refuge": strip.refuge}
    if strip.side == "min" and strip.setting.may_idle:
        start, policy = refine(equations, policy, digits + SPARE_DIGITS, **options)
        loops = idle_loops(strip, start, policy, Decimal(1).scaleb(4 - digits))
    raised = equations.with_margin(margin, [row for loop in loops for row in loop.rows])
    # Where the bound is 1, Max could gather margins for ever.
    if start is not None and strip.setting.saturates:
        whole = strip.unscaled() & (start >= 1 - Decimal(1).scaleb(-digits // 2))
        raised = raised.fixing(whole, Decimal(1))
        loops = [loop for loop in loops if not whole[min(loop.ratios)]]
    x, policy = refine(
        raised, policy, digits + SPARE_DIGITS, start=start, frozen=start is not None, **options
    )
    x[whole] = Decimal(1)
    return Solved(strip, x, policy, loops)


def solve_cut(
    setting: Setting,
    side: str,
    tail: Tail,
    height: int,
    period: int,
    arithmetic: Arithmetic,
    like: Solved[Cut] | None = None,
) -> Solved[Cut]:
    """The tightest curve for one side. Raises `Diverges` if this tail is no bound at this height.

    The moves in the table of `like` are tried first.
    """
    raised: dict[int, Rational] = {}
    while True:
        tail = slowed(setting, tail, raised) if side == "min" and isinstance(setting, Excess) else tail
        cut = Cut(setting, side, tail, height, period, to_decimal)
        if like:
            cut.start_like(like.strip, like.policy)
        if arithmetic.exact:
            _, policy = refine(
                cut.equations, cut.policy, arithmetic.digits, floats=arithmetic.floats, refuge=cut.refuge
            )
            cut = Cut(setting, side, tail, height, period, lambda number: number)
            solved = Solved(cut, *solve_exactly(cut.equations, policy, cut.refuge))
        else:
            solved = with_margins(cut, arithmetic)
        if side == "max" or not (raised := _too_fast(solved)):
            return solved


def _too_fast(solved: Solved[Cut]) -> dict[int, Rational]:
    """States where Max can give up limit value for a slower term that is worth more, with its rate."""
    cut, raised = solved.strip, dict[int, Rational]()
    levels = range(cut.height + cut.setting.fall, cut.height + cut.setting.fall + cut.period)
    for q in cut.setting.live if cut.rates[1:] else []:
        for move, drop in zip(cut.moves[q], cut.drop[q], strict=True):
            if drop < 0 and (slower := cut.slower(q, cut.height, move)):
                worth = max(sum(p * solved.excess(r, level + k) for p, k, r in slower) for level in levels)
                if 1001 * worth > -1000 * drop:
                    raised[q] = max(raised.get(q, 0), *(cut.tail.rate[r] for _, _, r in slower))
    return raised


def as_rational(number: Any) -> Rational:
    return to_rational(number) if isinstance(number, Decimal) else number


def as_decimal(number: Any) -> Decimal:
    return number if isinstance(number, Decimal) else to_decimal(number)
