"""The rules for discounted and average costs. Proofs: `proofs/costs.md`."""

from fractions import Fraction

from ..cost_curves.expressions import Summands, add_up, bounded_above, bounded_below, rising
from ..cost_curves.frame import Framed, Place
from ..cost_curves.means import Means
from ..cost_curves.reading import PACE, PLAIN, Kind, read_framed, with_high_moves
from ..costs import discounting, read_discount
from ..facts import Fact
from ..game import Move
from ..lemma import Lemma
from ..numbers import scale
from ..objectives import Objective, Query
from ..polynomials import Polynomial
from ..reading import one_of
from ..work import product_steps

_FRAME = "period precision zero_moves pace"
_AVERAGE = {
    "gain": Kind(infinities=("inf", "-inf")),
    "bias": Kind(),
    "floor": Kind("base powers"),
    "ranks": PLAIN,
    "descent": Kind("base powers table"),
    "ground": Kind("base powers"),
    "share": Kind(),
    "rise": Kind(),
    "pace": PACE,
}


def discounted(lemma: Lemma) -> Fact:
    """The curve is on the side's own side of Bellman's equation, whose solution is unique."""
    lemma.expect("side height moves values", f"{_FRAME} discount discount_rate")
    query = read_discount(lemma.game, lemma.fields, lemma.place)
    framed = read_framed(lemma, _side(lemma), {"values": Kind(), "pace": PACE}, by_means=True)
    frame = framed.frame
    f = framed.curves["values"]
    sign = frame.sign
    means = Means(lemma, f)
    valued: dict[int, tuple[Fraction, Polynomial]] = {}  # By the move's identity: its hash is slow.
    for place in frame.places(lemma):
        check_pace(lemma, framed, place)
        for move in frame.allowed(place):
            factor, cost = valued.get(id(move)) or valued.setdefault(id(move), discounting(move, query))
            lemma.spend(len(move.outcomes) * product_steps(factor.denominator.bit_length()))
            slack = frame.cost(place, move, cost, sign) + f.here(place, -sign * move.total)
            slack.append((factor, add_up(means.after(place, move, sign))))
            if not frame.holds(lemma, "step", place.site(move), slack):
                lemma.fail("step", place.site(move), frame.shortfall("the slack", place.site(move), slack))
    return _fact(lemma, query, framed, "values")


def average(lemma: Lemma) -> Fact:
    """The gain cannot move against the side, and the bias shows that each move earns it."""
    lemma.expect("side height moves gain", f"{_FRAME} bias floor ranks descent ground share rise")
    framed = read_framed(lemma, _side(lemma), _AVERAGE)
    if "ground" not in lemma.fields:
        framed.curves["ground"] = framed.curves["floor"]
    frame = framed.frame
    gain = framed.curves["gain"]
    void = -frame.sign
    for place in frame.places(lemma):
        check_pace(lemma, framed, place)
        if gain.infinite(place.state, place.counter) == void:
            continue
        _check_place(lemma, framed, place)
        for move in frame.allowed(place):
            infinities = gain.infinities(place, move)
            if void in infinities:
                lemma.fail("closed", place.site(move), "the gain claims nothing after the move")
            if not infinities:
                _check_finite_move(lemma, framed, place, move)
            if "share" in lemma.fields:
                _check_share(lemma, framed, place, move)
    return _fact(lemma, Query(Objective.AVERAGE), framed, "gain")


def average_barrier(lemma: Lemma) -> Fact:
    """The side plays `moves` below a high barrier that rises slowly with time, and `high_moves` above it."""
    lemma.expect("side height moves high_moves gain", f"{_FRAME} bias offset descent")
    side = _side(lemma)
    kinds = {
        "gain": Kind("base terms table", infinities=("-inf" if side == "max" else "inf",)),
        "bias": Kind(),
        "offset": Kind("base"),
        "descent": PACE,
        "pace": PACE,
    }
    framed = read_framed(lemma, side, kinds)
    frame, curves = framed
    high = with_high_moves(lemma, frame)
    for place in frame.places(lemma):
        check_pace(lemma, framed, place)
        if curves["gain"].infinite(place.state, place.counter):
            continue
        if place.far and not bounded_above(add_up(curves["bias"].here(place, frame.sign)).polynomial[1:]):
            lemma.fail("linear", place.site(), "the bias grows faster than the counter")
        for move in frame.allowed(place):
            if stays_inside(lemma, framed, place, move):
                check_gain(lemma, framed, place, move)
                _check_bias(lemma, framed, place, move)
        for move in high.allowed(place) if place.far else ():
            if stays_inside(lemma, framed, place, move):
                _check_high_move(lemma, framed, place, move)
    return _fact(lemma, Query(Objective.AVERAGE), framed, "gain")


