"""A bundle means what its transitions mean, and the quick test of entries changes no verdict."""

import json
import random
from fractions import Fraction

import pytest
from check.both_checkers import REJECTED, VERIFIED, agree, needs_the_program
from check.certificate_parts import certificate, claim, failed_conditions, gallery, term, upper_curve
from check.test_malformed import JUNK

import exactoc
from exactoc.check import proof as proofs
from exactoc.check.bundles import unbundled
from exactoc.check.models import read_game
from exactoc.check.series import integer_product
from exactoc.check.verdict import report

BUNDLE = {
    "from": "q",
    "action": "go",
    "denominator": "30",
    "probability": ["10", "20"],
    "change": [-1, 1],
    "to": ["q", "q"],
}

SPOILED = [
    ({"denominator": "0"}, "certificate/format"),
    ({"denominator": 30}, "certificate/format"),
    ({"denominator": "0" * 299 + "30"}, "certificate/format"),
    ({"denominator": "31"}, "model/sum"),
    ({"probability": ["0", "30"]}, "model/positive"),
    ({"probability": ["-10", "40"]}, "certificate/format"),
    ({"probability": ["", "30"]}, "certificate/format"),
    ({"probability": ["10.0", "20"]}, "certificate/format"),
    ({"probability": ["1_0", "20"]}, "certificate/format"),
    ({"probability": ["١٠", "20"]}, "certificate/format"),
    ({"probability": [10, 20]}, "certificate/format"),
    ({"probability": "1"}, "certificate/format"),
    ({"probability": ["20", "10"]}, "termination-upper/tail-step"),
    ({"probability": [], "change": [], "to": []}, "certificate/format"),
    ({"change": [-1]}, "certificate/format"),
    ({"change": [-1, 1, -1]}, "certificate/format"),
    ({"change": [-1, True]}, "certificate/format"),
    ({"change": [-1, 1.0]}, "certificate/format"),
    ({"change": [-1, 10**1000]}, "certificate/format"),
    ({"to": ["q"]}, "certificate/format"),
    ({"to": ["q", "r"]}, "certificate/format"),
    ({"to": ["q", ["q"]]}, "certificate/format"),
    ({"to": "qq"}, "certificate/format"),
    ({"lump": "1"}, "certificate/format"),
    ({"rate": ["10", "20"]}, "certificate/format"),
]


def ruin(*rules, version=2):
    """The walk that rises with 2/3 is ruined from 1 with 1/2."""
    witness = [upper_curve({"q": "0"}, terms=[term("1/2", q="1/2")])]
    game = {"states": {"q": "random"}, "rules": list(rules)}
    return certificate(game, witness, claim("q", 1, upper="1/2")) | {"version": version}


def spellings():
    rates = {key: x for key, x in BUNDLE.items() if key != "probability"} | {"rate": ["1", "2"]}
    fall = {"from": "q", "action": "go", "probability": "1/3", "change": -1, "to": "q"}
    rise = BUNDLE | {"probability": ["20"], "change": [1], "to": ["q"]}
    return [ruin(BUNDLE), ruin(rates), ruin(fall, rise), ruin(BUNDLE | {"cost": "3", "duration": "2"})]


def test_a_bundle_is_its_transitions():
    for document in spellings():
        assert failed_conditions(document) == set()
        plain = unbundled(document["model"])
        assert len(plain["rules"]) == 2
        assert read_game(plain) == read_game(document["model"])
        assert exactoc.Model(**plain) == exactoc.Model(**document["model"])


@pytest.mark.parametrize(("change", "condition"), SPOILED)
def test_a_spoiled_bundle_is_rejected(change, condition):
    assert condition in failed_conditions(ruin(BUNDLE | change))


def test_version_1_has_no_bundles():
    assert failed_conditions(ruin(BUNDLE, version=1)) == {"certificate/format"}


