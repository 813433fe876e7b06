"""The rules for value 1, value 0 and finite time in any model. Proofs: `proofs/regions.md`.

A threshold holds from one counter on. With guards or final states the answer can change with the counter in
any pattern that turns periodic, so these rules take a set of configurations.
"""

from dataclasses import replace
from fractions import Fraction

from ..facts import NO_LOWER, NO_UPPER, Bound, Fact
from ..fixing import covers
from ..game import Move
from ..guards import Guard
from ..inequalities import Site
from ..lemma import Lemma
from ..numbers import INF, ONE, ZERO, Exact, brief
from ..objectives import Objective, Query
from ..regions import DOWN, FLAT, FREE, Entry, Region, progressions, read_region, tested_moves
from .times import check_cost_ranks

_SELECTIVE = "final zero"


def region_positive(lemma: Lemma) -> Fact:
    """Whatever Min does, some run comes down to the end."""
    region = _read(lemma, "max", _SELECTIVE)
    for site, i, move, entry in tested_moves(lemma, region):
        _check_descent(lemma, region, site, i, move, entry)
    return _from_below(lemma, region, _probability(region), (ZERO, True))


def region_one(lemma: Lemma) -> Fact:
    """Max stays in the region, comes down again and again, and has a chance to end the run each time."""
    region = _read(lemma, "max", f"{_SELECTIVE} potential")
    _check_sure_end(lemma, region, "≤")

    def lower(state: int, counter: int | None) -> Bound:
        is_sure = counter is not None and (region.entry(state, counter) or region.won(state, counter))
        return (ONE, False) if is_sure else NO_LOWER

    fact = replace(_from_below(lemma, region, _probability(region), (ONE, False)), lower=lower)
    if region.final is None:
        return fact
    attained = Query(Objective.ALMOST_SURELY, region.final)
    return replace(fact, others={attained: replace(fact, query=attained)})


def region_finite(lemma: Lemma) -> Fact:
    """`region_one` for Min, whose counter must come down at a steady pace."""
    region = _read(lemma, "min", "potential")
    _check_sure_end(lemma, region, "<")
    return _from_above(lemma, region, Query(Objective.TIME), (INF, True))


def region_zero(lemma: Lemma) -> Fact:
    """Min keeps every run in the region, or ends it in a state that is not final."""
    region = _read(lemma, "min", _SELECTIVE)
    for site, i, move, _ in tested_moves(lemma, region):
        leaving = [not (region.entry(r, i + k) or region.lost(r, i + k)) for _, k, r in move.outcomes]
        _check_closed(lemma, site, leaving)
    return _from_above(lemma, region, _probability(region), (ZERO, False))


def region_below_one(lemma: Lemma) -> Fact:
    """A few lucky steps lead Min to a class in which she may stay for ever."""
    region = _read(lemma, "min", _SELECTIVE)
    for site, i, move, entry in tested_moves(lemma, region):
        lucky = _lucky_outcomes(region, i, move, entry)
        if not lucky:
            _check_stay(lemma, region, site, i, move, entry, strict=True)
        elif site.onward and entry.kind in (FLAT, FREE) and all(x and x.kind == DOWN for x in lucky):
            lemma.fail("uniform", site, "the luck that is needed after this move grows with the counter")
    return _from_above(lemma, region, _probability(region), (ONE, True))


def region_unsure(lemma: Lemma) -> Fact:
    """`region_below_one`, where the luck that Min needs may depend on Max's strategy."""
    region = _read(lemma, "min", "zero", required="final")
    for site, i, move, entry in tested_moves(lemma, region):
        if not _lucky_outcomes(region, i, move, entry):
            _check_stay(lemma, region, site, i, move, entry, strict=True)

    def upper(state: int, counter: int | None) -> Bound:
        is_unsure = counter is not None and (region.entry(state, counter) or region.lost(state, counter))
        return (ZERO, False) if is_unsure else NO_UPPER

    return Fact(lemma.rule, Query(Objective.ALMOST_SURELY, region.final), upper=upper, witness=region)


def region_endless(lemma: Lemma) -> Fact:
    """`region_below_one` for Max, for whom a counter that does not fall at a steady pace is enough."""
    region = _read(lemma, "max", "cost_ranks")
    check_cost_ranks(lemma)
    for site, i, move, entry in tested_moves(lemma, region):
        if not _lucky_outcomes(region, i, move, entry):
            _check_stay(lemma, region, site, i, move, entry, strict=False)
    return _from_below(lemma, region, Query(Objective.TIME), (INF, False))


