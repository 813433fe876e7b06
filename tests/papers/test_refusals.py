"""A model or an argument that a procedure is not defined for gets an error that names the cause."""

import pytest
from papers.paper_oracles import build, loop

from exactoc import InputError, Strategy, papers
from exactoc.model.strategy import Interval, Switch


def choosing(owner, other):
    return owner, {"stay": [(1, 1, other)], "fall": [(1, -1, other)]}


GAME = build({"s": choosing("max", "t"), "t": choosing("min", "s")})
MAXIMISING, MINIMISING = (build({"s": choosing(side, "s")}) for side in ("max", "min"))
AMBIGUOUS = build(loop("s", 0) | loop("t", 0), labels={"s": ["t"]})
ALTERNATING = Strategy("max", {"s": (Interval(1, None, ("stay", "fall")),)})
SWITCHING = Strategy("max", {"s": (Interval(1, None, ("stay",)),)}, Switch(9, {"s": "fall"}))
FOR_MDPS = [
    "rising_construction",
    "solve_cn",
    "qual_cn",
    "decreasing_construction",
    "qual_mp",
    "val_one_nt",
    "procedure_mp",
    "liminf_bounded",
]


@pytest.mark.parametrize("name", FOR_MDPS)
def test_procedures_for_maximising_mdps(name):
    with pytest.raises(InputError, match="max and min both have choices"):
        getattr(papers, name)(GAME)
    with pytest.raises(InputError, match="choices in this model are min's"):
        getattr(papers, name)(MINIMISING)


@pytest.mark.parametrize(
    "name", ["to_unit_rules", "rising_construction", "solve_cn", "liminf_bounded", "termination_game"]
)
def test_jumps_too_large_to_expand(name):
    with pytest.raises(papers.TooLarge, match="a jump of -1000000000000"):
        getattr(papers, name)(build(loop("s", -(10**12))))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: papers.rising_construction(MAXIMISING, max_states=5), "rising construction has more than 5"),
        (lambda: papers.qual_cn(MAXIMISING, max_states=3), "decreasing construction has more than 3"),
        (
            lambda: papers.to_unit_rules(build(loop("s", 3) | loop("t", 3)), max_states=5),
            "more than 5 states",
        ),
        (lambda: papers.limit_values(GAME, max_guesses=1), "max has more than 1 counterless"),
        (lambda: papers.limit_values(GAME, objective="termination"), "unknown limit objective"),
        (lambda: papers.linear_program(GAME, "s"), "defined for MDPs"),
        (lambda: papers.solvency_questions(GAME), "one state, but this model has 2"),
        (lambda: papers.procedure_mp(MAXIMISING, state="x"), "unknown state 'x'"),
        (lambda: papers.positive_attractor(GAME, ["goal"]), "unknown state or label 'goal'"),
        (lambda: papers.positive_attractor(GAME, None), "unknown state or label None"),
        (lambda: papers.best_reply(GAME, {}, side="max"), "no move for max's state 's'"),
        (lambda: papers.best_reply(GAME, {"s": "fall"}, side="min"), "owner of state 's' is max"),
        (lambda: papers.best_reply(GAME, {"s": "fal"}, side="max"), "did you mean 'fall'"),
        (lambda: papers.best_reply(GAME, ["fall"], side="max"), "maps states to the names of moves"),
        (lambda: papers.guess_and_verify(GAME, {"s": "fall"}, "half", side="max"), "the bound: 'half'"),
        (lambda: papers.termination_game(GAME, counter=-1), "integer of 0 or more"),
        (lambda: papers.bellman_operator(GAME, "s", {}, lose="s"), "both win and lose"),
        (lambda: papers.bellman_operator(GAME, "s", {"t": "x"}), "the value of 't'"),
        (lambda: papers.solve_cn({"states": {}}), "expected a Model or a path, found dict"),
        (lambda: papers.qual_mp(papers.to_unit_rules(MAXIMISING)), "its model is in the field `model`"),
        (lambda: papers.solve_cn("no-optimal-stratgy"), "did you mean 'no-optimal-strategy'"),
        (lambda: papers.positive_attractor(AMBIGUOUS, "s"), "both a state and a label"),
        (lambda: papers.best_reply(GAME, ALTERNATING, side="max"), "move in 's' depends on the counter"),
        (lambda: papers.best_reply(GAME, SWITCHING, side="max"), "move in 's' depends on the counter"),
        (lambda: papers.cn_fd_to_md(GAME, {}), "CN-FD-to-MD is defined for MDPs"),
        (lambda: papers.condon_reduction(GAME, [], []), "defined for stopping games"),
    ],
)
def test_the_cause_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
