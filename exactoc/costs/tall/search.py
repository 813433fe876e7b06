"""Ever higher cuts and thinner margins, until the two sides' bounds in pieces meet."""

from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import Any

from ...check import Objective
from ...curves.pieces.intervals import Rough
from ...curves.pieces.ladder import Strategy
from ...curves.pieces.sizes import power_below
from ...model.accuracy import Accuracy
from ...model.arena import ONE, Rational, fraction, rational
from ...model.errors import Unsettled
from ..best import Targets
from ..frames import CostGame
from ..witnesses import CostWitness, is_infinite
from .boundless import boundless_witness
from .estimates import Estimate, estimated
from .ladders import Scale
from .levels import MOST_SITES, TallFrame, ceiling, least_width
from .paces import standstill
from .sides import Answered, answers

PERIODS = (1, 2, 3, 4, 5, 6)
"""If a solution is not smooth, the levels are made this many times wider."""

HEADROOM = 64
"""The first cut is so many times above the guards and the targets."""

GROWTH_DIGITS = (4, 8, 16, 32)
"""After each round that falls short, the cut rises and the margin shrinks by so many digits."""

SPARE_DIGITS = 6
"""The first margin is so much finer than the accuracy, and the first discount so much less than needed."""

MORE_MARGIN_DIGITS = 150
"""For a small value that is wanted relatively, the margin shrinks by at most so many digits."""

VAST = (
    "the value is infinite or has too many digits, as when a drift holds the run against a far guard: "
    "then it is exponential in that guard"
)
NO_WITNESS = "with a guard this far out, pieces bring the bounds no closer, and a table would be too tall"


@dataclass(frozen=True)
class TallProposal:
    """Unless it is `promising`, the pieces are fitted only when `witnesses` is called."""

    witnesses: Callable[[], dict[str, CostWitness]]
    height: int
    promising: bool


def tall_standstill(game: CostGame) -> tuple[int, int] | None:
    """The node and the number of a move with which time can stand still, if there is one."""
    width = least_width(game)
    return standstill(TallFrame.of(game, game.settled + width, width))


def tall_proposals(game: CostGame, targets: Targets, accuracy: Accuracy) -> Iterator[TallProposal]:
    """Each is closer than the one before. When there are no more, `Unsettled` says why."""
    for period in PERIODS:
        width = least_width(game) * period
        if width * len(game) > MOST_SITES:
            break
        with suppress(Rough):
            raise Unsettled((yield from _rounds(game, width, targets, accuracy)))
    raise Unsettled("below the far guard, the values or the best moves change in a pattern that is too long")


def _rounds(
    game: CostGame, width: int, targets: Targets, accuracy: Accuracy
) -> Generator[TallProposal, None, str]:
    """It returns the reason for which it stops."""
    highest = max(counter for _, counter in targets)
    top = ceiling(game)
    top = None if top is None else max(top, highest)
    height = HEADROOM * (width + max(game.settled, highest)) if top is None else max(game.settled, top + 1)
    margin = power_below(min(rational(accuracy.eps), ONE)) / 10**SPARE_DIGITS
    if game.objective is Objective.TIME:  # The margins of a run's moves add up.
        margin *= power_below(ONE / height)
    spare_digits = SPARE_DIGITS
    strategy: Strategy | None = None
    least_gap: Any = inf
    least_margin = margin / 10**MORE_MARGIN_DIGITS
    for n, digits in enumerate(GROWTH_DIGITS):
        frame = TallFrame.of(game, height, width)
        nodes = [frame.node(*target) for target in targets]
        scale = Scale.of(frame, margin, spare_digits)
        with scale.precision():
            estimate = Estimate(estimated(frame, scale, strategy), nodes, top)
            sides = [own for side in ("max", "min") if (own := _closest(estimate, side, accuracy))]
            allowed = min(_allowed(estimate, node, accuracy) for node in nodes)
            excess = max(_excess(_gap(sides, node), _allowed(estimate, node, accuracy)) for node in nodes)
            gap = max(_gap(sides, node) for node in nodes)
            infinite = _boundless(estimate) if excess > 1 and top is None and not n else {}
        if infinite or excess <= 1:
            yield TallProposal((infinite or _witnesses(sides)).copy, frame.height, promising=True)
        elif 2 * gap < least_gap or not n:
            yield TallProposal(partial(_smooth_witnesses, sides), frame.height, promising=False)
        elif n > 1:
            break
        if margin == least_margin:
            break
        least_gap = min(least_gap, gap)
        strategy = estimate.strategy
        height *= 10**digits if top is None else 1
        margin = min(margin / 10**digits, power_below(allowed or margin) / 10**SPARE_DIGITS)
        margin = max(margin, least_margin)
        spare_digits += digits
    with scale.precision():
        is_vast = game.objective is Objective.TIME and max(map(estimate.gain, nodes)) > scale.margin / 4
    return VAST if is_vast else NO_WITNESS


def _allowed(estimate: Estimate, node: int, accuracy: Accuracy) -> Rational:
    """Half of the width is left for the fits, and for the rounding of the printed bounds."""
    return rational(accuracy.width(fraction(estimate.value(node)))) / 2


def _closest(estimate: Estimate, side: str, accuracy: Accuracy) -> Answered | None:
    """The first tail whose bounds come close to the estimate's, or else the best."""

    def shortfall(own: Answered) -> Any:
        return max(
            _excess(
                _between(own.bound(node), own.sign * estimate.value(node)), _allowed(estimate, node, accuracy)
            )
            for node in estimate.targets
        )

    tried = []
    for own in answers(estimate, side):
        tried.append(own)
        if 2 * shortfall(own) <= 1:
            break
    return min(tried, key=shortfall, default=None)


def _boundless(estimate: Estimate) -> dict[str, CostWitness]:
    sides = ("max", "min") if estimate.frame.game.objective is Objective.AVERAGE else ()
    return {side: witness for side in sides if (witness := boundless_witness(estimate, side))}


def _gap(sides: list[Answered], node: int) -> Any:
    bounds = {own.side: own.bound(node) for own in sides}
    return _between(bounds.get("max", -inf), -bounds.get("min", -inf))


def _between(lower: Any, upper: Any) -> Any:
    return inf if is_infinite(lower) or is_infinite(upper) else fraction(upper - lower)


def _excess(gap: Any, allowed: Rational) -> Any:
    """The gap, as a multiple of what is allowed."""
    return 0 if gap <= 0 else gap / fraction(allowed) if allowed and gap < inf else inf


def _witnesses(sides: list[Answered]) -> dict[str, CostWitness]:
    return {own.side: witness for own in sides if (witness := own.witness())}


def _smooth_witnesses(sides: list[Answered]) -> dict[str, CostWitness]:
    """Those whose solution polynomials can follow."""
    witnesses: dict[str, CostWitness] = {}
    for own in sides:
        with suppress(Rough):
            witnesses |= _witnesses([own])
    return witnesses
