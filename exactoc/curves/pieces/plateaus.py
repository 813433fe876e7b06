"""Where an upper probability is a constant, since a run could collect margins there for ever.

If Max can steer the counter both ways, or wait for a better moment to come down, the value is the same over a
whole range of levels: a *plateau*. No margin fits there, but an equality needs none. So the plateaus are read
off the lower solution, raised a little, and given to the upper game as constants. Those that its solution
does not bear out are taken back. A plateau of height 1 always stands, since no step is tested there.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from flint import arb

from ...model.arena import ONE, Rational
from .improvement import TallSolution
from .intervals import Steps, between, graded, traced
from .joint import meets_step
from .sizes import power_below
from .tails import Tail

Plateaus = Sequence[Steps[Rational | None]]
"""For each site and level the curve's constant, or None where it is solved for."""

FLATNESS = 1000
"""Values lie on one plateau if they differ by less than this part of the floor, by which it is raised."""
LONG = 16
"""In a shorter stage no plateau is looked for, though one may reach into it."""


class Band(NamedTuple):
    """Where the lower curve is between these two numbers, the upper one is the `height`."""

    low: arb
    high: arb
    height: Rational


def nearly_one(room: Rational) -> Band:
    return Band(arb(1 - room), arb(2), ONE)


def flat_bands(lower: TallSolution, room: Rational) -> list[Band]:
    """One for each value that a site keeps through the middle of a stage.

    They are raised by a concave function, so that a lottery between two is worth less than a third.
    """
    game = lower.game
    floor = game.margin.floor
    width = arb(floor / FLATNESS)
    unit = power_below(floor / FLATNESS)
    bands = [nearly_one(room)]
    for first, last in between(game.stages.starts, game.trusted):
        if last - first < LONG:
            continue
        middle = (first + last) // 2
        for value, later in zip(lower.values.at(middle), lower.values.at((middle + last) // 2), strict=True):
            if abs(value - later) < width and not _band_of(bands, value):
                raised = (value + room * value * (1 - value) + floor) / unit
                height = min(ONE, raised.mid().ceil().unique_fmpz() * unit)
                bands.append(Band(value - width, value + width, height))
    return bands


def _band_of(bands: Sequence[Band], value: arb) -> Band | None:
    return next((band for band in bands if band.low < value < band.high), None)


def plateaus_in(lower: TallSolution, bands: Sequence[Band]) -> Plateaus:
    """What holds at the last trusted level goes on for ever."""
    game = lower.game

    def steps(site: int) -> Steps[Rational | None]:
        base = game.base(site)
        own = [band for band in bands if not base or band.low > base]

        def height(level: int) -> Rational | None:
            band = _band_of(own, lower.values.at(level)[site] + base)
            return band.height if band else None

        intervals = between(game.borders([lower.strategy[site]]), game.trusted)
        grid = [level for ends in intervals for level in graded(*ends, 1)]
        return traced(grid, height, lambda known, level: height(level) == known)

    return [steps(site) for site in range(game.sites)]


class Guess:
    """The plateaus that may still stand, and the tail that goes with them.

    Far out, a site that may return keeps its height even if the plateau is taken back. Its curve then dies
    out towards that height, as it does towards 0 at a site that rises for good.
    """

    def __init__(self, lower: TallSolution, room: Rational, tail: Tail) -> None:
        self.blocks = blocks = lower.game.blocks
        self.plateaus = list(plateaus_in(lower, flat_bands(lower, room)))
        self.usual_tail = tail
        self.site_of = {phase: blocks.place(phase[0], tail.top + phase[1])[0] for phase in tail.constants}
        self.far_heights = {phase: self.plateaus[site].entries[-1] for phase, site in self.site_of.items()}
        for q, residue in tail.dying:
            site = blocks.place(q, tail.top + residue)[0]
            past_guards = blocks.place(q, blocks.problem.settled + 2 * tail.period)[1] + 1
            self.plateaus[site] = self.plateaus[site].until(past_guards - 1).followed_by(past_guards, None)

    @property
    def tail(self) -> Tail:
        heights = {phase: height for phase, height in self.far_heights.items() if height}
        waiting = {phase for phase in heights if self.plateaus[self.site_of[phase]].entries[-1] is None}
        usual = self.usual_tail
        return replace(usual, constants={**usual.constants, **heights}, dying=usual.dying | waiting)

    def is_trivial(self) -> bool:
        heights = {height for own in self.plateaus for height in own.entries}
        return heights.union(self.far_heights.values()) <= {None, ONE}

    def takes_back(self, upper: TallSolution) -> bool:
        """Whether a step fails somewhere. A plateau then loses all that lies between the same two guards."""
        before = self.plateaus
        self.plateaus = [Steps.of(self._borne_out(upper, site)) for site in range(len(before))]
        return self.plateaus != before

    def _borne_out(self, upper: TallSolution, site: int) -> Iterator[tuple[int, Rational | None]]:
        own = self.plateaus[site]
        state = self.blocks.state(site)
        borders = upper.game.borders(upper.strategy)
        guards = (self.blocks.place(state, i)[1] for i in self.blocks.problem.borders if i >= 1)
        for first, last in between(sorted({*own.starts, *guards}), upper.game.last):
            height = own.at(first)
            if height not in (None, ONE):
                intervals = between([first, *(i for i in borders if i > first)], last)
                counters = (self.blocks.counter(site, i) for ends in intervals for i in graded(*ends, 1))
                if not all(meets_step(upper, state, counter) for counter in counters):
                    height = None
            yield first, height
