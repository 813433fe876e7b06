"""Random models with costs, zero rules and guards, and plain value iteration on a cut."""

import random
from fractions import Fraction

import numpy as np
from random_games import random_game

import exactoc


def varied_game(seed, *, falling=False, costs=False, zero_rules=False, guards=False):
    """`falling` turns the changes round, so that most times are finite."""
    rng, document = random.Random(f"varied {seed}"), random_game(seed, most_states=4, jump=2).to_json()
    states, rules = document["states"], document["rules"]
    for rule in rules if falling else ():
        rule["change"] = (
            -1 if rule["from"] == "down" or (rule["from"] == "up" and seed % 3) else -rule["change"]
        )
    for q in states if guards else ():
        own = [rule for rule in rules if rule["from"] == q]
        if rng.random() < 0.6:
            k, extra = rng.randint(2, 5), {"from": q, "action": "extra", "probability": "1/2"}
            pair = [
                ({"min_counter": k}, {"max_counter": k - 1}),
                ({"every": 2}, {"min_counter": 2, "every": 2}),
            ]
            old, new = rng.sample(rng.choice(pair), 2)
            rules += [
                extra | new | {"to": rng.choice(list(states)), "change": rng.randint(-2, 2)} for _ in range(2)
            ]
            for rule in own if states[q] == "random" or rng.random() < 0.3 else ():
                rule |= old
    prices = {}
    for rule in rules if costs else ():
        rule["cost"] = prices.setdefault(
            (rule["from"], rule["action"]), rng.choice([0, 1, 1, 2, 5, Fraction(1, 3)])
        )
    zero = [
        {
            "from": q,
            "action": f"z{m}",
            "probability": "1/2",
            "to": rng.choice(list(states)),
            "change": rng.randint(-1, 2),
        }
        for q in (states if zero_rules else ())
        for m in range(rng.randint(0, 1 if states[q] == "random" else 2))
        for _ in range(2)
    ]
    return exactoc.Model(states, rules, zero_rules=zero)


def iterate(model, objective, height, top, final=(), strategy=None, sweeps=3000):
    """Values from below, with `top` paid above the height, and whether they have settled.

    Row i is counter i. `strategy` fixes one side's scheduled moves.
    """
    size, timed, pad = len(model.states), objective == "time", 8
    grid = np.zeros((size, height + 2 * pad + 1))
    grid[:, pad + height + 1 :] = top
    grid[:, : pad + 1] = [[objective == "termination" or q in final] for q in model.states]

    def allowed(q, move, counter):
        name = model.states[q]
        named = not strategy or name not in strategy.moves or strategy._scheduled(name, counter) == move.name
        return named and (counter == 0 or move.guard.allows(counter))

    blocks = [(q, 1, height, own) for q, own in enumerate(model.moves)]
    if objective == "selective":
        blocks += [
            (q, 0, 1, own) for q, own in enumerate(model.zero_moves) if own and model.states[q] not in final
        ]
    masks = [
        [[allowed(q, move, first + n) for n in range(count)] for move in own]
        for q, first, count, own in blocks
    ]
    floats = [
        [(timed * float(m.cost), [(float(p), k, r) for p, k, r in m.outcomes]) for m in own]
        for *_, own in blocks
    ]
    for _ in range(sweeps):
        before = grid.copy()
        for (q, first, count, _), mask, own in zip(blocks, masks, floats, strict=True):
            at, sign = pad + first, 1 if model.owners[q] == "max" else -1
            means = np.array(
                [cost + sum(p * grid[r, at + k : at + k + count] for p, k, r in move) for cost, move in own]
            )
            grid[q, at : at + count] = sign * np.where(mask, sign * means, -np.inf).max(0)
        grid[:, :pad] = grid[:, pad : pad + 1]
        if settled := np.abs(grid - before).max() < 1e-13:
            break
    return grid[:, pad:].T, settled
