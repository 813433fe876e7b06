"""Large falls and many outcomes, which are solved and checked by convolutions."""

from fractions import Fraction
from math import inf

import numpy as np
import pytest
from dense_games import dense_game, iterate_cut, with_dividends
from random_games import seeds
from scipy.linalg import toeplitz

import exactoc
from benchmarks.falls import compound_poisson, distribution, ladders, levinson, panjer
from exactoc.curves import choosing
from exactoc.engine.routes import costs

COUNTERS = [1, 17, 90]
CUT = 1500
"""No test's value at these counters depends on what happens so high, to ten digits."""


@pytest.fixture
def convolutions_only(monkeypatch):
    def general(*_):
        raise AssertionError("the general route was taken")

    monkeypatch.setattr(choosing, "proposals", general)
    monkeypatch.setattr(costs, "proposals", general)


def walk(*outcomes):
    return exactoc.Model(
        {"s": "random"}, [{"from": "s", "to": "s", "probability": p, "change": k} for p, k in outcomes]
    )


def agree(model, results, values):
    for result in results:
        value = values[model.index[result.state], result.counter - 1]
        assert result.converged and result.lower - 1e-9 <= value <= result.upper + 1e-9


def ends(model):
    """What termination pays at the bottom of a cut, and at its top."""
    return [1] * len(model.states), [q == "down" for q in model.states]


@pytest.mark.parametrize("kind", [{}, {"guards": True}, {"parts": 2}, {"every": 3}], ids=str)
def test_termination_agrees_with_value_iteration(convolutions_only, kind):
    for seed in seeds(2):
        model = dense_game(seed, **kind)
        agree(
            model, exactoc.solve(model, state="all", counter=COUNTERS), iterate_cut(model, CUT, *ends(model))
        )


def test_limit_values_between_0_and_1(convolutions_only):
    """The oracle's cut pays the limit values, which the exact solver of limit games finds."""
    for seed in (2, 4):
        model = dense_game(seed, exits=True)
        limits = [x.lower for x in exactoc.solve(model, objective="liminf-neg", state="all")]
        assert any(0 < x < 1 for x in limits)
        values = iterate_cut(model, CUT, [1] * len(limits), limits)
        agree(model, exactoc.solve(model, state="all", counter=COUNTERS), values)


@pytest.mark.parametrize(
    "kind",
    [
        {},
        {"zero": True},
        {"falling": True, "zero": True, "waits": True},
    ],
    ids=str,
)
def test_selective_termination_agrees_with_value_iteration(convolutions_only, kind):
    """What the cut pays at its top matters to no state that falls, and is right for those that rise."""
    for seed in seeds(2):
        model = dense_game(seed, **kind)
        results = exactoc.solve(model, objective="selective", final="s00", state="all", counter=COUNTERS)
        won = [q == "s00" for q in model.states]
        agree(
            model,
            results,
            iterate_cut(model, 600 if "falling" in kind else CUT, won, [0] * len(won), zero=True),
        )


@pytest.mark.parametrize("kind", [{}, {"guards": True}, {"every": 2}], ids=str)
def test_time_agrees_with_value_iteration(convolutions_only, kind):
    for seed in seeds(2):
        model = dense_game(seed, falling=True, **kind)
        nothing = [0] * len(model.states)
        results = exactoc.solve(model, objective="time", state="all", counter=COUNTERS)
        agree(model, results, iterate_cut(model, 1000, nothing, nothing, timed=True))


@pytest.mark.parametrize("dividends", [False, True])
@pytest.mark.parametrize("kind", [{"zero": True}, {"guards": True}], ids=str)
def test_a_discounted_cost_agrees_with_value_iteration(convolutions_only, kind, dividends):
    for seed in seeds(1):
        model = with_dividends(dense_game(seed, **kind)) if dividends else dense_game(seed, **kind)
        nothing = [0] * len(model.states)
        results = exactoc.solve(model, objective="discounted", discount="1/2", state="all", counter=COUNTERS)
        agree(model, results, iterate_cut(model, CUT, nothing, nothing, timed=True, zero=True, discount=0.5))


def test_both_strategies_achieve_the_value(convolutions_only):
    model = dense_game(3)
    results = exactoc.solve(model, state="all", counter=COUNTERS)
    for side in ("max", "min"):
        strategy = results[0].strategy(side)
        assert strategy.moves
        agree(model, results, iterate_cut(model, CUT, *ends(model), strategy=strategy))


@pytest.mark.parametrize(("family", "recursion"), [(compound_poisson, levinson), (ladders, panjer)])
def test_the_classical_models_agree_with_their_recursions(convolutions_only, family, recursion):
    model = family(400, 0)
    result = exactoc.solve(model)
    assert (
        result.converged and abs(result.lower - recursion(*distribution(model), model.start.counter)()) < 3e-9
    )


