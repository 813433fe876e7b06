"""The published procedures against the main solver, whose every answer has passed the checker.

The counts at the end of a test make sure that its sample is not trivial.
"""

import ast
import random
from fractions import Fraction as F
from importlib.util import resolve_name
from pathlib import Path
from unittest import mock

import pytest
from papers.paper_oracles import GAME, MDP, TRENDS, ones, own_part, random_model, strategies
from random_games import random_game, seeds

import exactoc
from exactoc import papers
from exactoc.papers import building

COUNTERS = [1, 2, 5]


def mixed(count, owners, size=3, jump=1):
    """Every third model is from the main solver's own generator."""
    for seed in seeds(count):
        model = random_game(seed, size, jump) if seed % 3 == 0 else random_model(seed, owners, size, jump)
        yield model if owners == GAME else handed_to("max", model)


def solved(procedure, models, **options):
    """Each model with its result. The few that need a large decreasing construction are left out."""
    tried = refused = 0
    for model in models:
        tried += 1
        try:
            with mock.patch.object(building, "MAX_STATES", 1000):
                result = procedure(model, **options)
        except papers.TooLarge:
            refused += 1
        else:
            yield model, result
    assert refused <= tried / 10


def handed_to(side, model):
    document = model.to_json()
    owners = {q: owner if owner == "random" else side for q, owner in document["states"].items()}
    return exactoc.Model(owners, document["rules"])


def fixing(model, strategy):
    """The model with no other move in the states that the strategy names."""
    document = model.to_json()
    rules = [
        rule for rule in document["rules"] if strategy.get(rule["from"], rule["action"]) == rule["action"]
    ]
    return exactoc.Model(document["states"], rules)


def values(model, objective, **options):
    results = exactoc.solve(model, objective=objective, state="all", **options)
    assert all(result.exact for result in results)
    return {result.state: result.lower for result in results}


def reach(model, final):
    return values(model, "reach", final=final)


def complement(model, objective):
    """The greatest probability of missing the objective is 1 less the least of meeting it."""
    return {q: 1 - value for q, value in values(model, objective, swap=True).items()}


def thresholds(model, **question):
    return exactoc.decide(model, **question).thresholds


def fractional(numbers):
    return any(0 < number < 1 for number in numbers)


def assert_attained(model, judge, claimed, strategy):
    """The values are the main solver's, and stay so when either side is held to the strategy."""
    assert claimed == judge(model)
    for side in ("max", "min"):
        if own := own_part(model, strategy, side):
            assert judge(fixing(model, own)) == claimed


def assert_wins(model, judge, region):
    assert region.states == ones(judge(model)) == ones(judge(fixing(model, region.strategy)))


def assert_same_termination(model, other):
    """The proved bounds overlap. Returns whether some value is strictly between 0 and 1."""
    before = exactoc.solve(model, state="all", counter=COUNTERS)
    after = exactoc.solve(other, state=other.states[: len(model.states)], counter=COUNTERS, timeout=60)
    for old, new in zip(before, after, strict=True):
        assert old.converged and new.converged
        assert max(old.lower, new.lower) <= min(old.upper, new.upper)
    return fractional(result.lower for result in before)


def cover(model):
    return values(model, "liminf-neg")


# The papers' rules


def test_unit_rules_keep_every_value():
    between = 0
    for model in mixed(30, GAME, jump=3):
        unit = papers.to_unit_rules(model)
        for objective in TRENDS:
            assert values(model, objective).items() <= values(unit, objective).items()
        for question in ({"one": True}, {"zero": True}):
            assert thresholds(model, **question).items() <= thresholds(unit, **question).items()
        between += assert_same_termination(model, unit)
    assert between


# Approximating the Termination Value of One-Counter MDPs and Stochastic Games


def test_azuma_bound():
    """From N on, the termination value is within eps of the limit value, here taken from Theorem 2."""
    eps, kinds = F(1, 100), set()
    for seed in seeds(20):
        model = random_model(seed, GAME, size=2, tosses=0)
        bound, limit = papers.azuma_bound(model, eps=eps), papers.limit_values(model).values
        for result in exactoc.solve(model, state="all", counter=max(1, bound.height)):
            assert limit[result.state] <= result.upper <= limit[result.state] + eps
        kinds.add(bound.rising)
    assert kinds == {True, False}


def test_the_rising_construction_keeps_termination_values():
    between = 0
    for seed in seeds(16):
        model = random_model(seed, MDP, size=2, tosses=0)
        between += assert_same_termination(model, papers.rising_construction(model))
    assert between


def test_the_rising_construction_cannot_idle():
    """Lemmas 3.5 and A.5: if no limit value is 1, even the least mean payoff is positive almost surely."""
    idlers = 0
    for seed in seeds(16):
        model = random_model(2 * seed, MDP, size=3, tosses=0)
        if not ones(cover(model)):
            rising = papers.rising_construction(model)
            assert ones(values(rising, "mean-pos", swap=True)) == rising.states
            idlers += ones(values(model, "mean-pos", swap=True)) != model.states
    assert idlers


# One-Counter Markov Decision Processes


