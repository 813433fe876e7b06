"""The model that a certificate is about."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from .errors import malformed, quoted, too_much_work
from .guards import ALWAYS, Availability, Guard
from .numbers import ONE, ZERO
from .polynomials import first_negative
from .reading import (
    Reader,
    T,
    items,
    mapping,
    one_of,
)

MAX_DEGREE = 20  # Of a cost, and of the tail of a curve.


class Move(NamedTuple):
    """An outcome (weight, change, target) has the probability weight / total.

    `cost` and `holding` are the coefficients of 1 and of i, i**2, ... in the mean cost of playing the move at
    counter i, lumps included. `lumps` is empty or has one for each outcome. A `continuous` move has rates.
    """

    name: str
    total: int
    outcomes: tuple[tuple[int, int, int], ...]
    cost: Fraction
    guard: Guard
    holding: tuple[Fraction, ...] = ()
    duration: Fraction = ONE
    continuous: bool = False
    lumps: tuple[Fraction, ...] = ()

    @property
    def polynomial(self) -> tuple[Fraction, ...]:
        return (self.cost, *self.holding)

    @property
    def mean_lump(self) -> Fraction:
        paid = (weight * lump for (weight, _, _), lump in zip(self.outcomes, self.lumps, strict=False))
        return sum(paid, ZERO) / self.total


@dataclass(frozen=True)
class Game:
    """States are numbered in the order in which the certificate lists them."""

    names: list[str]
    index: dict[str, int]
    owners: list[str]
    moves: list[dict[str, Move]]
    zero_moves: list[dict[str, Move]]

    @cached_property
    def changes(self) -> set[int]:
        return {k for moves in self.moves for move in moves.values() for _, k, _ in move.outcomes}

    @cached_property
    def blocks(self) -> dict[int, list[tuple[int, int, int]]]:
        """For each change, the source, the target and the weight of the outcomes that have it."""
        found: dict[int, list[tuple[int, int, int]]] = {change: [] for change in self.changes}
        for q, moves in enumerate(self.moves):
            for move in moves.values():
                for weight, change, r in move.outcomes:
                    found[change].append((q, r, weight))
        return found

    @cached_property
    def sizes(self) -> list[int]:
        """The number of outcomes of each state."""
        return [sum(len(move.outcomes) for move in moves.values()) for moves in self.moves]

    @cached_property
    def largest_fall(self) -> int:
        """D, which is at least 1."""
        return max(1, -min(self.changes))

    @cached_property
    def guards(self) -> set[Guard]:
        return {move.guard for moves in self.moves for move in moves.values()} - {ALWAYS}

    @cached_property
    def choosers(self) -> dict[str, list[int]]:
        """For each side that has a choice somewhere, the states in which it has one."""
        found: dict[str, list[int]] = {}
        for q, owner in enumerate(self.owners):
            if owner != "random" and max(len(self.moves[q]), len(self.zero_moves[q])) > 1:
                found.setdefault(owner, []).append(q)
        return found

    @cached_property
    def timings(self) -> set[tuple[Fraction, bool]]:
        """The `duration` and `continuous` of the moves and zero moves."""
        return {(m.duration, m.continuous) for own in self.moves + self.zero_moves for m in own.values()}

    @cached_property
    def plain_costs(self) -> bool:
        """Whether every move has one cost, of 0 or more, at all counters."""
        return not any(move.holding or move.cost.numerator < 0 for own in self.moves for move in own.values())

    @cached_property
    def negative_cost(self) -> str | None:
        """The place of an available move whose cost is negative, if there is one. Zero moves do not count."""
        for q, own in enumerate(() if self.plain_costs else self.moves):
            for move in own.values():
                try:
                    counter = first_negative(move.polynomial, move.guard)
                except ValueError as error:
                    raise too_much_work(self.place(q, move), str(error)) from None
                if counter is not None:
                    return self.place(q, move, counter)
        return None

    def swapped(self) -> "Game":
        return replace(self, owners=[{"max": "min", "min": "max"}.get(o, o) for o in self.owners])

    def divided(self, divisor: int) -> "Game":
        """The game with every change divided by `divisor`, which may be -1."""
        if divisor == 1:
            return self

        def divide(move: Move) -> Move:
            return move._replace(outcomes=tuple((w, k // divisor, r) for w, k, r in move.outcomes))

        return replace(self, moves=[{name: divide(m) for name, m in moves.items()} for moves in self.moves])

    def allowed(self, state: int, named: Move | None) -> list[Move]:
        """For a witness that ignores the counter: its named move if that has no guard, or else every move."""
        return [named] if named and named.guard == ALWAYS else list(self.moves[state].values())

    def available(self, state: int, counter: int) -> list[Move]:
        if not self.guards:
            return list(self.moves[state].values())
        moves, availability = self._by_counter[state]
        return [moves[n] for n in availability.at(counter)]

    def most_on_a_level(self, size: Callable[[Move], int]) -> int:
        """The sizes of the moves at any one counter add up to no more than this."""
        total = sum(size(move) for own in self.zero_moves for move in own.values())
        if not self.guards:
            return total + sum(size(move) for own in self.moves for move in own.values())
        for moves, availability in self._by_counter:
            total += max(sum(size(moves[n]) for n in active) for _, _, active in availability.stretches)
        return total

    @cached_property
    def _by_counter(self) -> list[tuple[list[Move], Availability]]:
        return [(list(own.values()), Availability([m.guard for m in own.values()])) for own in self.moves]

    def place(self, state: int, move: Move | None = None, counter: int | str | None = None) -> str:
        at = "" if counter is None else f", counter {counter}"
        return f"state {quoted(self.names[state])}{at}" + (f", move {quoted(move.name)}" if move else "")

    def state(self, value: Any, place: str) -> int:
        known = type(value) is str and value in self.index
        return self.index[value if known else one_of(value, place, self.index)]

    def numbers(self, names: Collection[Any], place: str) -> list[int]:
        """The states in their order. Testing all at once is several times faster."""
        if set(map(type, names)) == {str} and self.index.keys() >= set(names):
            return list(map(self.index.__getitem__, names))
        return [self.state(name, place) for name in names]

    def states(self, value: Any, place: str) -> frozenset[int]:
        return frozenset(self.state(name, place) for name in items(value, place))

    def move(self, state: int, value: Any, place: str) -> Move:
        return self.moves[state][one_of(value, place, self.moves[state])]

    def sparse(self, value: Any, place: str, read: Reader[T]) -> dict[int, T]:
        """An object whose keys are states."""
        return {self.state(q, place): read(x, f"{place}.{q}") for q, x in mapping(value, place).items()}

    def vector(self, value: Any, place: str, read: Reader[T], default: T | None = None) -> list[T]:
        """One entry per state. A state may be left out only if there is a default."""
        given = self.sparse(value, place, read)
        if default is not None:
            return [given.get(q, default) for q in range(len(self.names))]
        self.require_states(given, set(range(len(self.names))), place)
        return [given[q] for q in range(len(self.names))]

    def owned(self, value: Any, place: str, side: str) -> dict[int, Any]:
        """An object whose keys are exactly the states of one side."""
        given = self.sparse(value, place, lambda x, _: x)
        self.require_states(given, {q for q, owner in enumerate(self.owners) if owner == side}, place)
        return given

    def strategy(self, value: Any, place: str, side: str) -> dict[int, Move]:
        """One move for each state of the side."""
        given = self.owned(value, place, side)
        return {q: self.move(q, name, f"{place}.{self.names[q]}") for q, name in given.items()}

    def require_states(self, given: dict[int, Any], wanted: set[int], place: str) -> None:
        if wrong := wanted ^ given.keys():
            q = min(wrong)
            raise malformed(place, f"{self.place(q)} {'is missing' if q in wanted else 'has no place here'}")

    def meaning(self, durations: bool = True) -> dict[str, Any]:
        """What two spellings of one model have in common. All timing counts only with `durations`."""

        def spell(move: Move) -> Any:
            outcomes = tuple(sorted((self.names[r], k, w) for w, k, r in move.outcomes))
            timing = (move.duration, move.continuous, move.mean_lump) if durations else ()
            return move.name, move.polynomial, move.guard, outcomes, timing, bool(move.lumps)

        return {
            name: (
                self.owners[q],
                *[set(map(spell, own[q].values())) for own in (self.moves, self.zero_moves)],
            )
            for q, name in enumerate(self.names)
        }
