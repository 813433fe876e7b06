"""For every named condition, a certificate that fails this condition and no other."""

from fractions import Fraction
from math import inf
from typing import NamedTuple

from check.certificate_parts import (
    COIN,
    FAIR,
    FALLS,
    IDLES,
    RISES,
    WALK,
    always,
    certificate,
    claim,
    gallery,
    lemma,
    limit,
    lower_curve,
    model,
    term,
    upper_curve,
)


class Case(NamedTuple):
    """`value` is the true value of what the one claim is about, or None if the model is no game."""

    condition: str
    document: dict
    value: Fraction | float | None


FALSE_CLAIMS = []
"""Without its condition, each of these would prove something false."""

TRUE_CLAIMS = []
"""Dropping one of these conditions lets no false claim in. All but `azuma/height` protect a strategy."""

NOT_GAMES = []


def case(condition, game, witness, made, value, among=FALSE_CLAIMS):
    truth = value if value in (None, inf) else Fraction(value)
    among.append(Case(condition, certificate(game, witness, made), truth))


def limit_case(condition, game, values, value):
    rule = condition.partition("/")[0]
    objective, _, bound = rule.rpartition("-")
    case(condition, game, [limit(rule, values)], claim("q", None, objective, **{bound: values["q"]}), value)


NOTHING = limit("liminf-neg-lower", {"q": "0"})
ESCAPES = limit("liminf-neg-upper", {"q": "0"})

# The model. An outcome of probability 0 would pass for a way down.
DESCENDS = [lemma("value-positive", thresholds={"q": None})]
case("model/positive", model(q="1 q 0, 0 q -1"), DESCENDS, claim("q", 1, above="0"), None, NOT_GAMES)
case("model/sum", model(q="1/2 q -1"), DESCENDS, claim("q", 1, above="0"), None, NOT_GAMES)
for moves in ({}, {"a": "1 q -1", "b": "1 q -2"}):
    case("model/moves", model(q=("random", moves)), DESCENDS, claim("q", 1, above="0"), None, NOT_GAMES)

# A table of height 0 would leave the step into the end unchecked.
case("certificate/format", FALLS, [upper_curve({"q": "0"}, height=0)], claim("q", 1, upper="0"), 1)

# Limit objectives
limit_case("liminf-neg-lower/range", COIN, {"q": "1", "down": "2", "up": "0"}, "1/2")
limit_case("liminf-neg-lower/mean", COIN, {"q": "1", "down": "1", "up": "0"}, "1/2")
limit_case("liminf-neg-lower/drift", WALK, {"q": "1"}, 0)
limit_case("liminf-neg-lower/progress", IDLES, {"q": "1"}, 0)
limit_case("liminf-neg-upper/range", COIN, {"q": "0", "down": "1", "up": "-1"}, "1/2")
limit_case("liminf-neg-upper/mean", COIN, {"q": "0", "down": "1", "up": "0"}, "1/2")
limit_case("liminf-neg-upper/drift", FALLS, {"q": "0"}, 1)
limit_case("liminf-neg-upper/variance", FAIR, {"q": "0"}, 1)
limit_case("liminf-pos-lower/range", COIN, {"q": "1", "down": "0", "up": "2"}, "1/2")
limit_case("liminf-pos-lower/mean", COIN, {"q": "1", "down": "0", "up": "1"}, "1/2")
limit_case("liminf-pos-lower/drift", FAIR, {"q": "1"}, 0)
limit_case("liminf-pos-upper/range", COIN, {"q": "0", "down": "-1", "up": "1"}, "1/2")
limit_case("liminf-pos-upper/mean", COIN, {"q": "0", "down": "0", "up": "1"}, "1/2")
limit_case("liminf-pos-upper/drift", WALK, {"q": "0"}, 1)

# Finite games: q reaches `down` with probability 1/2, and `up` never does.
for condition, own, up in [
    ("reach-lower/step", "1", "0"),
    ("reach-lower/progress", "1", "1"),
    ("reach-upper/nonnegative", "0", "-1"),
    ("reach-upper/step", "0", "0"),
]:
    rule = condition.partition("/")[0]
    witness = [lemma(rule, final=["down"], values={"q": own, "down": "1", "up": up})]
    made = claim("q", None, "reach", final=["down"], **{rule.removeprefix("reach-"): own})
    case(condition, COIN, witness, made, "1/2")

