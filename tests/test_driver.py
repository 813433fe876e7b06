"""Limits and failures in the loop between the solvers and the user."""

import pickle
from fractions import Fraction

import pytest

import exactoc
from exactoc.curves.game.writing import RoundedNumbers
from exactoc.examples.families import ring, walk


def test_ctrl_c_keeps_the_best_bounds_so_far():
    def interrupt(note):
        seen.append(note)
        if len(seen) == 4:
            raise KeyboardInterrupt

    seen, model = [], ring(9, Fraction(1, 100), 0)
    result, value = exactoc.solve(model, eps="1e-200", progress=interrupt), exactoc.solve(model, eps="1e-30")
    assert (
        not result.converged and result.reason == "it was interrupted" and exactoc.verify(result.certificate)
    )
    assert result.lower <= value.upper and value.lower <= result.upper < result.lower + Fraction(1, 10**9)


def test_a_table_that_would_not_fit_is_never_built(monkeypatch):
    rules = [{"from": "s", "to": "s", "probability": "1/2", "change": k} for k in (10**12 + 2, 1 - 10**12)]
    monkeypatch.delattr("exactoc.curves.game.rows.BellmanRows.add_levels")
    result = exactoc.solve(exactoc.Model({"s": "random"}, rules))
    assert (result.lower, result.upper, result.converged) == (
        0,
        1,
        False,
    ) and "would not fit" in result.reason


def test_the_bounds_of_the_last_table_that_fits_are_kept(monkeypatch):
    monkeypatch.setattr("exactoc.curves.budget.MOST_BYTES", 20_000_000)
    monkeypatch.setattr("exactoc.curves.choosing._pieces", lambda family: iter(()))  # They would go on.
    result = exactoc.solve("ring", eps="1e-200")
    assert "would not fit" in result.reason and 0 < result.upper - result.lower < Fraction(1, 10**15)


def test_no_bound_passes_the_checker_by(monkeypatch):
    """A solver that halves its tables gets nothing out but what other witnesses prove."""
    honest = RoundedNumbers.value
    monkeypatch.setattr(RoundedNumbers, "value", lambda *arguments: honest(*arguments) / 2)
    monkeypatch.setattr("exactoc.curves.search.MOST_FAILURES", 2)
    result = exactoc.solve("investor-against-market")
    assert result.lower < Fraction("0.195105837292166") < result.upper
    assert not any("table" in lemma for lemma in result.certificate.document["witness"])


def test_a_refused_exact_witness_is_a_fault(monkeypatch):
    monkeypatch.setattr("exactoc.engine.lemmas.LemmaWriter.ranks", lambda self, ranks: {})
    with pytest.raises(exactoc.InternalError, match="progress"):
        exactoc.solve("no-optimal-strategy", objective="reach", final="t")


def test_answers_pickle_and_show_themselves():
    model = walk(Fraction(1, 3))
    answers = exactoc.solve(model), exactoc.decide(model, one=True), exactoc.threshold(model, at_most="1/8")
    for answer in (model, *answers, exactoc.solve(model, counter=[1, 2]), answers[0].strategy("max")):
        copy = pickle.loads(pickle.dumps(answer))
        assert copy == answer and repr(copy) == repr(answer) and "object at" not in repr(copy)
    assert "exactly 1/2" in answers[0]._repr_html_() and getattr(answers[0], "from") == "s"


def test_a_float_means_the_decimal_that_it_prints_as():
    assert exactoc.solve(
        exactoc.load("gamblers-ruin", constants={"p": 0.6}), counter=1.0, eps=1e-12
    ).lower == Fraction(2, 3)
