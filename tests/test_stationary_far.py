"""Stationary distributions whose visits cannot be listed: far buffers, far starts and many classes."""

import json
from fractions import Fraction as F
from math import inf

import pytest
from check.both_checkers import VERIFIED, agree, needs_the_program
from test_far_costs import FAR, buffer, naor
from test_stationary import oc

import exactoc
from exactoc.engine.long_run import choosing

QUEUE = "random q;rate 1 -> q +1, rate 2 -> q -1;zero q;rate 1 -> q +1"
SHORTER = "random p;rate 1 -> p +1, rate 3 -> p -1;zero p;rate 1 -> p +1"
FAIR = "start t 5;random t;rate 1 -> t +1, rate 1 -> t -1;zero t"


def assert_rows(found, *values):
    assert found and found.converged and exactoc.verify(found.certificate)
    assert all(row.lower <= value <= row.upper for row, value in zip(found, values, strict=True)), str(found)


def test_a_far_buffer_that_is_never_full():
    found = exactoc.stationary(buffer("1/2"), moments=2, counter=3, tail=100, quantile=0.99)
    assert_rows(found, 1, 1, 3, F(1, 16), F(1, 2**100), 6)
    assert found.tail(100).upper / found.tail(100).lower < 1 + 1e-9
    with pytest.raises(exactoc.InputError, match="rows"):
        found.plot()


def test_a_tail_that_is_too_small_for_an_average_is_listed_if_it_can_be(monkeypatch):
    monkeypatch.setattr(choosing, "LEAST_TALL", 0)
    monkeypatch.setattr(choosing, "CONFIGURATIONS_PER_AVERAGE", 0)
    full = exactoc.stationary(buffer("1/2", 600), moments=0, tail=600).tail(600)
    assert 0 < full.lower <= F(1, 2**601 - 1) <= full.upper


def test_the_copies_of_a_far_buffer_are_compared_with_the_users_model():
    asked = {"moments": 2, "counter": 3, "joint": True, "tail": 7}
    document = exactoc.stationary(buffer("1/2"), **asked).certificate.document
    assert exactoc.verify(document, model=buffer("1/2"))
    mislabelled = json.loads(json.dumps(document).replace("[counter = 3]", "[counter = 4]"))
    assert exactoc.verify(mislabelled)
    for wrong, model in (document, buffer("1/3")), (mislabelled, buffer("1/2")):
        with pytest.raises(exactoc.Rejected, match="another model"):
            exactoc.verify(wrong, model=model)


def test_averages_mix_classes_with_different_rates_by_their_chances(monkeypatch):
    """The second class makes a hundred times as many moves, which must not add to its weight."""
    monkeypatch.setattr(choosing, "LEAST_TALL", 0)
    monkeypatch.setattr(choosing, "CONFIGURATIONS_PER_AVERAGE", 0)
    parts = [
        f"random {q};rate {up} -> {q} +1, rate {down} -> {q} -1;zero {q};rate {up} -> {q} +1"
        for q, up, down in (("a", 1, 2), ("b", 100, 300))
    ]
    found = exactoc.stationary(oc(";".join(["start s 1;random s;1/4 -> a, 3/4 -> b", *parts])))
    assert found.certificate.claims[0]["objective"] == "average"
    assert_rows(found, 0, F(1, 4), F(3, 4), F(1, 4) + F(3, 4) / 2)


