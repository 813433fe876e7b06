"""Stationary distributions, against closed forms and a tall cut."""

import json
import random
from collections import Counter
from fractions import Fraction
from math import comb, factorial

import numpy as np
import pytest
from formats.sample_models import run
from stationary_oracle import chance_of_height, random_chain, shares_on_cut

import exactoc
from exactoc.check import Proof
from exactoc.formats.oc.reading import read_oc
from exactoc.model.numbers import spelled

EPS = Fraction(1, 10**9)


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def oc(text):
    return read_oc(text.replace(";", "\n"), {}, False)


def single_server(arrival, service):
    return exactoc.load("single-server", constants={"arrival": arrival, "service": service})


def assert_holds(row, value, relative=True):
    assert row.converged and row.lower <= value <= row.upper
    assert row.upper - row.lower <= EPS * (value if relative else 1)


def test_the_single_server_is_geometric_and_exact():
    found = exactoc.stationary("single-server", counter="0..3", tail=[1, 40], moments=2, quantile="99.9%")
    load = Fraction(2, 3)
    expected = {found.counter(i): (1 - load) * load**i for i in range(4)}
    expected |= {found.tail(k): load**k for k in (1, 40)}
    expected |= {found.mean: 2, found.moment(2): 10, found.state("queue"): 1, found.quantile(0.999): 17}
    assert {row: (row.lower, row.upper) for row in found} == {row: (x, x) for row, x in expected.items()}
    assert len(exactoc.verify(found.certificate)) == len(found) + 1  # A quantile takes two tails.


def test_a_quantile_at_which_the_tail_equals_the_level_is_settled():
    found = exactoc.stationary(single_server(1, 10), quantile=["0.9", "0.999"])
    assert [(row.lower, row.upper) for row in found if row.level] == [(0, 0), (2, 2)]


def test_a_load_near_1_and_a_far_tail_keep_their_relative_accuracy():
    gap = Fraction(1, 10**9)
    found = exactoc.stationary(single_server(1 - gap, 1), tail=10**11, quantile="0.5")
    assert_holds(found.mean, (1 - gap) / gap, relative=False)
    assert float(found.tail(10**11).upper) == pytest.approx(np.exp(-100 - 5e-8), rel=2e-9)
    assert found.quantile("0.5").lower == found.quantile("0.5").upper == 693_147_180  # ln 2 / gap - 0.35


def test_a_thousand_servers_give_erlangs_formula():
    servers, arrival = 1000, 950
    model = oc(
        f"start q 0;random q;rate {arrival} -> q +1, rate min(counter, {servers}) -> q -1;"
        f"zero q;rate {arrival} -> q +1"
    )
    waiting = Fraction(arrival**servers, factorial(servers)) * servers / (servers - arrival)
    total = waiting + sum(Fraction(arrival**i, factorial(i)) for i in range(servers))
    found = exactoc.stationary(model, counter=0, tail=servers, relative=True)
    assert_holds(found.tail(servers), waiting / total)
    assert_holds(found.counter(0), 1 / total)  # About 1e-413.


def test_batches_of_forty_have_the_mean_of_the_compound_formula():
    sizes = {k: Fraction(comb(39, k - 1), 2**39) for k in range(1, 41)}
    arrivals = ", ".join(f"rate {p} -> q +{k}" for k, p in sizes.items())
    found = exactoc.stationary(oc(f"random q;{arrivals}, rate 25 -> q -1;zero q;{arrivals}"), counter=0)
    first, second = (sum(p * k**d for k, p in sizes.items()) for d in (1, 2))
    assert_holds(found.counter(0), 1 - first / 25, relative=False)
    assert_holds(found.mean, (first + second) / (2 * (25 - first)), relative=False)


def test_service_in_pairs_has_the_golden_ratio():
    found = exactoc.stationary(
        oc("random q;rate 1 -> q +1, rate 1 -> q -2;zero q;rate 1 -> q +1"), tail=1, eps="1e-40"
    )
    low, high = found.tail(1).lower, found.tail(1).upper
    assert low**2 + low < 1 < high**2 + high and high - low <= Fraction(1, 10**40)


def test_phases_that_mix_slowly_take_no_tall_table():
    model = oc(
        "random calm;rate 1 -> calm +1, rate 4 -> calm -1, rate 1e-9 -> rush;"
        "zero calm;rate 1 -> calm +1, rate 1e-9 -> rush;"
        "random rush;rate 5 -> rush +1, rate 4 -> rush -1, rate 3e-9 -> calm;"
        "zero rush;rate 5 -> rush +1, rate 3e-9 -> calm"
    )
    found = exactoc.stationary(model, counter=0, relative=True)
    assert_holds(found.state("rush"), Fraction(1, 4))
    assert_holds(found.counter(0), Fraction(1, 2))  # The server is busy with 2 of its 4.
    assert found.certificate.document["witness"][0]["height"] == 2


