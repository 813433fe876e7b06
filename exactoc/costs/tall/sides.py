"""One side's witness in pieces. The side is always Max here, as in `costs.sides`.

Its strategy is the estimate's, and the tail is the exact polynomial of both strategies. The checker's
inequalities, each with a margin, are then a game of Min alone. Her best answer gives the curve.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import Any

from ...algebra.linear import Diverges
from ...check import Objective
from ...curves.pieces.fitting import fitted
from ...curves.pieces.improvement import Solution, solve
from ...curves.pieces.sizes import digits_of
from ...finite.components import end_components
from ...model.arena import ZERO, Rational
from ..average.floors import floor
from ..paces import component_ranks
from ..sides import Steps, choices, mended, only, rows, steps_of, tilted
from ..tails import TailChain, TailClass
from ..witnesses import CostWitness, NodeCurve, Shape, rounded
from .columns import constant_pieces, curve_of, named_moves
from .estimates import Estimate
from .ladders import DENSITY, CostLadder, ladder, least_gain, value
from .levels import TallFrame
from .paces import pace_of_free_moves, pace_of_time


@dataclass(frozen=True)
class Answered:
    """Min's best answer. Nodes that have no `steps` are void."""

    side: str
    estimate: Estimate
    steps: Steps
    shape: Shape
    solution: Solution[CostLadder]

    @property
    def frame(self) -> TallFrame:
        return self.solution.game.frame

    @property
    def sign(self) -> int:
        return 1 if self.side == "max" else -1

    @cached_property
    def gain(self) -> Rational:
        least, _ = least_gain(self.solution) or (ZERO, 0)
        return rounded(least, digits_of(self.solution.game.scale.margin) + 1)

    def bound(self, node: int) -> Any:
        """For Max, as the witness will have it but for a part of the margin."""
        game = self.solution.game
        place = self.frame.place(node)
        if self.frame.game.objective is Objective.AVERAGE:
            return -inf if game.is_void(*place) else self.gain
        # The vanishing discount takes τ·δ·V from each slack, which the margin must make up for.
        if self.gain < -game.scale.margin / 4 or (node >= len(self.frame.game) and game.is_void(*place)):
            return -inf
        return value(self.solution, *place)

    def witness(self) -> CostWitness | None:
        frame = self.frame
        with self.solution.game.scale.precision():
            curves = self._averages() if frame.game.objective is Objective.AVERAGE else self._totals()
        if None in curves.values():
            return None
        moves = {node: self.estimate.move(node) for node in frame.live}
        named = named_moves(frame, self.estimate.strategy)
        kept = {key: curve for key, curve in curves.items() if curve}
        return CostWitness(self.side, self.estimate.frame, moves, kept, named)

    def _averages(self) -> dict[str, NodeCurve | None]:
        game = self.solution.game
        origin = value(self.solution, *self.frame.place(min(self.estimate.targets)))
        pieces = fitted(replace(self.solution, game=replace(game, origin=origin)))
        bias = curve_of(game, pieces, self.shape, ZERO)
        gain = curve_of(game, constant_pieces(game, self.gain), Shape(), -inf)
        finite = NodeCurve(dict.fromkeys(self.steps, self.gain))
        below = floor(self.frame, self.steps, finite, bias, NodeCurve({}))
        curves = {"gain": gain, "bias": bias, "floor": below}
        signed = {key: curve and curve.times(self.sign) for key, curve in curves.items()}
        return signed | {"pace": pace_of_time(self.estimate.frame)}

    def _totals(self) -> dict[str, NodeCurve | None]:
        is_time = self.frame.game.objective is Objective.TIME
        void = -inf if is_time and self.side == "min" else ZERO
        values = curve_of(self.solution.game, fitted(self.solution), self.shape, void).times(self.sign)
        if not is_time:
            return {"values": values, "pace": pace_of_time(self.estimate.frame)}
        if self.side == "min":
            return {"values": values, "pace": pace_of_free_moves(self.solution.game, self.estimate)}
        free = only(self.steps, lambda step: step.far and not step.action.cost)
        return {"values": values, "ranks": component_ranks({u: free[u] for u in self.frame.tail})}


