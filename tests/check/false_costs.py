"""False certificates about discounts, averages, and time with any costs."""

from fractions import Fraction
from math import inf

from check.certificate_parts import (
    FAIR,
    FALLS,
    IDLES,
    RISES,
    WALK,
    always,
    at_zero,
    certificate,
    claim,
    lemma,
    model,
)
from check.false_certificates import Case

FALSE_CLAIMS = []

STANDSTILLS = [f"{rule}/pace" for rule in ("discounted", "average", "average-barrier", "average-trips")]
UNDEFINED = {"model/cost": "negative"} | dict.fromkeys(STANDSTILLS, "stand still")
"""The conditions that fail where a value is not defined, and what the solver says of such a model."""


def case(condition, game, witness, made, value, among=FALSE_CLAIMS):
    truth = value if value in (inf, -inf) else Fraction(value)
    among.append(Case(condition, certificate(game, witness, made) | {"version": 2}, truth))


def priced(game, **keys):
    """Further keys for the rules of some states, or of some moves."""
    rules = [rule | keys.get(rule["from"], {}) | keys.get(rule["action"], {}) for rule in game["rules"]]
    return game | {"rules": rules}


def tail(base, *powers, **more):
    """A cost curve. A number stands for that of state q."""
    base, *powers = ({"q": part} if isinstance(part, str) else part for part in (base, *powers))
    return {"base": base} | ({"powers": powers} if powers else {}) | more


def two_prices(owner, change, cost, first):
    moves = {"plain": f"1 q {change}", "other": f"1 q {change}; cost {cost}; min_counter {first}"}
    return model(q=(owner, moves))


HOLDING = {"cost": ["0", "1"]}
COUNTER = tail("1", "1")
TOO_EARLY = {"height": 2, "moves": {"q": always("other")}}
STALLS = priced(model(q=("max", {"stall": "1 q 0; cost 0", "work": "1 q 0"})), stall={"duration": "0"})
STALLING = {"moves": {"q": always("stall")}}
END = {"max": "lower", "min": "upper"}


# Discounts
def discounted(condition, game, side, values, counter, bound, value, discount="1/2", **fields):
    witness = [
        lemma("discounted", **{"side": side, "discount": discount, "height": 1} | fields, values=values)
    ]
    made = claim("q", counter, "discounted", discount=discount, **{END[side]: bound})
    case(f"discounted/{condition}", game, witness, made, value)


discounted("guards", two_prices("max", 0, 2, 5), "min", tail("2"), 5, "2", 4)
discounted("available", two_prices("max", 0, 2, 2), "max", tail("4"), 1, "4", 2, **TOO_EARLY)
discounted("pace", STALLS, "max", tail("100"), 1, "100", 2, **STALLING)
# A fall below 0 ends at 0, so it lowers no pace.
SINKS = at_zero(model(q=("max", {"go": "1 q -1"})), q=("max", {"stall": "1 q -1; cost 0", "work": "1 q 0"}))
SINKS["zero_rules"][0]["duration"] = "0"
SINKING = {"moves": {"q": always("go")}, "zero_moves": {"q": "stall"}}
discounted("pace", SINKS, "max", tail("1", table={"q": ["100"]}), 0, "100", 2, **SINKING)
discounted("step", IDLES, "max", tail("3"), 1, "3", 2)
discounted("step", IDLES, "min", tail("1"), 1, "1", 2)
discounted("step", IDLES, "max", tail("2", "1"), 2, "3", 2)
discounted("step", FALLS, "max", tail("2"), 1, "2", 1)
discounted("step", at_zero(FALLS, q="1 q 0; cost 0"), "max", tail("2"), 1, "2", 1)
# A lump falls due at the end of its move.
discounted("step", priced(IDLES, q={"cost": "0", "lump": "1"}), "max", tail("2"), 1, "2", 1)


# Averages
def average(condition, game, side, gain, value, counter=1, **fields):
    """`gain` is a cost curve, or the base of one."""
    gain = gain if "base" in gain else tail(gain)
    witness = [lemma("average", **{"side": side, "height": 1} | fields, gain=gain)]
    made = claim("q", counter, "average", **{END[side]: gain["base"]["q"]})
    case(f"average/{condition}", game, witness, made, value)


