"""The checker's conditions on one side's curve, as a finite game of its opponent.

    f ≤ price + β·E f    at every place and allowed move

Once the shape of the tail is chosen, f is one unknown for each node. A tail node has an inequality for each
of its near counters and for its far one, so the greatest solution is the value of a game in which Min picks
among them. The side is always Max here: Min's bounds are those of the game with the costs negated.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from flint import fmpq_poly

from ..finite.attractors import positive_attractor
from ..finite.components import graph_of, reachable
from ..model.arena import ONE, ZERO, Rational
from ..model.clock import tick
from .frames import Action, Frame, Moves
from .games import Row, Solution, solve, stopping
from .tails import one_step, tail_row
from .witnesses import NOTHING, Shape, rounded, shifted

SPARE_PLACES = 3
"""A solution is so much more accurate than the margin of its inequalities."""


TILT = 1000
"""A loop without duration is taken to fall by one counter in at most so many moves."""


class Step(NamedTuple):
    """A move at a place.

    `landings` has (weight, node, j) for the outcomes in the tail, and -1 for the source.
    """

    node: int
    move: int
    counter: int
    far: bool
    action: Action
    outcomes: list[tuple[Rational, int]]
    landings: list[tuple[Rational, int, int]]

    @property
    def cost(self) -> Rational:
        return self.action.cost(self.counter)


Steps = Mapping[int, Sequence[Step]]
"""For some nodes, the inequalities that are asked there. The near ones come first."""


def steps_of(frame: Frame, allowed: Callable[[int], Iterable[int]]) -> Steps:
    first_far = frame.height + frame.game.largest_fall
    node_at = cache(frame.node)

    def step(node: int, move: int, counter: int) -> Step:
        action = frame.actions(node)[move]
        outcomes = [(p, node_at(r, counter + k)) for p, k, r in action.outcomes]
        j = counter - frame.height
        landings = [(p, node_at(r, counter + k), j + k) for p, k, r in action.outcomes if j + k >= 0]
        if j >= 0:
            landings.append((-ONE, node, j))
        return Step(node, move, counter, counter >= first_far, action, outcomes, landings)

    steps = {}
    for node in frame.live:
        tick()
        least = frame.configuration(node)[1]
        counters = range(least, first_far + frame.period, frame.period) if node in frame.tail else [least]
        steps[node] = [step(node, move, counter) for counter in counters for move in allowed(node)]
    return steps


def side_steps(frame: Frame, moves: Moves) -> Steps:
    """Max keeps to these moves."""
    return steps_of(
        frame, lambda node: [moves[node]] if frame.owner(node) == "max" else frame.available(node)
    )


def far_steps(steps: Steps) -> list[Step]:
    return [step for own in steps.values() for step in own if step.far]


def without(steps: Steps, nodes: Collection[int]) -> Steps:
    """The steps that neither begin nor can end at one of the nodes."""
    if not nodes:
        return steps
    kept = {node: own for node, own in steps.items() if node not in nodes}
    return {u: [s for s in own if not any(v in nodes for _, v in s.outcomes)] for u, own in kept.items()}


def only(steps: Steps, wanted: Callable[[Step], bool]) -> Steps:
    return {node: list(filter(wanted, own)) for node, own in steps.items()}


def keeping_to(steps: Steps, moves: Mapping[int, Collection[int]]) -> Steps:
    """At some nodes, only these moves."""
    return only(steps, lambda step: step.node not in moves or step.move in moves[step.node])


def unpriced(steps: Steps) -> Steps:
    return {u: [s._replace(action=s.action._replace(cost=NOTHING)) for s in own] for u, own in steps.items()}


def charged(frame: Frame, steps: Steps, shape: Shape) -> Steps:
    """Each cost of the tail, less the duration times the polynomials of the gain."""

    def net(step: Step) -> Step:
        owed = step.action.duration * shifted(shape.polynomial(step.node), -frame.height)
        return step._replace(action=step.action._replace(cost=step.action.cost - owed))

    return {**steps, **{node: list(map(net, steps[node])) for node in shape.polynomials if node in steps}}


def choices(steps: Steps) -> dict[int, list[list[int]]]:
    return {node: [[target for _, target in step.outcomes] for step in own] for node, own in steps.items()}


def reached_from(steps: Steps, nodes: Collection[int]) -> set[int]:
    return reachable(graph_of(choices(steps)), nodes)


def low_and_high(
    frame: Frame, low_moves: Moves, high_moves: Moves, starts: Collection[int]
) -> tuple[Steps, Steps]:
    """The steps of the low moves and the far steps of the high ones, where the two together can lead."""
    low = side_steps(frame, low_moves)
    high = only(side_steps(frame, high_moves), lambda step: step.far)
    reached = sorted(reached_from({u: [*low[u], *high[u]] for u in low}, starts) & low.keys())
    return {node: low[node] for node in reached}, {node: high[node] for node in reached}


def at_lowest(steps: Steps) -> Steps:
    """As on a cut, where a tail node is at the lowest of its counters."""
    return {node: [step for step in own if step.counter == own[0].counter] for node, own in steps.items()}


def leading_to(steps: Steps, nodes: Collection[int]) -> set[int]:
    """The nodes from which some steps may lead to these."""
    return set(positive_attractor(choices(steps), lambda node: True, nodes).rank) if nodes else set()


def rows(steps: Steps, shape: Shape, price: Callable[[Step], Rational]) -> dict[int, list[Row]]:
    """The inequalities on the nodes' numbers. At a far place each running sum of the terms makes one."""
    game: dict[int, list[Row]] = {}
    for node, own in steps.items():
        tick()
        game[node] = []
        for step in own:
            costs = [price(step)]
            by_rate: dict[Rational, Rational] = {}
            for weight, target, j in step.landings:
                costs[0] += weight * shape.polynomial(target)(j)
                if target in shape.terms:
                    rate = shape.terms[target][1]
                    by_rate[rate] = by_rate.get(rate, ZERO) + weight * shape.term(target, j)
            for rate in sorted(by_rate, reverse=True):
                costs.append(costs[-1] + by_rate[rate])
            cost = min(costs) if step.far else costs[-1]
            game[node].append(
                Row(cost, step.action.duration, step.outcomes, step.action.discounted, step.move)
            )
    return game


