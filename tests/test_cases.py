"""Models from the literature and from users' reports, with values that were found by other means."""

import json
from fractions import Fraction
from math import inf
from pathlib import Path

import pytest

import exactoc

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases"
pytestmark = pytest.mark.skipif(not CASES.is_dir(), reason="the shared cases are not here")


def cases():
    for index in (CASES / "index.json", CASES / "reports" / "index.json") if CASES.is_dir() else ():
        for case in json.loads(index.read_text()):
            if case["model"].endswith(".json"):
                yield case | {"model": index.parent / case["model"]}


QUERIES = [
    pytest.param(case, query, id=f"{case['name']}-{n}")
    for case in cases()
    for n, query in enumerate(case.get("queries", []))
]


@pytest.mark.parametrize("relative", [False, True])
@pytest.mark.parametrize(("case", "query"), QUERIES)
def test_the_bounds_hold_the_listed_value(case, query, relative):
    asked = {"state": query["from"], "counter": query.get("counter"), "final": query.get("final")}
    result = exactoc.solve(
        case["model"], objective=query["objective"], eps="1e-12", relative=relative, **asked
    )
    if query["value"] == "inf":
        assert result.lower == result.upper == inf
    value = result.lower if query["value"] == "inf" else Fraction(query["value"])
    rounding = 0 if query["exact"] or value == inf else value / 10**28
    assert result.lower - rounding <= value <= result.upper + rounding
    assert result.converged
    assert result.exact or result.upper - result.lower <= Fraction(1, 10**12) * (value if relative else 1)
    assert result.exact or query["objective"] in ("termination", "selective", "time")
    assert exactoc.verify(result.certificate, model=case["model"])[0]["from"] == query["from"]

    model = exactoc.load(case["model"])
    for state, actions in case.get("strategy", {}).items():
        assert result.strategy(model.owners[model.index[state]]).move(state) in actions


@pytest.mark.parametrize(
    "case",
    [c for c in cases() if "best_actions" in c],
    ids=lambda case: case["name"],
)
def test_the_strategies_play_the_listed_actions(case):
    model = exactoc.load(case["model"])
    asked = {key: case["queries"][0].get(key) for key in ("objective", "final")}
    results = exactoc.solve(model, state="all", counter="1..40", eps="1e-40", relative=True, **asked)
    for state, intervals in case["best_actions"].items():
        strategy = results.strategy(model.owners[model.index[state]])
        for first, last, actions in intervals:
            assert all(strategy.move(state, i) in actions for i in range(first, last + 1))


@pytest.mark.parametrize("case", [c for c in cases() if c.get("expect") == "reject"], ids=lambda c: c["name"])
def test_a_malformed_model_is_refused(case):
    with pytest.raises(exactoc.InputError, match=r"line \d+"):
        exactoc.load(case["model"])