def _read(lemma: Lemma, side: str, optional: str, required: str = "") -> Region:
    lemma.expect(f"ranks moves {required}", optional)
    region = read_region(lemma, side)
    for q, schedule in region.moves.items():
        for first, last, step, move in progressions(schedule):
            if not covers(move.guard, Guard(first, last, step)):
                lemma.fail(
                    "available", Site(q, None, move), f"it is named from {first} on, against its guard"
                )
    return region


def _check_closed(lemma: Lemma, site: Site, leaving: list[bool]) -> None:
    if not lemma.holds("closed", site, sum(leaving), "≤", 0):
        lemma.fail("closed", site, "an outcome leaves the region")


def _lower_entries(region: Region, i: int, move: Move, entry: Entry) -> list[Entry]:
    """Those of the outcomes that have a lower rank."""
    rank = entry.rank(i)
    after = ((region.entry(r, i + k), i + k) for _, k, r in move.outcomes)
    return [other for other, j in after if other and other.rank(j) < rank]


def _check_descent(lemma: Lemma, region: Region, site: Site, i: int, move: Move, entry: Entry) -> None:
    wins = sum(region.won(r, i + k) for _, k, r in move.outcomes)
    if not lemma.holds("descent", site, wins + len(_lower_entries(region, i, move, entry)), ">", 0):
        lemma.fail("descent", site, "no outcome wins or has a lower rank")


def _check_sure_end(lemma: Lemma, region: Region, relation: str) -> None:
    for site, i, move, entry in tested_moves(lemma, region):
        leaving = [not (region.entry(r, i + k) or region.won(r, i + k)) for _, k, r in move.outcomes]
        _check_closed(lemma, site, leaving)
        _check_descent(lemma, region, site, i, move, entry)
        if site.onward and site.state is not None:
            after = sum(w * (k + region.potential_at(r, i + k)) for w, k, r in move.outcomes)
            drift = Fraction(after, move.total) - region.potential_at(site.state, i)
            if not lemma.holds("drift", site, drift, relation, 0):
                lemma.fail("drift", site, f"the drift is {brief(drift)}, and must be {relation} 0")


def _lucky_outcomes(region: Region, i: int, move: Move, entry: Entry) -> list[Entry | None]:
    """An outcome that is lost has no entry."""
    lost = [None for _, k, r in move.outcomes if region.lost(r, i + k)]
    return [*lost, *_lower_entries(region, i, move, entry)]


def _check_stay(
    lemma: Lemma, region: Region, site: Site, i: int, move: Move, entry: Entry, strict: bool
) -> None:
    """The weight, which is 0 outside the class, does not fall on average. If `strict`, it rises or stands."""
    weights: list[Exact] = []
    for _, k, r in move.outcomes:
        other = region.entry(r, i + k)
        weights.append(other.weight(i + k) if other and other.rank(i + k) == entry.rank(i) else 0)
    if site.onward and 0 in weights:  # The loss grows with the counter.
        lemma.fail("stay", site, "the move is not lucky, and an outcome leaves the class")
    here = entry.weight(i)
    after = Fraction(sum(w * x for (w, _, _), x in zip(move.outcomes, weights, strict=True)), move.total)
    relation = ">" if strict and any(x != here for x in weights) else "≥"
    if not lemma.holds("stay", site, after, relation, here):
        cause = f"the move is not lucky, and takes the weight from {brief(Fraction(here))} to {brief(after)}"
        lemma.fail("stay", site, cause)


def _probability(region: Region) -> Query:
    return Query(Objective.TERMINATION if region.final is None else Objective.SELECTIVE, region.final)


def _from_below(lemma: Lemma, region: Region, query: Query, inside: Bound) -> Fact:
    def lower(state: int, counter: int | None) -> Bound:
        return inside if counter is not None and region.entry(state, counter) else NO_LOWER

    def in_steps(state: int, counter: int, every: int) -> tuple[Bound, Bound]:
        return inside if region.holds_from(state, counter, every) else NO_LOWER, NO_UPPER

    return Fact(lemma.rule, query, lower=lower, in_steps=in_steps, witness=region)


def _from_above(lemma: Lemma, region: Region, query: Query, inside: Bound) -> Fact:
    def upper(state: int, counter: int | None) -> Bound:
        return inside if counter is not None and region.entry(state, counter) else NO_UPPER

    def in_steps(state: int, counter: int, every: int) -> tuple[Bound, Bound]:
        return NO_LOWER, inside if region.holds_from(state, counter, every) else NO_UPPER

    return Fact(lemma.rule, query, upper=upper, in_steps=in_steps, witness=region)
