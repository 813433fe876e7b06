"""Ever taller tables and longer numbers, until the two sides' bounds meet."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, inf, lcm, log10
from typing import Any, NamedTuple

from ..algebra.linear import Diverges
from ..check import Objective
from ..curves.budget import allowance
from ..finite.refinement import working
from ..model.accuracy import Accuracy, gap
from ..model.errors import Unsettled
from ..model.numbers import magnitude
from .best import FAR_APART, PROGRESS, Best, Judge, Targets
from .detours import other_fits
from .fitting import Fit, first_moves, fits
from .frames import CostGame, Frame
from .witnesses import CostWitness, Precision

FIRST_HEIGHT = 8
EXACT_NODES = 100
"""Up to this size a table is solved exactly, which may give the value itself."""

GUARD_PLACES = 8
"""The margins of a run's moves add up, so they are this much finer than the accuracy."""

MOST_PLACES = 1000
"""They serve a run of 1e3000 moves, as in the busy period of several thousand servers."""

LONGEST_PERIOD = 60
LEAST_GROWTH = 1.25
MOST_GROWTH = 8
SPARE_DIGITS = 1
SPARE_SHARE = 0.2
"""A table is made as tall as the gaps so far predict for so many digits more, within these factors.

The share is of the digits that are still missing, since a long extrapolation is off by more.
"""

SLOW = 5
"""If a round does not divide the gap by this, other tails and other rules are tried."""

CREEP = Fraction(3, 2)
"""The gap falls like 1/height if three rounds keep their product within this factor."""

PATIENCE = 4
PATIENT_NODES = 500
"""The search ends when so many rounds have not halved the gap, and the table has so many nodes."""

CREEPING_NODES = 4000
"""It also ends if the gap still falls like 1/height at so many nodes."""

DISCOUNTED_NODES = 50_000
"""Under a discount a tall enough table is sure to serve, if only once it passes a far threshold."""

TERM_BYTES = 900
"""The memory for one outcome of a table, with its certificate and check: half as much again as measured."""

MANY_CHANGES = 40
"""Below this, a table of rows takes about a second, and may give the exact value."""

STALLED = "taller tables bring the bounds no closer; the rules for costs may have no witness for this model"
BOTH_INFINITIES = "the average may not be defined: some runs have the average inf, and others -inf"
BOTH_SIGNS = (
    "taller tables bring the bounds no closer. Costs of both signs grow with the counter, so the cost per "
    "unit of time may have no limit: the bounds hold for its lower and its upper limit"
)


@dataclass(frozen=True)
class Proposal:
    """The best witness of each side so far. It is `promising` if their bounds are close enough.

    It is `slow` if the last rounds have hardly helped, and `creeping` if the gap falls like 1/height.
    """

    witnesses: dict[str, CostWitness]
    height: int
    promising: bool
    slow: bool = False
    creeping: bool = False


class _Round(NamedTuple):
    height: int
    gap: Any


def convolutions_pay(game: CostGame) -> bool:
    """Whether `dense` serves the game, and is quicker than a table of rows."""
    if game.objective is not Objective.DISCOUNTED or game.degree or game.cycle > 1:
        return False
    longest = max(len({k for _, k, _ in action.outcomes}) for action in game.all_actions())
    return min(longest, game.largest_fall) >= MANY_CHANGES


def first_frame(game: CostGame) -> Frame:
    return _frame(game, max(FIRST_HEIGHT, game.settled, game.largest_fall), game.cycle)