# Curves from above
HALF = model(q="1/2 down 0, 1/2 rest 0", down="1 down -1", rest="1 rest 0")  # The value is 1/2.
case(
    "termination-upper/nonnegative",
    HALF,
    [upper_curve({"q": "1/2", "down": "1", "rest": "0"}, height=2, table={"q": ["0"], "rest": ["-1"]})],
    claim("q", 1, upper="0"),
    "1/2",
)
case(
    "termination-upper/tail-nonnegative",
    HALF,
    [upper_curve({"q": ["1/2", "0"], "down": "1", "rest": ["0", "-1"]}, period=2)],
    claim("q", 2, upper="0"),
    "1/2",
)
case("termination-upper/step", FALLS, [upper_curve({"q": "0"})], claim("q", 1, upper="0"), 1)
case(
    "termination-upper/step",
    FALLS,
    [upper_curve({"q": "1"}, patches=[{"state": "q", "counter": 7, "value": "0"}])],
    claim("q", 7, upper="0"),
    1,
)
case(  # The largest fall is 3, so the move at counter 3 is still checked on its own.
    "termination-upper/step",
    model(q="1 up -3", up="1 up +1"),
    [upper_curve({"q": ["1", "1", "0"], "up": "0"}, period=3)],
    claim("q", 3, upper="0"),
    1,
)
case(
    "termination-upper/tail-step",
    WALK,
    [upper_curve({"q": "0"}, terms=[term("1/4", q="2/5")])],
    claim("q", 1, upper="2/5"),
    "1/2",
)
case(  # The named moves go from 1 up to 2, and crash from there.
    "termination-upper/patch",
    model(q=("min", {"rise": "1 q +1", "crash": "1 q -2"})),
    [
        upper_curve(
            {"q": "0"},
            moves={"q": always("rise")},
            patches=[{"state": "q", "counter": 2, "value": "1", "play": "crash"}],
        )
    ],
    claim("q", 1, upper="0"),
    0,
    TRUE_CLAIMS,
)

# Curves from below
SURE_AT_2 = [{"state": "q", "counter": 2, "value": "1"}]
for condition, game, curve, counter, bound, value in [
    ("base", RISES, lower_curve({"q": "1"}, terms=[term("1/2", q="-1/2")]), 1, "1/2", 0),
    ("step", WALK, lower_curve({"q": "0"}, terms=[term("1/2", q="1")]), 1, "1", "1/2"),
    ("step", WALK, lower_curve({"q": "0"}, patches=SURE_AT_2), 2, "1", "1/4"),
    ("progress", IDLES, lower_curve({"q": "0"}, height=2, table={"q": ["1"]}), 1, "1", 0),
    ("progress", IDLES, lower_curve({"q": "0"}, patches=SURE_AT_2), 2, "1", 0),
    ("tail-step", WALK, lower_curve({"q": "0"}, terms=[term("3/4", q="1/2")]), 2, "3/8", "1/4"),
    (
        "tail-progress",
        IDLES,
        lower_curve({"q": "0"}, period=2, terms=[term("1/2", q=["0", "1"])]),
        2,
        "1/2",
        0,
    ),
]:
    case(f"termination-lower/{condition}", game, [NOTHING, curve], claim("q", counter, lower=bound), value)

QUITS = model(q=("max", {"fall": "1 q -1", "quit": "1 up +1"}), up="1 up +1")  # The value is 1.
FALLING = limit("liminf-neg-lower", {"q": "1", "up": "0"}, moves={"q": "fall"})
case(  # The named moves fall from 2 to 1, and quit there.
    "termination-lower/patch",
    QUITS,
    [
        FALLING | {"values": {"q": "0", "up": "0"}},
        lower_curve(
            {"q": "0", "up": "0"},
            height=3,
            table={"q": ["1", "1/2"]},
            moves={"q": always("fall")},
            patches=[{"state": "q", "counter": 1, "value": "0", "play": "quit"}],
        ),
    ],
    claim("q", 2, lower="1/2"),
    1,
    TRUE_CLAIMS,
)
for schedule in (always("quit"), [{"from": 1, "to": 1, "play": "quit"}, {"from": 2, "play": "fall"}]):
    case(  # The named moves quit at once.
        "termination-lower/limit-move",
        QUITS,
        [FALLING, lower_curve({"q": "1", "up": "0"}, height=2, moves={"q": schedule}, switch=None)],
        claim("q", 1, lower="1"),
        1,
        TRUE_CLAIMS,
    )

# The value is 3/4. Walking for ever achieves 1/2, and so does switching at once.
NO_OPTIMUM = gallery("switch")
for condition, switch in [("switch-needed", None), ("switch-loss", {"counter": 1, "loss": "1/5"})]:
    witness = [NO_OPTIMUM["witness"][0], NO_OPTIMUM["witness"][1] | {"switch": switch}]
    made = claim("s", 1, lower="3/4")
    case(f"termination-lower/{condition}", NO_OPTIMUM["model"], witness, made, "3/4", TRUE_CLAIMS)

