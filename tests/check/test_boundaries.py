"""The edges of the rules that no single false claim marks: limits, strategies, and what lemmas yield."""

import json
import random
from fractions import Fraction
from functools import cache

import pytest
from check.certificate_parts import (
    FALLS,
    GALLERY,
    IDLES,
    RISES,
    WALK,
    always,
    at_zero,
    certificate,
    claim,
    curve,
    failed_conditions,
    falling,
    gallery,
    lemma,
    limit,
    model,
    term,
)
from check.false_certificates import ESCAPES, EXACT, NOTHING, azuma
from check.false_matrix import alone, lower, times, upper
from check.false_mutants import LEAPS, ends, nearly
from check.false_passage import through
from check.false_time import DIPS, FROM_TWO
from check.test_malformed import ABSENT, FIRST, LOWER, MALFORMED, changed
from check.test_mutated_certificates import enclosure, false_claims, questions, truth_of
from check.true_values import Truth

from exactoc.check import Query
from exactoc.check.certificate import require_expected, verify
from exactoc.check.errors import Rejected
from exactoc.check.facts import Question
from exactoc.check.fixing import fixed_game
from exactoc.check.models import read_game

ANY = claim("q", 1, lower="0")
FOUND = GALLERY[0].parents[2] / "tests" / "check" / "false_found.jsonl"
FOUND = [json.loads(line) for line in FOUND.read_text(encoding="utf-8").splitlines()]


def failing(game, *witness):
    return {name.partition("/")[2] for name in failed_conditions(certificate(game, list(witness), ANY))}


@pytest.mark.parametrize("n", range(len(FOUND)))
def test_a_false_certificate_that_a_mutant_accepted_fails_one_condition(n):
    (condition,), (made,) = failed_conditions(FOUND[n]), FOUND[n]["claims"]
    assert not condition.startswith(("claim", "certificate"))
    truth = truth_of(FOUND[n], "strategy" in made)
    final = frozenset(map(truth.names.index, made["final"])) if "final" in made else None
    state, onward = truth.names.index(made["from"]), "onward" in made
    low, high = enclosure(truth, Question(Query(made["objective"], final), state, made["counter"], onward))
    ((key, text),) = ((key, made[key]) for key in ("lower", "above", "upper", "below") if key in made)
    bound = float("inf") if text == "inf" else Fraction(text)
    assert {"lower": bound > high, "above": bound >= high, "upper": bound < low, "below": bound <= low}[key]


# What a sound lemma yields


def acyclic_matrices(order):
    """G and H of a chain in which no two entries are alike, with the states in the given order."""
    moves = {"a": "1/5 a -1, 4/5 b 0", "b": "1/2 b -1, 1/4 a -1, 1/4 c 0; cost 3", "c": "1 c 0"}
    x = {"a": {"a": "0.39", "b": "0.39"}, "b": {"a": "0.24", "b": "0.49"}}
    y = {"a": {"a": "0.4", "b": None}, "b": {"a": "0.25", "b": "0.5"}}
    j = {"a": {"a": "0.96", "b": "1.56"}, "b": {"a": "0.72", "b": "1.47"}}
    k = {"a": {"a": "1", "b": None}, "b": {"a": "0.75", "b": "1.5"}}
    witness = [lower(x), upper(y), times("lower", j), times("upper", k)]
    return certificate(model(**{q: moves[q] for q in order}), witness, claim("a", 1, lower="0"))


