"""Audits of strategies, their files, and the game that the checker derives from them."""

import copy
import json
import random
from dataclasses import replace
from fractions import Fraction
from math import inf

import pytest
from check.certificate_parts import failed_conditions, gallery
from cut_oracle import varied_game
from typer.testing import CliRunner

import exactoc
from exactoc import InputError, Rejected, Strategy, audit
from exactoc.check.fixing import covers, fixed_game
from exactoc.check.guards import Guard
from exactoc.check.models import read_game
from exactoc.cli.main import app
from exactoc.formats.results.strategies import load_strategy
from exactoc.model.strategy import Interval, Switch

TOLERANCE = Fraction(1, 10**6)
PROGRAM = """mdp module m x : [0..3];
[wait] x=0 -> true; [go] x=0 -> 1/2 : (x'=1) + 1/2 : (x'=2); [] x=0 -> (x'=2);
[] x=2 -> (x'=3); [] x=2 -> true; endmodule"""


def saved(folder, text, name="strategy.csv"):
    (path := folder / name).write_text(text, encoding="utf-8")
    return path


def bets(side, **odds):
    """Each move wins 1 with its probability, and otherwise loses 1; `wait` changes nothing."""
    rules = [
        {"from": "q", "to": "q", "action": name, "change": k, "probability": p if k > 0 else 1 - p}
        for name, p in odds.items()
        for k in (1, -1)
    ]
    return exactoc.Model({"q": side}, rules + [{"from": "q", "to": "q", "action": "wait"}] * (side == "max"))


@pytest.mark.parametrize("seed", range(4))
def test_an_error_in_one_interval_is_judged_at_the_edge_of_the_tolerance(seed):
    rng, side, best = random.Random(seed), ("max", "min")[seed % 2], Fraction(2, 3)
    first = rng.randint(2, 5)
    last, sign = first + rng.randint(0, 3), 1 if side == "max" else -1

    def loss(slip):
        """In a birth-death chain, ruin from 1 is 1 - 1 / (the sum of the products of the odds)."""
        product = total = Fraction(1)
        for i in range(1, last + 1):
            product *= 1 / (best + sign * slip * (i >= first)) - 1
            total += product
        return abs(1 - 1 / (total + product) - Fraction(1, 2))

    slip = TOLERANCE
    for _ in range(3):
        slip = (slip * TOLERANCE / loss(slip)).limit_denominator(10**15)
    rows = [(1, first - 1, "best"), (first, last, "poor"), (last + 1, None, "best")]
    strategy = {"q": [dict(zip(("from", "to", "play"), row, strict=True)) for row in rows]}
    for factor, verdict in ((Fraction(1001, 1000), "refuted"), (Fraction(999, 1000), "confirmed")):
        found = audit(bets(side, best=best, poor=best + sign * slip * factor), strategy=strategy)
        assert (found.verdict, found.side) == (verdict, side)
        assert found.error[0] <= loss(slip * factor) <= found.error[1]
        assert [("strategy" in claim) for claim in exactoc.verify(found.certificate)] == [False, True]


def test_a_loop_that_ties_with_the_best_move_is_caught(tmp_path):
    model = bets("max", bet=Fraction(2, 3))
    assert audit(model, value=0.25, counter=2)
    found = audit(model, strategy=saved(tmp_path, "q,1,2,bet\nq,3,3,wait\nq,4,,bet"), counter=2)
    assert found.verdict == "refuted" and found.achieved[0] <= Fraction(1, 7) <= found.achieved[1]
    assert "max's strategy achieves" in repr(found)


