"""From a solution by sites and levels to a curve by states and counters.

A state's counters are of two kinds. The *solved* ones have a site, and take its polynomials and moves. The
others take the known value, a trivial bound, or the tail continued downwards to the state's own top.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import inf, lcm
from typing import TypeVar

from flint import ctx

from ...check import MAX_PRECISION, Guard, combine, evaluate, first_negative
from ...model.arena import ONE, ZERO, Rational, fraction, rational
from ...model.errors import Unsettled
from ..curve import Curve, Turns, exactly
from .fitting import Number, Piece, Polynomial
from .improvement import TallSolution
from .intervals import Steps, between
from .problem import Problem
from .tails import DIP

T = TypeVar("T")
Columns = Mapping[int, Sequence[Piece]]
"""For each live state its pieces, with the polynomials of its own sites."""


def curve_of(solution: TallSolution, columns: Columns) -> Curve:
    return _Unfolder(solution, columns).curve()


def trivial_upper_curve(problem: Problem, height: int) -> Curve:
    """It is 1 or ∞ everywhere, and goes with a lower curve for which no better one was found."""
    most = inf if problem.timed else ONE
    states = range(len(problem.arena))
    starts = sorted(i for i in problem.borders if i >= 1)

    def moves(state: int, first: int) -> tuple[int, ...]:
        return tuple(problem.available(state, first + n)[0] for n in range(problem.period))

    of_min = [q for q in states if problem.arena.owners[q] == "min"]
    return Curve(
        side="min",
        height=height,
        period=problem.period,
        stride=problem.general.stride,
        base=[[most] * problem.period for _ in states],
        moves={q: list(moves(q, height)) for q in of_min},
        zero={q: (most, 0) for q in states if problem.available(q, 0)},
        pieces={q: [(1, height - 1, ((most,),))] for q in states},
        named={q: [(a, b, moves(q, a)) for a, b in between(starts, height - 1)] for q in of_min},
    )


class _Unfolder:
    def __init__(self, solution: TallSolution, columns: Columns) -> None:
        self.solution = solution
        self.game = solution.game
        self.blocks = solution.game.blocks
        self.problem = solution.game.blocks.problem
        self.tail = solution.game.tail
        self.side = "max" if solution.game.margin.share < 0 else "min"
        self.columns = columns

    def curve(self) -> Curve:
        problem = self.problem
        tail = self.tail
        states = range(len(problem.arena))
        phases = range(tail.period)
        named = {q: list(self._moves(q)) for q in states if problem.arena.owners[q] == self.side}
        weights = {q: [self._weight(q, p) for p in phases] for q in sorted({q for q, _ in tail.dying})}
        return Curve(
            side=self.side,
            height=tail.top,
            period=tail.period,
            stride=problem.general.stride,
            base=[[self._base(q, tail.top + p) for p in phases] for q in states],
            precision=self._precision(),
            terms=[(tail.rate, weights)] if weights else [],
            slopes={q: [tail.slopes[q, p] for p in phases] for q, _ in tail.slopes},
            moves={q: [self._move(q, tail.top + p) for p in phases] for q in named},
            zero={q: self._at_zero(q) for q in states if problem.available(q, 0)},
            pieces={q: merged(self._pieces(q)) for q in states},
            named=named,
        )

    def _precision(self) -> int:
        """On an idle loop a condition holds with equality, so the powers of the rate must be exact."""
        problem = self.problem
        bits = max(Curve.precision, ctx.prec if self.tail.dying else 0)
        if any(stage.idle for stage in self.game.stages.entries):
            exponent = problem.arena.largest_fall + self.tail.period + max(0, *problem.changes)
            bits = max(bits, exponent * self.tail.rate.denominator.bit_length())
        return min(bits, MAX_PRECISION)

    # The numbers.

    def _solved(self, state: int, counter: int) -> Rational:
        """The fitted curve or its continuation, in a live state whose value is not known there."""
        problem = self.problem
        start = problem.top_of(state, self.tail.top)
        if counter >= start:
            factor, addend, below = self.tail.continuation(state, counter, start)
            excess = self._solved(state, below) - problem.base[state]
            return problem.base[state] + factor * excess + addend
        site, level = self.blocks.place(state, counter)
        piece = next(piece for piece in self.columns[state] if piece.last >= level)
        return rational(
            evaluate(list(map(exactly, piece.polynomials[site % self.blocks.width])), level - piece.first)
        )

    def _unsolved(self, state: int, counter: int) -> Number:
        """The known number, or else a trivial bound."""
        problem = self.problem
        known = problem.is_known(state, counter)
        if problem.timed:
            return inf if known or self.side == "min" else -DIP * self.game.margin.floor
        return problem.base[state] if known or self.side == "max" else ONE

    def _base(self, state: int, counter: int) -> Number:
        if state not in self.problem.unknown_far_out:
            return self._unsolved(state, counter)
        if self.solution.is_infinite(state, counter):
            return inf
        phase = counter - self.tail.top
        if (state, phase) in self.tail.dying:
            return self.problem.base[state] + self.tail.constants.get((state, phase), ZERO)
        return self._solved(state, counter) - self.tail.slopes.get((state, phase), ZERO) * phase

    def _weight(self, state: int, phase: int) -> Rational:
        if (state, phase) not in self.tail.dying:
            return ZERO
        limit = self.problem.base[state] + self.tail.constants.get((state, phase), ZERO)
        return (self._solved(state, self.tail.top + phase) - limit) / self.tail.rate**phase

    def _pieces(self, state: int) -> Iterator[Turns[Polynomial]]:
        for first, last, own in self.columns.get(state, ()):
            yield from self._clipped(state, first, last, own)
        for first, last in self._without_sites(state):
            if state in self.problem.unknown_far_out:
                yield first, last, tuple((self._solved(state, i),) for i in range(first, last + 1))
            else:
                yield first, last, ((self._unsolved(state, first),),)

    def _at_zero(self, state: int) -> tuple[Number, int]:
        first_zero_move = len(self.problem.arena.moves[state])
        if state not in self.blocks.first_site:
            return self._unsolved(state, 0), self.problem.known_move(state, 0) - first_zero_move
        return self._solved(state, 0), self.solution.move(*self.blocks.place(state, 0)) - first_zero_move

    # From levels to counters.

    def _solved_below(self, state: int) -> int:
        """The least positive counter at which the state has no site that matters."""
        problem = self.problem
        if state not in self.blocks.first_site:
            return 1
        return problem.known[state].first if state in problem.known else problem.top_of(state, self.tail.top)

    def _clipped(self, state: int, first: int, last: int, entries: Sequence[T]) -> Iterator[Turns[T]]:
        """From the levels first..last to the counters that are solved. The entries are those of a level."""
        sites = self.blocks.sites(state)
        start = self.blocks.counter(sites[0], first)
        low = max(start, 1)
        high = min(self.blocks.counter(sites[-1], last), self._solved_below(state) - 1)
        if low <= high:
            turned = (*entries[low - start :], *entries[: low - start])
            yield low, high, turned[: high - low + 1]

    def _without_sites(self, state: int) -> Iterator[tuple[int, int]]:
        """The intervals of the other counters below the top. In each, only guards' steps change anything."""
        first = self._solved_below(state)
        starts = sorted({first, *(i for i in self.problem.borders if i > first)})
        return between(starts, self.tail.top - 1) if first < self.tail.top else iter(())

    # The moves.

    def _moves(self, state: int) -> Iterator[Turns[int]]:
        if state in self.blocks.first_site:
            named = [self._named_by_level(site) for site in self.blocks.sites(state)]
            starts = sorted({level for own in named for level in own.starts})
            for first, last in between(starts, self.game.last):
                yield from self._clipped(state, first, last, [own.at(first) for own in named])
        for first, last in self._without_sites(state):
            counters = range(first, min(first + self.tail.period, last + 1))
            yield first, last, tuple(self._move(state, i) for i in counters)

    def _named_by_level(self, site: int) -> Steps[int]:
        """Where a lower curve is at most a positive limit value, only the limit move is sure to attain it."""
        state = self.blocks.state(site)
        nu = fraction(self.problem.base[state])
        exempt = Steps((1,), (False,))
        if self.side == "max" and nu > 0 and len(self.problem.moves(state)) > 1:
            place = site % self.blocks.width
            exempt = Steps.of(
                change for piece in self.columns[state] for change in _at_most(piece, place, nu)
            )
        limit_move = self.problem.general.default_move(state, 1)
        starts = sorted({*exempt.starts, *self.solution.strategy[site].starts, *self.game.stages.starts})
        return Steps.of((i, limit_move if exempt.at(i) else self.solution.move(site, i)) for i in starts)

    def _move(self, state: int, counter: int) -> int:
        """Where the state has no site. The last level's move goes on, unless it must be the limit move."""
        problem = self.problem
        if state in problem.unknown_far_out and not (self.side == "max" and problem.base[state]):
            return self.solution.tail_move(state, counter)
        return problem.known_move(state, counter)


