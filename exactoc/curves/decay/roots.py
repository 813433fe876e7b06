"""The rate ρ < 1 at which the tilted matrix of one strongly connected class has Perron root 1.

The unknown is the *decay gap* u = 1/ρ − 1, which keeps its digits when ρ is close to 1. Tilt each outcome's
probability by ρ^k = (1 + u)^−k, and let R(u) be the tilted weight of all first returns to one reference
state. The Perron root is 1 exactly where R(u) = 1. R is convex in log(1 + u) and R(0) ≤ 1, so

    g(u) = (R(u) − 1) / u

changes its sign once. That quotient stays well scaled however thin the drift is, and secant steps find its
zero. The weights of the first passages to the reference state are then the Perron vector.
"""

from collections.abc import Mapping, Sequence
from decimal import Decimal, Overflow
from functools import cache
from typing import NamedTuple

from ...algebra import linear
from ...algebra.linear import Diverges
from ...finite.decimals import least_solution
from ...finite.refinement import ROUGH_DIGITS, ZERO, working
from ...model.arena import Rational
from ...model.clock import tick
from .estimates import Chance, estimate_root

Chain = Mapping[int, Sequence[tuple[Chance, int, int]]]

ESTIMATE_SIZE = 8
"""From so many states on, an estimate in floats costs less than the solves that it spares."""

ELIMINATION_SIZE = 60
"""Up to so many states, elimination in decimals is quicker than corrections in floats."""

FALL_BACK_SIZE = 240
"""Beyond so many states elimination is so slow that a failure of floats is taken for divergence."""

MOST_STEPS = 400
LEAST_GAP = Decimal("1e-3000")
"""A search that takes more steps, or passes this gap or its inverse, has no root to find."""

FIRST_STEP = Decimal("0.1")
"""The second point of the first secant lies this share away from the first."""

WILD_STEP = 1000
STEEP = 10**6
"""A secant is not trusted beyond the factor `WILD_STEP`: upwards never, and downwards where g is steep."""

LONGEST_LEAP = 4**40
"""The greatest factor by which one step looks for a missing end of the bracket."""

INFINITY = Decimal("inf")


class Root(NamedTuple):
    """The decay gap, from just below, and the Perron vector there."""

    gap: Decimal
    vector: dict[int, Decimal]


def chance(p: Rational) -> Chance:
    """The numerator and the denominator, which the callers unpack as `top` and `bottom`."""
    return Decimal(int(p.numerator)), Decimal(int(p.denominator))


def digits_at(gap: Decimal, digits: int) -> int:
    """R(u) differs from 1 by about the square of a small gap, which takes that many digits more."""
    return digits + 2 * max(0, -gap.adjusted())


def tilted_solution(
    chain: Chain, gap: Decimal, known: Mapping[int, Decimal], digits: int, floats: bool
) -> dict[int, Decimal]:
    """Solve w(q) = E[(1 + gap)^−k·w(r)] on the chain's states.

    An outcome into a `known` state reads that number, even if the state is in the chain. Any other outcome
    that leaves the chain reads 0.
    """
    tilt = cache(lambda k: (1 + gap) ** -k)
    node = {q: u for u, q in enumerate(chain) if q not in known}
    rows = [linear.Row() for _ in chain]
    constants = [ZERO] * len(chain)
    try:
        for u, (row, move) in enumerate(zip(rows, chain.values(), strict=True)):
            for (top, bottom), k, r in move:
                if r in node:
                    row[node[r]] = row.get(node[r], ZERO) + top * tilt(k) / bottom
                elif r in known:
                    constants[u] += top * tilt(k) / bottom * known[r]
        if not floats or len(chain) <= ELIMINATION_SIZE:
            return dict(zip(chain, linear.solve(rows, constants), strict=True))
    except Overflow:
        raise Diverges from None
    by_node = {u: [(constants[u], list(row.items()))] for u, row in enumerate(rows)}
    x = least_solution(by_node, digits, floats=True, fall_back=len(chain) <= FALL_BACK_SIZE)
    return dict(zip(chain, x.values(), strict=True))


