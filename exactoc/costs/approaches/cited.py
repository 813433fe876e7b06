"""Witnesses for values that a side approaches by climbing first."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from itertools import islice

from ...check import Objective
from ..average.bounds import average_witnesses
from ..fitting import Fit
from ..frames import Frame
from ..loops import loops
from ..paces import witness_of
from ..sides import reached_from, steps_of
from ..totals import lower_curves
from ..witnesses import Approach, CostWitness, NodeCurve
from .climbs import Climb, endless_climbs
from .walks import fair_walks, finite_climbs


def with_endless_climbs(fit: Fit, side: str, starts: Collection[int]) -> Iterator[CostWitness]:
    sign = 1 if side == "max" else -1
    grows = any(sign * gain.leading_coefficient() > 0 for gain in fit.chain.gains.values())
    if grows and side in fit.frame.game.owners:
        yield from _with_climbs(fit, side, starts, endless_climbs)


def with_walks(fit: Fit, side: str, starts: Collection[int]) -> Iterator[CostWitness]:
    def climbs(frame: Frame, bound: NodeCurve) -> Iterator[Climb]:
        yield from endless_climbs(frame, bound)
        yield from finite_climbs(frame, bound, fit.precision)

    if any(map(fair_walks, loops(steps_of(fit.frame, fit.frame.available)))):
        yield from _with_climbs(fit, side, starts, climbs)


def _with_climbs(
    fit: Fit, side: str, starts: Collection[int], climbs: Callable[[Frame, NodeCurve], Iterable[Climb]]
) -> Iterator[CostWitness]:
    """The cited lemma must cover every node to which a climb may lead."""
    frame = fit.frame.seen_by(side)
    sign = 1 if side == "max" else -1
    if frame.game.objective is Objective.TIME:
        witnesses: Iterator[CostWitness] = (witness_of(fit, side, curves) for curves in lower_curves(fit))
    else:
        anywhere = reached_from(steps_of(frame, frame.available), starts)
        witnesses = average_witnesses(fit, side, anywhere)
    for cited in islice(witnesses, 1):
        for moves, curves in climbs(frame, cited.curve.times(sign)):
            signed = curves | {"gain": curves["gain"].times(sign)}
            yield replace(
                cited, approach=Approach("climb", CostWitness(side, fit.frame, fit.moves | moves, signed))
            )