@pytest.mark.parametrize(
    ("name", "side", "asked"),
    [
        ("no-optimal-strategy", "max", {"counter": [1, 5]}),
        ("investor-against-market", "max", {}),
        ("investor-against-market", "min", {}),
        ("solvency", "min", {"relative": True}),
        ("affordable-bets", "min", {}),
        ("timid-or-bold", "min", {"objective": "time"}),
        ("timid-or-bold", "max", {"objective": "time", "swap": True}),
        ("no-optimal-strategy", "max", {"objective": "liminf-neg"}),
        ("duel", "min", {"objective": "reach", "final": "won", "state": "all"}),
        ("duel", "max", {"objective": "reach-time", "final": "hit,missed"}),
    ],
)
def test_a_saved_strategy_is_read_back_and_confirmed(tmp_path, name, side, asked):
    strategy = exactoc.solve(name, **asked).strategy(side)
    strategy.save(path := tmp_path / "s.json")
    assert load_strategy(path).to_json() == strategy.to_json()
    assert audit(name, strategy=path, **asked)
    if not strategy.switch:
        strategy.save(path := tmp_path / "s.csv")
        assert load_strategy(path, side=side).moves == strategy.moves


def test_the_switch_counts():
    strategy = exactoc.solve("no-optimal-strategy").strategy("max")
    assert audit("no-optimal-strategy", strategy=replace(strategy, switch=None)).error[0] > 0.24
    assert not audit("no-optimal-strategy", strategy=replace(strategy, switch=Switch(5, {"s": "stop"})))


def test_the_move_at_counter_0_counts():
    rules = [{"from": q, "to": q, "change": -1} for q in ("q", "good", "bad")]
    zero = [{"from": "q", "to": r, "action": r} for r in ("bad", "good")]
    model = exactoc.Model({"q": "max", "good": "random", "bad": "random"}, rules, zero_rules=zero)
    asked = {"objective": "selective", "final": "good"}
    assert audit(model, strategy=exactoc.solve(model, **asked).strategy("max"), **asked)
    assert not audit(model, strategy={"q": [{"from": 0, "to": 0, "play": "bad"}, {"play": "#1"}]}, **asked)
    with pytest.raises(InputError, match="no move at counter 0"):
        audit(model, strategy={"q": "#1"}, **asked)


def test_names_that_a_spreadsheet_would_run(tmp_path):
    rules = [{"from": "=q", "to": "=q", "change": -k, "action": a} for k, a in enumerate(["'a", " x", "[b]"])]
    strategy = Strategy("max", {"=q": (Interval(1, 1, (" x",)), Interval(2, None, ("[b]", "'a")))})
    strategy.save(path := tmp_path / "s.csv")
    assert "'=q" in path.read_text() and load_strategy(path, side="max") == strategy
    verdicts = [bool(audit(exactoc.Model({"=q": "max"}, rules), strategy=path, counter=i)) for i in (1, 2, 3)]
    assert verdicts == [True, True, False]


@pytest.mark.parametrize("seed", range(30))
def test_the_fixed_game_plays_what_the_player_does(seed):
    rng, model = random.Random(seed), varied_game(seed, zero_rules=True)
    side = rng.choice([owner for owner in model.owners if owner != "random"] or ["max"])
    own = [q for q, owner in enumerate(model.owners) if owner == side]

    def some(moves, most=1):
        return tuple(rng.choice(moves).name for _ in range(rng.randint(1, most)))

    def intervals(q):
        zero = [Interval(0, 0, some(model.zero_moves[q]))] if model.zero_moves[q] else []
        spans = (1, end := rng.randint(1, 5)), (end + 1, None)
        return (*zero, *(Interval(*span, some(model.moves[q], 3), rng.randint(1, 2)) for span in spans))

    later = {model.states[q]: some(model.moves[q])[0] for q in own if rng.random() < 0.8}
    switch = Switch(rng.randint(1, 7), later, tuple(rng.choices(model.states, k=rng.randint(0, 2))))
    strategy = Strategy(side, {model.states[q]: intervals(q) for q in own}, switch)
    held = {key: strategy.to_json()[key] for key in ("side", "moves", "switch")}
    game, size = fixed_game(read_game(model.to_json()), held), len(model.states)
    for _ in range(30):
        play, u, counter = strategy.player(), rng.randrange(size), rng.randint(1, 8)
        for _ in range(12):
            moves = game.available(u, counter) if counter else list(game.zero_moves[u].values())
            if not (counter or moves):
                break
            names = [move.name.rpartition(" ")[0] if counter else move.name for move in moves]
            others = (model.moves if counter else model.zero_moves)[u % size]
            chosen = play(model.states[u % size], counter)
            assert names == ([chosen] if chosen else [move.name for move in others])
            _, change, u = rng.choice(rng.choice(moves).outcomes)
            counter = max(0, counter + change)


