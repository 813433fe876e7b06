"""Value 1, value 0 and finite time, where guards or final states leave no thresholds."""

import random
from copy import deepcopy
from fractions import Fraction
from math import inf

import pytest
from check.certificate_parts import certificate, claim, failed_conditions, lemma, model
from cut_oracle import iterate, varied_game
from random_games import chain_classes, seeds

import exactoc
from exactoc.engine.regions import BELOW_ONE, ENDLESS, FINITE, ONE, POSITIVE, ZERO, Regions
from exactoc.examples.families import ring
from exactoc.limits.regions import winning

QUESTIONS = ("one", "zero", "finite_time")
FAR = 10**12


def oc(tmp_path, text):
    (tmp_path / "model.oc").write_text(text)
    return exactoc.load(tmp_path / "model.oc")


def walk(tmp_path, below, above, guard):
    """It rises with these probabilities, below the guard and from it on."""
    return oc(
        tmp_path,
        f"random q\n {below} -> q +1, 1 - {below} -> q -1 if counter < {guard}\n"
        f" {above} -> q +1, 1 - {above} -> q -1 if counter >= {guard}",
    )


@pytest.mark.parametrize("guard", [2, 50, FAR])
@pytest.mark.parametrize("below", ["1/3", "1/2", "2/3"])
@pytest.mark.parametrize(
    ("above", "ends", "finite"),
    [("0.499999999", True, True), ("1/2", True, False), ("0.500000001", False, False)],
)
def test_only_the_drift_above_the_guard_counts(tmp_path, guard, below, above, ends, finite):
    game = walk(tmp_path, below, above, guard)
    for question, answer in zip(QUESTIONS, (ends, False, finite), strict=True):
        decisions = exactoc.decide(game, counter=[1, guard, 10**30], **{question: True})
        assert [decision.answer for decision in decisions] == [answer] * 3
    assert not ends or exactoc.solve(game).lower == 1
    assert finite or exactoc.solve(game, objective="time").lower == inf


def test_a_server_that_waits_for_a_full_buffer(tmp_path):
    """The run has to climb all the way before it can come down."""
    text = f"random off\n -> off +1 if counter < {FAR}\n -> on if counter >= {FAR}\n"
    game = oc(tmp_path, text + "random on: 1/2 -> on +1, 1/2 -> on -1")
    assert exactoc.solve(game, state="off").lower == 1
    assert exactoc.decide(game, state="off", finite_time=True).answer is False


def test_min_chooses_between_a_fair_walk_and_a_risk(tmp_path):
    """She could come down in a finite time, but only to where the run may be stuck."""
    text = "min s\n walk: 1/2 -> s +1, 1/2 -> s -1\n jump: -> t\nrandom stuck: -> stuck\n"
    text += "random t\n -> t -1 if counter >= 2\n 1/2 -> t -1, 1/2 -> stuck if counter <= 1"
    assert exactoc.solve(oc(tmp_path, text), objective="time", counter=7).lower == inf


def test_max_must_risk_the_fair_walk_and_shun_the_trap(tmp_path):
    text = "max s\n walk: 1/2 -> s +1, 1/2 -> s -1\n dash: 0.99 -> s -3, 0.01 -> trap if counter >= 4\n"
    text += " sure: -> s -2 if counter <= 3\nrandom trap: -> trap"
    result = exactoc.solve(oc(tmp_path, text), counter=9)
    assert result.lower == 1
    assert {result.strategy("max").move("s", i) for i in (4, 5, 9, FAR)} == {"walk"}


def test_the_answer_alternates_with_the_counter(tmp_path):
    text = "random s\n 1/2 -> s +2, 1/2 -> s -2 if counter >= 2\n -> s if counter <= 1"
    game = oc(tmp_path, text)
    results = exactoc.solve(game, counter=[FAR, FAR + 1, 2, 3])
    assert [(r.lower, r.upper) for r in results] == [(1, 1), (0, 0), (1, 1), (0, 0)]


def test_exact_values_and_bounds_share_one_strategy(tmp_path):
    text = "max a\n wait: -> a\n walk: 1/2 -> a +1, 1/2 -> a -1 if counter >= 3\n"
    text += " fall: -> a -1 if counter <= 2\n"
    text += "max b\n wait: -> b\n toss: 1/2 -> a, 1/2 -> up\nrandom up: -> up +1"
    sure, half, never = results = exactoc.solve(oc(tmp_path, text), state=["a", "b", "up"], counter=5)
    assert (
        sure.lower == 1 and half.lower <= Fraction(1, 2) <= half.upper and half.converged and never.upper == 0
    )
    strategy = results.strategy("max")
    assert [strategy.move(*at) for at in (("a", 2), ("a", FAR), ("b", 5))] == ["fall", "walk", "toss"]


def test_selective_termination_is_exactly_one(tmp_path):
    """From the idle state the walk starts again, until it ends in the other."""
    game = exactoc.Model(
        {"idle": "random", "done": "random"},
        model(idle="1/2 idle +1, 1/4 idle -1, 1/4 done -1", done="1/2 done +1, 1/2 idle -1")["rules"],
        zero_rules=model(idle="1 idle +1")["rules"],
    )
    result = exactoc.solve(game, objective="selective", final=["done"], counter=3)
    assert result.lower == 1 and exactoc.decide(game, one=True, objective="selective", final=["done"]).answer


