"""`exactoc.papers` as a caller meets it: what it takes, and how its results print and travel."""

import inspect
import json
import pickle
from fractions import Fraction as F

import pytest
from papers.paper_oracles import build, loop

import exactoc
from exactoc import papers

EXAMPLE = "no-optimal-strategy"
CALLS = {
    "to_unit_rules": ("solvency", (), {}),
    "from_unit_rules": (EXAMPLE, (["t"],), {}),
    "azuma_bound": (EXAMPLE, (), {"eps": "1e-3"}),
    "rising_construction": ("gamblers-ruin", (), {}),
    "solve_cn": (EXAMPLE, (), {}),
    "qual_cn": (EXAMPLE, (), {}),
    "decreasing_construction": ("gamblers-ruin", (), {}),
    "cn_fd_to_md": ("gamblers-ruin", ({},), {}),
    "qual_mp": (EXAMPLE, (), {}),
    "val_one_nt": (EXAMPLE, (), {}),
    "solvency_questions": ("solvency", (), {}),
    "procedure_mp": (EXAMPLE, (), {}),
    "liminf_bounded": (EXAMPLE, (), {}),
    "best_reply": (EXAMPLE, ({"s": "stop"},), {"side": "max"}),
    "guess_and_verify": (EXAMPLE, ({"s": "stop"},), {"at_least": "1/2"}),
    "limit_values": (EXAMPLE, (), {}),
    "condon_reduction": ("gamblers-ruin", ("gambler",), {"lose": []}),
    "termination_game": (EXAMPLE, (), {}),
    "trend_program": ("gamblers-ruin", (), {}),
    "finite_time_thresholds": ("gamblers-ruin", (), {}),
    "linear_time_bounds": ("gamblers-ruin", (), {}),
    "cut_mdp": ("gamblers-ruin", (), {"eps": 1}),
    "positive_attractor": ("duel", ("won",), {}),
    "almost_sure_attractor": ("duel", ("won",), {}),
    "stopping_game": ("duel", ("won",), {}),
    "bellman_operator": ("duel", ("won", {"hit": 1}), {}),
    "linear_program": (EXAMPLE, ("down",), {}),
    "subexponential": ("duel", ("won",), {}),
}
FUNCTIONS = [name for name in papers.__all__ if inspect.isfunction(getattr(papers, name))]
FUNCTIONS.remove("sat_reduction")  # It takes a formula, not a model.


def call(name, model):
    _, arguments, options = CALLS[name]
    return getattr(papers, name)(model, *arguments, **options)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_results_have_public_types_and_pickle(name):
    result = call(name, exactoc.load(CALLS[name][0]))
    assert type(result) in (bool, dict, exactoc.Model) or type(result).__name__ in papers.__all__
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result and repr(copy) == repr(result)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_model_may_be_a_path_or_the_name_of_an_example(name, tmp_path):
    example, path = CALLS[name][0], tmp_path / "model.json"
    path.write_text(json.dumps((model := exactoc.load(example)).to_json()))
    assert call(name, model) == call(name, example) == call(name, path) == call(name, str(path))


def test_integers_name_states_and_moves():
    rules = [{"from": 0, "to": 1, "action": 7}, {"from": 0, "to": 0}, {"from": 1, "to": 1, "change": 1}]
    model = exactoc.Model({0: "max", 1: "random"}, rules)
    assert (
        papers.positive_attractor(model, 1)
        == papers.positive_attractor(model, [1])
        == (("0", "1"), {"0": "7"})
    )
    assert papers.guess_and_verify(model, {0: 7}, at_least=1, objective="mean-pos", state=0)


def test_a_number_of_any_length_prints():
    rare = F(1, 3 * 10**5000)
    model = build(
        {"s": ("random", {"toss": [(rare, 0, "a"), (1 - rare, 0, "b")]})} | loop("a", 0) | loop("b", 0)
    )
    assert "'s': about 3.33333333333333e-5001," in repr(papers.linear_program(model, "a"))


def test_a_long_result_prints_its_beginning():
    model = build({q: rest for i in range(30) for q, rest in loop(f"q{i}", 1).items()})
    assert repr(papers.liminf_bounded(model)).endswith("'q19': 1, ... and 10 more}, strategy={})")
    assert repr(papers.positive_attractor(model, model.states)).endswith(
        "'q19', ... and 10 more), strategy={})"
    )


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_file_that_names_no_side_is_refused(name, tmp_path):
    (path := tmp_path / "open.prism").write_text(
        "mdp module m s: [0..1]; [a] true -> (s'=1); [b] true -> (s'=0); endmodule"
    )
    with pytest.raises(exactoc.InputError, match="does not say who maximises"):
        call(name, path)
