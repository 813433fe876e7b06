"""Taking from an upper bound's game the places where Max could collect margins for ever.

An upper bound is exactly constant on an idle loop (Lemma 4 of proofs/README.md), so each loop becomes one
site, which has the exits of all its members. And where the lower bound is nearly 1, the upper one is simply
1, at which no step is tested.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from flint import arb

from ...finite.components import end_components
from ...model.arena import Rational
from .game import TallGame
from .improvement import TallSolution
from .intervals import Steps, between, graded, traced
from .ladder import CONSTANT, COPY, Option, Stage, Strategy

STAY = -3
"""The number of the option to stay in an idle loop for ever. Its exits are numbered downwards from here."""


def nearly_one(lower: TallSolution, room: Rational) -> list[Steps[bool]]:
    """For each site, the levels at which the lower solution is within `room` of 1."""
    blocks = lower.game.blocks

    def steps(site: int) -> Steps[bool]:
        intervals = between(lower.game.borders([lower.strategy[site]]), lower.game.trusted)
        grid = [level for ends in intervals for level in graded(*ends, 1)]
        least = arb(1 - blocks.problem.base[blocks.state(site)] - room)

        def certain(level: int) -> bool:
            return bool(lower.values.at(level)[site] > least > 0)

        return traced(grid, certain, lambda answer, level: certain(level) == answer)

    return [steps(site) for site in range(len(blocks))]


def without_loops(game: TallGame, strategy: Strategy, certain: Sequence[Steps[bool]]) -> TallGame:
    """Where Min could idle she keeps to the strategy, since improvement would never teach her to."""
    blocks = game.blocks
    fixed = {site for stage in game.stages.entries for site in _idle_sites_of_min(stage)}
    borders = {level for site in fixed for level in strategy[site].starts}
    borders |= {level for own in certain for level in own.starts}

    def stage_at(level: int) -> Stage:
        stage = game.stages.at(level)
        options = list(stage.options)
        moves = {site: own.at(level) for site, own in enumerate(strategy)}
        for site in _idle_sites_of_min(stage):
            number = strategy[site].at(level)
            options[site] = {number: options[site][number]}
        for site, own in enumerate(certain):
            if own.at(level) and CONSTANT not in options[site]:
                options[site] = {CONSTANT: Option(arb(1 - blocks.problem.base[blocks.state(site)]))}
        return replace(_collapsed(options, stage.maximises), moves=moves)

    starts = sorted({*game.stages.starts, *(level for level in borders if level <= game.last)})
    return replace(game, stages=Steps.of((level, stage_at(level)) for level in starts))


def _idle_loops(options: Sequence[Mapping[int, Option]]) -> list[dict[int, list[int]]]:
    """The end components within a level: for each of their sites, the options that stay inside."""
    closed = [[number for number, option in own.items() if option.closed] for own in options]
    choices = {
        site: [[target for _, _, target in options[site][number].terms] for number in own]
        for site, own in enumerate(closed)
    }
    return [
        {site: [closed[site][n] for n in kept] for site, kept in loop.items()}
        for loop in end_components(choices)
    ]


def _idle_sites_of_min(stage: Stage) -> list[int]:
    sites = (site for loop in _idle_loops(stage.options) for site in loop)
    return [site for site in sites if not stage.maximises[site] and len(stage.options[site]) > 1]


def _collapsed(options: Sequence[Mapping[int, Option]], maximises: Sequence[bool]) -> Stage:
    collapsed = list(options)
    owners = list(maximises)
    idle = {}
    for loop in _idle_loops(options):
        first = min(loop)
        exits = [
            option for site in loop for number, option in options[site].items() if number not in loop[site]
        ]
        for site in loop:
            idle[site] = first
            collapsed[site] = {COPY: Option(arb(0), [(arb(1), 0, first)])}
        collapsed[first] = {STAY - n: option for n, option in enumerate([Option(arb(0)), *exits])}
        owners[first] = True
    return Stage(collapsed, owners, idle)
