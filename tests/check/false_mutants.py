"""False certificates at the edges of the conditions: each one stops a mutant of the checker."""

from fractions import Fraction
from functools import partial

from check import false_certificates
from check.certificate_parts import (
    FAIR,
    FALLS,
    RISES,
    always,
    at_zero,
    claim,
    curve,
    lemma,
    limit,
    model,
    term,
)
from check.false_certificates import ESCAPES, NOTHING, azuma
from check.false_matrix import alone, entry, lower, times, upper
from check.false_passage import stops, through, timed

from exactoc.check.numbers import power

FALSE_CLAIMS, TRUE_CLAIMS, NOT_GAMES = [], [], []
case = partial(false_certificates.case, among=FALSE_CLAIMS)
THIRD = Fraction(1, 3)


def ends(j):
    """The enclosure of 3^-j at 16 bits. From j = 9 on, both ends are wrong."""
    return power(THIRD, j, 16)


def nearly(j):
    """A number above 3^-j and below its high end."""
    return (THIRD**j + ends(j)[1]) / 2


# Each end of an interval is read on its own side. The value is 3^-i from w, and 3^-(i + 20) from q.
LEAPS = model(q="1 w +20", w="3/4 w +1, 1/4 w -1")
for side, base, near, far in [
    ("upper", "1", ends(20)[0], ends(21)[0]),
    ("lower", "0", nearly(20), nearly(21)),
]:
    rule, bases = f"termination-{side}", {"q": base, "w": "0"}
    patches = [{"state": "q", "counter": 1, "value": str(near / 3)}]
    witness = [curve(rule, bases, precision=16, terms=[term("1/3", w="1/3")], patches=patches)]
    case(f"{rule}/step", LEAPS, witness, claim("q", 1, **{side: str(near / 3)}), THIRD**21)

    terms = [term("1/3", w="1/3", q=["0", str(far)])]
    witness = [curve(rule, bases | {"q": [base, "0"]}, period=2, precision=16, terms=terms)]
    case(f"{rule}/tail-step", LEAPS, witness, claim("q", 2, **{side: str(far / 3)}), THIRD**22)

    every = {"final": ["q", "w"]}
    witness = [curve(f"selective-{side}", bases, precision=16, terms=[term("1/3", w="1/3")], **every)]
    made = claim("w", 21, "selective", **every, **{side: str(near / 3)})
    case(f"claim/{side}", LEAPS, witness, made, THIRD**21)

# The same for time, which is 2i - 3/2 + (3/2) 3^-i from w.
TIRES = model(q="1 w +20", w="1/3 w -1, 2/3 f -1", f="1 f -1; cost 2")
for side, base, end in [("upper", "inf", ends(19)[0]), ("lower", "0", nearly(19))]:
    wrong, true = (Fraction(81, 2) + x / 6 for x in (end, THIRD**19))
    tail = {"slopes": {"w": "2", "f": "2"}, "terms": [term("1/3", w="1/6")], "precision": 16}
    bases, table = {"q": base, "w": "5/2", "f": "4"}, {"w": ["1"], "f": ["2"]}
    witness = [curve(f"time-{side}", bases, 2, table=table, **tail)]
    case(f"claim/{side}", TIRES, witness, claim("w", 21, "time", **{side: str(wrong)}), true)
    witness = [curve(f"time-{side}", bases, 2, table=table | {"q": [str(1 + wrong)]}, **tail)]
    case(f"time-{side}/step", TIRES, witness, claim("q", 1, "time", **{side: str(1 + wrong)}), 1 + true)

# A negative rate would make a term change its sign, unseen by the running-sum test.
witness = [curve("termination-upper", {"q": "1"}, terms=[term("-1/2", q="1/2")])]
case("certificate/format", FALLS, witness, claim("q", 2, upper="3/4"), 1)

# Each rate is compared with the one before it. Here U = 1 + 3^-j - 2^-j.
terms = [term("3/4"), term("1/3", q="1"), term("1/2", q="-1")]
case(
    "certificate/format",
    FALLS,
    [curve("termination-upper", {"q": "1"}, terms=terms)],
    claim("q", 2, upper="5/6"),
    1,
)