def test_a_critical_queue_has_no_safe_length(tmp_path):
    assert exactoc.threshold(walk(tmp_path, "2/3", "1/2", 20), at_most="1/2").status == "none"


@pytest.mark.parametrize("owner", ["max", "min"])
def test_luck_that_grows_with_the_counter_is_enough_where_max_cannot_climb(tmp_path, owner):
    """From `slide` the value is 1 − 2^−i. Waiting in `s` changes nothing, and climbing brings it to 1."""
    text = f"{owner} s\n wait: -> s\n go: -> slide\nrandom down: -> down -1\nrandom stuck: -> stuck\n"
    text += "random slide\n 1/2 -> slide -1, 1/2 -> down if counter >= 2\n"
    text += " 1/2 -> stuck, 1/2 -> down if counter <= 1\nmax climber\n climb: -> climber +1\n go: -> slide"
    game = oc(tmp_path, text)
    assert [row.answer for row in exactoc.decide(game, one=True, state=["s", "slide"], counter=FAR)] == [
        False
    ] * 2
    unattained = exactoc.decide(game, one=True, state="climber", eps="1e-6")
    assert unattained.answer is None and "no strategy of max attains 1" in unattained.reason


def test_a_long_ladder_falls_rung_by_rung(monkeypatch):
    """Max can wait or risk a step up, and the top is a trap. Each rung is looked at a few times only."""
    rungs = 300
    rules = [{"from": "q", "to": "q", "action": "wait"}, {"from": "down", "to": "down", "change": -1}]
    for i in range(1, rungs):
        step = {"from": "q", "action": f"a{i}", "probability": "1/2", "min_counter": i, "max_counter": i}
        rules += [step | {"to": "q", "change": 1}, step | {"to": "down"}]
    looked_at = []
    attract = winning.positive_attractor
    monkeypatch.setattr(
        winning,
        "positive_attractor",
        lambda graph, *rest: looked_at.append(len(graph)) or attract(graph, *rest),
    )
    assert exactoc.decide(exactoc.Model({"q": "max", "down": "random"}, rules), one=True).answer is False
    assert len(looked_at) >= rungs / 2 and sum(looked_at) <= 10 * rungs


def test_min_shuns_a_quick_fall_into_a_trap(tmp_path):
    text = "min s\n slow: -> s -1\n quick: -> t -1\nrandom t\n -> t -2 if counter >= 3\n -> t if counter <= 2"
    near, far = exactoc.solve(oc(tmp_path, text), objective="time", counter=[5, 10**6])
    assert near.converged and near.lower <= 5 <= near.upper
    assert far.converged and far.lower <= 10**6 <= far.upper


def with_far_guards(game):
    document = game.to_json()
    for rule in document["rules"]:
        for key in ("min_counter", "max_counter"):
            if "every" not in rule and rule.get(key, 0) > (key == "min_counter"):
                rule[key] += FAR
    return exactoc.Model(document["states"], document["rules"])


def test_random_games_are_settled_and_agree_with_value_iteration():
    compared = 0
    for seed in seeds(30):
        game = varied_game(seed, falling=seed % 2 == 0, guards=True)
        far = with_far_guards(game)
        for question in QUESTIONS:
            decisions = exactoc.decide(
                far, state="all", counter=[1, 10**6, FAR + 3, 10**30], **{question: True}
            )
            assert None not in [decision.answer for decision in decisions], seed
        (low, settled), (high, _) = (iterate(game, "termination", 60, top, sweeps=2000) for top in (0, 1))
        for decision in exactoc.decide(game, one=True, state="all", counter=[1, 4]):
            place = decision.counter, game.index[decision.state]
            if settled and high[place] - low[place] < 1e-9:
                assert decision.answer == (low[place] > 1 - 1e-8), seed
                compared += 1
    assert compared >= 60


def critical_game(seed):
    """Every move above the guard has drift 0 against a potential. Below it they rise."""
    rng = random.Random(seed)
    names = [f"q{n}" for n in range(rng.randint(1, 4))]
    z = {q: rng.randint(0, 2) for q in names}
    guard = rng.choice([2, 5, 1000, FAR])
    rules = []
    states = {q: rng.choice(["max", "min", "random"]) for q in names}
    for q, owner in states.items():
        for m in range(1 if owner == "random" else 2):
            for step in (1, -1):
                r = rng.choice(names)
                shared = {"from": q, "probability": "1/2", "to": r}
                rules.append(
                    shared | {"action": f"high{m}", "change": step + z[q] - z[r], "min_counter": guard}
                )
                low = 2 if step > 0 else -1
                rules.append(shared | {"action": f"low{m}", "change": low, "max_counter": guard - 1})
    return exactoc.Model(states, rules)


