"""Random models with costs against the oracle: `python tests/cost_campaign.py FIRST_SEED SEEDS`."""

import sys
from collections import Counter
from fractions import Fraction
from itertools import product
from math import inf

from cost_games import cost_game, walk_game
from cost_oracle import CostOracle

import exactoc


def outcome(make, seed, kind, objective, timeout=None):
    """`open`; or how the oracle sees bounds that meet: `compared`, `infinite`, `unjudged` or `wrong`."""
    document, discount = make(seed, kind, objective)
    model = exactoc.Model(**document)
    result = exactoc.solve(model, objective=objective, counter=2, timeout=timeout, **discount)
    if not result.converged:
        return "open"
    oracle = CostOracle(document)
    low, high = oracle.between(objective, 0, 2, **{key: Fraction(x) for key, x in discount.items()})
    if high < inf:
        return "compared" if low <= result.upper and result.lower <= high else "wrong"
    if abs(result.lower) == inf and oracle.grows(objective, 0, 2) * result.lower > 0:
        return "infinite"
    return "unjudged"


def main(first, count):
    for make, objective in product((cost_game, walk_game), ("average", "time", "discounted")):
        counts = Counter()
        for seed, kind in product(range(first, first + count), ("chain", "max", "min")):
            counts[found := outcome(make, seed, kind, objective, timeout=60)] += 1
            if found in ("open", "wrong"):
                print(f"  {found}: {kind} {seed}", flush=True)
        print(make.__name__, objective, dict(counts), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
