"""Every objective and method against the oracles. `python tests/test_campaign.py N` runs N random games."""

import re
import sys
from collections import Counter
from functools import partial
from math import inf

import numpy as np
from cut_oracle import iterate, varied_game
from random_games import MEETS, brute_force, brute_force_time, chain_limit, chain_reach

import exactoc

NOISE, HEIGHT, SWEEPS = 1e-7, 40, 250
KINDS = [
    *(
        (objective, method, False)
        for objective in (*MEETS, "reach", "reach-time")
        for method in ("auto", "exact")
    ),
    *(
        (o, m, guards)
        for o in ("termination", "selective", "time")
        for m in ("auto", "exact")
        for guards in (False, True)
    ),
    ("termination", "azuma", False),
]


def enclosure(model, objective):
    """Lower and upper values by counter and state. An oracle that has not settled bounds from below only."""
    if objective in MEETS:
        return [{None: brute_force(model, partial(chain_limit, objective=objective))}] * 2
    if objective.startswith("reach"):
        exact = (
            brute_force(model, partial(chain_reach, goal={0}))
            if objective == "reach"
            else brute_force_time(model, {0})[0]
        )
        return [{None: exact}] * 2
    final = {"q0"} if objective == "selective" else ()
    low, settled = iterate(model, objective, HEIGHT, 0, final, sweeps=SWEEPS)
    if objective == "time":  # Where paying much at the top changes nothing, the cut loses nothing.
        high, also = iterate(model, objective, HEIGHT, 1e3, sweeps=SWEEPS) if settled else (low, False)
        return low - NOISE, np.where(also & (high - low < NOISE), high + NOISE, inf)
    high, settled = iterate(model, objective, HEIGHT, 1, final, sweeps=SWEEPS)
    return low - NOISE, high + NOISE if settled else np.ones_like(high)


def trial(seed):
    """What became of one game. A wrong answer fails an assertion."""
    objective, method, guards = KINDS[seed % len(KINDS)]
    timed = objective.endswith("time")
    model = varied_game(
        10**6 + seed,
        falling=objective == "time" or seed % 5 == 0,
        costs=timed,
        zero_rules=objective == "selective",
        guards=guards,
    )
    asked = {"final": "q0"} if objective in ("selective", "reach", "reach-time") else {}
    try:
        results = exactoc.solve(
            model,
            objective=objective,
            method=method,
            state="all",
            counter=[1, 2, 7],
            eps="0.1" if method == "azuma" else "1e-9",
            timeout=20,
            **asked,
        )
    except exactoc.InputError as error:
        assert "loop of cost 0" in str(error), seed
        return "refused: a loop of cost 0"
    assert exactoc.verify(results.certificate, model=model)
    low, high = enclosure(model, objective)
    for r in results:
        q = model.index[r.state]
        assert low[r.counter][q] <= r.upper and r.lower <= high[r.counter][q], seed
    reason = next((r.reason for r in results if r.reason), None)
    return (
        f"unsettled, {objective} by {method}: {re.sub(r'[0-9][0-9,.]*', 'n', reason)}"
        if reason
        else "settled"
    )


def test_a_share_of_the_campaign():
    outcomes = Counter(map(trial, range(2 * len(KINDS))))
    assert outcomes["settled"] >= 0.8 * outcomes.total()


if __name__ == "__main__":
    for outcome, number in Counter(map(trial, range(int(sys.argv[1])))).most_common():
        print(f"{number:6,}  {outcome}")