RETIRES = model(q="1 b 0", b="1 b 0; cost 0")
DRIFTS = model(q="1 q +1; cost 0")
average("guards", two_prices("max", 0, 2, 5), "min", "1", 2, counter=5)
average("available", two_prices("max", 0, 2, 2), "max", "2", 1, **TOO_EARLY)
average("pace", STALLS, "max", "100", 1, **STALLING)
average("closed", RETIRES, "max", {"q": "1", "b": "-inf"}, 0)
average("gain", RETIRES, "max", {"q": "1", "b": "0"}, 0)
average("bias", at_zero(FALLS, q="1 q 0; cost 0"), "max", "1", 0)
average("bias", at_zero(FALLS, q="1 q 0; cost 2"), "min", "1", 2)
REFILLS = at_zero(priced(FALLS, q=HOLDING), q="1 q +5; cost 0")
average("bias", REFILLS, "max", "3", "5/2", bias=tail("-2", "2", table={"q": ["0"]}))
OUTRUNS = {"floor": tail("1", "2", "1"), "share": tail("1"), "rise": COUNTER}
average("ground-bounded", RISES, "max", "inf", 1, **OUTRUNS)
average("ground-floor", RISES, "max", "inf", 1, ground=tail("0"), **OUTRUNS)
average("floor", DRIFTS, "max", "1", 0, bias=COUNTER)
# Every cost that takes time grows, but the moves between them pay it back.
REFUNDS = priced(model(q="1 b 0", b="1 q +1"), q={"cost": ["0", "-1"], "duration": "0"}, b=HOLDING)
BIAS = tail({"q": "1", "b": "2"}, {"q": "1", "b": "2"})
average("floor", REFUNDS, "max", {"q": "1", "b": "1"}, 0, bias=BIAS, pace=tail("1"))
# The bias suits one move and the floor the other, but one strategy must serve both.
EITHER = at_zero(model(q=("max", {"up": "1 q +1; cost 0", "down": "1 q -1; cost 0"})), q="1 q +1; cost 0")
UPWARDS = {"moves": {"q": always("up")}, "zero_moves": {"q": "go"}}
average(
    "floor", EITHER, "max", "1", 0, bias=COUNTER | {"table": {"q": ["0"]}}, floor=tail("0", "-1"), **UPWARDS
)
# The costs per unit of time cancel, but the longer move is paid in advance. Min stops at a height H with a
# chance of about H^(-3/2), and is then ahead by about t^(3/2) at time t.
ADVANCES = priced(
    model(q=("min", {"up": "1 q +1; cost 0", "stop": "1/2 a 0, 1/2 b 0; cost 0"}), a="1 a 0", b="1 b 0"),
    a={"cost": ["0", "0", "1"]},
    b={"cost": ["0", "0", "-2"], "duration": "2"},
)
SQUARES = tail(*({"q": "0", "a": n, "b": f"-{n}"} for n in "121"))
average("last", ADVANCES, "max", SQUARES, -inf)

# Only the move from b back to q passes, and it would have to be the one that costs less.
TURNS = model(q="1 b 0", b="1 q 0; cost 0")
ONES = {"q": "1", "b": "1"}
average("ranks", TURNS, "max", ONES, "1/2", ranks=tail({"b": "1"}))
average("descent", TURNS, "max", ONES, "1/2", descent=tail({"b": "1"}))
# A descent that never falls lets no move pass.
average("bias", at_zero(FALLS, q="1 q 0; cost 0"), "max", "1", 0, descent=tail("0"))
average("descent-bounded", DRIFTS, "max", "1", 0, descent=tail("-1", "-1"))
# The walk passes, and yet its cost counts: the counter keeps its mean.
ABSORBED = at_zero(priced(FAIR, q={"cost": ["0", "-1"]}), q="1 q 0; cost 0")
HEIGHT = tail("1", "1", table={"q": ["0"]})
average("ground", ABSORBED, "max", "0", -1, descent=HEIGHT, floor=tail("-1", "-1"))

average("infinite", IDLES, "max", "inf", 1)
average("growth", RISES, "max", "inf", 1, share=tail("1"), rise=COUNTER)
average("growth", RISES, "max", "inf", 1, share=COUNTER, rise=COUNTER)
average("rise", priced(IDLES, q=HOLDING), "max", "inf", 1, share=tail("1"))
PAUSES = priced(model(q="1 b 0", b="1 q 0; cost 0"), q=HOLDING, b={"duration": "0"})
average(
    "rise",
    PAUSES,
    "max",
    {"q": "inf", "b": "inf"},
    1,
    share=tail(ONES),
    rise=tail({"b": "1"}),
    pace=tail({"b": "1"}),
)
LEAVES = priced(RETIRES, q=HOLDING)
average("share", LEAVES, "max", {"q": "inf", "b": "0"}, 0, share=tail("1"), rise=tail({"b": "1"}))