def _side(lemma: Lemma) -> str:
    return one_of(*lemma.get("side"), ("max", "min"))


def _fact(lemma: Lemma, query: Query, framed: Framed, key: str) -> Fact:
    bounds = framed.curves[key].bounds()
    if framed.frame.side == "max":
        return Fact(lemma.rule, query, lower=bounds, witness=framed)
    return Fact(lemma.rule, query, upper=bounds, witness=framed)


def check_pace(lemma: Lemma, framed: Framed, place: Place) -> None:
    """Every move that takes no time lowers Z on average, whoever might play it."""
    frame = framed.frame
    for move in frame.available(place):
        if not move.duration:
            fall = framed.curves["pace"].change(place, move, -1)
            if not frame.holds(lemma, "pace", place.site(move), fall, strictly=True):
                lemma.fail("pace", place.site(move), "the move takes no time, and does not lower the pace")


def _check_place(lemma: Lemma, framed: Framed, place: Place) -> None:
    frame, curves = framed
    site = place.site()
    if place.far:
        ground = curves["ground"].here(place, frame.sign)
        if not bounded_above(add_up(ground).polynomial):
            lemma.fail("ground-bounded", site, "the ground grows without bound in the side's favour")
        if not bounded_below(add_up(ground + curves["floor"].here(place, -frame.sign)).polynomial):
            lemma.fail("ground-floor", site, "the floor outgrows the ground in the side's favour")
        if not bounded_below(add_up(curves["descent"].here(place)).polynomial):
            lemma.fail("descent-bounded", site, "the descent has no lower bound")
    boundless = curves["gain"].infinite(place.state, place.counter)
    if boundless and not frame.holds(lemma, "infinite", site, curves["share"].here(place), strictly=True):
        lemma.fail("infinite", site, "the gain is infinite, but the share is not positive")


def check_gain(lemma: Lemma, framed: Framed, place: Place, move: Move) -> None:
    frame, curves = framed
    site = place.site(move)
    change = curves["gain"].change(place, move, frame.sign)
    if not frame.holds(lemma, "gain", site, change):
        lemma.fail("gain", site, frame.shortfall("the slack of the gain", site, change))


def _check_bias(lemma: Lemma, framed: Framed, place: Place, move: Move) -> None:
    site = place.site(move)
    slack = _slack(framed, "bias", place, move)
    if not framed.frame.holds(lemma, "bias", site, slack):
        lemma.fail("bias", site, framed.frame.shortfall("the slack of the bias", site, slack))


def _check_finite_move(lemma: Lemma, framed: Framed, place: Place, move: Move) -> None:
    frame, curves = framed
    site = place.site(move)
    check_gain(lemma, framed, place, move)
    may_pass = "ranks" in lemma.fields or "descent" in lemma.fields
    passing = may_pass and _is_passing(lemma, framed, place, move)
    if not passing:
        _check_bias(lemma, framed, place, move)
    if not place.far:
        return
    if not (passing or _holds_in_the_end(_slack(framed, "floor", place, move))):
        lemma.fail("floor", site, "the slack of the floor is negative at high counters")
    needs_ground = passing or "ground" in lemma.fields
    if needs_ground and not bounded_below(add_up(_slack(framed, "ground", place, move)).polynomial):
        lemma.fail("ground", site, "the slack of the ground has no lower bound")
    # A move that is under way at the horizon is paid in full.
    lead = frame.cost(place, move, move.polynomial, frame.sign)
    lead += curves["ground"].here(place, -frame.sign * move.total)
    if move.duration and not bounded_below(add_up(lead).polynomial):
        lemma.fail("last", site, "the cost falls ever further behind the ground")


