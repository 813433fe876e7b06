"""The rule `termination-far` reads each of its lists at the right phase."""

import pytest
from check.certificate_parts import certificate, claim, failed_conditions, lemma, model
from check.false_far import below


def failed(game, table, made, **fields):
    """The cited curve is a table for the counters 1 to 3."""
    far = lemma("termination-far", curve="termination-lower", height=1, period=3, **fields)
    witness = [below(game["states"], 4, table=table), far]
    return failed_conditions(certificate(game, witness, made) | {"version": 2})


@pytest.mark.parametrize(("counter", "failures"), [(4, set()), (5, {"claim/lower"}), (6, {"claim/lower"})])
def test_phases_are_counted_from_the_height(counter, failures):
    made = claim("q", counter, lower="1")
    assert failed(model(q="1 q -3"), {"q": ["1", "1", "1"]}, made, values={"q": ["1", "0", "0"]}) == failures


def test_potentials_and_ranks_are_read_where_the_outcome_lands():
    """The step of q is 0 at every phase, so each needs its own rank."""
    game = model(q="1 r +1", r="1 q -2")
    table = {"q": ["0.9", "0.7", "0"], "r": ["1", "1", "0.8"]}
    fields = {
        "values": {"q": "1/2", "r": "1/2"},
        "potential": {"q": ["0", "1/4", "1/2"], "r": ["-1/2", "-1", "-3/4"]},
        "ranks": {"q": [1, 2, 3], "r": [2, 0, 1]},
    }
    assert failed(game, table, claim("q", 1, onward=True, lower="1/2"), **fields) == set()
