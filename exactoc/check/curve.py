"""A curve: a number for every configuration, given by a table and a tail."""

from bisect import bisect_right
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any, Generic

from .errors import malformed
from .game import Game, Move
from .lemma import Lemma
from .numbers import Exact, Interval, common_unit, power, scale
from .reading import Reader, T, integer, items, natural, number, record, remembering_number

MAX_CONFIGURATIONS = 20_000_000
MAX_PRECISION = 1 << 18
RECENT = 1 << 16  # So many numbers are remembered; a check reads the same few levels again and again.

FAILS, HOLDS, STRICT = -1, 0, 1


class Schedule(Generic[T]):
    """Entries by counter: intervals that partition 1, 2, ..., each with a list that is played in turn."""

    def __init__(self, value: Any, place: str, key: str, read: Reader[T], height: int, period: int) -> None:
        self.starts: list[int] = []
        self.cycles: list[list[T]] = []
        start, intervals = 1, items(value, place)
        for n, interval in enumerate(intervals, 1):
            record(interval, place, f"from {key}" if n == len(intervals) else f"from to {key}")
            if integer(interval["from"], place) != start:
                raise malformed(place, f"interval {n} must begin at {start}")
            cycle = interval[key] if isinstance(interval[key], list) else [interval[key]]
            self.starts.append(start)
            self.cycles.append([read(entry, place) for entry in cycle])
            start = integer(interval.get("to", start), place, start) + 1
        if not self.cycles or not all(self.cycles):
            raise malformed(place, "a list is empty")
        if self.starts[-1] > height or period % len(self.cycles[-1]):
            raise malformed(place, "the last interval must cover the tail, and repeat with its period")

    def at(self, counter: int) -> T:
        n = bisect_right(self.starts, counter) - 1
        return self.cycles[n][(counter - self.starts[n]) % len(self.cycles[n])]


class Curve:
    """Every number that a curve returns is an interval, multiplied by `unit`."""

    def __init__(self, game: Game, height: int, period: int, precision: int, place: str) -> None:
        if (height + game.largest_fall + period) * len(game.names) > MAX_CONFIGURATIONS:
            raise malformed(place, f"more than {MAX_CONFIGURATIONS:,} configurations would be checked")
        self.game, self.height, self.period, self.precision = game, height, period, precision
        self.unit = 1
        self.table: dict[int, list[Exact]] = {}
        self.base: list[list[Fraction]] = []
        self.rates: list[Fraction] = []
        self.weights: list[list[tuple[int, list[Fraction]]]] = [[] for _ in game.names]
        self.moves: dict[int, Schedule[Move]] = {}
        self.ranks: dict[int, Schedule[int]] = {}
        self.patches: dict[tuple[int, int], tuple[Exact, Move | None]] = {}
        self.power = lru_cache(RECENT)(lambda m, j: power(self.rates[m], j, precision))
        self.terms = lru_cache(RECENT)(self._terms)
        self.value = lru_cache(RECENT)(self._value)

    def read_table(self, value: Any, place: str) -> None:
        """Read the table and fix the unit. The tail has been read before."""
        table = self.game.sparse(value, place, partial(_numbers, length=self.height - 1))
        seen = [x for column in (*table.values(), *self.base) for x in column]
        near = [w[0] * self.power(m, 2)[0] for terms in self.weights for m, w in terms]
        self.unit = common_unit(seen + near)
        self.table = {q: [scale(x, self.unit) for x in column] for q, column in table.items()}

    def read_moves(self, value: Any, place: str, side: str) -> None:
        self.moves = {
            q: self._schedule(x, f"{place}.{self.game.names[q]}", "play", partial(self.game.move, q))
            for q, x in self.game.owned(value, place, side).items()
        }

    def read_ranks(self, value: Any, place: str) -> None:
        self.ranks = self.game.sparse(value, place, lambda x, at: self._schedule(x, at, "rank", natural))

    def _schedule(self, value: Any, place: str, key: str, read: Reader[T]) -> Schedule[T]:
        return Schedule(value, place, key, read, self.height, self.period)

    def _terms(self, state: int, j: int) -> list[tuple[int, Exact, Exact]]:
        """The summands of the tail at height + j, as (place in the order of rates, low, high)."""
        base = scale(self.base[state][j % self.period], self.unit)
        terms = [(-1, base, base)]
        for m, weights in self.weights[state]:
            low, high = self.power(m, j)
            first = scale(weights[j % self.period] * low, self.unit)
            second = first if high is low else scale(weights[j % self.period] * high, self.unit)
            terms.append((m, min(first, second), max(first, second)))
        return terms

    def ended(self, state: int, counter: int) -> bool:
        return counter <= 0

    def patch(self, patches: dict[tuple[int, int], tuple[Exact, Move | None]]) -> None:
        self.patches = patches
        self.value.cache_clear()

    def _value(self, state: int, counter: int) -> Interval:
        if counter <= 0:
            return self.unit, self.unit
        if self.patches and (state, counter) in self.patches:
            entry = self.patches[state, counter][0]
        elif counter >= self.height:
            terms = self.terms(state, counter - self.height)
            return sum(low for _, low, _ in terms), sum(high for _, _, high in terms)
        elif state in self.table:
            entry = self.table[state][counter - 1]
        else:
            entry = self.terms(state, 0)[0][1]
        return entry, entry

    def allowed(self, state: int, counter: int) -> list[Move]:
        if self.patches and (state, counter) in self.patches:
            return self.game.allowed(state, self.patches[state, counter][1])
        return self.game.allowed(state, self.moves[state].at(counter) if state in self.moves else None)

    def rank(self, state: int, counter: int) -> int:
        return self.ranks[state].at(counter) if state in self.ranks else 0

    def test(self, parts: Iterable[tuple[int, int, int]], constant: Exact = 0) -> int:
        """The running-sum test of: constant + sum of factor * f(state, height + j + n * period) >= 0.

        `parts` holds the triples (factor, state, j), and the result holds for every n >= 0.
        """
        sums: dict[int, Exact] = {-1: constant}
        for factor, state, j in parts:
            for m, low, high in self.terms(state, j):
                sums[m] = sums.get(m, 0) + factor * (low if factor > 0 else high)
        running: Exact = 0
        for m in sorted(sums):
            running += sums[m]
            if running < 0:
                return FAILS
        return STRICT if running > 0 else HOLDS


