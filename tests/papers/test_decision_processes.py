"""*One-Counter Markov Decision Processes*, against brute force and closed forms."""

import random
from fractions import Fraction as F

import pytest
from papers.paper_oracles import (
    MDP,
    NONPOSITIVE,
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
    walk,
)
from random_games import seeds

from exactoc import papers

CN, MP = ends_in(TRENDS["liminf-neg"]), ends_in(NONPOSITIVE)


def test_solve_cn():
    between = 0
    for seed in seeds(50):
        model = random_model(seed, MDP, size=3)
        solution = papers.solve_cn(model)
        assert_optimal(model, CN, *solution)
        between += any(0 < value < 1 for value in solution.values.values())
    assert between


@pytest.mark.parametrize(
    ("procedure", "payoff", "size", "jump"), [("qual_cn", CN, 2, 2), ("qual_mp", MP, 4, 9)]
)
def test_qualitative_procedures(procedure, payoff, size, jump):
    for seed in seeds(40):
        model = random_model(seed, MDP, size=size, jump=jump)
        states, strategy = getattr(papers, procedure)(model)
        assert states == ones(brute_force(model, payoff))
        assert states == ones(brute_force(model, payoff, completed(model, strategy)))


def test_qual_cn_line_by_line():
    """With the whole of D', as printed. There MP and CN are won from the same states (Lemma 3.3)."""
    differs = 0
    for seed in seeds(12):
        model = random_model(2 * seed, MDP, size=2 + (seed % 4 == 0), tosses=0)
        product = papers.decreasing_construction(model)
        won = papers.qual_mp(product)
        expected = ones(brute_force(model, CN))
        assert tuple(q for q in model.states if f"({q},1,0)" in won.states) == expected
        states, strategy = papers.cn_fd_to_md(model, won.strategy)
        assert states == expected == ones(brute_force(model, CN, completed(model, strategy)))
        differs += expected != papers.qual_mp(model).states
    assert differs


def test_forgetting_keeps_the_move_that_swings():
    """A strategy of D' that idles once before each toss has memory; only the toss may remain."""
    toss = [(F(1, 2), 1, "s"), (F(1, 2), -1, "s")]
    model = build({"s": ("max", {"idle": [(1, 0, "s")], "toss": toss})})
    assert papers.cn_fd_to_md(model, {}).states == ()
    patient = {"(s,1,0)": "#1", "(s,1,1)": "#2", "(s.toss,1,2)": "#2"}
    assert papers.cn_fd_to_md(model, patient) == (("s",), {"s": "toss"})


def test_forgetting_erratic_strategies():
    """Moves drawn at random within the winning part of D' differ from one copy of a state to the next."""
    winners = 0
    for seed in seeds(25):
        rng, model = random.Random(seed), random_model(2 * seed, MDP, size=3, tosses=0)
        product = papers.decreasing_construction(model)
        safe = {product.index[q] for q in papers.qual_mp(product).states}
        drawn = [
            rng.choice([m for m in own if all(r in safe for _, _, r in m.outcomes)] or own)
            for own in product.moves
        ]
        moves = dict(zip(product.states, drawn, strict=True))
        chain = {
            q: ("random", {"#1": [(p, k, product.states[r]) for p, k, r in m.outcomes]})
            for q, m in moves.items()
        }
        won = papers.qual_mp(build(chain)).states
        states, strategy = papers.cn_fd_to_md(model, {q: move.name for q, move in moves.items()})
        achieved = ones(brute_force(model, CN, completed(model, strategy)))
        assert {q for q in model.states if f"({q},1,0)" in won} <= set(states) <= set(achieved)
        winners += "(q0,1,0)" in won
    assert winners


def test_idling_beside_a_rising_walk_does_not_cover():
    """Both necessary tests pass here, so the answer needs D' at its full size."""
    model = build({"s": ("max", {"idle": [(1, 0, "s")], "bet": [(F(2, 3), 1, "s"), (F(1, 3), -1, "s")]})})
    assert papers.qual_mp(model).states == ("s",)
    assert papers.qual_cn(model).states == ()


@pytest.mark.parametrize("drift", [-TINY, 0, TINY])
def test_drifts_below_floating_point(drift):
    model = walk((1 + F(drift)) / 2)
    assert papers.solve_cn(model).values == {"s": drift <= 0}
    assert papers.val_one_nt(model).thresholds == {"s": None if drift <= 0 else 1}
    assert bool(papers.solvency_questions(model).zero) == (drift <= 0)


def test_theorem_4_1_takes_the_move_of_the_highest_counter():
    """From counter 1 both moves end the run, but only `far` does so from counter 4."""
    table = {"s": ("max", {"near": [(1, -1, "up")], "far": [(F(1, 2), -4, "up"), (F(1, 2), 0, "s")]})}
    table |= {"t": ("random", {"go": [(1, 2, "s")]})} | loop("up", 1) | loop("down", -1)
    assert papers.val_one_nt(build(table)) == ({"s": 5, "t": 3, "up": 1, "down": None}, {"s": "far"})


def test_solvency_questions():
    """A repeated action decides each question: survival is sure, possible or impossible."""
    for seed in seeds(60):
        model = random_model(seed, ["min"], size=1, jump=2, tosses=0.8)
        answers = papers.solvency_questions(model)
        ruin = {m.name: brute_force(model, CN, {"q0": m.name})["q0"] for m in model.moves[0]}
        risky = {m.name: min(k for _, k, _ in m.outcomes) < 0 for m in model.moves[0]}
        assert answers.positive == next((a for a in ruin if ruin[a] == 0), None)
        assert answers.zero == next((a for a in ruin if ruin[a] == 1), None)
        assert answers.one == next((a for a in risky if not risky[a]), None)
        assert answers.below_one == next((a for a in risky if risky[a]), None)


def test_huge_jumps_need_no_expansion_for_mean_payoffs():
    model = build({"s": ("max", {"bet": [(F(1, 2), 10**30, "s"), (F(1, 2), -(10**30) - 1, "s")]})})
    assert papers.qual_mp(model).states == ("s",)
    assert papers.solvency_questions(model) == (None, None, "bet", "bet")