def test_a_model_with_a_spoiled_bundle_is_refused_with_its_place():
    with pytest.raises(exactoc.InputError, match=r"rules\[0\].*list of length 2"):
        exactoc.Model({"q": "random"}, [BUNDLE | {"change": [1]}])


def test_the_model_is_shown_with_a_line_for_each_outcome(tmp_path, capsys):
    (tmp_path / "ruin.json").write_text(json.dumps(ruin(BUNDLE)))
    assert report(str(tmp_path / "ruin.json"), None, as_json=True, show_model=True) == 0
    shown = json.loads(capsys.readouterr().out)["model"]["rules"]
    assert [(rule["probability"], rule["change"]) for rule in shown] == [("10/30", -1), ("20/30", 1)]


def many_rises(kind, weight):
    rises = [{"from": "q", "to": "q", "change": k, kind: weight(k)} for k in range(1, 121)]
    return exactoc.Model({"q": "random"}, [*rises, {"from": "q", "to": "q", "change": -1, kind: "1/2"}])


@pytest.mark.parametrize(
    ("model", "rules"),
    [
        (many_rises("probability", lambda k: Fraction(k, 120 * 121)), 1),
        (many_rises("rate", lambda k: Fraction(k, 7)), 1),
        (many_rises("rate", lambda k: Fraction(1, k**3)), 121),  # The common denominator would be long.
    ],
)
def test_the_solver_bundles_a_long_move(model, rules):
    document = exactoc.solve(model, eps="1e-3").certificate.document
    assert len(document["model"]["rules"]) == rules
    assert exactoc.Model(**document["model"]) == model
    assert exactoc.verify(document, model=model)


@needs_the_program
def test_both_checkers_read_bundles_alike():
    assert {agree(document) for document in spellings()} == {VERIFIED}
    spoiled = [ruin(BUNDLE | change) for change, _ in SPOILED] + [ruin(BUNDLE, version=1)]
    assert {agree(document) for document in spoiled} == {REJECTED}


def test_the_quick_test_of_entries_changes_no_verdict(monkeypatch):
    document = gallery("matrix")
    states = list(document["model"]["states"])
    found = exactoc.matrix(exactoc.Model(**document["model"]), eps="1e-3").certificate.document
    lower, upper = (lemma["entries"] for lemma in found["witness"])
    grain = Fraction(1, 10 ** found["witness"][0]["places"])
    claims = []
    for true in found["claims"]:
        q, (r,) = true["from"], true["final"]
        claims += [true, *(true | {key: junk} for key in true for junk in [*JUNK, 0, 2, states, "time"])]
        claims += [true | {"from": r, "final": [q]}, true | {"onward": True}, true | {"final": r}]
        claims += [true | {"lower": str(Fraction(lower[q].get(r, 0)) + n * grain)} for n in (0, 1)]
        claims += [true | {"upper": str(Fraction(upper[q].get(r) or 0) - n * grain)} for n in (0, 1)]

    def verdicts():
        proof = proofs.Proof(found["model"])
        for lemma in found["witness"]:
            proof.add(lemma)
        for one in claims:
            try:
                proof.conclude([one])
                yield None
            except exactoc.Rejected as failure:
                yield str(failure)

    quick = list(verdicts())
    monkeypatch.setattr(proofs, "entry_test", lambda game, facts: lambda claim: False)
    assert quick == list(verdicts())
    assert 2 * len(found["claims"]) < quick.count(None) < len(claims) / 2


@pytest.mark.parametrize("bits", [(5, 5), (200, 10), (10, 200)])
def test_the_packed_product_is_the_product(bits):
    chance = random.Random(1)
    left = [[chance.getrandbits(bits[0]) for _ in range(3)] for _ in range(2)]
    right = [[chance.getrandbits(bits[1]) for _ in range(4)] for _ in range(3)]
    expected = [[sum(row[m] * right[m][r] for m in range(3)) for r in range(4)] for row in left]
    assert integer_product(left, right, lambda: None) == expected