def merged(pieces: Iterable[Turns[Polynomial]]) -> list[Turns[Polynomial]]:
    """Equal constants become one piece, and so do neighbours that list a number for each counter."""
    joined: list[Turns[Polynomial]] = []
    for first, last, entries in pieces:
        if joined and all(len(own) == 1 for own in entries):
            start, _, before = joined[-1]
            if before == entries and (first - start) % len(before) == 0:
                joined[-1] = start, last, entries
                continue
            if len(before) + len(entries) == last - start + 1:
                joined[-1] = start, last, before + entries
                continue
        joined.append((first, last, entries))
    return joined


def _at_most(piece: Piece, place: int, nu: Fraction) -> Iterator[tuple[int, bool]]:
    """Whether the polynomial at this place is at most nu, exactly, as pairs (level, answer from there on)."""
    excess = list(map(exactly, piece.polynomials[place]))
    excess[0] -= nu
    # As a polynomial in integers, it is at most 0 exactly where it is less than 1.
    unit = lcm(*(c.denominator for c in excess))
    ends = {False: combine([(unit, excess), (-1, [1])]), True: combine([(-unit, excess)])}
    at_most = excess[0] <= 0
    x: int | None = 0
    while x is not None:
        yield piece.first + x, at_most
        try:
            x = first_negative(ends[at_most], Guard(x, piece.last - piece.first))
        except ValueError:
            raise Unsettled("the lower curve stays too close to the limit value") from None
        at_most = not at_most