# Climbs
def climb(condition, game, later, bound, value, counter=1, height=1, then=None, **fields):
    """Max plays `up`, and then `rest`, which earns the gain `later`."""
    owned = game["states"]["q"] == "max"
    condition = condition if "/" in condition else f"climb/{condition}"
    lemmas = [
        lemma("average", gain=later, moves={"q": always("rest")} if owned else {}) | (then or {}),
        lemma("climb", then="average", moves={"q": always("up")} if owned else {}) | fields,
    ]
    witness = [{"side": "max", "height": height} | own for own in lemmas]
    case(condition, game, witness, claim("q", counter, "average", lower=bound), value)


def hill(up, rest=("0", "1"), **others):
    return priced(
        model(q=("max", {"up": f"{up}; cost 0", "rest": "1 q 0"}), **others), rest={"cost": list(rest)}
    )


ENDLESS = {"gain": tail("0"), "share": tail("1"), "rise": COUNTER}
FROM_TWO = tail("2", "1", table={"q": ["0", "1"]})
climb(
    "available", hill("1 q +1; min_counter 2"), FROM_TWO, "inf", 1, height=2, **ENDLESS | {"rise": FROM_TWO}
)
climb("then", hill("1 q +1", rest="0"), tail("-inf"), "5", 0, gain=tail("5"))
climb("rise", hill("1 q 0"), COUNTER, "inf", 1, **ENDLESS)
# Half of the climbers fall into a pit at each step, so resting at once is the best.
PIT = hill("1/2 q +1, 1/2 b 0", b="1 b 0; cost 0")
climb("share", PIT, COUNTER, "inf", 1, **ENDLESS)
climb("gain", PIT, COUNTER, "5", 1, gain=tail("5"), rise=COUNTER)
climb("closed", PIT, COUNTER, "5", 1, gain=tail({"q": "5", "b": "-inf"}), rise=COUNTER)
# Only counter 0 pays, and half of the runs get lost on their way there.
LOST = at_zero(priced(WALK, q={"cost": "0"}), q="1 q 0; cost 5")
DEPTH = tail("-1", "-1", table={"q": ["0"]})
climb("pace", LOST, tail("0", table={"q": ["5"]}), "5", "5/2", gain=tail("5"), rise=DEPTH)
FREE_WALK = model(q="1/2 q +1, 1/2 q -1; cost 0")
climb("bounded", at_zero(FREE_WALK, q="1 q +1; cost 0"), tail("0"), "inf", 0, **ENDLESS | {"rise": HEIGHT})
climb("bounded", ABSORBED, DEPTH, "0", -1, then={"floor": tail("-1", "-1")}, gain=tail("0"), rise=DEPTH)
# The gain grows, but no faster than the chance of getting there falls.
KEPT = at_zero(priced(FAIR, q=HOLDING), q="1 q 0; cost 0")
climb("bounded", KEPT, HEIGHT, "inf", 1, gain=tail("0"), share=HEIGHT, rise=DEPTH)
FREE_WHEN_RUINED = at_zero(FREE_WALK, q="1 q 0; cost 0")
climb("bounded", FREE_WHEN_RUINED, tail("0"), "inf", 0, gain=tail("-1"), share=HEIGHT, rise=DEPTH)
# The two lemmas have different denominators.
climb("rise", priced(IDLES, q={"cost": "4/3"}), tail("4/3"), "3/2", "4/3", gain=tail("3/2"))
# The places before the fault are void, or infinite already.
SOARS = priced(hill("1 q 0", b="1 b +1"), b=HOLDING)
SOARING = {"share": tail({"b": "1"}), "rise": tail({"b": "2"}, {"b": "1"}, table={"b": ["0", "1"]})}
NOT_AT_ONE = ENDLESS | {"gain": tail("0", table={"q": ["0", "-inf"]})}
LATER = FROM_TWO | {"base": {"q": "2", "b": "inf"}}
climb("rise", SOARS, LATER, "inf", 2, counter=2, height=2, then=SOARING, **NOT_AT_ONE)
# Only a positive share, where the gain is a number, makes the bound infinite.
for gain, share in ("-inf", "1"), ("0", "0"), ("0", "-1"):
    climb("claim/lower", IDLES, tail("1"), "inf", 1, gain=tail(gain), share=tail(share))
