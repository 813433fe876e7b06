"""Discounted and average costs, and time with any costs: closed forms, a tall cut, and refusals."""

from collections import Counter
from fractions import Fraction as F
from math import inf

import pytest
from cost_campaign import outcome
from cost_games import OWNERS, cost_game, walk_game
from cost_oracle import VANISHING, CostOracle
from random_games import seeds

import exactoc
from exactoc.api.converting import convert
from exactoc.engine.auditing import cuts
from exactoc.formats.oc.reading import read_oc

EPS = F(1, 10**9)


def oc(text):
    return read_oc(text, {}, False)


def queue(arrival, service, cost="counter"):
    return oc(
        f"random q: rate {arrival} -> q +1, rate {service} -> q -1 cost {cost}\n"
        f"zero q\n rate {arrival} -> q +1 cost {cost}"
    )


def holds(result, value, width=EPS):
    assert exactoc.verify(result.certificate)
    return result.converged and result.lower <= value <= result.upper <= result.lower + width


def average(model, **asked):
    return exactoc.solve(model, objective="average", **asked)


def discounted(model, **asked):
    return exactoc.solve(model, objective="discounted", **asked)


def test_naors_threshold_is_the_best_of_the_finite_queues():
    def profit(room):
        shares = [F(6, 5) ** i for i in range(room + 1)]
        return sum(share * (24 * (i < room) - i) for i, share in enumerate(shares)) / sum(shares)

    result = average("admission")
    assert result.lower == result.upper == max(map(profit, range(30))) == profit(5)
    assert result.strategy("max").lines() == [
        "queue: admit at 0..4; reject from 5 on",
        "guarantees at least 464370/31031 from queue with counter 0",
    ]


@pytest.mark.parametrize("setup", [100, 1000, 10**7])
def test_heymans_policy(setup):
    costs = {n: 3 + F(n - 1, 2) + F(3, 4) * setup / n for n in range(1, 5000)}
    best = min(costs, key=costs.get)
    result = average("switch-on", constants={"setup": setup})
    assert holds(result, costs[best])
    assert result.strategy("min").lines()[0] == f"off: wait at 0..{best - 1}; begin from {best} on"


def test_de_finettis_barrier():
    # The scale function solves f(i) = B·(p·f(i + 1) + q·f(i - 1)), and the barrier is where it is flattest.
    f = [F(0), F(1)]
    while len(f) < 30:
        f.append((f[-1] / F(99, 100) - F(2, 5) * f[-2]) / F(3, 5))
    slope, barrier = min((f[b + 1] - f[b], b) for b in range(1, 29))
    results = discounted("dividends", discount="99/100", counter=[5, 10**12])
    assert holds(results[0], f[5] / slope) and holds(results[1], f[barrier] / slope + 10**12 - barrier)
    assert results.strategy("max").lines()[0] == f"firm: keep at 1..{barrier}; pay from {barrier + 1} on"


def test_rate_control_is_a_birth_and_death_chain():
    result = average("rate-control")
    speeds = {"slow": F(1, 5), "medium": F(2, 5), "fast": F(3, 5), "fastest": F(4, 5)}
    weight, total, cost = F(1), 0, 0
    for i in range(200):
        speed = speeds[result.strategy("min").move("queue", i)]
        weight *= F(1, 5) / speed
        total += weight
        cost += weight * (i + 60 * speed**3)
    assert result.exact and abs(result.lower - cost / total) < F(1, 10**50)


@pytest.mark.parametrize("load", [F(1, 2), F(99, 100), 1 - F(1, 10**30)])
def test_the_moments_of_a_queue(load):
    assert holds(average(queue(load, 1)), load / (1 - load))
    assert holds(average(queue(load, 1, "-counter^2")), -load * (1 + load) / (1 - load) ** 2)


@pytest.mark.parametrize("arrival", [1, 2])
@pytest.mark.parametrize(("cost", "value"), [("counter", inf), ("1 - counter", -inf), ("min(counter, 3)", 3)])
def test_an_unstable_queue(arrival, cost, value):
    result = average(queue(arrival, 1, cost))
    assert holds(result, value)
    assert result.to_json()["approx"] == (None if abs(value) == inf else pytest.approx(value))


