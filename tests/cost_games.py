"""Seeded random chains, MDPs and games with holding costs, lumps, durations, rates and guards."""

import random
from fractions import Fraction

WALKS = [{0: 1}, {1: 1}, {-1: 1}, {1: 1, -1: 1}, {1: 1, -1: 1}, {1: 2, -1: 1}, {1: 1, -1: 2}, {1: 1, -1: 2}]
WALKS += [{2: 1, -1: 2}, {0: 1, -1: 1}]
"""The weight of each change."""

OWNERS = {"chain": ["random"], "max": ["max"], "min": ["min"], "game": ["max", "min"]}


def cost_game(seed, kind, objective):
    """The JSON of a model, and the keywords of its discount.

    Most moves fall, so that most values are finite.
    """
    rng = random.Random(f"{seed} {kind} {objective}")
    names = [f"s{q}" for q in range(rng.randint(1 + (kind == "game"), 4))]
    owners = OWNERS[kind]
    states = {
        q: owners[n] if n < len(owners) else rng.choice([*owners, "random"]) for n, q in enumerate(names)
    }
    continuous = rng.random() < 0.4
    degree = rng.choice([0, 1, 1, 2])
    changes = rng.choice([[-1, -1, 0, 1], [-2, -1, -1, 0, 1, 2], [-1, -1, -1, 1], [-1, 0, 1]])
    signs = [1] if objective == "time" else rng.choice([[1], [1], [-1], [1, 1, -1]])

    def move(state, action, changes):
        cost = [str(rng.choice(signs) * rng.randint(0, 4)) for _ in range(degree + 1)]
        shared = {"from": state, "action": action, "cost": cost if rng.random() < 0.85 else "0"}
        if not continuous and rng.random() < 0.2:
            shared["duration"] = "2"
        ends = sorted({(rng.choice(changes), rng.choice(names)) for _ in range(rng.randint(1, 3))})
        weights = [rng.randint(1, 7) for _ in ends]
        rules = []
        for weight, (change, target) in zip(weights, ends, strict=True):
            chance = (
                {"rate": str(weight)} if continuous else {"probability": str(Fraction(weight, sum(weights)))}
            )
            lump = {"lump": str(rng.choice(signs) * 3)} if rng.random() < 0.1 else {}
            rules.append(shared | chance | lump | {"change": change, "to": target})
        return rules

    rules = []
    zero_rules = []
    for state, owner in states.items():
        rules += move(state, "a", changes)
        if owner != "random":
            guard = rng.choice([{}, {}, {}, {"min_counter": 3}, {"max_counter": 4}, {"every": 2}])
            rules += [rule | guard for rule in move(state, "b", changes)]
        if owner != "random" and rng.random() < 0.15:
            drop = {
                "from": state,
                "action": "drop",
                "probability": "1",
                "change": -1,
                "to": rng.choice(names),
            }
            rules.append(drop | {"cost": str(rng.choice(signs) * rng.randint(0, 9)), "duration": "0"})
        if objective == "average" or rng.random() < 0.6:
            for action in "ab"[: 1 if owner == "random" else rng.randint(1, 2)]:
                zero_rules += move(state, action, [0, 1, 1, 2])
    discount = {"discount_rate": "1/10"} if continuous else {"discount": rng.choice(["1/2", "9/10", "49/50"])}
    model = {"states": states, "rules": rules, "zero_rules": zero_rules}
    return model, discount if objective == "discounted" else {}


def walk_game(seed, kind, objective):
    """As `cost_game`, of sure moves and simple walks. Many idle, rise, have drift 0 or are absorbed."""
    rng = random.Random(f"h {seed} {kind} {objective}")
    names = [f"s{q}" for q in range(rng.randint(1, 3))]
    owners = OWNERS[kind]
    states = {
        q: owners[n] if n < len(owners) else rng.choice([*owners, "random"]) for n, q in enumerate(names)
    }
    degree = rng.choice([0, 1, 1, 2])
    signs = [1] if objective == "time" else rng.choice([[1], [-1], [1, -1]])

    def move(state, action, walks):
        powers = range(rng.choice([0, degree, degree]) + 1)
        cost = [str(rng.choice(signs) * rng.randint(0, 3)) for _ in powers]
        shared = {"from": state, "action": action, "cost": "0" if rng.random() < 0.2 else cost}
        walk = rng.choice(walks)
        return [
            shared
            | {"probability": str(Fraction(weight, sum(walk.values()))), "change": change}
            | {"to": state if rng.random() < 0.6 else rng.choice(names)}
            for change, weight in walk.items()
        ]

    rules = []
    zero_rules = []
    for state, owner in states.items():
        for action in "abc"[: 1 if owner == "random" else rng.choice([2, 2, 3])]:
            rules += move(state, action, WALKS)
        if objective == "average" or rng.random() < 0.5:
            zero_rules += move(state, "a", [{0: 1}, {1: 1}, {1: 1}, {0: 1, 1: 1}])
    discount = {"discount": rng.choice(["1/2", "9/10", "99/100", "0.9999"])}
    model = {"states": states, "rules": rules, "zero_rules": zero_rules}
    return model, discount if objective == "discounted" else {}
