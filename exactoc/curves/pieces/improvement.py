"""Strategy improvement (Hoffman and Karp) on strategies in intervals.

The options are compared on a grid that crowds towards each border, and a change of the best one is located by
bisection. The opponent's reply must end up optimal within a part of the margin, since the checker tests each
of her moves. The bound's own side only makes the bound tighter.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import Generic, Protocol, TypeVar

from flint import arb

from ...algebra.linear import Diverges
from ...model.clock import tick
from ...model.errors import Unsettled
from .doubling import Evaluator
from .game import TallGame
from .intervals import Steps, between, graded, traced
from .ladder import Ladder, Strategy
from .leaping import Leaper, leapt
from .spreading import Gains, Spreader

TIE = 1 / 16
"""An option that loses less than this part of the margin is as good as the best."""
NOISE = 1e-12
"""Options that differ by less are equal but for rounding."""
TOLERATED = 1 / 4
"""A strategy that loses less than this part of the margin everywhere is optimal. Fitting takes the rest."""

MOST_ROUNDS = 600
MOST_BORDERS = 2000
"""A few dozen of either are usual. Far more mean a trap, or best moves that chatter."""

G = TypeVar("G", bound=Ladder)
G_co = TypeVar("G_co", bound=Ladder, covariant=True)


class Levels(Protocol):
    def at(self, level: int) -> Sequence[arb]:
        """x for each site."""


@dataclass(frozen=True)
class Solution(Generic[G_co]):
    game: G_co
    strategy: Strategy
    values: Levels

    def excess(self: "TallSolution", state: int, counter: int) -> arb:
        """At a live state, below the top."""
        site, level = self.game.blocks.place(state, counter)
        return self.values.at(level)[site]

    def is_infinite(self: "TallSolution", state: int, counter: int) -> bool:
        site, level = self._repeated(state, counter)
        return site in self.game.stages.at(level).infinite

    def tail_move(self: "TallSolution", state: int, counter: int) -> int:
        return self.move(*self._repeated(state, counter))

    def _repeated(self: "TallSolution", state: int, counter: int) -> tuple[int, int]:
        """The site and the level of a live state. From the top on, the last level repeats."""
        tail = self.game.tail
        first = self.game.blocks.problem.top_of(state, tail.top) - tail.period
        return self.game.blocks.place(state, min(counter, first + (counter - first) % tail.period))

    def move(self, site: int, level: int) -> int:
        number = self.strategy[site].at(level)
        return number if number >= 0 else self.game.stages.at(level).moves.get(site, number)


TallSolution = Solution[TallGame]
Enough = Callable[[TallSolution], bool]


def solve(
    game: G, strategy: Strategy, density: int, enough: Callable[[Solution[G]], bool] = lambda _: False
) -> Solution[G]:
    """Improve from the strategy on. The own side stops as soon as a solution is `enough`."""
    evaluator = Evaluator(game)
    own_maximises = game.margin.share < 0
    rounds = iter(range(MOST_ROUNDS))

    def evaluated(strategy: Strategy) -> Solution[G]:
        if next(rounds, None) is None:
            raise Unsettled("the strategies did not settle")
        return Solution(game, strategy, evaluator.values(strategy))

    def replied(strategy: Strategy) -> Solution[G]:
        return _optimised(evaluated(strategy), not own_maximises, evaluated, density, lambda _: False)

    return _optimised(replied(game.playable(strategy)), own_maximises, replied, density, enough)


def _optimised(
    solution: Solution[G],
    maximises: bool,
    evaluate: Callable[[Strategy], Solution[G]],
    density: int,
    enough: Callable[[Solution[G]], bool],
) -> Solution[G]:
    """One side's best strategy, where `evaluate` says what each is worth."""
    leaper = Leaper(solution.game)
    spreader = Spreader(solution.game, maximises)

    def judged(bold: Strategy) -> Gains:
        return partial(_gains, solution, evaluate(bold), maximises)

    # Options are compared only on a grid, and within a part of the margin, so a strategy can come back.
    seen = set()
    while solution.strategy not in seen and not enough(solution):
        seen.add(solution.strategy)
        losses = _Losses(solution)
        # A coarse grid finds most gains. The fine one is needed only to be sure that none is left.
        better = losses.improved(maximises, 1) or losses.improved(maximises, density)
        if better is None:
            break
        better = spreader.spread(solution.strategy, better, judged)
        solution = evaluate(after_leaps(leaper, solution, better, maximises, evaluate))
    return solution


