"""Explanations as text, exercises, and `check --all`."""

import copy
import inspect
import json
import pickle
import random
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from typer.testing import CliRunner

import exactoc
from exactoc.check.certificate import verify
from exactoc.check.errors import Rejected
from exactoc.check.numbers import parse_number
from exactoc.check.rules import RULES
from exactoc.cli.main import app
from exactoc.lessons import formulas
from exactoc.lessons.exercise import BLANK, blanks
from exactoc.lessons.readings import READERS
from exactoc.lessons.simplest.certificates import simplest_certificate
from exactoc.lessons.walk import failed_inequalities

ROOT = Path(__file__).parent.parent
GALLERY = sorted((ROOT / "certificates" / "gallery").glob("*.json"))
each_certificate = pytest.mark.parametrize("path", GALLERY, ids=lambda path: path.stem)
HOSTILE = ["<img src=x onerror=alert(1)>", "$x^2$ {}", "back\\slash", "[bold]loud[/bold]"]


def gallery(name):
    return json.loads((ROOT / "certificates" / "gallery" / f"{name}.json").read_text())


def run(*arguments, typed=None):
    return CliRunner().invoke(app, [str(x) for x in arguments], input=typed)


def saved(folder, document):
    (path := folder / "certificate.json").write_text(json.dumps(document))
    return path


def wrong_rate():
    document = gallery("ruin")
    for lemma in document["witness"][1:]:
        lemma["terms"][0]["rate"] = "1/2"
    return document


@pytest.fixture
def signs(monkeypatch):
    """For each inequality that is written out, whether it is the one that its rule asks for."""
    seen, relation = [], formulas.relation

    def watched(left, wanted, right):
        seen.append((shown := relation(left, wanted, right)).text == wanted)
        return shown

    monkeypatch.setattr(formulas, "relation", watched)
    return seen


def test_every_rule_has_a_reader_and_a_proof_that_exists():
    assert READERS.keys() == RULES.keys()
    for _, source in READERS.values():
        theorem, _, file = source.rpartition(" of ")
        text = (ROOT / file).read_text("utf-8")
        assert not theorem or f"**Theorem {theorem.split()[1]}" in text


@each_certificate
def test_the_gallery_is_explained_rule_by_rule(path, signs):
    explanation = exactoc.explain(path)
    text = " ".join(str(explanation).split())
    assert explanation and text.endswith("VERIFIED")
    for lemma in json.loads(path.read_text())["witness"]:
        true_of_any_model = set(map(str, lemma.get("values", {}).values())) == {
            "0" if "lower" in lemma["rule"] else "1"
        }
        assert (
            f"Rule: {lemma['rule']}," in text
            or true_of_any_model
            or set(lemma["thresholds"].values()) <= {1, None}
        )
    assert all("Claim:" in step and "Why:" in step for step in explanation.steps)
    assert explanation.html().count("<section") == len(explanation.steps)
    assert all(signs) and "∉" not in text


def test_the_numbers_are_the_models_own():
    text = str(exactoc.explain(gallery("switch")))
    assert "2/3·5/8 + 1/3·1 = 3/4 ≥ 3/4 = L(r, 1)" in text
    assert "1/2 + 1/2·(1/2)^i" in text
    assert "1/4·(1/2)^8 = 0.0009765625 ≤ 0.001" in text
    words = " ".join(text.split())
    assert "Max's witness is the NP guess" in words and not re.search(r"\bMin\b|coNP", words)
    assert "Min's witness is the coNP guess" in " ".join(str(exactoc.explain("solvency")).split())


CHAINS = [
    ("gamblers-ruin", {}),
    ("gamblers-ruin", {"method": "azuma", "eps": "0.1"}),
    ("gamblers-ruin", {"objective": "time"}),
    ("gamblers-ruin", {"objective": "liminf-pos"}),
    ("gamblers-ruin", {"zero": True}),
    ("gamblers-ruin", {"at_most": "0.5"}),
    ("parrondo", {"one": True}),
    ("parrondo", {"finite_time": True}),
    ("parrondo", {"objective": "reach", "final": ["mod1"]}),
    ("parrondo", {"objective": "reach-time", "final": ["mod1"]}),
    ("parrondo", {"objective": "selective", "final": ["mod1"], "eps": "1e-3"}),
    ("two-servers", {"objective": "time"}),
]