@pytest.mark.parametrize(("rise", "eps", "in_floats"), [(1, EPS, True), (2, EPS, True), (1, EPS**2, False)])
def test_many_phases_that_the_counter_ignores_have_a_product_form(rise, eps, in_floats):
    """Each step draws the next phase in proportion to its number. The counter is a walk of its own."""
    phases = range(1, 41)
    up, down = Fraction(1, 5), Fraction(4, 5)
    rules = [
        {"from": q, "to": r, "change": change, "probability": p * r / sum(phases)}
        for q in phases
        for r in phases
        for change, p in ((rise, up), (-1, down))
    ]
    model = exactoc.Model(states=dict.fromkeys(phases, "random"), rules=rules, zero_rules=rules)
    found = exactoc.stationary(model, counter=0, eps=eps)
    assert_holds(found.counter(0), 1 - rise * up / down, relative=False)
    assert_holds(found.mean, rise * (rise + 1) * up / (2 * (down - rise * up)), relative=False)
    assert_holds(found.state("7"), Fraction(7, sum(phases)), relative=False)
    assert (found.certificate.document["witness"][0]["precision"] < 20) == in_floats


def test_a_long_buffer_whose_far_end_is_beyond_all_exponents():
    model = oc(
        "start q 0;random q;rate 1 -> q +1, rate 1e9 -> q -1 if counter < 2500;"
        "rate 1e9 -> q -1 if counter >= 2500;zero q;rate 1 -> q +1"
    )
    found = exactoc.stationary(model, tail=[1000, 2501], relative=True)
    assert found.tail(1000).lower <= Fraction(1, 10**9000) <= found.tail(1000).upper
    assert found.tail(1000).converged and found.tail(2501).upper == 0


def test_a_high_start_does_not_change_a_recurrent_chain():
    model = exactoc.Model(**{**single_server(2, 3).to_json(), "start": {"state": "queue", "counter": 10**12}})
    found = exactoc.stationary(model)
    assert found.mean.lower == 2 and found.certificate.claims[0]["counter"] == 10**12


def test_a_finite_chain_mixes_its_classes_by_the_chances_of_reaching_them():
    model = oc("random s;1/3 -> a, 2/3 -> b;random a;-> a;random b;-> c duration 3;random c;-> b")
    found = exactoc.stationary(model)
    shares = {"s": 0, "a": Fraction(1, 3), "b": Fraction(1, 2), "c": Fraction(1, 6)}
    assert {row.state: (row.lower, row.upper) for row in found} == {q: (x, x) for q, x in shares.items()}
    assert exactoc.stationary(model, state="b").state("b").lower == Fraction(3, 4)
    with pytest.raises(exactoc.InputError, match="has no counter"):
        exactoc.stationary(model, tail=3)


def test_an_explicit_chain_with_rates_is_weighted_by_time(tmp_path):
    header = "@type: CTMC\n@parameters\n\n@reward_models\n\n@nr_states\n2\n@nr_choices\n2\n@model\n"
    (tmp_path / "m.drn").write_text(
        header + "state 0 !1 init\n\taction 0\n\t\t1 : 1\nstate 1 !3\n\taction 0\n\t\t0 : 3\n"
    )
    assert exactoc.stationary("m.drn").state(0).lower == Fraction(3, 4)


def test_random_chains_agree_with_a_tall_cut():
    seen = Counter()
    for seed in range(70):
        model = random_chain(seed)
        try:
            found = exactoc.stationary(model, counter="0..5", joint=True, tail=9, moments=2, relative=True)
        except exactoc.InputError as error:
            assert "time stands still" in str(error) and shares_on_cut(model, 300) is None
            continue
        if found.stable is False:
            # A stable chain comes twice as high with a far smaller chance. At drift 0 it is half.
            assert chance_of_height(model, 400) > 0.4 * chance_of_height(model, 200) > 0, seed
            seen["unstable"] += 1
            continue
        shares = shares_on_cut(model, 300)
        if found.stable and abs(shares[250:]).sum() < 1e-14:
            for row in found:
                weights = np.ones(301) if row.order is None else np.arange(301.0) ** row.order
                if row.counter is not None:
                    weights = np.arange(301) >= 9 if row.measure == "tail" else np.arange(301) == row.counter
                value = weights @ (
                    shares.sum(axis=1) if row.state is None else shares[:, model.index[row.state]]
                )
                assert row.converged and row.approx == pytest.approx(value, rel=1e-8, abs=1e-11), (seed, row)
            seen["exact" if found.mean.exact else "bounds"] += 1
    assert min(seen[kind] for kind in ("unstable", "exact", "bounds")) >= 12, seen


