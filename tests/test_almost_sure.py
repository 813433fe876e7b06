"""`decide --almost-surely`, against a guessed period, closed forms and its own strategies."""

import doctest
import itertools
import json
import pickle
import random
from fractions import Fraction
from functools import cache

import pytest
from check.certificate_parts import ROOT
from check.certificate_parts import model as spelled
from random_games import seeds
from typer.testing import CliRunner

import exactoc
from exactoc.cli.main import app
from exactoc.engine import regions
from exactoc.engine.winning_set import WinningSet


def build(zero=None, **states):
    game = spelled(**states)
    return exactoc.Model(**game, zero_rules=spelled(**zero)["rules"] if zero else [])


def decide(model, final, **options):
    return exactoc.decide(model, almost_surely=True, final=final, **options)


def random_model(seed):
    """Mostly falling, with sure moves and cycles, so that many sets are periodic, and not empty or full."""
    rng = random.Random(seed)
    owners = rng.choice([["random"], ["max", "random"], ["max", "random"], *[["max", "min", "random"]] * 2])
    changes = rng.choice([[-1, -1, 0, 1], [-1, -1, 1], [-1, 1], [-2, -1, -1, 0, 1, 2], [-3, -2, -2, 1, 2]])
    states = {f"q{n}": rng.choice(owners) for n in range(rng.randint(2, 4))}
    names = list(states)

    def rules(sources, changes):
        for q in sources:
            for m in range(1 if states[q] == "random" else 2):
                weights = [rng.randint(1, 2) for _ in range(rng.choice([1, 1, 1, 2, 2]))]
                for w in weights:
                    target = rng.choice([rng.choice(names), names[names.index(q) - 1]])
                    rule = {"from": q, "action": f"a{m}", "probability": Fraction(w, sum(weights))}
                    yield rule | {"change": rng.choice(changes), "to": target}

    above = list(rules(names, changes))
    at_zero = list(rules([q for q in names if rng.random() < 0.3], [-1, 0, 1, 1, 2]))
    final = rng.sample(names, rng.randint(1, len(names) - 1))
    return exactoc.Model(states, above, zero_rules=at_zero), final


def guessed_period(model, final, height, period):
    """The greatest set that is periodic from `height` on and wins, by plain sweeps.

    The set is cut down until it is closed, comes down, and has a chance to win from everywhere low.
    """
    size, goal = len(model.states), {(model.index[name], 0) for name in final}
    stop = height + period + 3

    def fold(q, i):
        return q, min(i, height + (i - height) % period)

    def options(q, i):
        moves = model.moves[q] if i else () if (q, 0) in goal else model.zero_moves[q]
        return [[(r, max(0, i + k)) for _, k, r in move.outcomes] for move in moves]

    def enough(q, verdicts):
        return bool(verdicts) and (any if model.owners[q] == "max" else all)(verdicts)

    def safe(ends):
        return all(fold(*end) in region for end in ends)

    def with_a_chance(top):
        """Within the region and below `top`, where Max can win with a positive probability."""
        nodes = [(q, i) for i in range(top) for q in range(size) if fold(q, i) in region]
        moves = {node: [ends if safe(ends) else [] for ends in options(*node)] for node in nodes}
        found, before = set(goal), -1
        while before < (before := len(found)):
            for node in nodes:
                if enough(node[0], [not found.isdisjoint(ends) for ends in moves[node]]):
                    found.add(node)
        return found

    def falling():
        """The pairs of the loop from which the counter almost surely has no lower bound."""
        pairs = [(q, i) for q, i in sorted(region) if i >= height]
        moves = [
            [
                tuple((p, k, pairs.index(fold(r, i + k + 3 * period))) for p, k, r in move.outcomes)
                for move in model.moves[q]
                if safe([(r, i + k + 3 * period) for _, k, r in move.outcomes])
            ]
            for q, i in pairs
        ]
        owners = tuple(model.owners[q] for q, _ in pairs)
        return {pairs[u] for u in _falling(owners, tuple(map(tuple, moves)))}

    region = set(itertools.product(range(size), range(height + period)))
    while True:
        closed = {(q, i) for q in range(size) for i in range(stop) if enough(q, [*map(safe, options(q, i))])}
        bad = {fold(q, i) for q in range(size) for i in range(stop) if (q, i) not in closed | goal} & region
        bad = bad or {(q, i) for q, i in region if i >= height} - falling()
        bad = bad or region - with_a_chance(2 * stop + 10)
        if not bad:
            return lambda q, i: fold(q, i) in region
        region -= bad