def test_the_least_safe_counter_of_a_ladder(convolutions_only):
    model = ladders(400, 0)
    counter = exactoc.threshold(model, at_most="0.01").counter
    before, there = (panjer(*distribution(model), start)() for start in (counter - 1, counter))
    assert there <= 0.01 < before


def test_geometric_claims_far_out_and_to_many_digits(convolutions_only):
    """Claims of k have the chance 2^-k/4, up to one that no digit here sees. So ruin is (2/3)·(5/6)^(i−1)."""
    claims = [(Fraction(1, 4 * 2**k), -k) for k in range(1, 120)]
    model = walk((Fraction(3, 4), 1), *claims, (Fraction(1, 4 * 2**119), -120))
    for counter in (1, 10**4):
        result = exactoc.solve(model, counter=counter, eps="1e-15", relative=True)
        assert result.converged
        assert abs(result.lower / (Fraction(2, 3) * Fraction(5, 6) ** (counter - 1)) - 1) < 1e-14


def test_one_rare_fall_of_a_thousand(convolutions_only):
    """A walk that rises by at most 1 survives from counter 1 with the chance drift / P(rise)."""
    model = walk((Fraction(3, 5), 1), (Fraction(3999, 10000), -1), (Fraction(1, 10000), -1000))
    result = exactoc.solve(model, counter=1)
    assert result.converged and result.lower <= 1 - Fraction(1001, 10000) / Fraction(3, 5) <= result.upper


def test_a_premium_and_then_a_claim(convolutions_only):
    """Near the top of a table, no run from the first state can end before it leaves."""
    claims = [{"from": "claim", "to": "premium", "change": -k, "probability": "1/80"} for k in range(80)]
    model = exactoc.Model(
        {"premium": "random", "claim": "random"}, [{"from": "premium", "to": "claim", "change": 50}, *claims]
    )
    agree(model, exactoc.solve(model, state="all", counter=COUNTERS), iterate_cut(model, CUT, [1, 1], [0, 0]))


def test_probabilities_with_a_huge_common_denominator(convolutions_only):
    """Claims exceed k with the chance 1/(k + 1)², up to 1,500."""
    claims = [((Fraction(1, k**2) - Fraction(k < 1500, (k + 1) ** 2)) / 4, -k) for k in range(1, 1501)]
    result = exactoc.solve(walk((Fraction(3, 4), 1), *claims), counter=1)
    value = sum(p * -k for p, k in claims) / Fraction(3, 4)
    assert result.converged and result.lower <= value <= result.upper


def test_a_thin_drift_costs_no_height(convolutions_only):
    drift = Fraction(1, 10**9)
    rise = (50 + drift) / 51
    model = walk((rise, 1), *[((1 - rise) / 99, -k) for k in range(1, 100)])
    result = exactoc.solve(model, counter=1, eps="1e-18")
    assert result.converged and result.lower <= 1 - drift / rise <= result.upper
    assert result.certificate.document["witness"][-1]["height"] < 5000


def test_the_time_of_a_walk_that_never_rises(convolutions_only):
    model = walk((Fraction(1, 2), 0), *[(Fraction(1, 400), -k) for k in range(1, 201)])
    result = exactoc.solve(model, objective="time", counter=150)
    assert result.converged and result.lower <= 2 * Fraction(201, 200) ** 149 <= result.upper


@pytest.mark.parametrize("cost", [Fraction(1, 10**200), 10**30, 10**400], ids=["tiny", "large", "huge"])
def test_the_time_scales_with_the_cost(cost):
    rules = walk((Fraction(1, 2), 0), *[(Fraction(1, 120), -k) for k in range(1, 61)]).to_json()["rules"]
    model = exactoc.Model({"s": "random"}, [rule | {"cost": cost} for rule in rules])
    result = exactoc.solve(model, objective="time", counter=30, relative=True)
    assert result.converged and result.lower <= 2 * cost * Fraction(61, 60) ** 29 <= result.upper


def test_max_waiting_where_the_value_dies_out_is_left_to_the_general_route():
    rules = [{"from": "s", "to": "s", "action": "wait"}]
    rules += [{"from": "s", "to": "s", "action": "play", "change": 1, "probability": Fraction(49, 50)}]
    rules += [
        {"from": "s", "to": "s", "action": "play", "change": -k, "probability": Fraction(1, 2950)}
        for k in range(1, 60)
    ]
    result = exactoc.solve(exactoc.Model({"s": "max"}, rules), counter=1, eps="1e-3")
    assert result.converged and result.lower <= Fraction(30, 49) <= result.upper


def claims(state, up, share=1, **fields):
    """It rises by 1 with the chance `up`, and otherwise falls by k with the chance (9/10)^(k−1)/10.

    No digit here sees the last fall. So the run always ends 9 below 0 on average, whatever came before.
    """
    sizes = [(Fraction(9, 10) ** (k - 1) / (10 if k < 300 else 1), -k) for k in range(1, 301)]
    outcomes = [(Fraction(up), 1, state), *(((1 - Fraction(up)) * p, k, state) for p, k in sizes)]
    return [{"from": state, "to": r, "change": k, "probability": share * p} | fields for p, k, r in outcomes]