def test_a_queue_that_barely_rises_needs_no_tall_table():
    result = average(queue("1 + 1e-9", 1, "min(counter, 3)"))
    assert holds(result, 3) and result.certificate.document["witness"][0]["height"] <= 16


def test_a_small_average_to_relative_accuracy():
    result = average(queue(1, 2, "min(max(counter - 199, 0), 1)"), relative=True)
    assert holds(result, F(1, 2**200), EPS / 2**200)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_gain_that_depends_on_the_counter(sign):
    model = oc(f"random q: 2/3 -> q +1, 1/3 -> q -1 cost {sign}\nzero q\n -> q cost 0")
    for result in average(model, counter=[0, 1, 3, 1000]):
        assert holds(result, sign * (1 - F(1, 2**result.counter)))


def test_an_infinite_average_that_is_reached_by_chance():
    model = oc("random q: 2/3 -> q +1, 1/3 -> q -1 cost counter\nzero q\n -> q cost 0")
    assert [(r.lower, r.upper) for r in average(model, counter=[0, 1])] == [(0, 0), (inf, inf)]


def test_a_threshold_that_is_hardly_ever_reached():
    moves = "slow: rate 1 -> q +1, rate 2 -> q -1 cost counter\n fast: rate 1 -> q +1, rate 3 -> q -1"
    result = average(oc(f"min q\n {moves} cost counter + 10^6\nzero q\n rate 1 -> q +1 cost 0"))
    assert result.converged and abs(result.lower - 1) < EPS


def test_a_discount_near_one_needs_no_tall_table():
    # With ρ = 999/1000 the walk's transform is B = 2ρ/(1 + ρ²), and the value is (1 - ρ^i)/(1 - B).
    rate = F(999, 1000)
    factor = 2 * rate / (1 + rate**2)
    result = discounted(oc("random q: 1/2 -> q +1, 1/2 -> q -1"), discount=factor, counter=500)
    assert holds(result, (1 - rate**500) / (1 - factor))
    assert result.certificate.document["witness"][0]["height"] <= 32
    assert F(result.to_json()["discount"]) == factor


def test_a_discount_near_one_with_a_far_threshold():
    """Climbing for n moves and then resting earns B^n·(1 + n)/(1 - B), which is greatest at n = 9,998."""
    factor = F(9999, 10000)
    result = discounted(
        oc("max q\n up: -> q +1 cost 0\n rest: -> q cost counter"), discount=factor, counter=1
    )
    assert holds(result, factor**9998 * 9999 / (1 - factor))


def test_a_discounted_value_of_zero_to_relative_accuracy():
    model = oc(f"min q\n free: {FALLS} cost 0\n dear: -> r cost counter\nrandom r: 1/2 -> r +1, 1/2 -> q -1")
    assert holds(discounted(model, discount="0.99", counter=2, relative=True), 0, width=0)


def test_a_value_of_zero_beside_values_that_fade():
    """From q the loss is 1/2^i, and r need not go there."""
    model = oc("max r\n stay: -> r cost 0\n go: -> q cost 0\nrandom q: -> q -1 cost 0\nzero q\n -> r cost -1")
    results = discounted(model, discount="1/2", state="all", counter=3)
    assert holds(results[0], 0) and holds(results[1], F(-1, 8))


def test_a_discount_rate_and_lumps():
    model = oc("random q: rate 3 -> q -1 lump 8 cost 4")
    assert holds(discounted(model, discount_rate=1, counter=2), 7 + F(3, 4) * 7)


FINITE = """
max hall
  left:  -> slow cost 100
  right: 1/2 -> slow, 1/2 -> pick  duration 0  cost 0
random slow: -> slow cost 3 duration 2
min pick
  rest: -> pick cost 5
  tour: -> back cost 1
random back: -> pick cost 11 duration 2
"""


