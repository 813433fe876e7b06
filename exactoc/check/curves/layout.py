"""The ranges of counters in which nothing changes for a state. Specification: `certificates/pieces.md`."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import lcm
from typing import Any

from ..game import Game, Move
from .schedule import Schedule


@dataclass(frozen=True)
class Layout:
    """`columns` has all that a condition may read after a move: pieces and ranks, each for some states."""

    game: Game
    height: int
    moves: Mapping[int, Schedule[Move]]
    columns: Sequence[Mapping[int, Schedule[Any]]]
    spend: Callable[[int], None]

    def ranges(self, state: int, start: int = 1, more_cuts: Iterable[int] = ()) -> Iterator[range]:
        """From `start` to the height. The step of each is that of its progressions (Lemma B3)."""
        cuts = {start, *(i for i in (*self._cuts(state), *more_cuts) if start < i <= self.height)}
        for first, end in pairwise(sorted(cuts)):
            yield range(first, end, self._step(state, first, end))

    def _cuts(self, state: int) -> set[int]:
        """Where something changes for the state, or for one of its outcomes."""
        guards = [move.guard for move in self.game.moves[state].values()]
        cuts = {self.height, *(end for guard in guards for end in (guard.first, guard.settled))}
        cuts.update(self.moves[state].starts if state in self.moves else ())
        for k, r in self._reads(state):
            starts = [1, self.height, *(i for own in self.columns if r in own for i in own[r].starts)]
            self.spend(len(starts))
            cuts.update(i - k for i in starts)
        return cuts

    def _reads(self, state: int) -> set[tuple[int, int]]:
        """The pairs (change, state) at which the state's conditions may read a curve."""
        moves = self.game.moves[state].values()
        return {(0, state), *((k, r) for move in moves for _, k, r in move.outcomes)}

    def _step(self, state: int, first: int, end: int) -> int:
        """It is the range's length if each counter must stand alone."""
        if end - first == 1:  # A queue with many servers has a range for each, and as many moves.
            return 1
        self.spend((1 + len(self.columns)) * self.game.sizes[state])
        guards = [move.guard for move in self.game.moves[state].values()]
        lengths = [guard.every for guard in guards if guard.first <= first <= (guard.last or first)]
        if state in self.moves:
            lengths.append(self.moves[state].turn(first)[2])
        for k, r in self._reads(state):
            if not 1 <= first + k < self.height:
                return end - first
            lengths += [own[r].turn(first + k)[2] for own in self.columns if r in own]
        step = 1
        for length in lengths:
            step = min(lcm(step, length), end - first)
            if step == end - first:
                break
        return step


def progressions(whole: range) -> Iterator[range]:
    """One for each residue of the step."""
    return (range(whole.start + offset, whole.stop, whole.step) for offset in range(whole.step))


def turns(counters: range) -> int:
    """The number of steps from the first counter to the last. `len` fails on so long a range."""
    return (counters[-1] - counters.start) // counters.step
