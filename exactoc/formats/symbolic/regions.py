"""The counters, divided so that no expression tells two of one region apart; and guards made of regions."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from math import lcm
from typing import Any, TypeVar

from ...check import Guard
from ...model.clock import tick
from ...model.errors import PlacedError
from ...model.numbers import whole
from .terms import MANY_OPERANDS, State, Term, projection
from .varying import MOST_REGIONS, Repeat, Split, Varying, counter_in

T = TypeVar("T")

_TOO_MANY = f"the comparisons divide the counter's values in more than {MOST_REGIONS:,} ways"


class Regions:
    """Each region is a stretch between two cuts, or one remainder of the period in it.

    >>> regions = Regions({3, 10}, 2)
    >>> regions.counters
    [1, 2, 3, 4, 10, 11]
    >>> regions.guards([1, 3, 11])
    [Guard(first=1, last=None, every=2)]

    `counters` has the first counter of each positive region, and `negatives` one of each negative region.
    Raises ValueError if there are too many.
    """

    def __init__(self, cuts: Iterable[int], period: int) -> None:
        self.cuts = frozenset(map(whole, cuts))
        self.period = period
        if (len(self.cuts) // 2 + 1) * period > MOST_REGIONS:
            raise ValueError(_TOO_MANY)
        starts = sorted({1, *(cut for cut in self.cuts if cut > 1)})
        self.stretches = [
            (_first_counters(first, stop, period), stop)
            for first, stop in zip(starts, [*starts[1:], None], strict=True)
        ]
        self.counters = [i for firsts, _ in self.stretches for i in firsts]
        tops = {0, *(cut for cut in self.cuts if cut < 0)}
        self.negatives = sorted({top - n for top in tops for n in range(1, period + 1)})
        self._known: dict[tuple[int, ...], list[Guard]] = {}

    def refined_by(
        self, terms: Iterable[Term], valuations: Sequence[State], below_zero: bool = False
    ) -> "Regions":
        """Regions in which these conditions are constant too. `negatives` count only with `below_zero`."""
        cuts = set(self.cuts)
        period = self.period
        for term in terms:
            if not term.reads_counter:
                continue
            key_of = projection(term.reads)
            states = ((*values, 0, q) for q, values in enumerate(valuations))
            for state in {key_of(state): state for state in states}.values():
                for direction in (1, -1) if below_zero else (1,):
                    own = _regions_of(term, state, direction)
                    cuts.update(own.cuts if direction == 1 else (1 - cut for cut in own.cuts))
                    period = lcm(period, own.period)
        return Regions(cuts, period)

    def guards(self, counters: Sequence[int]) -> list[Guard]:
        """A few disjoint guards that together allow the regions of these counters."""
        key = tuple(counters)
        if key not in self._known:
            self._known[key] = self._joined(set(counters))
        return self._known[key]

    def _joined(self, chosen: set[int]) -> list[Guard]:
        guards: list[Guard] = []
        ends: dict[int | None, int] = {}
        used = {1}
        for firsts, stop in self.stretches:
            pattern = [i in chosen for i in firsts]
            steps = (n for n in range(1, self.period + 1) if self.period % n == 0)
            step = next(n for n in steps if all(x == y for x, y in zip(pattern, pattern[n:], strict=False)))
            for first in filter(chosen.__contains__, firsts[:step]):
                _extend(guards, ends, _region(first, stop, step), used)
                used.add(step)
        return guards


def _extend(guards: list[Guard], ends: dict[int | None, int], new: Guard, steps: set[int]) -> None:
    """`ends` has each guard's place by its last counter, and `steps` has all their steps."""
    before = {new.first - step for step in (*steps, new.every)}
    for n in sorted(ends[last] for last in before if last in ends):
        old = guards[n]
        step = new.every if old.last == old.first else old.every
        if old.last == new.first - step and (new.every == step or new.last == new.first):
            guards[n] = Guard(old.first, new.last, step)
            ends[new.last] = ends.pop(old.last)
            return
    ends[new.last] = len(guards)
    guards.append(new)


def _first_counters(first: int, stop: int | None, period: int) -> range:
    """One for each remainder that occurs in the stretch."""
    return range(first, first + period if stop is None else min(stop, first + period))


def _region(first: int, stop: int | None, period: int) -> Guard:
    if stop is None:
        return Guard(first, None, period)
    last = stop - 1 - (stop - 1 - first) % period
    return Guard(first, last, 1 if last == first else period)


def divide(evaluate: Callable[[Varying], T], direction: int = 1) -> tuple[Regions, list[T]]:
    """Regions in each of which `evaluate` has one result, and those results in the order of `counters`.

    >>> regions, results = divide(lambda n: min(n, 3) == 2)
    >>> regions.counters, results
    ([1, 2, 3, 4], [False, True, False, False])

    With direction -1 it is given the counters -1, -2, ... in place of 1, 2, ...
    Raises ValueError if there are too many regions.
    """
    period = 1
    while period <= MOST_REGIONS:
        try:
            return _stretches(evaluate, period, direction)
        except Repeat as repeat:
            period = lcm(period, repeat.period)
    raise ValueError(_TOO_MANY)


def _stretches(evaluate: Callable[[Varying], T], period: int, direction: int) -> tuple[Regions, list[T]]:
    results: list[T] = []
    cuts: list[int] = []
    first = 1
    stops: list[int | None] = [None]  # Where the stretches that are still to do end, the nearest last.
    while len(results) + len(stops) <= 2 * MOST_REGIONS:
        tick()
        stop = stops[-1]
        regions = [_region(counter, stop, period) for counter in _first_counters(first, stop, period)]
        try:
            results += [evaluate(counter_in(region, direction)) for region in regions]
        except Split as split:
            stops.append(split.counter)
            continue
        if stop is None:
            return _shared(tuple(cuts), period), results
        cuts.append(stop)
        first = stop
        stops.pop()
    raise ValueError(_TOO_MANY)


@lru_cache(maxsize=1024)
def _shared(cuts: tuple[int, ...], period: int) -> Regions:
    """States that divide the counter alike share their regions, and so the guards that were made of them."""
    return Regions(cuts, period)


def _regions_of(term: Term, state: State, direction: int) -> Regions:
    """The state ends in the counter and its own number."""
    if term.operator == "!":
        return _regions_of(term.parts[0], state, direction)
    if term.operator in ("&", "|") and sum(part.reads_counter for part in term.parts) >= MANY_OPERANDS:
        # Each operand is divided on its own. But one may fail, or be too fine, only where another decides.
        with suppress(PlacedError, ValueError):
            divided = [_regions_of(part, state, direction) for part in term.parts if part.reads_counter]
            return Regions(
                {cut for own in divided for cut in own.cuts}, lcm(*(own.period for own in divided))
            )

    def holds(counter: Varying) -> Any:
        return term.at((*state[:-2], counter, state[-1]))

    return divide(holds, direction)[0]


def distinct(names: list[str]) -> list[str]:
    """The names of one state's moves, with those that repeat numbered.

    >>> distinct(["bet", "rest", "bet"])
    ['bet#1', 'rest', 'bet#2']
    """
    if len(set(names)) == len(names):
        return names
    totals = Counter(names)
    seen = Counter[str]()
    result = []
    for name in names:
        seen[name] += 1
        result.append(f"{name}#{seen[name]}" if totals[name] > 1 else name)
    return result
