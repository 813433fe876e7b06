"""A bound on the expected visits to each configuration: its inflow, and the time that it adds up to."""

from collections.abc import Callable
from functools import cache, cached_property
from math import comb
from typing import Any

from ..lemma import Lemma
from ..objectives import Measure
from ..reading import integer, items, record
from .arithmetic import Matrix, Rounded, Vector, columns_of, dot, times
from .layout import Configuration, Layout, by_change, chain_move
from .recurrence import Recurrence, Tail

Table = dict[Configuration, Any]
"""Only positive numbers are listed."""


class Side:
    """What the curves on one side of the true visits share. Call its methods, and theirs, within `active`."""

    def __init__(self, layout: Layout, arithmetic: Rounded, key: str) -> None:
        self.layout = layout
        self.arithmetic = arithmetic
        self.active = arithmetic.active
        given, place = layout.lemma.get(key)
        fields = record(given, place, "cycles", "matrices approach")
        stack = layout.stack(arithmetic, fields.get("matrices", []), f"{place}.matrices")
        self.recurrence = Recurrence(arithmetic, stack, len(layout.phases))
        self.cycles = [self._curve(table, f"{place}.cycles") for table in items(fields["cycles"], place)]
        self.approach = self._curve(fields["approach"], f"{place}.approach") if "approach" in fields else None

    def _curve(self, value: Any, place: str) -> "Visits":
        return Visits(self, _read_table(self.layout.lemma, self.arithmetic, self.layout.height, value, place))

    @cached_property
    def durations(self) -> Vector:
        """Of the moves of the phases."""
        return [self.arithmetic.ratio(*move.duration.as_integer_ratio()) for move in self.layout.moves]

    @cached_property
    def inflows(self) -> dict[int, Matrix]:
        """See `Recurrence.inflows`. Without a tail there are none."""
        if not self.layout.phases:
            return {}
        return dict(self.recurrence.inflows(self.layout.blocks(self.arithmetic)))


def _read_table(lemma: Lemma, arithmetic: Rounded, height: int, value: Any, place: str) -> Table:
    def row(given: Any, place: str) -> list[tuple[int, Any]]:
        record(given, place, "from values")
        values = items(given["values"], place)
        first = integer(given["from"], f"{place}.from", 0, height - len(values))
        return [(i, arithmetic.entry(x, place)) for i, x in enumerate(values, first)]

    return {(q, i): x for q, own in lemma.game.sparse(value, place, row).items() for i, x in own if x}


