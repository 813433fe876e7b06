"""The matrix-geometric tail x[j] = x[j - K]·R_K + ... + x[j - 1]·R_1, in which x[j] is a row vector.

A **window** is K successive vectors in one list, the oldest first. The matrices stand one above the other in
the same order, so that a window times that **stack** is the next vector.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property, reduce
from itertools import accumulate
from operator import mul

from .arithmetic import LARGE, Matrix, Rounded, Vector, columns_of, dot, plus, times

Blocks = Mapping[int, Matrix]
"""For each change of the block that occurs, the probabilities from phase to phase."""

_SQUARINGS = 4  # Vectors are found one by one for as long as that costs less than so many squarings.
_STEPS_PER_KEPT_ENTRY = 40  # This makes the limit on work one on memory too.


class Recurrence:
    """Every method must be called within the arithmetic's `active`."""

    def __init__(self, arithmetic: Rounded, stack: Matrix, size: int) -> None:
        self.arithmetic = arithmetic
        self.stack = stack
        self.size = size
        self.depth = len(stack) // size if size else 0
        self.columns = columns_of(stack)
        self.zero = arithmetic.ratio(0)
        self.leaps: list[Matrix] = []  # The columns of the maps that move a window by 1, 2, 4, ... vectors.

    def following(self, window: Vector) -> Vector:
        return times(self.arithmetic, [window], self.columns)[0]

    def inflows(self, blocks: Blocks) -> Iterator[tuple[int, Matrix]]:
        """For each d <= 0, the stack that takes a window to the inflow into block d after it.

        Block 0 is the first after the window. Earlier blocks get their inflow from block 0 and on; block 0
        gets its own from everywhere. This is Horner's scheme, from the greatest fall on.
        """
        size = self.size
        nothing = [[self.zero] * size] * size
        stack = nothing * self.depth
        for change in range(min(0, *blocks), 1):
            self.arithmetic.charge(_STEPS_PER_KEPT_ENTRY * size * len(stack))
            # One block further down, the newest vector of the window is itself part of the tail.
            newest = list(map(plus, stack[-size:], blocks.get(change, nothing)))
            through = times(self.arithmetic, self.stack, columns_of(newest))
            stack = list(map(plus, nothing + stack[:-size], through))
            if change == 0:
                rises = [row for k in range(self.depth, 0, -1) for row in blocks.get(k, nothing)]
                stack = list(map(plus, stack, rises))
            yield change, stack

    @cached_property
    def _factors(self) -> tuple[Matrix, Vector] | None:
        """The phases of R_1 + ... + R_K are eliminated in turn. None if a loop has a weight of 1 or more.

        Above the diagonal and below it stand the weights between two phases by way of lower ones only. The
        vector has the sum over all loops at each phase.
        """
        size = self.size
        weights = [list(reduce(plus, self.stack[q + size :: size], self.stack[q])) for q in range(size)]
        loops: Vector = []
        for first in range(0, size, LARGE):
            last = min(first + LARGE, size)
            for k, row in enumerate(weights[first:last], first):
                if row[k] >= 1:
                    return None
                loops.append(self.arithmetic.geometric_sum(row[k]))
                for n, other in enumerate(weights[k + 1 :], k + 1):
                    if other[k]:
                        ends = slice(k + 1, size if n < last else last)
                        self.arithmetic.charge(ends.stop - k)
                        through = other[k] * loops[k]
                        other[ends] = [a + through * b for a, b in zip(other[ends], row[ends], strict=True)]
            # Between two later phases, the ways through these are added all at once, which is quicker.
            into = [list(map(mul, row[first:last], loops[first:])) for row in weights[last:]]
            out = columns_of([row[last:] for row in weights[first:last]])
            for row, ways in zip(weights[last:], times(self.arithmetic, into, out), strict=True):
                row[last:] = plus(row[last:], ways)
        return columns_of(weights), loops

    @property
    def summable(self) -> bool:
        """Whether R_1 + ... + R_K has a spectral radius below 1. Only rounding up proves that."""
        return self._factors is not None

    def _times_geometric_sum(self, row: Vector) -> Vector:
        """row·(1 + R + R**2 + ...), where R = R_1 + ... + R_K."""
        assert self._factors
        columns, loops = self._factors
        self.arithmetic.charge(self.size**2)
        x: Vector = []
        for k, column in enumerate(columns):
            x.append((row[k] + dot(x, column)) * loops[k])
        for k in reversed(range(self.size)):
            x[k] += dot(x[k + 1 :], columns[k][k + 1 :]) * loops[k]
        return x

    def summed(self, window: Vector) -> Vector:
        """The window of the sums x[j] + x[j + 1] + ..., which follow the same recurrence."""
        vectors = [window[j : j + self.size] for j in range(0, len(window), self.size)]
        sums = list(accumulate(reversed(vectors), plus))[::-1]
        beyond = self._times_geometric_sum(self.following([x for vector in sums for x in vector]))
        return [x for vector in sums for x in plus(vector, beyond)]

    def moved(self, window: Vector, distance: int) -> Vector:
        """The window so many vectors further on, by repeated squaring."""
        for n in range(distance.bit_length()):
            if n == len(self.leaps):
                self.arithmetic.charge(_STEPS_PER_KEPT_ENTRY * len(window) ** 2)
                self.leaps.append(self._squared(self.leaps[-1]) if n else self._one_step())
            if distance >> n & 1:
                (window,) = times(self.arithmetic, [window], self.leaps[n])
        return window

    def _one_step(self) -> Matrix:
        places = range(len(self.stack))
        shifts = [[self.arithmetic.ratio(int(a == b)) for a in places] for b in places[self.size :]]
        return shifts + self.columns

    def _squared(self, columns: Matrix) -> Matrix:
        return times(self.arithmetic, columns, columns_of(columns))


class Tail:
    """The vectors that follow one window. The first of them has the number 0."""

    def __init__(self, recurrence: Recurrence, window: Vector) -> None:
        self.recurrence = recurrence
        self.window = window
        self.known = list(window)

    def vector(self, j: int) -> Vector:
        recurrence = self.recurrence
        size = recurrence.size
        length = len(self.window)
        if j > _SQUARINGS * recurrence.depth * length:
            return recurrence.following(recurrence.moved(self.window, j))
        while len(self.known) < length + (j + 1) * size:
            recurrence.arithmetic.charge(_STEPS_PER_KEPT_ENTRY * size)
            self.known += recurrence.following(self.known[-length:])
        return self.known[length + j * size : length + (j + 1) * size]

    @cached_property
    def sums(self) -> "Tail":
        """Its vector j is the sum of ours from j on."""
        return Tail(self.recurrence, self.recurrence.summed(self.window))
