"""What is asked of a stationary distribution, and what is found."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple

from ...check import MAX_INTEGER_DIGITS, Measure
from ...model.accuracy import Accuracy
from ...model.model import Model
from ..bisection import boundary
from ..certificates import Certificate

TIED = "a tail is equal to a quantile's level, as far as the bounds can tell"
HIGHEST = 10 ** (MAX_INTEGER_DIGITS - 1)

Bounds = tuple[Any, Any]


class Quantity(NamedTuple):
    """A measure of the counter, in one state or in all."""

    measure: Measure
    state: int | None = None


def tail(counter: int) -> Quantity:
    return Quantity(Measure(tail=counter))


@dataclass(frozen=True)
class Task:
    """`levels` are those of the quantiles. `states` counts the user's; a switch doubles them."""

    start: tuple[int, int]
    states: int
    quantities: Sequence[Quantity]
    levels: Sequence[Fraction]
    accuracy: Accuracy

    def aim(self, quantity: Quantity) -> Accuracy:
        """A tail is asked for because it is small, so its width is always a share of it."""
        return replace(self.accuracy, relative=True) if quantity.measure.tail else self.accuracy

    def is_met(self, found: "LongRun") -> bool:
        pairs = zip(self.quantities, found.quantities, strict=True)
        settled = all(least == greatest for least, greatest in found.quantiles)
        return settled and all(self.aim(quantity).met(*bounds) for quantity, bounds in pairs)

    def final(self, quantity: Quantity, played: Model) -> frozenset[int] | None:
        """The states of the played model that the quantity is about, unless it is about all."""
        if quantity.state is None:
            return None
        return frozenset(range(quantity.state, len(played.states), self.states))


@dataclass(frozen=True)
class LongRun:
    """`stable` is None if nothing was proved. An unstable chain has no bounds, and may be `transient`."""

    stable: bool | None
    transient: bool
    quantities: list[Bounds]
    quantiles: list[Bounds]
    certificate: Certificate
    reason: str | None


def first_counter(holds: Callable[[int], bool]) -> Any:
    """A counter at which the condition holds, while it fails at the one before. Infinite if there is none."""
    fails = -1
    good = 0
    while not holds(good):
        fails = good
        good = 2 * good + 1
        if good > HIGHEST:
            return inf
    return boundary(holds, fails, good)