def test_a_far_buffer_at_load_1_is_uniform():
    found = exactoc.stationary(buffer("1"), tail=FAR - 9, quantile="1/3")
    assert_rows(found, 1, FAR // 2, F(10, FAR + 1), FAR // 3)


def test_an_overloaded_far_buffer_loses_the_excess():
    """The free places are geometric, and (5/6)^4 is the first power below 1/2."""
    assert_rows(exactoc.stationary(buffer("6/5"), counter=FAR, quantile=0.5), 1, FAR - 5, F(1, 6), FAR - 3)


def test_a_far_buffer_with_moves_that_take_no_time_and_guards_with_a_step():
    def chain(size):
        return oc(
            "random q;rate 1 -> d, rate 3 -> q -1 every 2;"
            "rate 2 -> d, rate 2 -> q -1 if counter >= 2 every 2;"
            f"random d;-> q +1 duration 0 if counter < {size};-> q duration 0 if counter >= {size};"
            "zero q;rate 1 -> d;zero d;-> q +1 duration 0"
        )

    asked = {"counter": 5, "joint": True, "tail": 8, "quantile": 0.99}
    listed = exactoc.stationary(chain(200), eps="1e-30", **asked)
    for far, near in zip(exactoc.stationary(chain(FAR), **asked), listed, strict=True):
        assert far.converged and far.lower <= near.upper and near.lower <= far.upper


def test_a_strategy_with_a_far_threshold():
    moves = [{"from": 0, "to": 10**9 - 1, "play": "admit"}, {"from": 10**9, "play": "reject"}]
    found = exactoc.stationary(naor(), strategy={"side": "max", "moves": {"q": moves}})
    assert_rows(found, 1, 10**9 - 5)


def test_ties_of_quantiles():
    assert exactoc.stationary(buffer("1", 1999), quantile=0.5).quantile(0.5).upper == 999
    tied = exactoc.stationary(buffer("1", FAR - 1), quantile=0.5, moments=0).quantile(0.5)
    assert (tied.lower, tied.upper) == (
        FAR // 2 - 1,
        FAR // 2,
    ) and "equal to a quantile's level" in tied.reason


@pytest.mark.parametrize(
    "way", [f"start t {FAR};random t;rate 1 -> q, rate 1 -> t -1;zero t;rate 1 -> q", f"{FAIR};rate 1 -> q"]
)
def test_a_run_that_surely_comes_to_one_class(way):
    found = exactoc.stationary(oc(f"{way};{QUEUE}"))
    assert_rows(found, 0, 1, 1)
    arrival = found.certificate.claims[-1]
    assert found.mean.exact and (arrival["from"], arrival["final"], arrival["lower"]) == ("t", ["q"], "1")


def test_a_start_far_above_a_buffer():
    model = exactoc.Model(**{**buffer("1", 4).to_json(), "start": {"state": "q", "counter": FAR}})
    assert_rows(exactoc.stationary(model, counter=4), 1, 2, F(1, 5))


def test_a_far_start_and_two_classes():
    found = exactoc.stationary(oc(f"start t {FAR};random t;rate 1 -> q, rate 2 -> p;{QUEUE};{SHORTER}"))
    assert_rows(found, 0, F(1, 3), F(2, 3), F(2, 3))


def test_a_walk_that_keeps_returning_to_drift_0_gets_no_number():
    found = exactoc.stationary(oc(f"{FAIR};rate 1 -> q;{QUEUE}, rate 1 -> t +1"))
    assert found.stable is None and "mean of the counter is infinite" in found.reason
    assert all((row.lower, row.upper) == (0, inf) for row in found)


def test_infinitely_many_classes():
    """The counter comes to rest at 1 plus a geometric number."""
    model = oc("random q;1/2 -> q +1, 1/2 -> rest;random rest;-> rest")
    assert_rows(exactoc.stationary(model, counter=3, quantile=0.9), 0, 1, 2, F(1, 8), 4)


def test_runs_that_have_not_settled_leave_a_moment_open():
    """The fair walk keeps the mean of its start, 5, in the few runs that are still in it."""
    found = exactoc.stationary(oc(f"{FAIR};rate 1 -> q, rate 2 -> p;{QUEUE};{SHORTER}"))
    assert found.state("p").converged and found.state("p").lower <= F(2, 3) <= found.state("p").upper
    assert (
        found and found.mean.lower <= F(2, 3) <= found.mean.upper and "not yet settled" in found.mean.reason
    )


def test_no_time_leaves_a_valid_certificate():
    found = exactoc.stationary(buffer("1"), quantile=0.5, timeout=0)
    assert found.stable is None and "time limit" in found.reason and exactoc.verify(found.certificate)


@needs_the_program
def test_the_proved_checker_agrees():
    for model in buffer("6/5"), oc(f"{FAIR};rate 1 -> q;{QUEUE}"):
        assert agree(json.loads(exactoc.stationary(model, tail=3).certificate.file_text())) == VERIFIED