def test_solve_cn():
    between = 0
    for model, solution in solved(papers.solve_cn, mixed(60, MDP)):
        assert_attained(model, cover, *solution)
        between += fractional(solution.values.values())
    assert between


def test_qual_cn():
    partial = 0
    for model, region in solved(papers.qual_cn, mixed(40, MDP, size=2, jump=2)):
        assert_wins(model, cover, region)
        partial += 0 < len(region.states) < len(model.states)
    assert partial


def test_the_decreasing_construction_and_the_way_back():
    """Lemma 3.3: CN is won in D where MP is won in D', and there the two objectives are the same."""
    differs = 0
    for seed in seeds(16):
        model = random_model(2 * seed, MDP, size=2, tosses=0)
        product = papers.decreasing_construction(model)
        least_mean = exactoc.solve(product, objective="mean-pos", swap=True, state="all")
        won = tuple(result.state for result in least_mean if result.upper == 0)
        assert won == ones(cover(product))
        assert tuple(q for q in model.states if f"({q},1,0)" in won) == ones(cover(model))
        assert_wins(model, cover, papers.cn_fd_to_md(model, least_mean.strategy("min")))
        differs += ones(cover(model)) != ones(complement(model, "mean-pos"))
    assert differs


def test_qual_mp():
    partial = 0
    for model in mixed(60, MDP, size=7, jump=5):
        assert_wins(model, lambda m: complement(m, "mean-pos"), region := papers.qual_mp(model))
        partial += 0 < len(region.states) < len(model.states)
    assert partial


def test_val_one_nt():
    found = set()
    for model, (claimed, strategy) in solved(papers.val_one_nt, mixed(60, MDP, size=2, jump=2)):
        assert claimed == thresholds(model, one=True) == thresholds(fixing(model, strategy), one=True)
        found |= set(claimed.values())
    assert found > {1, 2, None}


def test_solvency_questions():
    """Survival is the complement of termination, so the investor is Min where she wants it likely."""
    found = set()
    for seed in seeds(40):
        model = random_model(seed, ["min"], size=1, jump=3, tosses=0.8)
        answers = papers.solvency_questions(model)._asdict()
        for name, side, question, expected in [
            ("positive", "min", "one", False),
            ("one", "min", "zero", True),
            ("zero", "max", "one", True),
            ("below_one", "max", "zero", False),
        ]:
            action = answers[name]
            played = fixing(model, {"q0": action}) if action else model
            decisions = exactoc.decide(played, optimize=side, counter=[1, 10**30], **{question: True})
            assert {decision.answer == expected for decision in decisions} == {action is not None}
            found.add((name, action is None))
    assert len(found) == 8


# One-Counter Stochastic Games


def test_procedure_mp():
    partial = 0
    for model in mixed(60, MDP, size=6, jump=5):
        assert_wins(model, lambda m: values(m, "mean-pos"), region := papers.procedure_mp(model))
        partial += 0 < len(region.states) < len(model.states)
    assert partial


def test_liminf_bounded():
    between = 0
    for model in mixed(60, MDP, size=6, jump=3):
        solution = papers.liminf_bounded(model)
        assert_attained(model, lambda m: complement(m, "liminf-neg"), *solution)
        between += fractional(solution.values.values())
    assert between


@pytest.mark.parametrize("objective", TRENDS)
def test_limit_values(objective):
    between = 0
    for model, solution in solved(papers.limit_values, mixed(30, GAME), objective=objective):
        assert_attained(model, lambda m: values(m, objective), *solution)
        between += fractional(solution.values.values())
    assert between


@pytest.mark.parametrize("side", ["max", "min"])
def test_guess_and_verify(side):
    """The main solver's strategy is a witness for the value. A random one is judged by what it achieves."""
    found = set()
    for seed, model in enumerate(mixed(30, GAME, size=2)):
        rng = random.Random(seed)
        guess, objective = rng.choice(strategies(model, side)), rng.choice(list(TRENDS))
        result = exactoc.solve(model, objective=objective)
        claim = {"objective": objective, "at_least" if side == "max" else "at_most": result.lower}
        assert papers.guess_and_verify(model, result.strategy(side), **claim)
        achieved = values(fixing(model, guess), objective)
        assert papers.best_reply(model, guess, side=side, objective=objective).values == achieved
        verified = papers.guess_and_verify(model, guess, **claim)
        assert verified == (achieved[result.state] == result.lower)
        found.add(verified)
    assert found == {True, False}


def test_condon_reduction():
    """Proposition 13 and Corollary 16."""
    found = set()
    for seed in seeds(30):
        game = papers.stopping_game(random_model(2 * seed + 1, GAME, size=3, tosses=0.7), "a")
        reduced, wins = papers.condon_reduction(game, "a", lose="lose"), reach(game, "a")["q0"] >= F(1, 2)
        assert cover(reduced)["q0"] == wins == exactoc.decide(reduced, one=True).answer
        for objective in ("liminf-pos", "mean-pos"):
            assert values(reduced, objective)["q0"] == (reach(game, "lose")["q0"] > F(1, 2))
        found.add(wins)
    assert found == {True, False}


