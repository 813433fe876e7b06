"""Until, G, bounds, thresholds and filters: against value iteration, closed forms and the manual."""

import json
from fractions import Fraction
from math import inf
from random import Random

import pytest
from formats.property_oracle import CONDITIONS, ON_COUNTER, Oracle, assert_encloses, random_model
from formats.sample_models import run, saved

import exactoc
from exactoc import InputError
from exactoc.formats.properties import unfolding

OWNERS = [(), ("max",), ("min",), ("max", "min")]

WALK = """dtmc
module walk
  c : int init 2;
  [] c>0 -> 3/5 : (c'=c+1) + 2/5 : (c'=c-1);
endmodule
rewards "rounds" c>0 : 1; endrewards"""
BETS = """mdp
module gambler
  c : int init 1;
  [timid] c>0 -> 3/5 : (c'=c+1) + 2/5 : (c'=c-1);
  [rash] c>0 -> 11/20 : (c'=c+1) + 9/20 : (c'=c-1);
endmodule"""
QUEUE = """ctmc
module queue
  n : int init 0;
  [arrive] true -> 1 : (n'=n+1);
  [serve] n>0 -> 2 : (n'=n-1);
endmodule
rewards "length" true : n; endrewards"""
DOORS = """mdp
module m
  s : [0..4];
  [left] s=0 -> 1/3 : (s'=1) + 2/3 : (s'=2);
  [right] s=0 -> 1/4 : (s'=1) + 3/4 : (s'=2);
  [stay] s=1 -> true;
  [on] s=1 -> (s'=3);
  [back] s=3 -> (s'=0);
  [off] s=3 -> (s'=4);
endmodule"""


@pytest.fixture
def ask(tmp_path):
    def asking(text, asked, function=exactoc.solve, **options):
        return function(saved(tmp_path, "m.prism", text), property=asked, **options)

    return asking


def random_question(random, oracle, counted):
    """An operator, a path formula, and the function that gives the oracle's values."""
    conditions = [*CONDITIONS, *(ON_COUNTER if counted else ())]
    safe = random.choice([*conditions, "true"])
    target = random.choice(conditions)
    k = random.randint(0, 5)
    relation, span = random.choice([("<=", (0, k)), ("<", (0, k - 1)), (">=", (k, inf)), (">", (k + 1, inf))])
    steps = f"{relation}{k}"
    rewards = f'^{{rew{{"cost"}}{relation}{k}}}'
    return random.choice(
        [
            ("P", f"{safe} U {target}", lambda: oracle.until(safe, target)),
            ("P", f"G {target}", lambda: oracle.globally(target)),
            ("P", f"{safe} U{steps} {target}", lambda: oracle.bounded(safe, target, *span)),
            ("P", f"G{steps} {target}", lambda: oracle.bounded("true", target, *span, always=True)),
            ("P", f"{safe} U{rewards} {target}", lambda: oracle.bounded(safe, target, *span, True)),
            ("P", f"G{rewards} {target}", lambda: oracle.bounded("true", target, *span, True, always=True)),
            ("P", f"F[1,{k}] {target}", lambda: oracle.bounded("true", target, 1, k)),
            ("R", f"C<={k}", lambda: oracle.cumulative(k)),
            ("R", "S", lambda: oracle.long_run(oracle.costs)),
            ("S", target, lambda: oracle.long_run(1.0 * oracle.holds(target))),
            ("T", f"F {target}", lambda: oracle.cost(target, 1 + 0 * oracle.costs)),
        ]
    )


@pytest.mark.parametrize("seed", range(120))
def test_a_random_property_has_the_value_of_value_iteration(seed):
    random = Random(seed)
    counted = random.random() < 0.8
    model = random_model(random, random.choice(OWNERS), counted, costs=random.choice([(0, 1, 2), (1, 2, 3)]))
    oracle = Oracle(model, counted)
    operator, path, values = random_question(random, oracle, counted)
    asked = f"<<max>> {operator}max=? [{path}]"
    result = exactoc.solve(model, property=asked)
    assert_encloses(result, values()[oracle.start])
    assert exactoc.verify(result.certificate, model=model, property=asked)


