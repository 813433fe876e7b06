"""Seeded guarded games of the kinds that are hard for exact answers."""

import random
from fractions import Fraction

from dense_games import dense_game
from tall_games import OWNERS, slow_game

import exactoc


def _guards(rng, ends):
    """Guards that divide the counters among them: at some of these ends, or by a step."""
    if rng.random() < 0.25:
        step = rng.choice([2, 2, 3])
        return [{"min_counter": first, "every": step} for first in range(1, step + 1)]
    starts = [1, *sorted(rng.sample(ends, rng.randint(0, 2)))]
    return [
        {"min_counter": first} | ({"max_counter": stop - 1} if stop else {})
        for first, stop in zip(starts, [*starts[1:], None], strict=True)
    ]


def _zero_rules(rng, states):
    return [
        {"from": q, "action": f"z{m}", "probability": "1/2", "to": r, "change": rng.randint(0, 2)}
        for q, owner in states.items()
        for m in range(rng.randint(0, 1 if owner == "random" else 2))
        for r in rng.choices(list(states), k=2)
    ]


def critical_game(seed, ends=range(2, 9)):
    """Most moves have the drift 0 against a potential, or idle. Guards begin at some of the `ends`.

    Two sinks give values between 0 and 1, and steps of 2 make them depend on the counter's parity.
    """
    rng = random.Random(f"critical {seed}")
    turns = rng.choice(OWNERS)
    states = {f"q{n}": rng.choice([*turns, "random"]) for n in range(rng.randint(1, 4))}
    z = {q: rng.randint(0, 1) for q in states}
    unit = rng.choice([1, 1, 2])
    shapes = [(1, -1)] * 5 + [(0, 0), (2, -1, -1), (1, 1, -2), (1, 1, -1), (1, -1, -1), (1,), (-1,)]
    sinks = rng.choice([[], ["up"], ["stuck"], ["up", "down"]])
    rules = []
    for q, owner in states.items():
        guards = _guards(rng, ends)
        if owner != "random":
            guards += rng.choices(_guards(rng, ends), k=rng.randint(1, 2))
        for m, guard in enumerate(guards):
            steps = rng.choice(shapes)
            move = {"from": q, "action": f"a{m}", "probability": Fraction(1, len(steps))} | guard
            for step in steps:
                r = rng.choice(sinks if sinks and rng.random() < 0.1 else list(states))
                rules.append(move | {"to": r, "change": unit * (step + z[q] - z.get(r, 0))})
    rules += [{"from": q, "to": q, "change": {"up": 1, "down": -1, "stuck": 0}[q]} for q in sinks]
    states |= dict.fromkeys(sinks, "random")
    return exactoc.Model(states, rules, zero_rules=_zero_rules(rng, states))


def far_game(seed):
    """The same with guards at 10**12, and near 0."""
    return critical_game(seed, ends=[2, 3, 5, *range(10**12, 10**12 + 4)])


def slow_guarded_game(seed):
    """Phases that change once in a million steps. At low counters each state walks on its own."""
    rng = random.Random(f"slow guarded {seed}")
    document = slow_game(seed, rng.choice(["termination", "time"]), Fraction(1, 10**6)).to_json()
    states = document["states"]
    first = rng.randint(2, 9)
    rules = [rule | {"min_counter": first} for rule in document["rules"]]
    for q in states:
        low = {"from": q, "action": "low", "probability": "1/2", "max_counter": first - 1}
        rules += [low | {"to": rng.choice(list(states)), "change": k} for k in (rng.randint(0, 2), -1)]
    return exactoc.Model(states, rules, zero_rules=_zero_rules(rng, states))


def dense_guarded_game(seed):
    return dense_game(seed, falling=seed % 2, guards=True, exits=seed % 3 == 0)


KINDS = {
    "drift 0": critical_game,
    "far guards": far_game,
    "slow phases": slow_guarded_game,
    "dense falls": dense_guarded_game,
}
