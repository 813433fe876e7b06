"""Deciding a condition at many counters at once, where a curve is in pieces. Proofs: `proofs/pieces.md`.

Nothing is rejected here. A progression of counters that sign tests do not settle is halved, and what remains
is left to the conditions at single counters.
"""

from collections.abc import Callable, Iterator

from ..game import Move
from ..numbers import Exact, scale
from ..polynomials import FAILS, HOLDS, STRICT, Polynomial, combine, sign_on_range, substitute
from .curve import Curve
from .effort import polynomial_work
from .layout import Layout, progressions, turns

SHORT = 8
"""So few counters are tested one by one."""

Parts = list[tuple[int, Polynomial]]
"""They stand for the sum of factor·polynomial."""


class Progression:
    """The counters first + step·x of one state, for x = 0, ..., last, which share their moves (Lemma B3)."""

    def __init__(self, f: Curve, state: int, counters: range, last: int) -> None:
        self.f = f
        self.state = state
        self.first = counters.start
        self.step = counters.step
        self.last = last
        self.moves = f.allowed(state, self.first)
        self.infinite = f.infinite(state, self.first)
        self._polynomials: dict[tuple[int, int], Polynomial] = {}

    def curve(self, change: int, state: int) -> Polynomial:
        """The curve after an outcome, as a polynomial in x. Infinity reads as 0."""
        if (change, state) not in self._polynomials:
            polynomial, offset, length = self.f.shape.pieces[state].turn(self.first + change)
            self._polynomials[change, state] = self.substituted(polynomial or (), offset, self.step // length)
        return self._polynomials[change, state]

    @property
    def here(self) -> Polynomial:
        return self.curve(0, self.state)

    def substituted(self, polynomial: Polynomial, offset: int, step: int = 1) -> Polynomial:
        self.f.spend(polynomial_work(polynomial, offset + step, len(polynomial) // 2 + 1))
        return substitute(polynomial, offset, step)

    def sum(self, parts: Parts, constant: Exact = 0) -> Polynomial:
        """constant + parts, times the constant's denominator."""
        whole = [(factor * constant.denominator, polynomial) for factor, polynomial in parts]
        self.f.spend(sum(polynomial_work(polynomial, factor) for factor, polynomial in whole))
        return combine([(constant.numerator, [1]), *whole])

    def sign(self, parts: Parts, constant: Exact = 0) -> int:
        """What the sign test shows of constant + parts."""
        total = self.sum(parts, constant)
        self.f.spend(polynomial_work(total, self.last, len(total) // 2 + 1))
        return sign_on_range(total, self.last)

    def gain(self, move: Move, sign: int) -> Parts:
        """sign·(E f - f), times the move's total."""
        return [(-sign * move.total, self.here), *((sign * w, self.curve(k, r)) for w, k, r in move.outcomes)]

    def at_most(self, bound: Exact, change: int, state: int) -> bool:
        return self.sign([(-1, self.curve(change, state))], bound) != FAILS


def holds_above(span: Progression) -> bool:
    """The conditions of `check_above`."""
    if span.sign([(1, span.here)], -span.f.unit) != FAILS:
        return True
    if span.sign([(1, span.here)]) == FAILS:
        return False
    return all(span.sign(span.gain(move, -1)) != FAILS for move in span.moves)


def holds_below(limit: list[Exact], span: Progression) -> bool:
    """The conditions of `check_below`."""
    if span.at_most(limit[span.state], 0, span.state):
        return True
    for move in span.moves:
        sign = span.sign(span.gain(move, 1))
        if sign == FAILS or (sign == HOLDS and not _progresses(limit, span, move)):
            return False
    return True


def _progresses(limit: list[Exact], span: Progression, move: Move) -> bool:
    """Whether one outcome has a lower rank, is exempt, or has another number, throughout."""
    rank = span.f.rank
    for _, k, r in move.outcomes:
        if rank(r, span.first + k) < rank(span.state, span.first) or span.at_most(limit[r], k, r):
            return True
        if any(span.sign([(sign, span.curve(k, r)), (-sign, span.here)]) == STRICT for sign in (1, -1)):
            return True
    return False


def holds_paid(sign: int, span: Progression) -> bool:
    """The condition of `check_paid`."""
    if span.infinite:
        return True
    for move in span.moves:
        if span.f.escapes(span.first, move):
            if sign < 0:
                return False
        elif span.sign(span.gain(move, sign), sign * move.total * scale(move.cost, span.f.unit)) == FAILS:
            return False
    return True


def names_limit_move(nu: Exact, wanted: str, span: Progression) -> bool:
    """The condition of `check_limit_moves`."""
    return span.moves[0].name == wanted or span.sign([(1, span.here)], -nu) == STRICT


def is_monotone(span: Progression) -> bool:
    """Then its greatest number is at one of its ends (Lemma B5)."""
    following = span.substituted(span.here, 1)
    return any(span.sign([(sign, following), (-sign, span.here)]) != FAILS for sign in (1, -1))


def ends_decide(span: Progression) -> bool:
    """For a condition that holds throughout if it holds at the first counter."""
    return True


def counters_to_test(
    f: Curve, state: int, stop: int, settles: Callable[[Progression], bool], start: int = 1
) -> Iterator[int]:
    """The counters from `start` and below `stop`, but for those between the ends of a settled progression."""
    if f.shape.pieces:
        shape = f.shape
        layout = Layout(f.game, f.height, shape.moves, (shape.pieces, shape.ranks), f.spend)
        f.spend(len(shape.patches))
        patched = [i + side for q, i in shape.patches if q == state for side in (0, 1)]
        for whole in layout.ranges(state, start, patched):
            f.spend(whole.step * f.counter_work[state])
            for counters in progressions(whole):
                yield from _halved(f, state, counters, settles)
        start = max(start, f.height)
    yield from range(start, stop)


def _halved(f: Curve, state: int, whole: range, settles: Callable[[Progression], bool]) -> Iterator[int]:
    pending = [whole]
    while pending and not f.lemma.work.enough_failures():
        counters = pending.pop()
        last = turns(counters)
        if last < SHORT:
            tested = list(counters)
        elif settles(Progression(f, state, counters, last)):
            tested = [counters[0], counters[-1]]
        else:
            tested = []
            pending += [counters[last // 2 :], counters[: last // 2]]
        f.spend((1 + len(tested)) * f.counter_work[state])
        yield from tested