@pytest.mark.parametrize(
    ("text", "asked", "value"),
    [
        (WALK, "P=? [G c>0]", "5/9"),
        (WALK, "P=? [c>0 U c=3]", "15/19"),
        (WALK, "P=? [F<=2 c=0]", "4/25"),
        (WALK, "P=? [F<2 c=0]", "0"),
        (WALK, "P=? [G<=3 c>0]", "21/25"),
        (WALK, 'P=? [F^{rew{"rounds"}>2} c=0]', "64/225"),
        (WALK, "R=? [C<=3]", "71/25"),
        (WALK, "filter(state, P=? [F c=0], c=3)", "8/27"),
        (WALK, "filter(max, P=? [F c=0], c>=3 & c<=5)", "8/27"),
        (WALK, "filter(min, P=? [G c>0], c>=3 & c<=5)", "19/27"),
        (WALK, "P=? [F c=0 {c>=1 & c<=2}{min}]", "4/9"),
        (BETS, "Pmax=? [G c>0]", "1/3"),
        (BETS, "Pmin=? [G c>0]", "2/11"),
        (QUEUE, "T=? [F n=3]", "11"),
        (QUEUE, "T=? [F n>=30]", 2**31 - 32),
        (QUEUE, "R=? [F n=2]", "1"),
        (QUEUE, "R=? [S]", "1"),
        (QUEUE, "S=? [n=0]", "1/2"),
        (QUEUE, "S=? [n>=10]", "1/1024"),
        (QUEUE, "S=? [mod(n,2)=1]", "1/3"),
        (QUEUE.replace("1 : (n", "3 : (n"), "S=? [n<5]", "0"),
        (QUEUE.replace("init 0", "init 9"), "T=? [F n=4]", "5"),
        (QUEUE.replace("init 0", "init 9"), "R=? [F n=8]", "10"),
        (WALK, "filter(max, S=? [c=0], c>=3 & c<=4)", "8/27"),
        (DOORS, "filter(min, Smax=? [s=4], s<2)", "1/3"),
        (WALK, "S=? [c=0]", "4/9"),
        (DOORS, "Smax=? [s=4]", "1/3"),
        (DOORS, "Pmax=? [G s!=1]", "3/4"),
        (DOORS, "Pmax=? [F<=3 s=4]", "1/3"),
    ],
)
def test_a_closed_form(ask, text, asked, value):
    result = ask(text, asked)
    assert result.converged and result.lower <= Fraction(value) <= result.upper


@pytest.mark.parametrize(
    ("text", "asked", "answer"),
    [
        (WALK, "P>=4/9 [F c=0]", True),
        (WALK, "P>4/9 [F c=0]", False),
        (WALK, "P<4/9 [F c=0]", False),
        (WALK, "P<=4/9 [F c=0]", True),
        (WALK, "P<1 [F c=0]", True),
        (WALK, "P>0 [G c>0]", True),
        (WALK, "P>=1 [G c>0]", False),
        (WALK.replace("3/5", "1/2").replace("2/5", "1/2"), "P>0 [G c>0]", False),
        (WALK, "R<3 [C<=3]", True),
        (WALK, "T<1000 [F c=0]", False),
        (QUEUE, "S>0.49 [n=0]", True),
        (QUEUE, "R>=1.01 [S]", False),
        (WALK, "filter(forall, P<0.5 [F c=0], c>=1 & c<=3)", False),
        (WALK, "filter(exists, P<0.3 [F c=0], c>=1 & c<=3)", True),
        # In an MDP, every strategy must meet a threshold.
        (BETS, "P>=0.7 [F c=0]", False),
        (BETS, "P<=0.7 [F c=0]", False),
        (BETS, "P>=0.18 [G c>0]", True),
        (BETS, "P>=0.19 [G c>0]", False),
    ],
)
def test_a_threshold(ask, tmp_path, text, asked, answer):
    decision = ask(text, asked, exactoc.decide)
    assert decision.answer is answer and decision.certified
    decision.certificate.save(proof := tmp_path / "proof.json")
    assert run("check", proof, "--model", tmp_path / "m.prism", "--property", asked).exit_code == 1 - answer