def after_leaps(
    leaper: Leaper,
    solution: Solution[G],
    better: Strategy,
    maximises: bool,
    evaluate: Callable[[Strategy], Solution[G]],
) -> Strategy:
    """The better strategy, with each border that creeps moved on as far as that gains."""
    leaps = leaper.leaps(solution.strategy, better)
    bold = solution
    if any(leap.length for leap in leaps):
        with suppress(Diverges):
            bold = evaluate(leapt(better, leaps))
    return leaper.landed(better, leaps, partial(_gains, solution, bold, maximises))


def _gains(old: Solution[Ladder], new: Solution[Ladder], maximises: bool, site: int, level: int) -> bool:
    change = (new.values.at(level)[site] - old.values.at(level)[site]).mid()
    return bool(change > 0 if maximises else change < 0)


class _Losses:
    """What each option loses against the best one, as a part of the margin."""

    def __init__(self, solution: Solution[Ladder]) -> None:
        self.game = solution.game
        self.strategy = solution.strategy
        self.values = solution.values
        self.share = abs(arb(self.game.margin.share))
        self.floor = arb(self.game.margin.floor)
        self.borders = self.game.borders(self.strategy)
        if len(self.borders) - len(self.game.stages.starts) > MOST_BORDERS:
            raise Unsettled("the best moves change too often")
        self.known: dict[tuple[int, int], dict[int, float]] = {}

    def at(self, site: int, level: int) -> dict[int, float]:
        if (site, level) not in self.known:
            self.known[site, level] = self._compared(site, level)
        return self.known[site, level]

    def _compared(self, site: int, level: int) -> dict[int, float]:
        stage = self.game.stages.at(level)
        options = stage.options[site]
        if len(options) == 1:
            return dict.fromkeys(options, 0.0)
        near = {change: self.values.at(level + change) for change in (-1, 0, 1)}
        here = near[0][site]
        margin = self.share * (abs(here) + self.floor) + self.game.swell(level)
        worth = {}
        for number, option in options.items():
            total = option.reward - here
            for weight, change, target in option.terms:
                total += weight * near[change][target]
            worth[number] = total.mid() if stage.maximises[site] else -total.mid()
        best = max(worth.values())
        if self.game.is_exempt(here) and not stage.maximises[site]:
            best = worth[self.strategy[site].at(level)]  # Min need not do better here, but must not do worse.
        return {number: max(0.0, float((best - gain) / margin)) for number, gain in worth.items()}

    def improved(self, maximises: bool, density: int) -> Strategy | None:
        """A better strategy for one side, or None if it has nothing to gain."""
        stages = self.game.stages
        grid = [i for ends in between(self.borders, self.game.last) for i in graded(*ends, density)]
        better = list(self.strategy)
        for site, own in enumerate(self.strategy):
            tick()
            if not any(len(stage.options[site]) > 1 for stage in stages.entries):
                continue
            chosen = (i for i in grid if stages.at(i).maximises[site] == maximises)
            if any(self.at(site, i)[own.at(i)] > TOLERATED for i in chosen):
                better[site] = self._traced(site, maximises, grid)
        playable = self.game.playable(better)
        return None if playable == self.strategy else playable

    def _traced(self, site: int, maximises: bool, grid: list[int]) -> Steps[int]:
        own = self.strategy[site]

        def serves(number: int, level: int) -> bool:
            if self.game.stages.at(level).maximises[site] != maximises:
                return number == own.at(level)
            # A tiny loss over many levels could undo the gains elsewhere, so none is accepted.
            losses = self.at(site, level)
            return losses.get(number, inf) <= min(TIE, losses[own.at(level)] + NOISE)

        def best(level: int) -> int:
            losses = self.at(site, level)
            return own.at(level) if serves(own.at(level), level) else min(losses, key=losses.__getitem__)

        return traced(grid, best, serves)
