"""Small models and lemmas from which the checker's tests build certificates."""

import json
import operator
from fractions import Fraction
from math import inf
from pathlib import Path

from exactoc.check.certificate import verify
from exactoc.check.errors import Rejected

ROOT = Path(__file__).parents[2]
GALLERY = sorted((ROOT / "certificates" / "gallery").glob("*.json"))
SPECIFICATION = "\n".join(p.read_text(encoding="utf-8") for p in sorted((ROOT / "certificates").glob("*.md")))


def gallery(name):
    return json.loads((ROOT / "certificates" / "gallery" / f"{name}.json").read_text(encoding="utf-8"))


def model(**states):
    """A random state is a move, such as "1/2 q +1, 1/2 r -1". A player's is (owner, {name: move}).

    A move's cost, duration and guard follow it: "1 q -1; cost 0; min_counter 2".
    """
    owners, rules = {}, []
    for state, spelled in states.items():
        owners[state], moves = ("random", {"go": spelled}) if isinstance(spelled, str) else spelled
        for action, move in moves.items():
            outcomes, *options = move.split(";")
            extra = {key: x if key in ("cost", "duration") else int(x) for key, x in map(str.split, options)}
            for probability, target, change in map(str.split, outcomes.split(",")):
                rule = {"from": state, "action": action, "probability": probability}
                rules.append(rule | {"change": int(change), "to": target} | extra)
    return {"states": owners, "rules": rules}


def at_zero(game, **states):
    """The model with zero rules, which are spelled as in `model`."""
    return game | {"zero_rules": model(**states)["rules"]}


def lemma(rule, **fields):
    """A lemma that is named after its rule."""
    return {"name": rule, "rule": rule} | ({} if rule == "azuma" else {"moves": {}}) | fields


def limit(rule, values, **fields):
    return lemma(rule, objective=rule.rpartition("-")[0], values=values, **fields)


def upper_curve(base, height=1, **fields):
    return lemma("termination-upper", height=height, base=base, **fields)


def lower_curve(base, height=1, **fields):
    return lemma("termination-lower", limit="liminf-neg-lower", height=height, base=base, **fields)


def curve(rule, base, height=1, **fields):
    return lemma(rule, height=height, base=base, **fields)


def falling(bound, values, **fields):
    """The limit lemma that the thresholds for time cite."""
    return lemma(f"liminf-pos-{bound}", objective="limsup-neg", swapped=True, values=values, **fields)


def term(rate, **weights):
    return {"rate": rate, "weights": weights}


def always(entry, key="play"):
    return [{"from": 1, key: entry}]


def piece(first, last, *values):
    return {"from": first, "to": last, "values": list(values)}


def claim(state, counter=None, objective="termination", **bounds):
    return {"objective": objective, "from": state, "counter": counter, **bounds}


def certificate(game, witness, *claims):
    head = {"format": "exactoc-certificate", "version": 1}
    return head | {"model": game, "claims": list(claims), "witness": witness}


def failed_conditions(document):
    """Every `rule/condition` that fails."""
    failures = []
    try:
        verify(document, reject=failures.append)
    except Rejected as failure:
        failures.append(failure)
    return {f"{failure.rule}/{failure.condition}" for failure in failures}


def is_true(made, value):
    """Whether a claim holds of the true value."""
    holds = {"lower": operator.ge, "above": operator.gt, "upper": operator.le, "below": operator.lt}
    bounds = {key: inf if made[key] == "inf" else Fraction(made[key]) for key in holds if key in made}
    return all(holds[key](value, bound) for key, bound in bounds.items())


# The comments give the termination value from q with counter i.
FALLS = model(q="1 q -1")  # 1
RISES = model(q="1 q +1")  # 0
IDLES = model(q="1 q 0")  # 0
FAIR = model(q="1/2 q +1, 1/2 q -1")  # 1
WALK = model(q="2/3 q +1, 1/3 q -1")  # 2^-i
COIN = model(q="1/2 down 0, 1/2 up 0", down="1 down -1", up="1 up +1")  # 1/2