def _numbers(value: Any, place: str, length: int) -> list[Fraction]:
    return [number(x, place) for x in items(value, place, length)]


def read_curve(lemma: Lemma, side: str) -> tuple[Curve, int]:
    """The curve of a lemma, without its patches, and its stride."""
    stride = integer(*lemma.get("stride", 1), 1)
    if any(k % stride for k in lemma.game.changes):
        raise malformed(lemma.get("stride")[1], "it must divide every change")
    game = lemma.game.divided(stride)
    height, period = integer(*lemma.get("height"), 1), integer(*lemma.get("period", 1), 1)
    precision = integer(*lemma.get("precision", 256), 16, MAX_PRECISION)
    curve = Curve(game, height, period, precision, lemma.get("height")[1])

    def by_phase(value: Any, place: str) -> list[Fraction]:
        return _numbers(value, place, period) if isinstance(value, list) else [number(value, place)] * period

    curve.base = game.vector(*lemma.get("base"), by_phase)
    terms, place = lemma.get("terms", [])
    for m, term in enumerate(items(terms, place)):
        rate = number(record(term, place, "rate weights")["rate"], place)
        if not 0 < rate < (curve.rates[-1] if m else 1):
            raise malformed(place, "the rates must fall strictly, and lie between 0 and 1")
        curve.rates.append(rate)
        for q, weights in game.sparse(term["weights"], f"{place}[{m}].weights", by_phase).items():
            curve.weights[q].append((m, weights))
    curve.read_table(*lemma.get("table", {}))
    curve.read_moves(*lemma.get("moves"), side)
    curve.read_ranks(*lemma.get("ranks", {}))
    return curve, stride


def read_patches(lemma: Lemma, curve: Curve, side: str) -> dict[tuple[int, int], tuple[Exact, Move | None]]:
    """Single configurations whose number, and whose move in the side's states, replace the curve's."""
    game, (entries, place) = curve.game, lemma.get("patches", [])
    patches: dict[tuple[int, int], tuple[Exact, Move | None]] = {}
    for entry in items(entries, place):
        q = game.state(record(entry, place, "state counter value", "play")["state"], place)
        counter, own = integer(entry["counter"], place, 1), game.owners[q] == side
        if (q, counter) in patches or own != ("play" in entry):
            raise malformed(place, f"{game.place(q, None, counter)} is repeated, or its 'play' is misplaced")
        move = game.move(q, entry["play"], place) if own else None
        patches[q, counter] = scale(number(entry["value"], place), curve.unit), move
    return patches


class Flat:
    """The curve of a finite game: one number per state, whatever the counter."""

    def __init__(self, lemma: Lemma, side: str) -> None:
        self.game = game = lemma.game
        self.final = game.states(*lemma.get("final"))
        values = game.vector(*lemma.get("values"), remembering_number())
        self.unit = common_unit(values)
        self.values = [self.unit if q in self.final else scale(x, self.unit) for q, x in enumerate(values)]
        self.moves = game.strategy(*lemma.get("moves"), side)
        self.ranks = game.vector(*lemma.get("ranks", {}), natural, 0)

    def ended(self, state: int, counter: int) -> bool:
        return state in self.final

    def value(self, state: int, counter: int) -> Interval:
        return self.values[state], self.values[state]

    def allowed(self, state: int, counter: int) -> list[Move]:
        return self.game.allowed(state, self.moves.get(state))

    def rank(self, state: int, counter: int) -> int:
        return self.ranks[state]