def test_a_finite_game_has_exact_gains_that_depend_on_the_state():
    results = average(oc(FINITE), state="all")
    assert [(r.lower, r.exact) for r in results] == [(F(11, 4), True), (F(3, 2), True), (4, True), (4, True)]
    assert results.strategy("max").move("hall") == "right" and results.strategy("min").move("pick") == "tour"
    assert [r.upper for r in discounted(oc(FINITE), discount="1/2", state="all")] == [
        102,
        4,
        F(52, 7),
        F(90, 7),
    ]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("random q: -> q -1 cost counter^2", 385),
        ("random q: -> drain -1 cost 7\nrandom drain: -> drain -1 cost 0", 7),
        ("random q: 1/2 -> q +1, 1/2 -> q -1 cost 0", 0),
        ("min q\n -> q cost 0\n 1/2 -> q +1, 1/2 -> q -1 cost 0\n -> q -1 cost 4", 0),
        ("random q: 1/2 -> q +1, 1/2 -> q -1 cost counter", inf),
        ("random q: 2/3 -> q +1, 1/3 -> q -1 cost 0", inf),
        ("min q\n -> r +1 cost 0\n -> q -1 cost counter\nrandom r: -> q -1 cost 0", 55),
        ("max q\n -> r +1 cost 0\n -> q -1 cost counter\nrandom r: -> q -1 cost 0", inf),
        ("random q: -> q -1 cost counter\nmax r\n 1/2 -> r +1, 1/2 -> r -1 cost 0\n -> q", 55),
        # A walk gets to H with the chance 10/H. Then the way down earns about H²/2, or H - 1.
        ("max q\n 1/2 -> q +1, 1/2 -> q -1 cost 0\n -> q -1 cost counter", inf),
        ("max q\n 1/2 -> q +1, 1/2 -> q -1 cost 0\n -> r -1 cost 0\nrandom r: -> r -1", 10),
    ],
)
def test_time_with_free_moves(text, value):
    assert holds(exactoc.solve(oc(text), objective="time", counter=10), value)


def test_a_strategy_is_printed_under_the_names_of_the_model():
    serve = "serve: rate 1 -> q +1, rate min(counter, 3) -> q -1 cost counter"
    model = oc(f"min q\n {serve}\n idle: rate 1 -> q +1 cost 9*counter\nzero q\n idle: rate 1 -> q +1 cost 0")
    assert average(model).strategy("min").lines()[0] == "q: idle at 0; serve from 1 on"


@pytest.mark.parametrize(
    ("make", "objective", "least"),
    [
        (cost_game, "discounted", 30),
        (cost_game, "average", 24),
        (cost_game, "time", 16),
        (walk_game, "average", 16),
    ],
)
def test_random_games_agree_with_a_tall_cut(make, objective, least):
    found = {(seed, kind): outcome(make, seed, kind, objective) for seed in seeds(9) for kind in OWNERS}
    counts = Counter(found.values())
    assert not counts["wrong"], found
    assert not [(seed, kind) for (seed, kind), own in found.items() if own == "open" and kind != "game"]
    assert counts["compared"] >= least and (objective == "discounted" or counts["infinite"] >= 3)