def test_one_guard_covers_another_exactly_if_it_allows_all_its_counters():
    guards = [
        Guard(a, b and a + b - 1, e) for a in (1, 2, 3) for b in (None, 1, 2, 5, 6) for e in (1, 2, 3, 4)
    ]
    allowed = {guard: set(filter(guard.allows, range(40))) for guard in guards}
    assert all(covers(g, h) == (allowed[h] <= allowed[g]) for g in guards for h in guards)


def test_a_witness_serves_only_its_own_game():
    document = gallery("strategy")
    played, _, best = document["claims"]
    assert failed_conditions(document | {"claims": [best | {"strategy": played["strategy"]}]}) == {
        "claim/lower"
    }
    unplayed = {key: part for key, part in played.items() if key != "strategy"}
    assert failed_conditions(document | {"claims": [played, unplayed]}) == {"claim/upper"}
    assert failed_conditions(document | {"claims": [played, played]}) == {"certificate/format"}
    assert failed_conditions(document | {"claims": [best]}) == {"certificate/format"}


def test_another_strategy_is_another_claim():
    document, other = gallery("strategy"), gallery("strategy")
    assert exactoc.verify(document, expect=other)
    other["claims"][0]["strategy"]["moves"]["q"][0]["play"].reverse()
    assert failed_conditions(other)
    with pytest.raises(Rejected, match="another strategy"):
        exactoc.verify(document, expect=other)


@pytest.mark.parametrize(
    "change",
    [
        {"switch": {"counter": 1, "moves": {}}},
        {"moves": {"far": [{"from": 1, "play": ["step", "shoot"]}], "near": [{"from": 1, "play": "shoot"}]}},
    ],
)
def test_an_objective_without_a_counter_takes_no_strategy_that_reads_it(change):
    found = audit("duel", strategy={"far": "step", "near": "shoot"}, objective="reach", final="won")
    claim = copy.deepcopy(found.certificate.claims[1]) | {"lower": "0", "upper": "1"}
    document = found.certificate.document | {"claims": [claim], "witness": []}
    assert not failed_conditions(document)
    claim["strategy"] |= change
    assert failed_conditions(document) == {"certificate/format"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("state,from,to,play\nq,1,3,small\nq,5,,small", "row 3: state 'q' has no move at counter 4"),
        ("state,from,to,play\nq,2,,small", "row 2: state 'q' has no move at counter 1"),
        ("state,from,to,play\nq,1,3,small", "row 2: state 'q' has no move from counter 4 on"),
        ("q,1,3,small\nq,3,,small", "row 2: state 'q' has two moves at counter 3"),
        ("q,1,8,small\nq,9,,large", "row 2: state 'q': the move 'large' is not available at counter 9"),
        ("q,1,9,small\nq,10,,large", "row 2: state 'q': the move 'large' is not available at counter 21"),
        ("q,1,,smal", "row 1: state 'q': unknown move 'smal'; did you mean 'small'?"),
        ("p,1,,small", "row 1: unknown state 'p'"),
        ("q,4,2,small", "row 1: there is no counter from 4 to 2"),
        ("state,from,to,play\n", "the strategy has no move for min's state 'q'"),
        ('{"side": "max",\n"moves": {"q": "small"}}', "line 2: moves.q: state 'q' is not max's"),
        (
            '{"moves": {"q": [\n{"from": 1, "to": 2, "play": "small"},\n{"from": 4, "play": "small"}]}}',
            "line 3",
        ),
        (
            '{"moves": {"q": "small"},\n"switch": {"counter": 10, "moves": {"q": "large"}}}',
            "line 2: switch: ",
        ),
        ("(0),0=small\n(0),1=large\n", "line 1: the strategy is randomised or has memory"),
        ("(0,1):small\n", "line 1: the export covers only some counters"),
    ],
)
def test_a_bad_strategy_exits_with_2_and_the_row(tmp_path, text, message):
    rules = [{"from": "q", "to": "q", "action": name} for name in ("small", "large")]
    rules[1] |= {"min_counter": 10, "max_counter": 20}
    model = saved(tmp_path, json.dumps({"states": {"q": "min"}, "rules": rules}), "m.json")
    done = CliRunner().invoke(app, ["audit", str(model), "--strategy", str(path := saved(tmp_path, text))])
    assert (done.exit_code, done.stdout) == (2, "") and f"{path}: {message}" in done.stderr