def answers(estimate: Estimate, side: str) -> Iterator[Answered]:
    """One for each tail that may serve, the most promising first."""
    scale = estimate.solution.game.scale
    frame, steps = _side_steps(estimate, side)
    exits, loops = _idle_loops(steps) if side == "max" and _may_idle(frame) else (steps, [])
    for proposed in _shapes(estimate, side, frame, steps):
        shape = mended(frame, steps, tilted(frame, proposed, scale.margin))
        if shape is None:
            continue
        game = ladder(frame, rows(exits, shape, lambda step: step.cost - scale.margin), scale, loops)
        with suppress(Diverges):  # With this shape a loop of far moves may lose something in no time.
            solution = solve(game, game.padded(estimate.strategy), DENSITY, enough=lambda _: True)
            yield Answered(side, estimate, steps, shape, solution)


def _may_idle(frame: TallFrame) -> bool:
    """Whether the counter may stand for nothing. Only under `time` must such a loop do without margins."""
    actions = frame.game.all_actions() if frame.game.objective is Objective.TIME else ()
    return any(not action.cost and not any(k for _, k, _ in action.outcomes) for action in actions)


def _idle_loops(steps: Steps) -> tuple[Steps, list[Collection[int]]]:
    """The steps that keep to no such loop, and the nodes of each loop."""
    idle = only(steps, lambda step: not step.action.cost and not any(k for _, k, _ in step.action.outcomes))
    loops = end_components(choices(idle))
    inner = {id(idle[node][n]) for loop in loops for node, kept in loop.items() for n in kept}
    return only(steps, lambda step: id(step) not in inner), [*loops]


def _side_steps(estimate: Estimate, side: str) -> tuple[TallFrame, Steps]:
    """Below the tail Max has all his moves, but the search leaves him at those of the estimate.

    Where Min may idle, her loops depend on his moves, so he has no others.
    """
    frame = estimate.frame.seen_by(side)
    objective = frame.game.objective
    may_be_void = objective is Objective.AVERAGE or (objective is Objective.TIME and side == "min")
    voids = estimate.voids(side) if may_be_void else []
    frame = frame.cut_at(level for own in voids for level in own.starts)
    is_fixed = side == "max" and _may_idle(frame)
    frame = frame.cut_at(level for own in estimate.strategy for level in own.starts if is_fixed)

    def allowed(node: int) -> list[int]:
        site, level = frame.place(node)
        if voids and voids[site].at(level):
            return []
        is_named = (is_fixed or node in frame.tail) and frame.owner(node) == "max"
        return [estimate.move(node)] if is_named else frame.available(node)

    return frame, {node: own for node, own in steps_of(frame, allowed).items() if own}


def _shapes(estimate: Estimate, side: str, frame: TallFrame, steps: Steps) -> Iterator[Shape]:
    scale = estimate.solution.game.scale
    gain = ZERO
    if frame.game.objective is Objective.AVERAGE:
        least = min((1 if side == "max" else -1) * estimate.gain(node) for node in estimate.targets)
        gain = rounded(least, digits_of(scale.margin) + 1)

    def slope(part: TailClass) -> Rational:
        """What it takes to come down by one counter, less the margins of those moves."""
        return part.cost - part.time * gain - 2 * scale.margin * part.steps if part.steps else ZERO

    if any(node in steps for node in frame.tail):
        polynomials = TailChain(frame, estimate.tail_moves, int(scale.greatest)).with_slopes(slope)
        # The constants are left to the nodes' numbers, which are equal round an idle loop.
        yield Shape({node: own - own[0] for node, own in polynomials.items()})
    yield Shape()
