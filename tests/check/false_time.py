"""False certificates about expected time."""

from functools import partial
from math import inf

from check import false_certificates
from check.certificate_parts import FAIR, FALLS, IDLES, RISES, always, claim, curve, falling, lemma, model

FALSE_CLAIMS, TRUE_CLAIMS = [], []
case = partial(false_certificates.case, among=FALSE_CLAIMS)


def line(condition, game, base, slope, counter, bound, value, **fields):
    """The curve base + slope * j of state q, and the claim that it gives."""
    rule = condition.partition("/")[0]
    others = fields.pop("others", {})
    witness = [curve(rule, {"q": base} | others, **{"slopes": {"q": slope}} | fields)]
    case(condition, game, witness, claim("q", counter, "time", **{rule.removeprefix("time-"): bound}), value)


STOPS = model(q="1 rest 0", rest="1 rest 0")
RESTLESS = {"others": {"rest": "inf"}}

# Curves from above
line("time-upper/cost-ranks", model(q="1 q 0; cost 0"), "0", "0", 1, "0", inf)
line("time-upper/tail-nonnegative", RISES, "1", "-1", 1, "1", inf)
line("time-upper/step", FALLS, "0", "1", 1, "0", 1)
line("time-upper/step", STOPS, "inf", "0", 1, "1", inf, height=2, table={"q": ["1"]}, **RESTLESS)
line("time-upper/tail-step", FALLS, "1", "0", 2, "1", 2)
line("time-upper/tail-step", STOPS, ["inf", "1"], "0", 2, "1", inf, period=2, **RESTLESS)
LATE = model(q="1 r 0", r="1 r -1")  # The step holds at counters 1 and 2; only the slopes tell.
line("time-upper/tail-step", LATE, "3", "0", 5, "3", 6, others={"r": "1"}, slopes={"r": "1"})

# Curves from below
line("time-lower/cost-ranks", model(q="1/2 q +1, 1/2 q -1; cost 0"), "1", "1", 1, "1", 0)
line("time-lower/infinite", FALLS, "inf", "0", 1, "inf", 1)
line("time-lower/step", FALLS, "2", "1", 1, "2", 1)
line("time-lower/tail-step", FALLS, "1", "2", 2, "3", 2)
line("time-lower/tail-step", LATE, "0", "2", 5, "8", 6, others={"r": "1"}, slopes={"q": "2", "r": "1"})


def two_prices(owner, cost, first):
    return model(q=(owner, {"fall": "1 q -1", "slide": f"1 q -1; cost {cost}; min_counter {first}"}))


SLIDES = {"height": 2, "moves": {"q": always("slide")}}
line("time-upper/guards", two_prices("max", 2, 5), "1", "1", 5, "5", 6)
line("time-lower/guards", two_prices("min", "1/2", 5), "1", "1", 5, "5", "9/2")
line(
    "time-upper/available",
    two_prices("min", "1/2", 2),
    "1",
    "1/2",
    1,
    "1/2",
    1,
    table={"q": ["1/2"]},
    **SLIDES,
)
line("time-lower/available", two_prices("max", 2, 2), "4", "2", 1, "2", 1, table={"q": ["2"]}, **SLIDES)

# Thresholds
for condition, game, threshold in [("limit", FAIR, None), ("closed", FAIR, 2), ("gain", IDLES, 2)]:
    finite = lemma("time-finite", limit="liminf-pos-lower", thresholds={"q": threshold})
    witness = [falling("lower", {"q": "0"}), finite]
    case(f"time-finite/{condition}", game, witness, claim("q", 1, "time", below="inf"), inf)


def endless(thresholds, nu="0", moves=None, **fields):
    named = {"moves": moves or {}}
    cited = falling("upper", dict.fromkeys(thresholds, nu), **named, **fields)
    return [cited, lemma("time-endless", limit="liminf-pos-upper", thresholds=thresholds, **named)]


NEVER = claim("q", 1, "time", lower="inf")
DIPS = model(q="1 up -1", up="1 up +1")  # The time is 1 from counter 1, and infinite from 2 on.
# Counter + cost is a martingale whatever Max does, so the value is the counter.
FREE_WALK = model(q=("max", {"a": "1 q -1", "b": "1/2 q +1, 1/2 q -1; cost 0"}))
case("time-endless/limit", model(q="1/3 q +1, 2/3 q -1"), endless({"q": 1}, "1"), NEVER, 3)
case("time-endless/climb", DIPS, endless({"q": 1, "up": 1}, potential={"q": "1"}), NEVER, 1)
case("time-endless/cost-ranks", FREE_WALK, endless({"q": 1}, moves={"q": "b"}), NEVER, 1)

FROM_TWO = endless({"q": 2, "up": 1}, potential={"q": "1"})
FROM_TWO[1]["ranks"] = {"q": 1}
for fields in ({}, {"height": 2}):  # The tail, or the table, is infinite below the threshold.
    witness = [*FROM_TWO, curve("time-lower", {"q": "inf", "up": "inf"}, endless="time-endless", **fields)]
    case("time-lower/infinite", DIPS, witness, NEVER, 1)

# Finite games
GOAL = {"final": ["goal"]}
ARRIVES = model(q="1 goal 0", goal="1 goal 0")


def finite_game(condition, game, values, value, earlier=(), **fields):
    rule = condition.partition("/")[0]
    witness = [*earlier, lemma(rule, values=values | {"goal": "0"}, **GOAL, **fields)]
    made = claim("q", None, "reach-time", **GOAL, **{rule.removeprefix("reach-time-"): values["q"]})
    case(condition, game, witness, made, value)


RISKY = model(q="1/2 goal 0, 1/2 rest 0", rest="1 rest 0", goal="1 goal 0")
finite_game("reach-time-upper/step", ARRIVES, {"q": "0"}, 1)
finite_game("reach-time-upper/step", RISKY, {"q": "1", "rest": "inf"}, inf)
finite_game("reach-time-upper/progress", model(q="1 q 0; cost 0", goal="1 goal 0"), {"q": "0"}, inf)
finite_game("reach-time-lower/step", ARRIVES, {"q": "2"}, 1)
finite_game("reach-time-lower/infinite", ARRIVES, {"q": "inf"}, 1)
for final, chance in [(["goal"], "1"), (["goal"], "2"), ([], "0")]:  # The goal is not missed; another is.
    missed = lemma("reach-upper", swapped=True, final=final, values={"q": chance, "goal": chance})
    finite_game("reach-time-lower/infinite", ARRIVES, {"q": "inf"}, 1, [missed], missed="reach-upper")
