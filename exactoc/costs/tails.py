"""The exact polynomial tail of a pair of strategies, far from counter 0.

    P(q, j) = c(q, N + j) - τ·g + β·E P(r, j + k)

Comparing the powers of j gives a Poisson equation of the finite chain for each. In a recurrent class, which
has no discount, P has one degree more than c: that the next equation can be solved fixes a constant in each
power. A class that does not fall has no such tail. It is given a stand-in, which makes every strategy
comparable.

The gain g is a polynomial too, with g = E g. A class that *idles*, by keeping the counter within bounds,
earns what its level costs. A *fair walk* keeps the mean of the counter even after most runs have left it, so
a linear cost gives its slope to the gain, and any faster one makes the gain infinite.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from math import gcd, lcm

import numpy as np
from flint import fmpq_poly

from ..algebra.floats import Array
from ..check import Objective
from ..finite.equations import objects
from ..model.arena import ONE, ZERO, Rational, drift
from .chains import Chain
from .frames import Action, Frame, Moves
from .games import Row, assembled
from .witnesses import NOTHING, shifted

Polynomials = dict[int, fmpq_poly]
Averages = Mapping[int, Rational]


def tail_row(frame: Frame, node: int, move: int) -> Row:
    """A move of the finite game on states and phases."""
    action = frame.actions(node)[move]
    outcomes = [(p, successor(frame, node, k, r)) for p, k, r in action.outcomes]
    return Row(ZERO, ONE, outcomes, action.discounted, move)


def successor(frame: Frame, node: int, change: int, state: int) -> int:
    """Where an outcome leads from a tail node, at a counter so high that it stays in the tail."""
    phase = (frame.configuration(node)[1] + change) % frame.period
    return frame.node(state, frame.height + phase)


def one_step(frame: Frame, node: int, action: Action, polynomials: Mapping[int, fmpq_poly]) -> fmpq_poly:
    """c + β·E P, as a polynomial in j."""
    return shifted(action.cost, frame.height) + after(frame, node, action, polynomials)


def after(frame: Frame, node: int, action: Action, polynomials: Mapping[int, fmpq_poly]) -> fmpq_poly:
    """β·E P."""
    total = NOTHING
    for p, k, r in action.outcomes:
        total = total + shifted(polynomials.get(successor(frame, node, k, r), NOTHING), k) * p
    return total


@dataclass(frozen=True)
class TailClass:
    """A recurrent class, and what it takes to come down by one counter, apart from the costs that grow."""

    node: int  # One of its `members`.
    members: list[int]
    cost: Rational
    time: Rational = ZERO
    steps: Rational = ZERO  # 0 if the class does not fall.
    boundless: int = 0  # The sign of its average or its time, if that is infinite.
    escape: Rational | None = None  # The gain's constant, if a run may stay above the table for good.


class TailChain:
    """The chain on states and phases under one move for each. `huge` stands for an infinite cost or time.

    At the nodes of `mixed` a rising class is taken to have that average, which it gets below a barrier.
    """

    def __init__(self, frame: Frame, moves: Moves, huge: int, mixed: Averages | None = None) -> None:
        self.mixed = mixed or {}
        self.frame = frame
        self.huge = huge
        self.actions = [frame.actions(node)[moves[node]] for node in frame.tail]
        self.durations = objects([action.duration for action in self.actions])
        rows = assembled({node: [tail_row(frame, node, moves[node])] for node in frame.tail})
        self.chain = Chain(rows, np.arange(len(frame.tail)))
        self.ones = self.chain.filled(1)
        self.lengths = self.chain.cycles(self.ones)

        self.drifts = self._means(objects([drift(action.outcomes) for action in self.actions]))
        self.times = self._means(self.durations)
        self.signs = [0] * len(self.drifts)  # Of the costs that grow, where the counter does not stay low.
        self.gains: Polynomials = dict.fromkeys(frame.tail, NOTHING)  # Each class adds a constant.
        self.growing: Polynomials = dict.fromkeys(frame.tail, NOTHING)  # What the costs that grow ask for.
        for power in range(max(action.cost.degree() for action in self.actions), 0, -1):
            self._match(power)
        self._level_gains(0)
        costs = self._means(self._residuals(self.growing, 0))
        self.classes = list(map(self._class, range(len(costs)), costs))

    def _match(self, power: int) -> None:
        """Each class pays for this power of its cost with its fall, or else with its gain."""
        self._level_gains(power)
        leading = [ZERO] * len(self.drifts)
        earned = [ZERO] * len(self.drifts)
        for n, rate in enumerate(self._means(self._residuals(self.growing, power))):
            has_gain = self.frame.game.objective is Objective.AVERAGE and self.drifts[n] == 0
            if self.drifts[n] < 0:
                leading[n] = rate / -self.drifts[n] / (power + 1)
            elif has_gain and not self._period(n):
                earned[n] = rate / self.times[n]
            else:
                if has_gain and power == 1:
                    earned[n] = ZERO + self.signs[n] * self.huge or rate / self.times[n]
                self.signs[n] = self.signs[n] or (rate > 0) - (rate < 0)
        if any(earned):
            self.gains = self._plus(self.gains, self.chain.spread(objects(earned)), power)
        self.growing = self._plus(self.growing, self.chain.spread(objects(leading)), power + 1)
        self.growing = self._completed(self.growing, power)

    def _level_gains(self, power: int) -> None:
        """Make g = E g hold in this power."""
        if any(self.gains.values()):
            steps = zip(self.frame.tail, self.actions, strict=True)
            changes = [(after(self.frame, u, a, self.gains) - self.gains[u])[power] for u, a in steps]
            self.gains = self._plus(self.gains, self.chain.evaluate(objects(changes), self.ones)[1], power)

    def _means(self, values: Array) -> Array:
        """For each class, the long-run mean per step."""
        return np.asarray(self.chain.cycles(values) / self.lengths)

    def _residuals(self, known: Polynomials, power: int) -> Array:
        """The coefficient of this power of j in c - τ·g + β·E P - P."""
        residuals = [
            one_step(self.frame, u, action, known) - known[u] - action.duration * self.gains[u]
            for u, action in zip(self.frame.tail, self.actions, strict=True)
        ]
        return objects([residual[power] for residual in residuals])

    def _plus(self, known: Polynomials, coefficients: Array, power: int) -> Polynomials:
        pairs = zip(self.frame.tail, coefficients, strict=True)
        return {node: known[node] + fmpq_poly([0] * power + [coefficient]) for node, coefficient in pairs}

    def _completed(self, known: Polynomials, power: int) -> Polynomials:
        """With the solution of this power's Poisson equation."""
        _, bias = self.chain.evaluate(self._residuals(known, power), self.ones if power else self._clock)
        return self._plus(known, bias, power)

    @property
    def _clock(self) -> Array:
        """A gain is per unit of time. Under a discount there is none, and a class may take no time."""
        if self.frame.game.objective is Objective.AVERAGE and self.times.all():
            return self.durations
        return self.ones

    def _class(self, n: int, cost: Rational) -> TailClass:
        """From the class's means per step."""
        change = self.drifts[n]
        time = self.times[n]
        sign = self.signs[n]
        tail = self.frame.tail
        made = partial(TailClass, tail[self.chain.references[n]], [tail[u] for u in self.chain.classes[n]])
        huge = ZERO + self.huge
        if self.frame.game.objective is not Objective.AVERAGE:
            if change < 0:
                return made(cost / -change, steps=-1 / change)
            # A fair walk comes down in the end, so at no cost it is as good as a fall.
            if change or cost or sign or not self._period(n):
                return made(huge, boundless=1, escape=ONE)
            return made(ZERO)
        if change < 0:
            return made(cost / -change, time / -change, -1 / change)
        average = sign * huge if sign else cost / time
        if change > 0:
            average = self.mixed.get(tail[self.chain.references[n]], average)
            return made((average * time - cost) / change, boundless=sign, escape=average)
        if not sign and self.gains[tail[self.chain.references[n]]]:
            return made(ZERO, escape=average)
        return made(average * huge, huge, boundless=sign)  # As if it fell very slowly.

    def _period(self, n: int) -> int:
        """The greatest common divisor of the changes round the cycles of a class."""
        first = int(self.chain.references[n])
        offsets = {first: 0}
        waiting = [first]
        divisor = 0
        while waiting:
            u = waiting.pop()
            for _, k, r in self.actions[u].outcomes:
                v = successor(self.frame, self.frame.tail[u], k, r) - self.frame.tail.start
                if v not in offsets:
                    offsets[v] = offsets[u] + k
                    waiting.append(v)
                divisor = gcd(divisor, offsets[u] + k - offsets[v])
        return divisor

    @property
    def period(self) -> int:
        """A period with which the bias comes to repeat itself."""
        return lcm(self.frame.period, *(self._period(n) or 1 for n in range(len(self.classes))))

    def spread(self, value: Callable[[TailClass], Rational]) -> dict[int, Rational]:
        """For each node, the mean value of the class in which the chain ends up."""
        means = self.chain.spread(objects([value(part) for part in self.classes]))
        return dict(zip(self.frame.tail, means.tolist(), strict=True))

    def with_slopes(self, slope: Callable[[TailClass], Rational]) -> Polynomials:
        """The tail in which each class pays so much more for each counter. Each class may add a constant."""
        slopes = self.chain.spread(objects([slope(part) for part in self.classes]))
        return self._completed(self._plus(self.growing, slopes, 1), 0)
