"""The bounds that are given when time or memory runs out."""

from fractions import Fraction
from math import exp, inf

import pytest
from cut_oracle import varied_game
from random_games import random_game, seeds
from scipy.optimize import brentq

import exactoc
from exactoc.curves import search
from exactoc.engine.routes import selective, termination, time


def oc(tmp_path, text):
    (tmp_path / "model.oc").write_text(text)
    return exactoc.load(tmp_path / "model.oc")


def without_tables(monkeypatch, failure=MemoryError):
    def fail(*_):
        raise failure

    for route in (termination, selective, time):
        monkeypatch.setattr(route, "best_proposals", fail)
    monkeypatch.setattr(selective.passage, "has_matrix", lambda model: False)


@pytest.mark.parametrize("fall", [10**9, 10**30])
def test_a_huge_fall_gets_lundbergs_bound(tmp_path, fall):
    """Claims of size 1 come at the rate 1/2, in units of the fall. The exponent solves e^r = 1 + 2r."""
    model = oc(tmp_path, f"random s: 1/{2 * fall} -> s -{fall}, 1 - 1/{2 * fall} -> s +1")
    result = exactoc.solve(model, counter=10 * fall)
    bound = exp(-10 * brentq(lambda r: exp(r) - 1 - 2 * r, 1, 2))
    assert not result.converged and bound <= result.upper <= 1.1 * bound
    assert exactoc.decide(model, counter=10 * fall, at_most="1e-5").answer is True


@pytest.mark.parametrize("failure", [MemoryError, KeyboardInterrupt])
@pytest.mark.parametrize("timeout", [None, 600])
def test_the_tails_alone_bound_a_value_from_both_sides(monkeypatch, failure, timeout):
    value = exactoc.solve("investor-against-market", counter=40).lower
    without_tables(monkeypatch, failure)
    result = exactoc.solve("investor-against-market", counter=40, timeout=timeout)
    assert not result.converged and value / 10 < result.lower <= value <= result.upper < 10 * value


def test_the_tails_alone_bound_a_time(monkeypatch):
    without_tables(monkeypatch)
    result = exactoc.solve("two-servers", objective="time", counter=1)
    assert 1 <= result.lower <= 2 <= result.upper < inf


def test_one_exponential_lies_above_the_values_of_random_games(monkeypatch):
    games = [random_game(seed) if seed % 3 else varied_game(seed, guards=True) for seed in seeds(60)]
    values = [exactoc.solve(game, counter=30) for game in games]
    without_tables(monkeypatch)
    monkeypatch.setattr(search, "CHEAP_TERMS", 0)
    useful = 0
    for game, value in zip(games, values, strict=True):
        result = exactoc.solve(game, counter=30)
        assert result.upper >= value.lower
        rules = [lemma["rule"] for lemma in result.certificate.document["witness"]]
        useful += "lundberg" in rules and result.upper < value.upper + Fraction(1, 10)
    assert useful >= 8


def test_a_huge_fall_gets_lundbergs_bound_for_a_final_state(tmp_path):
    """Every ruin happens in `s`, which then goes on to `end` or starts again."""
    text = "min s\n  go: 1/2e9 -> s -1e9, 1 - 1/2e9 -> s +1\n  worse: -> s -1\n"
    text += "zero s\n  stop: -> end\n  again: -> end\nrandom end: -> end"
    result = exactoc.solve(oc(tmp_path, text), objective="selective", final="end", counter=10**10)
    bound = exp(-10 * brentq(lambda r: exp(r) - 1 - 2 * r, 1, 2))
    assert bound <= result.upper <= 1.1 * bound
    assert [result.strategy("min").move("s", i) for i in (0, 1)] == ["stop", "go"]


@pytest.mark.parametrize("fall", [10**9, 10**30])
def test_a_huge_fall_gets_walds_bounds(tmp_path, fall):
    """A run needs 1,001 falls, and waits two steps for each. Min's other move would take longer."""
    text = f"min s\n  slow: 1/3 -> s -{fall}, 2/3 -> s\n  fast: 1/2 -> s -{fall}, 1/2 -> s +1"
    result = exactoc.solve(oc(tmp_path, text), objective="time", counter=1000 * fall + fall // 2)
    assert 2000 < result.lower <= 2002 <= result.upper < 2004
    assert result.strategy("min").move("s", 1) == "fast"


def test_two_lines_enclose_the_times_of_random_games(monkeypatch):
    games = [varied_game(seed, guards=seed % 3 == 0) for seed in seeds(60)]
    games = [game for game in games if all(move.cost for own in game.moves for move in own)]
    times = [exactoc.solve(game, objective="time", counter=300) for game in games]
    without_tables(monkeypatch)
    monkeypatch.setattr(search, "CHEAP_TERMS", 0)
    useful = 0
    for game, value in zip(games, times, strict=True):
        result = exactoc.solve(game, objective="time", counter=300)
        assert result.lower <= value.upper and value.lower <= result.upper
        useful += result.upper < 2 * result.lower
    assert useful >= 8
