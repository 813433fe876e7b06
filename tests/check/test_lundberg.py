"""The rule `lundberg` reads each power at the end that is against it."""

from fractions import Fraction

import pytest
from check.certificate_parts import WALK, certificate, claim, failed_conditions, lemma, model

from exactoc.check.numbers import power


def bounded(game, rate, counter=1, upper="1"):
    witness = [lemma("lundberg", rate=str(rate), weights={"q": "1"}, precision=16)]
    return certificate(game, witness, claim("q", counter, upper=str(upper))) | {"version": 2}


def test_the_bound_is_at_least_the_power():
    exact = Fraction(2, 3) ** 40
    assert failed_conditions(bounded(WALK, "2/3", 40, exact * Fraction(101, 100))) == set()
    assert failed_conditions(bounded(WALK, "2/3", 40, exact - Fraction(1, 10**30))) == {"claim/upper"}


def test_a_step_that_fails_by_a_hair():
    """The rise has the probability at which the mean of the power is 1, or a hair less."""
    for rate in (Fraction(n, 1009) for n in range(700, 740)):
        fair = (1 - rate) / (1 - rate**4)
        for rise, failed in (
            (fair + Fraction(1, 1000), set()),
            (fair - Fraction(1, 10**30), {"lundberg/step"}),
        ):
            game = model(q=f"{rise} q +3, {1 - rise} q -1")
            assert failed_conditions(bounded(game, rate)) == failed


@pytest.mark.parametrize(("rate", "fall"), [("1/2", 10**6), ("1e-20000", 1)])
def test_a_power_that_underflows_makes_the_tilt_of_a_fall_infinite(rate, fall):
    game = model(q=f"1/2 q +1, 1/2 q -{fall}")
    assert failed_conditions(bounded(game, rate)) == {"lundberg/step"}


def test_with_final_states_it_says_nothing_of_counter_0_or_of_termination():
    witness = [lemma("lundberg", rate="1/2", weights={"q": "1"}, final=["q"])]

    def failed(counter, objective="selective", **fields):
        made = claim("q", counter, objective, upper="1/2", **fields)
        return failed_conditions(certificate(WALK, witness, made) | {"version": 2})

    assert failed(1, final=["q"]) == set()
    assert failed(0, final=["q"]) == failed(1, "termination") == {"claim/upper"}


@pytest.mark.parametrize("rate", ["-1/2", 0, 1, 2])
def test_the_rate_lies_between_0_and_1(rate):
    assert failed_conditions(bounded(WALK, rate)) == {"certificate/format"}


def test_the_bound_is_not_strict():
    document = bounded(WALK, "1/2") | {"claims": [claim("q", 1, below="1/2")]}
    assert failed_conditions(document) == {"claim/below"}


def test_the_tilt_of_a_fall_divides_by_the_low_end_of_the_power():
    """The step would hold if the fall had the probability 3^-9, and it has a little more."""
    fall = (Fraction(1, 3**9) + power(Fraction(1, 3), 9, 16)[1]) / 2
    assert fall > Fraction(1, 3**9)
    document = bounded(model(q=f"{fall} q -9, {1 - fall} up 0", up="1 up +1"), "1/3")
    assert failed_conditions(document) == {"lundberg/step"}


@pytest.mark.parametrize(("side", "strict"), [("upper", "below"), ("lower", "above")])
def test_a_line_is_no_strict_bound_and_none_for_a_state_without_a_base(side, strict):
    game = model(q="1 q -1", r="1 r -1")
    witness = [lemma(f"wald-{side}", slope="1", base={"q": "0"})]

    def failed(state, relation):
        made = claim(state, 3, "time", **{relation: "3"})
        return failed_conditions(certificate(game, witness, made) | {"version": 2})

    assert failed("q", side) == set()
    assert failed("q", strict) == {f"claim/{strict}"}
    assert failed("r", side) == {f"claim/{side}"}