FAIR = "1/2 -> q +1, 1/2 -> q -1"
RISES = "2/3 -> q +1, 1/3 -> q -1"
FALLS = "1/3 -> q +1, 2/3 -> q -1"
ESCAPES = "\nzero q\n -> r +1\nrandom r: -> r +1"
ABSORBS = "\nzero q\n -> q cost 1"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        # A fair walk is absorbed, and keeps the mean of the counter. Its square gains √t by time t.
        (f"random q: {FAIR} cost 5{ABSORBS}", 1),
        (f"random q: {FAIR} cost 3*counter + 5{ABSORBS}", 22),
        (f"random q: {FAIR} cost -counter^2{ABSORBS}", -inf),
        ("random q: -> q cost counter^2", 49),
        ("random q: 1/2 -> q +1, 1/2 -> r\nrandom r: -> r cost counter^2", 66),
        (f"max q\n walk: {FAIR} cost 0\n rest: -> q cost counter^2{ABSORBS}", inf),
        ("min q\n up: -> q +1\n rest: -> q cost -counter", -inf),
        ("max q\n try: 1/3 -> q +1, 2/3 -> q -1\n rest: -> q cost counter\nzero q\n -> q +1", inf),
        # Walking up to H earns 7/H times H, and 1 on the other runs.
        (f"max q\n walk: {FAIR} cost 0\n rest: -> q cost counter{ABSORBS}", 8),
        (f"min q\n walk: {FAIR} cost counter\n leave: -> r\nrandom r: -> r cost 2{ABSORBS}", 1),
        # A walk up to H takes H² moves, and the way down earns H².
        (f"max q\n walk: {FAIR} cost 3\n fall: -> q -1 cost 2*counter\nzero q\n -> q +1 cost 0", 4),
        # Max is ruined with the chance 2^-7 at the most, and no other run can come down.
        (f"max q\n risk: {RISES} cost -counter^2\n rise: -> q +1 cost 0{ABSORBS}", F(1, 128)),
        # With the chance 2^-7, a run is ruined and then earns ever more.
        (f"random q: {RISES}{ESCAPES} cost counter", inf),
        (f"random q: {FAIR}{ESCAPES} cost -counter", -inf),
        # Min can hold the counter low for long, but not for ever.
        (
            f"min q\n a: {RISES} cost counter\n b: {FALLS} cost counter{ESCAPES} cost counter",
            inf,
        ),
        # A trip to H and back earns H², in about H moves, or H³ in about H² moves.
        (f"max q\n up: {RISES} cost 0\n down: -> q -1 cost counter\nzero q\n -> q +1", inf),
        (f"min q\n up: {FAIR} cost 0\n down: {FALLS} cost -counter^2\nzero q\n -> q +1", -inf),
        ("max q\n up: -> q +1\n turn: -> r\nrandom r: -> r -1 cost counter\nzero r\n -> q +1", inf),
        ("max q\n up: -> q +1 cost 0\n down: -> q -1 cost counter\nzero q\n -> q +1", inf),
    ],
)
def test_averages_that_depend_on_high_counters(text, value):
    assert holds(average(oc(text), counter=7), value)


@pytest.mark.parametrize(("side", "sign"), [("max", 1), ("min", -1)])
def test_dividends_in_the_long_run(side, sign):
    """A firm that is not ruined pays out its drift."""
    pay = f"pay: -> q -1 cost {sign} duration 0"
    result = average(oc(f"{side} q\n {pay}\n keep: {RISES} cost 0\nzero q\n ruined: -> q cost 0"), counter=3)
    assert holds(result, sign * F(1, 3) * F(7, 8))
    assert result.strategy(side).guarantees[0].bound == 0
    assert result.to_json()["approaches"] == {
        side: {
            "way": "barrier",
            "below": ["q: ruined at 0; keep from 1 on"],
            "above": ["q: ruined at 0; pay from 1 on"],
        }
    }


def test_two_rising_classes_that_meet_only_at_counter_zero():
    rising = f"random q: {RISES} cost 0\nrandom r: 2/3 -> r +1, 1/3 -> r -1 cost 1"
    model = oc(f"{rising}\nzero q\n -> r +1\nzero r\n -> q +1")
    assert holds(average(model, counter=1), F(1, 4) / (1 - F(1, 4)))


def test_the_oracle_does_not_judge_the_mean_of_a_fair_walk():
    oracle = CostOracle(oc(f"random q: {FAIR} cost 3*counter{ABSORBS}").to_json())
    assert oracle.between("average", 0, 2) == (-inf, inf)