TWO, FREE_DIP = {"q": 2, "up": 1}, model(q="1 up -1; cost 0", up="1 up +1")
NONE = {"q": "0", "up": "0"}
ONE_STEP = model(q="0.1 q -1, 0.9 r -1", r="0.3 q -1, 0.2 r -1, 0.5 c 0; cost 3", c="1 c 0")
X = {"q": {"q": "0.09", "r": "0.89"}, "r": {"q": "0.1", "r": "0.19"}}
Y = {"q": {"q": "0.1", "r": "0.9"}, "r": {"q": "0.3", "r": "0.2"}}
LONE_LEMMAS = [
    (ONE_STEP, [lower(X), upper(dict.fromkeys("qr", dict.fromkeys("qr")))]),
    (ONE_STEP, [lower(X), upper(Y), times("lower", X), times("upper", Y | {"r": {"q": "0.9", "r": "0.6"}})]),
    (
        DIPS,
        [
            limit("liminf-neg-lower", NONE),
            lemma("value-one", limit="liminf-neg-lower", thresholds=TWO, ranks={"q": 1}),
        ],
    ),
    (DIPS, [lemma("value-positive", thresholds=TWO, ranks={"q": 1})]),
    (WALK, [lemma("value-positive", thresholds={"q": None})]),
    (DIPS, [lemma("value-zero", thresholds=TWO)]),
    (WALK, [ESCAPES, lemma("value-below-one", limit="liminf-neg-upper", thresholds={"q": 1})]),
    (
        DIPS,
        [
            limit("liminf-neg-upper", NONE, potential={"q": "-2"}),
            lemma("value-below-one", limit="liminf-neg-upper", thresholds=TWO, ranks={"q": 1}),
        ],
    ),
    (
        DIPS,
        [
            falling("lower", NONE),
            lemma("time-finite", limit="liminf-pos-lower", thresholds=TWO, ranks={"q": 1}),
        ],
    ),
    (FREE_DIP, [FROM_TWO[0], FROM_TWO[1] | {"cost_ranks": {"q": 1}}]),
    (FALLS, [curve("selective-upper", {"q": "1"}, final=["q"])]),
    (FALLS, [curve("selective-upper", {"q": "2"}, final=["q"])]),
    (FALLS, through("passage", alone("1"), alone("0.9"))),
    (RISES, through("passage", {})),
    (model(q="1 q -2"), [curve("time-upper", {"q": "inf"}, 4, table={"q": ["inf", "1", "inf"]})]),
    (model(q="1 q -3"), [curve("time-upper", {"q": ["inf", "inf", "1/3"]}, period=3, slopes={"q": "1/3"})]),
    (RISES, [curve("time-upper", {"q": "inf"})]),
    (RISES, [curve("termination-upper", {"q": "0"}, swapped=True)]),
    (FALLS, [curve("time-upper", {"q": "1"}, slopes={"q": "1"}, swapped=True)]),
]
SOUND = [gallery(path.stem) for path in GALLERY] + [acyclic_matrices(order) for order in ("abc", "cba")]
for game, witness in LONE_LEMMAS:
    also = [claim("q", 1, "almost-surely", final=["q"], lower="0"), claim("q", 1, "time", lower="0")]
    SOUND.append(certificate(game, witness, ANY, *also))


@pytest.mark.parametrize("n", range(len(SOUND)))
def test_every_bound_of_a_sound_witness_is_true(n):
    """Where both bounds meet, neither is strict."""
    proof = verify(SOUND[n])
    assert not list(false_claims(SOUND[n], proof))
    for question in questions(SOUND[n], truth_of(SOUND[n])):
        (low, above), (high, below) = proof.bounds(question)
        assert low < high or (low, above, below) == (high, False, False), question


@pytest.mark.parametrize(("q", "r"), ["qq", "qr", "rq", "rr"])
def test_a_claim_with_both_bounds_reads_its_own_entry_of_each_matrix(q, r):
    def failed(low, high):
        made = claim(q, 1, "matrix", final=[r], lower=str(low), upper=str(high))
        return failed_conditions(certificate(ONE_STEP, [lower(X), upper(Y)], made))

    low, high, hair = Fraction(X[q][r]), Fraction(Y[q][r]), Fraction(1, 1000)
    assert failed(low, high) == set()
    assert failed(low + hair, high) == {"claim/lower"}
    assert failed(low, high - hair) == {"claim/upper"}


def test_counter_zero_needs_no_witness():
    made = claim("q", 0, lower="1"), claim("q", 0, "time", upper="0")
    assert not failed_conditions(certificate(RISES, [], *made))


