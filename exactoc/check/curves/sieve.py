"""Passing the steps at many counters at once, where falls are large. Lemma C13 of `proofs/curves.md`.

Nothing is rejected here. The curve and the probabilities are rounded against the bound, to integers, and the
means are convolutions of those. A counter at which that leaves any doubt goes on to the conditions at single
counters, which also see to equalities, ranks and messages.
"""

from collections.abc import Callable, Collection, Iterator
from functools import cached_property

from ..convolution import terms_needed, window_sums
from ..game import Move
from ..lemma import Lemma
from ..numbers import ceiling
from .curve import Curve
from .effort import level_work, single_level_work
from .ranges import Progression, counters_to_test
from .rounded import Rounded

TERMS_PER_STEP = 8
"""Of a plain sum of short integers."""

SAMPLES = 4
"""A listener hears so many steps of each state, beside those that the sieve leaves open."""


class Sieve:
    """For the steps sign·(cost + E f - f) >= 0 of a curve without patches. Only a time has the cost."""

    def __init__(self, lemma: Lemma, f: Curve, sign: int, timed: bool = False) -> None:
        self.lemma = lemma
        self.f = f
        self.sign = sign
        self.timed = timed
        self.rounded = Rounded(lemma, f)
        self._powers_are_paid = False

    def counters(
        self, q: int, stop: int, settles: Callable[[Progression], bool], is_spared: Callable[[int], bool]
    ) -> Iterator[int]:
        """Those from 1 below `stop` that are left to be tested one by one, in a curve of any kind.

        `settles` serves a curve in pieces. Nothing is asked of a counter that `is_spared`.
        """
        f = self.f
        for i in self._open(q, stop, is_spared) if f.shape.sieved else counters_to_test(f, q, stop, settles):
            self.lemma.tick()
            yield i

    def _open(self, q: int, stop: int, is_spared: Callable[[int], bool]) -> Iterator[int]:
        f = self.f
        here = self.rounded.window(q, 1, stop - 1, up=self.sign > 0)
        doubtful = {i for i, x in enumerate(here, 1) if x < 0} if self.sign < 0 and not self.timed else set()
        for move, first, last in self._spans(q, stop - 1):
            if self._is_waiting(q, move):
                continue
            unsettled = self._unsettled(move, first, last, here[first - 1 : last])
            if q in f.shape.moves:
                doubtful.update(i for i in unsettled if f.shape.moves[q].at(i) is move)
            else:
                doubtful.update(filter(move.guard.allows, unsettled))
        if self.lemma.listen:
            doubtful.update(range(1, stop, ceiling(stop, SAMPLES)))

        for i in sorted(doubtful):
            term_steps, power_steps = self._single_level_work
            if i + self.rounded.rise >= f.height and not self._powers_are_paid:
                self._powers_are_paid = True  # The first counter that reads the tail pays for all.
                self.lemma.spend(power_steps)
            if not is_spared(i):
                self.lemma.spend(f.game.sizes[q] * term_steps)
                yield i

    def _is_waiting(self, q: int, move: Move) -> bool:
        """Whether the move changes nothing, and so meets a step from above on a curve without intervals."""
        is_exact = self.sign < 0 and not self.timed and not self.f.shape.tail.weights[q]
        return is_exact and all((k, r) == (0, q) for _, k, r in move.outcomes)

    @cached_property
    def _single_level_work(self) -> tuple[int, int]:
        return single_level_work(self.f.shape)

    def _spans(self, q: int, top: int) -> Iterator[tuple[Move, int, int]]:
        """Each move that may be allowed up to `top`, with a first and a last counter that enclose where."""
        schedule = self.f.shape.moves.get(q)
        if schedule is None:
            spans = [
                (move, move.guard.first, move.guard.last or top) for move in self.f.game.moves[q].values()
            ]
        else:
            named: dict[str, tuple[Move, int, int]] = {}
            ends = [*schedule.starts[1:], top + 1]
            for start, end, cycle in zip(schedule.starts, ends, schedule.cycles, strict=True):
                for move in cycle:
                    named[move.name] = move, named[move.name][1] if move.name in named else start, end - 1
            spans = list(named.values())
        return ((move, first, min(last, top)) for move, first, last in spans if first <= min(last, top))

    def _unsettled(self, move: Move, first: int, last: int, here: list[int]) -> Iterator[int]:
        """The counters at which the rounded step fails. From below so does an equality: it needs progress."""
        up = self.sign < 0
        total, kernels = self._kernels(move, last, up)
        windows = {
            r: self.rounded.window(r, first + min(own), last + max(own), up) for r, own in kernels.items()
        }

        # Rounded probabilities bound a mean only of numbers that are 0 or more. A constant changes no step.
        lift = max(0, -min(map(min, windows.values())))
        cost = self.rounded.number(move.cost, up) if self.timed else 0
        excess = [total * (cost - x - lift) for x in here]
        escapes: set[int] = set()
        for r, kernel in kernels.items():
            window = [x + lift for x in windows[r]] if lift else windows[r]
            excess = [x + y for x, y in zip(excess, self._sums(kernel, window), strict=True)]
            escapes.update(self._escapes(r, kernel, first, last))
        if up:
            return (i for i, x in enumerate(excess, first) if x > 0 or i in escapes)
        return (i for i, x in enumerate(excess, first) if x <= 0 and i not in escapes)

    def _sums(self, kernel: dict[int, int], window: list[int]) -> list[int]:
        least = min(kernel)
        shifted = {k - least: weight for k, weight in kernel.items()}
        count = len(window) - max(shifted)
        self.lemma.spend(level_work(self.f.shape, terms_needed(shifted, count)) // TERMS_PER_STEP)
        return window_sums(shifted, window, self.lemma.tick)

    def _kernels(self, move: Move, last: int, up: bool) -> tuple[int, dict[int, dict[int, int]]]:
        """A total, and for each target the weight of each change. They are rounded only if they are long."""
        total = min(move.total, 1 << self.rounded.bits)
        kernels: dict[int, dict[int, int]] = {}
        for weight, change, target in move.outcomes:
            if total < move.total:
                weight = ceiling(weight * total, move.total) if up else weight * total // move.total
            kernel = kernels.setdefault(target, {})
            change = max(change, -last)  # The falls that end the run from every counter here are one.
            kernel[change] = kernel.get(change, 0) + weight
        return total, kernels

    def _escapes(self, state: int, changes: Collection[int], first: int, last: int) -> list[int]:
        """The counters from which one of the changes leads to where the state's number is infinite."""
        if not self.f.shape.endless:
            return []
        counters = range(first + min(changes), last + max(changes) + 1)
        self.lemma.spend(len(counters))
        marks = [int(i > 0 and self.f.infinite(state, i)) for i in counters]
        counts = self._sums(dict.fromkeys(changes, 1), marks) if any(marks) else []
        return [i for i, count in enumerate(counts, first) if count]
