"""A short certificate cannot ask for long work, or for much memory."""

import gc
from fractions import Fraction

import pytest
from check.certificate_parts import (
    FALLS,
    RISES,
    WALK,
    always,
    at_zero,
    certificate,
    claim,
    curve,
    failed_conditions,
    gallery,
    lemma,
    limit,
    model,
    term,
    upper_curve,
)
from check.false_certificates import ESCAPES, NOTHING, azuma
from check.false_matrix import alone, lower
from check.false_passage import through

from exactoc.check import fixing, work
from exactoc.check.certificate import verify
from exactoc.check.curves import curve as curves
from exactoc.check.curves.reading import read_curve
from exactoc.check.errors import TooMuchWork
from exactoc.check.lemma import Lemma
from exactoc.check.proof import Proof

ANY, ZERO = claim("q", 1, lower="0"), {"q": "0"}
SLOW = [term("0." + "9" * 999, q="1")]
MANY = ", ".join(["1/40 q +1"] * 40)
TOO_LONG = {
    "a tall table that is not written": (model(q=MANY), [upper_curve(ZERO, 10**7)]),
    "long numbers in it": (RISES, [upper_curve({"q": "1e-20000"}, 10**6)]),
    "a long period": (RISES, [curve("time-upper", {"q": "inf"}, period=10**7)]),
    "a deep fall": (model(q="1 q -10000000"), [upper_curve({"q": "1"}, terms=[term("1/2", q="1")])]),
    "a fall at great precision": (model(q="1 q -999"), [upper_curve(ZERO, terms=SLOW, precision=2**18)]),
    "a jump at great precision": (
        model(q=f"1 q {10**999}"),
        [upper_curve(ZERO, terms=SLOW, precision=2**18)],
    ),
    "a power of a matrix": (model(q=f"1/2 q -1, 1/2 q {10**999}"), [lower(alone("0.4"), 100_000)]),
    "a deep fall below a loop": (
        model(q="1 q -1", r=MANY.replace("+1", "-9000000")),
        [lemma("almost-sure", final=[], stem=[[]], loop=[[]])],
    ),
    "a tall cut": (
        model(q=MANY),
        [NOTHING, ESCAPES, azuma(height=10**7, cut={"table": {}, "max": {}, "min": {}})],
    ),
    "a power of Azuma's rate": (RISES, [NOTHING, ESCAPES, azuma(height=10**999, precision=2**18)]),
}


@pytest.mark.parametrize("name", TOO_LONG)
def test_long_work_is_refused_before_it_begins(name):
    with pytest.raises(TooMuchWork, match=r"^the checker gives up at .* more than 200,0\d0,000 steps"):
        verify(certificate(*TOO_LONG[name], ANY))


@pytest.fixture
def small_limit(monkeypatch):
    monkeypatch.setattr(work, "MAX_WORK", 10_000)
    monkeypatch.setattr(work, "MORE_WORK", 0)


def refused(document):
    try:
        verify(document)
    except TooMuchWork as failure:
        assert "10,000 steps" in failure.cause
        return True
    return False


def test_all_lemmas_share_one_limit(small_limit):
    """Those about a strategy do too."""
    tall, made = upper_curve(ZERO, 2000), ANY | {"strategy": {"side": "max", "moves": {}}}
    assert not refused(certificate(RISES, [tall], ANY))
    assert refused(certificate(RISES, [tall, tall | {"name": "again"}], ANY))
    assert refused(certificate(RISES, [tall, tall | {"fixed": True}], made))


def test_a_table_that_is_written_out_costs_no_steps(small_limit):
    assert refused(certificate(RISES, [upper_curve(ZERO, 4000)], ANY))
    assert not refused(certificate(RISES, [upper_curve(ZERO, 4000, table={"q": ["0"] * 3999})], ANY))


def test_costly_claims_count(small_limit):
    guarded = model(q=("max", {"a": "1 q +1", "b": "1 q +2; every 1; min_counter 2"}))
    for game, witness, made in [
        (WALK, [upper_curve({"q": "1"}, terms=[term("1/2", q="1")], precision=4096)], {"counter": 2**60}),
        (guarded, [upper_curve(ZERO, 2, period=20)], {"onward": True}),
        (WALK, through("passage", alone("1/2"), places=1000), {"counter": 2**10 - 1}),
    ]:
        claims = [
            ANY | made | {"counter": made.get("counter", 1) - n * ("counter" in made)} for n in range(40)
        ]
        assert not refused(certificate(game, witness, claims[0]))
        assert refused(certificate(game, witness, *claims))