# Only a tail of at least 1 goes unchecked, and a table never does.
case(
    "termination-upper/step", FALLS, [curve("termination-upper", {"q": "1/2"})], claim("q", 1, upper="1/2"), 1
)
witness = [curve("termination-upper", {"q": "1"}, 2, table={"q": ["0"]})]
case("termination-upper/step", FALLS, witness, claim("q", 1, upper="0"), 1)

# Every phase's base counts.
witness = [curve("termination-lower", {"q": ["0", "1"]}, period=2, terms=[term("1/2", q=["0", "-1"])])]
case("termination-lower/base", model(q="1 q +2"), witness, claim("q", 2, lower="1/2"), 0)

# A base that the curve only meets is no strict bound.
COINS = model(q="1/2 down 0, 1/2 up 0", down="1 down -1", up="1 up +1")
HALVES = {"q": "1/2", "down": "1", "up": "0"}
witness = [limit("liminf-neg-lower", HALVES), curve("termination-lower", HALVES, limit="liminf-neg-lower")]
case("claim/above", COINS, witness, claim("q", 1, above="1/2"), "1/2")
case("claim/above", COINS, witness[:1], claim("q", None, "liminf-neg", above="1/2"), "1/2")

# Two states pass the run to and fro. Their ranks differ, and only one way leads down.
SWINGS = model(q="1 r 0", r="1 q 0")
BOTH, RANKS = {"q": "1", "r": "1"}, {"q": 1}
for condition, witness, made, value in [
    ("liminf-neg-lower/progress", limit("liminf-neg-lower", BOTH, ranks=RANKS), claim("q", 1, lower="1"), 0),
    (
        "reach-lower/progress",
        lemma("reach-lower", values=BOTH, ranks=RANKS, final=[]),
        claim("q", None, "reach", final=[], lower="1"),
        0,
    ),
    (
        "value-positive/gain",
        lemma("value-positive", thresholds={"q": 2, "r": 2}, ranks=RANKS),
        claim("q", 1, above="0"),
        0,
    ),
    (
        "value-positive/descent",
        lemma("value-positive", thresholds={"q": None, "r": None}, potential={"q": "1"}),
        claim("q", 1, above="0"),
        0,
    ),
]:
    case(condition, SWINGS, [witness], made, value)

FREE, NEVER = model(q="1 r 0; cost 0", r="1 q 0; cost 0"), float("inf")
witness = [curve("time-upper", BOTH, cost_ranks=RANKS)]
case("time-upper/cost-ranks", FREE, witness, claim("q", 1, "time", upper="1"), NEVER)
witness = [lemma("reach-time-upper", values=BOTH, ranks=RANKS, final=[])]
case("reach-time-upper/progress", FREE, witness, claim("q", None, "reach-time", final=[], upper="1"), NEVER)

# Azuma's bound holds from the height on, and only up to its error.
WALKS = model(q="3/4 q +1, 1/4 q -1")
witness = [NOTHING, ESCAPES, azuma(drift="1/2", rate="0.95", height=200, error="1/1000")]
for counter, bound in [(1, "1/1000"), (200, "0")]:
    case("claim/upper", WALKS, witness, claim("q", counter, upper=bound), THIRD**counter)
case("claim/above", RISES, [NOTHING, ESCAPES, azuma()], claim("q", 100, above="0"), 0)
witness = [NOTHING, ESCAPES, azuma(drift="1/2", rate="3/2", height=1, error="-3")]
case("azuma/rate", WALKS, witness, claim("q", 1, upper="0"), THIRD)

# The matrix rules take no choices, no fall above 1, and no two grains.
game = model(q=("min", {"fall": "1 q -1", "rest": "1 q 0"}), r="1 r 0")
case("certificate/format", game, [lower(alone("0.5"))], entry(lower="0.5"), 0)
case("certificate/format", model(q="1 q -2"), [lower({}), upper({})], entry(upper="0"), 1)
witness = [lower(alone("0.9"), 1), upper(alone("1")), lower(alone("0.99")) | {"name": "X2"}]
witness.append(times("lower", alone("0.9")) | {"lower": "X2"})
case("certificate/format", FALLS, witness, entry("matrix-time", lower="9"), 1)

