"""For every condition of `lundberg` and of Wald's rules, a false certificate that fails it alone."""

from fractions import Fraction
from math import inf

from check.certificate_parts import COIN, FAIR, FALLS, RISES, WALK, certificate, claim, lemma, model
from check.false_certificates import Case

FALSE_CLAIMS = []
TRUE_CLAIMS = []


def case(condition, game, counter, upper, value, **fields):
    document = certificate(game, [lemma("lundberg", **fields)], claim("q", counter, upper=upper))
    name = condition if "/" in condition else f"lundberg/{condition}"
    FALSE_CLAIMS.append(Case(name, document | {"version": 2}, Fraction(value)))


case("end", WALK, 1, "1/4", "1/2", rate="1/2", weights={"q": "1/2"})
case("mean", COIN, 1, "0", "1/2", rate="1/2", weights={}, base={"down": "1"})
case("step", WALK, 1, "1/3", "1/2", rate="1/3", weights={"q": "1"})
# The base that the move gives up pays for less than the exponential gains.
SPENDS = model(q="1/2 q -1, 1/2 up 0", up="1 up +1")
case("step", SPENDS, 1, "0.3", "1/2", rate="1/10", weights={"q": "0.8"}, base={"q": "0.2"})
# A guarded move is no strategy: at counter 1 Min has to fall.
GUARDED = model(q=("min", {"rise": "1 q +1; min_counter 2", "fall": "1 q -1"}))
case("step", GUARDED, 1, "1/2", 1, rate="1/2", weights={"q": "1"}, moves={"q": "rise"})
case("certificate/format", FALLS, 1, "0", 1, rate="2", weights={"q": "-1"}, base={"q": "2"})
case("step", FAIR, 1, "3/4", 1, rate="1/2", weights={"q": "1/2"}, base={"q": "1/2"})
case(
    "certificate/format", model(q="1 q 0", r="1 r 0"), 1, "-1/4", 0, rate="1/2", weights={"q": "-1", "r": "1"}
)
# The run may end in any state that a fall leads to, and it is that state's bound which counts.
FORKS = model(q="1/2 a -1, 1/2 b -1", a="1 a 0", b="1 b 0")
case("end", FORKS, 1, "1/2", 1, rate="1/2", weights={}, base={"q": "1/2", "a": "1"})
LANDS = model(q="1 b -1", b="1 b 0")
case("end", LANDS, 1, "3/4", 1, rate="1/2", weights={"q": "1/2", "b": "1/2"}, base={"q": "1/2"})
case("end", LANDS, 1, "1/2", 1, rate="1/2", weights={"q": "1"})
# So does the weight of the state that a move leads to.
ENTERS = model(q="1 w 0", w="2/3 w +1, 1/3 w -1")
for weight in ("0", "1/4"):
    case("step", ENTERS, 1, "1/8", "1/2", rate="1/2", weights={"q": weight, "w": "1"})


def line(condition, game, bound, value, counter=1, **fields):
    """The rule's name ends in the kind of the bound."""
    rule = condition.partition("/")[0] if condition.startswith("wald") else "wald-upper"
    made = claim("q", counter, "time", **{rule.removeprefix("wald-"): bound})
    document = certificate(game, [lemma(rule, **fields)], made)
    FALSE_CLAIMS.append(Case(condition, document | {"version": 2}, value))


LEAPS = model(q="1 q -10")
DETOUR = model(q="1 r 0", r="1 r -1")
line("wald-upper/step", FALLS, "1/2", 1, slope="1/2", base={"q": "0"})
line("wald-upper/end", LEAPS, "1/10", 1, slope="1/10", base={"q": "0"})
line("wald-upper/closed", DETOUR, "1", 2, slope="0", base={"q": "1"})
line("wald-upper/cost-ranks", model(q="1 q 0; cost 0"), "0", inf, slope="0", base={"q": "0"})
line("certificate/format", RISES, "2", inf, slope="-1", base={"q": "3"})
# A guarded move is no strategy: at counter 1 Min has to pay more.
TOLL = model(q=("min", {"cheap": "1 q -1; min_counter 2", "dear": "1 q -1; cost 5"}))
line("wald-upper/step", TOLL, "1", 5, slope="1", base={"q": "0"}, moves={"q": "cheap"})

line("wald-lower/step", FALLS, "2", 1, slope="2", base={"q": "0"})
line("wald-lower/end", FALLS, "2", 1, slope="1", base={"q": "1"})
line("wald-lower/closed", model(q="1 r 0", r="1 r -10"), "5", 2, counter=5, slope="1", base={"q": "0"})
line("wald-lower/cost-ranks", model(q="1/2 q +1, 1/2 q -1; cost 0"), "1", 0, slope="1", base={"q": "0"})
line("wald-upper/closed", model(q="1/2 q -1, 1/2 r 0", r="1 r 0"), "2", inf, slope="2", base={"q": "0"})
# The end is asked of the worst outcome. A fall by 2 from counter 1 overshoots by 1.
line("wald-upper/end", model(q="1 q -2; cost 2"), "1", 2, slope="1", base={"q": "0"})
line("wald-upper/end", model(q="1/2 q -3, 1/2 q 0"), "2/3", 2, slope="2/3", base={"q": "0"})
DEAR = model(q="1/2 a -1, 1/2 q -1", a="1 q 0; cost 10")
line("wald-lower/end", DEAR, "6", 1, slope="6", base={"q": "0", "a": "10"})
line("wald-upper/end", model(q="1 r -3; cost 5", r="1 r -1"), "3", 5, slope="1", base={"q": "2", "r": "0"})
