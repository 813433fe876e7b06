"""Seeded models, and answers by brute force over all counterless strategies, in plain `Fraction`."""

import random
from fractions import Fraction as F
from itertools import product

from exactoc import Model

MDP, GAME = ("max", "max", "random"), ("max", "min", "max", "min", "random")
TINY = F(1, 10**40)

TRENDS = {
    "liminf-neg": {"falls", "swings"},
    "liminf-pos": {"rises"},
    "limsup-neg": {"falls"},
    "limsup-pos": {"rises", "swings"},
    "mean-pos": {"rises"},
}
NONPOSITIVE, BOUNDED = {"falls", "swings", "idles"}, {"rises", "idles"}


def build(table, **options):
    """A model from {state: (owner, {action: [(probability, change, target), ...]})}."""
    rules = [
        {"from": q, "action": action, "probability": p, "change": k, "to": r}
        for q, (_, moves) in table.items()
        for action, outcomes in moves.items()
        for p, k, r in outcomes
    ]
    return Model({q: owner for q, (owner, _) in table.items()}, rules, **options)


def loop(name, change):
    return {name: ("random", {"loop": [(1, change, name)]})}


def walk(up, owner="random"):
    return build({"s": (owner, {"step": [(up, 1, "s"), (1 - up, -1, "s")]})})


def random_model(seed, owners, size=4, jump=1, tosses=0.3):
    """Half of the models have two absorbing states, so that values strictly between 0 and 1 are common.

    `tosses` is the share of a player's moves that are distributions.
    """
    rng = random.Random(seed)
    names = [f"q{i}" for i in range(rng.randint(min(2, size), size))]
    sinks = (
        loop("a", rng.choice([-1, -1, 0])) | loop("b", rng.choice([1, 1, 0])) if seed % 2 and size > 1 else {}
    )

    def move(toss):
        shares = rng.choice([[F(1, 2)] * 2, [F(1, 2)] * 2, [F(1, 3), F(2, 3)]]) if toss else [1]
        return [
            (p, rng.randint(-jump, jump), rng.choice([*names, *sinks] if toss else names)) for p in shares
        ]

    table = {}
    for q in names:
        owner = rng.choice(owners)
        count = 1 if owner == "random" else rng.choice([2, 2, 2, 3])
        table[q] = owner, {f"m{m}": move(owner == "random" or rng.random() < tosses) for m in range(count)}
    return build(table | sinks)


def solved(matrix):
    """Gauss-Jordan elimination on a square system with its right side as the last column."""
    rows = [[F(a) for a in row] for row in matrix]
    for j in range(len(rows)):
        i = next(i for i in range(j, len(rows)) if rows[i][j])
        rows[i], rows[j] = rows[j], rows[i]
        pivot = rows[j] = [a / rows[j][j] for a in rows[j]]
        rows = [
            r if r is pivot or not r[j] else [a - r[j] * b for a, b in zip(r, pivot, strict=True)]
            for r in rows
        ]
    return [row[-1] for row in rows]


def share(move, target):
    return sum(p for p, _, r in move if r == target)


def closure(chain, q):
    seen = [q]
    for s in seen:
        seen += {r for _, _, r in chain[s]} - set(seen)
    return set(seen)


def hitting(chain, goal):
    live = [q for q in range(len(chain)) if q not in goal and closure(chain, q) & goal]
    rows = [
        [(q == r) - share(chain[q], r) for r in live] + [sum(share(chain[q], g) for g in goal)] for q in live
    ]
    values = dict(zip(live, solved(rows), strict=True))
    return [values.get(q, F(q in goal)) for q in range(len(chain))]


def trend(chain, part):
    """The sign of the stationary drift. At 0, a run idles if its height is a function of its state."""
    balance = [[(q == r) - share(chain[q], r) for q in part] + [0] for r in part[1:]]
    weights = solved([*balance, [1] * (len(part) + 1)])
    drift = sum(w * p * k for w, q in zip(weights, part, strict=True) for p, k, _ in chain[q])
    if drift:
        return "rises" if drift > 0 else "falls"
    seen = {(part[0], 0)}
    for _ in part:
        seen |= {(r, i + k) for q, i in seen for _, k, r in chain[q]}
    return "idles" if len(seen) == len(part) else "swings"


def ends_in(trends):
    def payoff(chain):
        after = [closure(chain, q) for q in range(len(chain))]
        bottoms = {frozenset(part) for q, part in enumerate(after) if all(q in after[r] for r in part)}
        return hitting(chain, {q for part in bottoms if trend(chain, sorted(part)) in trends for q in part})

    return payoff


def reaches(model, final):
    return lambda chain: hitting(chain, {model.index[q] for q in final})


def strategies(model, side):
    own = {q: moves for q, o, moves in zip(model.states, model.owners, model.moves, strict=True) if o == side}
    return [{q: move.name for q, move in zip(own, moves, strict=True)} for moves in product(*own.values())]


def own_part(model, strategy, side):
    return {q: move for q, move in strategy.items() if model.owners[model.index[q]] == side}


def brute_force(model, payoff, fixed=None):
    """The max-min of the payoff from each state. The moves in `fixed` override both sides' choices."""

    def played(strategy):
        pairs = zip(model.states, model.moves, strict=True)
        return payoff(
            [next(m for m in own if m.name == strategy.get(q, m.name)).outcomes for q, own in pairs]
        )

    def free(side):
        return [dict(s) for s in {tuple((s | (fixed or {})).items()) for s in strategies(model, side)}]

    worst = [[*map(min, zip(*(played(s | t) for t in free("min")), strict=True))] for s in free("max")]
    return dict(zip(model.states, map(max, zip(*worst, strict=True)), strict=True))


def ones(values):
    return tuple(q for q, value in values.items() if value == 1)


def assert_optimal(model, payoff, values, strategy):
    """The values are the true ones, and each side's part of the strategy attains them."""
    assert values == brute_force(model, payoff)
    assert set(strategy) == {q for q, own in zip(model.states, model.moves, strict=True) if len(own) > 1}
    for side in ("max", "min"):
        if own := own_part(model, strategy, side):
            assert brute_force(model, payoff, own) == values


def completed(model, strategy):
    """Max's strategy, with his first move wherever it names none."""
    return strategies(model, "max")[0] | strategy
