"""A finite game on a great number of levels, as a few stages of equal ones.

    x(site, level) = opt over the options of [ reward + sum of weight * x(site', level + change) ]

For doubling a change is -1, 0 or 1. A *stage* is an interval of levels that have the same options. Every
option has a margin, so that the step conditions still hold after x has been replaced by polynomials.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from flint import arb

from ...model.arena import ZERO, Rational
from .intervals import Steps
from .sizes import digits_of

LEAST_DEGREE = 12
MOST_DEGREE = 64
"""Lower degrees take too many pieces, and higher ones too long to check."""

CONSTANT = -1
"""The number of the one option of a site whose excess is fixed."""
COPY = -2
"""The number of the option by which a member of an idle loop takes the number of the loop's first site."""

Strategy = Sequence[Steps[int]]
"""For each site, the number of its option at every level. It holds the choices of both sides."""


class Unsuited(Exception):
    """One method cannot solve this ladder, though another may."""


class Option(NamedTuple):
    """A term is (weight, change, site). The option is `closed` if every outcome stays in its level."""

    reward: arb
    terms: Sequence[tuple[arb, int, int]] = ()
    closed: bool = False


@dataclass(frozen=True, eq=False)
class Stage:
    """The options of each site, by number. `idle` has for each site of an idle loop the loop's first site.

    `moves` has the model's move for the sites whose options are not moves of the model. At the sites of
    `infinite` an upper time is ∞. A constant site's curve is its entry in `heights`, or else 0.
    """

    options: Sequence[Mapping[int, Option]]
    maximises: Sequence[bool]
    idle: Mapping[int, int] = field(default_factory=dict)
    moves: Mapping[int, int] = field(default_factory=dict)
    infinite: frozenset[int] = frozenset()
    heights: Mapping[int, Rational] = field(default_factory=dict)


class Margin(NamedTuple):
    """Each option is raised by `share` of its parts and of the floor. From below, the share is negative.

    The `floor` is the size below which a value does not matter. It gives a margin even to a value of 0.
    """

    share: Rational
    floor: Rational


@dataclass(frozen=True, eq=False)
class Swell:
    """A further margin, of this `size` at the level `first`, which grows geometrically: see `swelling`."""

    first: int
    size: arb
    growth: arb

    def at(self, level: int) -> arb:
        return self.size if self is NO_SWELL else (self.size * self.growth ** (level - self.first)).mid()


NO_SWELL = Swell(1, arb(0), arb(1))
NO_SWELLS = Steps((1,), (NO_SWELL,))


@dataclass(frozen=True)
class Ladder:
    """The levels 1 to `last` matter, and the stage after them is all 0."""

    margin: Margin
    stages: Steps[Stage]
    swells: Steps[Swell] = NO_SWELLS

    @property
    def sites(self) -> int:
        return len(self.stages.entries[0].options)

    @property
    def last(self) -> int:
        return self.stages.starts[-1] - 1

    @property
    def trusted(self) -> int:
        """The greatest level whose choices are taken seriously. The ladder's end may bend later ones."""
        return self.last // 4

    @property
    def degree(self) -> int:
        """A digit of the margin takes about a degree, and a solution that falls by many digits more."""
        degree = digits_of(abs(self.margin.share)) + max(0, digits_of(self.margin.floor)) // 8
        return max(LEAST_DEGREE, min(degree, MOST_DEGREE))

    def swell(self, level: int) -> arb:
        return self.swells.at(max(level, 1)).at(level)

    @property
    def exempt_below(self) -> float | Rational:
        """Where x is less, the curve may simply be its `base`, since nothing is asked there."""
        return -inf

    def is_exempt(self, excess: arb) -> bool:
        return bool(excess < self.exempt_below)

    def base(self, site: int) -> Rational:
        return ZERO

    def offset(self, site: int) -> arb:
        """What the curve adds to x."""
        return arb(0)

    def playable(self, strategy: Strategy) -> Strategy:
        """The strategy, with a site's first option wherever the one that it names is missing."""

        def option(site: int, level: int) -> int:
            options = self.stages.at(level).options[site]
            number = strategy[site].at(level)
            return number if number in options else next(iter(options))

        return tuple(
            Steps.of((level, option(site, level)) for level in sorted({*own.starts, *self.stages.starts}))
            for site, own in enumerate(strategy)
        )

    def borders(self, strategy: Strategy) -> list[int]:
        """The levels at which a stage, a swell or a choice begins."""
        choices = (level for own in strategy for level in own.starts)
        return sorted({*self.stages.starts, *self.swells.starts, *choices})
