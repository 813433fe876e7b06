"""Change a certificate's witness, model or strategy at random: every bound that is accepted is true."""

import contextlib
import json
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache, lru_cache

import pytest
from check import false_costs, false_stationary
from check.certificate_parts import GALLERY, always, claim, gallery
from check.every_case import FALSE_CLAIMS, TRUE_CLAIMS
from check.test_malformed import at, paths
from check.true_values import Truth
from cut_oracle import varied_game
from random_games import seeds

import exactoc
from exactoc.check import Query
from exactoc.check.errors import Rejected
from exactoc.check.facts import Question
from exactoc.check.fixing import held_strategy
from exactoc.check.objectives import OBJECTIVES
from exactoc.check.proof import Proof
from exactoc.check.rules import RULES

STEPS = 25  # The mutants of one seed.
NUMBERS = ["0", "0", "1", "1", "-1", "2", "3", "1/2", "1/2", "1/3", "2/3", "1/4", "3/4", "-1/2", "3/2"]
KINDS = [
    "selective",
    "almost_surely",
    "reach",
    "reach-time",
    "termination",
    "strategy",
    "time",
    "one",
    "zero",
]
KINDS += ["finite_time", "liminf-neg", "mean-pos"]
MORE = {  # The optional fields of the rules, by a part of their names.
    "liminf-neg-lower": ["ranks", "potential"],
    "liminf-neg-upper": ["variance", "potential"],
    "liminf-pos": ["potential"],
    "reach-lower": ["ranks"],
    "reach-time-upper": ["ranks"],
    "value-one": ["ranks"],
    "value-below-one": ["ranks"],
    "value-positive": ["ranks", "potential"],
    "time-finite": ["ranks"],
    "time-endless": ["ranks", "cost_ranks"],
}
COST_CURVES = {
    "discounted": ["values", "pace"],
    "average": ["gain", "bias", "floor", "ground", "ranks", "descent", "share", "rise"],
    "average-barrier": ["gain", "bias", "offset", "descent"],
    "average-trips": ["gain", "bias", "rise", "floor"],
    "climb": ["gain", "share", "rise", "pace"],
    "cost-lower": ["values", "ranks", "growth"],
    "cost-upper": ["values", "ranks", "pace"],
}


def _strategy(game, rng):
    side, moves = rng.choice(["max", "min"]), {}
    for q, owner, own in zip(game.states, game.owners, game.moves, strict=True):
        if owner == side:
            first, later = (rng.choices([move.name for move in own], k=rng.randint(1, 2)) for _ in range(2))
            moves[q] = [{"from": 1, "to": 2, "play": first}, {"from": 3, "play": later}]
    switch = {"counter": 4, "moves": {q: own[0]["play"][0] for q, own in moves.items()}}
    return {"side": side, "moves": moves} | rng.choice([{}, {"switch": switch}])


@cache
def solved(n):
    """The solver's certificate about a small random game, or None if it has no short one."""
    kind = KINDS[n % len(KINDS)]
    options = {"falling": "time" in kind, "costs": "time" in kind, "zero_rules": kind in KINDS[:2]}
    game = varied_game(n, guards=kind in ("termination", "selective", "time") and n % 5 < 2, **options)
    asked = {"state": game.states[0], "timeout": 20}
    asked |= {"counter": 2} if kind not in OBJECTIVES or OBJECTIVES[kind].counted else {}
    asked |= {"final": [game.states[-1]]} if kind in KINDS[:4] else {}
    with contextlib.suppress(exactoc.InputError):
        if kind in OBJECTIVES:
            answer = exactoc.solve(game, objective=kind, eps="1e-3", **asked)
        elif kind == "strategy":
            answer = exactoc.audit(
                game, strategy=_strategy(game, random.Random(n)), tolerance="1e-2", **asked
            )
        else:
            answer = exactoc.decide(game, **{kind: True}, **asked)
        if answer.certificate and len(text := json.dumps(answer.certificate.document)) < 8000:
            return json.loads(text)
    return None


