"""The constructions for expected time, against the main solver, brute force and truth tables."""

import pickle
import random
from fractions import Fraction as F
from functools import cache
from itertools import product
from math import inf

import numpy as np
import pytest
from papers.paper_oracles import build, loop, walk
from random_games import chain_classes, seeds

import exactoc
from exactoc import InputError, papers

SLACK = F(1, 10**6)


def timed_model(seed, connected=False):
    """Min's MDPs that mostly fall. Half have jumps; unless `connected`, many have several end components."""
    rng = random.Random(seed)
    names = [f"q{n}" for n in range(rng.randint(1, 4))]
    changes = rng.choice([[-1, -1, 0, 1], [-1, 0, 1], [-2, -1, -1, 0, 1, 2], [-3, -1, 1, 2]])
    sinks = (
        {} if connected or seed % 2 else loop("a", rng.choice([-1, -2])) | loop("b", rng.choice([-1, 0, 1]))
    )

    def move(first):
        shares = rng.choice([[1], [F(1, 2)] * 2, [F(1, 3), F(2, 3)]])
        targets = [first or rng.choice(names), rng.choice([*names, *sinks])]
        return [(p, rng.choice(changes), r) for p, r in zip(shares, targets, strict=False)]

    table = {}
    for n, q in enumerate(names):
        moves = {"m0": move(connected and names[n - 1])} | ({"m1": move(None)} if rng.random() < 0.6 else {})
        table[q] = "min" if moves.keys() > {"m0"} else "random", moves
    return build(table | sinks)


def times(model, counters, states="all"):
    return exactoc.solve(model, objective="time", state=states, counter=counters, eps=SLACK)


def playing(model, strategy):
    """The chain in which Min keeps to a counterless strategy."""
    document = model.to_json()
    rules = [r for r in document["rules"] if strategy.get(r["from"], r["action"]) == r["action"]]
    return exactoc.Model(document["states"], rules)


@pytest.mark.parametrize("seed", seeds(20))
def test_trend_program(seed):
    model = timed_model(seed, connected=True)
    x, z, below, above, strategy = papers.trend_program(model)
    chains = product(*([move.outcomes for move in own] for own in model.moves))
    assert x == min(trend for chain in chains for _, trend, _ in chain_classes(chain))
    chain = playing(model, strategy)
    classes = list(chain_classes([own[0].outcomes for own in chain.moves]))
    assert {trend for _, trend, _ in classes} == {x}
    for q, own in zip(model.states, model.moves, strict=True):
        assert all(z[q] + x <= sum(p * (k + z[model.states[r]]) for p, k, r in m.outcomes) for m in own)
    if x >= 0:
        fall = -min(-1, *(k for own in model.moves for move in own for _, k, _ in move.outcomes))
        endless = (len(model.states) - 1) * fall + 1
        assert below is above is None
        assert not any(exactoc.decide(model, finite_time=True, state="all", counter=[endless]))
    else:
        assert all(row.upper >= row.counter / -x - below for row in times(model, [1, 2, 40]))
        assert all(row.lower <= row.counter / -x + above for row in times(chain, [1, 2, 40]))


@pytest.mark.parametrize("seed", seeds(40))
def test_finite_time_thresholds(seed):
    model = timed_model(seed)
    thresholds = papers.finite_time_thresholds(model)
    for row in exactoc.decide(model, finite_time=True, state="all", counter=[*range(1, 20), 10**9]):
        assert row.answer == (row.counter < (thresholds[row.state] or inf))


def test_the_counter_of_lemma_3_is_reached():
    line = {f"q{n}": ("random", {"fall": [(1, -3, f"q{n - 1}")]}) for n in range(1, 4)}
    assert papers.finite_time_thresholds(build(loop("q0", 0) | line)) == {"q0": 1, "q1": 4, "q2": 7, "q3": 10}


@pytest.mark.parametrize("seed", seeds(20))
def test_linear_time_bounds(seed):
    model = timed_model(seed)
    trends, below, above, strategy = papers.linear_time_bounds(model)
    assert list(trends) == [q for q, i in papers.finite_time_thresholds(model).items() if i is None]
    for own in (model, playing(model, strategy)) if trends else ():
        for row in times(own, [1, 2, 5, 200], list(trends)):
            line = row.counter / -trends[row.state]
            assert line - below - SLACK <= row.lower and row.upper <= line + above + SLACK


