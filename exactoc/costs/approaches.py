"""Witnesses for averages that a side approaches by climbing first."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from itertools import islice

from ..finite.components import graph_of, reachable
from .averages import average_witnesses
from .climbs import Climb, endless_climbs
from .fitting import Fit
from .frames import Frame
from .loops import loops
from .sides import choices, steps_of
from .walks import fair_walks, finite_climbs
from .witnesses import Approach, CostWitness, NodeCurve


def with_endless_climbs(fit: Fit, side: str, starts: Collection[int]) -> Iterator[CostWitness]:
    sign = 1 if side == "max" else -1
    grows = any(sign * gain.leading_coefficient() > 0 for gain in fit.chain.gains.values())
    if grows and side in fit.frame.game.owners:
        yield from _with_climbs(fit, side, starts, endless_climbs)


def with_finite_climbs(fit: Fit, side: str, starts: Collection[int]) -> Iterator[CostWitness]:
    if any(map(fair_walks, loops(steps_of(fit.frame, fit.frame.available)))):
        yield from _with_climbs(fit, side, starts, lambda frame, g: finite_climbs(frame, g, fit.precision))


def _with_climbs(
    fit: Fit, side: str, starts: Collection[int], climbs: Callable[[Frame, NodeCurve], Iterable[Climb]]
) -> Iterator[CostWitness]:
    """The cited lemma must cover every node to which a climb may lead."""
    frame = fit.frame.seen_by(side)
    sign = 1 if side == "max" else -1
    anywhere = reachable(graph_of(choices(steps_of(frame, frame.available))), starts)
    for cited in islice(average_witnesses(fit, side, anywhere), 1):
        for moves, curves in climbs(frame, cited.curves["gain"].times(sign)):
            signed = curves | {"gain": curves["gain"].times(sign)}
            yield replace(cited, approach=Approach(CostWitness(side, fit.frame, fit.moves | moves, signed)))
