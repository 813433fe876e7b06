"""The translation into the papers' rules, and back."""

from fractions import Fraction as F

import pytest
from papers.paper_oracles import GAME, TRENDS, brute_force, build, ends_in, loop, random_model
from random_games import seeds

from exactoc import InputError, Model, papers


def translated(model):
    unit = papers.to_unit_rules(model)
    return unit, unit.states[len(model.states) :]


def test_the_result_has_unit_rules_and_folds_back():
    for seed in seeds(60):
        model = random_model(seed, GAME, jump=4)
        unit, auxiliary = translated(model)
        assert unit.states == model.states + auxiliary
        for owner, own in zip(unit.owners, unit.moves, strict=True):
            assert all(abs(k) <= 1 for move in own for _, k, _ in move.outcomes)
            assert owner == "random" or all(len(move.outcomes) == 1 for move in own)
        assert papers.from_unit_rules(unit, auxiliary) == model
        assert papers.to_unit_rules(unit) == unit


@pytest.mark.parametrize("objective", ["liminf-neg", "mean-pos"])
def test_limit_values_are_kept(objective):
    payoff = ends_in(TRENDS[objective])
    for seed in seeds(15):
        model = random_model(seed, GAME, size=3, jump=2)
        assert brute_force(model, payoff).items() <= brute_force(papers.to_unit_rules(model), payoff).items()


def test_costs_zero_rules_labels_and_clashing_names():
    bet = {"from": "s", "action": "bet", "probability": "1/2", "cost": 7}
    model = Model(
        {"s": "min", "s-1": "random"},
        [{**bet, "to": "s", "change": -3}, {**bet, "to": "s-1", "change": 2}, {"from": "s-1", "to": "s"}],
        zero_rules=[{**bet, "to": "s", "change": 3}, {**bet, "to": "s-1"}],
        labels={"goal": ["s"]},
        start={"state": "s-1", "counter": 5},
    )
    unit, auxiliary = translated(model)
    assert papers.from_unit_rules(unit, auxiliary) == model
    assert {move.cost for q in auxiliary for move in unit.moves[unit.index[q]]} == {0}
    for falling in ("s-1'", "s-2"):
        assert unit.zero_moves[unit.index[falling]][0].outcomes == ((1, 0, unit.index["s"]),)


def test_folding_a_model_written_in_unit_rules():
    half = F(1, 2)
    table = {
        "s": ("max", {"go": [(1, 1, "x")]}),
        "x": ("random", {"toss": [(half, 1, "s"), (half, 0, "y")]}),
        "y": ("random", {"toss": [(half, 1, "s"), (half, 0, "s")]}),
    }
    folded = build({"s": ("max", {"go": [(F(3, 4), 2, "s"), (F(1, 4), 1, "s")]})})
    assert papers.from_unit_rules(build(table), ["x", "y"]) == folded


@pytest.mark.parametrize(
    ("x", "hidden", "cause"),
    [
        (loop("x", 0), "x", "cycle"),
        (loop("x", 0), "s", "start state"),
        ({"x": ("max", {"a": [(1, 0, "s")], "b": [(1, -1, "s")]})}, "x", "has a choice"),
        ({"x": ("random", {"back": [(1, 1, "s")]})}, "x", "turns round"),
    ],
)
def test_what_cannot_be_folded(x, hidden, cause):
    with pytest.raises(InputError, match=cause):
        papers.from_unit_rules(build({"s": ("max", {"go": [(1, -1, "x")]})} | x), hidden)