def slack(frame: Frame, step: Step, shape: Shape) -> fmpq_poly:
    """The polynomial part of c + β·E f - f at a far step, in what is added to its counter."""
    polynomial = one_step(frame, step.node, step.action, shape.polynomials) - shape.polynomial(step.node)
    return shifted(polynomial, step.counter - frame.height)


def mended(frame: Frame, steps: Steps, shape: Shape) -> Shape | None:
    """The shape, lowered power by power until no slack has a negative coefficient of t, t², …."""
    far = far_steps(steps)
    slacks = [slack(frame, step, shape) for step in far]
    for power in range(max([0, *(polynomial.degree() for polynomial in slacks)]), 0, -1):
        if all(polynomial[power] >= 0 for polynomial in slacks):
            continue
        game: dict[int, list[Row]] = {node: [] for node in frame.tail}
        for step, polynomial in zip(far, slacks, strict=True):
            game[step.node].append(tail_row(frame, step.node, step.move)._replace(cost=polynomial[power]))
        lowered = stopping(game, dict.fromkeys(game, ZERO))
        if lowered is None:
            return None
        change = {node: fmpq_poly([0] * power + [lowered[node]]) for node in game}
        shape = Shape(
            {node: shape.polynomials.get(node, NOTHING) + change[node] for node in game}, shape.terms
        )
        slacks = [slack(frame, step, shape) for step in far]
    return shape


def tilted(frame: Frame, shape: Shape, margin: Rational) -> Shape:
    """A loop of moves that take no time falls, and only a lower slope can give each of them its margin."""
    if not margin or all(action.duration for action in frame.game.all_actions()):
        return shape
    tilt = fmpq_poly([0, -TILT * margin])
    return Shape({node: shape.polynomial(node) + tilt for node in frame.tail}, shape.terms)


def answered(game: Mapping[int, Sequence[Row]], moves: Moves, places: int | None) -> Solution:
    """Min's best answer, beginning with her moves of the fit at the lowest counter of each node."""
    start = {
        node: next((n for n, row in enumerate(own) if row.move == moves[node]), 0)
        for node, own in game.items()
    }
    return solve(game, (), start, None if places is None else places + SPARE_PLACES)


def shortened(values: dict[int, Rational], places: int | None) -> dict[int, Rational]:
    """The margin of the inequalities covers this rounding."""
    if places is None:
        return values
    return {node: rounded(value, places + 1) for node, value in values.items()}
