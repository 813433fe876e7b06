"""The moves that a run can make only finitely often. An average asks no bias of them (Theorem H7).

A move that may leave its end component lowers the ranks. In an end component that lies in the tail and cannot
rise, counter + z is a supermartingale, the descent. It converges, so in the end only idle moves are made.
"""

from typing import NamedTuple

from flint import fmpq_poly

from ...model.arena import ZERO
from ..frames import Frame
from ..loops import closed_parts, loops
from ..paces import component_ranks
from ..sides import Steps, only
from ..tails import Polynomials
from ..witnesses import NodeCurve, Shape


class Lasting(NamedTuple):
    """The steps that do not pass, their end components, and the curves that show that the others pass."""

    steps: Steps
    parts: list[Steps]
    curves: dict[str, NodeCurve]


def lasting(frame: Frame, steps: Steps) -> Lasting:
    """With one end component the bias pays for every step, and needs no help."""
    parts = closed_parts(steps)
    if len(parts) == 1:
        return Lasting(steps, parts, {})

    kept = {node: own for part in parts for node, own in part.items()}
    descent: Polynomials = {}
    for loop in (loop for part in parts if min(part) in frame.tail for loop in loops(part)):
        if loop.drift <= 0:
            descent |= {node: fmpq_poly([offset, 1]) for node, offset in loop.offsets.items()}
            kept |= only({node: kept[node] for node in loop.steps}, loop.idles)
    curves = {
        "ranks": component_ranks(steps),
        "descent": NodeCurve(dict.fromkeys(steps, ZERO), Shape(descent)),
    }
    return Lasting({node: kept.get(node, []) for node in steps}, closed_parts(kept), curves)