def spoil(value, chance):
    """A copy in which some numbers are moved: by a little, by a lot, or to 0."""
    if isinstance(value, dict):
        return {key: spoil(part, chance) for key, part in value.items()}
    if isinstance(value, list):
        return [spoil(part, chance) for part in value]
    if isinstance(value, str) and chance.random() < 0.08:
        return spelled(
            Fraction(value) * chance.choice([0, Fraction(1, 2), Fraction(999, 1000), Fraction(1001, 1000), 2])
        )
    return value


def test_whatever_the_checker_accepts_of_a_spoiled_witness_is_true():
    seen = Counter()
    for seed in range(100, 130):
        chance = random.Random(seed)
        found = exactoc.stationary(random_chain(seed), counter="0..2", tail=4, moments=2, eps="1e-3")
        document = found.certificate.document
        if [lemma["rule"] for lemma in document["witness"]] != ["stationary"]:
            continue
        (lemma,) = document["witness"]
        for _ in range(25):
            key = chance.choice([key for key in ("lower", "upper", "exact") if key in lemma])
            changed = {name: part for name, part in lemma.items() if name != "exact"}
            changed[key] = spoil(lemma[key], chance)
            if changed[key] == lemma[key]:
                continue
            proof = Proof(document["model"])
            try:
                proof.add(changed)
            except exactoc.Rejected:
                seen["rejected"] += 1
                continue
            seen["accepted"] += 1
            for fields, row in zip(document["claims"], found, strict=True):
                (lower, _), (upper, _) = proof.bounds(proof.posed(fields, "claim")[1].question)
                assert lower <= row.upper and row.lower <= upper, (seed, row)
    assert min(seen["accepted"], seen["rejected"]) >= 8, seen


UNSTABLE = {
    "overloaded": ("random q;rate 3 -> q +1, rate 2 -> q -1;zero q;rate 3 -> q +1", True),
    "barely": ("random q;rate 1+1e-30 -> q +1, rate 1 -> q -1;zero q;rate 1 -> q +1", True),
    "sometimes": ("random q;1/2 -> up, 1/2 -> rest;random up;-> up +1;random rest;-> rest", True),
    "at load 1": ("random q;rate 20 -> q +1, rate min(counter, 20) -> q -1;zero q;rate 20 -> q +1", False),
    "by parity": (
        "random a;1/2 -> b +1, 1/2 -> b -1;random b;1/2 -> a +1, 1/2 -> a -1;zero b;-> a +1",
        False,
    ),
}


@pytest.mark.parametrize("name", UNSTABLE)
def test_an_unstable_chain_gets_a_certificate_and_no_number(name, tmp_path):
    text, transient = UNSTABLE[name]
    (tmp_path / "m.oc").write_text(text.replace(";", "\n"))
    result = run("stationary", "m.oc", "--json", "--certificate", "c.json")
    line = json.loads(result.stdout)
    assert result.exit_code == 1 and line["stable"] is False and line["transient"] is transient
    assert "positive recurrent class" in run("check", "c.json").stdout
    found = exactoc.stationary("m.oc")
    assert not found and not found.rows
    with pytest.raises(exactoc.InputError, match="no stationary distribution"):
        found.moment(1)


def test_a_stable_chain_is_not_blamed_for_states_that_it_never_reaches():
    model = oc("random q;rate 1 -> q +1, rate 2 -> q -1;zero q;rate 1 -> q +1;random up;-> up +1")
    assert exactoc.stationary(model).mean.upper == 1


ADMISSION = """
min door
  admit:   rate 1 -> door +1,  rate 2 -> door -1
  reject:  rate 2 -> door -1
zero door
  reject:  rate 1 -> door
  admit:   rate 1 -> door +1
"""


def test_a_saved_strategy_makes_a_chain(tmp_path):
    (tmp_path / "m.oc").write_text(ADMISSION)
    (tmp_path / "s.csv").write_text("state,from,to,play\ndoor,0,1,admit\ndoor,2,,reject\n")
    refusal = run("stationary", "m.oc")
    assert refusal.exit_code == 2 and "min has a choice in state 'door'" in refusal.stderr
    result = run("stationary", "m.oc", "--strategy", "s.csv", "--tail", "2", "--certificate", "c.json")
    assert result.exit_code == 0 and "P(counter >= 2): exactly 1/7" in result.stdout
    assert "when min keeps to" in run("check", "c.json", "--model", "m.oc").stdout


