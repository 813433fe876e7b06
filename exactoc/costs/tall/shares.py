"""A chain's long-run shares of time at all counters, from one solve. Nothing here is proved.

Under a vanishing discount the visits solve x = [the start] + x·β·P, which is a ladder with its moves
reversed. One more site adds up the time that they take, from the top down.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction

from flint import arb

from ...curves.pieces.doubling import Evaluator
from ...curves.pieces.intervals import Steps
from ...curves.pieces.ladder import CONSTANT, Ladder, Margin, Option, Stage
from ...model.arena import ONE, ZERO, Rational, fraction, rational
from ..frames import Action, CostGame
from .ladders import Scale, exactly
from .levels import TallFrame, ceiling, least_width

HEADROOM = 10**20
"""The cut is so many times above the guards and the start."""


def estimated_tails(game: CostGame, start: tuple[int, int], error: Fraction) -> Callable[[int], Fraction]:
    """For a counter, the share of time that is spent there or higher."""
    width = least_width(game)
    top = ceiling(game)
    height = max(game.settled, start[1] + 1, width + (top or 0)) * (HEADROOM if top is None else 1)
    frame = TallFrame.of(game, height, width)
    source = frame.node(*start)
    borders = [*frame.stages, frame.place(source)[1]]
    frame = frame.cut_at(level + step for level in borders for step in (-1, 0, 1) if level + step)
    scale = Scale.of(frame, rational(error), 0)

    def actions(level: int) -> Iterator[tuple[int, Action, Rational]]:
        """Each node's move, with its discount factor."""
        for node in frame.nodes(level) if 1 <= level <= frame.last else ():
            for action in (frame.actions(node)[move] for move in frame.available(node)):
                yield node, action, 1 / (1 + scale.discount * action.duration)

    def times(level: int) -> list[tuple[int, arb]]:
        """Each node with what a visit to it adds to the shares."""
        return [(node, arb(1 - factor)) for node, _, factor in actions(level)]

    def stage(level: int) -> Stage:
        inflows: dict[int, list[tuple[arb, int, int]]] = {node: [] for node in frame.nodes(level)}
        for change in (-1, 0, 1):
            for node, action, factor in actions(level + change):
                for chance, k, r in action.outcomes:
                    target = frame.node(r, frame.configuration(node)[1] + k)
                    if target in inflows:
                        inflows[target].append((arb(chance * factor), change, frame.place(node)[0]))
        total = [(arb(1), 1, frame.sites), *((time, 0, frame.place(node)[0]) for node, time in times(level))]
        options = [Option(arb(int(node == source)), own) for node, own in inflows.items()]
        return Stage([{CONSTANT: own} for own in (*options, Option(arb(0), total))], ())

    sites = frame.sites + 1
    with scale.precision():
        beyond = frame.last + 1, Stage([{CONSTANT: Option(arb(0))}] * sites, ())
        stages = Steps.of([*((level, stage(level)) for level in frame.stages), beyond])
        values = Evaluator(Ladder(Margin(ZERO, ONE), stages)).values([Steps((1,), (CONSTANT,))] * sites)

    def tail(counter: int) -> Fraction:
        if counter >= frame.height:
            return Fraction(0)
        first = frame.node(0, counter)
        level = frame.place(first)[1]
        with scale.precision():
            visits = values.at(level)
            below = [time * visits[frame.place(node)[0]] for node, time in times(level) if node < first]
            return fraction(exactly(visits[frame.sites] - sum(below), least=scale.margin))

    return tail
