"""Lemma 3.10 of *Approximating the Termination Value*. `test_agreement.py` compares termination values."""

from fractions import Fraction as F

from papers.paper_oracles import MDP, TRENDS, brute_force, build, ends_in, ones, random_model
from random_games import seeds

from exactoc import papers
from exactoc.algebra.programs import Program

IDLER = build({"s": ("max", {"idle": [(1, 0, "s")], "bet": [(F(2, 3), 1, "s"), (F(1, 3), -1, "s")]})})


def greatest_drift(model):
    """The greatest x in the system of Figure 1."""
    program = Program()
    x, z = program.variable(), [program.variable() for _ in model.states]
    for q, own in enumerate(model.moves):
        for move in own:
            terms = [(x, 1), (z[q], 1), *((z[r], -p) for p, _, r in move.outcomes)]
            program.require(terms, "<=", sum(p * k for p, k, _ in move.outcomes))
    return program.maximize({x: 1}).value


def test_figure_1_becomes_solvable():
    assert greatest_drift(IDLER) == 0 < greatest_drift(papers.rising_construction(IDLER))


def test_the_result_rises_just_if_no_limit_value_is_1():
    cured = 0
    for seed in seeds(30):
        model = random_model(2 * seed, MDP, size=3, tosses=0)
        falls = ones(brute_force(model, ends_in(TRENDS["liminf-neg"])))
        assert (greatest_drift(papers.rising_construction(model)) > 0) == (not falls)
        cured += not falls and greatest_drift(model) == 0
    assert cured


def test_another_change_to_the_same_state_is_a_checkpoint():
    """The printed condition r' != r would lose the second outcome of the walk."""
    rising = papers.rising_construction(IDLER)
    (move,) = rising.moves[rising.index["[s.bet,0,1,+1,s]"]]
    assert [(p, k, rising.states[r]) for p, k, r in move.outcomes] == [
        (F(2, 3), 1, "<s,1,2>"),
        (F(1, 3), -1, "<s,0,0>"),
    ]


def test_a_fixed_strategy_of_min_is_no_choice():
    model = build({"s": ("min", {"only": [(F(1, 2), 1, "s"), (F(1, 2), 0, "s")]})}, start={"counter": 9})
    rising = papers.rising_construction(model)
    assert rising.start == ("<s,0,0>", 9) and not rising.has_choices("min")
