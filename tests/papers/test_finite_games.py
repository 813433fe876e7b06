"""The lecture notes on stochastic reachability games, against brute force and closed forms."""

from fractions import Fraction as F

import pytest
from papers.paper_oracles import (
    GAME,
    MDP,
    assert_optimal,
    brute_force,
    build,
    completed,
    loop,
    ones,
    random_model,
    reaches,
)
from random_games import seeds

from exactoc import papers


def games(count, owners=GAME, size=4):
    for seed in seeds(count):
        model = random_model(2 * seed + 1, owners, size=size, tosses=0.5)
        yield model, reaches(model, ["a"])


def test_attractors():
    for model, payoff in games(40):
        values = brute_force(model, payoff)
        states, strategy = papers.positive_attractor(model, "a")
        assert states == tuple(q for q in values if values[q] > 0)
        achieved = brute_force(model, payoff, completed(model, strategy))
        assert all(achieved[q] > 0 for q in states)
        states, strategy = papers.almost_sure_attractor(model, "a")
        assert states == ones(values) == ones(brute_force(model, payoff, completed(model, strategy)))


def test_stopping_game():
    for model, payoff in games(20, size=3):
        game = papers.stopping_game(model, "a")
        hostile = build(
            {
                q: ("min", {m.name: [(p, 0, game.states[r]) for p, _, r in m.outcomes] for m in own})
                for q, own in zip(game.states, game.moves, strict=True)
            }
        )
        assert ones(brute_force(hostile, reaches(game, ["a", "lose"]))) == game.states
        values, strategy, _ = papers.subexponential(game, "a")
        assert_optimal(model, payoff, true := brute_force(model, payoff), strategy)
        assert all((values[q] > F(1, 2)) == (true[q] > F(1, 2)) for q in true)


def test_bellman_operator():
    for model, payoff in games(20):
        values, below = brute_force(model, payoff), {}
        assert papers.bellman_operator(model, "a", values) == values
        for _ in range(5):
            below, before = papers.bellman_operator(model, "a", below), below
            assert all(before.get(q, 0) <= below[q] <= values[q] for q in values)


def test_only_a_stopping_game_has_a_unique_fixed_point():
    model = build(
        {"s": ("max", {"stay": [(1, 0, "s")], "toss": [(F(1, 2), 0, "a"), (F(1, 2), 0, "b")]})}
        | loop("a", 0)
        | loop("b", 0)
    )
    above = {"s": 1, "a": 1, "b": 0}
    assert papers.bellman_operator(model, "a", above, lose="b") == above
    epsilon = F(1, 4 * 3 * 2**3)
    assert (
        papers.bellman_operator(papers.stopping_game(model, "a"), "a", above, lose="lose")["s"] == 1 - epsilon
    )


def test_the_new_state_of_a_stopping_game_takes_no_name_that_is_in_use():
    model = build(loop("lose", 0) | loop("a", 0), labels={"lose'": ["a"]})
    game = papers.stopping_game(model, "lose'")
    assert game.states == ("lose", "a", "lose''")
    assert papers.linear_program(game, "lose'").values == {"lose": 0, "a": 1, "lose''": 0}


@pytest.mark.parametrize("side", ["max", "min"])
def test_linear_program(side):
    for model, _ in games(30, MDP):
        mdp = model.with_sides(optimize=side)
        assert_optimal(mdp, reaches(mdp, ["a"]), *papers.linear_program(mdp, "a"))


def test_subexponential():
    for seed, (model, payoff) in enumerate(games(30)):
        search = papers.subexponential(model, "a", seed=seed)
        assert_optimal(model, payoff, search.values, search.strategy)
        assert search == papers.subexponential(model, ["a"], seed=seed)


def test_the_seed_changes_the_path_but_not_the_answer():
    bets = {f"bet{i}": [(F(i, 20), 0, "a"), (1 - F(i, 20), 0, "b")] for i in range(1, 20)}
    model = build({"s": ("max", bets)} | loop("a", 0) | loop("b", 0), labels={"goal": ["a"]})
    searches = [papers.subexponential(model, "goal", seed=seed) for seed in range(8)]
    assert {(s.values["s"], s.strategy["s"]) for s in searches} == {(F(19, 20), "bet19")}
    assert len({s.bases for s in searches}) > 1


def test_a_long_game_meets_no_recursion_limit():
    n = 1500
    table = {
        f"q{i}": (
            "max",
            {"toss": [(F(1, 2), 0, f"q{i - 1}"), (F(1, 2), 0, f"q{i + 1}")], "quit": [(1, 0, "q0")]},
        )
        for i in range(1, n)
    }
    model = build(table | loop("q0", 0) | loop(f"q{n}", 0))
    assert papers.almost_sure_attractor(model, f"q{n}").states == (f"q{n}",)
    assert papers.subexponential(model, f"q{n}").values == {f"q{i}": F(i, n) for i in range(n + 1)}