# Thresholds
for condition, game, threshold, value in [
    ("limit", RISES, None, 0),
    ("closed", WALK, 2, "1/2"),
    ("gain", IDLES, 2, 0),
]:
    witness = [NOTHING, lemma("value-one", limit="liminf-neg-lower", thresholds={"q": threshold})]
    case(f"value-one/{condition}", game, witness, claim("q", 1, lower="1"), value)

for condition, game, nu in [("limit", FAIR, "1"), ("climb", model(q="1 up -1", up="1 up +1"), "0")]:
    witness = [
        limit("liminf-neg-upper", dict.fromkeys(game["states"], nu), potential={"q": "-2"}),
        lemma("value-below-one", limit="liminf-neg-upper", thresholds=dict.fromkeys(game["states"], 1)),
    ]
    case(f"value-below-one/{condition}", game, witness, claim("q", 1, below="1"), 1)

for condition, threshold in [("gain", 2), ("descent", None)]:
    witness = [lemma("value-positive", thresholds={"q": threshold})]
    case(f"value-positive/{condition}", IDLES, witness, claim("q", 1, above="0"), 0)

case("value-zero/closed", WALK, [lemma("value-zero", thresholds={"q": 1})], claim("q", 1, upper="0"), "1/2")


def azuma(states=("q",), **fields):
    """By default the constants of a model that rises by 1 in every step."""
    cited = {"lower": "liminf-neg-lower", "upper": "liminf-neg-upper"}
    program = {"drift": "1", "potential": dict.fromkeys(states, "0"), "trap": "0"}
    return lemma("azuma", **cited | program | {"rate": "8/9", "height": 100, "error": "1e-4"} | fields)


SLOW = model(q="101/200 q +1, 99/200 q -1")  # The value is (99/101)^i, and the drift 1/100.
for condition, fields in [
    ("program", {}),
    ("drift", {"drift": "-1"}),
    ("rate", {"drift": "1/100"}),
    ("error", {"drift": "1/100", "rate": "0.99999"}),
]:
    witness = [NOTHING, ESCAPES, azuma(**fields)]
    case(f"azuma/{condition}", SLOW, witness, claim("q", 100, upper="1e-4"), Fraction(99, 101) ** 100)

case(
    "azuma/limit",
    RISES,
    [NOTHING, limit("liminf-neg-upper", {"q": "1/2"}), azuma()],
    claim("q", 100, lower="1/2"),
    0,
)
case(  # Where only this condition fails, the error is above 1.
    "azuma/height",
    RISES,
    [NOTHING, ESCAPES, azuma(trap="2", rate="32/33", height=1, error="32")],
    claim("q", 1, upper="1"),
    0,
    TRUE_CLAIMS,
)

# The cut. The walk that is cut at 2 has the value 1/3 at counter 1. Where Min may rest, the value is 0.
LOOSE = {"drift": "1/3", "rate": "0.98", "height": 2, "error": "50"}
RESTS = model(q=("min", {"walk": "2/3 q +1, 1/3 q -1", "rest": "1 q 0"}))
case(
    "azuma/step",
    WALK,
    [NOTHING, ESCAPES, azuma(**LOOSE, cut={"table": {"q": ["1"]}, "max": {}, "min": {}})],
    claim("q", 1, lower="1"),
    "1/2",
)
case(
    "azuma/step",
    WALK,
    [
        NOTHING,
        ESCAPES,
        azuma(**LOOSE | {"height": 400, "error": "1/10"}, cut={"table": {}, "max": {}, "min": {}}),
    ],
    claim("q", 1, upper="1/10"),
    "1/2",
)
for condition, entry, made in [
    ("progress", "1/3", claim("q", 1, lower="1/3")),
    ("nonnegative", "-51", claim("q", 1, upper="-1")),
]:
    cut = {"table": {"q": [entry]}, "max": {}, "min": {"q": always("rest")}}
    witness = [NOTHING, ESCAPES | {"moves": {"q": "walk"}}, azuma(**LOOSE, cut=cut)]
    case(f"azuma/{condition}", RESTS, witness, made, 0)

case(  # The named moves quit at once.
    "azuma/limit-move",
    QUITS,
    [
        FALLING,
        limit("liminf-neg-upper", {"q": "1", "up": "0"}),
        azuma(["up"], cut={"table": {}, "max": {"q": always("quit")}, "min": {}}),
    ],
    claim("q", 1, lower="1"),
    1,
    TRUE_CLAIMS,
)

# Claims that go beyond a sound witness
EXACT = [NOTHING, *(curve({"q": "0"}, terms=[term("1/2", q="1/2")]) for curve in (lower_curve, upper_curve))]
for relation, bound in [("lower", "0.501"), ("above", "1/2"), ("upper", "0.499"), ("below", "1/2")]:
    case(f"claim/{relation}", WALK, EXACT, claim("q", 1, **{relation: bound}), "1/2")