# A null excuses its own entry, and no other.
witness = [lower({}, 1), upper({"q": {"r": "0", "q": None}, "r": {"q": None, "r": None}})]
made = claim("q", 1, "matrix", final=["r"], upper="0")
case("matrix-upper/step", model(q="1 r -1", r="1 r -1"), witness, made, 1)

# The probabilities of a move may be neither negative nor too much.
DESCENDS, POSITIVE = [lemma("value-positive", thresholds={"q": None})], claim("q", 1, above="0")
case("model/positive", model(q="3/2 q 0, -1/2 q -1"), DESCENDS, POSITIVE, None, among=NOT_GAMES)
case("model/sum", model(q="1 q 0, 1/2 q -1"), DESCENDS, POSITIVE, None, among=NOT_GAMES)
for guards in [["min_counter 2"], ["max_counter 3", "min_counter 2; max_counter 2", "min_counter 4"]]:
    game = model(q=("random", {guard: f"1 q -1; {guard}" for guard in guards}))
    case("model/moves", game, [], claim("q", 1, upper="1"), None, among=NOT_GAMES)

# `almost-sure` reads the loop's moves at one round of counters only, so it takes no guards.
game = model(q=("min", {"fall": "1 q -1", "rest": "1 q 0; min_counter 9"}))
witness = [lemma("almost-sure", final=["q"], stem=[["q"]], loop=[["q"]], ranks=[{}, {"q": 1}])]
case("certificate/format", game, witness, claim("q", 9, "selective", final=["q"], lower="1"), 0)

# A guard allows the counters before its last one too.
game = model(q=("max", {"rest": "1 q 0", "crash": "1 q -2; max_counter 2"}))
witness = [curve("termination-upper", {"q": "0"}, 3, table={"q": ["0", "1"]})]
case("termination-upper/step", game, witness, claim("q", 1, upper="0"), 1)

# A zero move is read where it lands, to the last grain. From f the run ends only if it is at 0 already.
for condition, move, zero, made, value in [
    ("upper", "1 f -1", ["0", "0"], stops(upper="0"), 1),
    ("upper", "1 f 0", ["0", "0.99"], stops(upper="0.99"), 1),
    ("lower", "1 f +1", ["1/2", "1"], stops(lower="1/2"), 0),
]:
    witness = through("passage", alone("1"), final=["f"], zero={"q": zero})
    case(f"passage/{condition}", at_zero(model(q="1 q -1", f="1 f +1"), q=move), witness, made, value)

case("passage-time/lower", FALLS, timed(alone("1"), "1.01", "2"), claim("q", 1, "time", lower="1.01"), 1)
case("passage-time/upper", FALLS, timed(alone("1"), "0", "0.99"), claim("q", 1, "time", upper="0.99"), 1)
ONWARD = {"q": {"q": "1", "r": "1"}, "r": {"r": "1"}}
witness = through("passage-time", ONWARD, times=dict.fromkeys("qr", ["0", "1"]))
case("passage-time/upper", model(q="1 r 0", r="1 r -1"), witness, claim("q", 1, "time", upper="1"), 2)
game = model(q="1/2 q -1, 1/2 r 0", r="1 r -1")
case("passage-time/closed", game, timed(ONWARD, "0", "1"), claim("q", 1, "time", upper="1"), "3/2")

# An outcome that keeps the excess climbs only by a lower rank. From (q, 1) the run ends almost surely.
for game, potential, ranks in [
    (model(q="1/2 q 0, 1/2 up -1", up="1 up +1"), {"q": "-2"}, {}),
    (model(q="1 r 0", r="1/2 q 0, 1/2 up -1", up="1 up +1"), {"q": "-4", "r": "-3"}, {"r": 1}),
]:
    thresholds = dict.fromkeys(game["states"], 1)
    witness = [
        limit("liminf-neg-upper", dict.fromkeys(thresholds, "0"), potential=potential),
        lemma("value-below-one", limit="liminf-neg-upper", thresholds=thresholds, ranks=ranks),
    ]
    case("value-below-one/climb", game, witness, claim("q", 1, below="1"), 1)