def test_a_game_needs_both_strategies_and_one_may_switch():
    model = oc(
        "max a;go: -> b +1;stay: -> b;min b;drop: -> a -1;hold: -> a;"
        "zero a;go: -> b +1;stay: -> b;zero b;hold: -> a"
    )
    always = [{"from": 0, "play": "go"}]
    maxs = {"side": "max", "moves": {"a": always}, "switch": {"counter": 3, "moves": {"a": "stay"}}}
    mins = {
        "side": "min",
        "moves": {"b": [{"from": 0, "to": 2, "play": "hold"}, {"from": 3, "play": "drop"}]},
    }
    with pytest.raises(exactoc.InputError, match="give min's strategy"):
        exactoc.stationary(model, strategy=maxs)
    # The counter climbs to 3, max switches, it falls to 2, and there the two take turns.
    found = exactoc.stationary(model, strategy=[maxs, mins], counter=2)
    assert (found.counter(2).lower, found.state("a").lower, found.state("a").upper) == (1, 0.5, 0.5)
    assert exactoc.verify(found.certificate, model=model)[0]["strategy"]["side"] == "both"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("gamblers-ruin", "counter 0 in state 'gambler', which has no zero rule"),
        ("single-server --joint", "--counter"),
        ("single-server --quantile 99", "between 0 and 1"),
        ("single-server --moments 21", "from 0 to 20"),
        ("single-server --tail -1", "tail: '-1' is negative"),
        ("single-server --from all", "one state"),
    ],
)
def test_bad_input_gets_its_cause(words, cause):
    result = run("stationary", *words.split())
    assert result.exit_code == 2 and cause in result.stderr and not result.stdout


def test_time_that_stands_still_is_refused():
    with pytest.raises(exactoc.InputError, match="state 'b'.*time stands still"):
        exactoc.stationary(oc("random a;-> b;random b;-> b duration 0"))


def test_the_json_has_a_line_for_each_number():
    result = run("stationary", "single-server", "--counter", "1", "--joint", "--quantile", "0.5", "--json")
    lines = {line["measure"]: line for line in map(json.loads, result.stdout.splitlines())}
    assert list(lines) == ["state", "moment", "counter", "configuration", "quantile"]
    bounds = {"lower": "2/9", "upper": "2/9", "exact": True, "converged": True, "approx": 2 / 9}
    assert lines["configuration"] == {"measure": "configuration", "state": "queue", "counter": 1} | bounds
    assert (lines["quantile"]["level"], lines["quantile"]["counter"], lines["moment"]["order"]) == (
        "0.5",
        1,
        1,
    )


def test_the_figure_shows_the_proved_distribution():
    (axes,) = exactoc.stationary("single-server").plot(counter="0..4").axes
    shares, tails = (line.get_ydata() for line in axes.lines if line.get_gid() == "upper")
    assert list(tails) == pytest.approx([(2 / 3) ** i for i in range(5)]) == [3 * x for x in shares]


B, L, F = np.array([[0, 0], [3, 4]]), np.array([[-6, 5], [0, -9]]), np.array([[1, 0], [2, 0]])


def test_counter_0_may_have_its_own_blocks():
    same = exactoc.Model.from_blocks(down=B, local=L, up=F, zero_local=[[-6, 5], [6, -8]])
    shares = shares_on_cut(same, 200)
    assert exactoc.stationary(same, counter=0).counter(0).approx == pytest.approx(shares[0].sum())


def test_counter_0_may_have_another_number_of_phases(tmp_path):
    """M/E2/1, whose empty queue has no phase of service. Pollaczek and Khinchine give its mean."""
    blocks = {"down": "0,0\n4,0", "local": "-5,4\n0,-5", "up": "1,0\n0,1"}
    blocks |= {"zero-local": "-1", "zero-up": "1,0", "zero-down": "0\n4"}  # Neither 1.0, nor a header.
    words = []
    for role, text in blocks.items():
        (tmp_path / f"{role}.csv").write_text(text + "\n")
        words += [f"--{role}", f"{role}.csv"]
    result = run("stationary", *words)
    assert "P(state z0): exactly 1/2\nmean counter: exactly 7/8" in result.stdout, result.stderr
    refusal = run("stationary", *words[:-2])
    assert refusal.exit_code == 2 and "--zero-down: counter 0 has 1 phase" in refusal.stderr

    arrays = {role.replace("-", "_"): np.loadtxt(f"{role}.csv", delimiter=",", ndmin=2) for role in blocks}
    assert exactoc.stationary(exactoc.Model.from_blocks(**arrays)).mean.upper == Fraction(7, 8)
    with pytest.raises(exactoc.InputError, match="phase 1 at counter 1: the diagonal"):
        exactoc.Model.from_blocks(**arrays | {"zero_down": [[0], [3]]})
    with pytest.raises(exactoc.InputError, match="must be 1 by 2"):
        exactoc.Model.from_blocks(**arrays | {"zero_up": [[1]]})
