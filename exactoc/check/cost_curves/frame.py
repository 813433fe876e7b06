"""A lemma's places, the moves that it allows there, and the test of an expression at a place."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

from ..curves.curve import RECENT
from ..curves.effort import polynomial_work
from ..curves.layout import progressions, turns
from ..curves.schedule import Schedule
from ..facts import NO_LOWER, NO_UPPER, Bound, Bounds
from ..game import Game, Move
from ..inequalities import Site
from ..lemma import Lemma
from ..numbers import INF, Exact, brief, power, scale
from ..polynomials import Polynomial, combine, evaluate, substitute
from ..work import product_steps
from .expressions import Expression, Summands, add_up, first_failure

NOTHING = Expression()

MANY_OUTCOMES = 32
MOST_WHOLE_BITS = 2048


class Place(NamedTuple):
    """A live configuration. If it is `far`, it stands for all later counters of its phase too.

    Among pieces it may stand for a progression of `counters`, of which it is the first.
    """

    state: int
    counter: int
    far: bool
    counters: range | None = None

    def site(self, move: Move | None = None) -> Site:
        return Site(self.state, self.counter, move, onward=self.far, counters=self.counters)


@dataclass(frozen=True)
class Frame:
    """What the curves of one lemma share. All their numbers are multiplied by `unit`."""

    game: Game
    side: str
    height: int
    period: int
    precision: int
    unit: int
    fall: int  # D, which is 0 here if no move falls.
    moves: dict[int, Schedule[Move]]
    zero_moves: dict[int, list[Move]]  # The allowed ones, for each state in which counter 0 is live.
    ranges: list[list[range]]  # For each state from counter 1 to the height, if a curve has pieces.
    spend: Callable[[int], None]
    whole: bool = False  # The rule reads its curves by `Means`, and all their numbers are short integers.

    @property
    def sign(self) -> int:
        """σ."""
        return 1 if self.side == "max" else -1

    def convolves(self, move: Move) -> bool:
        """Whether `Means` finds the means after the move by long products. That bears on speed alone."""
        if not self.whole or len(move.outcomes) < MANY_OUTCOMES or move.guard.every > 1:
            return False
        rise = max(k for _, k, _ in move.outcomes)
        return rise <= self.height + self.fall and move.total.bit_length() <= MOST_WHOLE_BITS

    def ended(self, state: int, counter: int) -> bool:
        return counter <= 0 and state not in self.zero_moves

    def places(self, lemma: Lemma) -> Iterator[Place]:
        first_far = self.height + self.fall
        at_zero = (Place(state, 0, False) for state in self.zero_moves)
        in_pieces = (
            Place(state, counters.start, False, counters if turns(counters) else None)
            for state, own in enumerate(self.ranges)
            for counters in chain.from_iterable(map(progressions, own))
        )
        one_by_one = (
            Place(state, counter, counter >= first_far)
            for counter in range(self.height if self.ranges else 1, first_far + self.period)
            for state in range(len(self.game.names))
        )
        for place in chain(at_zero, in_pieces, one_by_one):
            lemma.tick()
            yield place

    def available(self, place: Place) -> list[Move]:
        if place.counter == 0:
            return list(self.game.zero_moves[place.state].values())
        return self.game.available(place.state, place.counter)

    def allowed(self, place: Place) -> list[Move]:
        if place.counter == 0:
            return self.zero_moves[place.state]
        if place.state in self.moves:
            return [self.moves[place.state].at(place.counter)]
        return self.game.available(place.state, place.counter)

    def cost(self, place: Place, move: Move, polynomial: Polynomial, factor: int = 1) -> Summands:
        """factor·polynomial(counter). Like all summands of a move, it is multiplied by the move's total."""
        scaled = [scale(coefficient, self.unit * move.total) for coefficient in polynomial]
        if place.far or place.counters:
            step = place.counters.step if place.counters else 1
            return [(factor, Expression(substitute(scaled, place.counter, step)))]
        return [(factor, Expression([evaluate(scaled, place.counter)]))]

    def _decisive(self, site: Site, expression: Expression, strictly: bool) -> tuple[Site, Exact]:
        """A number whose sign is the verdict. Of a progression, the counter that fails first, if any does."""
        if not site.counters:
            return site, expression.margin if site.onward else expression.lowest
        t = first_failure(expression.polynomial, turns(site.counters), strictly, self.spend) or 0
        return site._replace(counter=site.counters[t], counters=None), evaluate(expression.polynomial, t)

    def passes(self, place: Place, summands: Summands, strictly: bool = False) -> bool:
        """Test an expression that is no condition by itself."""
        _, margin = self._decisive(place.site(), add_up(summands), strictly)
        return margin > 0 if strictly else margin >= 0

    def holds(
        self, lemma: Lemma, condition: str, site: Site, summands: Summands, strictly: bool = False
    ) -> bool:
        """Test an expression, and report it. At a far place the report's `working` is the `Expression`."""
        expression = add_up(summands)
        site, margin = self._decisive(site, expression, strictly)
        unit = self.unit * site.move.total if site.move else self.unit
        return lemma.holds(condition, site, margin, ">" if strictly else "≥", 0, expression, unit)

    def shortfall(self, words: str, site: Site, summands: Summands) -> str:
        """Why an expression does not hold."""
        if site.onward:
            return f"the test of {words} fails for the counters from here on"
        failing, margin = self._decisive(site, add_up(summands), strictly=False)
        unit = self.unit * site.move.total if site.move else self.unit
        where = f" at counter {failing.counter}" if site.counters else ""
        return f"{words} is {brief(Fraction(margin, unit))}{where}"