@pytest.mark.parametrize(("model", "options"), CHAINS, ids=str)
def test_a_chain_has_no_players_no_unnamed_moves_and_no_empty_steps(model, options):
    explanation = exactoc.explain(model, **options)
    words = " ".join(str(explanation).split()) + " ".join(
        re.findall("<figcaption>(.*?)<", explanation.html())
    )
    assert not re.findall(
        r"\b(?:Max|Min|NP|coNP|guess\w*(?= for| moves|:)|strategy|allowed move|side does|#\d)\b", words
    )
    assert all(len(step.split("\n\n")) > 1 for step in explanation.steps)


def test_gamblers_ruin_is_short():
    assert len(exactoc.explain("gamblers-ruin").steps) <= 6
    assert len(exactoc.explain(gallery("ruin")).steps) <= 6


def test_equal_claims_are_said_once_and_1_is_1():
    first, *_, last = exactoc.explain("parrondo", one=True).steps
    for step in (first, last):
        assert step.count("is exactly 1.") == 1 and "at least 1" not in step and "≥ 1" not in step
        assert "The same holds from state 'mod1', counter 1 or more; state 'mod2', counter 1 or more." in step


def test_a_state_that_a_property_adds_is_introduced():
    rules = [
        {"from": "q", "to": r, "change": k, "probability": "1/3"}
        for r, k in (("q", 1), ("q", -1), ("goal", 0))
    ]
    rules.append({"from": "goal", "to": "goal"})
    model = exactoc.Model({"q": "random", "goal": "random"}, rules, labels={"goal": ["goal"]})
    first = " ".join(exactoc.explain(model, counter=3, property='P=? [F<=2 "goal"]').steps[0].split())
    assert "The state (reached) was added to the model" in first


def test_a_file_of_properties_may_ask_for_a_yes_or_a_no_and_is_recorded(tmp_path):
    (path := tmp_path / "asked.props").write_text("P<0.5 [F counter=0]")
    document = exactoc.explain("gamblers-ruin", property=path).certificate.document
    assert parse_number(document["claims"][0]["upper"]) < Fraction(1, 2)
    assert [file["name"] for file in document["origin"]["files"]] == ["asked.props"]


def walk(*outcomes):
    rules = [{"from": "q", "to": "q", "change": k, "probability": p} for p, k in outcomes]
    return exactoc.Model({"q": "random"}, rules)


@pytest.mark.parametrize(
    ("outcomes", "equation", "root"),
    [
        ([("1/2", 2), ("1/2", -1)], "(ρ − 1)·(ρ^2 + ρ − 1) = 0", "ρ = (√5 − 1)/2 ≈ 0.61803399"),
        ([("3/5", 1), ("2/5", -1)], "(3·ρ − 2)", "ρ = 2/3"),
        ([("3/4", 1), ("1/4", -2)], "(3·ρ^2 − ρ − 1)", "ρ = (1 + √13)/6 ≈ 0.76759188"),
        (
            [("1/2", 3), ("1/2", -1)],
            "(ρ^3 + ρ^2 + ρ − 1)",
            "ρ ≈ 0.54368901",
        ),  # One over the tribonacci constant.
        ([("1/2", 100), ("1/2", -2)], "1 = 1/2·ρ^50 + 1/2·ρ^(−1)", "≤ ρ ≤"),
    ],
)
def test_the_characteristic_equation_and_its_root(outcomes, equation, root):
    (step,) = (x for x in exactoc.explain(walk(*outcomes), eps="1e-6").steps if "numbers come from" in x)
    assert equation in step and root in step