def find_root(chain: Chain, guess: Decimal, width: Decimal, digits: int, floats: bool) -> Root:
    """Secant steps inside a bracket, until its relative width is at most `width`."""
    reference = _reference_state(chain)
    bracket = _Bracket(width)
    gap = guess
    if floats and len(chain) >= ESTIMATE_SIZE:
        estimate = estimate_root(chain, reference, float(guess))
        if estimate:
            gap = Decimal(estimate.root)
            bracket.points.append((Decimal(estimate.nearby), Decimal(estimate.quotient)))

    vector: dict[int, Decimal] = {}
    for _ in range(MOST_STEPS):
        tick()
        precision = digits_at(gap, digits)
        with working(precision):
            try:
                weights = tilted_solution(chain, gap, {reference: Decimal(1)}, precision, floats)
            except Diverges:
                weights = {reference: INFINITY}
            bracket.record(gap, weights[reference])
            if bracket.low == gap:
                vector = weights | {reference: Decimal(1)}
            if bracket.is_tight():
                return Root(bracket.low, vector)
            gap = bracket.next_after(gap)
        if not LEAST_GAP < gap < 1 / LEAST_GAP:
            break
    raise Diverges


def _reference_state(chain: Chain) -> int:
    """The state with the greatest inflow. Returns to it are short, which keeps R finite past its root."""
    inflow: dict[int, Decimal] = dict.fromkeys(chain, ZERO)
    with working(ROUGH_DIGITS):
        for move in chain.values():
            for (top, bottom), _, r in move:
                if r in inflow:
                    inflow[r] += top / bottom
    return max(inflow, key=inflow.__getitem__)


class _Bracket:
    """R(low) ≤ 1 < R(high). `points` has the pairs (u, g(u)) so far, and `steps` their relative distances."""

    def __init__(self, width: Decimal) -> None:
        self.width = width
        self.low = ZERO
        self.high = INFINITY
        self.points: list[tuple[Decimal, Decimal]] = []
        self.steps = [INFINITY, INFINITY]

    def record(self, gap: Decimal, return_weight: Decimal) -> None:
        if return_weight.is_finite():
            self.points.append((gap, (return_weight - 1) / gap))
        if return_weight <= 1:
            self.low = gap
        else:
            self.high = gap

    def is_tight(self) -> bool:
        return bool(self.high - self.low <= self.width * self.low)

    def next_after(self, last: Decimal) -> Decimal:
        """As in Brent's method, a secant step must be at most half as long as the last step but one."""
        gap = self._secant(last)
        if gap is None or _distance(gap, last) > max(self.steps[-2] / 2, self.width):
            gap = self._middle()
        close = self.high < 2 * self.low  # Until then, steps may be of any length.
        self.steps.append(_distance(gap, last) if close else INFINITY)
        return gap

    def _secant(self, last: Decimal) -> Decimal | None:
        """The secant's root, if it lies in the bracket."""
        if not self.points or self.points[-1][0] != last:
            return None
        inwards = -1 if last == self.high else 1
        quotient = self.points[-1][1]
        if len(self.points) == 1:
            root = last * (1 + inwards * FIRST_STEP)
        else:
            before, quotient_before = self.points[-2]
            if quotient == quotient_before:
                return None
            root = last - quotient * (last - before) / (quotient - quotient_before)
            if abs(root - last) < self.width * last / 2:  # Step past the root, to close the bracket.
                root = last * (1 + inwards * self.width / 2)
        if root > WILD_STEP * last or (WILD_STEP * root < last and quotient > STEEP):
            return None
        return root if self.low < root < self.high else None

    def _middle(self) -> Decimal:
        """Bisect the exponent. An open end is sought in ever longer leaps."""
        leap: int = min(4 ** (len(self.steps) - 1), LONGEST_LEAP)
        if not self.low:
            return self.high / leap
        if self.high.is_infinite():
            return Decimal(self.low * leap)
        return Decimal(self.low * self.high).sqrt()


def _distance(first: Decimal, second: Decimal) -> Decimal:
    return abs(first - second) / min(first, second)