class Numbers(NamedTuple):
    """A cost curve as the certificate gives it. An entry may be an infinite float."""

    base: dict[int, list[Any]]
    powers: list[dict[int, list[Fraction]]]
    terms: list[tuple[Fraction, dict[int, list[Fraction]]]]
    table: dict[int, list[Any]]
    pieces: dict[int, Schedule[Polynomial | float]]


class CostCurve:
    """With `counted` the counter is added wherever the run is live, which makes Z of a pace."""

    def __init__(self, frame: Frame, numbers: Numbers, counted: bool = False) -> None:
        self.frame = frame
        self.numbers = numbers
        self.counted = counted
        cycles = [cycle for own in numbers.pieces.values() for cycle in own.cycles]
        columns = (*numbers.base.values(), *numbers.table.values(), *cycles)
        self.finite = not any(isinstance(entry, float) for column in columns for entry in column)
        self.at = lru_cache(RECENT)(self._expression)
        self._along = lru_cache(RECENT)(self._polynomial)

    def _entry(self, state: int, counter: int) -> Any:
        """The number in the table, the polynomial of the piece, or else the base."""
        frame = self.frame
        if frame.ended(state, counter):
            return 0
        if counter < frame.height and state in self.numbers.table:
            return self.numbers.table[state][max(counter, 0)]
        if counter < frame.height and state in self.numbers.pieces:
            return self.numbers.pieces[state].at(max(counter, 0))
        base = self.numbers.base.get(state)
        return base[max(counter - frame.height, 0) % frame.period] if base else 0

    def infinite(self, state: int, counter: int) -> int:
        """1 for ∞, -1 for -∞, and 0 for a number."""
        entry = 0 if self.finite else self._entry(state, counter)
        return 0 if not isinstance(entry, float) else 1 if entry > 0 else -1

    def _expression(self, state: int, counter: int) -> Expression:
        """The curve at a configuration where it is a number."""
        frame = self.frame
        unit = frame.unit
        j = counter - frame.height
        if j < 0 and state in self.numbers.pieces and not frame.ended(state, counter):
            polynomial, offset, _ = self._piece(state, max(counter, 0))
            frame.spend(polynomial_work(polynomial, offset))
            constant = evaluate(polynomial, offset)
        else:
            constant = scale(self._entry(state, counter), unit)
        if j < 0:
            constant += max(counter, 0) * unit if self.counted else 0
            return Expression([constant]) if constant else NOTHING

        phase = j % frame.period
        higher = [scale(own[state][phase], unit) if state in own else 0 for own in self.numbers.powers]
        parts: list[tuple[Exact, Polynomial]] = [(1, substitute([constant, *higher], j))]
        if self.counted:
            parts.append((unit, [counter, 1]))
        terms = {}
        for rate, weights in self.numbers.terms:
            if state in weights:
                frame.spend(j.bit_length() * (1 + product_steps(frame.precision)))
                ends = [scale(weights[state][phase] * end, unit) for end in power(rate, j, frame.precision)]
                terms[rate] = min(ends), max(ends)
        return Expression(combine(parts), terms)

    def _piece(self, state: int, counter: int) -> tuple[Polynomial, int, int]:
        """Where the curve is a number: the piece's polynomial, its x, and the counters to one x."""
        polynomial, offset, length = self.numbers.pieces[state].turn(counter)
        assert not isinstance(polynomial, float)
        self.frame.spend(len(polynomial) * (1 + product_steps(self.frame.unit.bit_length())))
        return [scale(coefficient, self.frame.unit) for coefficient in polynomial], offset, length

    def _polynomial(self, state: int, counter: int, step: int) -> Expression:
        """The curve at counter + step·t, for as long as that stays in the piece."""
        unit = self.frame.unit
        if state in self.numbers.pieces:
            own, offset, length = self._piece(state, counter)
            self.frame.spend(polynomial_work(own, offset + step, len(own) // 2 + 1))
            own = substitute(own, offset, step // length)
        else:
            own = [scale(self._entry(state, counter), unit)]
        return Expression(combine([(1, own), (self.counted * unit, [counter, step])]))

    def read(self, place: Place, change: int, state: int) -> Expression:
        """The curve after an outcome, at the counters of a place."""
        if place.counters:
            return self._along(state, place.counter + change, place.counters.step)
        return self.at(state, place.counter + change)

    def here(self, place: Place, factor: Exact = 1) -> Summands:
        return [(factor, self.read(place, 0, place.state))]

    def after(self, place: Place, move: Move, factor: Exact = 1) -> Summands:
        """factor·E f."""
        return [(factor * weight, self.read(place, k, r)) for weight, k, r in move.outcomes]

    def change(self, place: Place, move: Move, factor: int = 1) -> Summands:
        """factor·Δf."""
        return self.after(place, move, factor) + self.here(place, -factor * move.total)

    def infinities(self, place: Place, move: Move) -> set[int]:
        """The signs of the infinite entries at the place and after the move."""
        if self.finite:
            return set()
        ends = [self.infinite(r, place.counter + k) for _, k, r in move.outcomes]
        return {self.infinite(place.state, place.counter), *ends} - {0}

    def bounds(self) -> Bounds:
        """The low ends for Max, and the high ends for Min. No one of them holds at every counter."""
        from_below = self.frame.side == "max"

        def bound(state: int, counter: int | None) -> Bound:
            if counter is None:
                return NO_LOWER if from_below else NO_UPPER
            if sign := self.infinite(state, counter):
                return sign * INF, False
            expression = self.at(state, counter)
            return Fraction(expression.lowest if from_below else expression.highest, self.frame.unit), False

        return bound


class Framed(NamedTuple):
    """A lemma as it has been read. `curves` has one for each field, even if that was left out."""

    frame: Frame
    curves: dict[str, CostCurve]
