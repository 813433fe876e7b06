"""Each side's best witness so far, among those that the fits suggest."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from math import inf
from typing import Any

from ..algebra.linear import Diverges
from ..check import Objective
from ..model.accuracy import Accuracy, gap
from ..model.arena import fraction
from .averages import average_curves
from .climbs import climbing
from .discounted import discounted_curves
from .fitting import Fit
from .paces import pace_of_time
from .totals import lower_curves, upper_curves
from .witnesses import CostWitness, NodeCurve, is_infinite

Targets = Sequence[tuple[int, int]]
Judge = Callable[[CostWitness], bool]

FAR_APART = 10**100
"""An infinite gap counts as this."""

PROGRESS = 4
"""A taller table that divides a gap by this has helped."""


class Best:
    """Each side's best witness so far."""

    def __init__(self, targets: Targets, accuracy: Accuracy) -> None:
        self.targets = targets
        self.accuracy = accuracy
        self.refused = False  # Whether the checker has turned a witness down.
        self.witnesses: dict[str, CostWitness] = {}
        self.bounds: dict[str, list[Any]] = {"max": [-inf] * len(targets), "min": [inf] * len(targets)}

    def open_bounds(self) -> list[tuple[Any, Any]]:
        """Half of the width is left for the rounding of the printed bounds."""
        pairs = zip(self.bounds["max"], self.bounds["min"], strict=True)
        return [(lower, upper) for lower, upper in pairs if not self._close(lower, upper, share=2)]

    def gap(self) -> Any:
        return sum(min(gap(lower, upper), FAR_APART) for lower, upper in self.open_bounds())

    def _close(self, lower: Any, upper: Any, share: int) -> bool:
        if lower >= upper or gap(lower, upper) == inf:
            return bool(lower >= upper)
        return bool(share * (upper - lower) <= self.accuracy.width(min(lower, upper, key=abs)))

    def improve(self, found: list[Fit], accepted: Judge | None) -> None:
        for side in self.bounds:
            self._improve_side(side, found, accepted)

    def _improve_side(self, side: str, found: list[Fit], accepted: Judge | None) -> None:
        """Try the side's witnesses, until one comes close to the fit's own estimates."""
        sign = 1 if side == "max" else -1

        def worth(bounds: list[Any]) -> tuple[int, Any]:
            finite = [bound for bound in bounds if not is_infinite(bound)]
            return sign * (bounds.count(inf) - bounds.count(-inf)), sign * sum(finite)

        for fit in found:
            estimates = [fraction(fit.estimate(*target)) for target in self.targets]
            for witness in _witnesses(fit, side, self.targets):
                exact = [witness.bound(*target) for target in self.targets]
                bounds = [bound if is_infinite(bound) else fraction(bound) for bound in exact]
                if worth(bounds) < worth(self.bounds[side]):
                    continue
                if accepted and not accepted(witness):
                    self.refused = True
                    continue
                before = _distance(self.bounds[side], estimates)
                self.witnesses[side] = witness
                self.bounds[side] = bounds
                pairs = zip(bounds, estimates, strict=True)
                if all(self._close(sign * bound, sign * estimate, share=4) for bound, estimate in pairs):
                    return
                # Where the other tails are dear, they wait until height alone has stopped helping.
                if not accepted and PROGRESS * _distance(bounds, estimates) < before:
                    return


def _distance(bounds: list[Any], estimates: list[Any]) -> Any:
    return sum(FAR_APART if is_infinite(x) else abs(x - y) for x, y in zip(bounds, estimates, strict=True))


def _witnesses(fit: Fit, side: str, targets: Targets) -> Iterator[CostWitness]:
    frame = fit.frame
    objective = frame.game.objective
    candidates: Iterable[dict[str, NodeCurve]]
    if objective is Objective.TIME:
        candidates = lower_curves(fit) if side == "max" else upper_curves(fit)
    elif objective is Objective.DISCOUNTED:
        candidates = discounted_curves(fit, side)
    else:
        candidates = average_curves(fit, side, [frame.node(*target) for target in targets])
    pace = pace_of_time(frame)

    def witness(curves: dict[str, NodeCurve]) -> CostWitness:
        return CostWitness(
            side, frame, fit.moves, {**curves, "pace": pace} if pace and pace.values else curves
        )

    with suppress(Diverges):
        if objective is Objective.AVERAGE:
            yield from climbing(fit, side, targets, witness)
        yield from map(witness, candidates)