RUINED = {"zero_moves": {"q": "go"}}
ABOVE_ZERO = ENDLESS | RUINED | {"share": tail("1", table={"q": ["0"]})}
STRANDED = at_zero(hill("1 q +1"), q="1 q 0; cost 0")
climb("claim/lower", STRANDED, HEIGHT, "inf", 0, counter=0, then=RUINED, **ABOVE_ZERO)
# For time, the way down is paid in proportion to the height, and the chance of getting there makes up for it.
DRAINS = model(q=("max", {"up": "1/2 q +1, 1/2 q -1; cost 0", "rest": "1 q -1"}))
DRAINING = lemma("cost-lower", height=1, moves={"q": always("rest")}, values=COUNTER)
WALKING = lemma("climb", side="max", height=1, then="cost-lower", moves={"q": always("up")}, gain=tail("0"))
witness = [DRAINING, WALKING | {"share": COUNTER, "rise": DEPTH}]
case("climb/bounded", DRAINS, witness, claim("q", 1, "time", lower="inf"), 1)


# Barriers
def barrier(condition, game, gain, value, side="max", counter=1, plays=None, **fields):
    """`plays` has Max's moves below the barrier and above it."""
    gain = gain if "base" in gain else tail(gain)
    low, high = ({"q": always(move)} for move in plays) if plays else ({}, {})
    fields = {"side": side, "height": 1, "moves": low, "high_moves": high, "gain": gain} | fields
    made = claim("q", counter, "average", **{END[side]: gain["base"]["q"]})
    case(f"average-barrier/{condition}", game, [lemma("average-barrier", **fields)], made, value)


def saver(spend, **others):
    game = model(q=("max", {"save": "1 q +1; cost 0", "spend": spend}), **others)
    return at_zero(game, q="1 q 0; cost 0")


SAVING = {"plays": ("save", "spend"), "zero_moves": {"q": "go"}, "bias": COUNTER}
UNLESS_RUINED = tail("1", table={"q": ["0"]})
barrier("guards", two_prices("max", 0, 2, 5), "1", 2, side="min", counter=5)
barrier("available", two_prices("max", 0, 2, 2), "2", 1, height=2, plays=("other", "other"))
ONLY_AT_ONE = saver("1 q -1; cost 2; max_counter 1")
barrier(
    "available", ONLY_AT_ONE, tail("1", table={"q": ["0", "1"]}), 0, height=2, **SAVING | {"bias": FROM_TWO}
)
barrier("pace", STALLS, "100", 1, plays=("stall", "stall"))
barrier("closed", RETIRES, {"q": "1", "b": "-inf"}, 0)
barrier("gain", at_zero(FALLS, q="1 q 0; cost 0"), UNLESS_RUINED, 0)
barrier("bias", at_zero(FALLS, q="1 q 0; cost 0"), "1", 0)
FREE_TO_TWO = model(q=("random", {"idle": "1 q 0; cost 0; max_counter 2", "work": "1 q 0; min_counter 3"}))
barrier("bias", FREE_TO_TWO, tail("1", table={"q": ["0", "-inf", "1"]}), 0, counter=2, height=3)
QUITS = saver("1 b 0", b="1 b 0; cost 0")
barrier("high-gain", QUITS, UNLESS_RUINED, 0, **SAVING | {"bias": tail(ONES, ONES)})
barrier("closed", QUITS, tail({"q": "1", "b": "-inf"}, table={"q": ["0"]}), 0, **SAVING)
barrier("high-bias", saver("1 q -1; cost 1"), UNLESS_RUINED, "1/2", **SAVING)
barrier("descent", DRIFTS, "1", 0, bias=COUNTER)
SQUARE = tail("1", "2", "1", table={"q": ["0"]})
barrier("linear", at_zero(FREE_WALK, q="1 q +1; cost 0"), "1", 0, bias=SQUARE)


# Trips
def trips(condition, game, value, plays=("up", "down"), states="q", counter=1, **fields):
    """It claims an infinite average in these states."""
    low, high = ({"q": always(move)} for move in plays) if plays else ({}, {})
    gain = tail(dict.fromkeys(states, "inf"))
    fields = {"side": "max", "height": 1, "moves": low, "high_moves": high, "gain": gain} | fields
    witness = [lemma("average-trips", **fields)]
    case(f"average-trips/{condition}", game, witness, claim("q", counter, "average", lower="inf"), value)