def test_a_selective_bound_below_one_is_a_no():
    witness = [curve("selective-upper", {"q": "0"}, terms=[term("1/2", q="1/2")], final=["q"])]
    made = claim("q", 1, "almost-surely", final=["q"], upper="0")
    assert not failed_conditions(certificate(WALK, witness, made))


def test_phases_are_counted_from_the_height_and_a_missing_table_has_the_first():
    witness = [curve("termination-upper", {"q": ["0", "1", "1"]}, 2, period=3)]
    assert not failed_conditions(certificate(IDLES, witness, claim("q", 1, upper="0")))
    witness = [
        lemma("almost-sure", final=["q"], stem=[["q"]], loop=[[], [], ["q"]], ranks=[{}, {}, {}, {"q": 0}])
    ]
    made = claim("q", 6, "almost-surely", final=["q"], lower="1")
    assert not failed_conditions(certificate(model(q="1 q -3"), witness, made))


# Witnesses that break a condition by a hair. Their claims are true, so only the verdict tells.


def test_a_number_is_read_at_its_own_worse_end():
    """At counter 11 the curve misses what it needs, by less than the width of its interval."""
    game, terms = model(q="1/2 up -11, 1/2 up 0", up="1 up +1"), [term("1/3", q=str(1 / (2 * ends(10)[1])))]
    assert failing(game, curve("termination-upper", NONE, terms=terms, precision=16)) == {"step"}
    game, terms = model(q="1 f -11", f="1 f -11"), [term("1/3", q=str(-1 / ends(10)[1]))]
    assert failing(game, curve("time-lower", {"q": "2", "f": "1"}, terms=terms, precision=16)) == {"step"}
    terms, slopes = [term("1/3", q=["0"] * 10 + [str(-109 / ends(10)[0])])], {"q": "1", "f": "1"}
    witness = curve("time-upper", {"q": "100", "f": "1"}, period=11, terms=terms, slopes=slopes, precision=16)
    assert failing(game, witness) == {"step"}


@pytest.mark.parametrize(("side", "weight"), [("upper", "1"), ("lower", "1/9")])
def test_a_patch_is_compared_with_the_worse_end(side, weight):
    def patched(value):
        patches = [{"state": "w", "counter": 21, "value": str(value * Fraction(weight))}]
        terms = [term("1/3", w=weight)]
        bases = {"q": str(int(side == "upper")), "w": "0"}
        return failing(LEAPS, curve(f"termination-{side}", bases, terms=terms, precision=16, patches=patches))

    assert "patch" in patched(nearly(20)) and "patch" in patched(ends(20)[1])
    assert "patch" not in patched(ends(20)[0] if side == "upper" else 2 * ends(20)[1])


def tossing(walk, base, weight, switch, **fields):
    """Max walks in steps of 3 on the multiples of 3, and elsewhere tosses a coin, which is his limit move."""
    moves = {walk: "8/9 q +3, 1/9 q -3", "toss": "1/2 down 0, 1/2 up 0"}
    game = model(q=("max", moves), down="1 down -1", up="1 up +1")
    values = {"q": "1/2", "down": "1", "up": "0"}
    given = {"moves": {"q": always(["toss", "toss", walk])}, "period": 3, "limit": "liminf-neg-lower"}
    given |= {"terms": [term("1/2", q=["0", "0", weight])], "switch": switch} | fields
    lower = curve("termination-lower", values | {"q": ["0", "0", base]}, **given)
    return failing(game, limit("liminf-neg-lower", values, moves={"q": "toss"}), lower)


@pytest.mark.parametrize("walk", ["amble", "walk"])
def test_the_limit_move_is_named_wherever_the_curve_comes_down_to_the_limit(walk):
    switch = {"counter": 3, "loss": "1"}
    assert tossing(walk, "1/2", "1/4", switch) == set()
    assert tossing(walk, "0.45", "0.275", switch) == {"limit-move"}  # Above 1/2 at first, and not later.
    moves = {"q": always([walk, "toss", walk])}
    assert tossing(walk, "1/2", "1/4", switch, moves=moves) == {"limit-move"}