@pytest.mark.parametrize(
    ("text", "asked", "name"),
    [
        (QUEUE, "P=? [F<=2.5 n=3]", "bounds on continuous time are not supported"),
        (QUEUE, "R=? [C<=2]", "bounds on continuous time are not supported"),
        (QUEUE, "R=? [I=2]", "instantaneous rewards"),
        (WALK, "P=? [G F c=0]", "LTL is not supported"),
        (WALK, "P=? [(F c=0) & (F c=5)]", "LTL is not supported"),
        (WALK, "P=? [c>0 U (c>1 U c=5)]", "LTL is not supported"),
        (WALK, "P=? [F P>0.5 [F c=0]]", "nested operators are not supported"),
        (WALK, "P=? [X c=1]", "the next operator X is not supported"),
        (WALK, "P=? [c>0 W c=5]", "the weak until W is not supported"),
        (WALK, "P=? [c>0 R c=5]", "the release operator R is not supported"),
        (WALK, "P=? [F c=0 || F c=5]", "conditional probabilities are not supported"),
        (WALK, "1 - P=? [F c=0]", "expressions over properties are not supported"),
        (WALK, "E [F c=0]", "CTL's E and A are not supported"),
        (WALK, "R=? [C]", "total rewards are not supported"),
        (WALK, "filter(avg, P=? [F c=0], c=1)", "the filter 'avg' is not supported"),
        (WALK, "filter(max, P=? [F c=0], c>0)", "a filter over infinitely many counters is not supported"),
        (BETS, "multi(Pmax=? [F c=0], P>=0.1 [F c=9])", "several objectives are not supported"),
        (BETS, "Pminmax=? [F c=0]", "intervals of probabilities"),
    ],
)
def test_what_is_not_supported_is_refused_by_its_name(ask, text, asked, name):
    with pytest.raises(InputError, match=name):
        ask(text, asked)


def test_the_strategies_for_g_are_named_after_the_property(ask):
    result = ask(BETS, "Pmax=? [G c>0]")
    strategy = result.strategy("max")
    assert strategy.side == "max" and strategy.move("gambler", 1) == "timid"
    [promise] = strategy.guarantees
    assert promise.complement and promise.relation == "at_least" and promise.bound == result.lower
    assert result.to_json()["complement"] and "G c>0" in str(result)

    assert ask(BETS, "Pmax=? [G c>0]", exactoc.audit, strategy=strategy)
    rash = ask(BETS, "Pmax=? [G c>0]", exactoc.audit, strategy={"gambler": "rash"})
    assert rash.verdict == "refuted" and rash.side == "max"
    assert rash.achieved[0] <= Fraction(2, 11) <= rash.achieved[1]


@pytest.mark.parametrize(
    "asked", ["Pmax=? [F s=1]", "Pmax=? [G s!=1]", "Pmax=? [s!=3 U s=2]", "Pmax=? [F<=3 s=4]"]
)
@pytest.mark.parametrize("counter", ["", "c : int init 1; [up] s=0 & c>0 -> (c'=c+1);"])
def test_a_saved_strategy_passes_its_audit(tmp_path, asked, counter):
    """`solve` builds a program only as far as the property needs, and `audit` builds all of it."""
    question = (saved(tmp_path, "m.nm", DOORS.replace("[0..4];", f"[0..4]; {counter}")), "--property", asked)
    assert run("solve", *question, "--save-strategy", f"max={tmp_path / 's.json'}").exit_code == 0
    audited = run("audit", *question, "--strategy", tmp_path / "s.json")
    assert audited.exit_code == 0, audited.stderr