def near(result, value):
    return result.converged and abs(result.lower - value) < 2e-9


def test_a_dividend_barrier_makes_ruin_certain(convolutions_only):
    rules = claims("s", "0.92", action="grow", max_counter=100) + claims(
        "s", 0, action="pay", min_counter=101
    )
    result = exactoc.solve(exactoc.Model({"s": "random"}, rules), counter=50)
    assert result.lower == 1


def test_a_rise_above_a_guard_makes_the_time_infinite(convolutions_only):
    rules = claims("s", "0.8", action="low", max_counter=100) + claims(
        "s", "0.95", action="high", min_counter=101
    )
    assert exactoc.solve(exactoc.Model({"s": "random"}, rules), objective="time").lower == inf


def test_min_avoids_the_states_of_infinite_time(convolutions_only):
    """Wald's identity gives the time: 50 + 9 levels, at a drift of −1.2."""
    rules = claims("s", "0.8", action="safe") + claims("up", "0.95")
    rules += claims("s", 0, share=Fraction(99, 100), action="risky")
    rules.append({"from": "s", "to": "up", "probability": "1/100", "action": "risky"})
    model = exactoc.Model({"s": "min", "up": "random"}, rules)
    finite, infinite = exactoc.solve(model, objective="time", state="all", counter=50)
    assert near(finite, Fraction(59) / Fraction("1.2")) and infinite.lower == inf


def test_final_states_that_fall_and_that_rise(convolutions_only):
    """The walk that rises is ruined from counter i with the chance (10/19)·(181/190)^(i−1)."""
    rules = claims("down", "0.8") + claims("up", "0.95")
    rules += [{"from": "s", "to": r, "probability": "1/2"} for r in ("down", "up")]
    model = exactoc.Model(dict.fromkeys(["s", "down", "up"], "random"), rules)
    result = exactoc.solve(model, objective="selective", final=["down", "up"], counter=30)
    assert near(result, (1 + Fraction(10, 19) * Fraction(181, 190) ** 29) / 2)


def test_a_far_start_that_leads_to_two_classes(convolutions_only):
    rules = claims("a", "0.8") + claims("b", "0.5")
    rules += [{"from": "s", "to": r, "probability": p} for r, p in (("a", "1/3"), ("b", "2/3"))]
    model = exactoc.Model(dict.fromkeys("sab", "random"), rules)
    levels = Fraction(10**4 + 9, 3)
    time = exactoc.solve(model, objective="time", counter=10**4)
    assert near(time, 1 + levels / Fraction("1.2") + 2 * levels / Fraction("4.5"))


@pytest.mark.parametrize("owner", ["min", "random"])
def test_a_run_that_waits_at_a_goal(convolutions_only, owner):
    """From counter i ruin has the chance r(i) = (10/19)·(181/190)^(i−1), and the goal is met exactly."""
    rules = claims("s", "0.95", action="play", **({} if owner == "min" else {"max_counter": 59}))
    rules.append({"from": "s", "to": "s", "action": "wait", "min_counter": 60})
    start, goal = (Fraction(10, 19) * Fraction(181, 190) ** (i - 1) for i in (20, 60))
    assert near(exactoc.solve(exactoc.Model({"s": owner}, rules), counter=20), (start - goal) / (1 - goal))


def test_zero_rules_that_start_the_run_again(convolutions_only):
    """A ruin ends the run with the chance 1/2. From counter 1 another follows with the chance 10/19."""
    zero_rules = [
        {"from": "s", "to": r, "change": k, "probability": "1/2"} for r, k in (("end", 0), ("s", 1))
    ]
    rules = [*claims("s", "0.95"), {"from": "end", "to": "end"}]
    model = exactoc.Model({"s": "random", "end": "random"}, rules, zero_rules=zero_rules)
    at_0, at_1 = exactoc.solve(model, objective="selective", final="end", counter=[0, 1])
    assert near(at_0, Fraction(19, 28)) and near(at_1, Fraction(10, 28))


def test_a_barrier_that_pays_out_unit_by_unit(convolutions_only):
    """No run gets above 2,001, so a dense linear system has the time."""
    grow = claims("s", "0.9", action="grow", max_counter=2000)
    pay = {"from": "s", "to": "s", "action": "pay", "change": -1, "min_counter": 2001}
    result = exactoc.solve(exactoc.Model({"s": "random"}, [*grow, pay]), objective="time", counter=50)
    chances = np.zeros(2001)
    chances[1:301] = [rule["probability"] for rule in grow[1:]]
    steps = toeplitz(chances, [0, 0.9, *[0] * 1999])
    steps[-1] = 0
    steps[-1, -2] = 1
    times = np.linalg.solve(np.eye(2001) - steps, np.ones(2001))
    assert result.converged and abs(result.lower - times[49]) < 1e-7
