"""*One-Counter Stochastic Games*, against brute force and closed forms."""

import random
from fractions import Fraction as F

import pytest
from papers.paper_oracles import (
    BOUNDED,
    GAME,
    MDP,
    TINY,
    TRENDS,
    assert_optimal,
    brute_force,
    build,
    completed,
    ends_in,
    loop,
    ones,
    random_model,
    reaches,
    strategies,
    walk,
)
from random_games import seeds

from exactoc import papers


def test_procedure_mp():
    payoff, answers = ends_in({"rises"}), set()
    for seed in seeds(40):
        model = random_model(seed, MDP, jump=5)
        states, strategy = papers.procedure_mp(model)
        assert states == ones(brute_force(model, payoff))
        assert states == ones(brute_force(model, payoff, completed(model, strategy)))
        answers |= {q in states for q in model.states}
    assert answers == {True, False}


def test_procedure_mp_counts_removed_states_as_reached():
    toss = {"s": ("random", {"toss": [(F(1, 2), 0, "a"), (F(1, 2), 0, "b")]})}
    assert papers.procedure_mp(build(toss | loop("a", 1) | loop("b", 2))).states == ("s", "a", "b")
    assert papers.procedure_mp(build(toss | loop("a", 1) | loop("b", 0))).states == ("a",)


@pytest.mark.parametrize("drift", [-TINY, 0, TINY])
def test_drifts_below_floating_point(drift):
    model = walk((1 + F(drift)) / 2)
    assert bool(papers.procedure_mp(model).states) == (drift > 0)
    assert papers.liminf_bounded(model).values == {"s": drift > 0}


def test_liminf_bounded():
    for seed in seeds(50):
        model = random_model(seed, MDP, jump=2)
        assert_optimal(model, ends_in(BOUNDED), *papers.liminf_bounded(model))


def test_a_rise_of_thousands_in_unit_rules():
    model = build({"s": ("random", {"bet": [(F(999, 1000), -1, "s"), (F(1, 1000), 2000, "s")]})})
    assert papers.liminf_bounded(model).values == {"s": 1}


def test_idling_through_a_state_that_needs_credit():
    table = {
        "low": ("max", {"quit": [(1, 0, "down")], "on": [(1, 1, "high")]}),
        "high": ("max", {"dive": [(1, -2, "low")], "on": [(1, -1, "low")]}),
    }
    expected = {"low": 1, "high": 1, "down": 0}, {"low": "on", "high": "on"}
    assert papers.liminf_bounded(build(table | loop("down", -1))) == expected


@pytest.mark.parametrize("objective", TRENDS)
def test_limit_values(objective):
    for seed in seeds(12):
        model = random_model(seed, GAME, size=3)
        assert_optimal(model, ends_in(TRENDS[objective]), *papers.limit_values(model, objective=objective))


@pytest.mark.parametrize("side", ["max", "min"])
def test_guess_and_verify(side):
    claim, harder = ("at_least", TINY) if side == "max" else ("at_most", -TINY)
    for seed in seeds(15):
        rng, model = random.Random(seed), random_model(seed, GAME, size=3)
        guess, objective = rng.choice(strategies(model, side)), rng.choice(list(TRENDS))
        payoff = ends_in(TRENDS[objective])
        values, reply = papers.best_reply(model, guess, side=side, objective=objective)
        assert values == brute_force(model, payoff, guess) == brute_force(model, payoff, guess | reply)
        assert papers.guess_and_verify(model, guess, objective=objective, state="q1", **{claim: values["q1"]})
        assert not papers.guess_and_verify(
            model, guess, objective=objective, **{claim: values["q0"] + harder}
        )


def test_condon_reduction():
    answers = set()
    for seed in seeds(20):
        original = random_model(2 * seed + 1, GAME, size=3, tosses=0.7)
        game = papers.stopping_game(original, "a")
        reduced = papers.condon_reduction(game, "a", lose="lose")
        winning, losing = (brute_force(game, reaches(game, [end]))["q0"] for end in ("a", "lose"))
        assert brute_force(reduced, ends_in(TRENDS["liminf-neg"]))["q0"] == (winning >= F(1, 2))
        assert papers.limit_values(reduced, objective="mean-pos").values["q0"] == (losing > F(1, 2))
        answers.add(winning >= F(1, 2))
    assert answers == {True, False}


def wins(model, **start):
    game = papers.termination_game(model, **start)
    return game.start.state in papers.almost_sure_attractor(game, "R").states


@pytest.mark.parametrize("margin", [-TINY, 0, TINY])
def test_corollary_16_at_one_half(margin):
    toss = {"s": ("random", {"toss": [(F(1, 2) + margin, 0, "t"), (F(1, 2) - margin, 0, "f")]})}
    reduced = papers.condon_reduction(build(toss | loop("t", 0) | loop("f", 0)), "t", lose="f")
    assert wins(reduced) == (margin >= 0)


def test_termination_game_on_a_staircase():
    """Max can force a fall of 2 and no more, since Min does not let him go round again."""
    table = {
        "s": ("max", {"short": [(1, -1, "t")], "long": [(1, -2, "t")]}),
        "t": ("min", {"again": [(1, 0, "s")], "leave": [(1, 0, "up")]}),
    }
    model = build(table | loop("up", 1) | loop("down", -1))
    assert [wins(model, counter=i) for i in (0, 1, 2, 3, "1e30")] == [True, True, True, False, False]
    assert wins(model, state="down", counter="1e30")
