"""The checker's command, run in this process: its exit codes and what it prints."""

import io
import json
import sys

import pytest
from check.certificate_parts import FALLS, WALK, certificate, claim, gallery, upper_curve

from exactoc.check import __main__ as command
from exactoc.check import reading, report

RUIN = gallery("ruin")
FALSE = certificate(FALLS, [upper_curve({"q": "-1"}, 4)], claim("q", 1, upper="0"))


@pytest.fixture
def run(monkeypatch, capsys):
    def running(document, *options, path="-"):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(json.dumps(document).encode())))
        monkeypatch.setattr(sys, "argv", ["check", path, *options])
        return command.main(), capsys.readouterr().out

    return running


def test_a_proof_is_verified(run):
    code, printed = run(RUIN, "--show-model")
    assert code == 0 and printed.startswith("VERIFIED\nFrom state") and '"rules"' in printed
    code, printed = run(RUIN, "--json")
    assert (code, json.loads(printed)) == (0, {"verified": True, "claims": RUIN["claims"]})


@pytest.mark.parametrize("options", [[], ["--all"]])
def test_a_false_proof_is_rejected(run, options):
    code, printed = run(FALSE, *options)
    assert code == 1 and printed.startswith("REJECTED") and (printed.count("\n") > 1) == bool(options)


def test_the_list_of_failures_is_limited(run, monkeypatch):
    monkeypatch.setattr(report, "MAX_FAILURES", 3)
    code, printed = run(FALSE, "--all", "--json")
    assert code == 1 and len(json.loads(printed)["failures"]) == 3


def test_another_claim_or_model_is_rejected(run, tmp_path):
    (path := tmp_path / "file").write_text(json.dumps(gallery("onward")), encoding="utf-8")
    assert run(RUIN, "--expect", str(path))[0] == 1
    assert [report.report(str(path), None, game, False, False) for game in (WALK, None)] == [1, 0]


def test_bad_input_has_no_verdict(run, monkeypatch, tmp_path):
    assert run(RUIN, path=str(tmp_path / "missing")) == (2, "")
    for spare, code in [(0, 0), (-1, 2)]:
        monkeypatch.setattr(reading, "MAX_BYTES", len(json.dumps(RUIN)) + spare)
        assert run(RUIN)[0] == code


@pytest.mark.parametrize(("error", "code"), [(KeyboardInterrupt, 3), (MemoryError, 3), (KeyError, 4)])
def test_a_fault_has_no_verdict(run, monkeypatch, error, code):
    def verify(document):
        raise error

    monkeypatch.setattr(report, "verify", verify)
    assert run(RUIN) == (code, "")
