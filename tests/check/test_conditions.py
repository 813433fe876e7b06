"""Every named condition is needed, specified and proved."""

import ast
import re

import pytest
from check.certificate_parts import (
    ROOT,
    SPECIFICATION,
    WALK,
    certificate,
    claim,
    failed_conditions,
    gallery,
    is_true,
    model,
)
from check.every_case import FALSE_CLAIMS, NOT_GAMES, TRUE_CLAIMS
from check.false_certificates import EXACT
from check.false_costs import ADVANCES, REFUNDS, UNDEFINED

import exactoc
from exactoc.check.certificate import require_expected, verify
from exactoc.check.claims import RELATIONS
from exactoc.check.errors import InputError, Rejected
from exactoc.check.rules import RULES

CASES = FALSE_CLAIMS + TRUE_CLAIMS + NOT_GAMES
NOT_FOR_SOLVE = ("stationary", "stable", "rate-matrix", "matrix", "matrix-time", "almost-surely")
SOLVABLE = [
    c for c in FALSE_CLAIMS + TRUE_CLAIMS if c.document["claims"][0]["objective"] not in NOT_FOR_SOLVE
]
HONEST = certificate(WALK, EXACT, claim("q", 1, upper="1/2"))
UNEXPECTED = {
    "expected/model": HONEST | {"model": model(q="3/5 q +1, 2/5 q -1")},
    "expected/claims": HONEST | {"claims": [claim("q", 1, upper="1/4")]},
}


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case.condition)


@each(CASES)
def test_only_the_named_condition_fails(case):
    assert failed_conditions(case.document) == {case.condition}
    with pytest.raises(Rejected, match=f"^{case.condition} fails at "):
        verify(case.document)


@each(FALSE_CLAIMS)
def test_the_claim_is_false(case):
    assert not is_true(case.document["claims"][0], case.value)


@each(TRUE_CLAIMS)
def test_the_claim_is_true_where_no_false_one_can_exist(case):
    assert is_true(case.document["claims"][0], case.value)


def solve(case):
    game, (made,) = case.document["model"], case.document["claims"]
    return exactoc.solve(
        exactoc.Model(states=game["states"], rules=game["rules"], zero_rules=game.get("zero_rules", [])),
        objective=made["objective"],
        state=made["from"],
        counter=made["counter"],
        **{key: made.get(key) for key in ("final", "discount")},
    )


@each([case for case in SOLVABLE if case.condition not in UNDEFINED])
def test_the_solver_agrees_with_the_closed_form(case):
    """No rule proves the average of the two models whose growing costs cancel."""
    result = solve(case)
    assert result.lower <= case.value <= result.upper
    assert result.upper <= result.lower + 1e-8 or case.document["model"] in (REFUNDS, ADVANCES)


@each([case for case in SOLVABLE if case.condition in UNDEFINED])
def test_the_solver_refuses_a_model_whose_value_is_not_defined(case):
    with pytest.raises(InputError, match=UNDEFINED[case.condition]):
        solve(case)


@pytest.mark.parametrize("condition", UNEXPECTED)
def test_a_sound_proof_of_something_else_is_not_the_expected_one(condition):
    with pytest.raises(Rejected, match=f"^{condition} fails at "):
        require_expected(verify(HONEST), HONEST, UNEXPECTED[condition])


@pytest.mark.parametrize("key", ["min_counter", "max_counter", "every"])
def test_another_guard_makes_another_model(key):
    document, expected = gallery("guards"), gallery("guards")
    expected["model"]["rules"][-1][key] = 4
    with pytest.raises(Rejected, match=r"^expected/model fails at "):
        require_expected(verify(document), document, expected)


def test_the_expected_file_may_spell_the_same_thing_otherwise():
    expected = {"model": model(q="2/6 q -1, 4/6 q +1"), "claims": [claim("q", 1, upper="0.5")]}
    assert require_expected(verify(HONEST), HONEST, expected) is None


def called_name(call):
    return getattr(call.func, "attr", None) or getattr(call.func, "id", None)


def calls(tree, name=None):
    found = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
    return [call for call in found if name in (None, called_name(call))]


def conditions_in_the_source():
    """A rule has the conditions of the `fail` calls that its function reaches, going by names."""
    sources = (ROOT / "exactoc" / "check").rglob("*.py")
    trees = [ast.parse(path.read_text(encoding="utf-8")) for path in sources]
    home = {node: tree for tree in trees for node in ast.walk(tree)}
    definitions = {}
    for node in (node for node in home if isinstance(node, ast.FunctionDef)):
        definitions.setdefault(node.name, []).append(node)

    def callees(call):
        """A bare name means the function of the same module, if there is one."""
        named = definitions.get(called_name(call), [])
        return [f for f in named if isinstance(call.func, ast.Name) and home[f] is home[call]] or named

    found, attributed = {f"claim/{relation}" for relation in RELATIONS}, set()
    for rule, function in RULES.items():
        reached, waiting = set(), list(definitions[function.check.__name__])
        while waiting:
            reached.add(node := waiting.pop())
            for call in calls(node):
                if called_name(call) == "fail":
                    found.add(f"{rule}/{call.args[0].value}")
                    attributed.add(call)
                else:
                    waiting += [callee for callee in callees(call) if callee not in reached]
    assert attributed == {call for tree in trees for call in calls(tree, "fail")}

    for call in (call for tree in trees for call in calls(tree, "Rejected")):
        if all(isinstance(argument, ast.Constant) for argument in call.args[:2]):
            found.add(f"{call.args[0].value}/{call.args[1].value}")
    return found


def test_every_condition_has_a_certificate_that_fails_it():
    assert conditions_in_the_source() == {case.condition for case in CASES} | set(UNEXPECTED)


def test_the_specification_names_exactly_the_conditions_of_the_checker():
    named = re.findall(r"^\| `([a-z-]+/[a-z-]+)` \|", SPECIFICATION, re.MULTILINE)
    assert set(named) == conditions_in_the_source()
