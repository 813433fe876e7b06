"""Where a witness's table ends and its tail begins, and the chain's moves in the tail."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from typing import Any

from ..errors import malformed
from ..game import Move
from ..lemma import Lemma
from ..reading import integer, items, mapping
from ..series import Grid
from .arithmetic import Matrix, Rounded
from .recurrence import Blocks

Configuration = tuple[int, int]
"""A state and a counter."""

MAX_PHASES = 1000


def read_configuration(lemma: Lemma, value: Any, place: str) -> Configuration:
    state, counter = items(value, place, 2)
    return lemma.game.state(state, place), integer(counter, place, 0)


def chain_move(lemma: Lemma, state: int, counter: int) -> Move | None:
    """The one move of a configuration, or None if the run has ended there."""
    game = lemma.game
    lemma.spend(1 + len(game.moves[state]) // 4)
    moves = game.available(state, counter) if counter else list(game.zero_moves[state].values())
    if len(moves) > 1:
        raise malformed(lemma.place, f"{game.place(state, None, counter)} has a choice, so this is no chain")
    return moves[0] if moves else None


def by_change(move: Move) -> Iterator[tuple[int, Iterator[tuple[int, int, int]]]]:
    """The runs of outcomes that have the same change."""
    return groupby(move.outcomes, key=itemgetter(1))


def require_settled(lemma: Lemma, states: set[int], counter: int, period: int) -> None:
    """From this counter on, the moves of these states repeat with the period."""
    if states and counter < 1:
        raise malformed(lemma.place, "the tail must begin above counter 0")
    for q in states:
        for move in lemma.game.moves[q].values():
            guard = move.guard
            if guard.settled > counter or (guard.last is None and period % guard.every):
                cause = f"its guard does not repeat with the period {period} from counter {counter} on"
                raise malformed(f"{lemma.place}, {lemma.game.place(q, move)}", cause)


@dataclass(frozen=True)
class Layout:
    """The table has the counters below `height`. From there on they come in blocks of `width`.

    A **phase** is a state with the place of a counter in its block. Block 0 is the first of the tail, and the
    `depth` blocks before it are the table's window.
    """

    lemma: Lemma
    height: int
    width: int
    depth: int
    phases: list[tuple[int, int]]

    @cached_property
    def index(self) -> dict[tuple[int, int], int]:
        return {phase: n for n, phase in enumerate(self.phases)}

    @cached_property
    def moves(self) -> list[Move]:
        found = (chain_move(self.lemma, q, self.height + offset) for q, offset in self.phases)
        return [move for move in found if move]  # Above counter 0 there always is one.

    def configuration(self, block: int, phase: int) -> Configuration:
        """A counter below 0 is counter 0."""
        q, offset = self.phases[phase]
        return q, max(0, self.height + block * self.width + offset)

    def located(self, state: int, counter: int) -> tuple[int, int | None]:
        """The block, and the number of the phase if the tail has it."""
        block, offset = divmod(counter - self.height, self.width)
        return block, self.index.get((state, offset))

    def in_window(self, state: int, counter: int) -> bool:
        block, phase = self.located(state, counter)
        return phase is not None and -self.depth <= block < 0

    @cached_property
    def _weights(self) -> dict[int, Grid]:
        """For each change of the block, the weights of the outcomes from phase to phase."""
        size = len(self.phases)
        found: dict[int, Grid] = {}
        for phase, ((q, offset), move) in enumerate(zip(self.phases, self.moves, strict=True)):
            self.lemma.tick()
            self.lemma.spend(2 * len(move.outcomes))
            for change, outcomes in by_change(move):
                block, place = divmod(offset + change, self.width)
                if block not in found:
                    self.lemma.spend(size**2 // 4)
                    found[block] = [[0] * size for _ in range(size)]
                row = found[block][phase]
                for weight, _, r in outcomes:
                    target = self.index.get((r, place))
                    if target is None or block > self.depth:
                        cause = (
                            "an outcome leaves the phases, or rises by more blocks than there are matrices"
                        )
                        raise malformed(f"{self.lemma.place}, {self.lemma.game.place(q, move)}", cause)
                    row[target] += weight
        return found

    def blocks(self, arithmetic: Rounded) -> Blocks:
        zero = arithmetic.ratio(0)
        units = [arithmetic.ratio(1, move.total) for move in self.moves]
        found = {}
        for block, weights in self._weights.items():
            arithmetic.charge(sum(len(row) + 8 * (len(row) - row.count(0)) for row in weights))
            rows = zip(units, weights, strict=True)
            found[block] = [[unit * weight if weight else zero for weight in row] for unit, row in rows]
        return found

    def stack(self, arithmetic: Rounded, value: Any, place: str) -> Matrix:
        """The matrices R_1, ..., R_K of the witness, as a `Recurrence` takes them."""
        size = len(self.phases)
        return [
            [arithmetic.entry(x, place) for x in items(row, place, size)]
            for matrix in reversed(items(value, place, self.depth))
            for row in items(matrix, place, size)
        ]


def read_layout(lemma: Lemma) -> Layout:
    height = integer(*lemma.get("height"), 1)
    width = integer(*lemma.get("width", 1), 1)
    given, place = lemma.get("phases", [])
    phases = [read_configuration(lemma, phase, place) for phase in items(given, place)]
    if len(set(phases)) < len(phases) or len(phases) > MAX_PHASES or any(p >= width for _, p in phases):
        raise malformed(place, f"at most {MAX_PHASES:,} different phases, each with a place below the width")
    depth = len(items(mapping(*lemma.get("upper")).get("matrices", []), lemma.place))
    if bool(depth) != bool(phases):
        raise malformed(place, "a tail has both phases and matrices")
    require_settled(lemma, {q for q, _ in phases}, height - depth * width, width)
    return Layout(lemma, height, width, depth, phases)
