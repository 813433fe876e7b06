"""Bounds on a stable chain's expected visits, for one margin.

In a recurrent class the visits between two returns to a **home** solve x = x P everywhere else, and the
stationary distribution is proportional to them (proofs/stationary.md, Theorem V5). With every probability
multiplied by 1 - margin or by 1 + margin, the solutions lie strictly below and above.
"""

from collections.abc import Callable, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from fractions import Fraction
from functools import partial
from operator import truediv
from typing import Any, NamedTuple

from ...algebra.linear import Elimination
from ...check import InputError
from ...model.arena import ONE, ZERO, rational
from ...model.errors import quoted
from ..arithmetic import BALLS, FLOATS, RATIONALS
from ..recurrence import CHECKER_DIGITS, GUARD_DIGITS, RecurrenceSolver, decimals, inflows
from .balance import balance_in_floats, most_visited, solve_balance
from .censored import Blocking, Censored, Returns
from .exploring import Configuration, Walk

FLOAT_DIGITS = 14
FLOAT_PRECISION = 19
"""The least margin that floats can keep, and the checker's digits for it: as many as fit a machine word."""

FLOOR = Decimal("1e-15000")
"""Added to each upper equation and taken from each lower one, so that no number is too small to write."""

EXACT_BITS = 3500
EXACT_PHASES = 24
"""Exact visits are tried if they will have no more bits than this, and R no more rows."""

SHORT = 10_000
"""A denominator up to this is no accident, among numbers of 15 digits."""

Table = dict[Configuration, Any]

Tail = tuple[list[list[Any]], Returns]
"""The matrices of the recurrence, and what falls back from the tail."""

Solve = Callable[[list[dict[int, Any]], int], list[Any]]
"""From the inflows and the number of the source to the visits."""


class Side(NamedTuple):
    """Each matrix has its entries row after row."""

    matrices: list[list[Any]]
    cycles: list[Table]
    approach: Table | None


class Visits(NamedTuple):
    digits: int
    precision: int
    tail: Blocking
    homes: list[Configuration]
    lower: Side
    upper: Side
    exact: Side | None


