"""Both sides' strategies, from a cut so high that a run hardly comes there. Nothing here is proved."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from ...check import Objective
from ...curves.pieces.improvement import Solution, solve
from ...curves.pieces.intervals import Steps, traced
from ...curves.pieces.ladder import Strategy
from ...model.arena import ZERO, Rational
from ..fitting import first_moves
from ..frames import Moves
from ..sides import at_lowest, rows, steps_of
from ..witnesses import Shape
from .ladders import DENSITY, CostLadder, Scale, corners, gain, ladder, value
from .levels import TallFrame

Voids = Sequence[Steps[bool]]
"""For each site, the levels at which a bound claims nothing."""


@dataclass(frozen=True)
class Estimate:
    """`targets` has nodes. If a `ceiling` is given, no run from them comes above that counter."""

    solution: Solution[CostLadder]
    targets: Collection[int]
    ceiling: int | None

    @property
    def frame(self) -> TallFrame:
        return self.solution.game.frame

    @cached_property
    def strategy(self) -> Strategy:
        """The choices at a quarter of the height are kept for ever, since the cut may bend later ones."""
        if self.ceiling is not None:
            return self.solution.strategy
        return [own.until(self.frame.last // 4) for own in self.solution.strategy]

    @cached_property
    def tail_moves(self) -> Moves:
        return {node: self.strategy[site].at(self.frame.last) for site, node in enumerate(self.frame.tail)}

    def gain(self, node: int) -> Rational:
        return gain(self.solution, *self.frame.place(node))

    def value(self, node: int) -> Rational:
        """Of the objective."""
        if self.frame.game.objective is Objective.AVERAGE:
            return self.gain(node)
        return value(self.solution, *self.frame.place(node))

    def voids(self, side: str) -> Voids:
        """Above the ceiling; and where the side gains less than at the targets, if no run can get there."""
        frame = self.frame
        sign = 1 if side == "max" else -1
        is_average = frame.game.objective is Objective.AVERAGE
        wanted = min(sign * self.gain(node) for node in self.targets) if is_average else ZERO
        least = wanted - self.solution.game.scale.margin / 2

        def is_above(node: int) -> bool:
            return self.ceiling is not None and frame.configuration(node)[1] > self.ceiling

        def is_worse(node: int) -> bool:
            return is_above(node) or sign * self.gain(node) < least

        def where(is_void: Callable[[int], bool], site: int) -> Steps[bool]:
            def at(level: int) -> bool:
                return is_void(frame.nodes(level)[site])

            return traced(corners(self.solution), at, lambda entry, level: entry == at(level))

        worse = [where(is_worse, site) for site in range(frame.sites)]
        return (
            worse if self._is_closed(side, worse) else [where(is_above, site) for site in range(frame.sites)]
        )

    def _is_closed(self, side: str, voids: Voids) -> bool:
        """Whether no move that the side's lemma allows leads to a void node from another."""
        frame = self.frame
        starts = set(frame.stages).union(
            *(own.starts for own in voids), *(own.starts for own in self.strategy)
        )
        near = frame.cut_at(level + step for level in starts for step in (-1, 0, 1) if level + step)

        def is_void(node: int) -> bool:
            site, level = frame.place(node)
            return voids[site].at(level)

        def allowed(node: int) -> list[int]:
            if is_void(node):
                return []
            return [self.move(node)] if frame.owner(node) == side else frame.available(node)

        steps = [step for own in steps_of(near, allowed).values() for step in own]
        return not any(is_void(node) for step in steps for _, node in step.outcomes)

    def move(self, node: int) -> int:
        site, level = self.frame.place(node)
        return self.strategy[site].at(level)


def estimated(frame: TallFrame, scale: Scale, earlier: Strategy | None) -> Solution[CostLadder]:
    """A rise above the cut keeps only its place in the level."""
    # A run that never ends has an infinite time, even if its moves are free. A toll on each shows that.
    toll = scale.margin if frame.game.objective is Objective.TIME else ZERO
    lowest = at_lowest(steps_of(frame, frame.available))
    game = ladder(frame, rows(lowest, Shape(), lambda step: step.cost + toll), scale)
    return solve(game, game.padded(earlier or _falling(frame)), DENSITY)


def _falling(frame: TallFrame) -> Strategy:
    """The moves that fall fastest."""
    moves = first_moves(frame, None)
    return [
        Steps.of((level, moves.get(frame.nodes(level)[site], 0)) for level in frame.stages)
        for site in range(frame.sites)
    ]
