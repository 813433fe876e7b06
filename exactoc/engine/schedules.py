"""A move or a rank for every counter, folded into a few intervals."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from math import lcm
from typing import Any, TypeVar

from ..curves.curve import Curve
from ..model.model import Model
from ..model.strategy import Interval, Strategy

T = TypeVar("T")
Run = tuple[int, int | None, tuple[T, ...]]
"""From the first counter to the last (None: for ever), these entries are played in turn."""

LONGEST_CYCLE = 6


def scheduled(model: Model, curve: Curve) -> Strategy:
    """The curve's moves, at the model's own counters."""
    moves, stride = {}, curve.stride
    patches: dict[int, dict[int, int]] = {q: {} for q in curve.moves}
    for (q, level), (_, m) in curve.patches.items():
        patches.get(q, {})[level] = m
    for q in sorted(curve.moves):
        names = [move.name for move in model.moves[q]]
        own = [Interval(0, 0, (model.zero_moves[q][curve.zero[q][1]].name,))] if q in curve.zero else []
        for first, last, cycle in patched(move_runs(curve, q), patches[q]):
            own.append(
                Interval(
                    (first - 1) * stride + 1, last and last * stride, tuple(names[m] for m in cycle), stride
                )
            )
        moves[model.states[q]] = tuple(own)
    return Strategy(curve.side, moves)


def move_runs(curve: Curve, state: int) -> list[Run[int]]:
    """The moves that the curve names, without its patches."""
    if curve.pieces:
        return tidied([*curve.named[state], (curve.height, None, tuple(curve.moves[state]))])
    return runs(curve.moves[state], curve.height)


def runs(entries: Sequence[T], height: int) -> list[Run[T]]:
    """`entries` has one entry for each counter below the height, and then one period of the tail.

    >>> runs("aaabababc" + "c", 10)
    [(1, 3, ('a',)), (4, 8, ('b', 'a')), (9, None, ('c',))]
    """
    tail = entries[height - 1 :]
    lengths = (n for n in range(1, len(tail) + 1) if len(tail) % n == 0)
    period = next(n for n in lengths if all(tail[j] == tail[j % n] for j in range(len(tail))))
    end = height - 1
    while end > 0 and entries[end - 1] == entries[end - 1 + period]:
        end -= 1
    return [*_finite_runs(entries[:end], 1), (end + 1, None, tuple(entries[end : end + period]))]


def _finite_runs(entries: Sequence[T], first: int) -> list[Run[T]]:
    """Greedy: at each counter the cycle that reaches farthest, if it comes round more than twice."""
    found: list[Run[T]] = []
    start = 0
    while start < len(entries):
        best, end = 1, start
        for period in range(1, LONGEST_CYCLE + 1):
            stop = start + period
            while stop < len(entries) and entries[stop] == entries[stop - period]:
                stop += 1
            if period == 1 or stop > max(end, start + 2 * period + (period > 2) * period):
                best, end = period, stop
        found.append((first + start, first + end - 1, tuple(entries[start : start + best])))
        start = end
    return found


def patched(schedule: list[Run[T]], patches: Mapping[int, T]) -> list[Run[T]]:
    """The schedule, with other entries at single counters."""
    result: list[Run[T]] = []

    def add(first: int, last: int | None, cycle: tuple[T, ...]) -> None:
        cycle = cycle[: None if last is None else last - first + 1]
        if result and len(cycle) == 1 and result[-1][2] == cycle:
            first = result.pop()[0]
        result.append((first, last, cycle))

    for first, last, cycle in schedule:
        inside = sorted(i for i in patches if first <= i and (last is None or i <= last))
        changed = [i for i in inside if patches[i] != cycle[(i - first) % len(cycle)]]
        start = first
        for stop in [*changed, None if last is None else last + 1]:
            if stop is None or start < stop:
                turn = (start - first) % len(cycle)
                add(start, None if stop is None else stop - 1, cycle[turn:] + cycle[:turn])
            if stop is not None and stop in changed:
                add(stop, stop, (patches[stop],))
                start = stop + 1
    return result


def overlaid(upper: Sequence[Run[T | None]], lower: Sequence[Run[T]]) -> list[Run[T]]:
    """The first schedule, and the second where that has None.

    >>> overlaid([(1, 4, (None,)), (5, None, ("a", None))], [(1, None, ("b",))])
    [(1, 4, ('b',)), (5, None, ('a', 'b'))]
    """
    return tidied(
        (first, last, tuple(below if above is None else above for above, below in cycle))
        for first, last, cycle in together([upper, lower])
    )


def together(schedules: Sequence[Sequence[Run[Any]]]) -> Iterator[Run[tuple[Any, ...]]]:
    """The schedule that has all their entries at each counter."""
    starts = sorted({first for own in schedules for first, _, _ in own})
    for first, stop in pairwise([*starts, None]):
        assert first is not None
        here = [own[bisect_right(own, first, key=lambda run: run[0]) - 1] for own in schedules]
        length = lcm(*(len(cycle) for _, _, cycle in here))
        counters = range(first, min(first + length, stop or first + length))
        entries = (tuple(cycle[(i - start) % len(cycle)] for start, _, cycle in here) for i in counters)
        yield first, stop and stop - 1, tuple(entries)


def tidied(schedule: Iterable[Run[T]]) -> list[Run[T]]:
    """The same schedule, with the shortest cycles, and without a border between two that agree."""
    result: list[Run[T]] = []
    for first, last, cycle in schedule:
        if last is not None and last - first < len(cycle):
            parts = _finite_runs(cycle[: last - first + 1], first)
        else:
            parts = [(first, last, runs(cycle, 1)[0][2])]
        for start, end, turn in parts:
            # The cycle may have begun earlier, in the runs that it would play in the same way.
            while result and _continues(result[-1], start, turn):
                back = (result[-1][0] - start) % len(turn)
                start = result.pop()[0]
                turn = turn[back:] + turn[:back]
            result.append((start, end, turn))
    return result


def _continues(run: Run[T], start: int, cycle: tuple[T, ...]) -> bool:
    """Whether the run, which ends just below `start`, agrees with the cycle that is played from there."""
    first, _, own = run
    offsets = range(min(start - first, lcm(len(own), len(cycle))))
    return all(own[n % len(own)] == cycle[(first + n - start) % len(cycle)] for n in offsets)


def spelled_runs(schedule: Iterable[Run[Any]], key: str) -> list[dict[str, Any]]:
    """The schedule as a certificate has it, with the entries under `key`."""
    return [
        {"from": first}
        | ({} if last is None else {"to": last})
        | {key: list(cycle) if cycle[1:] else cycle[0]}
        for first, last, cycle in schedule
    ]