def test_the_papers_argument_comes_in_its_order():
    explanation = exactoc.explain(gallery("azuma-cut"))
    text = str(explanation)
    parts = [
        "their trends",
        "limit values",
        "long run",
        "its submartingale",
        "tail bound",
        "cut model",
    ]
    titles = "\n".join(step.splitlines()[0] for step in explanation.steps)
    places = [titles.index(part) for part in (*parts, "conclusion")]
    assert places == sorted(places)
    assert "9/10·1 + 1/10·(−1) = 4/5 ≥ 4/5 = x" in text and "Lemma 3.14" in text
    assert "of 110. The other 106 hold too." in text


def test_a_trend_is_the_exact_one_and_not_that_of_a_move():
    assert "C1          s, r     yes           1/6" in exactoc.explain(gallery("switch")).steps[1]


def test_a_claim_about_a_strategy_has_a_step_for_the_derived_game():
    text = str(exactoc.explain(gallery("strategy-switch")))
    assert "The given strategy" in text and ", about the strategy" in text and "state 'before " in text
    assert "when min keeps to the given strategy" in text


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from leaves(value[key], (*path, key))
    else:
        yield path, value


def spoiled(document, rng):
    """One number, move or whole field of the witness or the claims is changed."""
    document = copy.deepcopy(document)
    path, old = rng.choice([x for x in leaves(document) if x[0][0] in ("witness", "claims")])
    try:
        new = str(
            parse_number(old) * Fraction(rng.choice([0, 5, 9, 11, 20, -10]), 10) + rng.choice([0, 0, 1])
        )
    except (ValueError, AttributeError):  # It is no number in a text.
        moves = [rule["action"] for rule in document["model"]["rules"]]
        new = old + rng.choice([-1, 1]) if type(old) is int else rng.choice([*moves, None, [], BLANK])
    parent = document
    for key in path[:-1]:
        parent = parent[key]
    parent[path[-1]] = new
    return document


@each_certificate
def test_the_verdict_on_a_spoiled_certificate_is_the_checkers(path):
    rng, rejected = random.Random(path.stem), 0
    for _ in range(8):
        document = spoiled(json.loads(path.read_text()), rng)
        try:
            reason = verify(document) and None
        except Rejected as failure:
            reason, rejected = str(failure), rejected + 1
        explanation = exactoc.explain(document)
        assert explanation.reason == reason
        assert ["(fails)" in step for step in explanation.steps[::-1]] == [
            n == 0 and reason is not None for n in range(len(explanation.steps))
        ]
        assert reason is None or rejected > 2 or "REJECTED" in explanation.html()
        assert reason or not failed_inequalities(document)
    assert rejected


def test_a_failing_certificate_is_explained_up_to_its_failing_step(tmp_path):
    result = run("explain", saved(tmp_path, wrong_rate()), "--exercise", tmp_path / "exercise.json")
    assert result.exit_code == 1
    assert "FAILS at state 'gambler', counter 1, move 'go':  3/5·1/3 + 2/5·1 = 3/5 < 2/3" in result.stdout
    assert "from above" not in result.stdout.replace("one from above", "")
    assert "conclusion" not in result.stdout and not (tmp_path / "exercise.json").exists()


def test_check_all_lists_every_failure(tmp_path):
    path = saved(tmp_path, wrong_rate())
    result = run("check", path, "--all")
    assert result.exit_code == 1 and result.stdout.startswith("REJECTED: 3 conditions fail")
    assert "= 3/5 < 2/3" in result.stdout and "running sums 0, −1/30" in result.stdout
    failures = json.loads(run("check", path, "--all", "--json").stdout)["failures"]
    assert [x["condition"] for x in failures] == ["step", "tail-step", "lower"]
    command = [sys.executable, "-S", "-m", "exactoc.check", path, "--all"]
    alone = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60)
    assert alone.returncode == 1 and alone.stdout.count(" fails at ") == 3
    assert run("check", path).stdout.count(" fails at ") == 1