witness = [limit("liminf-neg-upper", {"q": "0"}, variance={"q": "1"})]
case("liminf-neg-upper/variance", FAIR, witness, claim("q", None, "liminf-neg", upper="0"), 1)

# A run bounces between two levels. Progress is judged where it lands, and not at a neighbour.
BOUNCES, NONE = model(q="1 r +1", r="1 q -1"), {"q": "0", "r": "0"}
witness = [curve("termination-lower", NONE, 3, table={"q": ["1", "0"], "r": ["0", "1"]})]
case("termination-lower/progress", BOUNCES, witness, claim("q", 1, lower="1"), 0)
witness = [
    curve("termination-lower", NONE, terms=[term("1/2", q="1/2", r="1")], ranks={"q": always(1, "rank")})
]
case("termination-lower/tail-progress", BOUNCES, witness, claim("q", 1, lower="1/2"), 0)

LEAVES = {f"at {n}": f"1 {'q -1' if n == 2 else 'w 0'}; min_counter {n}; every 3" for n in (1, 2, 3)}
game = model(q="1 r +1", r=("random", LEAVES), w="2/3 w +1, 1/3 w -1")
for beside in ("0", "1/8"):
    terms = [term("1/2", q=["0", "1/64", "0"], r=[beside, beside, "1/32"], w="1/8")]
    given = {
        "ranks": {"q": always(2, "rank"), "r": always([1, 3, 1], "rank")},
        "table": {"w": ["1/2", "1/4"]},
    }
    witness = [curve("termination-lower", NONE | {"w": "0"}, 3, period=3, terms=terms, **given)]
    case("termination-lower/tail-progress", game, witness, claim("q", 4, lower="1/128"), 0)

ENTERS = {f"at {n}": f"1 {'r +1' if n == 1 else 'w 0'}; min_counter {n}; every 3" for n in (1, 2, 3)}
game = model(q=("random", ENTERS), r=("random", LEAVES), w="2/3 w +1, 1/3 w -1")
terms = [term("1/2", q=["1/8", "1/64", "1/8"], r=["1/8", "1/8", "1/32"], w="1/8")]
witness = [curve("termination-lower", NONE | {"w": "0"}, 3, period=3, terms=terms, **given)]
case("termination-lower/tail-progress", game, witness, claim("q", 4, lower="1/128"), 0)

# `limsup-pos` negates the changes, and does nothing else to them.
witness = [limit("liminf-neg-lower", {"q": "1"}) | {"objective": "limsup-pos"}]
made = claim("q", None, "limsup-pos", lower="1")
case("liminf-neg-lower/drift", model(q="1/3 q +1, 2/3 q -1"), witness, made, 0)

# A bound onward begins at its own counter, even if that is the height.
STEP = "2/3 q +1, 1/3 q -1"
game = model(q=("random", {"first": f"{STEP}; max_counter 1", "later": f"{STEP}; min_counter 2"}))
witness = [curve("termination-upper", {"q": "0"}, 2, table={"q": ["1/2"]}, terms=[term("1/2", q="1/4")])]
case("claim/upper", game, witness, claim("q", 2, onward=True, upper="1/8"), "1/4")

# An infinite phase excuses no other, and a move that escapes excuses no other.
witness = [curve("time-upper", {"q": ["inf", "1"]}, 2, period=2, slopes={"q": "-1/2"})]
case("time-upper/tail-nonnegative", model(q="1 q +2"), witness, claim("q", 3, "time", upper="1/2"), NEVER)
game = model(q=("min", {"away": "1 rest 0", "go": "1 goal 0"}), rest="1 rest 0", goal="1 goal 0")
GOAL, MISSED = {"final": ["goal"]}, {"q": "1", "rest": "0", "goal": "1"}
witness = [
    lemma("reach-upper", swapped=True, values=MISSED, **GOAL),
    lemma("reach-time-lower", values={"q": "5", "rest": "inf", "goal": "0"}, missed="reach-upper", **GOAL),
]
case("reach-time-lower/step", game, witness, claim("q", None, "reach-time", lower="5", **GOAL), 1)


