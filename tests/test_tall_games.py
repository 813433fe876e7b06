"""Slow phases and far guards, in pieces. `python tests/test_tall_games.py N` runs N games."""

import json
import sys
from collections import Counter
from fractions import Fraction

import pytest
from check.certificate_parts import gallery
from cut_oracle import varied_game
from guarded_games import KINDS
from tall_games import OBJECTIVES, Cut, slow_game, zoned_game

import exactoc
from exactoc.curves import choosing
from exactoc.curves.pieces import methods
from exactoc.examples.tall import seasons

FAR = 10**12
NOISE = 1e-8
"""Of the oracle's floats, relative to a time."""


def in_pieces(result):
    return any("pieces" in lemma for lemma in json.loads(result.certificate.file_text())["witness"])


def settled(model, **options):
    result = exactoc.solve(model, **options)
    assert result.reason is None and in_pieces(result)
    return result


def walk(*zones):
    """One state. A zone is its first counter and its chance to rise."""
    stops = [first - 1 for first, _ in zones[1:]]
    rules = [
        {
            "from": "q",
            "to": "q",
            "action": f"from {first}",
            "probability": p,
            "change": k,
            "min_counter": first,
        }
        | ({"max_counter": last} if last else {})
        for (first, up), last in zip(zones, [*stops, None], strict=True)
        for k, p in ((1, Fraction(up)), (-1, 1 - Fraction(up)))
        if p
    ]
    return exactoc.Model({"q": "random"}, rules)


@pytest.fixture
def pieces_first(monkeypatch):
    monkeypatch.setattr(choosing, "PIECES_IN_TERMS", 0)


def trial(seed):
    """The game is low enough for a cut in floats, which counts if twice its height gives the same."""
    objective = OBJECTIVES[seed % 3]
    kind = "slow phases" if seed % 2 else "far guards"
    model = slow_game(seed, objective, Fraction(1, 30)) if seed % 2 else zoned_game(seed, objective, 150)
    asked = {"final": model.states[0]} if objective == "selective" else {}
    results = exactoc.solve(
        model, objective=objective, state="all", counter=[1, 40, 333], relative=objective == "time", **asked
    )
    if any(result.reason for result in results) or not in_pieces(results[0]):
        return [f"{kind}: not settled in pieces"]
    begin = [results[0].strategy(side) for side in ("max", "min")]
    low, tall = (Cut(model, objective, height).values(begin) for height in (1500, 3000))
    outcomes = []
    for result in results if low is not None and tall is not None else ():
        place = result.counter, model.index[result.state]
        noise = NOISE * max(1, tall[place])
        if abs(tall[place] - low[place]) < noise / 10:
            assert result.lower - noise <= tall[place] <= result.upper + noise, seed
            outcomes.append(f"{kind}, {objective}: values compared from both sides")
    return outcomes


def campaign(games):
    return Counter(outcome for seed in range(games) for outcome in trial(seed))


def test_random_games_agree_with_a_tall_cut(pieces_first):
    outcomes = campaign(18)
    compared = [number for outcome, number in outcomes.items() if "both sides" in outcome]
    assert len(compared) == 6 and min(compared) >= 9 and sum(compared) >= 100


def test_collocation_agrees_with_a_tall_cut(pieces_first, monkeypatch):
    monkeypatch.setattr(methods, "MOST_DOUBLED_SITES", 0)
    outcomes = campaign(5)
    assert sum("both sides" in outcome for outcome in outcomes) == 5


def test_a_long_rise_below_a_far_guard():
    """It falls by 1 at a time, so each level takes 1 / (0.9 - 0.001·100) steps, while the guard is far."""
    moves = [("walk", "0.9", -1), ("walk", "0.001", 100), ("walk", "0.099", 0), ("full", 1, -1)]
    guards = {"walk": {"max_counter": FAR - 1}, "full": {"min_counter": FAR}}
    rules = [
        {"from": "q", "to": "q", "action": name, "probability": p, "change": k} | guards[name]
        for name, p, k in moves
    ]
    result = settled(exactoc.Model({"q": "random"}, rules), objective="time", counter=8000)
    assert result.lower <= 10_000 - Fraction(1, 10**30) and result.upper >= 10_000