def test_check_all_imports_nothing_numeric(tmp_path):
    code = (
        "import json, sys; from exactoc.cli.checking import _inequalities;"
        "from exactoc.cli.main import app;"
        f"assert _inequalities(json.load(open({str(saved(tmp_path, wrong_rate()))!r})));"
        "print(sorted({'numpy', 'flint', 'scipy', 'sympy', 'matplotlib'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, timeout=60)
    assert done.stdout.strip() == "[]", done.stderr


@each_certificate
def test_an_exercise_is_the_certificate_with_blanks(path):
    document = simplest_certificate(json.loads(path.read_text()))
    exercise = exactoc.explain(document).exercise().document
    assert blanks(exercise["witness"]) > 0
    assert all(
        a == b and x in (y, BLANK) for (a, x), (b, y) in zip(leaves(exercise), leaves(document), strict=True)
    )
    assert exactoc.verify(document, expect=exercise) == document["claims"]
    with pytest.raises(Rejected):
        exactoc.verify(exercise)


def test_an_exercise_marks_itself(tmp_path):
    sheet = tmp_path / "exercise.json"
    assert run("explain", saved(tmp_path, gallery("ruin")), "--exercise", sheet).exit_code == 0
    assert "2/3" not in json.dumps(json.loads(sheet.read_text())["witness"])
    text = sheet.read_text()
    for answer in ("0", "2/3", "2/3", "0", "2/3", "2/3"):
        text = text.replace('"?"', f'"{answer}"', 1)
    assert run("check", saved(tmp_path, json.loads(text)), "--expect", sheet, "--all").exit_code == 0
    easier = json.loads(text)
    easier["claims"][0]["lower"] = "0"
    assert run("check", saved(tmp_path, easier), "--expect", sheet, "--all").exit_code == 1


def test_an_exercise_has_no_table_that_the_tail_can_replace(tmp_path):
    sheet, solution = tmp_path / "sheet.json", tmp_path / "solution.json"
    assert run("explain", "gamblers-ruin", "--exercise", sheet, "--certificate", solution).exit_code == 0
    assert '"table"' not in sheet.read_text() + solution.read_text()
    assert run("check", solution, "--expect", sheet).exit_code == 0


def test_models_results_and_questions():
    assert "liminf-neg-lower," in str(exactoc.explain("parrondo", one=True))
    assert "the expected cost until" in str(exactoc.explain("queue", objective="time", eps="1e-3"))
    results = exactoc.solve("gamblers-ruin", counter=[1, 2])
    explanation = exactoc.explain(results)
    assert "exactly 4/9" in str(explanation) and str(exactoc.explain(results[0])) == str(explanation)
    assert str(pickle.loads(pickle.dumps(explanation))) == str(explanation)
    assert "<svg" in explanation._repr_html_() and "<script" not in explanation._repr_html_()
    assert "matrix-upper," in str(exactoc.explain(exactoc.matrix("gamblers-ruin")))
    with pytest.raises(exactoc.InputError, match="is for a model"):
        exactoc.explain(results, counter=3)


def test_explain_spells_out_the_options_of_solve_and_decide():
    own, decide, solve = (
        {name: p.default for name, p in list(inspect.signature(f).parameters.items())[1:]}
        for f in (exactoc.explain, exactoc.decide, exactoc.solve)
    )
    assert own == decide and solve.keys() <= own.keys()
    assert exactoc.explain(gallery("ruin"), one=False, counter=None)
    assert "more than 0" in str(exactoc.explain("gamblers-ruin", at_most=0))


def pay_or_gamble(price, step):
    """Up to the counter `price` Max ends the run by paying. From higher ones he must gamble."""
    rules = [
        {"from": "q", "to": "safe", "change": -price, "action": "pay"},
        {"from": "q", "to": "safe", "probability": "1/2", "action": "gamble"},
        {"from": "q", "to": "doomed", "probability": "1/2", "action": "gamble"},
        {"from": "safe", "to": "safe", "change": step},
        {"from": "doomed", "to": "doomed", "change": -step},
    ]
    return exactoc.Model({"q": "max", "safe": "random", "doomed": "random"}, rules)


def test_a_stride_leaves_claims_and_moves_in_real_counters():
    result = exactoc.solve(pay_or_gamble(10, 5), counter=12)
    steps = [" ".join(step.split()) for step in exactoc.explain(result).steps]
    assert any("pay at 1–10; gamble from 11" in step for step in steps)
    assert any(f"counter reaches {result.strategy('max').switch.counter} (" in step for step in steps)
    assert all("count in units of 5" in step for step in steps if "Rule: termination-" in step)


def test_the_theorem_on_approximation_is_not_credited_with_a_threshold():
    assert "Theorem 3.1" in exactoc.explain(gallery("ruin")).steps[-1]
    assert "Theorem 3.1" not in exactoc.explain(gallery("value-one")).steps[-1]


def test_the_conclusion_writes_a_bound_as_the_claim_does():
    document = gallery("ruin")
    document["claims"] = [document["claims"][0] | {"counter": 1, "lower": "3/5", "upper": "0.668"}]
    last = exactoc.explain(document).steps[-1]
    assert "value ≥ 2/3 > 3/5" in last and "value ≤ 2/3 < 0.668" in last


def test_a_sampled_map_names_the_counter_at_which_the_move_changes():
    page = exactoc.explain(exactoc.solve(pay_or_gamble(1000, 100), counter=2000)).html()
    assert "counters are sampled" in page and ">1001</text>" in page


def test_a_compound_exponent_has_brackets():
    assert "(1/2)^(2n)" in str(exactoc.explain(gallery("period")))


def test_a_negative_number_in_the_cut_game_fails_at_that_step():
    document = gallery("azuma-cut")
    document["witness"][-1]["cut"]["table"]["q"][-1] = "-1"
    failed = exactoc.explain(document).steps[-1]
    assert "The cut model (fails)" in failed


def test_step_waits_and_can_be_stopped():
    path = ROOT / "certificates" / "gallery" / "ruin.json"
    result = run("explain", path, "--step", typed="\nq\n")
    assert result.exit_code == 0 and "Step 2 of" in result.stdout and "Step 3 of" not in result.stdout
    assert run("explain", path, "--step", typed="").stdout == run("explain", path).stdout


def test_standard_input_may_hold_a_certificate_or_a_model():
    assert run("explain", "-", typed=json.dumps(wrong_rate())).exit_code == 1
    assert (
        "exactly 4/9"
        in run("explain", "-", "--counter", 2, typed=json.dumps(gallery("ruin")["model"])).stdout
    )
    assert "standard input" in run("explain", "-", typed="nonsense").stderr


def test_bad_usage_writes_nothing(tmp_path):
    path, out = saved(tmp_path, gallery("ruin")), tmp_path / "out"
    before = path.read_text()
    for options in (["--html", path], ["--html", out, "--exercise", out], ["--html", out, "--counter", 2]):
        assert run("explain", path, *options).exit_code == 2
    assert path.read_text() == before and not out.exists()
    path.write_text(before[:-9])
    assert "cut short" in run("explain", path).stderr


def test_names_appear_as_typed(tmp_path):
    rules = [
        {"from": q, "to": r, "change": k, "probability": p}
        for q, r in zip(HOSTILE, HOSTILE[1:] + HOSTILE[:1], strict=True)
        for k, p in ((1, "2/3"), (-1, "1/3"))
    ]
    rules.append({"from": "bell\a\x1b[2J\n", "to": HOSTILE[0]})
    states = dict.fromkeys((rule["from"] for rule in rules), "random")
    result = run("explain", saved(tmp_path, {"states": states, "rules": rules}), "--from", "all")
    assert result.exit_code == 0
    assert all(
        f"state '{name}'" in result.stdout and f"U({name}, 1)" in result.stdout for name in HOSTILE[:2]
    )
    assert all(f"state '{name}'" in result.stdout.partition("Step 2")[0] for name in HOSTILE)
    assert "\\\\" not in result.stdout and "\x1b" not in result.stdout and "\a" not in result.stdout
