"""Seeded guarded games of the kinds that are hard for exact answers."""

import random
from fractions import Fraction
from functools import partial

from dense_games import dense_game
from tall_games import OWNERS, slow_game

import exactoc

NEAR = range(2, 9)
FAR = [2, 3, 5, *range(10**12, 10**12 + 4)]
SINKS = {"up": 1, "down": -1, "stuck": 0}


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


def critical_game(seed, ends=NEAR):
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
    rules += [{"from": q, "to": q, "change": SINKS[q]} for q in sinks]
    states |= dict.fromkeys(sinks, "random")
    return exactoc.Model(states, rules, zero_rules=_zero_rules(rng, states))


def layered_game(seed, ends=NEAR):
    """States that mostly keep to themselves, may idle or climb, and lead on to later ones and to sinks.

    A run seldom goes wrong except below a guard, so that many values are 1, or only just less.
    """
    rng = random.Random(f"layered {seed}")
    turns = rng.choice([["max"], ["max"], ["max", "min"], ["min"], []])
    states = {f"q{n}": rng.choice([*turns, *turns, "random"]) for n in range(rng.randint(2, 6))}
    names = list(states)
    shapes = [(1, -1)] * 3 + [(2, -1, -1), (1, 1, -2), (1, 1, -1), (1, -1, -1), (3, -2)]
    shapes += [(0,), (0, 0), (1,), (-1,), (-1, -1), (-1, 0)]
    rules = []
    for n, (q, owner) in enumerate(states.items()):
        guards = _guards(rng, ends)
        if owner != "random":
            guards += rng.choices(_guards(rng, ends), k=rng.randint(1, 2))
        for m, guard in enumerate(guards):
            steps = rng.choice(shapes)
            move = {"from": q, "action": f"a{m}", "probability": Fraction(1, len(steps))} | guard
            places = [[q], names[n:], names, ["down"], ["up", "stuck"]]
            weights = [25, 11, 3, 7, 4] if "max_counter" in guard else [25, 11, 3, 10, 1]
            for step in steps:
                rules.append(move | {"to": rng.choice(rng.choices(places, weights)[0]), "change": step})
    rules += [{"from": q, "to": q, "change": change} for q, change in SINKS.items()]
    return exactoc.Model(states | dict.fromkeys(SINKS, "random"), rules, zero_rules=_zero_rules(rng, states))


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
    "layers": layered_game,
    "drift 0, far guards": partial(critical_game, ends=FAR),
    "layers, far guards": partial(layered_game, ends=FAR),
    "slow phases": slow_guarded_game,
    "dense falls": dense_guarded_game,
}