def test_awkward_small_games_get_the_bounds_of_their_tables(monkeypatch):
    """Idle loops, zero rules, limit values between 0 and 1, and guards with steps."""
    compared = 0
    for seed in range(90):
        objective = OBJECTIVES[seed % 3]
        model = varied_game(
            seed, falling=objective == "time", zero_rules=objective == "selective", guards=seed % 2
        )
        options = {"objective": objective, "state": "q0", "counter": 1 + seed % 4}
        options |= {"final": "q0"} if objective == "selective" else {}
        with monkeypatch.context() as patch:
            patch.setattr(choosing, "PIECES_IN_TERMS", 0)
            result = exactoc.solve(model, **options)
        if in_pieces(result):
            table = exactoc.solve(model, **options)
            assert result.reason is None and table.lower <= result.upper and result.lower <= table.upper, seed
            compared += not in_pieces(table)
    assert compared >= 20


def test_a_fair_walk_below_a_far_guard():
    """Above K it rises with 3/5, so the value is 1 - i / (K + 2) up to K."""
    result = settled(walk((1, "1/2"), (FAR, "3/5")), counter=FAR // 3)
    assert result.lower <= 1 - Fraction(FAR // 3, FAR + 2) <= result.upper


def test_the_time_of_a_fair_walk_below_a_wall():
    """It must fall at K, so the time is i·(2K - i)."""
    result = settled(walk((1, "1/2"), (FAR, 0)), objective="time", counter=1000, relative=True)
    assert result.lower <= 1000 * (2 * FAR - 1000) <= result.upper


def test_a_choice_of_speeds_above_a_long_fair_walk():
    """Min falls from K in 2 steps at best, in place of the wall's 1. That adds 1 for each counter."""
    rules = walk((1, "1/2"), (FAR, "1/4")).to_json()["rules"]
    slow = {"from": "q", "to": "q", "action": "slow", "min_counter": FAR}
    rules += [slow | {"probability": p, "change": k} for p, k in (("1/5", 3), ("4/5", -1))]
    result = settled(exactoc.Model({"q": "min"}, rules), objective="time", counter=5, relative=True)
    assert result.lower <= 5 * (2 * FAR - 5) + 5 <= result.upper


def test_a_time_that_is_infinite_only_beyond_the_wall():
    result = settled(walk((1, "1/4"), (FAR, 0), (FAR + 1, "3/4")), objective="time", counter=7)
    assert result.lower <= 14 - Fraction(1, 10**30) and result.upper >= 14


def test_a_tiny_value_to_a_relative_accuracy():
    result = settled(walk((1, "2/3"), (FAR, 1)), counter=200, relative=True)
    assert result.lower < Fraction(1, 2**200) <= result.upper <= result.lower * (1 + Fraction(1, 10**9))


def test_the_time_of_an_overloaded_buffer_has_its_digits():
    """A fall from i takes 1 + load·(1 + the time of a fall from i + 1), and one from the wall takes 1."""
    load = Fraction(101, 100)
    wall = 20_000
    result = settled(walk((1, load / (1 + load)), (wall, 0)), objective="time", relative=True)
    fixed_point = (1 + load) / (1 - load)
    assert 10**88 < result.lower <= fixed_point + (1 - fixed_point) * load ** (wall - 1) <= result.upper


def test_an_overloaded_buffer_in_a_game():
    """Min picks a server for free, and Max its load. A greater load takes longer, so they end at 1.01."""
    wall = 20_000
    rules = []
    for server, loads in {"a": ("1.005", "1.01"), "b": ("1.001", "1.02")}.items():
        rules.append({"from": "pick", "action": server, "to": server, "cost": 0})
        rules.append({"from": server, "action": "full", "to": "pick", "change": -1, "min_counter": wall})
        for load in map(Fraction, loads):
            move = {"from": server, "action": str(load), "to": "pick", "max_counter": wall - 1}
            rules += [move | {"probability": w / (1 + load), "change": k} for w, k in ((load, 1), (1, -1))]
    model = exactoc.Model({"pick": "min", "a": "max", "b": "max"}, rules)
    result = settled(model, objective="time", state="pick", relative=True)
    assert result.lower <= -201 + 202 * Fraction(101, 100) ** (wall - 1) <= result.upper


def test_the_chance_to_leave_a_well_downwards():
    """Both sides of the well are about 1e70 high. The chance is a ratio of sums of resistances."""
    side = 4000
    zones = (1, "51/100"), (side + 1, "49/100"), (2 * side + 1, "2/3")
    result = settled(walk(*zones), counter=side)
    ratio = Fraction(49, 51)
    below = (1 - ratio**side) / (1 - ratio)
    above = ratio**side + ratio**side * (1 / ratio**side - 1) / (1 - ratio) + 1
    assert result.lower <= above / (below + above) <= result.upper


def test_max_steers_to_the_best_counter():
    """He may move at will above counter 1, and then walk. The walk ends with about the chance 2**-i."""
    rules = walk((1, "2/3"), (FAR, 1)).to_json()["rules"] + [
        {"from": "wait", "action": "climb", "to": "wait", "change": 1},
        {"from": "wait", "action": "walk", "to": "q"},
        {"from": "wait", "action": "sink", "to": "wait", "change": -1, "min_counter": 3},
    ]
    result = settled(exactoc.Model({"wait": "max", "q": "random"}, rules), state="wait", counter=5)
    assert result.lower < Fraction(1, 4) <= result.upper


def test_max_waits_at_high_counters_for_a_lottery():
    """He wins if the walk ends before he leaves it, and then with 1/3: so with 1/3 + 2/3 · 2**-i at best."""
    rules = walk((1, "2/3"), (FAR, "3/4")).to_json()["rules"] + [
        {"from": "q", "action": "leave", "to": "good", "probability": "1/3"},
        {"from": "q", "action": "leave", "to": "bad", "probability": "2/3"},
        {"from": "good", "to": "good", "change": -1},
        {"from": "bad", "to": "bad", "change": -1},
    ]
    model = exactoc.Model({"q": "max", "good": "random", "bad": "random"}, rules)
    result = settled(model, objective="selective", final=["q", "good"], state="q", counter=3)
    assert result.lower < Fraction(1, 3) + Fraction(2, 3 * 8) <= result.upper


def test_a_run_that_is_held_for_good_above_a_far_floor():
    """From FAR on it never comes down again, and a drift keeps it between there and a wall."""
    model = walk((1, "2/3"), (FAR, 1), (FAR + 1, "2/3"), (2 * FAR, 0))
    result = settled(model, counter=3)
    assert result.lower < Fraction(1, 8) <= result.upper


def test_min_keeps_her_reply_where_the_value_is_below_the_floor():
    """The walk is fair up to FAR, and from a few counters above it Min escapes."""
    model = KINDS["drift 0, far guards"](5038)
    result = settled(model, counter=930_690_000_000, eps="1e-12", relative=True)
    assert abs(result.lower - (1 - Fraction(930_690_000_000, FAR))) < Fraction(1, 10**10)


def test_a_strategy_in_intervals_is_saved_and_audited(tmp_path):
    model = seasons(4, Fraction(1, 10**5), seed=3)
    result = settled(model)
    strategy = result.strategy("max")
    assert max(map(len, strategy.moves.values())) <= 3
    strategy.save(tmp_path / "max.json")
    assert exactoc.audit(model, strategy=tmp_path / "max.json").to_json()["verdict"] == "confirmed"


def test_a_threshold_is_decided_either_way():
    model = walk((1, "1/2"), (FAR, "3/5"))
    value = 1 - Fraction(FAR // 3, FAR + 2)
    assert exactoc.decide(model, counter=FAR // 3, at_least=value - Fraction(1, 10**8))
    assert not exactoc.decide(model, counter=FAR // 3, at_least=value + Fraction(1, 10**8))


def test_the_explanation_shows_the_pieces():
    text = str(exactoc.explain(gallery("pieces-time")))
    assert "1 polynomial piece" in text and "sign test" in text


if __name__ == "__main__":
    choosing.PIECES_IN_TERMS = 0
    for outcome, number in sorted(campaign(int(sys.argv[1])).items()):
        print(f"{number:7,}  {outcome}")
