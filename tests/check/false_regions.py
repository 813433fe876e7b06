"""For every condition of the rules for regions, a false certificate that fails it alone."""

from fractions import Fraction
from math import inf

from check.certificate_parts import (
    FAIR,
    FALLS,
    IDLES,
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
TRUE_CLAIMS = []

CLAIMS = {
    "region-positive": ("termination", {"above": "0"}),
    "region-one": ("termination", {"lower": "1"}),
    "region-finite": ("time", {"below": "inf"}),
    "region-zero": ("termination", {"upper": "0"}),
    "region-below-one": ("termination", {"below": "1"}),
    "region-unsure": ("almost-surely", {"upper": "0"}),
    "region-endless": ("time", {"lower": "inf"}),
}
FLAT = always(0, "rank")
DOWN = always({"layer": 1, "down": "0"}, "rank")
FREE = always({"layer": 0, "free": "0"}, "rank")


def case(rule, condition, game, value, ranks, start=("q", 1), **fields):
    objective, bound = CLAIMS[rule]
    made = claim(*start, objective, **bound)
    if rule == "region-unsure":
        fields["final"] = made["final"] = ["q"]
    elif "final" in fields:
        made |= {"objective": "selective", "final": fields["final"]}
    document = certificate(game, [lemma(rule, ranks=ranks, **fields)], made) | {"version": 2}
    name = condition if "/" in condition else f"{rule}/{condition}"
    FALSE_CLAIMS.append(Case(name, document, value if value == inf else Fraction(value)))


def until(last, entry, then):
    return [{"from": 1, "to": last, "rank": entry}, {"from": last + 1, "rank": then}]


# The move that would serve the side is not available at counter 1, or not at the odd counters.
for rule, side, wanted, real, value, ranks in [
    ("region-positive", "max", "1 q -1", "1 q 0", 0, DOWN),
    ("region-one", "max", "1 q -1", "1 q 0", 0, DOWN),
    ("region-finite", "min", "1 q -1", "1 q 0", inf, DOWN),
    ("region-zero", "min", "1 q 0", "1 q -1", 1, FLAT),
    ("region-below-one", "min", "1 q 0", "1 q -1", 1, FLAT),
    ("region-unsure", "min", "1 q 0", "1 q -1", 1, FLAT),
    ("region-endless", "max", "1 q 0", "1 q -1", 1, FLAT),
]:
    game = model(q=(side, {"wanted": f"{wanted}; min_counter 2", "real": real}))
    case(rule, "available", game, value, {"q": ranks}, moves={"q": always("wanted")})
for guard in ("max_counter 1", "every 2"):
    game = model(q=("max", {"wanted": f"1 q -1; {guard}", "real": "1 q 0"}))
    case("region-one", "available", game, 0, {"q": DOWN}, ("q", 2), moves={"q": always("wanted")})
# It is named in an interval that has an end.
LATE = model(q=("max", {"wanted": "1 q -1; min_counter 2", "real": "1 q 0"}))
EARLY = [{"from": 1, "to": 5, "play": "wanted"}, {"from": 6, "play": "wanted"}]
case("region-one", "available", LATE, 0, {"q": DOWN}, moves={"q": EARLY})

case("region-positive", "descent", IDLES, 0, {"q": DOWN})
case("region-one", "descent", IDLES, 0, {"q": DOWN})
# The walk is turned back at counter 1.
TURNED = model(q=("random", {"back": "1 q +1; max_counter 1", "fall": "1 q -1; min_counter 2"}))
case("region-finite", "descent", TURNED, inf, {"q": DOWN})
# Every rank would be above the next, for ever.
UP = always({"layer": 0, "up": "0"}, "rank")
case("region-positive", "certificate/format", model(q="1 q +1"), 0, {"q": UP})

LEAKS = model(q="1/2 q -1, 1/2 stuck 0", stuck="1 stuck 0")
case("region-one", "closed", LEAKS, "1/2", {"q": DOWN})
case("region-finite", "closed", LEAKS, inf, {"q": DOWN})
case("region-zero", "closed", WALK, "1/2", {"q": FLAT})
# The only way out is from one counter in the middle of a range of the schedule.
HOLE = model(
    q=(
        "random",
        {
            "a": "1 q 0; max_counter 4",
            "b": "1 q -5; min_counter 5; max_counter 5",
            "c": "1 q 0; min_counter 6",
        },
    )
)
case("region-zero", "closed", HOLE, 1, {"q": FLAT}, ("q", 5))
# A lost end is not in the region, and the zero move that leads to a won one is not Min's to avoid.
ENDS = model(q="1/2 won -1, 1/2 lost -1", won="1 won -1", lost="1 lost -1")
case("region-one", "closed", ENDS, "1/2", {"q": until(1, 1, None)}, final=["won"])
GOES_ON = at_zero(model(q="1 q -1", won="1 won -1"), q="1 won 0")
case("region-zero", "closed", GOES_ON, 1, {"q": FLAT}, final=["won"], zero={"q": {"rank": 0}})
# A won end has no move that could leave the region.
case("region-zero", "certificate/format", FALLS, 1, {"q": FLAT}, final=["q"], zero={"q": {"rank": 0}})
case("region-below-one", "stay", GOES_ON, 1, {"q": FLAT}, final=["won"])

case("region-one", "drift", WALK, "1/2", {"q": DOWN})
case("region-finite", "drift", FAIR, inf, {"q": DOWN})

case("region-below-one", "stay", FAIR, 1, {"q": FREE})
case("region-below-one", "stay", FALLS, 1, {"q": FLAT})
case("region-unsure", "stay", FAIR, 1, {"q": FREE})
case("region-unsure", "stay", FALLS, 1, {"q": FLAT})
case("region-endless", "stay", model(q="1/3 q +1, 2/3 q -1"), 3, {"q": FREE})
# The weight rises on average at counter 1, but what leaves the class grows with the counter.
SPILLS = model(q="1/2 q +3, 1/2 done 0", done="1 done -9")
case("region-endless", "stay", SPILLS, 2 + Fraction(8, 7), {"q": FREE})
case("region-endless", "certificate/format", FALLS, 1, {"q": always({"layer": 0, "free": "-9"}, "rank")})
FREE_STEPS = model(q="1/2 q +1, 1/2 q -1; cost 0")
case("region-endless", "cost-ranks", FREE_STEPS, 0, {"q": FREE})

# Max climbs as high as he likes before he sets out, and each step of the way down wins with probability 1/2.
CLIMBS = model(q=("max", {"climb": "1 q +1", "go": "1 way 0"}), way="1/2 way -1, 1/2 won 0", won="1 won -1")
case("region-below-one", "uniform", CLIMBS, 1, {"q": always(2, "rank"), "way": DOWN}, final=["won"])

# The value is 0 at counter 1 only.
STUCK_AT_ONE = model(q=("random", {"stay": "1 q 0; max_counter 1", "fall": "1 q -9; min_counter 2"}))
case("region-zero", "claim/upper", STUCK_AT_ONE, 1, {"q": until(1, 0, None)}, ("q", 2))

# A higher class gives no weight, though it leads back.
RETURNS = model(q="1 r 0", r="1/2 q 0, 1/2 r -1")
case("region-below-one", "stay", RETURNS, 1, {"q": FLAT, "r": always(1, "rank")})
# Nor does the rank that the outcome would have after the opposite change.
HOPS = model(q="1 r +1", r="1/2 q 0, 1/2 r -9")
case("region-below-one", "stay", HOPS, 1, {"q": DOWN, "r": always({"layer": 1, "down": "1"}, "rank")})
# It is not enough that one outcome leaves the weight as it is.
case("region-below-one", "stay", model(q="1/4 q +1, 1/2 q 0, 1/4 q -1"), 1, {"q": FREE})


def ends_from_one(fall):
    return model(q=("random", {"end": f"1 q -{fall}; max_counter 1", "rest": "1 q 0; min_counter 2"}))


# A fall below 0 ends the run too. A weight of 0 would have nothing to lose by that.
case("region-zero", "closed", ends_from_one(2), 1, {"q": FLAT})
WEIGHTLESS = always({"layer": 0, "free": "-1"}, "rank")
case("region-endless", "certificate/format", ends_from_one(1), 1, {"q": WEIGHTLESS})

# At counter 0 a final state has won, whatever its zero moves, and a state with neither has lost.
AT_ZERO = {"zero": {"q": {"rank": 0}}}
case("region-zero", "certificate/format", at_zero(FALLS, q="1 q 0"), 1, {"q": FLAT}, final=["q"], **AT_ZERO)
case("region-one", "certificate/format", FALLS, 0, {"q": DOWN}, final=[], **AT_ZERO)
# Min cannot name Max's zero move.
CHOOSES = at_zero(
    model(q=("max", {"go": "1 q -1"}), won="1 won -1"), q=("max", {"stay": "1 q 0", "win": "1 won 0"})
)
STAYS = {"q": {"rank": 0, "play": "stay"}}
case("region-zero", "certificate/format", CHOOSES, 1, {"q": FLAT}, final=["won"], zero=STAYS)
# The zero move leads to r at counter 1. At counter 0 the run would be lost there.
RESTARTS = at_zero(model(q="1 q -1", r="1 won -1", won="1 won -1"), q="1 r +1")
case("region-zero", "closed", RESTARTS, 1, {"q": FLAT}, final=["won"], **AT_ZERO)