def shuttle(down, costs, up="1 q +1; cost 0", **others):
    return priced(model(q=("max", {"up": up, "down": down}), **others), **costs)


# From counter 5 on, Min can stop the climb for good.
STOPPED = model(q=("min", {"up": "1 q +1", "stop": "1 q 0; cost 0; min_counter 5"}))
trips("guards", priced(STOPPED, up=HOLDING), 0, plays=None, rise=COUNTER)
LOW_SALE = shuttle("1 q -1; max_counter 2", {"down": HOLDING})
trips(
    "available",
    at_zero(LOW_SALE, q="1 q +1; cost 0"),
    1,
    height=3,
    rise=tail("3", "1", table={"q": ["0", "1", "2"]}),
    zero_moves={"q": "go"},
)
trips("pace", STALLS, 1, plays=("stall", "stall"))
trips("closed", priced(model(q="1 b +1", b="1 b 0; cost 0"), q=HOLDING), 0, plays=None, rise=tail({"b": "1"}))
# Only the high move leaves, and only by one of its outcomes.
LEAKS = shuttle("1/2 q +1, 1/2 b 0; cost 0", {}, b="1 b 0; cost 0")
trips("closed", LEAKS, 0, rise=tail({"q": "1", "b": "2"}, ONES), floor=tail("0", "-1"))
trips("rise", priced(IDLES, q=HOLDING), 1, plays=None)
# The way up costs what the way down earns.
REFUNDED = at_zero(shuttle("1 q -1", {"up": {"cost": ["-1", "-1"]}, "down": HOLDING}), q="1 q +1; cost -1")
trips("bias", REFUNDED, 0, rise=HEIGHT, zero_moves={"q": "go"})
# A walk up to H takes H² moves, and the way down earns H²/2.
WALKS_UP = at_zero(shuttle("1 q -1", {"down": HOLDING}, up="1/2 q +1, 1/2 q -1; cost 0"), q="1 q +1; cost 0")
trips("turn", WALKS_UP, "1/2", rise=SQUARE, zero_moves={"q": "go"})
trips("turn", WALKS_UP, "1/2", rise=SQUARE, bias=tail("1/2", "1", "1/2"), zero_moves={"q": "go"})
trips("growth", RISES, 1, plays=None, rise=COUNTER)
trips("growth", DRIFTS, 0, plays=None, rise=COUNTER)
FROM_TWO_ON = {"counter": 2, "height": 2, "gain": tail("inf", table={"q": ["0", "0"]})}
trips("growth", RISES, 1, plays=None, rise=FROM_TWO, **FROM_TWO_ON)
for side, bound in ("max", "inf"), ("min", "0"):
    unclaimed = [lemma("average-trips", side=side, height=1, high_moves={}, gain={})]
    case(f"claim/{END[side]}", IDLES, unclaimed, claim("q", 1, "average", **{END[side]: bound}), 1)
trips("floor-bounded", RISES, 1, plays=None, rise=COUNTER, floor=tail("1", "2", "1"))


# Time
def total(condition, game, values, counter, bound, value, **fields):
    rule = condition.partition("/")[0]
    witness = [lemma(rule, **{"height": 1} | fields, values=values)]
    case(condition, game, witness, claim("q", counter, "time", **{rule.removeprefix("cost-"): bound}), value)


