"""The rule for an average that ever higher round trips make infinite. Proof: `proofs/costs.md`."""

from ..cost_curves.expressions import Summands, add_up, bounded_above, bounded_below, rising
from ..cost_curves.frame import Framed, Place
from ..cost_curves.reading import PACE, Kind, read_framed, with_high_moves
from ..facts import NO_LOWER, NO_UPPER, Bound, Fact
from ..game import Move
from ..lemma import Lemma
from ..numbers import INF
from ..objectives import Objective, Query
from ..polynomials import Polynomial
from ..reading import one_of
from .long_run import check_pace

_KINDS = {
    "gain": Kind("base table", infinities=("inf", "-inf")),
    "bias": Kind("base powers"),
    "rise": Kind("base powers table"),
    "floor": Kind("base powers"),
    "pace": PACE,
}


def average_trips(lemma: Lemma) -> Fact:
    """The side plays `moves` below a counter that is as high as it likes, and `high_moves` from there on."""
    lemma.expect("side height moves high_moves gain", "period precision zero_moves pace bias rise floor")
    framed = read_framed(lemma, one_of(*lemma.get("side"), ("max", "min")), _KINDS)
    frame, curves = framed
    high = with_high_moves(lemma, frame)
    for place in frame.places(lemma):
        check_pace(lemma, framed, place)
        if not _is_claimed(framed, place.state, place.counter):
            continue
        if place.far and not bounded_above(add_up(curves["floor"].here(place, frame.sign)).polynomial):
            lemma.fail("floor-bounded", place.site(), "the floor grows without bound in the side's favour")
        for move in frame.allowed(place):
            _check_either_move(lemma, framed, place, move)
            if not frame.holds(lemma, "rise", place.site(move), _ascent(framed, place, move)):
                lemma.fail("rise", place.site(move), "the move raises f by less than its duration")
        for move in high.allowed(place) if place.far else ():
            _check_either_move(lemma, framed, place, move)
            _check_turning_move(lemma, framed, place, move)

    def bound(state: int, counter: int | None) -> Bound:
        if counter is not None and _is_claimed(framed, state, counter):
            return frame.sign * INF, False
        return NO_LOWER if frame.side == "max" else NO_UPPER

    if frame.side == "max":
        return Fact(lemma.rule, Query(Objective.AVERAGE), lower=bound, witness=framed)
    return Fact(lemma.rule, Query(Objective.AVERAGE), upper=bound, witness=framed)


def _is_claimed(framed: Framed, state: int, counter: int) -> bool:
    return framed.curves["gain"].infinite(state, counter) == framed.frame.sign


def _check_either_move(lemma: Lemma, framed: Framed, place: Place, move: Move) -> None:
    if not all(_is_claimed(framed, r, place.counter + k) for _, k, r in move.outcomes):
        lemma.fail("closed", place.site(move), "the gain claims nothing after the move")
    if place.far and not bounded_below(_earned(framed, "bias", place, move)):
        lemma.fail("bias", place.site(move), "the move loses ever more against the bias")


def _check_turning_move(lemma: Lemma, framed: Framed, place: Place, move: Move) -> None:
    ascent = add_up(_ascent(framed, place, move)).polynomial
    if ascent and not rising(ascent) and len(_earned(framed, "bias", place, move)) <= len(ascent):
        lemma.fail("turn", place.site(move), "what the high move earns does not outgrow what it takes from f")
    earned = _earned(framed, "floor", place, move)
    if not bounded_below(earned) or (move.duration and len(earned) <= 1):
        lemma.fail("growth", place.site(move), "what the high move earns does not grow with the counter")


def _ascent(framed: Framed, place: Place, move: Move) -> Summands:
    """Δf - τ."""
    return framed.curves["rise"].change(place, move) + framed.frame.cost(place, move, [move.duration], -1)


def _earned(framed: Framed, key: str, place: Place, move: Move) -> Polynomial:
    """The polynomial part of σ·(c + Δf) for the curve f."""
    frame, curves = framed
    cost = frame.cost(place, move, move.polynomial, frame.sign)
    return add_up(cost + curves[key].change(place, move, frame.sign)).polynomial
