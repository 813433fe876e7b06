"""The exact trend of an end component: the mean change of the counter per step, in the long run."""

from collections.abc import Mapping
from typing import NamedTuple

from ..finite.attractors import positive_attractor
from ..finite.components import bottom_components, end_components
from ..model.arena import ONE, ZERO, Arena, Moves, Outcomes, Rational, drift, turned
from .escape import Tie, escape
from .totals import Totals


class Trend(NamedTuple):
    """The least and the greatest trend over all ways to stay in the component."""

    states: list[int]
    bottom: bool
    least: Rational
    greatest: Rational
    swings: bool
    """Whether the counter can be unbounded although both trends are 0."""


def trends(arena: Arena) -> list[Trend]:
    """One entry for each maximal end component."""
    found = []
    for part in end_components(dict(enumerate(arena.targets))):
        inside = {q: [arena.moves[q][m] for m in kept] for q, kept in part.items()}
        greatest = greatest_trend(inside)
        least = -greatest_trend(turned(inside)) if any(own[1:] for own in inside.values()) else greatest
        swings = least == greatest == 0 and not escape(inside, lambda q: True, Tie.VARIANCE, False).gain
        bottom = all(len(kept) == len(arena.moves[q]) for q, kept in part.items())
        found.append(Trend(sorted(part), bottom, least, greatest, swings))
    return found


def greatest_trend(moves: Moves) -> Rational:
    """Policy iteration on an end component. Each policy is bent towards its best closed class."""
    targets = {q: [[r for _, _, r in move] for move in own] for q, own in moves.items()}
    strategy = dict.fromkeys(moves, 0)
    while True:
        classes = bottom_components({q: targets[q][m] for q, m in strategy.items()})
        best = classes[0]
        if classes[1:]:
            best = max(
                classes, key=lambda part: _evaluate({q: moves[q][strategy[q]] for q in part}, part[0])[0]
            )
            strategy |= positive_attractor(targets, lambda q: True, best).move
        trend, bias = _evaluate({q: moves[q][m] for q, m in strategy.items()}, best[0])
        switched = False
        for q, own in moves.items():
            worths = [sum([p * (k + bias[r]) for p, k, r in move], ZERO) for move in own]
            if max(worths) > worths[strategy[q]]:
                strategy[q], switched = worths.index(max(worths)), True
        if not switched:
            return trend


def _evaluate(chain: Mapping[int, Outcomes], home: int) -> tuple[Rational, dict[int, Rational]]:
    """The trend and the bias of a chain that always returns home, from the change and the time until then."""
    totals = Totals(chain, [home])
    change, time = totals.of(map(drift, chain.values())), totals.of([ONE] * len(chain))
    trend = change[home] / time[home]
    return trend, {q: change[q] - trend * time[q] for q in chain}