def test_onward_claims_pay_for_the_unwritten_levels_once(small_limit):
    guarded = model(q=("max", {"a": "1 q +1", "b": "1 q +2; every 1; min_counter 2"}))
    onward = ANY | {"onward": True}
    assert not refused(certificate(guarded, [upper_curve(ZERO, 500)], *[onward] * 40))
    assert not refused(certificate(guarded, [upper_curve(ZERO, 1500)], ANY))
    assert refused(certificate(guarded, [upper_curve(ZERO, 1500)], onward))


def test_the_moves_that_a_strategy_makes_count(small_limit):
    for each, too_long in [(100, False), (2000, True)]:
        made = ANY | {"strategy": {"side": "max", "moves": {"q": [{"from": 1, "play": "a", "each": each}]}}}
        witness = [limit("liminf-neg-lower", ZERO, fixed=True)]
        assert refused(certificate(model(q=("max", {"a": "1 q 0"})), witness, made)) == too_long


def test_a_larger_model_is_allowed_more_and_a_copy_counts_alone():
    proof = Proof(model(**dict.fromkeys("qrs", "1 q 0")))
    assert proof.work.limit == 200_180_000
    proof.first(0).add(upper_curve(dict.fromkeys("qrs", "1")))
    assert proof.work.steps == 0


@pytest.mark.parametrize(
    ("name", "most", "more"),
    [
        ("MAX_TURNS", 3, {}),
        ("MAX_OUTCOMES", 6, {}),
        ("MAX_OUTCOMES", 24, {"switch": {"counter": 1, "moves": {}}}),
    ],
)
def test_the_turns_of_a_strategy_are_limited(monkeypatch, name, most, more):
    monkeypatch.setattr(fixing, name, most)
    game = model(q=("max", {"a": "1/2 q 0, 1/2 q 1"}))
    for turns, failed in [(4, set()), (5, {"certificate/work"})]:
        made = ANY | {"strategy": {"side": "max", "moves": {"q": always(["a"] * turns)}} | more}
        assert failed_conditions(certificate(game, [], made)) == failed


def test_the_configurations_of_all_states_count():
    for witness in [upper_curve({"q": "1", "r": "1"}), lemma("almost-sure", final=[], stem=[[]], loop=[[]])]:
        with pytest.raises(TooMuchWork, match="20,000,000 configurations"):
            verify(certificate(model(q="1 q -9999999", r="1 r 0"), [witness], ANY))


def test_every_outcome_of_a_zero_move_is_within_reach():
    game = at_zero(WALK, q=f"1/2 q 0, 1/2 q {2**906}")
    witness = through("passage", alone("1/2"), places=100_000, final=[], zero={"q": ["0", "0"]})
    with pytest.raises(TooMuchWork, match="rises too far"):
        verify(certificate(game, witness, ANY))


def read(game, fields, timed=False):
    return read_curve(Lemma(Proof(game).game, fields, {}, print, print), "min", timed)


def test_an_infinite_table_that_is_not_written_takes_no_memory():
    f = read(FALLS, curve("time-upper", {"q": "inf"}, 10**6), timed=True)
    assert len(f.shape.endless) == 1 and [f.infinite(0, i) for i in (-1, 0, 1, 10**6 - 1)] == [
        False,
        False,
        True,
        True,
    ]


def test_long_numbers_are_forgotten(monkeypatch):
    monkeypatch.setattr(curves, "RECENT_BITS", 50_000)
    f = read(WALK, upper_curve(ZERO, terms=[term("1/2", q="1/2")], precision=4096))
    assert all(f.value(0, i)[0] == Fraction(f.unit, 2**i) for i in range(1, 500))
    assert f.terms.cache_info().currsize < 50


@pytest.mark.parametrize("name", ["ruin", "time", "azuma-cut"])
def test_a_curve_that_has_been_checked_remembers_nothing(monkeypatch, name):
    made, begin = [], curves.Curve.__init__
    monkeypatch.setattr(curves.Curve, "__init__", lambda f, *given: made.append(f) or begin(f, *given))
    proof = Proof(gallery(name)["model"])
    for each in gallery(name)["witness"]:
        proof.add(each)
    assert made and not any(f.value.cache_info().currsize for f in made)


@pytest.mark.parametrize(("given", "within"), [(0, 0), (1, 10**6), (700, 10**6), (10**7, 10**7)])
def test_the_collector_is_spared_and_then_left_as_it_was(given, within):
    usual = gc.get_threshold()
    gc.set_threshold(given, 11, 12)
    try:
        with pytest.raises(KeyboardInterrupt), work.rare_collections():
            assert gc.get_threshold()[0] == within
            raise KeyboardInterrupt
        assert gc.get_threshold()[:2] == (given, 11)
    finally:
        gc.set_threshold(*usual)
