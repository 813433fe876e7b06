"""Discounts, averages and holding costs with a guard that no table reaches."""

import json
from decimal import Decimal, localcontext
from fractions import Fraction as F
from math import factorial, inf

import pytest
from check.both_checkers import VERIFIED, agree, needs_the_program
from cost_games import OWNERS
from cost_oracle import CostOracle
from far_cost_games import far_cost_game
from random_games import seeds
from test_costs import average, discounted, holds, oc

import exactoc
from exactoc.costs.tall import levels

FAR = 10**12


def buffer(arrival, size=FAR):
    return oc(
        f"""random q
          rate {arrival} -> q +1, rate 1 -> q -1 cost counter if counter < {size}
          rate 1 -> q -1 cost counter if counter >= {size}
        zero q
          rate {arrival} -> q +1 cost 0"""
    )


def naor(size=FAR):
    return oc(
        f"""max q
          admit: rate 6/5 -> q +1 lump 20, rate 1 -> q -1 cost -counter if counter < {size}
          reject: rate 1 -> q -1 cost -counter
        zero q
          admit: rate 6/5 -> q +1 lump 20 cost 0"""
    )


@pytest.mark.parametrize("size", [10**6, FAR])
def test_the_mean_length_of_a_queue_with_a_buffer(size):
    """Overloaded, the free places are a queue at the inverse load. The closed forms err by under 1e-10000."""
    for arrival, mean in [("1/2", 1), ("1", F(size, 2)), ("6/5", size - 5)]:
        assert holds(average(buffer(arrival, size)), mean)