def test_the_lower_bound_allows_for_a_dash_out_of_the_finite_states():
    model = build(
        {"s": ("min", {"crawl": [(F(1, 9), -1, "s"), (F(8, 9), 0, "s")], "dash": [(1, -5, "t")]})}
        | loop("t", 0)
    )
    trends, below, _, _ = papers.linear_time_bounds(model)
    assert trends == {"s": F(-1, 9)} and 5 * 9 - below <= 1
    assert papers.cut_mdp(model, counter=5, eps=10).value == 1


@pytest.mark.parametrize("seed", seeds(20))
def test_cut_mdp(seed):
    model, counter = timed_model(seed), 1 + seed % 3
    bounds = papers.linear_time_bounds(model)
    eps = max(F(1, 10), (bounds.above + bounds.below) ** 2 / 20)  # This keeps the cut low.
    cut = papers.cut_mdp(model, counter=counter, eps=eps)
    (time,) = times(model, [counter], "q0")
    assert time.lower <= cut.value <= time.upper + eps
    assert exactoc.solve(cut.model, objective="reach-time", final="end").lower == cut.value
    if cut.value < inf:
        assert time.lower <= time_with_a_switch(model, cut.strategy, counter, cut.height).upper
        assert time_with_a_switch(model, cut.strategy, counter, cut.height).lower <= cut.value


def time_with_a_switch(model, strategy, counter, height):
    """The strategy as a chain with guards, on two copies of the states."""
    rules = []
    for q, own in zip(model.states, model.moves, strict=True):
        named = {move.name: move for move in own}
        first = {i: named[strategy.move(q, i)] if own[1:] else own[0] for i in range(1, height + 1)}
        places = [(q, i, {"min_counter": i, "max_counter": i}, "") for i in range(1, height)]
        for source, i, guard, copy in [
            *places,
            (q, height, {"min_counter": height}, "'"),
            (f"{q}'", height, {}, "'"),
        ]:
            rules += [
                {"from": source, "action": i, "probability": p, "change": k, "to": model.states[r] + copy}
                | guard
                for p, k, r in first[i].outcomes
            ]
    return times(exactoc.Model({rule["from"]: "random" for rule in rules}, rules), counter, "q0")


def test_a_finer_cut_comes_closer():
    """The fast line pays only from counter 7 on, so the counterless strategy is not optimal."""
    table = (
        {"s": ("min", {"near": [(1, 0, "slow")], "far": [(1, 6, "fast")]})}
        | loop("slow", -1)
        | loop("fast", -2)
    )
    model = build({"w": ("random", {"go": [(F(1, 2), 1, "w"), (F(1, 2), 0, "s")]})} | table)
    (time,) = times(model, [1], "w")
    coarse, fine = (papers.cut_mdp(model, eps=eps) for eps in (100, "1/2"))
    assert coarse.height < fine.height and fine.value < coarse.value
    assert time.lower <= fine.value <= time.upper + F(1, 2)
    assert (fine.strategy.move("s", 1), fine.strategy.move("s", 20)) == ("near", "far")


def formula(seed, variables):
    rng = random.Random(seed)
    return [
        [rng.choice([x, -x]) for x in rng.sample(range(1, variables + 1), rng.choice([1, 2, 2]))]
        for _ in range(rng.randint(2, 9))
    ]


def satisfiable(clauses):
    rows = product([False, True], repeat=max(abs(x) for clause in clauses for x in clause))
    return any(all(any(row[abs(x) - 1] == (x > 0) for x in clause) for clause in clauses) for row in rows)


def backward_times(model, top):
    """The least time from (q, i), by recursion. It is for the states that no rising loop leads through."""

    @cache
    def time(q, i):
        return i and 1 + min(sum(p * time(r, i + k) for p, k, r in move.outcomes) for move in model.moves[q])

    for i, q in product(range(top + 1), (q for q, name in enumerate(model.states) if "heads" not in name)):
        time(q, i)
    return lambda name, i: time(model.index[name], i)


