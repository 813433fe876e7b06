"""The chain as it is seen on the table alone: an excursion into the tail becomes one step.

The visits to the tail follow from those to the table's last blocks, its **window**, by the recurrence. So
does what falls back from the tail. That flow is booked as steps from the window, and the table's balance
equations close.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import compress
from math import ceil
from typing import Any

from ...check import MAX_PHASES, InputError
from ...finite.components import bottom_components
from ...model.clock import tick
from ..series import Chain
from .exploring import Configuration, Region, Walk

Returns = dict[int, list[list[Any]]]
"""For each fall and each matrix of the recurrence, the entries that `inflows` gives, row after row."""


@dataclass(frozen=True)
class Blocking:
    """The tail in blocks of `width` counters from `height` on, as the checker lays it out.

    The width is such that `chain`, whose level is the block, rises by at most 1 or falls by at most 1.
    """

    height: int
    width: int
    depth: int
    phases: list[Configuration]
    chain: Chain

    def configuration(self, block: int, phase: int) -> Configuration:
        q, offset = self.phases[phase]
        return q, max(0, self.height + block * self.width + offset)


def blocking(walk: Walk, region: Region) -> Blocking:
    if not region.phases:
        walk.refuse_size(region.top)
        return Blocking(region.top + 1, 1, 0, [], region.chain)
    period = region.period
    rise = max(region.chain.jump, 1)
    fall = -min(region.chain.changes)
    width = period * ceil(min(rise, fall) / period)
    if (size := len(region.phases) * width // period) > MAX_PHASES:
        raise InputError(
            f"stationary: the tail has {size:,} phases, and at most {MAX_PHASES:,} are taken; they are the "
            "states, times the lesser of the greatest rise and the greatest fall"
        )
    # The window lies beyond the guards, and nothing from below it leaps over its end.
    height = max(region.height + width * ceil(rise / width), region.top + 1)
    walk.refuse_size(height + fall)

    places = {phase: n for n, phase in enumerate(region.phases)}
    states = sorted({q for q, _ in region.phases})
    phases = [(q, p) for p in range(width) for q in states if (q, (height + p) % period) in places]
    index = {phase: n for n, phase in enumerate(phases)}
    steps = [
        [(w, (p + k) // width, index[r, (p + k) % width]) for w, k, r in walk.step(q, height + p)]
        for q, p in phases
    ]
    chain = Chain(steps)
    return Blocking(height, width, max(chain.jump, 1), phases, chain)


class Censored:
    """The table's configurations that the start leads to, numbered as they are found, with their steps."""

    def __init__(self, walk: Walk, tail: Blocking, start: Configuration, returns: Returns) -> None:
        self.walk = walk
        self.tail = tail
        self.window = {
            tail.configuration(-1 - back, phase): (back, phase)
            for back in range(tail.depth)
            for phase in range(len(tail.phases))
        }
        self.blocks = {
            fall: [tail.configuration(fall, n) for n in range(len(tail.phases))] for fall in returns
        }
        self.places = [start]
        self.number = {start: 0}
        graph = {}
        for n, here in enumerate(self.places):  # The list grows meanwhile.
            walk.refuse_end(*here)
            after = {there for there in walk.successors(*here) if there[1] < tail.height}
            after.update(there for there, _ in self._falling_back(here, returns))
            for there in sorted(after.difference(self.number)):
                self.number[there] = len(self.places)
                self.places.append(there)
            graph[n] = [self.number[there] for there in after]
            walk.refuse_size(len(self.places))
        self.classes = [sorted(part) for part in bottom_components(graph)]

    def _falling_back(self, here: Configuration, returns: Returns) -> Iterable[tuple[Configuration, Any]]:
        if here not in self.window:
            return
        back, phase = self.window[here]
        size = len(self.tail.phases)
        for fall, matrices in returns.items():
            weights = matrices[back][phase * size : (phase + 1) * size]
            yield from compress(zip(self.blocks[fall], weights, strict=True), weights)

    def steps(self, ratio: Callable[[int, int], Any]) -> list[dict[int, Any]]:
        """For each configuration, the probability of a move to it from each other, as `ratio` spells it."""
        height = self.tail.height
        inflows: list[dict[int, Any]] = [{} for _ in self.places]
        for n, (q, i) in enumerate(self.places):
            tick()
            step = self.walk.step(q, i)
            unit = ratio(1, sum(weight for weight, _, _ in step))
            for weight, k, r in step:
                if i + k < height:
                    row = inflows[self.number[r, i + k if i + k > 0 else 0]]
                    row[n] = row[n] + unit * weight if n in row else unit * weight
        return inflows

    def with_returns(self, steps: Sequence[dict[int, Any]], returns: Returns) -> list[dict[int, Any]]:
        inflows = [dict(row) for row in steps]
        for here in self.window.keys() & self.number.keys():
            tick()
            n = self.number[here]
            for there, weight in self._falling_back(here, returns):
                row = inflows[self.number[there]]
                row[n] = row[n] + weight if n in row else weight
        return inflows
