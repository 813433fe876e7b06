"""A curve as the solvers hand it on. From its height N on, with p = j mod ℓ for its period ℓ, it is

    f(q, N + j) = base(q, p) + slope(q, p)·j + Σ weight(q, p)·rate^j.

The fields are those of a lemma; certificates/README.md specifies them under "Curves".
"""

from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

from ..finite.refinement import as_decimal
from ..model.arena import Rational, fraction

T = TypeVar("T")
Turns = tuple[int, int, tuple[T, ...]]
"""(first, last, entries): the levels from `first` to `last` go through the entries in turn, cyclically."""


@dataclass
class Curve:
    """Counters are in units of `stride`. A number is a `Decimal` or a `Rational`, and is meant exactly.

    `base`, `slopes` and weights have an entry for each phase. `moves` and `ranks` have one for each level
    from 1 below `height`, and then one for each phase. A time may be `math.inf`.
    """

    side: str
    """Whose moves it names: `max` in a lower bound, and `min` in an upper bound."""
    height: int
    period: int
    stride: int
    base: list[list[Any]]
    precision: int = 256
    """The bits to which the checker encloses the powers of a rate."""
    table: dict[int, list[Any]] = field(default_factory=dict)
    terms: list[tuple[Rational, dict[int, list[Any]]]] = field(default_factory=list)
    """Each rate with its weights, the slowest first."""
    moves: dict[int, list[int]] = field(default_factory=dict)
    ranks: dict[int, list[int]] = field(default_factory=dict)
    patches: dict[tuple[int, int], tuple[Any, int]] = field(default_factory=dict)
    """A better number, and its move, at single configurations (state, level) of the tail."""
    slopes: dict[int, list[Rational]] = field(default_factory=dict)
    zero: dict[int, tuple[Any, int]] = field(default_factory=dict)
    """The number and the zero move at counter 0, where that is live."""
    pieces: dict[int, list[Turns[tuple[Any, ...]]]] = field(default_factory=dict)
    """Polynomials in place of the table. `moves` then has the phases alone, and `named` the moves below."""
    named: dict[int, list[Turns[int]]] = field(default_factory=dict)

    def switch_level(self, loss: Decimal) -> int:
        """A level from which the terms are worth less than `loss`: the M of Theorem C9."""
        level = max([self.height, *(level + 1 for _, level in self.patches)])
        for rate, weights in self.terms:
            greatest = max(as_decimal(w) for phases in weights.values() for w in phases)
            # Near 1 the logarithm would lose its digits, and rate^j <= exp(-j·(1 - rate)) is tight.
            speed = as_decimal(1 - rate) if 2 * rate > 1 else -as_decimal(rate).ln()
            levels_to_half_the_loss = int((2 * greatest / loss).ln() / speed) + 1
            level = max(level, self.height + levels_to_half_the_loss)
        return level


def exactly(number: Any) -> Fraction:
    """One of a curve's finite numbers."""
    return Fraction(number) if isinstance(number, Decimal | float) else fraction(number)