def test_random_games_of_drift_zero_surely_end_in_an_infinite_time():
    for seed in seeds(30):
        game = critical_game(seed)
        above = [next(m for m in own if m.guard.last is None).outcomes for own in game.moves]
        assert all(trend == 0 and not bounded for _, trend, bounded in chain_classes(above))
        assert all(r.lower == 1 for r in exactoc.solve(game, state="all", counter=[1, 10**30])), seed
        times = exactoc.solve(game, objective="time", state="all", counter=[1, 10**30])
        assert all(r.lower == inf for r in times), seed


@pytest.mark.parametrize("rule", ["region-zero", "region-positive"])
def test_a_region_holds_onward_only_without_a_hole(rule):
    """At even counters the walk is stuck, and from odd ones it falls to the end."""
    game = model(q=("random", {"odd": "1 q -2; every 2", "even": "1 q 0; min_counter 2; every 2"}))
    inside = [None, 0] if rule == "region-zero" else [{"layer": 0, "down": "0"}, None]
    counter, bound = (2, {"upper": "0"}) if rule == "region-zero" else (1, {"above": "0"})
    witness = [lemma(rule, ranks={"q": [{"from": 1, "rank": inside}]})]
    for onward, failed in [({}, set()), ({"onward": True}, {f"claim/{next(iter(bound))}"})]:
        document = certificate(game, witness, claim("q", counter, **bound, **onward)) | {"version": 2}
        assert failed_conditions(document) == failed


def test_lists_of_coprime_lengths_are_too_much_work():
    primes = [101, 103, 107, 109, 113]
    game = model(q=", ".join(f"1/5 r{n} 0" for n in primes), **{f"r{n}": f"1 r{n} 0" for n in primes})
    ranks = {f"r{n}": [{"from": 1, "rank": [0] * n}] for n in primes} | {"q": [{"from": 1, "rank": 0}]}
    document = certificate(game, [lemma("region-zero", ranks=ranks)], claim("q", 1, upper="0")) | {
        "version": 2
    }
    assert failed_conditions(document) == {"certificate/work"}


def test_the_tested_counters_give_the_verdict_of_all(monkeypatch):
    """The solver's regions with one entry changed, checked by ranges and then counter by counter."""

    def every_counter(lemma, region, q, move):
        return ((i, i > 200) for i in range(1, 260))

    documents = []
    for seed in seeds(40):
        rng = random.Random(seed)
        game = varied_game(seed, falling=seed % 2 == 0, guards=True)
        for rules in [(ONE, BELOW_ONE), (POSITIVE, ZERO), (FINITE, ENDLESS)]:
            for region in Regions(game, None, True).settle(rules, [(0, 1), (0, 50)]):
                changed = deepcopy(region.lemma)
                intervals = [interval for own in changed["ranks"].values() for interval in own]
                rng.choice(intervals)["rank"] = rng.choice([None, 0, rng.choice(intervals)["rank"]])
                made = claim(game.states[0], 1, lower="0")
                documents.append(certificate(game.to_json(), [changed], made) | {"version": 2})
    verdicts = [failed_conditions(document) for document in documents]
    monkeypatch.setattr("exactoc.check.regions._tested_counters", every_counter)
    assert verdicts == [failed_conditions(document) for document in documents]
    assert sum(map(bool, verdicts)) >= 40 and verdicts.count(set()) >= 20


def test_thresholds_are_given_where_there_are_any(tmp_path):
    """Below the guard the walk only falls. From it on, it may climb away."""
    game = walk(tmp_path, "0", "2/3", FAR)
    assert exactoc.decide(game, one=True).thresholds == {"q": FAR}
    assert exactoc.decide(game, finite_time=True).thresholds == {"q": FAR}
    assert exactoc.decide(walk(tmp_path, "2/3", "1/2", 50), one=True).thresholds == {"q": None}
    turned = oc(tmp_path, "random q\n -> q if counter <= 1\n -> q -2 if counter >= 2")
    assert exactoc.decide(turned, one=True).thresholds is None


def test_a_rise_that_is_too_long_to_fold_is_settled_by_curves(tmp_path):
    low = f"random q\n 1/2 -> q +{FAR}, 1/2 -> q -1 if counter <= 2\n"
    assert exactoc.solve(oc(tmp_path, low + " 1/3 -> q +1, 2/3 -> q -1 if counter >= 3")).lower == 1
    text = (
        f"random q\n 1/3 -> q +1, 2/3 -> q -1 if counter <= 2\n 1/2 -> q +{FAR}, 1/2 -> q -1 if counter >= 3"
    )
    assert exactoc.solve(oc(tmp_path, text), objective="time").lower == inf


@pytest.mark.parametrize("drift", [0, Fraction(1, 10**9)])
def test_a_large_game_with_another_walk_below_a_far_guard(drift):
    """Below the guard every state walks on its own. Above it the ring's trend is exactly the drift."""
    document = ring(60, Fraction(drift), 1).to_json()
    rules = [rule | {"min_counter": FAR} for rule in document["rules"]]
    low = {"action": "low", "probability": "1/2", "max_counter": FAR - 1}
    rules += [low | {"from": q, "to": q, "change": k} for q in document["states"] for k in (3, -2)]
    assert exactoc.decide(exactoc.Model(document["states"], rules), one=True).answer == (drift == 0)
