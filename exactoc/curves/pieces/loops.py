"""Taking from an upper bound's game the places where Max could collect margins for ever.

An upper bound is exactly constant on an idle loop (Lemma 4 of proofs/README.md), so each loop becomes one
site, which has the exits of all its members. Its `plateaus` become constants.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from flint import arb

from ...finite.components import end_components
from .game import TallGame
from .intervals import Steps
from .ladder import CONSTANT, COPY, Option, Stage, Strategy
from .plateaus import Plateaus

STAY = -3
"""The number of the option to stay in an idle loop for ever. Its exits are numbered downwards from here."""


def without_loops(game: TallGame, strategy: Strategy, plateaus: Plateaus) -> TallGame:
    """Where Min could idle she keeps to the strategy, since improvement would never teach her to."""
    fixed = {site for stage in game.stages.entries for site in _idle_sites_of_min(stage)}
    fixed |= {site for site, own in enumerate(plateaus) if any(0 < h < 1 for h in filter(None, own.entries))}
    borders = {level for site in fixed for level in strategy[site].starts}
    borders |= {level for own in plateaus for level in own.starts}

    def stage_at(level: int) -> Stage:
        stage = game.stages.at(level)
        options = list(stage.options)
        moves = {site: own.at(level) for site, own in enumerate(strategy)}
        for site in _idle_sites_of_min(stage):
            number = strategy[site].at(level)
            options[site] = {number: options[site][number]}
        heights = {}
        for site, own in enumerate(plateaus):
            height = own.at(level)
            if height and CONSTANT not in options[site]:
                heights[site] = height
                options[site] = {CONSTANT: Option(arb(height - game.base(site)))}
        return replace(_collapsed(options, stage.maximises), moves=moves, heights=heights)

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
