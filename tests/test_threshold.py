"""The least safe counter."""

from decimal import Decimal, localcontext
from fractions import Fraction
from functools import partial
from math import ceil

import pytest
from cut_oracle import iterate, varied_game
from random_games import balanced_game, brute_force, chain_limit, random_game, seeds, value_iteration

import exactoc
from exactoc import threshold
from exactoc.examples.families import walk


def test_a_walk_that_rises_with_two_thirds_needs_100():
    found = threshold(walk(Fraction(1, 3)), at_most="1e-30")
    assert (found.status, found.counter) == ("found", 100)
    unsafe, safe = exactoc.verify(found.certificate)
    assert (unsafe["counter"], unsafe["above"]) == (99, "1e-30")
    assert (safe["counter"], safe["upper"], safe["onward"]) == (100, "1e-30", True)


@pytest.mark.parametrize("drift", ["1e-3", "1e-12", "1e-28"])
def test_a_thin_drift_has_the_threshold_of_the_closed_form(drift):
    with localcontext(prec=100):
        expected = ceil(Decimal("0.01").ln() / ((1 - Decimal(drift)) / (1 + Decimal(drift))).ln())
    assert threshold(walk(Fraction(drift)), at_most="1 %").counter == expected


@pytest.mark.parametrize(
    ("bound", "state", "counter"),
    [
        ("5/8", "s", 2),
        ("3/4", "s", 1),
        (1, "s", 1),
        ("1/2", "s", None),
        ("0.3", "s", None),
        ("1/2", "t", 1),
        (0, "up", 1),
        (0, "s", None),
    ],
)
def test_ties_and_limits_in_example_a1(bound, state, counter):
    found = threshold("no-optimal-strategy", at_most=bound, state=state)
    assert (found.status, found.counter) == ("found" if counter else "none", counter)


def test_random_games_agree_with_value_iteration():
    above_one = 0
    for seed in seeds(120):
        model, bound = random_game(seed), Fraction(1 + seed % 97, 101)
        limit = brute_force(model, partial(chain_limit, objective="liminf-neg"))
        found = threshold(model, at_most=bound)
        assert found.status == ("none" if limit[0] > bound else "found"), seed
        if found.counter and found.counter < 20:
            low, _ = value_iteration(model, 100, limit)
            high, settled = value_iteration(model, 100, [1] * len(limit))
            assert low[found.counter][0] <= bound and (not settled or high[found.counter - 1][0] > bound), (
                seed
            )
            above_one += found.counter > 1
    assert above_one >= 10


def test_nearly_balanced_games_cross_the_bound_at_their_threshold():
    for seed in seeds(12):
        model = balanced_game(seed)
        if (counter := threshold(model, at_most="0.9").counter) is None:
            assert exactoc.solve(model, objective="liminf-neg").lower > Fraction("0.9"), seed
        else:
            before, at = exactoc.solve(model, counter=[counter - 1, counter], eps="1e-30")
            assert at.upper <= Fraction("0.9") < before.lower, seed


def test_coarse_bounds_give_a_bracket():
    found = threshold("queue", at_most="1/2", eps="0.2", timeout=0)
    assert (found.status, found.counter, found.to_json()["bracket"]) == ("unsettled", None, [1, None])


TOSS = "random toss: 1/2 -> down, 1/2 -> up\nrandom down: -> down -1\nrandom up: -> up +1\n"


@pytest.mark.parametrize("guard", [3, 10**12])
@pytest.mark.parametrize("rise", ["1/3", "1/2"])
def test_with_guards_a_value_of_one_half_stays_above_a_lower_bound(tmp_path, guard, rise):
    """The walk surely comes down to the guard, where a coin decides."""
    walking = f"{rise} -> s +1, 1 - {rise} -> s -1 if counter >= {guard}"
    (tmp_path / "model.oc").write_text(f"random s\n {walking}\n -> toss if counter < {guard}\n{TOSS}")
    found = threshold(tmp_path / "model.oc", at_most="0.499", state="s")
    assert found.status == "none" and exactoc.verify(found.certificate)[0]["onward"]
    assert threshold(tmp_path / "model.oc", at_most="0.501", state="s").counter == 1


def test_a_value_that_passes_the_bound_at_every_other_counter(tmp_path):
    text = "random s\n -> s -2 if counter >= 3\n -> toss if counter <= 1\n"
    text += " -> up if counter >= 2 and counter <= 2\n"
    (tmp_path / "model.oc").write_text(text + TOSS)
    found = threshold(tmp_path / "model.oc", at_most="1/4", state="s")
    assert found.status == "none" and str(found).endswith("in steps of 2")


def test_a_crude_tail_does_not_hide_the_safe_counters(tmp_path):
    """At odd i, s(i) = 2·(t(i + 1) + s(i − 2))/5, and half of that at i + 1. So s(5) > 0.6 > 0.4 > s(7)."""
    text = "random s\n 1/3 -> t +1, 1/3 -> s +1, 1/3 -> s -2 if counter >= 1 every 2\n"
    text += " 1/2 -> stuck +1, 1/2 -> s -1 if counter >= 2 every 2\nrandom stuck: -> stuck\n"
    text += "random t\n -> t -1 if counter <= 6\n 2/3 -> t +1, 1/3 -> t -1 if counter >= 7"
    (tmp_path / "model.oc").write_text(text)
    assert threshold(tmp_path / "model.oc", at_most="0.43").counter == 6


def test_a_threshold_halfway_to_a_far_guard(tmp_path):
    """Below the guard the walk is fair, so its value is 1 − i/N."""
    text = "random s\n 1/2 -> s +1, 1/2 -> s -1 if counter < 1e9\n -> s if counter >= 1e9"
    (tmp_path / "model.oc").write_text(text)
    assert threshold(tmp_path / "model.oc", at_most="1/3").counter == 666_666_667


def test_random_guarded_games_agree_with_value_iteration():
    none = 0
    for seed in seeds(25):
        model, bound = varied_game(seed, falling=seed % 2 == 0, guards=True), Fraction(1 + 4 * seed % 97, 101)
        found = threshold(model, at_most=bound)
        (low, _), (high, settled) = (iterate(model, "termination", 80, top, sweeps=2000) for top in (0, 1))
        if found.status == "none":
            assert not settled or high[30:40, 0].max() > bound, seed
            none += 1
        else:
            assert low[found.counter :, 0].max() <= bound, seed
            assert found.counter == 1 or not settled or high[found.counter - 1, 0] > bound, seed
    assert 5 <= none <= 20 * len(seeds(1))
