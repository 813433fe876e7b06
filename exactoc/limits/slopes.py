"""How fast the expected time grows with the counter: the value of a game for cost per unit of fall.

Putting T(q, i) = slope(q)·i + base(q) into the Bellman equation, and comparing the parts, gives

    slope(q) = the best of  E slope(r),
    base(q)  = the best, among the moves that attain that, of  cost + E[slope(r)·k + base(r)].

In a closed class the slope is the mean cost per step over the mean fall per step. These are the slopes of the
tails in Theorems W4 and W5 of proofs/time.md.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from ..algebra.linear import Diverges
from ..finite.components import bottom_components, components
from ..model.arena import ONE, ZERO, Arena, Outcomes, Rational, drift, fraction, mean
from ..model.clock import tick
from ..model.numbers import magnitude
from .totals import Imprecise, RoundedTotals, Totals

ROUNDED_SIZE = 32
ROUNDED_BITS = 256
"""With fewer states, and drifts of fewer bits, the exact slopes are short and may give the exact time."""

SPARE_DIGITS = 30
"""Rounded slopes have so many digits more than are asked for. Half are for telling ties from gains."""


class Slopes(NamedTuple):
    """Far from 0 the time is slope·counter + base, up to a constant. `strategy` has the best moves."""

    slope: dict[int, Rational]
    base: dict[int, Rational]
    strategy: dict[int, int]


def time_slopes(arena: Arena, falling: Mapping[int, int], digits: int | None = None) -> Slopes:
    """`falling` has a move for each state from which Min makes the counter fall surely; hers achieve that.

    Where exact ones are long, the slope of each closed class is only right to so many `digits`, if given. The
    slopes still solve their own equation exactly, which is all that the tails' proof asks of them.
    """
    bits = (drift(arena.moves[q][m]).q.bit_length() for q, m in falling.items())
    if digits and (len(falling) >= ROUNDED_SIZE or max(bits, default=0) >= ROUNDED_BITS):
        with suppress(Imprecise):
            return _improved(_SlopeImprovement(arena, falling, digits + SPARE_DIGITS))
    return _improved(_SlopeImprovement(arena, falling, None))


def _improved(improvement: "_SlopeImprovement") -> Slopes:
    """Strategy improvement on the pairs (slope, base). Min replies to each of Max's strategies."""
    seen: set[tuple[int, ...]] = set()
    while tuple(improvement.strategy.values()) not in seen:  # A tie may lead in a circle.
        seen.add(tuple(improvement.strategy.values()))
        improvement.best_reply()
        improvement.improve("max")
    improvement.best_reply()
    return Slopes(improvement.slope, improvement.base, improvement.strategy)


class _SlopeImprovement:
    def __init__(self, arena: Arena, falling: Mapping[int, int], digits: int | None) -> None:
        self.digits = digits
        self.least_gain = ZERO
        """A base must be better by more than rounding could make it."""
        self.arena = arena
        self.falling = falling
        self.strategy = dict(falling)
        self.slope: dict[int, Rational] = {}
        self.base = dict.fromkeys(falling, ZERO)
        self.evaluated: dict[int, int] = {}
        """The strategy that `slope` and `base` belong to."""

    def best_reply(self) -> None:
        try:
            self._evaluate()
        except Diverges:  # Against his new moves, her last reply does not fall.
            self.strategy |= {q: m for q, m in self.falling.items() if self.arena.owners[q] == "min"}
            self._evaluate()
        while self.improve("min"):
            self._evaluate()

    def improve(self, side: str) -> bool:
        """A better slope comes before any better base."""
        sign = 1 if side == "max" else -1
        better_slope = {}
        better_base = {}
        for q, present in self.strategy.items():
            if self.arena.owners[q] != side:
                continue
            worths = {
                m: (sign * mean(move, self.slope), sign * self._base_after(q, m))
                for m, move in enumerate(self.arena.moves[q])
                if all(r in self.falling for _, _, r in move)
            }
            best = max(worths, key=worths.__getitem__)
            if worths[best][0] > worths[present][0]:
                better_slope[q] = best
            elif worths[best][1] > worths[present][1] + self.least_gain:
                better_base[q] = best
        switches = better_slope or better_base
        self.strategy |= switches
        return bool(switches)

    def _base_after(self, q: int, m: int) -> Rational:
        move = self.arena.moves[q][m]
        return sum([p * (self.slope[r] * k + self.base[r]) for p, k, r in move], self.arena.costs[q][m])

    def _evaluate(self) -> None:
        """Each closed class is cut open at one reference state, whose base stays as it was."""
        if self.evaluated == self.strategy:
            return
        tick()
        chain = {q: self.arena.moves[q][m] for q, m in self.strategy.items()}
        classes = bottom_components({q: [r for _, _, r in move] for q, move in chain.items()})
        references = {part[0] for part in classes}
        # A thin drift costs a slope some digits of the totals. If it costs many, exact ones take over.
        totals = (
            RoundedTotals(chain, references, 2 * self.digits) if self.digits else Totals(chain, references)
        )

        costs = [self.arena.costs[q][m] for q, m in self.strategy.items()]
        cost = totals.of(costs)
        change = totals.of(map(drift, chain.values()))
        if self.digits and any(abs(change[q]) * 10 ** (self.digits // 3) < 1 for q in references):
            raise Imprecise
        if any(change[q] >= 0 for q in references):
            raise Diverges
        slope = _spread(chain, {q: self._rounded(-cost[q] / change[q]) for q in references})

        steps = []
        for own, move in zip(costs, chain.values(), strict=True):
            kept = sum([p * self.base[r] for p, _, r in move if r in references], own)
            steps.append(sum([p * k * slope[r] for p, k, r in move], kept))
        self.base = totals.of(steps)
        self.slope = slope
        self.evaluated = dict(self.strategy)
        if self.digits:
            scale = max(*map(abs, self.base.values()), *costs)
            self.least_gain = scale / 10 ** (self.digits - SPARE_DIGITS // 2)

    def _rounded(self, slope: Rational) -> Rational:
        """To the digits asked, both in all and after the point."""
        if not self.digits or not slope:
            return slope
        size = magnitude(fraction(slope))
        if size > self.digits // 3:
            raise Imprecise
        unit = (10 * ONE) ** (min(size, 0) - self.digits)
        return round(slope / unit) * unit


def _spread(chain: Mapping[int, Outcomes], at_references: Mapping[int, Rational]) -> dict[int, Rational]:
    """The mean, over the references that a run may come to. Only where those differ is there a solve."""
    slope = dict(at_references)
    graph = {q: [r for _, _, r in move] for q, move in chain.items()}
    for part in components(graph):
        known = {slope[r] for q in part for r in (q, *graph[q]) if r in slope}
        if len(known) == 1:
            slope |= dict.fromkeys(part, known.pop())
        else:
            steps = [sum([p * slope[r] for p, _, r in chain[q] if r in slope], ZERO) for q in part]
            slope |= Totals({q: chain[q] for q in part}).of(steps)
    return {q: slope[q] for q in chain}