class VisitSolver:
    def __init__(self, walk: Walk, tail: Blocking, start: Configuration) -> None:
        self.walk = walk
        self.tail = tail
        self.start = start
        self.recurrence = RecurrenceSolver(tail.chain) if tail.phases else None
        self.censored: Censored | None = None
        self.homes: list[int] = []

    def round(self, digits: int) -> Visits:
        with localcontext(prec=digits + 2 * GUARD_DIGITS, Emin=MIN_EMIN, Emax=MAX_EMAX):
            tails = [self._tail(digits, sign) for sign in (-1, 1)]
            solvers = [_with_margin(digits, sign) for sign in (-1, 1)]
            censored, lower, upper = self._sides(tails, lambda top, bottom: Decimal(top) / bottom, solvers)
        homes = [censored.places[n] for n in self.homes]
        exact = self._exact(censored, lower, upper)
        return Visits(digits, digits + CHECKER_DIGITS, self.tail, homes, lower, upper, exact)

    def round_in_floats(self) -> Visits:
        """A third of the work, where there are many phases and the drift is clear."""
        margins = [sign * 10.0**-FLOAT_DIGITS for sign in (-1, 1)]
        tails = [self._tail_in_floats(margin) for margin in margins]
        solvers = [partial(balance_in_floats, margin=margin) for margin in margins]
        censored, lower, upper = self._sides(tails, truediv, solvers)
        homes = [censored.places[n] for n in self.homes]
        return Visits(FLOAT_DIGITS, FLOAT_PRECISION, self.tail, homes, lower, upper, None)

    def _sides(
        self, tails: Sequence[Tail], ratio: Callable[[int, int], Any], solvers: Sequence[Solve]
    ) -> tuple[Censored, Side, Side]:
        censored = self.censored = self.censored or Censored(self.walk, self.tail, self.start, tails[0][1])
        steps = censored.steps(ratio)
        sides = []
        for (matrices, returns), solve in zip(tails, solvers, strict=True):
            flows = censored.with_returns(steps, returns)
            self.homes = self.homes or [self._home(censored, flows, part) for part in censored.classes]
            sides.append(self._side(censored, matrices, flows, solve))
        return censored, sides[0], sides[1]

    def _tail_in_floats(self, margin: float) -> Tail:
        assert self.recurrence
        matrices = self.recurrence.solve_in_floats(margin)
        falling = inflows(FLOATS, self.recurrence.rough_blocks, matrices, lowest=-1)
        returns = {fall: [a.ravel().tolist() for a in own] for fall, own in falling}
        return [a.ravel().tolist() for a in matrices], returns

    def _tail(self, digits: int, sign: int) -> Tail:
        if not self.recurrence:
            return [], {}
        matrices = self.recurrence.solve(digits, sign)
        with self.recurrence.precision(digits):
            falling = inflows(BALLS, self.recurrence.blocks(), matrices, lowest=-1)
            returns = {fall: list(map(decimals, own)) for fall, own in falling}
        return list(map(decimals, matrices)), returns

    def _home(self, censored: Censored, flows: Sequence[dict[int, Any]], part: list[int]) -> int:
        moves = (self.walk.move(*censored.places[n]) for n in part)
        if not any(move and move.duration for move in moves) and not self._tail_takes_time(censored, part):
            q, counter = censored.places[part[0]]
            raise InputError(
                f"stationary: from state {quoted(self.walk.model.states[q])} with counter {counter} every "
                "move has duration 0, so time stands still"
            )
        return part[most_visited(_within(flows, part))] if part[1:] else part[0]

    def _tail_takes_time(self, censored: Censored, part: list[int]) -> bool:
        rises = any(
            there[1] >= self.tail.height for n in part for there in self.walk.successors(*censored.places[n])
        )
        moves = (self.walk.move(*self.tail.configuration(0, n)) for n in range(len(self.tail.phases)))
        return rises and any(move and move.duration for move in moves)

    def _side(
        self,
        censored: Censored,
        matrices: list[list[Any]],
        flows: Sequence[dict[int, Any]],
        solve: Solve,
    ) -> Side:
        def visits(members: list[int], source: int, ends: set[int]) -> Table:
            rows = _within(flows, members)
            x = solve(
                [{} if n in ends else row for n, row in zip(members, rows, strict=True)],
                members.index(source),
            )
            return {censored.places[n]: own for n, own in zip(members, x, strict=True) if own > 0}

        cycles = [visits(part, home, {home}) for part, home in zip(censored.classes, self.homes, strict=True)]
        if 0 in censored.classes[0]:  # The start is recurrent.
            return Side(matrices, cycles, None)
        return Side(matrices, cycles, visits(sorted(set(range(len(flows))) - set(self.homes)), 0, set()))

    def _exact(self, censored: Censored, lower: Side, upper: Side) -> Side | None:
        """R is often rational, as for a single phase. Then it is the one short fraction within its bounds."""
        size = len(self.tail.phases)
        if -min(self.tail.chain.changes) > EXACT_BITS or size * self.tail.depth > EXACT_PHASES:
            return None  # A fall raises R to its power.
        # Hadamard's bound on the length of a solution. Beyond it the numbers must show that they are short.
        bits = sum(sum(w for w, _, _ in self.walk.step(*place)).bit_length() for place in censored.places)
        if bits - min(self.tail.chain.changes) > EXACT_BITS and not _look_short(lower, upper):
            return None
        matrices = [
            [_short_fraction(low, high) for low, high in zip(*pair, strict=True)]
            for pair in zip(lower.matrices, upper.matrices, strict=True)
        ]
        returns: Returns = {}
        if size:
            blocks = self.tail.chain.blocks(RATIONALS)
            rates = [RATIONALS.matrix(size, entries) for entries in matrices]
            *falling, (_, level) = inflows(RATIONALS, blocks, rates)
            if any(
                r != flow + blocks.get(k, 0 * r)
                for k, (r, flow) in enumerate(zip(rates, level, strict=True), 1)
            ):
                return None
            returns = {fall: [a.entries() for a in own] for fall, own in falling}
        flows = censored.with_returns(censored.steps(RATIONALS.ratio), returns)
        side = self._side(censored, matrices, flows, _exactly)
        numbers = (x for table in (*side.cycles, side.approach or {}) for x in table.values())
        return side if all(x.height_bits() <= EXACT_BITS for x in numbers) else None


def _within(flows: Sequence[dict[int, Any]], members: list[int]) -> list[dict[int, Any]]:
    """The inflows among the members, which are numbered by their places in the list."""
    if members == list(range(len(flows))):
        return list(flows)
    place = {n: k for k, n in enumerate(members)}
    return [{place[u]: p for u, p in flows[n].items() if u in place} for n in members]


def _with_margin(digits: int, sign: int) -> Solve:
    def solve(rows: list[dict[int, Any]], source: int) -> list[Decimal]:
        sources = [sign * FLOOR] * len(rows)
        sources[source] = Decimal(1)
        return solve_balance(rows, sources, 1 + sign * Decimal(10) ** -digits, digits + 1)

    return solve


def _exactly(rows: list[dict[int, Any]], source: int) -> list[Any]:
    return Elimination(rows).solve([ONE if n == source else ZERO for n in range(len(rows))])


def _look_short(lower: Side, upper: Side) -> bool:
    """Whether the bounds on each number hold a fraction that is too short to lie there by chance.

    So it is at load 1, where a tail may well be equal to a quantile's level.
    """
    lows = [*lower.cycles, lower.approach or {}]
    for low, high in zip(lows, [*upper.cycles, upper.approach or {}], strict=True):
        for place, most in high.items():
            if not 1 / SHORT < most < SHORT**2:
                return False
            if not low.get(place, 0) <= Fraction(most).limit_denominator(SHORT) <= most:
                return False
    return True


def _short_fraction(low: Decimal, high: Decimal) -> Any:
    """Two fractions whose denominators are below the root of 1 / width cannot both lie within the bounds."""
    if not high:
        return ZERO
    most = int((1 / (high - low)).sqrt()) + 1
    return rational(((Fraction(low) + Fraction(high)) / 2).limit_denominator(most))
