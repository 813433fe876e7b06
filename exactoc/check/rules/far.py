"""The rule for a lower bound on termination at all high counters. Proof: Theorem G7 of `proofs/guards.md`.

With guards the value may rise with the counter, and its limit depends on what happens among the guards. So a
curve bounds it on a *seam* of counters, and a limit lemma says with what chance the run comes down to that.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from ..curves.reading import check_guards, require_room
from ..errors import malformed
from ..facts import NO_LOWER, NO_UPPER, Bound, Fact
from ..game import Move
from ..inequalities import Mean, Site
from ..lemma import Lemma
from ..numbers import ZERO, brief
from ..objectives import Objective, Query
from ..reading import Reader, T, integer, items, natural, number

_STEPS_PER_OUTCOME = 30
_STEPS_PER_SEAM_ENTRY = 30


@dataclass(frozen=True)
class FarLimit:
    """Each list has an entry for each phase, or one for all. The phase of `height` is 0."""

    height: int
    period: int
    values: list[list[Fraction]]
    moves: dict[int, list[Move]]
    potential: list[list[Fraction]]
    ranks: list[list[int]]

    def at(self, entries: list[T], counter: int) -> T:
        return entries[(counter - self.height) % len(entries)]


def termination_far(lemma: Lemma) -> Fact:
    """Under Max's strategy the values are a submartingale. Where they stay level, the counter comes down."""
    far = _read(lemma)
    curve = lemma.cited("curve", "termination-lower", Objective.TERMINATION)
    game = lemma.game
    check_guards(lemma, game, far.height, far.period)
    for q in range(len(game.names)):
        for i in range(far.height, far.height + far.period):
            _check_phase(lemma, far, q, i)
        for i in range(far.height, far.height + game.largest_fall):
            _check_seam(lemma, far, curve, q, i)

    def lower(state: int, counter: int | None) -> Bound:
        if counter is None or counter < far.height:
            return NO_LOWER
        return far.at(far.values[state], counter), False

    def in_steps(state: int, counter: int, every: int) -> tuple[Bound, Bound]:
        if counter < far.height or every % far.period == 0:
            return lower(state, counter), NO_UPPER
        return (min(far.values[state]), False), NO_UPPER

    return Fact(lemma.rule, Query(Objective.TERMINATION), lower=lower, in_steps=in_steps, witness=far)


def _read(lemma: Lemma) -> FarLimit:
    lemma.expect("curve height values moves", "period potential ranks")
    game = lemma.game
    height = integer(*lemma.get("height"), 1)
    period = integer(*lemma.get("period", 1), 1)
    require_room(game, 0, period, lemma.get("period")[1])
    lemma.spend(_STEPS_PER_OUTCOME * (period - 1) * sum(game.sizes))
    lemma.spend(_STEPS_PER_SEAM_ENTRY * game.largest_fall * len(game.names))

    def phased(read: Reader[T], value: Any, place: str) -> list[T]:
        return [read(x, place) for x in (items(value, place, period) if isinstance(value, list) else [value])]

    given, place = lemma.get("moves")
    moves = {
        q: phased(partial(game.move, q), x, f"{place}.{game.names[q]}")
        for q, x in game.owned(given, place, "max").items()
    }
    values = game.vector(*lemma.get("values"), partial(phased, _probability))
    potential = game.vector(*lemma.get("potential", {}), partial(phased, number), [ZERO])
    ranks = game.vector(*lemma.get("ranks", {}), partial(phased, natural), [0])
    return FarLimit(height, period, values, moves, potential, ranks)


def _probability(value: Any, place: str) -> Fraction:
    found = number(value, place)
    if not 0 <= found <= 1:
        raise malformed(place, "a value lies between 0 and 1")
    return found


def _check_phase(lemma: Lemma, far: FarLimit, q: int, i: int) -> None:
    """The counter stands for all of its phase that lie above the seam."""
    lemma.tick()
    value = far.at(far.values[q], i)
    for move in [far.at(far.moves[q], i)] if q in far.moves else lemma.game.available(q, i):
        site = Site(q, i, move, onward=True)
        if not move.guard.allows(i):
            lemma.fail("available", site, "its guard does not allow this counter")
        if value == 0:
            continue
        after = [far.at(far.values[r], i + k) for _, k, r in move.outcomes]
        if all(x == value for x in after):
            _check_level_move(lemma, far, q, i, move)
        elif not lemma.holds("mean", site, _mean(move, after), "≥", value, Mean([(x,) for x in after])):
            cause = f"the value is {brief(value)}, but {brief(_mean(move, after))} on average after the move"
            lemma.fail("mean", site, cause)


def _check_level_move(lemma: Lemma, far: FarLimit, q: int, i: int, move: Move) -> None:
    site = Site(q, i, move, onward=True)
    here = far.at(far.potential[q], i)
    parts = [(k, far.at(far.potential[r], i + k)) for _, k, r in move.outcomes]
    steps = [k + z - here for k, z in parts]
    drift = _mean(move, steps)
    if not lemma.holds("drift", site, drift, "≤", 0, Mean(parts, origin=here)):
        lemma.fail("drift", site, f"the drift is {brief(drift)}, and must be at most 0")
    ranks = [far.at(far.ranks[r], i + k) for _, k, r in move.outcomes]
    least = min(zip(steps, ranks, strict=True))
    if not lemma.holds("progress", site, least, "<", (0, far.at(far.ranks[q], i))):
        lemma.fail("progress", site, "no outcome lowers counter + potential, or keeps it and lowers the rank")


def _check_seam(lemma: Lemma, far: FarLimit, curve: Fact, q: int, i: int) -> None:
    lemma.tick()
    value = far.at(far.values[q], i)
    if value == 0:
        return
    known, _ = curve.lower(q, i)
    if not lemma.holds("seam", Site(q, i), value, "≤", known):
        lemma.fail("seam", Site(q, i), f"the value is {brief(value)}, but the curve only {brief(known)}")


def _mean(move: Move, numbers: list[Fraction]) -> Fraction:
    return sum((w * x for (w, _, _), x in zip(move.outcomes, numbers, strict=True)), ZERO) / move.total
