"""The model families of the benchmarks, each generated from a seed."""

import random
from fractions import Fraction
from typing import Any

from exactoc import Model

Rules = list[dict[str, Any]]
GAME = ("max", "min", "random")
MDP = ("max", "random")


def _rule(source: str, action: str, probability: Fraction | int, change: int, target: str) -> dict[str, Any]:
    return {"from": source, "action": action, "probability": probability, "change": change, "to": target}


def walk(drift: Fraction) -> Model:
    """Its value at counter i is ((1 - drift) / (1 + drift))**i."""
    return Model({"s": "random"}, [_rule("s", "go", (1 + sign * drift) / 2, sign, "s") for sign in (1, -1)])


def _ring(
    size: int, drift: Fraction, turns: tuple[str, ...], rng: random.Random, prefix: str
) -> tuple[dict[str, str], Rules]:
    states = {f"{prefix}{q}": turns[q % len(turns)] for q in range(size)}
    names, rules = list(states), []
    hidden = [Fraction(rng.randint(0, 20), 100) for _ in names]
    for q, (name, owner) in enumerate(states.items()):
        worse = Fraction(rng.randint(1, 10), 100) * (1 if owner == "max" else -1)
        gains = [drift] if owner == "random" else [drift, drift + worse]
        rng.shuffle(gains)
        for m, gain in enumerate(gains):
            ends = [(q + 1) % size, rng.randrange(size), rng.randrange(size)]
            moving = Fraction(rng.randint(40, 90), 100)
            mean = gain + hidden[q] - sum(hidden[r] for r in ends) / 3
            for change, share in ((1, (moving + mean) / 2), (-1, (moving - mean) / 2), (0, 1 - moving)):
                rules += [_rule(name, f"a{m}", share / 3, change, names[r]) for r in ends]
    return states, rules


def ring(size: int, drift: Fraction, seed: int, turns: tuple[str, ...] = GAME) -> Model:
    """The mean payoff is exactly `drift`, and the best choice near 0 is not the best one far out."""
    return Model(*_ring(size, drift, turns, random.Random(seed), "s"))


def forks(size: int, drift: Fraction, seed: int) -> Model:
    """A start that leads, by choice and by chance, to rings of drift d, 3d and -d."""
    rng = random.Random(seed)
    states, half = {"start": "max", "reply": "min"}, Fraction(1, 2)
    rules = [_rule("start", "left", half, 0, r) for r in ("a0", "reply")]
    rules += [_rule("start", "right", half, 0, r) for r in ("a0", "b0")]
    rules += [_rule("reply", "left", half, 0, r) for r in ("b0", "c0")]
    rules += [_rule("reply", "right", half, 0, r) for r in ("a0", "c0")]
    for prefix, own in (("a", drift), ("b", 3 * drift), ("c", -drift)):
        more, moves = _ring(size, own, GAME, rng, prefix)
        states |= more
        rules += moves
    return Model(states, rules)


def maze(size: int, seed: int) -> Model:
    """Idle loops and end components of every trend."""
    rng = random.Random(seed)
    states = {f"s{q}": GAME[q % 3] for q in range(size)} | {"falling": "random", "rising": "random"}
    rules = [_rule("falling", "go", 1, -1, "falling"), _rule("rising", "go", 1, 1, "rising")]

    def near(q: int) -> str:
        return f"s{(q + rng.randint(-8, 8)) % size}"

    for q in range(size):
        if GAME[q % 3] == "random":
            up = Fraction(rng.randint(1, 9), 10)
            down = rng.choice(["falling", "rising"]) if rng.random() < 0.2 else near(q)
            rules += [_rule(f"s{q}", "go", up, 1, near(q)), _rule(f"s{q}", "go", 1 - up, -1, down)]
        else:
            rules += [_rule(f"s{q}", action, 1, rng.randint(-1, 1), near(q)) for action in "ab"]
    return Model(states, rules)


def consensus(bound: int) -> Model:
    """Aspnes and Herlihy's shared coin, for two processes and the constant K = `bound`: 128 K + 16 states.

    A process flips, adds its flip to the shared sum, and then decides if the sum is near an end. The
    scheduler is `max`. The labels `heads` and `disagree` name the outcomes.
    """
    top = 4 * (bound + 1)

    def steps(total: int, phase: str) -> list[tuple[int, str]]:
        if phase == "flip":
            return [(total, "add"), (total, "subtract")]
        if phase == "check":
            return [(total, "tails" if total <= 2 else "heads" if total >= top - 2 else "flip")]
        moved = total + {"add": 1, "subtract": -1}.get(phase, top + 1)
        return [(moved, "check")] if 0 <= moved <= top else []

    def name(state: tuple[int, str, str]) -> str:
        return "{} {} {}".format(*state)

    order = [(top // 2, "flip", "flip")]
    seen, rules = set(order), []
    for state in order:
        total, first, second = state
        moves = {
            "first": [(t, phase, second) for t, phase in steps(total, first)],
            "second": [(t, first, phase) for t, phase in steps(total, second)],
        }
        for action, ends in ({a: ends for a, ends in moves.items() if ends} or {"done": [state]}).items():
            rules += [_rule(name(state), action, Fraction(1, len(ends)), 0, name(end)) for end in ends]
            order += [end for end in ends if end not in seen]
            seen.update(ends)
    outcomes = {"heads": {"heads"}, "disagree": {"heads", "tails"}}
    labels = {label: [name(s) for s in order if set(s[1:]) == coins] for label, coins in outcomes.items()}
    return Model({name(state): "max" for state in order}, rules, labels=labels)