def test_sat_reduction():
    verdicts = []
    for seed in seeds(20):
        model, time = papers.sat_reduction(clauses := formula(seed, 3))
        verdicts.append(satisfiable(clauses))
        assert backward_times(model, model.start.counter)(*model.start) == time - verdicts[-1]
    assert 5 <= sum(verdicts) <= len(verdicts) - 5


@pytest.mark.parametrize("fair", [False, True])
@pytest.mark.parametrize("clauses", [[[1], [-2], [-1, -2]], [[1, 2], [-1], [-2]]])
def test_the_main_solver_decides_sat(clauses, fair):
    model, time = papers.sat_reduction(clauses, fair=fair)
    result = exactoc.solve(model, objective="time", eps="1/100")
    assert result.converged and (result.upper < time - F(1, 8)) == satisfiable(clauses)
    assert (result.lower <= time <= result.upper) != satisfiable(clauses)


@pytest.mark.parametrize("seed", seeds(6))
def test_sat_reduction_with_fair_coins(seed):
    """The tosses are followed for 40 steps. From the product of the primes on, the rest is known."""
    model, time = papers.sat_reduction(clauses := formula(seed, 2), fair=True)
    tosses = [own[0] for own, owner in zip(model.moves, model.owners, strict=True) if owner == "random"]
    assert model.start.counter == 1 and {p for move in tosses for p, _, _ in move.outcomes} == {F(1, 2)}
    after, mass, total, steps = backward_times(model, 42), {model.start.state: F(1)}, 0, 0
    pace = after("p", 42) - after("p", 41)
    run = sum("heads" in name for name in model.states)
    for steps in range(1, 41):
        arrivals = [
            (model.states[r], x * p)
            for q, x in mass.items()
            for p, _, r in model.moves[model.index[q]][0].outcomes
        ]
        mass = {q: sum(x for r, x in arrivals if r == q) for q, _ in arrivals}
        total += mass.pop("p", 0) * (steps + after("p", 1 + steps))
    for q, x in mass.items():
        more = 2 ** (run + 1) - 2 ** (int(q.removeprefix("heads")) + 1)
        total += x * (steps + after("p", 1 + steps) + more * (1 + pace))
    assert time - 1 <= total <= time - F(1, 4) if satisfiable(clauses) else total == time


def test_a_formula_may_be_an_array():
    assert papers.sat_reduction(np.array([[1, -2], [2, 3]])) == papers.sat_reduction([[1, -2], [2, 3]])


def test_a_reduction_pickles():
    reduction = papers.sat_reduction([[7, -40]])
    assert pickle.loads(pickle.dumps(reduction)) == reduction and reduction.model.start == ("p", 6)


@pytest.mark.parametrize("name", ["trend_program", "finite_time_thresholds", "linear_time_bounds", "cut_mdp"])
@pytest.mark.parametrize(
    ("model", "cause"),
    [
        ("duel", "max and min both have choices"),
        ("no-optimal-strategy", "choices in this model are max's"),
        (exactoc.Model({"s": "random"}, [{"from": "s", "to": "s", "cost": 2}]), "a cost other than 1"),
    ],
)
def test_models_that_are_not_the_papers(name, model, cause):
    with pytest.raises(InputError, match=cause):
        getattr(papers, name)(model, **({"eps": 1} if name == "cut_mdp" else {}))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: papers.trend_program(build(loop("a", 1) | loop("b", 1))), "has 2 components"),
        (lambda: papers.cut_mdp(walk(F(1, 3)), eps=0), "eps must be positive"),
        (lambda: papers.cut_mdp(walk(F(1, 3)), eps=1, counter="1/2"), "1/2 is not an integer"),
        (lambda: papers.cut_mdp(walk(F(1, 3)), eps=1, counter=10**12), "more than 200,000 states"),
        (lambda: papers.sat_reduction([]), "a formula is a list of clauses, and not empty"),
        (lambda: papers.sat_reduction([1, 2]), "a clause is a list of literals"),
        (lambda: papers.sat_reduction([[1], []]), "and not empty; found"),
        (lambda: papers.sat_reduction([[1, 0]]), "an integer other than 0"),
        (lambda: papers.sat_reduction([[x] for x in range(1, 200)]), "more than 200,000 states"),
    ],
)
def test_the_cause_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
