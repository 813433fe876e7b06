"""What a rule or a model asks of the version, and what a rule asks of the model's costs."""

import pytest
from check.certificate_parts import FALLS, certificate, claim, failed_conditions, lemma, model

from exactoc.check import Rejected, verify
from exactoc.check.rules import RULES

ANY = claim("q", 1, lower="0")

# The first words of the rules that version 1 has. Of these, only `termination-far` is newer.
RELEASED = (
    "liminf",
    "reach",
    "termination",
    "value",
    "azuma",
    "selective",
    "time",
    "almost",
    "matrix",
    "passage",
)


def refusal(game, rule, version=2):
    """A lemma without fields is always refused. What the rule requires is tested before they are read."""
    with pytest.raises(Rejected) as failure:
        verify(certificate(game, [{"name": "bare", "rule": rule}], ANY) | {"version": version})
    return str(failure.value)


def with_first_rule(game, **fields):
    return game | {"rules": [game["rules"][0] | fields, *game["rules"][1:]]}


@pytest.mark.parametrize("rule", RULES)
def test_version_1_has_no_later_rule(rule):
    is_released = rule.startswith(RELEASED) and rule != "termination-far"
    assert ("needs version 2" in refusal(FALLS, rule, version=1)) != is_released
    assert "needs version" not in refusal(FALLS, rule)


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_for_time_refuses_a_model_if_one_cost_is_not_plain(rule):
    game = model(q="1 q -1", r="1 r -1")
    is_for_time = "time" in rule or rule.startswith(("wald", "region-finite", "region-endless"))
    for cost in (["1", "1"], "-1"):
        assert ("not for costs" in refusal(with_first_rule(game, cost=cost), rule)) == is_for_time
    has_lump = with_first_rule(game, lump="1")
    assert ("with lumps" in refusal(has_lump, rule)) == rule.startswith("matrix-time")


@pytest.mark.parametrize(
    "game",
    [
        with_first_rule(FALLS, cost=["1"]),
        with_first_rule(FALLS, cost="-1"),
        FALLS | {"rules": [{"from": "q", "action": "go", "rate": "1", "change": -1, "to": "q"}]},
    ],
    ids=["polynomial", "negative", "rate"],
)
def test_version_1_has_only_plain_costs_and_no_rates(game):
    document = certificate(game, [], ANY)
    assert failed_conditions(document) == {"certificate/format"}
    assert failed_conditions(document | {"version": 2}) == set()


def test_version_1_has_no_strategy_for_both_sides():
    document = certificate(FALLS, [], ANY | {"strategy": {"side": "both", "moves": {}}})
    assert failed_conditions(document) == {"certificate/format"}
    assert failed_conditions(document | {"version": 2}) == set()


@pytest.mark.parametrize(("move", "time"), [("1 q -1", "9"), ("3/4 q -1, 1/4 r -1", "7")])
def test_a_lump_is_paid_with_the_probability_of_its_outcome(move, time):
    """The one move costs 1, and its first outcome 8 more."""
    game = with_first_rule(model(q=move, r=f"1 r -1; cost {time}"), lump="8")
    witness = [lemma(f"wald-{side}", slope=time, base={"q": "0", "r": "0"}) for side in ("lower", "upper")]
    made = claim("q", 1, "time", lower=time, upper=time)
    assert failed_conditions(certificate(game, witness, made) | {"version": 2}) == set()
