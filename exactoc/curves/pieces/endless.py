"""Taking from the game for an upper time the places from which the time is infinite.

With guards these need not lie above a threshold. They are the complement of the region of finite time, which
`limits.regions` finds from the graph alone. A lower time needs no such care: it is merely large there.
"""

from dataclasses import replace

from flint import arb

from ...limits.regions.folding import FoldedGame, TooLarge
from ...limits.regions.unfolding import Run, unfolded
from ...limits.regions.winning import Aperiodic, SureEnd
from ...model.errors import Unsettled
from .game import Blocks, TallGame
from .intervals import Rough, Steps
from .ladder import CONSTANT, Option, Stage

MOST_OUTCOMES = 200_000
"""A folded game that is larger has too many guards for pieces."""
WINDOW_SCALES = (1, 2, 4)
"""A region that does not yet repeat in a short window is looked for in longer ones."""


def infinite_levels(blocks: Blocks) -> list[Steps[bool]]:
    """For each site, the levels at which the time is infinite."""
    columns = _finite_region(blocks)

    def steps(site: int) -> Steps[bool]:
        state = blocks.state(site)
        runs = Steps.of((first, (first, places)) for first, _, places in columns[state] if places)
        # A run either repeats with the blocks, or lists each of its counters.
        ends = {first + n for first, places in runs.entries for n in range(len(places) + blocks.width)}

        def is_infinite(level: int) -> bool:
            counter = blocks.counter(site, level)
            first, places = runs.at(counter)
            return places[(counter - first) % len(places)] is None

        return Steps.of(
            (level, is_infinite(level)) for level in sorted({blocks.place(state, i)[1] for i in ends})
        )

    return [steps(site) for site in range(len(blocks))]


def _finite_region(blocks: Blocks) -> list[list[Run]]:
    for scale in WINDOW_SCALES:
        try:
            folded = FoldedGame(blocks.problem.general.sites, None, MOST_OUTCOMES, blocks.width, scale)
            return unfolded(folded, SureEnd(folded, "min", timed=True, floats=True).ended())
        except Aperiodic:
            continue
        except TooLarge:
            raise Unsettled("the region of finite time is too large to be found") from None
    raise Rough


def without_infinite(game: TallGame, infinite: list[Steps[bool]]) -> TallGame:
    """Only Min has options that lead there from elsewhere, and she loses them."""

    def stage_at(level: int) -> Stage:
        stage = game.stages.at(level)
        endless = frozenset(site for site, own in enumerate(infinite) if own.at(level))

        def is_finite(option: Option) -> bool:
            return not any(infinite[site].at(level + change) for _, change, site in option.terms)

        options = [
            {CONSTANT: Option(arb(0))} if site in endless else {m: o for m, o in own.items() if is_finite(o)}
            for site, own in enumerate(stage.options)
        ]
        if not all(options):  # The region is not closed, so a period was overlooked.
            raise Rough
        moves = {site: next(iter(stage.options[site])) for site in endless}
        return replace(stage, options=options, moves=moves, infinite=endless)

    options = (option for stage in game.stages.entries for own in stage.options for option in own.values())
    changes = {0, *(change for option in options for _, change, _ in option.terms)}
    borders = {level - change for own in infinite for level in own.starts for change in changes}
    starts = sorted({*game.stages.starts, *(level for level in borders if 1 <= level <= game.last)})
    return replace(game, stages=Steps.of((level, stage_at(level)) for level in starts))