def unsure(condition, game, start, final, stem, loop, **fields):
    witness = [lemma("almost-sure", final=final, stem=stem, loop=loop, **fields)]
    case(f"almost-sure/{condition}", game, witness, claim(*start, "almost-surely", final=final, lower="1"), 0)


# A fall below 0 lands in the first column.
game, ranks = model(q="1 x -2", x="1 f -1", f="1 f -1"), [{"x": 0}, dict.fromkeys("qxf", 1), {"x": 2, "f": 2}]
unsure("closed", game, ("q", 1), ["f"], [["f"]], [["q", "x", "f"], ["x", "f"]], ranks=ranks)

# The loop bounces. Its potential is read at the state and the phase of each end, and nowhere else.
for potential in [
    [{"q": "-5", "r": "-5"}, {"q": "1"}, {}],
    [{}, {"q": "1", "r": "5"}, {"q": "5"}],
    [{}, {"q": "1", "r": "-5"}, {"q": "-5"}],
    [{}, {"q": "6"}, {"r": "5"}],
]:
    given = {"potential": potential, "loop_ranks": [{}, {"q": 1}, {}]}
    unsure("progress", BOUNCES, ("q", 2), [], [[]], [[], ["q"], ["r"]], **given)

# The highest rank must descend too, and only a final state at counter 0 is a win.
REFLECTS = at_zero(FAIR, q="1 q +1")
for ranks in ([{"q": 2}, {"q": 1}, {"q": 0}], [{"q": 2}, {"q": 1}]):
    unsure("descent", REFLECTS, ("q", 1), [], [["q"]], [["q"]], ranks=ranks)
game = at_zero(model(q="1 f 0", f="1 q -1"), q="1 f +1")
given = {"ranks": [{"q": 1}, {"q": 1, "f": 2}], "loop_ranks": [{"q": 1}]}
unsure("descent", game, ("q", 1), ["f"], [["q"]], [["q", "f"]], **given)

# Matrices: a cost that is a fraction, one entry among nulls, and an infinite time beside the diagonal
witness = [lower(alone("0.9")), upper(alone("1")), times("lower", alone("0.8"))]
case("matrix-time-lower/step", model(q="1 q -1; cost 1/2"), witness, entry("matrix-time", lower="0.8"), "1/2")
CHAIN, NULLS = model(q="1 s 0", s="1 r -1", r="1 r -1"), dict.fromkeys("qsr", dict.fromkeys("qsr"))
witness = [lower({}), upper(NULLS | {"q": {"q": None, "s": None}})]
case("matrix-upper/step", CHAIN, witness, claim("q", 1, "matrix", final=["r"], upper="0"), 1)
witness = [
    lower({"q": {"r": "0.98"}, "s": {"r": "0.99"}}),
    upper(dict.fromkeys("qsr", {"r": "1"})),
    times("upper", NULLS | {"q": {"q": None, "s": None, "r": "1"}}),
]
case("matrix-time-upper/finite", CHAIN, witness, claim("q", 1, "matrix-time", final=["r"], upper="1.1"), 2)

# Only a bound below 1 says that a run can fail, and then that the answer is 0, not less.
for bound in ("1", "2"):
    witness = [curve("selective-upper", {"q": bound}, final=["q"])]
    case("claim/upper", FALLS, witness, claim("q", 1, "almost-surely", final=["q"], upper="0"), 1)
    witness = [curve("termination-upper", {"q": bound}, swapped=True)]
    case("claim/lower", FALLS, witness, claim("q", 1, "time", lower="inf"), 1)
witness = [curve("selective-upper", {"q": "0"}, final=["q"])]
case("claim/below", RISES, witness, claim("q", 1, "almost-surely", final=["q"], below="0"), 0)

# A stride of 2 halves the changes as well as the counter.
witness = [curve("time-upper", {"q": ["1", "1/2"]}, period=2, slopes={"q": "1/2"}, stride=2)]
case("time-upper/tail-step", model(q="1 q -2"), witness, claim("q", 4, "time", upper="1"), 2)

game = model(q=("random", {"always": "1 q -1", "also": "1 q 0; min_counter 2; max_counter 3"}))
case("model/moves", game, [], claim("q", 1, upper="1"), None, among=NOT_GAMES)
