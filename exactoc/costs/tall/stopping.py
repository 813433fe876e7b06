"""Games in pieces in which Min may stop for nothing. Their values serve as paces and rises."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ...curves.pieces.fitting import fitted
from ...curves.pieces.improvement import Solution, solve
from ...curves.pieces.intervals import Steps
from ...curves.pieces.sizes import digits_of
from ...model.arena import ONE, ZERO, Rational
from ..games import Row
from ..witnesses import NodeCurve, Shape
from .columns import curve_of
from .ladders import DENSITY, CostLadder, Scale, ladder, least_gain
from .levels import TallFrame

SPARE_DIGITS = 12


@dataclass(frozen=True)
class Stopped:
    """`losing` is a node from which Min can go on losing for ever, if there is one."""

    solution: Solution[CostLadder]
    losing: int | None

    def curve(self, shape: Shape) -> NodeCurve | None:
        if self.losing is not None:
            return None
        with self.solution.game.scale.precision():
            return curve_of(self.solution.game, fitted(self.solution), shape, ZERO)


def stopped(frame: TallFrame, rows: Mapping[int, Sequence[Row]], margin: Rational) -> Stopped:
    """The greatest f ≤ 0 that meets the rows with this margin. Their costs do not change within a stage."""
    frame = replace(frame, game=replace(frame.game.priced(0), owners=["min"] * len(frame.game)))
    dearest = max([ONE, *(abs(row.cost) for own in rows.values() for row in own)])
    scale = Scale.of(frame, margin, SPARE_DIGITS + digits_of(margin / dearest))
    game = {
        node: [
            Row(ZERO, ONE, (), move=len(frame.actions(node))),
            *(row._replace(cost=row.cost - margin, duration=ONE) for row in own),
        ]
        for node, own in rows.items()
    }
    with scale.precision():
        stopping = ladder(frame, game, scale)
        # No move has this number, so each site begins with its first option, and stops.
        solution = solve(stopping, [Steps((1,), (-1,))] * stopping.sites, DENSITY)
        gain, node = least_gain(solution) or (ZERO, 0)
    return Stopped(solution, None if gain > -margin / 4 else node)