@cache
def _falling(owners, moves):
    """The limit values come with a certificate from both sides, so no solver is trusted for them."""
    if not owners:
        return set()
    rules = [
        {"from": u, "action": m, "probability": p, "change": k, "to": v}
        for u, own in enumerate(moves)
        for m, move in enumerate(own)
        for p, k, v in move
    ]
    values = exactoc.solve(exactoc.Model(dict(enumerate(owners)), rules), objective="liminf-neg", state="all")
    return {u for u, value in enumerate(values) if value.lower == 1}


def agrees_with_a_guessed_period(seed):
    model, final = random_model(seed)
    winning = decide(model, final).winning
    # Any guess gives a part of the set. One that is high and long enough gives all of it.
    height, period = (
        max(14, len(winning.stem) + 4),
        12 if 12 % len(winning.loop) == 0 else 6 * len(winning.loop),
    )
    wins = guessed_period(model, final, height, period)
    for i in range(height + period):
        assert winning.at(i) == tuple(name for q, name in enumerate(model.states) if wins(q, i)), (seed, i)
    return winning


def test_random_sets_agree_with_a_guessed_period():
    sets = [agrees_with_a_guessed_period(seed) for seed in seeds(150)]
    assert sum(len(own.loop) > 1 for own in sets) >= 5
    assert sum(own.loop == ((),) for own in sets) >= 5
    assert sum(len(own.stem) > 2 for own in sets) >= 5


@pytest.mark.parametrize("seed", seeds(25))
def test_the_strategy_alone_wins_the_whole_set(seed):
    """Played through the public interface, it never leaves the set, and can always still win."""
    model, final = random_model(seed)
    decision = decide(model, final)
    strategy, winning = decision.strategy("max"), decision.winning
    successors = {}
    for name, i in ((q, j) for j in range(60) for q in winning.at(j) if j or q not in final):
        moves = (model.moves if i else model.zero_moves)[model.index[name]]
        moves = [m for m in moves if name not in strategy.moves or m.name == strategy.move(name, i)]
        successors[name, i] = [{(model.states[r], max(0, i + k)) for _, k, r in m.outcomes} for m in moves]
        assert moves and all(end in winning for ends in successors[name, i] for end in ends)
    found, before = {(name, 0) for name in final}, -1
    while before < (before := len(found)):
        found.update(node for node, own in successors.items() if all(ends & found for ends in own))
    assert {node for node in successors if node[1] < 30} <= found


PAPER = {"p": ("max", {"climb": "1 p +1", "leave": "1 r 0"}), "r": "1/2 r -1, 1/2 s 0", "s": "1 s -1"}


def test_the_papers_example_has_the_value_1_and_the_answer_no():
    model = build(**PAPER)
    assert exactoc.solve(model, objective="selective", final="s", eps="1e-3").lower > 0.99
    p, r, s = decide(model, "s", state="all", counter=3)
    assert [(row.answer, row.certified) for row in (p, r, s)] == [(False, True), (False, True), (True, True)]
    assert p.winning == WinningSet((), (("s",),)) and p.reason is None
    claims = exactoc.verify(p.certificate, model=model)
    assert [(claim["lower"], claim["upper"]) for claim in claims] == [("0", "0"), ("0", "0"), ("1", "1")]
    assert [(own.state, own.relation) for own in p.strategy("max").guarantees] == [("s", "at_least")]
    assert pickle.loads(pickle.dumps(p)).to_json() == p.to_json()


def test_the_command(tmp_path):
    path, saved = tmp_path / "model.json", tmp_path / "proof.json"
    path.write_text(json.dumps(build(**PAPER).to_json()))

    def run(*words):
        result = CliRunner().invoke(
            app, ["decide", str(path), "--almost-surely", "--final", "s", *map(str, words)]
        )
        return result.exit_code, result.stdout

    code, text = run()
    assert code == 1 and "that no others do" in text
    assert "  p: at no counter\n" in text and "  s: at every counter\n" in text
    code, text = run("--from", "s", "--counter", "1e30", "--json", "--certificate", saved)
    row = json.loads(text)
    assert (code, row["answer"], row["certified"]) == (0, True, True)
    assert row["winning"] == {"stem": [], "loop": [["s"]]}
    assert exactoc.verify(saved)[0]["counter"] == 10**30


def cycles(owner, primes):
    """The owner of `pick` chooses a cycle, which ends in a final state from the multiples of its prime."""
    states = {f"c{p}.{j}": f"1 c{p}.{(j + 1) % p} -1" for p in primes for j in range(p)}
    pick = owner, {f"to{p}": f"1 c{p}.0 0" for p in primes}
    return build(pick=pick, **states), [f"c{p}.0" for p in primes]


