"""Seeded games whose moves have dozens of claim sizes, and value iteration on a cut by plain convolutions."""

import random
from fractions import Fraction

import numpy as np

import exactoc


def dense_game(seed, *, falling=False, guards=False, exits=False, parts=1, every=1, zero=False, waits=False):
    """Each move has a premium and claims of many sizes. The trend is up, or with `falling` down.

    With `exits` some moves may lead to a state that only rises, or to one that only falls. The states form so
    many `parts`, of which a later one may lead to an earlier one, and `falling` may have an entry for each.
    With `every` the second move is played only at every so-manyth counter. `zero` adds zero rules, and
    `waits` a move that changes nothing: for Min from some counter on, and for Max where the trend is down.
    """
    rng = random.Random(f"dense {seed}")
    groups = [[f"s{part}{n}" for n in range(rng.randint(1, 3))] for part in range(parts)]
    states = {q: rng.choice(["max", "min", "random"]) for group in reversed(groups) for q in group}
    trends = falling if isinstance(falling, tuple) else [falling] * parts
    rules = []
    zero_rules = []
    for part, group in enumerate(groups):
        for n, q in enumerate(group):
            for m in range(1 if states[q] == "random" and not guards and every == 1 else 2):
                ends = [group[(n + 1) % len(group)], rng.choice(rng.choice(groups[: part + 1]))]
                shared = {"from": q, "action": f"a{m}", "cost": rng.choice([1, 2, Fraction(1, 3)])}
                if guards and (m or states[q] == "random"):
                    shared |= {"max_counter": 20 + seed % 50} if m else {"min_counter": 21 + seed % 50}
                if every > 1 and (m or states[q] == "random"):
                    shared |= {"every": every, "min_counter": 2 - m}
                outcomes = _claims(rng, ends, trends[part])
                if exits and rng.random() < 0.5:
                    outcomes = [(p * Fraction(49, 50), k, r) for p, k, r in outcomes]
                    outcomes += [
                        (Fraction(1, 100), rng.randint(-1, 0), r) for r in ("up", rng.choice(["up", "down"]))
                    ]
                rules += [shared | {"probability": p, "change": k, "to": r} for p, k, r in outcomes]
            for residue in range(3, every + 1) if states[q] == "random" else ():
                guard = {"every": every, "min_counter": residue}
                rules.append(
                    {"from": q, "to": q, "action": f"r{residue}", "change": -1 if trends[part] else 1} | guard
                )
            if waits and (states[q] == "min" or (states[q] == "max" and trends[part])):
                first = rng.randint(60, 150) if states[q] == "min" else 1
                rules.append({"from": q, "to": q, "action": "wait", "min_counter": first})
            for m in range(0 if not zero or rng.random() < 0.3 else 1 if states[q] == "random" else 2):
                shared = {"from": q, "action": f"z{m}", "probability": Fraction(1, 2)}
                zero_rules += [
                    shared | {"change": k, "to": rng.choice([*group, "lost"])}
                    for k in (0, rng.randint(1, 40))
                ]
    if zero:
        states["lost"] = "random"
        rules.append({"from": "lost", "to": "lost", "change": -1})
    if exits:
        states |= {"up": "random", "down": "random"}
        rules += [{"from": "up", "to": "up", "change": 1}, {"from": "down", "to": "down", "change": -1}]
    return exactoc.Model(states, rules, zero_rules=zero_rules)


def with_dividends(model):
    """Each player may also pay out one unit at once, from counter 5 on. That earns Max a half."""
    document = model.to_json()
    for q, owner in document["states"].items():
        if owner != "random":
            pay = {"from": q, "to": q, "action": "pay", "change": -1, "duration": 0}
            document["rules"].append(pay | {"cost": "1/2" if owner == "max" else 0, "min_counter": 5})
    return exactoc.Model(document["states"], document["rules"], zero_rules=document.get("zero_rules", []))


def _claims(rng, ends, falling):
    sizes = range(1, rng.randint(50, 70))
    decay = rng.uniform(0.85, 1)
    weights = [1 + int(1000 * decay**size * rng.random()) for size in sizes]
    mean = Fraction(sum(w * size for w, size in zip(weights, sizes, strict=True)), sum(weights))
    premium = int(mean * rng.uniform(0.2, 0.5)) + 1 if falling else int(mean * rng.uniform(1.7, 2.5)) + 1
    claims = [
        (Fraction(w, 2 * sum(weights)), -size, rng.choice(ends))
        for w, size in zip(weights, sizes, strict=True)
    ]
    return [*claims, (Fraction(1, 2), premium, ends[0])]


def iterate_cut(model, height, ended, top, timed=False, strategy=None, zero=False, discount=1):
    """Row q has the values from counter 1 on. `ended` and `top` are paid at the two ends, by state.

    `strategy` fixes one side's moves. With `zero`, the states that pay nothing go on by their zero moves.
    """
    reach = max(abs(k) for own in model.moves for move in own for _, k, _ in move.outcomes)
    size = len(model.states)
    grid = np.zeros((size, height + 2 * reach))
    grid[:, :reach] = np.array(ended, float)[:, None]
    grid[:, reach + height :] = np.array(top, float)[:, None]
    levels = range(1, height + 1)
    rows = []
    for q, own in enumerate(model.moves):
        held = strategy and model.states[q] in strategy.moves
        rows.append([])
        for move in own:
            kernel = np.zeros((size, 2 * reach + 1))
            for p, k, r in move.outcomes:
                kernel[r, reach + k] += p * discount**move.duration
            allowed = [
                strategy.move(model.states[q], i) == move.name if held else move.guard.allows(i)
                for i in levels
            ]
            rows[q].append((kernel, float(move.cost) * timed + np.where(allowed, 0, np.nan)))
    for _ in range(20_000):
        before = grid.copy()
        for q, own in enumerate(rows):
            means = [
                paid + sum(np.correlate(grid[r], kernel[r]) for r in range(size) if kernel[r].any())
                for kernel, paid in own
            ]
            grid[q, reach : reach + height] = (np.fmin if model.owners[q] == "min" else np.fmax).reduce(means)
            if zero and model.zero_moves[q] and not ended[q]:
                means = [
                    float(move.cost) * timed
                    + discount * sum(p * grid[r, reach - 1 + k] for p, k, r in move.outcomes)
                    for move in model.zero_moves[q]
                ]
                grid[q, :reach] = (min if model.owners[q] == "min" else max)(means)
        if np.abs(grid - before).max() < 1e-14 * max(1, grid.max()):
            return grid[:, reach:]
    raise AssertionError("value iteration has not settled")
