"""The inequalities of a curve, evaluated by the checker's `Curve` and `Flat`."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

from ..check.curve import FAILS, Curve
from ..check.flat import Flat
from ..check.game import Move
from ..check.lemma import INF
from ..check.numbers import Exact, scale
from ..check.steps import gain
from . import formulas as m
from .formulas import Formula, Number, formula
from .parts import Condition, state

Parts = list[tuple[int, int, int]]


@dataclass(frozen=True)
class Bound:
    """A curve from below or from above. `limit` is in its unit; at or below it a lower curve is exempt."""

    f: Curve | Flat
    lower: bool
    timed: bool
    limit: Sequence[Exact]
    letter: str

    @property
    def sign(self) -> int:
        return 1 if self.lower else -1

    @property
    def wanted(self) -> str:
        return "≥" if self.lower else "≤"

    def law(self) -> Formula:
        after, here = ("(r, i + k)", "(q, i)") if isinstance(self.f, Curve) else ("(r)", "(q)")
        return formula(f"{'cost + ' * self.timed}E[{self.letter}{after}] {self.wanted} {self.letter}{here}")

    def value(self, q: int, i: int, end: int) -> Number:
        return INF if self.timed and self.f.infinite(q, i) else Fraction(self.f.value(q, i)[end], self.f.unit)

    def label(self, q: int, i: int | None) -> Formula:
        named = state(self.f.game, q)
        return formula(self.letter + "({})", named if i is None else formula("{}, {}", named, i))

    def exempt(self, q: int, i: int) -> bool:
        f = self.f
        if self.timed:
            return f.infinite(q, i)
        return f.value(q, i)[1] <= self.limit[q] if self.lower else f.value(q, i)[0] >= f.unit

    def slacks(self, q: int, counter: int | None) -> list[tuple[Number, Move]]:
        """For each allowed move, by how much its inequality holds, in the curve's unit."""
        f, i, own, sign = self.f, counter or 0, int(self.lower), self.sign
        if (i <= 0 and f.ended(q, i)) or self.exempt(q, i):
            return []
        value, found = f.value, list[tuple[Number, Move]]()
        here = value(q, i)[own]
        for move in f.allowed(q, i):
            if self.timed and f.endless and any(f.infinite(r, i + k) for _, k, r in move.outcomes):
                found.append((INF, move))
                continue
            mean = sum([w * value(r, i + k)[1 - own] for w, k, r in move.outcomes])
            paid = scale(move.cost, f.unit) if self.timed else 0
            found.append((sign * (mean + move.total * (paid - here)) // move.total, move))
        return found

    def show(self, q: int, counter: int | None, move: Move) -> Formula:
        i, own = counter or 0, int(self.lower)
        ends = [(w, self.value(r, i + k, 1 - own)) for w, k, r in move.outcomes]
        work = m.mean(move.total, [(w, m.operand(x)) for w, x in ends])
        after: Number = INF
        if all(x != INF for _, x in ends):
            after = sum(Fraction(w, move.total) * x for w, x in ends) + move.cost * self.timed
        work = formula("{} + {}", move.cost, work) if self.timed else work
        return m.compared(work, after, self.wanted, self.value(q, i, own), self.label(q, counter))

    def steps(self, counters: Sequence[int | None], words: str, names: str = "step progress") -> Condition:
        return Condition(names, words, self.law(), self.f.game, self.slacks, self.show, counters)

    def nonnegative(self, counters: Sequence[int | None]) -> Condition:
        """It is only ever shown where it fails."""

        def show(q: int, i: int | None, _: None) -> Formula:
            return m.compared(self.label(q, i), self.value(q, i or 0, 0), "≥", 0)

        def at(q: int, i: int | None) -> list[tuple[int, None]]:
            return [(0, None)] * (self.f.value(q, i or 0)[0] < 0)

        return Condition("nonnegative", "", None, self.f.game, at, show, counters)


def coefficients(f: Curve, parts: Parts, constant: Exact) -> dict[int, Exact]:
    """What `Curve.test` adds up: the constant under -1, and a coefficient for each rate."""
    sums: dict[int, Exact] = {-1: constant}
    for factor, q, j in parts:
        for n, low, high in f.terms(q, j):
            sums[n] = sums.get(n, 0) + factor * (low if factor > 0 else high)
    return dict(sorted(sums.items()))


def running_sums(f: Curve, parts: Parts, constant: Exact, total: int, label: str) -> Formula:
    """The function that the running-sum test is given, and the sums that it finds."""
    unit, n = f.unit * total, formula("n" if f.period == 1 else f"{f.period}n")
    sums = {key: Fraction(x, unit) for key, x in coefficients(f, parts, constant).items()}
    slope = Fraction(f.period * sum(factor * f.slope_at(q, j) for factor, q, j in parts), unit)
    terms = [formula("{}·n", slope)] * bool(slope) + [m.operand(sums[-1])]
    terms += [
        formula("{}·{}", m.operand(x, 4), m.power(m.number(f.rates[k]), n)) for k, x in sums.items() if k >= 0
    ]
    running = list(accumulate(sums.values()))
    shown = formula(label + " = {}", m.joined(" + ", terms))
    if slope < 0:
        return formula("{}; slope {} < 0", shown, slope)
    sign = m.relation(min(running), "≥", 0)
    if len(running) == 1:
        return formula("{}; constant {} 0", shown, sign) if slope else formula("{} {} 0", shown, sign)
    listed = m.joined(", ", [m.number(x, 4) for x in running])
    return formula("{}; running sums {}; the least is {} 0", shown, listed, sign)


def tail_conditions(bound: Bound, f: Curve) -> list[Condition]:
    height, fall = f.height, f.game.largest_fall

    def exempt(q: int, j: int) -> bool:
        if bound.timed:
            return f.infinite(q, height + j)
        parts, constant = ([(-1, q, j)], bound.limit[q]) if bound.lower else ([(1, q, j)], -f.unit)
        return f.test(parts, constant) != FAILS

    def given(q: int, i: int, move: Move) -> tuple[Parts, Exact]:
        paid = bound.sign * move.total * scale(move.cost, f.unit) if bound.timed else 0
        return gain(q, i - height, move, bound.sign), paid

    def endless(i: int, move: Move) -> bool:
        return bool(f.endless) and any(f.infinite(r, i + k) for _, k, r in move.outcomes)

    def slacks(q: int, i: int) -> list[tuple[Number, Move]]:
        moves = [] if exempt(q, (i - height) % f.period) else f.allowed(q, i)
        return [
            (INF if endless(i, x) else sum(coefficients(f, *given(q, i, x)).values()) // x.total, x)
            for x in moves
        ]

    def show(q: int, i: int, move: Move) -> Formula:
        if endless(i, move):
            return formula("an outcome has the bound {}", INF)
        return running_sums(f, *given(q, i, move), move.total, "slack")

    def show_sign(q: int, i: int, _: None) -> Formula:
        return running_sums(f, [(1, q, i - height)], 0, 1, "U")

    def signs(q: int, i: int) -> list[tuple[int, None]]:
        return [(0, None)] * (not f.infinite(q, i) and f.test([(1, q, i - height)]) == FAILS)

    words = (
        "The slack of each move, n periods up the tail"
        if f.period > 1
        else "The slack of each move, n levels up"
    )
    first, own = range(height + fall, height + fall + f.period), range(height, height + f.period)
    steps = Condition("tail-step tail-progress", words, bound.law(), f.game, slacks, show, first, True)
    sign = Condition("tail-nonnegative", "", None, f.game, signs, show_sign, own, True)
    return [steps] if bound.lower else [steps, sign]