def test_the_holding_cost_of_a_busy_period():
    """It is the sum of i·load^(i - 1) over the places of the buffer."""
    assert holds(exactoc.solve(buffer("1/2"), objective="time"), 4)
    assert holds(exactoc.solve(buffer("1"), objective="time"), FAR * (FAR + 1) // 2)
    overloaded = sum(i * F(6, 5) ** (i - 1) for i in range(1, 601))
    assert holds(exactoc.solve(buffer("6/5", 600), objective="time"), overloaded)


def test_a_busy_period_that_is_exponential_in_the_buffer_says_so():
    result = exactoc.solve(buffer("6/5"), objective="time")
    assert result.lower > 10**50 and result.upper == inf and "too many digits" in result.reason


def test_a_run_that_may_never_end_beyond_a_far_guard():
    model = oc(
        f"""random q
          rate 3 -> q +1, rate 1 -> q -1 cost counter if counter < {FAR}
          rate 3 -> q +1, rate 2 -> q -1 cost counter if counter >= {FAR}"""
    )
    assert holds(exactoc.solve(model, objective="time"), inf)


@pytest.mark.parametrize(("service", "cost", "value"), [(2, "counter", inf), (3, "-counter", -inf)])
def test_an_infinite_average_beyond_a_far_guard(service, cost, value):
    model = oc(
        f"""random q
          rate 3 -> q +1, rate 1 -> q -1 cost 1 if counter < {FAR}
          rate 3 -> q +1, rate {service} -> q -1 cost {cost} if counter >= {FAR}
        zero q
          rate 3 -> q +1"""
    )
    assert holds(average(model), value)


def test_min_may_idle_for_nothing_below_a_far_guard():
    """She must end the run, and each step down costs the lesser of 3 and the counter."""
    model = oc(
        f"""min a
          over: -> b cost 0
          down: -> a -1 cost counter if counter < {FAR}
        min b
          back: 1/2 -> a, 1/2 -> b cost 0
          down: -> b -1 cost 3"""
    )
    assert holds(exactoc.solve(model, objective="time", counter=FAR // 2), 3 * (FAR // 2) - 3)


def test_a_threshold_far_from_where_the_search_begins():
    """To rest takes 11 steps for each counter. Bold play gains 1/2 a step, and overshoots by at most 2."""
    way_out = "Rmin=? [F c=0 | c>=1000000]"
    low, high = exactoc.solve("timid-or-bold", counter=[50, 500_000], property=way_out)
    assert holds(low, 550)
    assert high.converged and 10**6 <= high.lower <= 10**6 + 4


def test_discounted_holding_costs_at_both_ends_of_a_buffer():
    """At load 1 the value is 100·i, plus what the reflection at the nearer end adds or takes."""
    with localcontext(prec=40):
        fading = F((Decimal("2.01") - Decimal("0.0401").sqrt()) / 2)
    reflected = 100 * fading / (1 - fading)
    found = discounted(buffer("1"), discount_rate="1/100", counter=[0, FAR // 3, FAR])
    for result, value in zip(found, [reflected, 100 * (FAR // 3), 100 * FAR - reflected], strict=True):
        assert holds(result, value)


def test_naors_threshold_does_not_mind_a_far_buffer():
    result = average(naor())
    assert holds(result, F(464370, 31031))
    assert "admit at 0..4; reject from 5 on" in str(result.strategy("max"))
    assert exactoc.audit(naor(), objective="average", strategy=result.strategy("max"))
    assert "polynomial" in str(exactoc.explain(naor(), objective="average"))


@pytest.mark.parametrize("size", [None, FAR])
def test_many_servers(size):
    """Erlang's formula for the mean number of jobs."""
    servers, arrival = 300, 290
    room = f"if counter < {size}\n rate {servers} -> q -1 cost counter if counter >= {size}" if size else ""
    model = oc(
        f"random q\n rate {arrival} -> q +1, rate min(counter, {servers}) -> q -1 cost counter {room}\n"
        f"zero q\n rate {arrival} -> q +1 cost 0"
    )
    load = F(arrival, servers)
    waiting = F(arrival**servers, factorial(servers)) / (1 - load)
    chance = waiting / (waiting + sum(F(arrival**n, factorial(n)) for n in range(servers)))
    assert holds(average(model), arrival + chance * load / (1 - load))


def test_the_busy_period_of_many_servers():
    """Its holding cost is the sum of i·p(i)/p(0), over the rate of arrivals. That is 1e156."""
    servers, arrival = 400, 360
    model = oc(f"random q: rate {arrival} -> q +1, rate min(counter, {servers}) -> q -1 cost counter")
    load = F(arrival, servers)
    full = F(arrival**servers, factorial(servers))
    held = sum(F(n * arrival**n, factorial(n)) for n in range(servers))
    held += full * (servers / (1 - load) + load / (1 - load) ** 2)
    assert holds(exactoc.solve(model, objective="time"), held / arrival)


def test_decisions_that_take_no_time():
    """Heyman's policy, whose average is that of the example `switch-on`."""
    text = f"""min off
          wait: rate 3 -> off +1 cost counter if counter < {FAR}
          begin: -> on cost 100 duration 0
        random on
          rate 3 -> on +1, rate 4 -> on -1 cost counter if counter < {FAR}
          rate 4 -> on -1 cost counter if counter >= {FAR}
        zero off
          rate 3 -> off +1 cost 0
        zero on
          rate 3 -> off +1 cost 0"""
    assert holds(average(oc(text)), F(59, 4))
    dithering = text.replace("random on", f"  think: -> off duration 0 if counter = {FAR // 2}\nrandom on")
    with pytest.raises(exactoc.InputError, match="time can stand still.*'think'"):
        average(oc(dithering))


@pytest.mark.parametrize(("objective", "least"), [("discounted", 8), ("average", 6), ("time", 4)])
def test_random_games_in_pieces_agree_with_a_tall_cut(objective, least, monkeypatch):
    """The guard is low enough for the oracle, and no table may step in."""
    monkeypatch.setattr(levels, "LEVELS_FOR_PIECES", -inf)
    monkeypatch.setattr(levels, "MOST_TERMS_AFTER_PIECES", 0)
    compared = 0
    for seed in seeds(2):
        for kind in OWNERS:
            document, discount = far_cost_game(seed, kind, objective, 12)
            result = exactoc.solve(exactoc.Model(**document), objective=objective, counter=11, **discount)
            rates = {key: F(x) for key, x in discount.items()}
            low, high = CostOracle(document).between(objective, 0, 11, **rates)
            assert low <= result.upper and result.lower <= high, (seed, kind)
            compared += result.converged and high < inf
    assert compared >= least


@needs_the_program
def test_the_proved_checker_agrees():
    for result in [
        average(naor()),
        discounted(naor(), discount_rate="1/100"),
        exactoc.solve(buffer("1/2"), objective="time"),
    ]:
        assert agree(json.loads(result.certificate.file_text())) == VERIFIED