ANY_BOUND = [lemma("cost-upper", height=1, values=tail("inf"))]
case("model/cost", model(q="1 q -1; cost -1"), ANY_BOUND, claim("q", 1, "time", lower="0"), -1)
total("cost-upper/guards", two_prices("max", -1, 2, 5), COUNTER, 5, "5", 6)
HALVES = tail("1", "1/2", table={"q": ["0", "1/2"]})
total("cost-upper/available", two_prices("min", -1, "1/2", 2), HALVES, 1, "1/2", 1, **TOO_EARLY)
total("cost-upper/nonnegative", RISES, tail("1", "-1"), 1, "1", inf)
total("cost-upper/closed", model(q="1 b 0", b="1 b 0"), tail({"q": "1", "b": "inf"}), 1, "1", inf)
total("cost-upper/step", priced(FALLS, q=HOLDING), tail("1", "2"), 3, "5", 6)
total("cost-upper/pace", model(q="2/3 q +1, 1/3 q -1; cost 0"), tail("0"), 1, "0", inf)
SWAPS = model(q="1 b 0; cost 0", b="1 q 0; cost 0")
total("cost-upper/progress", SWAPS, tail("0"), 1, "0", inf, ranks=tail("1"))
# The cost of idling, i - 1, is not the zero polynomial, but it is 0 where the move is available.
STUCK = model(q=("random", {"idle": "1 q 0; max_counter 1", "fall": "1 q -1; min_counter 2"}))
FROM_ONE = tail("1", "1", table={"q": ["0", "0"]})
total("cost-upper/progress", priced(STUCK, idle={"cost": ["-1", "1"]}), FROM_ONE, 2, "1", inf, height=2)
# The run swings between (q, 2) and (b, 3). With the opposite changes, each move would lower the pace.
SWINGS = model(q="1 b +1; cost 0", b="1 q -1; cost 0")
SWING = tail({"q": "inf", "b": "inf"}, table={"q": ["0", "inf", "0", "inf"], "b": ["0", "inf", "inf", "0"]})
SWING_PACE = tail("-9", table={"q": ["0"] * 4, "b": ["0", "0", "0", "-1"]})
total("cost-upper/progress", SWINGS, SWING, 2, "0", inf, height=4, pace=SWING_PACE)
# The move from (q, 1) would end the run if it fell.
LOW_SWING = tail({"q": "inf", "b": "inf"}, table={"q": ["0", "0", "inf"], "b": ["0", "inf", "0"]})
LEVELLED = {"height": 3, "pace": tail({"b": "-1"}), "ranks": tail({"b": "1"})}
total("cost-upper/progress", SWINGS, LOW_SWING, 1, "0", inf, **LEVELLED)

total("cost-lower/guards", two_prices("min", -1, "1/2", 5), COUNTER, 5, "5", "9/2")
DOUBLES = tail("4", "2", table={"q": ["0", "2"]})
total("cost-lower/available", two_prices("max", -1, 2, 2), DOUBLES, 1, "2", 1, **TOO_EARLY)
# The slack is positive at the first far counter and in the limit, but not between.
BARGAIN = priced(
    model(q=("min", {"flat": "1 q -1; cost 20", "dip": "1 q -1"})), dip={"cost": ["101", "-20", "1"]}
)
total("cost-lower/step", BARGAIN, tail("20", "20"), 20, "400", 289)
# Time ends at counter 0, whatever a zero move would go on to cost.
total("cost-lower/step", at_zero(FALLS, q="1 q 0"), tail("6", "1", table={"q": ["5"]}), 1, "6", 1)
total("cost-lower/free", FREE_WALK, COUNTER, 1, "1", 0)
total("cost-lower/free", FREE_WALK, tail("1", "2", "1"), 1, "1", 0)
total("cost-lower/free", FREE_WALK, tail("inf"), 1, "inf", 0, growth=COUNTER)
# The walk passes through a state of another rank, and comes back.
DETOUR = model(q="1/2 b +1, 1/2 b -1; cost 0", b="1 q 0; cost 0")
BOTH = {"q": "1", "b": "1"}
total("cost-lower/free", DETOUR, tail(BOTH, BOTH), 1, "1", 0, ranks=tail("1"))
# No outcome of q has a lower rank, and one has a higher.
LINGERS = model(q="1/4 q +1, 1/4 q -1, 1/2 b 0; cost 0", b="1 q 0; cost 0")
total("cost-lower/free", LINGERS, tail(BOTH, BOTH), 1, "1", 0, ranks=tail({"b": "1"}))
total("cost-lower/free", LINGERS, tail(BOTH, BOTH), 1, "1", 0, ranks=tail("1"))
# One outcome keeps the polynomial; another state has a lower degree; only the second phase grows.
total("cost-lower/free", model(q="1/2 q 0, 1/4 q +1, 1/4 q -1; cost 0"), COUNTER, 1, "1", 0)
total("cost-lower/free", model(q="1/2 q +1, 1/2 q -1; cost 0", b="1 b -1"), tail("1", "2", "1"), 1, "1", 0)
ODD = tail({"q": ["0", "3"]}, {"q": ["0", "1"]}, table={"q": ["0", "2"]})
total("cost-lower/free", model(q="1/2 q +2, 1/2 q -2; cost 0"), ODD, 1, "2", 0, height=2, period=2)
total("cost-lower/growth", FALLS, tail("inf"), 1, "inf", 1, growth=tail("1"))
total("cost-lower/infinite", FALLS, tail("inf"), 1, "inf", 1)