@pytest.mark.parametrize("other", ["dodge", "quit"])
@pytest.mark.parametrize("value", ["1", "1/2"])
def test_the_limit_move_is_named_in_the_table(other, value):
    game = model(q=("max", {"fall": "1 q -1", other: "1 q 0"}))
    moves = {"q": [{"from": 1, "to": 1, "play": other}, {"from": 2, "play": "fall"}]}
    given = {"table": {"q": [value]}, "moves": moves, "limit": "liminf-neg-lower", "switch": None}
    lower = curve("termination-lower", {"q": "1"}, 2, **given)
    assert failing(game, limit("liminf-neg-lower", {"q": "1"}, moves={"q": "fall"}), lower) == {"limit-move"}


def test_the_limit_move_is_asked_of_the_first_phase_too():
    moves = {"walk": "2/3 q +1, 1/3 q -1", "toss": "1/2 down 0, 1/2 up 0"}
    game, values = (
        model(q=("max", moves), down="1 down -1", up="1 up +1"),
        {"q": "1/2", "down": "1", "up": "0"},
    )
    given = {
        "moves": {"q": always("walk")},
        "limit": "liminf-neg-lower",
        "switch": {"counter": 9, "loss": "1"},
    }
    lower = curve("termination-lower", values | {"q": "0.4"}, terms=[term("1/2", q="0.3")], **given)
    assert failing(game, limit("liminf-neg-lower", values, moves={"q": "toss"}), lower) == {"limit-move"}


def test_the_support_of_a_time_is_asked_entry_by_entry():
    witness = [lower(alone("0.9")), upper(alone("1")), times("lower", {"q": {"r": "1"}})]
    assert failing(model(q="1 q -1", r="1 r 0"), *witness) == {"support", "step"}


def test_the_loss_of_a_switch_covers_the_greatest_weight_at_its_high_end():
    for counter, loss, failed in [(1, "1/4", set()), (1, "0.24", {"switch-loss"})]:
        assert tossing("walk", "1/2", "1/4", {"counter": counter, "loss": loss}) == failed
    switch = {"counter": 21, "loss": str(Fraction(1, 4 * 2**20))}
    assert tossing("walk", "1/2", "1/4", switch, precision=16) == {"switch-loss"}


def test_the_constants_of_azuma_are_asked_for_exactly():
    def broken(game=RISES, **fields):
        return failing(game, NOTHING, ESCAPES, azuma(**{"height": 2, "error": "1000"} | fields))

    least, hair = Fraction(32, 33), Fraction(1, 10**9)  # For x = 1, K = 1 and s = 2.
    for potential, trap in [("0", "2"), ("-1", "1"), ("1", "-1"), ("-3", "-1")]:
        spread = {"potential": {"q": potential}, "trap": trap}
        assert broken(**spread, rate=str(least), error=str(least**2 * 33)) == set()
        assert broken(**spread, rate=str(least - hair)) == {"rate"}
        assert broken(**spread, rate=str(least), error=str(least**2 * 33 - hair)) == {"error"}
    assert broken(rate="1") == {"rate"}
    assert broken(height=0) == {"format"}
    assert broken(height=100, precision=16, error=str(9 * Fraction(8, 9) ** 100 - hair**3)) == {"error"}
    assert broken(model(q="1 q +2"), drift="3/2", rate="0.99") == {"drift"}
    assert broken(IDLES, drift="0", rate="0.99") == {"drift", "rate"}
    jumps = model(q="4/5 q +2, 1/5 q -2")  # The exponent is 3 / 2, rounded up.
    assert broken(jumps, rate="0.95", height=3, error="18.05") == set()
    assert broken(jumps, rate="0.95", height=3, error="18.04") == {"error"}


