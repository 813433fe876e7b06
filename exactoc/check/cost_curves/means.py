"""E f after a move with many outcomes, at all near places at once. It is exact, so no verdict changes."""

from ..convolution import terms_needed, window_sums
from ..game import Move
from ..lemma import Lemma
from .expressions import Expression, Summands
from .frame import CostCurve, Place

TERMS_PER_STEP = 8
BITS_PER_TERM = 256
"""A step of work pays for so many terms of a plain sum, with numbers of this length."""


class Means:
    """A stand-in for `CostCurve.after`."""

    def __init__(self, lemma: Lemma, f: CostCurve) -> None:
        self.lemma = lemma
        self.f = f
        self._columns: dict[int, list[int]] = {}  # By the move's identity: its hash is slow.

    def after(self, place: Place, move: Move, factor: int) -> Summands:
        """factor·E f."""
        if place.far or not place.counter or not move.guard.allows(place.counter):
            return self.f.after(place, move, factor)
        if id(move) not in self._columns:
            self._columns[id(move)] = self._column(move) if self.f.frame.convolves(move) else []
        column = self._columns[id(move)]
        if not column:
            return self.f.after(place, move, factor)
        return [(factor, Expression([column[place.counter - move.guard.first]]))]

    def _column(self, move: Move) -> list[int]:
        """From the first counter of the move's guard to the last near one."""
        frame = self.f.frame
        first = move.guard.first
        last = max(first, frame.height + frame.fall - 1)
        last = min(last, move.guard.last or last)
        kernels: dict[int, dict[int, int]] = {}
        for weight, change, target in move.outcomes:
            kernel = kernels.setdefault(target, {})
            kernel[change] = kernel.get(change, 0) + weight

        column = [0] * (last - first + 1)
        for target, kernel in kernels.items():
            least = min(kernel)
            shifted = {k - least: weight for k, weight in kernel.items()}
            counters = range(first + least, last + max(kernel) + 1)
            terms = TERMS_PER_STEP * len(counters) + terms_needed(shifted, len(column))
            self.lemma.spend(terms * (1 + frame.unit.bit_length() // BITS_PER_TERM) // TERMS_PER_STEP)
            window = [int(self.f.at(target, i).constant) for i in counters]
            lift = max(0, -min(window))  # The product takes no negative number.
            sums = window_sums(shifted, [x + lift for x in window], self.lemma.tick)
            lifted = lift * sum(kernel.values())
            column = [x + y - lifted for x, y in zip(column, sums, strict=True)]
        return column