def test_values_are_audited_at_the_configurations_of_the_users_model(ask):
    right = {"walk": {0: 1, 1: "2/5", 2: "4/25", 3: 0}}
    assert ask(WALK, "P=? [F<=2 c=0]", exactoc.audit, values=right).configurations == 4
    assert ask(WALK, "P=? [F<=2 c=0]", exactoc.audit, values=right)
    wrong = ask(WALK, "P=? [F<=2 c=0]", exactoc.audit, values={"walk": {1: "2/5", 2: "0.17"}})
    assert (wrong.verdict, wrong.state, wrong.counter) == ("refuted", "walk", 2)


def test_several_starts_of_a_bounded_property(ask):
    results = ask(WALK, "P=? [F<=2 c=0]", counter="0..3")
    assert [(r.counter, r.lower) for r in results] == list(enumerate([1, Fraction(2, 5), Fraction(4, 25), 0]))


@pytest.mark.parametrize(
    ("asked", "value"), [("P=? [F n=3 & s=0]", 1), ("T=? [F n=0 | n>=3]", Fraction(4, 7))]
)
def test_a_large_model_with_few_undecided_configurations_is_solved_exactly(ask, asked, value):
    """The phase `s` changes no rate."""
    text = """ctmc
    module queue
      n : int init 1; s : [0..59];
      [] n<3 -> 1 : (n'=n+1) & (s'=mod(s+1, 60));
      [] n>0 -> 2 : (n'=n-1);
    endmodule"""
    result = ask(text, asked)
    assert result.objective.startswith("reach") and result.lower == result.upper == value


def test_a_sweep_over_a_bound(tmp_path):
    asked = saved(tmp_path, "p.props", "const int k;\nP=? [G<=k c>0]")
    done = run("sweep", saved(tmp_path, "m.pm", WALK), "--property", asked, "--const", "k=1,2", "--json")
    assert [json.loads(line)["upper"] for line in done.stdout.splitlines()] == ["1", "21/25"]

    table = tmp_path / "rows.csv"
    for values in ("1", "1,2"):
        rows = exactoc.sweep(tmp_path / "m.pm", property=asked, constants={"k": values}, output=table)
    assert rows.resumed == 1 and table.read_text().count(",1 - reach,") == 2


def test_a_state_of_an_own_format_is_its_own_label():
    assert exactoc.solve("no-optimal-strategy", property='Pmax=? [F<=1 "s"]').lower == 1


@pytest.mark.parametrize("asked", ["P=? [F<=1000000000 c=0]", "P=? [F<=10000 c=0]", "R=? [C<=1000000000]"])
def test_a_bound_past_the_limit_is_refused_after_a_small_part_of_it(ask, monkeypatch, asked):
    built = []
    monkeypatch.setattr(unfolding, "tick", lambda: built.append(None))
    with pytest.raises(InputError, match="more than 1,000,000 states"):
        ask(WALK, asked)
    assert len(built) < 50_000


@pytest.mark.parametrize("bound", ["<=40", ">=40", "[10,40]", '{"rounds"}<=40', '{"rounds"}>40'])
def test_the_forecast_of_an_unfolding_is_no_more_than_its_size(ask, monkeypatch, bound):
    forecast = unfolding.Unfolding._repetitions
    made = []
    monkeypatch.setattr(unfolding, "FORECASTS", range(4, 200))
    monkeypatch.setattr(
        unfolding.Unfolding, "_repetitions", lambda *given: made.append((given[0], forecast(*given))) or 0
    )
    ask(WALK, f"P=? [F{bound} c=0]")
    assert made and 0 < max(states for _, states in made) <= len(made[0][0].nodes)


@pytest.mark.parametrize("each", ["c={0}", "(c>={0} & c<{0}+1)", "({0}=c & 1/(c-20)>0)"])
def test_a_target_that_lists_many_counters(ask, each):
    """The walk cannot pass 30, and meets it before 0 with the chance of the gambler's ruin."""
    target = " | ".join(each.format(counter) for counter in range(30, 230, 2))
    result = ask(WALK, f"P=? [F {target}]")
    assert result.lower <= (1 - Fraction(2, 3) ** 2) / (1 - Fraction(2, 3) ** 30) <= result.upper
    assert result.converged