def storm_entry(x, index, *labels):
    return {"s": {"x": x}, "c": [{"index": index, "labels": list(labels), "prob": 1.0}]}


@pytest.mark.parametrize(
    ("text", "achieved"),
    [
        ("(0):go\n(2):\n", None),
        ("(0):go\n", Fraction(1, 2)),
        ("Exporting strategy as actions below:\n(0)=wait\n(1)=\n", 0),
        ("(0):null\n", 0),
        ("(0)=go\n(2)=\n\n0:(0)=0.5\n1:(1)=1.0\n", Fraction(1, 2)),
        (json.dumps([storm_entry(0, 1, "go"), storm_entry(1, 3), storm_entry(2, 5)]), Fraction(1, 2)),
        (json.dumps([storm_entry(0, 0, "wait")]), 0),
    ],
)
def test_exports_of_prism_and_storm(tmp_path, text, achieved):
    model, path = saved(tmp_path, PROGRAM, "m.nm"), saved(tmp_path, text, "export.txt")
    if achieved is None:
        with pytest.raises(InputError, match="line 2: state 'x=2': it may mean any of"):
            audit(model, strategy=path, property="Pmax=? [F x=3]")
    else:
        assert audit(model, strategy=path, property="Pmax=? [F x=1]").achieved == (achieved, achieved)


def test_an_export_may_not_leave_out_a_choice_that_matters(tmp_path):
    with pytest.raises(InputError, match="no move for max's state 'x=2'"):
        audit(saved(tmp_path, PROGRAM, "m.nm"), strategy=saved(tmp_path, "(0):go"), property="Pmax=? [F x=3]")


@pytest.mark.parametrize(
    ("asked", "value"), [("Pmin=? [F x=3]", Fraction(1, 2)), ("Pmin=? [F x=4]", 0), ("Tmin=? [F x=4]", inf)]
)
def test_an_export_may_leave_out_a_state_whose_value_no_choice_changes(tmp_path, asked, value):
    program = """mdp module m x : [0..5];
    [go] x=0 -> 1/2 : (x'=1) + 1/2 : (x'=2); [far] x=0 -> (x'=1);
    [a] x=1 -> (x'=3); [b] x=1 -> 1/2 : (x'=1) + 1/2 : (x'=3);
    [a] x=2 -> 1/2 : (x'=4) + 1/2 : (x'=5); [b] x=2 -> (x'=5); endmodule"""
    lines = "(0)=go\n(2)=b" if asked == "Pmin=? [F x=4]" else "(0)=go"
    found = audit(saved(tmp_path, program, "m.nm"), strategy=saved(tmp_path, lines), property=asked)
    assert found and found.achieved[0] <= value <= found.achieved[1]


def test_a_file_with_both_sides_needs_the_side():
    asked = {
        "strategy": {"far": "step", "middle": "step", "near": "shoot"},
        "objective": "reach",
        "final": "won",
    }
    assert audit("duel", side="max", **asked) and not audit("duel", side="min", **asked)
    with pytest.raises(InputError, match="--side"):
        audit("duel", **asked)


def test_a_side_without_choices_is_not_confirmed_on_the_moves_of_the_other():
    with pytest.raises(InputError, match="state 'gambler' is not max's"):
        audit("timid-or-bold", strategy={"gambler": "bold"}, side="max")


def test_a_strategy_takes_any_whole_number_for_the_counter():
    strategy = Strategy("max", {"q": (Interval(1, None, ("odd", "even")),)})
    assert [strategy.move("q", i) for i in (2.0, "1e30", Fraction(3), None)] == ["even", "even", "odd", "odd"]
    with pytest.raises(InputError, match="counter: .* is not an integer"):
        strategy.player()("q", 2.5)