def _is_passing(lemma: Lemma, framed: Framed, place: Place, move: Move) -> bool:
    """Whether the move may lower the rank or the descent, which no run does infinitely often."""
    frame, curves = framed
    site = place.site(move)

    def falls(key: str, factor: int = 1) -> list[Summands]:
        here = curves[key].here(place, factor)
        return [[*here, (-factor, curves[key].read(place, k, r))] for _, k, r in move.outcomes]

    if any(frame.passes(place, fall, strictly=True) for fall in falls("ranks")):
        return True
    if not all(frame.passes(place, fall) for fall in falls("ranks") + falls("ranks", -1)):
        lemma.fail("ranks", site, "the move may change the rank, and cannot lower it")
    change = curves["descent"].change(place, move, -1)
    if not frame.holds(lemma, "descent", site, change):
        lemma.fail("descent", site, frame.shortfall("the mean fall of the descent", site, change))
    return any(frame.passes(place, fall, strictly=True) for fall in falls("descent"))


def _check_share(lemma: Lemma, framed: Framed, place: Place, move: Move) -> None:
    frame, curves = framed
    site = place.site(move)
    change = curves["share"].change(place, move)
    if not frame.holds(lemma, "share", site, change):
        lemma.fail("share", site, frame.shortfall("the mean change of the share", site, change))
    change = curves["rise"].change(place, move)
    owes = not frame.passes(place, _timed(framed, "share", place, move, -1))
    if not frame.holds(lemma, "rise", site, change, strictly=owes):
        lemma.fail(
            "rise",
            site,
            "the move takes time from the share, and does not raise f" if owes else "the move lowers f",
        )
    if place.far:
        cost = frame.cost(place, move, move.polynomial, frame.sign)
        polynomial = add_up(cost + curves["floor"].change(place, move, frame.sign)).polynomial
        owed = add_up(_timed(framed, "share", place, move, 1)).polynomial
        if not bounded_below(polynomial) or (owed and len(polynomial) <= len(owed)):
            lemma.fail("growth", site, "the cost does not grow with the counter as the share needs")


def stays_inside(lemma: Lemma, framed: Framed, place: Place, move: Move) -> bool:
    leaves = framed.curves["gain"].infinities(place, move)
    if leaves:
        lemma.fail("closed", place.site(move), "the gain claims nothing after the move")
    return not leaves


def _check_high_move(lemma: Lemma, framed: Framed, place: Place, move: Move) -> None:
    """Only the polynomial parts count, since the terms fade as the barrier rises."""
    frame, curves = framed
    site = place.site(move)
    if not _holds_in_the_end(curves["gain"].change(place, move, frame.sign)):
        lemma.fail("high-gain", site, "the slack of the gain is negative at high counters")
    offset = curves["offset"].change(place, move, frame.sign)
    if not _holds_in_the_end(_slack(framed, "bias", place, move) + offset):
        lemma.fail("high-bias", site, "the slack of the bias and its offset is negative at high counters")
    if not frame.holds(lemma, "descent", site, curves["descent"].change(place, move, -1)):
        lemma.fail("descent", site, "the high move raises the descent")


def _holds_in_the_end(summands: Summands) -> bool:
    polynomial = add_up(summands).polynomial
    return not polynomial or rising(polynomial)


def _slack(framed: Framed, key: str, place: Place, move: Move) -> Summands:
    """σ·(c - τ·g + Δf) for the curve f."""
    frame, curves = framed
    cost = frame.cost(place, move, move.polynomial, frame.sign)
    return (
        cost + _timed(framed, "gain", place, move, -frame.sign) + curves[key].change(place, move, frame.sign)
    )


def _timed(framed: Framed, key: str, place: Place, move: Move, factor: int) -> Summands:
    """factor·τ times the curve at the place."""
    return framed.curves[key].here(place, factor * scale(move.duration, move.total))
