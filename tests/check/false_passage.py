"""False certificates that read values off the G matrix."""

from functools import partial
from math import inf

from check import false_certificates
from check.certificate_parts import FALLS, at_zero, claim, model
from check.false_matrix import alone, lower, upper

FALSE_CLAIMS, TRUE_CLAIMS = [], []
case = partial(false_certificates.case, among=FALSE_CLAIMS)


def through(rule, y, x=None, places=2, **fields):
    last = {"name": rule, "rule": rule, "lower": "X", "upper": "Y"} | fields
    return [lower(x or {}, places), upper(y), last]


def stopping(zero):
    return through("passage", {"q": {"q": "1"}, "f": {"f": "1"}}, final=["f"], zero={"q": zero})


def stops(**bounds):
    return claim("q", 0, "selective", final=["f"], **bounds)


TWO = model(q="1 q -1", f="1 f -1")
case("passage/lower", at_zero(TWO, q="1 q 0"), stopping(["1", "1"]), stops(lower="1"), 0)  # It only ties.
case("passage/upper", at_zero(TWO, q="1 f 0"), stopping(["0", "0"]), stops(upper="0"), 1)
# Each zero move of a player counts, whichever comes first.
CHOICE = {"stop": "1 f 0", "stay": "1 q 0"}
for owner, order, condition, zero, made, value in [
    ("min", 1, "lower", ["1/2", "1"], stops(lower="1/2"), 0),
    ("max", -1, "upper", ["0", "0"], stops(upper="0"), 1),
]:
    game = model(q=(owner, {"go": "1 q -1"}), f="1 f -1")
    game = at_zero(game, q=(owner, dict(list(CHOICE.items())[::order])))
    case(f"passage/{condition}", game, stopping(zero), made, value)


def timed(y, *pair):
    return through("passage-time", y, times={"q": list(pair)})


case("passage-time/lower", FALLS, timed(alone("1"), "2", "2"), claim("q", 1, "time", lower="2"), 1)
case("passage-time/upper", FALLS, timed(alone("1"), "0", "1/2"), claim("q", 1, "time", upper="1/2"), 1)
case(  # The second step is taken in a state that has no times.
    "passage-time/closed",
    model(q="1 r 0", r="1 r -1"),
    timed({"q": {"r": "1"}, "r": {"r": "1"}}, "0", "1"),
    claim("q", 1, "time", upper="1"),
    2,
)
case(
    "passage-time/cost-ranks",
    model(q="1 q 0; cost 0"),
    timed({}, "0", "0"),
    claim("q", 1, "time", upper="0"),
    inf,
)
