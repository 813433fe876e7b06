"""A discounted cost where moves have many outcomes, as in a dividend problem with thousands of claim sizes.

The table is that of `curves/convolved`, with the discount in its weights. Its tail is the line of the moves
that are best far from 0, plus constants that are fitted at the seam:

    f(q, N + j) = slope(q)·j + bias(q) + the sum of W·weight(q).

A recurrent class of those moves has no discount, and so leaves a W free. A last W has the weight that the
classes leave. A discount shrinks that term, so it may only loosen the bound. The curves are those of
Theorem H4 in proofs/costs.md.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import ceil, log10

import numpy as np
from flint import fmpq_poly

from ..algebra.floats import Array
from ..algebra.linear import Diverges
from ..curves.budget import fits
from ..curves.convolved.kernels import Kernels
from ..curves.convolved.residuals import Residuals
from ..curves.convolved.rounds import MARGIN_DIGITS, MOST_DIGITS, first_policy, level_bytes
from ..curves.convolved.shapes import Shape as SeamShape
from ..curves.convolved.shapes import Term
from ..curves.convolved.table import ROUNDING_DIGITS, Table
from ..curves.convolved.toeplitz import Toeplitz
from ..curves.problem import CurveProblem
from ..model.accuracy import Accuracy
from ..model.arena import ONE, ZERO, Arena, Rational, fraction
from ..model.numbers import magnitude
from .best import Targets
from .frames import CostGame, Frame, Moves
from .paces import pace_of_time
from .search import FIRST_HEIGHT, Proposal
from .tails import Polynomials, TailChain, TailClass, one_step
from .witnesses import CostWitness, NodeCurve, Shape, rounded

MOST_STALLS = 3
"""So many rounds may fail to halve the gap, or be refused."""


class _DiscountedProblem(CurveProblem):
    is_probability = False

    def __init__(self, game: CostGame) -> None:
        moves = [[action.outcomes for action in own] for own in game.actions]
        guards = [[action.guard for action in own] for own in game.actions]
        zero_moves = [[action.outcomes for action in own] for own in game.zero_actions]
        super().__init__(Arena(game.owners, moves, guards=guards), range(len(game)), zero_moves=zero_moves)
        self.step_reward = {
            q: [action.cost[0] for action in (*game.actions[q], *game.zero_actions[q])] for q in self.live
        }
        self.end_reward = dict.fromkeys(self.live, ZERO)


def dense_proposals(game: CostGame, targets: Targets, accuracy: Accuracy) -> Iterator[Proposal]:
    """They end, without an error, if this route turns out not to suit the game."""
    paced = Frame(game, game.settled + FIRST_HEIGHT)
    pace = pace_of_time(paced)
    if pace is None:
        return
    problem = _DiscountedProblem(game)
    kernels = Kernels(problem)
    problem.level_bytes = level_bytes(kernels)
    height = game.settled + 2 * problem.fall
    policy = np.zeros((len(game), 0), int)
    scale_digits = 0
    least_gap = None
    stalls = 0
    with suppress(Diverges, OverflowError):  # The last: its numbers are too large for floats.
        shape = _far_shape(game)
        while stalls < MOST_STALLS and fits(problem, height + problem.fall + kernels.rise, accuracy.digits):
            floats = Toeplitz(kernels, height)
            policy = first_policy(kernels, shape, policy, height)
            digits = accuracy.digits + scale_digits + _step_digits(game, floats, policy) + MARGIN_DIGITS
            if digits > MOST_DIGITS:
                return
            exact = Residuals(kernels, height, digits + ROUNDING_DIGITS)
            # The second side starts from the moves of the first, whose witness is written out before.
            tables = (_solved(exact, floats, side, shape, policy) for side in ("max", "min"))
            lower, upper = witnesses = [_witness(table, paced, pace) for table in tables]

            bounds = [(fraction(lower.bound(*at)), fraction(upper.bound(*at))) for at in targets]
            gap = max(high - low for low, high in bounds)
            promising = all(accuracy.met(*accuracy.rounded(*pair)) for pair in bounds)
            yield Proposal({own.side: own for own in witnesses}, height, promising)
            stalls += promising or (least_gap is not None and 2 * gap > least_gap)
            least_gap = min(gap, least_gap or gap)
            # The moves that are best may take more steps than the first ones, and a small value more digits.
            sizes = [magnitude(abs(x)) for pair in bounds for x in pair if x and accuracy.relative]
            scale_digits = max(scale_digits + 2, -min(sizes, default=0))
            height *= 2


def _step_digits(game: CostGame, floats: Toeplitz, policy: Array) -> int:
    """Each step adds a margin. Under other moves, runs like these may follow each other up to the horizon."""
    steps = floats.solve(policy, np.ones(policy.shape)).max()
    factors = [sum([p for p, _, _ in own.outcomes], ZERO) for own in game.all_actions() if own.discounted]
    horizon = 1 / float(1 - max(factors, default=ZERO))
    return ceil(log10(max(1, steps) * horizon))


def _far_shape(game: CostGame) -> SeamShape:
    frame = Frame(game, game.settled)
    moves, tail, lines = _far_moves(frame)
    state = {node: frame.configuration(node)[0] for node in frame.tail}
    weights = [tail.spread(partial(_is_class, own)) for own in tail.classes]
    weights.append({node: ONE - sum(own[node] for own in weights) for node in frame.tail})
    return SeamShape(
        moves={state[node]: m for node, m in moves.items()},
        terms=[Term({state[node]: w for node, w in own.items() if w}) for own in weights],
        slope={state[node]: line[1] for node, line in lines.items()},
        bias={state[node]: line(-frame.height) for node, line in lines.items()},
    )


def _is_class(own: TailClass, other: TailClass) -> Rational:
    return ONE if other is own else ZERO


def _far_moves(frame: Frame) -> tuple[Moves, TailChain, Polynomials]:
    """Strategy improvement on the pairs (slope, bias). Min replies to each of Max's strategies."""
    moves = {node: frame.available(node)[0] for node in frame.tail}
    seen = set()
    while True:
        seen.add(tuple(moves.values()))
        tail = TailChain(frame, moves, huge=0)  # Each recurrent class takes no time, so it falls.
        lines = tail.with_slopes(lambda part: part.cost)
        switches: dict[str, Moves] = {"min": {}, "max": {}}
        for node in frame.tail:
            if frame.owner(node) in switches:
                sign = 1 if frame.owner(node) == "max" else -1
                actions = frame.actions(node)
                after = {m: sign * one_step(frame, node, actions[m], lines) for m in frame.available(node)}
                worth = {m: (line[1], line[0]) for m, line in after.items()}
                best = max(worth, key=worth.__getitem__)
                if worth[best] > worth[moves[node]]:
                    switches[frame.owner(node)][node] = best
        improved = moves | (switches["min"] or switches["max"])
        if tuple(improved.values()) in seen:
            return moves, tail, lines
        moves = improved