def test_termination_game():
    """Theorem 1 and Lemma 14, on both sides of a threshold."""
    found = set()
    for model, _ in solved(papers.limit_values, mixed(30, GAME, size=2, jump=2)):
        state, threshold = max(thresholds(model, one=True).items(), key=lambda item: item[1] or 0)
        for counter in (1, 10**30) if threshold is None else (threshold - 1, threshold):
            game = papers.termination_game(model, state=state, counter=counter)
            won = exactoc.decide(game, one=True, objective="reach", final="R").answer
            assert won == (threshold is None or counter < threshold)
        found.add(threshold)
    assert found > {1, 2, None}


# The lecture notes on stochastic reachability games


def finite_games(count, owners=GAME, size=9):
    return (random_model(2 * seed + 1, owners, size=size, tosses=0.5) for seed in seeds(count))


def test_attractors():
    between = 0
    for model in finite_games(60):
        true, (states, strategy) = reach(model, "a"), papers.positive_attractor(model, "a")
        achieved = reach(fixing(model, strategy), "a")
        assert states == tuple(q for q in true if true[q]) == tuple(q for q in achieved if achieved[q])
        assert_wins(model, lambda m: reach(m, "a"), papers.almost_sure_attractor(model, "a"))
        between += fractional(true.values())
    assert between


def test_stopping_game():
    between = 0
    for model in finite_games(30, size=5):
        game = papers.stopping_game(model, "a")
        assert ones(reach(handed_to("min", game), ["a", "lose"])) == game.states
        true, results = (
            reach(model, "a"),
            exactoc.solve(game, objective="reach", final="a", state=model.states),
        )
        assert all((result.lower > F(1, 2)) == (true[result.state] > F(1, 2)) for result in results)
        for own in map(results.strategy, ("max", "min")):
            assert reach(fixing(model, {q: own.move(q) for q in own.moves}), "a") == true
        between += fractional(true.values())
    assert between


def test_bellman_operator():
    """In a stopping game the value is a fixed point, and iteration closes in on it from both sides."""
    for model in finite_games(20, size=5):
        assert papers.bellman_operator(model, "a", true := reach(model, "a")) == true
        game = papers.stopping_game(model, "a")
        true, below, above = reach(game, "a"), {}, dict.fromkeys(game.states, 1)
        assert papers.bellman_operator(game, "a", true, lose="lose") == true
        for _ in range(4):
            below, above = (papers.bellman_operator(game, "a", f, lose="lose") for f in (below, above))
            assert all(below[q] <= true[q] <= above[q] for q in true)


@pytest.mark.parametrize("side", ["max", "min"])
def test_linear_program(side):
    between = 0
    for model in finite_games(40, MDP):
        solution = papers.linear_program(mdp := handed_to(side, model), "a")
        assert_attained(mdp, lambda m: reach(m, "a"), *solution)
        between += fractional(solution.values.values())
    assert between


def test_subexponential():
    longest = 0
    for seed, model in enumerate(finite_games(40, size=12)):
        claimed, strategy, bases = papers.subexponential(model, "a", seed=seed)
        assert_attained(model, lambda m: reach(m, "a"), claimed, strategy)
        longest = max(longest, bases)
    assert longest > 3


# Independence

ROOT = Path(exactoc.__file__).parent
BRIDGE = {"papers.azuma", "engine.routes.azuma"}
"""The method `azuma` is the paper's bound on top of the main solver's limit values and cut games."""

COMMON = ("model.", "formats.", "check.", "algebra.linear.", "algebra.exact.", "finite.components.")
PROGRAMS = ("algebra.programs", "algebra.simplex", "algebra.highs", "algebra.factors")
UNCOMPARED = {"costs.average.floors", "lessons.simplest.outline"}
"""These state linear programs too, for witnesses that no published procedure is compared with."""


def imports():
    """For each module, all that it imports from exactoc, late imports included, as `package.module.name`."""
    for path in ROOT.rglob("*.py"):
        parts, names = path.relative_to(ROOT).with_suffix("").parts, []
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name(
                    "." * node.level + (node.module or ""), ".".join(["exactoc", *parts[:-1]])
                )
                names += [f"{base}.{alias.name}" for alias in node.names]
        yield ".".join(parts), {n.removeprefix("exactoc.") for n in names if n.split(".")[0] == "exactoc"}


def test_neither_side_imports_the_algorithms_of_the_other():
    found = dict(imports())
    assert (
        "limits.games.limit_game" in found["papers.azuma"]
        and "papers.azuma.cut_game" in found["engine.routes.azuma"]
    )
    for module in found.keys() - BRIDGE - {"papers.__init__", "__init__"}:
        if module.startswith(("papers.", *PROGRAMS)):
            foreign = {name for name in found[module] if not name.startswith(("papers.", *COMMON, *PROGRAMS))}
            foreign |= {name for name in found[module] if name.startswith("papers.azuma")}
        else:
            shunned = ("papers",) if module in UNCOMPARED else ("papers", *PROGRAMS)
            foreign = {name for name in found[module] if name.startswith(shunned)}
        assert not foreign, module
