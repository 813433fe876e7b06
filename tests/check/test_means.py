"""The long products of the rule `discounted` find the slacks that plain sums find."""

import pytest
from dense_games import dense_game, with_dividends

import exactoc
from exactoc.check import Proof
from exactoc.check.cost_curves import frame, means


@pytest.mark.parametrize("kind", [{"zero": True}, {"guards": True}], ids=str)
def test_every_slack_is_the_same_without_products(monkeypatch, kind):
    model = with_dividends(dense_game(5, **kind))
    document = exactoc.solve(model, objective="discounted", discount="1/2", eps="0.1").certificate.document
    lemma = document["witness"][0]
    state = next(iter(lemma["values"]["table"]))
    lemma["values"]["table"][state][30:32] = "-1000", "1000"

    def heard():
        slacks, failures = [], []
        Proof(document["model"], reject=failures.append, listen=slacks.append).add(lemma)
        return [(own.site, own.left) for own in slacks], list(map(str, failures))

    products = []
    window_sums = means.window_sums
    monkeypatch.setattr(means, "window_sums", lambda *given: products.append(1) or window_sums(*given))
    slacks, failures = heard()
    assert products and failures
    monkeypatch.setattr(frame, "MANY_OUTCOMES", 10**6)
    assert heard() == (slacks, failures)
