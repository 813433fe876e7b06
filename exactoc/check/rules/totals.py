"""The rules for expected time with polynomial costs and free moves. Proofs: `proofs/costs.md`."""

from ..cost_curves.expressions import add_up, bounded_above, rising
from ..cost_curves.frame import CostCurve, Framed, Place
from ..cost_curves.reading import PACE, PLAIN, Kind, read_framed
from ..costs import require_nonnegative_costs
from ..curves.steps import ESCAPES
from ..facts import Fact
from ..game import Move
from ..lemma import Lemma
from ..objectives import Objective, Query

_VALUES = Kind("base powers table", ("inf",))


def cost_upper(lemma: Lemma) -> Fact:
    """Under Min's strategy U pays for every move, and the free moves cannot go on for ever."""
    lemma.expect("height moves values", "period precision ranks pace")
    require_nonnegative_costs(lemma.game)
    framed = read_framed(lemma, "min", {"values": _VALUES, "ranks": PLAIN, "pace": PACE}, zero_rules=False)
    frame = framed.frame
    f = framed.curves["values"]
    for place in frame.places(lemma):
        if f.infinite(place.state, place.counter):
            continue
        if not frame.holds(lemma, "nonnegative", place.site(), f.here(place)):
            lemma.fail("nonnegative", place.site(), frame.shortfall("the bound", place.site(), f.here(place)))
        for move in frame.allowed(place):
            if f.infinities(place, move):
                lemma.fail("closed", place.site(move), ESCAPES)
            else:
                _check_paid_step(lemma, framed, place, move)
            if not frame.passes(place, frame.cost(place, move, move.polynomial), strictly=True):
                _check_free_move(lemma, framed, place, move)
    return Fact(lemma.rule, Query(Objective.TIME), upper=f.bounds(), witness=framed)


def _check_paid_step(lemma: Lemma, framed: Framed, place: Place, move: Move) -> None:
    frame = framed.frame
    site = place.site(move)
    slack = frame.cost(place, move, move.polynomial, frame.sign)
    slack += framed.curves["values"].change(place, move, frame.sign)
    if not frame.holds(lemma, "step", site, slack):
        lemma.fail("step", site, frame.shortfall("the slack", site, slack))


def _check_free_move(lemma: Lemma, framed: Framed, place: Place, move: Move) -> None:
    frame, curves = framed
    site = place.site(move)
    if not frame.holds(lemma, "pace", site, curves["pace"].change(place, move, -1)):
        lemma.fail("pace", site, "the move may be free, and raises the pace")

    def falls(key: str, change: int, state: int, strictly: bool) -> bool:
        drop = [*curves[key].here(place), (-1, curves[key].read(place, change, state))]
        return frame.passes(place, drop, strictly)

    def advances(change: int, state: int) -> bool:
        """Whether the outcome has ended, or has a lesser pair (Z, rank)."""
        if frame.ended(state, place.counter + change) or falls("pace", change, state, strictly=True):
            return True
        return falls("pace", change, state, strictly=False) and falls("ranks", change, state, strictly=True)

    if not any(advances(k, r) for _, k, r in move.outcomes):
        lemma.fail("progress", site, "the move may be free, and could keep a run for ever")


def cost_lower(lemma: Lemma) -> Fact:
    """Under Max's strategy no move lowers L by more than it costs, and L is not lost at high counters."""
    lemma.expect("height moves values", "period precision ranks growth")
    require_nonnegative_costs(lemma.game)
    kinds = {"values": _VALUES, "ranks": PLAIN, "growth": Kind("base powers table")}
    framed = read_framed(lemma, "max", kinds, zero_rules=False)
    frame = framed.frame
    f = framed.curves["values"]
    growth = framed.curves["growth"]
    degrees = {key: _degree_unless_bounded(framed.curves[key]) for key in ("values", "growth")}
    for place in frame.places(lemma):
        endless = f.infinite(place.state, place.counter)
        if endless and not frame.holds(lemma, "infinite", place.site(), growth.here(place), strictly=True):
            lemma.fail("infinite", place.site(), "the bound is infinite, but the growth is not positive")
        for move in frame.allowed(place):
            site = place.site(move)
            finite = not f.infinities(place, move)
            if finite:
                _check_paid_step(lemma, framed, place, move)
            if "growth" in lemma.fields:  # Otherwise it is 0, which meets the condition.
                change = growth.change(place, move)
                if not frame.holds(lemma, "growth", site, change):
                    lemma.fail("growth", site, frame.shortfall("the mean change of the growth", site, change))
            for key in ["values", "growth"] if finite else ["growth"]:
                if place.far and not _is_tame(framed, key, degrees[key], place, move):
                    lemma.fail("free", site, f"the move is free, and {key!r} is not tame there")
    return Fact(lemma.rule, Query(Objective.TIME), lower=f.bounds(), witness=framed)


def _degree_unless_bounded(f: CostCurve) -> int | None:
    """The greatest degree of the curve's polynomials, or None if all are bounded above."""
    frame = f.frame
    tail = [(q, frame.height + j) for q in range(len(frame.game.names)) for j in range(frame.period)]
    polynomials = [f.at(q, i).polynomial for q, i in tail if not f.infinite(q, i)]
    return None if all(map(bounded_above, polynomials)) else max(map(len, polynomials)) - 1


def _is_tame(framed: Framed, key: str, degree: int | None, place: Place, move: Move) -> bool:
    """The five cases of the specification, in their order."""
    if degree is None or any(move.polynomial):
        return True
    f = framed.curves[key]
    ranks = framed.curves["ranks"]
    ends = [(r, place.counter + k) for _, k, r in move.outcomes]
    rank = ranks.at(place.state, place.counter).constant
    later_ranks = {ranks.at(*end).constant for end in ends}
    if later_ranks != {rank}:
        return min(later_ranks) < rank

    own = f.at(place.state, place.counter).polynomial
    later = [f.at(*end).polynomial for end in ends]
    if all(list(polynomial) == list(own) for polynomial in later):
        return True
    change = add_up(f.change(place, move)).polynomial
    return (
        all(len(polynomial) > 1 for polynomial in (own, *later)) and rising(change) and len(change) >= degree
    )
