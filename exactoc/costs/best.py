"""Each side's best witness so far, among those that the fits suggest."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import Any

from ..algebra.linear import Diverges
from ..check import Objective
from ..model.accuracy import Accuracy, gap
from ..model.arena import fraction
from ..model.model import OTHER
from .approaches.barriers import barriers, mixing
from .approaches.cited import with_endless_climbs, with_walks
from .approaches.trips import trips
from .average.bounds import average_witnesses
from .discounted import discounted_curves
from .fitting import Fit
from .paces import witness_of
from .totals import lower_curves, upper_curves
from .witnesses import CostWitness, is_infinite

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
        self.fits: dict[str, Fit] = {}  # Those that gave the witnesses.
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

    def improve(self, found: list[Fit], accepted: Judge | None, detour: bool = False) -> None:
        """On a `detour`, a side passes over the fits that promise it no more than it has."""
        for side in self.bounds:
            self._improve_side(side, found, accepted, detour)

    def _improve_side(self, side: str, found: list[Fit], accepted: Judge | None, detour: bool) -> None:
        """Try the side's witnesses, until one comes close to the fit's own estimates."""
        sign = 1 if side == "max" else -1
        for fit in found:
            estimates = [fraction(fit.estimate(*target)) for target in self.targets]
            if detour and _worth(side, estimates) <= _worth(side, self.bounds[side]):
                continue
            for witness in _witnesses(fit, side, self._starts(fit)):
                before = _distance(self.bounds[side], estimates)
                if not self._take(witness, accepted):
                    continue
                self.fits[side] = fit
                bounds = self.bounds[side]
                pairs = zip(bounds, estimates, strict=True)
                if all(self._close(sign * bound, sign * estimate, share=4) for bound, estimate in pairs):
                    return
                # Where the other tails are dear, they wait until height alone has stopped helping.
                if not accepted and PROGRESS * _distance(bounds, estimates) < before:
                    return

    def approach(self, fit: Fit, accepted: Judge) -> None:
        """Try the lemmas for values that the fit's strategies do not attain."""
        is_average = fit.frame.game.objective is Objective.AVERAGE
        sides = ("max", "min") if is_average else ("max",)
        for side in filter(fit.frame.game.owners.__contains__, sides):
            with suppress(Diverges):
                self._walk(fit, side, accepted)
                if is_average and self.gap() and side in self.witnesses:
                    self._mix(fit, side, accepted)
                    self._travel(fit, side, accepted)

    def _walk(self, fit: Fit, side: str, accepted: Judge) -> None:
        for cited in [fit] if self.fits.get(side, fit) is fit else [fit, self.fits[side]]:
            for witness in with_walks(cited, side, self._starts(cited)):
                self._take(witness, accepted)

    def _mix(self, fit: Fit, side: str, accepted: Judge) -> None:
        """The fit with the mixtures also has the tail that the opponent's bound needs."""
        if found := mixing(fit, side):
            mixed_fit, mixed = found
            self._improve_side(OTHER[side], [mixed_fit], accepted, detour=True)
            for barrier in barriers(mixed_fit, mixed, side, self._starts(fit)):
                self._take(replace(self.witnesses[side], approach=barrier), accepted)

    def _travel(self, fit: Fit, side: str, accepted: Judge) -> None:
        may_be_infinite = any(map(is_infinite, self.bounds[OTHER[side]]))
        for found in trips(fit, side, self._starts(fit)) if may_be_infinite else ():
            if self._take(replace(self.witnesses[side], approach=found), accepted):
                return

    def approaches(self) -> bool:
        return any(witness.approach for witness in self.witnesses.values())

    def _starts(self, fit: Fit) -> list[int]:
        return [fit.frame.node(*target) for target in self.targets]

    def _take(self, witness: CostWitness, accepted: Judge | None) -> bool:
        """Keep the witness, unless it is worse than its side's best or is refused."""
        side = witness.side
        bounds = self._bounds_of(witness)
        worth = _worth(side, bounds)
        if worth < _worth(side, self.bounds[side]):
            return False
        if witness.approach and bounds == self._bounds_of(replace(witness, approach=None)):
            return False
        if accepted and not accepted(witness):
            self.refused = True
            return False
        self.witnesses[side] = witness
        self.bounds[side] = bounds
        return True

    def _bounds_of(self, witness: CostWitness) -> list[Any]:
        return [witness.bound(*target) for target in self.targets]


def _worth(side: str, bounds: list[Any]) -> tuple[int, Any]:
    sign = 1 if side == "max" else -1
    finite = [bound for bound in bounds if not is_infinite(bound)]
    return sign * (bounds.count(inf) - bounds.count(-inf)), sign * sum(finite)


def _distance(bounds: list[Any], estimates: list[Any]) -> Any:
    return sum(FAR_APART if is_infinite(x) else abs(x - y) for x, y in zip(bounds, estimates, strict=True))


def _witnesses(fit: Fit, side: str, starts: list[int]) -> Iterator[CostWitness]:
    objective = fit.frame.game.objective
    with suppress(Diverges):
        if objective is Objective.AVERAGE:
            yield from with_endless_climbs(fit, side, starts)
            yield from average_witnesses(fit, side, starts)
        elif objective is Objective.DISCOUNTED:
            yield from (witness_of(fit, side, curves) for curves in discounted_curves(fit, side))
        else:
            candidates = lower_curves(fit) if side == "max" else upper_curves(fit, starts)
            yield from (witness_of(fit, side, curves) for curves in candidates)