@pytest.mark.parametrize(("owner", "quantifier"), [("max", any), ("min", all)])
def test_a_period_of_210(owner, quantifier):
    primes = [2, 3, 5, 7]
    rows = decide(*cycles(owner, primes), counter=[*range(1, 211), 210 * 10**20])
    assert len(rows[0].winning.loop) == 210
    assert all(row.answer == quantifier(row.counter % p == 0 for p in primes) for row in rows)
    if owner == "max":
        assert all(
            row.counter % int(rows.strategy("max").move("pick", row.counter)[2:]) == 0 for row in rows if row
        )


def test_a_no_at_counter_0_and_a_no_against_min_are_certified():
    rows = decide(*cycles("min", [2, 3]), counter=[0, 4, 6])
    assert [(row.answer, row.certified) for row in rows] == [(False, True), (False, True), (True, True)]
    assert rows.strategy("min").move("pick", 4) == "to3"


def test_the_strategy_may_turn_periodic_later_than_the_set():
    """Only at the top of a climb can Max change lanes, and a run in the first lane bounces for ever."""
    lane = ("max", {"down": "1 lane -1", "up": "1 c1 +1"})
    climb = {f"c{j}": f"1 c{j + 1} +1" for j in range(1, 9)} | {"c9": "1/2 lane 0, 1/2 home 0"}
    decision = decide(build({"lane": "1 lane +1"}, lane=lane, **climb, home="1 home -1"), "home")
    assert decision and "lane" in decision.winning.at(0) and decision.winning.at(10**9)[0] == "lane"
    assert decision.strategy("max").move("lane", 1) == "up"
    assert decision.strategy("max").move("lane", 10**9) == "down"


def test_a_recurrent_run_that_never_ends_loses():
    model = build({"q": "1 q +1"}, q="1/2 q +1, 1/2 q -1", goal="1 goal -1")
    assert decide(model, "goal").winning == WinningSet((), (("goal",),))


def test_a_drift_of_any_size_counts():
    for up, answer in [("1/2", True), (Fraction(1, 2) + Fraction(1, 10**50), False)]:
        assert decide(build(q=f"{up} q +1, {1 - Fraction(up)} q -1"), "q").answer is answer


def test_long_jumps():
    model = build(a="1 b -100", b="1 a -100", far=f"1/2 a +{200 * 10**12}, 1/2 a 0")
    winning = decide(model, "a").winning
    assert winning.counters("a").startswith("at every counter that is 0, 101, ")
    assert all((("far", i) in winning) == (i % 200 == 0 or i % 200 > 100) for i in range(1, 450))


def test_guards_far_out_leave_the_set_in_intervals(tmp_path):
    """Below the guard the run falls by 2, and ends in `even` only from an even counter. Above, it escapes."""
    (tmp_path / "far.oc").write_text(
        "random even\n -> even -2 if counter >= 2 and counter < 1e12\n -> odd -1 if counter <= 1\n"
        " 2/3 -> even +1, 1/3 -> even -1 if counter >= 1e12\nrandom odd: -> odd -1"
    )
    rows = decide(tmp_path / "far.oc", "even", state="even", counter=[0, 1, 10**12 - 2, 10**12 - 1, 10**12])
    assert [row.answer for row in rows] == [True, False, True, False, False]
    winning = rows[0].winning
    assert [(("even", row.counter) in winning) for row in rows] == [row.answer for row in rows]
    assert winning.to_json()["before"][0]["from"] == 0 and winning.loop == ((),)
    assert "0 modulo 2" in winning.counters("even") and exactoc.verify(rows.certificate)


def test_a_trap_at_counter_0_shares_its_rank_with_a_falling_run():
    """At counter 0 in `pick`, Max can only idle or risk `lost`. Half of all configurations fall to there."""
    pick = "max", {"fall": "1/3 goal -1, 2/3 pick -1", "walk": "1/2 goal -1, 1/2 goal +1"}
    zero = {"pick": ("max", {"risk": "1/2 lost -1, 1/2 goal 0", "idle": "1 pick -1"})}
    winning = decide(build(zero, lost="1 lost -1", goal="1 pick -1", pick=pick), "goal").winning
    assert winning == WinningSet((), (("goal",), ("pick",)))


def test_a_limit_leaves_the_question_open(monkeypatch):
    late = decide(build(**PAPER), "s", timeout=0)
    assert (late.answer, late.certified, late.winning) == (None, False, None) and "time limit" in late.reason
    assert "too large" in decide(build(q=f"1 q -{10**12}"), "q").reason
    monkeypatch.setattr(regions, "allowance", lambda: 100_000)
    assert decide(*cycles("max", [2, 3, 5, 7])).answer is None


def test_the_manual_runs():
    page = (ROOT / "docs" / "almost-sure.md").read_text("utf-8")
    failed, attempted = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(page, {}, "", "", 0))
    assert attempted and not failed