def _solved(exact: Residuals, floats: Toeplitz, side: str, shape: SeamShape, policy: Array) -> Table:
    """`policy` is improved in place."""
    table = Table(exact, floats, side, shape, policy).finished()
    if table.sign * table.factors[-1] < 0:
        table = Table(exact, floats, side, replace(shape, terms=shape.terms[:-1]), policy).finished()
    return table


def _witness(table: Table, paced: Frame, pace: NodeCurve) -> CostWitness:
    """The pace is that of a shorter frame."""
    game = paced.game
    frame = Frame(game, table.height)
    shape = table.shape
    factors = [rounded(factor, table.places) for factor in table.factors]
    values = {}
    moves = {}
    slopes = {}
    for q, column in enumerate(table.columns):
        numbers = column.coeffs() + [0] * (table.height - column.length())
        for level, (x, m) in enumerate(zip(numbers, table.policy[q].tolist(), strict=True)):
            values[frame.node(q, level)] = Rational(x, table.unit)
            moves[frame.node(q, level)] = m if level else m - len(game.actions[q])
        node = frame.node(q, table.height)
        terms = zip(factors, shape.terms, strict=True)
        constants = (factor * term.weights.get(q, ZERO) for factor, term in terms)
        values[node] = sum(constants, table.seam.line(q, table.height))
        moves[node] = shape.moves[q]
        slopes[node] = fmpq_poly([0, shape.slope[q]])
    curves = {"values": NodeCurve(values, Shape(slopes))}
    if any(pace.values.values()):
        curves["pace"] = NodeCurve({node: pace.at(paced, *frame.configuration(node)) for node in frame.live})
    return CostWitness(table.side, frame, moves, curves)