class Visits:
    """A table, and the tail that follows from its window."""

    def __init__(self, side: Side, table: Table) -> None:
        self.side = side
        self.layout = layout = side.layout
        self.arithmetic = side.arithmetic
        self.table = table
        self.zero = self.arithmetic.ratio(0)
        self.arithmetic.charge(4 * layout.depth * len(layout.phases))
        places = ((block, n) for block in range(-layout.depth, 0) for n in range(len(layout.phases)))
        window = [table.get(layout.configuration(*place), self.zero) for place in places]
        self.tail = Tail(side.recurrence, window) if any(window) else None
        self.moves = {place: chain_move(layout.lemma, *place) for place in table}
        self.times_by_counter: Callable[[frozenset[int] | None], dict[int, Any]] = cache(self._by_counter)
        self.moments: Callable[[Tail, int], list[Any]] = cache(self._moments)

    def at(self, state: int, counter: int) -> Any:
        block, phase = self.layout.located(state, counter)
        if block < 0:
            return self.table.get((state, counter), self.zero)
        return self.tail.vector(block)[phase] if self.tail and phase is not None else self.zero

    @cached_property
    def states(self) -> set[int]:
        """Those in which the curve may be positive."""
        return {q for q, _ in self.table} | {q for q, _ in (self.layout.phases if self.tail else ())}

    @cached_property
    def inflow(self) -> Table:
        """Into the table. An entry above it is flow that the tail's recurrence does not account for."""
        layout = self.layout
        levels: dict[int, dict[int, Any]] = {}
        for (q, i), x in self.table.items():
            if move := self.moves[q, i]:
                self.arithmetic.charge(4 * len(move.outcomes))
                share = x * self.arithmetic.ratio(1, move.total)
                feeds_tail = layout.in_window(q, i)
                for change, outcomes in by_change(move):
                    if i + change < layout.height or not feeds_tail:
                        level = levels.setdefault(max(0, i + change), {})
                        for weight, _, r in outcomes:
                            level[r] = level.get(r, self.zero) + share * weight
        flow = {(r, i): x for i, level in levels.items() for r, x in level.items()}
        if self.tail:
            for block, stack in self.side.inflows.items():
                if block < 0:
                    (falling,) = times(self.arithmetic, [self.tail.window], columns_of(stack))
                    for phase, x in enumerate(falling):
                        target = layout.configuration(block, phase)
                        flow[target] = flow.get(target, 0) + x
        return flow

    @cached_property
    def _times_by_state(self) -> dict[int, list[tuple[int, Any]]]:
        found: dict[int, list[tuple[int, Any]]] = {}
        for (q, i), x in self.table.items():
            if move := self.moves[q, i]:
                found.setdefault(q, []).append(
                    (i, x * self.arithmetic.ratio(*move.duration.as_integer_ratio()))
                )
        return found

    def _by_counter(self, final: frozenset[int] | None) -> dict[int, Any]:
        found: dict[int, Any] = {}
        for q in sorted(self._times_by_state if final is None else final):
            own = self._times_by_state.get(q, ())
            self.arithmetic.charge(4 * len(own))
            for i, time in own:
                found[i] = found.get(i, 0) + time
        return found

    def time(self, final: frozenset[int] | None, measure: Measure) -> Any:
        """The sum of visits times duration times the measure's weight, over the final states or all."""
        by_counter = self.times_by_counter(final)
        if measure.counter is not None:
            total = by_counter.get(measure.counter, self.zero)
        else:
            self.arithmetic.charge(len(by_counter) * (1 + measure.moment))
            counted = (time * i**measure.moment for i, time in by_counter.items() if i >= measure.tail)
            total = sum(counted, self.zero)
        return total + self._time_in_tail(self.tail, final, measure) if self.tail else total

    def _time_in_tail(self, tail: Tail, final: frozenset[int] | None, measure: Measure) -> Any:
        layout = self.layout
        self.arithmetic.charge(8 * len(layout.phases) * (1 + measure.moment) ** 2)
        first, place = divmod((measure.counter or measure.tail) - layout.height, layout.width)
        if measure.counter is not None:
            if first < 0:
                return self.zero
            visits = [x * (p == place) for x, (_, p) in zip(tail.vector(first), layout.phases, strict=True)]
        elif first >= 0:
            whole = tail.sums.vector(first)
            later = tail.sums.vector(first + 1) if place else whole
            visits = [
                x if p >= place else y for x, y, (_, p) in zip(whole, later, layout.phases, strict=True)
            ]
        else:
            visits = self.moments(tail, measure.moment)
        phases = zip(layout.phases, visits, self.side.durations, strict=True)
        return sum((x * time for (q, _), x, time in phases if final is None or q in final), self.zero)

    def _moments(self, tail: Tail, order: int) -> list[Any]:
        """For each phase, the sum of visits times counter**order. Newton's series in the block does it."""
        layout = self.layout
        binomial_sums = []  # The d-th is the sum over the blocks j of comb(j, d) times the vector j.
        for d in range(order + 1):
            tail = tail.sums
            binomial_sums.append(tail.vector(d))

        def difference(counter: int, d: int) -> int:
            powers = ((counter + k * layout.width) ** order for k in range(d + 1))
            return int(sum((-1) ** (d - k) * comb(d, k) * power for k, power in enumerate(powers)))

        return [
            dot(sums, [difference(layout.height + offset, d) for d in range(order + 1)])
            for sums, (_, offset) in zip(columns_of(binomial_sums), layout.phases, strict=True)
        ]