def test_the_limit_lemmas_of_azuma_differ_in_neither_direction():
    below, above = limit("liminf-neg-lower", {"q": "1/2"}), limit("liminf-neg-upper", {"q": "0"})
    assert "limit" in failing(RISES, below, above, azuma())


def test_a_time_is_rounded_against_its_bound_and_has_no_grain_to_spare():
    """With x = 0.2 and y = 0.4, the derivative's products have two decimals where the grain has one."""
    game, cited = model(q="3/4 q +1, 1/4 q -1"), [lower(alone("0.2"), 1), upper(alone("0.4"))]
    assert failing(game, *cited, times("lower", alone("0.2"))) == set()
    assert failing(game, *cited, times("lower", alone("0.3"))) == {"step"}
    assert failing(game, *cited, times("upper", alone("1"))) == set()
    assert failing(game, *cited, times("upper", alone("1.1"))) == {"step"}
    sure = [lower(alone("0.9"), 1), upper(alone("1"))]
    assert failing(FALLS, *sure, times("lower", alone("1"))) == {"step"}
    assert failing(FALLS, *sure, times("upper", alone("0.9"))) == {"step"}


def test_a_pair_is_rounded_outwards():
    game, y = at_zero(model(q="1 q -1", f="1 f -1"), q="1 f 0"), {"q": {"q": "1"}, "f": {"f": "1"}}
    assert failing(game, *through("passage", y, final=["f"], zero={"q": ["0.999", "0.991"]})) == set()


# The format

AZUMA, STRATEGY = ("witness", 2), ("claims", 0, "strategy")
SCHEDULE, SWITCH = (*STRATEGY, "moves", "q"), (*STRATEGY, "switch")
WAITS = [{"from": 1, "to": 2, "play": "wait"}, {"from": 3, "play": "pay"}]
BREACHES = [
    ("ruin", ("version",), 0),
    ("ruin", ("claims", 0, "unknown"), 1),
    ("ruin", ("claims", 0, "objective"), 1),
    ("ruin", ("model", "description"), 1),
    ("ruin", ("model", "labels"), {"far": ["nowhere"]}),
    ("ruin", ("model", "start"), {"state": "nowhere", "counter": 1}),
    ("ruin", ("model", "start"), {"state": "gambler", "counter": -1}),
    ("ruin", ("model", "rules", 1, "cost"), "2"),
    ("ruin", (*FIRST, "values"), {}),
    ("ruin", (*LOWER, "period"), 0),
    ("time", ("claims", 0, "upper"), "infinite"),
    ("time", (*FIRST, "base", "desk"), "infinite"),
    ("reach-time", ("witness", 1, "values", "q"), "infinite"),
    ("table", (*LOWER, "moves", "q", 1, "from"), 1),
    ("switch", (*LOWER, "switch", "unknown"), 1),
    ("azuma", (*AZUMA, "precision"), 15),
    ("azuma-cut", (*AZUMA, "cut", "ranks"), []),
    ("almost-sure", (*FIRST, "stem"), []),
    ("almost-sure", (*FIRST, "loop"), []),
    ("almost-sure", (*FIRST, "zero"), {}),
    ("strategy", ("claims", 1, "strategy"), "other"),
    ("strategy", ("claims", 1, "strategy"), "the same"),
    ("strategy", (*STRATEGY, "unknown"), 1),
    ("strategy", SCHEDULE, []),
    ("strategy", (*SCHEDULE, 0, "play"), []),
    ("strategy", (*SCHEDULE, 0, "each"), -1),
    ("strategy", (*SCHEDULE, 0, "to"), 9),
    ("strategy", (*SCHEDULE, 0, "from"), 0),
    ("strategy", (*SCHEDULE, 0, "from"), 2),
    ("strategy-switch", (*SWITCH, "counter"), 0),
    ("strategy-switch", (*SWITCH, "moves", "away"), "rest"),
    ("strategy-switch", (*SWITCH, "moves"), ABSENT),
]


