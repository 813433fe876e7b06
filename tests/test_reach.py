"""Finite games."""

from fractions import Fraction
from functools import partial

import pytest
from random_games import brute_force, chain_reach, random_game, seeds

import exactoc
from exactoc.formats.families import consensus


def test_values_and_strategies_agree_with_brute_force():
    for seed in seeds(300):
        model = random_game(seed, most_states=6)
        goal = model.index.get("up", 0)
        results = exactoc.solve(model, objective="reach", state="all", final=model.states[goal])
        evaluate = partial(chain_reach, goal={goal})
        values = brute_force(model, evaluate)
        assert [(r.lower, r.upper) for r in results] == [(v, v) for v in values], seed
        for side in ("max", "min"):
            assert brute_force(model, evaluate, results.strategy(side)) == values, seed


def test_a_long_line_meets_no_recursion_limit():
    size = 6000
    rules = [{"from": q, "to": q + step, "probability": "1/2"} for q in range(1, size) for step in (-1, 1)]
    rules += [{"from": q, "to": q} for q in (0, size)]
    line = exactoc.Model(dict.fromkeys(range(size + 1), "random"), rules)
    assert exactoc.solve(line, objective="reach", state=17, final=[size]).lower == Fraction(17, size)


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize(
    ("side", "label", "value"), [("min", "heads", "49/128"), ("max", "disagree", "13/120")]
)
def test_consensus_has_the_values_of_the_quantitative_verification_benchmark_set(side, label, value, method):
    model = consensus(2)
    result = exactoc.solve(model, objective="reach", final=label, optimize=side, method=method)
    assert (len(model.states), result.lower, result.upper) == (272, Fraction(value), Fraction(value))