@pytest.mark.parametrize("up", [F(1), F(1, 3)])
def test_a_cut_falls_short_where_max_idles_ever_higher(up):
    """The oracle's Max rests at the height H that gives the most H·E[β^(the time to get there)].

    Either its cut or its discount keeps H finite. So a true lower bound can exceed the oracle's value.
    """
    climb = "-> q +1" if up == 1 else FALLS
    model = oc(f"max q\n up: {climb} cost 0\n rest: -> q cost counter\nzero q\n -> q +1 cost 0")
    oracle = CostOracle(model.to_json())
    for height, rate in VANISHING.items():
        factor = 1 / (1 + rate)
        step = factor  # The transform of the time from one counter to the next.
        arrival = [1.0]
        for _ in range(height):
            arrival.append(arrival[-1] * step)
            step = factor * up / (1 - factor * (1 - up) * step)
        best = max(h * chance for h, chance in enumerate(arrival))
        assert oracle.cut("average", None, None, height)[0] == pytest.approx(best, rel=1e-5)
    assert oracle.between("average", 0, 0) == (-inf, inf) and oracle.grows("average", 0, 0) == 1
    assert holds(average(model, counter=0), inf)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "random q: 1/2 -> a, 1/2 -> b\nrandom a: -> a +1 cost counter\nrandom b: -> b +1 cost -counter",
            "not be defined",
        ),
        # Max can borrow the height for one move, which counts at rare times. So the limits are 0 and 1.
        (
            "max q\n up: -> q +1 cost 0\n cash: -> r cost counter\nrandom r: -> q cost -counter",
            "may have no limit",
        ),
    ],
)
def test_an_average_that_is_not_defined_says_so(text, cause, monkeypatch):
    monkeypatch.setattr("exactoc.costs.search.PATIENT_NODES", 0)
    result = average(oc(text))
    assert not result.converged and cause in result.reason and result.lower <= 0 < result.upper


def test_a_strategy_promises_only_what_it_earns_without_a_climb():
    result = average(oc("max q\n up: -> q +1\n rest: -> q cost counter"), counter=7)
    assert result.lower == inf and result.strategy("max").guarantees[0].bound < inf


STEPS = "random q: 1/3 -> q +1, 2/3 -> q -1"


@pytest.mark.parametrize(
    ("text", "asked", "cause"),
    [
        (STEPS + " cost 3 - counter", {"objective": "time"}, "move '#1' in state 'q' can be negative"),
        (STEPS, {"objective": "average"}, "counter 0 in state 'q', which has no zero rule"),
        (STEPS + "\nzero q\n -> r\nrandom r: -> r +1", {"objective": "average"}, "counter 0 in state 'r'"),
        (STEPS, {"objective": "discounted"}, "needs one of --discount"),
        (STEPS, {"objective": "discounted", "discount": 1}, "discount: 1 is not .* less than 1"),
        (STEPS, {"objective": "discounted", "discount": "-0.1"}, "is not at least 0"),
        (STEPS, {"objective": "discounted", "discount_rate": 0}, "discount-rate: 0 is not positive"),
        (STEPS, {"objective": "discounted", "discount_rate": 1}, "state 'q' .* has no rates"),
        (STEPS + " duration 1/2", {"objective": "discounted", "discount": "1/2"}, "not an integer"),
        ("random q: rate 1 -> q -1", {"objective": "discounted", "discount": "1/2"}, "takes --discount-rate"),
        (STEPS, {"objective": "time", "discount": "1/2"}, "takes no discount"),
        (
            "max q\n go: -> q\n stall: -> q duration 0",
            {"objective": "average"},
            "still.*'stall' in state 'q'",
        ),
        ("random q: -> q +1 duration 0", {"objective": "discounted", "discount": 0}, "stand still"),
        (
            "random a: -> b -5 duration 0\nrandom b: -> b -1\nzero b\n -> a +1 duration 0",
            {"objective": "average"},
            "stand still.* in state 'b' at counter 0",
        ),
    ],
)
def test_a_value_that_is_not_defined_is_refused(text, asked, cause):
    with pytest.raises(exactoc.InputError, match=cause):
        exactoc.solve(oc(text), **asked)


def test_zero_rules_are_needed_only_where_a_run_can_come():
    assert holds(average(oc("random a: -> b +1 cost 1\nrandom b: -> a -1 cost 3")), 2)


def test_decide():
    model = queue(1, 2, "-counter")
    answers = [exactoc.decide(model, objective="average", at_least=x).answer for x in ("-1.01", -1, "-0.99")]
    assert answers == [True, True, False]
    assert exactoc.decide(queue(1, 1, "-counter"), objective="average", at_most=-(10**9)).answer is True
    assert (
        exactoc.decide("dividends", objective="discounted", discount="0.99", at_least="15.1156").answer
        is False
    )


