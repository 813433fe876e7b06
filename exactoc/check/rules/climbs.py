"""The rule for an average or a time that a side raises by climbing first. Proof: `proofs/costs.md`."""

from ..cost_curves.expressions import Summands, add_up, bounded_above, bounded_below, rising
from ..cost_curves.frame import CostCurve, Framed, Place
from ..cost_curves.reading import PACE, Kind, read_cost_curves, read_sizes
from ..errors import malformed
from ..facts import Bound, Fact
from ..game import Move
from ..lemma import Lemma
from ..numbers import INF
from ..objectives import Objective, Query
from ..reading import one_of
from .long_run import check_gain, stays_inside


def climb(lemma: Lemma) -> Fact:
    """The side plays these moves until the counter is as high as it likes, and then the cited ones."""
    earlier = lemma.earlier.get(str(lemma.fields.get("then")))
    is_time = earlier is not None and earlier.rule == "cost-lower"
    lemma.expect(
        "side height moves then gain", "period precision share rise pace" + " zero_moves" * (not is_time)
    )
    objective = Objective.TIME if is_time else Objective.AVERAGE
    cited: Framed = lemma.cited("then", "cost-lower" if is_time else "average", objective).witness
    framed = _read(lemma, cited, zero_rules=not is_time)
    frame, curves = framed
    later = cited.curves["values" if is_time else "gain"]
    for place in frame.places(lemma):
        if curves["gain"].infinite(place.state, place.counter):
            continue
        infinite = frame.sign * later.infinite(place.state, place.counter)
        if infinite < 0:
            lemma.fail("then", place.site(), "the cited lemma claims nothing here")
        if infinite:
            continue
        # The two lemmas multiply their numbers by different units.
        lead = later.here(place, frame.sign * frame.unit)
        lead += curves["gain"].here(place, -frame.sign * cited.frame.unit)
        if frame.passes(place, lead) and frame.passes(place, curves["share"].here(place, -1)):
            continue
        for move in frame.allowed(place):
            _check_move(lemma, framed, place, move)
        if place.far and not _is_summit(framed, place, lead):
            _check_return(lemma, framed, place, lead)
    return _fact(lemma, Query(objective), framed)


def _read(lemma: Lemma, cited: Framed, zero_rules: bool) -> Framed:
    side = one_of(*lemma.get("side"), (cited.frame.side,))
    kinds = {
        "gain": Kind(infinities=("-inf" if side == "max" else "inf",)),
        "share": Kind(),
        "rise": Kind("base powers table"),
        "pace": PACE,
    }
    if read_sizes(lemma) != (cited.frame.height, cited.frame.period):
        raise malformed(lemma.place, "it must have the height and the period of the lemma that it cites")
    framed = read_cost_curves(lemma, side, kinds, zero_rules)
    if framed.frame.ranges or cited.frame.ranges:
        raise malformed(lemma.place, "neither it nor the lemma that it cites may have pieces")
    return framed


def _check_move(lemma: Lemma, framed: Framed, place: Place, move: Move) -> None:
    frame, curves = framed
    site = place.site(move)
    if stays_inside(lemma, framed, place, move):
        check_gain(lemma, framed, place, move)

    change = curves["share"].change(place, move)
    if not frame.holds(lemma, "share", site, change):
        lemma.fail("share", site, frame.shortfall("the mean change of the share", site, change))

    ascents = [_ascent(curves["rise"], place, k, r) for _, k, r in move.outcomes]
    best = next((own for own in ascents if frame.passes(place, own, strictly=True)), ascents[0])
    if not frame.holds(lemma, "rise", site, [(move.total, add_up(best))], strictly=True):
        lemma.fail("rise", site, "no outcome has a greater rise")


def _ascent(rise: CostCurve, place: Place, change: int, state: int) -> Summands:
    return [(1, rise.read(place, change, state)), *rise.here(place, -1)]


def _is_summit(framed: Framed, place: Place, lead: Summands) -> bool:
    """At high counters the cited gain exceeds this one by more than any multiple of the share."""
    polynomial = add_up(lead).polynomial
    return rising(polynomial) and len(polynomial) > len(add_up(framed.curves["share"].here(place)).polynomial)


def _check_return(lemma: Lemma, framed: Framed, place: Place, lead: Summands) -> None:
    """Height is of no use here, so the run must not get lost in it."""
    frame, curves = framed
    grows = not all(bounded_above(add_up(curves[key].here(place)).polynomial) for key in ("share", "rise"))
    if grows or not bounded_below(add_up(lead).polynomial):
        lemma.fail("bounded", place.site(), "this is no summit, and a curve grows without bound")
    for move in frame.allowed(place):
        if not frame.holds(lemma, "pace", place.site(move), curves["pace"].change(place, move, -1)):
            lemma.fail("pace", place.site(move), "this is no summit, and the move raises the pace")


def _fact(lemma: Lemma, query: Query, framed: Framed) -> Fact:
    frame, curves = framed
    gain = curves["gain"].bounds()

    def bound(state: int, counter: int | None) -> Bound:
        claimed = counter is not None and not curves["gain"].infinite(state, counter)
        if claimed and curves["share"].at(state, counter or 0).lowest > 0:
            return frame.sign * INF, False
        return gain(state, counter)

    if frame.side == "max":
        return Fact(lemma.rule, query, lower=bound, witness=framed)
    return Fact(lemma.rule, query, upper=bound, witness=framed)
