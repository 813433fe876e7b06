"""Averages that are infinite because Max can wait for as high a counter as he likes: `climb`.

    Δp ≥ 0,        f < the greatest f after the move

The *summits* are the nodes of the tail whose gain grows with the counter. The share p is the chance of
getting to a summit of any height, and the rise f shows the way. He gets there in a class that rises, on a
fair walk, or by trying again and again.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import inf
from typing import NamedTuple

from ...model.arena import ONE, ZERO
from ..ascents import ascent
from ..average.minorants import minorant
from ..average.shares import counter_from
from ..fitting import lowered
from ..frames import Frame, Moves
from ..games import Row, solve
from ..loops import Loop, all_steps, by_move, lasting_moves, loops
from ..paces import pace
from ..sides import Steps, keeping_to, only, steps_of
from ..witnesses import FLAT, NodeCurve, Shape, bounded_below, is_infinite

Climb = tuple[Moves, dict[str, NodeCurve]]


class _Plan(NamedTuple):
    """The moves to which Max keeps at some nodes, and the summits among which he climbs."""

    moves: Mapping[int, Sequence[int]]
    high: set[int]
    share: Shape = FLAT


def endless_climbs(frame: Frame, gain: NodeCurve) -> Iterator[Climb]:
    """Moves and curves that lead up to this gain of Max."""
    growing = (node for node in frame.tail if gain.shape.polynomial(node).degree() > 0)
    tops = {u for u in growing if not is_infinite(gain.values[u]) and bounded_below(gain.shape.polynomial(u))}
    if not tops:
        return
    steps = _safe_steps(frame, gain)
    least = min(gain.polynomial(u)(0) - abs(gain.shape.term(u, 0)) for u in steps if gain.values[u] != inf)
    ground = NodeCurve(
        dict.fromkeys(frame.live, -inf) | dict.fromkeys(steps, min(ZERO, ZERO + least.floor()))
    )
    for plan in _plans(frame, steps, tops, gain):
        planned = keeping_to(steps, {u: own for u, own in plan.moves.items() if frame.owner(u) == "max"})
        moves, rise = ascent(frame, planned, plan.high, tops)
        named = {node: move for node, move in moves.items() if move is not None}
        played = keeping_to(
            planned, {u: [named[u]] if u in named else [] for u in steps if moves.get(u, 0) is not None}
        )
        payoff = {node: ONE if node in moves else ZERO for node in steps}
        share = minorant(frame, played, payoff, plan.share, since=frame.halfway)
        z = pace(frame, only(played, lambda step: step.far and step.node not in tops))
        if share and z:
            yield named, {"gain": ground, "share": share, "rise": rise, "pace": z}


def _safe_steps(frame: Frame, gain: NodeCurve) -> Steps:
    """The steps that keep to nodes whose gain is bounded below. Min must have no others."""
    safe = {u for u in frame.live if gain.values[u] != -inf and bounded_below(gain.shape.polynomial(u))}
    steps = steps_of(frame, lambda node: frame.available(node) if node in safe else [])
    risky = {
        (s.node, s.move) for s in all_steps(steps) if any(v in steps and v not in safe for _, v in s.outcomes)
    }
    escaped = {node for node, _ in risky if frame.owner(node) != "max"}
    kept = only(steps, lambda step: (step.node, step.move) not in risky and step.node not in escaped)
    return {node: kept[node] for node in sorted(safe)}


def _plans(frame: Frame, steps: Steps, tops: set[int], gain: NodeCurve) -> Iterator[_Plan]:
    for part in lasting_moves(steps):
        inside = only(keeping_to(steps, part), lambda step: step.far)
        if high := _on_rising_cycles(inside, tops & part.keys()):
            yield _Plan(part, high)
    for loop in loops({node: steps[node] for node in tops}):
        if loop.drift > 0:
            yield _rising_plan(frame, loop)
        for walk in loop.fair_walks():
            if all(gain.shape.polynomial(node).degree() > 1 for node in walk):
                moves = {node: list(own) for node, own in by_move(walk).items()}
                yield _Plan(moves, set(walk), share=counter_from(frame, walk, walk))


def _rising_plan(frame: Frame, loop: Loop) -> _Plan:
    moves = lowered(frame, {node: step.move for node, step in loop.fastest.items()}, frame.halfway)
    return _Plan({node: [move] for node, move in moves.items()}, set(loop.fastest))


def _on_rising_cycles(far: Steps, nodes: set[int]) -> set[int]:
    """Those from which some outcomes, among these nodes, raise the counter without end."""
    game = {node: [Row(ZERO, ONE, ())] for node in nodes}
    for step in all_steps({node: far[node] for node in nodes}):
        ends = zip(step.action.outcomes, step.outcomes, strict=True)
        game[step.node] += [Row(ZERO + k, ONE, [(ONE, v)]) for (_, k, _), (_, v) in ends if v in nodes]
    return {node for node, gain in solve(game, maximisers=game).gain.items() if gain > 0}