def test_audit_of_values():
    model = queue(1, 2, "-counter")
    for relative in (False, True):
        verdicts = [
            exactoc.audit(model, objective="average", value=x, relative=relative)
            for x in (-1.0, -1.1, 1, -inf)
        ]
        assert [found.verdict for found in verdicts] == ["confirmed", "refuted", "refuted", "refuted"]
    assert "-inf" in str(exactoc.audit(queue(1, 1, "-counter"), objective="average", value=-100))
    falls = oc("random q: -> q -1")
    found = exactoc.audit(
        falls, objective="discounted", discount="1/2", values=[0, 1, 1.5, 1.76], counter="0..3"
    )
    assert (found.verdict, found.counter, found.error[0]) == ("refuted", 3, pytest.approx(0.01))


def test_audit_of_strategies():
    assert exactoc.audit("switch-on", objective="average", strategy=average("switch-on").strategy("min"))
    early = [{"from": 0, "to": 0, "play": "wait"}, {"from": 1, "play": "begin"}]
    found = exactoc.audit("switch-on", objective="average", strategy={"side": "min", "moves": {"off": early}})
    assert found.verdict == "refuted" and found.error[0] == 78 - F(59, 4)
    assert exactoc.verify(found.certificate)


def test_audit_of_a_cut():
    # With room for n jobs, the mean length at load 1/2 is 1 - (n + 1)/(2^(n + 1) - 1).
    found = exactoc.audit(queue(1, 2), objective="average", value=1 - 6 / 63, cut=5, boundary="stay")
    assert found.verdict == "refuted" and found.cut.cut_error == (F(6, 63), F(6, 63))
    assert found.cut.least == next(n for n in range(99) if F(n + 1, 2 ** (n + 1) - 1) <= F(1, 10**6))
    rises = oc("random q: rate 1 -> q +1")
    found = exactoc.audit(rises, objective="discounted", discount_rate=1, value=0.75, cut=3, boundary="lose")
    assert (found.cut.solver_error, found.cut.cut_error[0], found.cut.least) == (0, F(1, 4), 21)


def test_the_least_cut_beyond_those_that_are_all_tried(monkeypatch):
    monkeypatch.setattr(cuts, "MOST_SCANNED", 5)
    found = exactoc.audit(queue(1, 2), objective="average", value=1, cut=5, boundary="stay")
    least = next(n for n in range(99) if F(n + 1, 2 ** (n + 1) - 1) <= F(1, 10**6))
    assert (found.cut.least, found.cut.reason) == (least, "above 5 not every cut was tried")
    assert f"the cut at {least} is within the tolerance, and the one below is not" in str(found)


def test_a_converted_cut_pays_nothing_after_ruin(tmp_path):
    convert(exactoc.load("dividends"), path := tmp_path / "cut.json", cut=12, boundary="stay")
    assert discounted(path, discount="0.99").lower == discounted("dividends", discount="0.99").lower


def test_a_sweep_with_infinite_rows_is_resumed_and_drawn(tmp_path):
    (model := tmp_path / "queue.oc").write_text(
        "const a = 1\nrandom q: rate a -> q +1, rate 2 -> q -1 cost -counter\nzero q\n rate a -> q +1 cost 0"
    )
    asked = {"constants": {"a": [1, 3]}, "objective": "average", "output": tmp_path / "rows.csv", "jobs": 1}
    assert [row.approx for row in exactoc.sweep(model, **asked)] == [-1, -inf]
    assert exactoc.sweep(model, **asked, plot=tmp_path / "plot.svg").resumed == 2


def test_a_plot_of_negative_and_discounted_values():
    axes = discounted(queue(1, 2, "-counter"), discount_rate=1, counter="0..5").plot().axes[0]
    lower = next(line for line in axes.lines if line.get_gid() == "lower").get_ydata()
    assert axes.get_ylim()[0] < lower[-1] < lower[0] < 0
    axes = average(queue(1, 1, "-counter")).plot().axes[0]
    assert "minus infinity" in [text.get_text() for text in axes.get_legend().get_texts()]