def _frame(game: CostGame, height: int, period: int) -> Frame:
    frame = Frame(game, -(-height // period) * period, period)
    if TERM_BYTES * game.terms(frame.height + game.largest_fall + period) > allowance():
        raise Unsettled(f"the next table would have {frame.height:,} levels, and would not fit in memory")
    return frame


def proposals(
    game: CostGame, targets: Targets, accuracy: Accuracy, floats: bool, accepted: Judge
) -> Iterator[Proposal]:
    """The checker is asked early where that is cheap, and once it has refused something."""
    frame = first_frame(game)
    places = accuracy.digits + GUARD_PLACES + len(str(max(counter for _, counter in targets)))
    best = Best(targets, accuracy)
    rounds: list[_Round] = []
    fit = None
    refused = False
    patient_nodes = DISCOUNTED_NODES if game.objective is Objective.DISCOUNTED else PATIENT_NODES
    while True:
        small = len(frame.live) <= EXACT_NODES
        precision = Precision(places, exact=small or not floats)
        try:
            with working(3 * places):
                fit = _improve(best, frame, precision, fit, accepted, ask=small or refused)
        except Diverges:
            # If every move takes time, then a drift holds the run for longer than these digits can show.
            if not precision.exact and places < MOST_PLACES and all(a.duration for a in game.all_actions()):
                places *= 3
                continue
        refused = refused or best.refused
        open_bounds = best.open_bounds()
        rounds.append(_Round(frame.height, best.gap()))
        slow = len(rounds) >= 3 and 0 < rounds[-3].gap < SLOW**2 * rounds[-1].gap < FAR_APART
        yield Proposal(dict(best.witnesses), frame.height, not open_bounds, slow, _is_creeping(rounds))
        if not open_bounds:
            refused = True
            best = Best(targets, accuracy)

        patient = len(rounds) <= PATIENCE or len(frame.live) < patient_nodes
        is_stuck = not patient and 2 * rounds[-1].gap >= rounds[-1 - PATIENCE].gap
        if is_stuck or (_is_creeping(rounds) and len(frame.live) >= CREEPING_NODES):
            raise Unsettled(_cause(game, fit))
        if not precision.exact and _is_margins(open_bounds, places):
            places = max(2 * places, _places_for(accuracy, open_bounds))
            continue
        places = max(places + 2, min(2 * places, _places_for(accuracy, open_bounds)))
        period = fit.chain.period if fit and fit.chain.period <= LONGEST_PERIOD else frame.period
        height = 2 * frame.height if small else _next_height(rounds, accuracy, open_bounds)
        frame = _frame(game, height, lcm(frame.period, period))


def _improve(
    best: Best, frame: Frame, precision: Precision, earlier: Fit | None, judge: Judge, ask: bool
) -> Fit:
    """One round. It returns the fit from which the next one starts. Rare lemmas always go to the judge."""
    accepted = judge if ask else None
    before = best.gap()
    found = fits(frame, precision, first_moves(frame, earlier))
    best.improve(found, accepted)

    def is_slow() -> bool:
        return bool(earlier and 0 < before <= SLOW * best.gap())

    if frame.game.objective is Objective.DISCOUNTED:
        return found[0]
    if is_slow():
        for others in other_fits(found[0]):
            best.improve(others, accepted, detour=True)
            if not best.gap():
                break
    if is_slow() or best.approaches():
        best.approach(found[0], judge)
    return found[0]


def _is_creeping(rounds: list[_Round]) -> bool:
    products = [own.height * own.gap for own in rounds[-3:]]
    return len(products) == 3 and 0 < max(products) < CREEP * min(products)


def _cause(game: CostGame, fit: Fit | None) -> str:
    """Why the bounds stay apart, as far as the costs show it."""
    if game.objective is not Objective.AVERAGE:
        return STALLED
    if fit and {1, -1} <= {part.boundless for part in fit.chain.classes}:
        return BOTH_INFINITIES
    signs = {a.cost.leading_coefficient() > 0 for own in game.actions for a in own if a.cost.degree() > 0}
    return BOTH_SIGNS if len(signs) == 2 else STALLED


def _is_margins(open_bounds: list[tuple[Any, Any]], places: int) -> bool:
    """Whether the margins alone make the gaps. A large value has many moves, each with its margin."""
    unit = Fraction(1, 10 ** (places - GUARD_PLACES // 2))
    thin = (gap(lower, upper) < max(1, abs(lower)) * unit for lower, upper in open_bounds)
    return bool(open_bounds) and all(thin)


def _places_for(accuracy: Accuracy, open_bounds: list[tuple[Any, Any]]) -> int:
    """A large value takes many moves, and a small one that is wanted relatively takes many places."""
    sizes = [0, *(magnitude(x) for pair in open_bounds for x in pair if 0 < abs(x) < inf)]
    return accuracy.digits + GUARD_PLACES + (-min(sizes) if accuracy.relative else max(sizes))


def _next_height(rounds: list[_Round], accuracy: Accuracy, open_bounds: list[tuple[Any, Any]]) -> int:
    """Once the gap falls, it falls geometrically with the height."""
    last = rounds[-1]
    before = rounds[-2] if rounds[1:] else last
    if not (before.height < last.height and 0 < PROGRESS * last.gap < before.gap < FAR_APART):
        return 2 * last.height
    width = min(accuracy.width(max(pair, key=abs)) for pair in open_bounds)
    digits_per_level = _digits(before.gap / last.gap) / (last.height - before.height)
    digits = (1 + SPARE_SHARE) * _digits(last.gap / width) + SPARE_DIGITS
    wanted = last.height + digits / digits_per_level
    return ceil(min(max(wanted, LEAST_GROWTH * last.height), MOST_GROWTH * last.height))


def _digits(number: Fraction) -> float:
    return log10(number.numerator) - log10(number.denominator)