def ancestor(seed):
    """In turn: the gallery, a certificate that just fails, the gallery again, and the solver's."""
    turn, kind = divmod(seed, 4)
    if kind == 1:
        cases = [case for case in FALSE_CLAIMS + TRUE_CLAIMS if case.document["witness"]]
        return cases[turn * 37 % len(cases)].document
    found = kind == 3 and solved(turn % 240)
    return found if found and found["witness"] else gallery(GALLERY[seed // 2 % len(GALLERY)].stem)


def _nudged(value, key, names, rng):
    if isinstance(value, bool):
        return value
    if isinstance(value, list):  # A set of states.
        return [q for q in names if (q in value) != (rng.random() < 0.4)]
    if isinstance(value, int) or value is None:
        return rng.choice([1, 2, 3, None] if value is None else [value - 1, value + 1, -value, 0, 1, 2, None])
    if value in names or value in ("max", "min", "random"):
        return rng.choice(names if value in names else ["max", "min", "random"])
    if key == "objective":
        return rng.choice([name for name in OBJECTIVES if name.startswith(("lim", "mean"))])
    with contextlib.suppress(ValueError):
        x, step = Fraction(value), Fraction(rng.choice([-1, 1]), rng.choice([1, 2, 4, 10, 100]))
        return rng.choice([str(x + step), str(x + step), str(x * (1 + step)), rng.choice([*NUMBERS, "inf"])])
    return rng.choice(NUMBERS) if value == "inf" else value


def _change_entry(part, model, rng):
    names, actions = (
        list(model["states"]),
        [r["action"] for r in model["rules"] + model.get("zero_rules", [])],
    )
    places = []
    for path in paths(part):
        value = at(part, path)
        is_set = isinstance(value, list) and (
            path[-1:] == ("final",) or path[-2:-1] in [("stem",), ("loop",)]
        )
        if (is_set or not isinstance(value, dict | list)) and path[-1] not in ("name", "rule", "limit"):
            places.append(path)
    *parent, key = rng.choice(places)
    old = at(part, parent)[key]
    at(part, parent)[key] = rng.choice(actions) if old in actions else _nudged(old, key, names, rng)


def _change_shape(lemma, model, rng):
    """Give a lemma a field that it did not have, or a curve another height or period."""
    q, rule, number = rng.choice(list(model["states"])), lemma["rule"], rng.choice(NUMBERS)
    if "entries" in lemma:
        entry = rng.choice(["0", "0.1", "0.5", "0.9", "1", "2", None])
        lemma["entries"].setdefault(q, {})[rng.choice(list(model["states"]))] = entry
    elif "gain" in lemma or isinstance(lemma.get("values", {}).get("base"), dict):
        curve = lemma.setdefault(rng.choice(COST_CURVES[rule]), {})
        rng.choice([curve.setdefault("base", {}), *curve.get("powers", [])])[q] = number
    elif "base" not in lemma or "height" not in lemma:
        for key in rng.choices([key for part in MORE if part in rule for key in MORE[part]] or [None]):
            if key:
                lemma.setdefault(key, {})[q] = rng.randrange(3) if "ranks" in key else number
    elif (kind := rng.randrange(6)) < 2 and lemma.get("pieces"):  # Its height may be too great for a table.
        values = rng.choice(rng.choice(list(lemma["pieces"].values())))["values"]
        values.append(number if kind else [number, rng.choice(NUMBERS)])
    elif kind == 0:
        lemma["height"] += 1
        for column in lemma.get("table", {}).values():
            column.append(rng.choice([number, *column[-1:]]))
    elif kind == 1:
        lemma.setdefault("table", {})[q] = rng.choices([number, "0", "1"], k=lemma["height"] - 1)
    elif kind == 2:
        period = lemma.setdefault("period", rng.choice([2, 2, 3]))
        own = rng.choice([lemma["base"], *(term["weights"] for term in lemma.get("terms", []))])
        own[q] = own[q] if isinstance(own.get(q), list) else [own.get(q, "0")] * period
        own[q][rng.randrange(len(own[q]))] = number
    elif kind == 3:
        terms = lemma.setdefault("terms", [])
        terms += [] if terms and rng.random() < 0.7 else [{"rate": f"1/{2 + 3 * len(terms)}", "weights": {}}]
        rng.choice(terms)["weights"][q] = number
    elif rule.startswith("time"):
        lemma.setdefault("slopes", {})[q] = number
    elif kind == 4 and rule.endswith("lower"):
        lemma.setdefault("ranks", {})[q] = always(rng.choices(range(3), k=lemma.get("period", 1)), "rank")
    else:
        play = [{"play": r["action"]} for r in model["rules"] if r["from"] == q and q in lemma["moves"]]
        patch = {"state": q, "counter": rng.randint(1, 4), "value": number} | rng.choice(play or [{}])
        lemma.setdefault("patches", []).append(patch)


def _change_model(model, rng):
    """Most of these changes leave a game."""
    rules = model[rng.choice(["rules", "rules", "zero_rules"]) if model.get("zero_rules") else "rules"]
    rule, kind, target = rng.choice(rules), rng.randrange(8), rng.choice(list(model["states"]))
    move = [x for x in rules if (x["from"], x["action"]) == (rule["from"], rule["action"])]
    if kind < 2 or "rate" in rule:
        rule["change"] += rng.choice([-1, 1])
    elif kind == 2:
        rule["to"] = target
    elif kind == 3:  # A part of one outcome goes to another, or to a new one.
        part = Fraction(rule["probability"]) / rng.choice([2, 2, 3, 4])
        rule["probability"] = str(Fraction(rule["probability"]) - part)
        if (other := rng.choice(move)) is rule:
            rules.append(other := rule | {"probability": "0", "to": target, "change": rng.randint(-2, 1)})
        other["probability"] = str(Fraction(other["probability"]) + part)
    elif kind == 4:
        model["states"][rule["from"]] = rng.choice(["max", "min"])
    elif kind == 5:
        guard = rng.choice([{}, {}, {}, {"min_counter": 2}, {"max_counter": 1}, {"every": 2}])
        new = {"from": rule["from"], "action": f"m{len(rules)}", "probability": "1", "to": target}
        rules.append(new | {"change": rng.randint(-2, 1)} | guard)
    else:
        key = rng.choice(["cost", *(key for key in rule if key.endswith(("_counter", "every")))])
        value = rng.choice(["0", "1/2", "1", "2"]) if key == "cost" else rule[key] + rng.choice([-1, 1])
        for outcome in move:
            outcome[key] = value


def mutant(document, rng):
    document = json.loads(json.dumps(document))
    model, strategy = document["model"], held_strategy(document["claims"])
    for _ in range(rng.choice([1, 1, 2])):
        lemma, kind = rng.choice(document["witness"]), rng.random()
        with contextlib.suppress(TypeError, ValueError):  # An earlier change may have spoiled this one.
            if kind < 0.3:
                _change_model(model, rng)
            elif kind < 0.5:
                _change_shape(lemma, model, rng)
            else:
                _change_entry(strategy if strategy and kind < 0.7 else lemma, model, rng)
    return document


def read(document):
    """The proof of the witness alone, which is None if it cannot be read, and the conditions that fail."""
    failures = []
    try:
        proof = Proof(document["model"], failures.append)
        if (strategy := held_strategy(document["claims"])) is not None:
            proof.fix(strategy)
        for lemma in document["witness"]:
            proof.add(lemma)
    except Rejected:
        return None, set()
    return proof, {f"{failure.rule}/{failure.condition}" for failure in failures}


@lru_cache(256)
def _truth(text):
    return Truth(*json.loads(text))


def truth_of(document, fixed=False):
    return _truth(json.dumps([document["model"], held_strategy(document["claims"]) if fixed else None]))


def discount_of(fields):
    return {
        key: Fraction(fields[key]) for key in ("discount", "discount_rate") if fields.get(key) is not None
    }


def questions(document, truth):
    """Each objective that the lemmas or the claims have to do with, at each state and the lowest counters."""
    states, g = range(len(truth.names)), truth.stride
    words = " ".join(x.get("objective", x.get("rule")) for x in document["witness"] + document["claims"])
    words = words.replace("value-", "termination ").replace("azuma", "termination")
    words += " termination" * ("liminf-neg" in words or "passage" in words) + " selective" * (
        "almost" in words
    )
    given = [x["final"] for x in document["witness"] + document["claims"] if "final" in x]
    discount = discount_of(document["witness"][0]) if document["witness"] else {}
    finals = {frozenset(truth.names.index(q) for q in final if q in truth.names) for final in given}
    for objective, kind in OBJECTIVES.items():
        if objective in words and (kind.guards or not truth.guarded):
            sets = [frozenset([q]) for q in states] if "matrix" in objective else sorted(finals, key=sorted)
            counters = sorted({*range(7), g + 1, 2 * g, 2 * g + 1}) if kind.counted else [None]
            for final in sets if kind.final else [None]:
                for onward in [False, True][: 1 + (objective == "termination")]:
                    query = Query(objective, final, **(discount if objective == "discounted" else {}))
                    yield from (Question(query, q, i, onward) for q in states for i in counters)
                if objective == "termination" and truth.guarded:
                    yield from (Question(query, q, i, True, every=2) for q in states for i in counters if i)


def enclosure(truth, question):
    """A lower bound is false above the second number, and an upper bound below the first."""
    query, i, step = question.query, question.counter, question.every
    discount = discount_of(query._asdict())
    counters = range(i, i + 6 * step, step) if question.onward else [i]
    found = [truth.between(query.objective, question.state, j, query.final, **discount) for j in counters]
    return max(low for low, _ in found), min(high for _, high in found)


def false_claims(document, proof):
    """The claims that the proof's bounds would allow, and that are not true."""
    for about in filter(None, [proof, proof.fixed]):
        truth = truth_of(document, about is not proof)
        size, switches = len(truth.names), len(about.game.names) > len(truth.names)
        for question in questions(document, truth) if truth.small and about.facts else ():
            (objective, final, *_), q, i = question.query, question.state, question.counter
            both = final and final | {r + size for r in final} if switches else final
            bounds = about.bounds(replace(question, query=question.query._replace(final=both)))
            if bounds == ((OBJECTIVES[objective].least, False), (OBJECTIVES[objective].greatest, False)):
                continue
            if i is None and about.game.guards:
                continue
            ((lower, above), (upper, below)), (low, high) = bounds, enclosure(truth, question)
            said = {"lower": lower} if lower > high else {"above": lower} if above and lower == high else {}
            said |= {"upper": upper} if upper < low else {"below": upper} if below and upper == low else {}
            for key, bound in said.items():
                made = claim(truth.names[q], i, objective, **{key: str(bound)})
                made |= {} if final is None else {"final": [truth.names[r] for r in sorted(final)]}
                made |= {"onward": True} if question.onward else {}
                made |= {"every": question.every} if question.every > 1 else {}
                yield made | ({"strategy": truth.strategy} if truth.strategy else {})


def descendants(seed):
    """A walk from mutant to mutant. It goes on from those that are accepted, or nearly so."""
    rng, parent = random.Random(seed), ancestor(seed)
    for _ in range(STEPS):
        proof, failed = read(document := mutant(parent, rng))
        yield document, proof, failed
        if proof and (not failed or (len(failed) == 1 and rng.random() < 0.15)):
            parent = document


def test_every_accepted_bound_is_true():
    counts, rules = Counter(), Counter()
    for seed in seeds(64):
        for document, proof, failed in descendants(seed):
            counts["malformed" if not proof else "rejected" if failed else "accepted"] += 1
            if proof and not failed:
                assert not (wrong := next(false_claims(document, proof), None)), (seed, wrong, document)
                counts["too large to judge"] += not truth_of(document).small
                counts["with a strategy"] += bool(proof.fixed)
                rules.update({lemma["rule"] for lemma in document["witness"]})
    print(f"{dict(counts)}\naccepted, by rule: {dict(rules)}")
    assert counts["accepted"] > counts["rejected"] / 5 and len(rules) > len(RULES) * 3 / 4


# The rules for stationary distributions are mutated against their own oracle, in tests/test_stationary.py.
# No oracle judges a model whose value is not defined, and no cut shows what a heavy tail of heights does.
WITH_ORACLE = [
    case
    for case in FALSE_CLAIMS
    if case not in false_stationary.FALSE_CLAIMS
    and case.condition not in [*false_costs.UNDEFINED, "average/last"]
]


@pytest.mark.parametrize("case", WITH_ORACLE, ids=lambda case: case.condition)
def test_the_oracle_agrees_with_the_closed_forms(case):
    (made,), truth = case.document["claims"], truth_of(case.document, fixed=True)
    final = frozenset(map(truth.names.index, made["final"])) if "final" in made else None
    if truth.small and (made["counter"] or 0) < 10:
        q = truth.names.index(made["from"])
        low, high = truth.between(made["objective"], q, made["counter"], final, **discount_of(made))
        assert low <= case.value <= high


def test_the_false_bounds_of_rejected_witnesses_are_noticed():
    """So the first test would fail if a condition were dropped."""
    proofs = [(case.document, read(case.document)[0]) for case in WITH_ORACLE]
    noticed = [any(false_claims(document, proof)) for document, proof in proofs if proof]
    assert sum(noticed) > 0.75 * len(noticed)
