"""A region: a set of configurations, each with a rank and its allowed moves. Proofs: `proofs/regions.md`."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import chain
from math import lcm
from typing import Any, NamedTuple

from .curves.schedule import Schedule, read_schedule
from .errors import malformed
from .game import Game, Move
from .inequalities import Site
from .lemma import Lemma
from .numbers import ZERO, Exact
from .reading import MAX_INTEGER_DIGITS, items, natural, number, one_of, record

FLAT, DOWN, UP, FREE = range(4)
_KEYS = {"down": DOWN, "up": UP, "free": FREE}
_STEPS_PER_OUTCOME = 8

Rank = tuple[int, int, Exact]
"""A layer, a kind, and a number within those two."""


class Entry(NamedTuple):
    """What a schedule gives a configuration of the region."""

    layer: int
    kind: int = FLAT
    offset: Exact = 0

    def rank(self, counter: int) -> Rank:
        if self.kind in (FLAT, FREE):
            return self.layer, self.kind, 0
        return self.layer, self.kind, self.offset + (counter if self.kind == DOWN else -counter)

    def weight(self, counter: int) -> Exact:
        return counter + self.offset if self.kind == FREE else 1


@dataclass(frozen=True)
class Region:
    """Without `final` states, every end is won and there are no zero moves."""

    game: Game
    final: frozenset[int] | None
    entries: dict[int, Schedule[Entry | None]]
    moves: dict[int, Schedule[Move]]
    at_zero: dict[int, tuple[Entry, list[Move]]]
    potential: dict[int, list[Fraction]]

    @property
    def period(self) -> int:
        """With which its ranks repeat in the end."""
        return lcm(*(len(own.cycles[-1]) for own in self.entries.values()))

    def entry(self, state: int, counter: int) -> Entry | None:
        if counter <= 0:
            return self.at_zero[state][0] if state in self.at_zero else None
        return self.entries[state].at(counter) if state in self.entries else None

    def won(self, state: int, counter: int) -> bool:
        return counter <= 0 and (self.final is None or state in self.final)

    def lost(self, state: int, counter: int) -> bool:
        return counter <= 0 and not self.won(state, counter) and not self.game.zero_moves[state]

    def potential_at(self, state: int, counter: int) -> Fraction:
        own = self.potential.get(state, [ZERO])
        return own[counter % len(own)]

    def holds_from(self, state: int, counter: int, every: int = 1) -> bool:
        """Whether the region is seen to have the state from this counter on, in these steps. It is not 0."""
        if state not in self.entries:
            return False
        own = self.entries[state]
        if own.starts[-1] <= counter and every % len(own.cycles[-1]) == 0:
            return own.at(counter) is not None
        for first, last, step, entry in progressions(own):
            if entry is None and (last is None or last - (last - first) % step >= counter):
                return False
        return True


def progressions(schedule: Schedule[Any]) -> Iterator[tuple[int, int | None, int, Any]]:
    """Each entry that is used, with its first counter, the end of its interval, and its step."""
    stops = [*schedule.starts[1:], None]
    for start, stop, cycle in zip(schedule.starts, stops, schedule.cycles, strict=True):
        for first, entry in enumerate(cycle, start):
            if stop is None or first < stop:
                yield first, stop and stop - 1, len(cycle), entry


def read_region(lemma: Lemma, side: str) -> Region:
    game = lemma.game
    final = game.states(*lemma.get("final")) if "final" in lemma.fields else None

    def schedule(value: Any, place: str, key: str, read: Any) -> Schedule[Any]:
        """The last interval may begin anywhere, and every length divides 0."""
        return read_schedule(value, place, key, read, height=10**MAX_INTEGER_DIGITS, period=0)

    entries = game.sparse(*lemma.get("ranks"), partial(schedule, key="rank", read=_read_entry))
    for q, own in entries.items():
        for first, last, _, entry in progressions(own):
            if entry and entry.kind == UP and last is None:
                raise malformed(f"{lemma.place}, {game.place(q)}", "ranks cannot fall for ever")
            if entry and entry.weight(first) <= 0:
                raise malformed(f"{lemma.place}, {game.place(q, None, first)}", "a weight is positive")
    given, place = lemma.get("moves")
    moves = {
        q: schedule(x, f"{place}.{game.names[q]}", "play", partial(game.move, q))
        for q, x in game.owned(given, place, side).items()
    }
    potential = game.sparse(*lemma.get("potential", {}), _read_numbers)
    return Region(game, final, entries, moves, _read_zero(lemma, side, final), potential)


def _read_entry(value: Any, place: str) -> Entry | None:
    if value is None:
        return None
    if not isinstance(value, dict):
        return Entry(natural(value, place))
    key = next((key for key in _KEYS if key in value), "down")
    record(value, place, f"layer {key}")
    offset = number(value[key], place)
    whole = offset.denominator == 1  # Ranks are compared at every outcome, and integers are much faster.
    return Entry(natural(value["layer"], place), _KEYS[key], offset.numerator if whole else offset)


def _read_numbers(value: Any, place: str) -> list[Fraction]:
    if not items(value, place):
        raise malformed(place, "a list is empty")
    return [number(x, place) for x in value]


def _read_zero(lemma: Lemma, side: str, final: frozenset[int] | None) -> dict[int, tuple[Entry, list[Move]]]:
    game = lemma.game
    given, place = lemma.get("zero", {})
    at_zero = {}
    for q, fields in game.sparse(given, place, lambda x, _: x).items():
        own = game.zero_moves[q]
        if final is None or q in final or not own:
            raise malformed(place, f"the run has ended at {game.place(q, None, 0)}")
        record(fields, place, "rank play" if game.owners[q] == side else "rank")
        allowed = [own[one_of(fields["play"], place, own)]] if "play" in fields else list(own.values())
        at_zero[q] = Entry(natural(fields["rank"], place)), allowed
    return at_zero


def tested_moves(lemma: Lemma, region: Region) -> Iterator[tuple[Site, int, Move, Entry]]:
    """The allowed moves that stand for all others, each with its site, counter and entry: Lemma R1."""
    for q, (entry, allowed) in region.at_zero.items():
        for move in allowed:
            yield Site(q, 0, move), 0, move, entry
    for q, entries in region.entries.items():
        for move in region.game.moves[q].values():
            for i, onward in _tested_counters(lemma, region, q, move):
                found = entries.at(i)
                named = q not in region.moves or region.moves[q].at(i) is move
                if found and named and move.guard.allows(i):
                    yield Site(q, i, move, onward), i, move, found


def _tested_counters(lemma: Lemma, region: Region, q: int, move: Move) -> Iterator[tuple[int, bool]]:
    """The first and the last turn of each range, and whether the range has no end."""
    first, last, every = move.guard
    read: list[tuple[int, Schedule[Any]]] = [(0, region.entries[q])]
    read += [(0, region.moves[q])] if q in region.moves else []
    read += [(k, region.entries[r]) for _, k, r in move.outcomes if r in region.entries]
    cuts = {first, *(1 - k for _, k, _ in move.outcomes)}
    for k, schedule in read:
        low = bisect_right(schedule.starts, first + k)
        high = len(schedule.starts) if last is None else bisect_right(schedule.starts, last + k)
        lemma.spend(high - low)
        cuts.update(start - k for start in schedule.starts[low:high])
    starts = sorted(cut for cut in cuts if first <= cut and (last is None or cut <= last))

    potentials = [len(region.potential.get(r, "0")) for r in (q, *(r for _, _, r in move.outcomes))]
    for start, stop in zip(starts, [*starts[1:], last and last + 1], strict=True):
        lemma.tick()
        turn = every
        for length in chain(potentials, (_turn(own, start + k) for k, own in read)):
            turn = min(lcm(turn, length), stop - start if stop else lemma.work.limit)
        lemma.spend(2 * _STEPS_PER_OUTCOME * turn * len(move.outcomes))
        counters = range(start, start + turn)
        if stop is None:
            yield from ((i, True) for i in counters)
        else:
            yield from ((i, False) for i in chain(counters, range(max(start + turn, stop - turn), stop)))


def _turn(schedule: Schedule[Any], counter: int) -> int:
    return len(schedule.cycles[bisect_right(schedule.starts, counter) - 1]) if counter > 0 else 1