@pytest.mark.parametrize(
    ("name", "path", "value"), BREACHES, ids=[f"{name}:{path[-1]}" for name, path, _ in BREACHES]
)
def test_a_breach_of_the_format_is_rejected(name, path, value):
    assert failed_conditions(changed(gallery(name), path, value)) == MALFORMED


@pytest.mark.parametrize("name", [path.stem for path in GALLERY])
def test_no_lemma_takes_an_unknown_field(name):
    for n in range(len(gallery(name)["witness"])):
        assert failed_conditions(changed(gallery(name), ("witness", n, "unknown"), "1")) == MALFORMED


@pytest.mark.parametrize(
    ("game", "witness"),
    [
        (WALK, [lower(alone("-0.01"))]),
        (WALK, [lower(alone("0.001"))]),
        (WALK, [lower(alone(None))]),
        (WALK, [lower({}, -1)]),
        (WALK, [lower({}, 100_001)]),
        (model(q=("random", {"a": "1 q -1; max_counter 1", "b": "1 q -1; min_counter 2"})), [lower({})]),
        (model(q="1 q 0", **{f"s{n}": "1 q 0" for n in range(1000)}), [lower({})]),
        (
            WALK,
            [lower({}), upper(alone("1")), lower({}, 1) | {"name": "Z"}, times("lower", {}) | {"lower": "Z"}],
        ),
        (WALK, [EXACT[2] | {"patches": [{"state": "q", "counter": 1, "value": "1/2", "play": "go"}]}]),
        (
            model(q=("min", {"go": "1 q 0"})),
            [
                curve(
                    "termination-upper",
                    {"q": "0"},
                    moves={"q": always("go")},
                    patches=[{"state": "q", "counter": 1, "value": "0"}],
                )
            ],
        ),
        (at_zero(WALK, q="1 q 0"), through("passage", alone("1"), final=[], zero={"q": ["-1/2", "1"]})),
        (at_zero(WALK, q="1 q 0"), through("passage", alone("1"), final=[])),
    ],
)
def test_a_lemma_outside_its_rule_is_malformed(game, witness):
    assert failing(game, *witness) == {"format"}


# The fixed game

GUARDS = ["", "", "; min_counter 2", "; every 2", "; min_counter 2; every 3", "; max_counter 4", "; every 3"]


@cache
def strategy_at_random(seed):
    """A model in which each move has a change of its own, and a strategy that may break its guards."""
    rng, side = random.Random(seed), ["max", "min"][seed % 2]
    owners = {"q": side, "r": "min" if side == "max" else "max"}
    moves = {q: {"a": "1 q 0", "b": "1 r 1", "c": f"1 r 2{rng.choice(GUARDS)}"} for q in owners}
    game = model(**{q: (owners[q], moves[q]) for q in owners})
    intervals, start = [], 1
    if rng.random() < 0.5:
        game = at_zero(game, **{q: (owners[q], {"y": "1 q 3", "z": "1 r 4"}) for q in owners})
        intervals.append({"from": 0, "to": 0, "play": rng.choice("yz")})
    for n in range(rng.randint(0, 2), -1, -1):
        given = {
            "from": start,
            "play": rng.choices("abc", k=rng.randint(1, 3)),
            "each": rng.choice([1, 1, 2]),
        }
        start += rng.randint(1, 7)
        intervals.append(given | ({"to": start - 1} if n else {}))
    switch = {"counter": rng.randint(1, 8), "moves": rng.choice([{}, {"q": rng.choice("abc")}])}
    switch |= rng.choice([{}, {"states": ["q"]}, {"states": ["r"]}])
    return game, {"side": side, "moves": {"q": intervals}} | rng.choice([{}, {"switch": switch}])


@pytest.mark.parametrize("first", range(0, 400, 50))
def test_the_fixed_game_has_the_moves_that_the_strategy_leaves(first):
    for game, strategy in map(strategy_at_random, range(first, first + 50)):
        truth, switch = Truth(game, strategy), strategy.get("switch")
        wanted = {}
        for after, q, i in ((a, q, i) for a in range(2 if switch else 1) for q in (0, 1) for i in range(34)):
            now = bool(after or (switch and i >= switch["counter"] and "qr"[q] in switch.get("states", "qr")))
            options = truth.options(q, i, now) if i or truth.zero[q] else []
            wanted[q + 2 * after, i] = [(k, r + 2 * now) for move in options for _, k, r in move.outcomes]
        plays = [(i, now) for i in range(1, 34) for now in range(2 if switch else 1)]
        if not all(truth.options(0, i, now) for i, now in plays):
            with pytest.raises(Rejected, match=r"^strategy/available"):
                fixed_game(read_game(game), strategy)
            continue
        fixed = fixed_game(read_game(game), strategy)
        assert fixed.owners == ["random", truth.owners[1]] * (2 if switch else 1)
        assert next(iter(fixed.moves[1])).endswith(" 1")
        for (q, i), outcomes in wanted.items():
            moves = fixed.available(q, i) if i else fixed.zero_moves[q].values()
            assert [(k, r) for move in moves for _, k, r in move.outcomes] == outcomes, (strategy, q, i)


def about(strategy, game=None, **made):
    game = game or gallery("strategy")["model"]
    return certificate(game, [], claim("q", **{"counter": 1, "lower": "0"} | made, strategy=strategy))


@pytest.mark.parametrize("span", [(0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)])
def test_the_zero_move_of_a_strategy_is_played_at_zero_alone(span):
    game = at_zero(gallery("strategy")["model"], q="1 q 0")
    intervals = [{"from": span[0], "to": span[1], "play": "go"}, *always("pay")]
    failed = failed_conditions(about({"side": "max", "moves": {"q": intervals}}, game))
    assert failed == (set() if span == (0, 0) else MALFORMED)


def test_a_switch_needs_a_counter_and_keeps_the_final_states():
    strategy = {"side": "max", "moves": {"q": always("pay")}, "switch": {"counter": 1, "moves": {}}}
    assert failed_conditions(about(strategy, objective="liminf-neg", counter=None)) == MALFORMED
    both = ["before q", "after q"]
    witness = curve("selective-lower", dict.fromkeys(both, "0"), 2, table={both[0]: ["1"]}, final=both)
    document = about(strategy, objective="selective", final=["q"], lower="1")
    assert not failed_conditions(document | {"witness": [witness | {"fixed": True}]})


@pytest.mark.parametrize(("side", "other"), [("max", "min"), ("min", "max")])
def test_a_switch_names_no_move_of_the_opponent(side, other):
    strategy = {"side": side, "moves": {}, "switch": {"counter": 1, "moves": {"q": "go"}}}
    assert failed_conditions(about(strategy, model(q=(other, {"go": "1 q 0"})))) == MALFORMED


def test_another_strategy_is_not_the_expected_one():
    made, other = (about({"side": "max", "moves": {"q": x}}) for x in (always("pay"), WAITS))
    require_expected(verify(made), made, made)
    with pytest.raises(Rejected, match="another strategy"):
        require_expected(verify(made), made, other)
    with pytest.raises(Rejected, match="does not make this claim"):
        require_expected(verify(plain := made | {"claims": [ANY]}), plain, made)
    with pytest.raises(Rejected, match="unknown key"):
        require_expected(verify(made), made, made | {"unknown": 1})


def test_a_claim_starts_before_the_switch_whatever_the_names_are():
    """From `before a` the value is 1, and from `a`, whose first copy has that name, it is 0."""
    game = model(**{"a": "1 a 0", "before a": "1 a -1"})
    strategy = {"side": "max", "moves": {}, "switch": {"counter": 1, "moves": {}}}
    thresholds = {"before a": 1, "after a": 1, "before before a": 2, "after before a": 2}
    witness = [lemma("value-zero", thresholds=thresholds, fixed=True)]
    for state, failed in [("a", set()), ("before a", {"claim/upper"})]:
        made = claim(state, 1, upper="0", strategy=strategy)
        assert failed_conditions(certificate(game, witness, made)) == failed
