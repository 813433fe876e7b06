"""A dense quasi-birth-death chain: G against a plain cyclic reduction, and its stationary distribution."""

import random
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

import exactoc

from .isolation import isolated, peak_bytes
from .rows import Row

PHASES, CAP_SECONDS = 100, 600
FINE_EPS = "1e-12"
"""Of G against the recursion in floats. Against `stationary`, both have the default accuracy."""

WARM_PHASES = 40
"""Enough for a first run to import all that the timed ones need."""

DRIFTS = (Fraction(-1, 10), Fraction(1, 10), Fraction(-1, 10**8), Fraction(0))


class Run(NamedTuple):
    """`ours` includes making and checking the certificate."""

    ours: float
    plain: float
    stationary: tuple[float, float] | None
    """Its seconds, and those of G at the same accuracy."""
    memory: int


def dense(phases: int, drift: Fraction, seed: int, at_zero: bool = False) -> exactoc.Model:
    """Every phase stays on its level with 1/3 and has the given mean change. Each block's row is random.

    With `at_zero`, counter 0 has the same moves.
    """
    chance, rules = random.Random(seed), []
    shares = {-1: Fraction(1, 3) - drift / 2, 0: Fraction(1, 3), 1: Fraction(1, 3) + drift / 2}
    for q in range(phases):
        for change, share in shares.items():
            weights = [chance.randint(1, 1000) for _ in range(phases)]
            unit = share / sum(weights)
            rules += [
                {"from": q, "to": r, "change": change, "probability": unit * weight}
                for r, weight in enumerate(weights)
            ]
    return exactoc.Model(
        states=dict.fromkeys(range(phases), "random"), rules=rules, zero_rules=rules if at_zero else ()
    )


def cyclic_reduction(down: Any, local: Any, up: Any) -> Any:
    """G in floats, with no bound on its error. It ends when a step changes nothing above 1e-14."""
    identity, first, hat = np.eye(len(down)), down, local
    for _ in range(64):
        inverse = np.linalg.inv(identity - local)
        falls, rises = inverse @ down, inverse @ up
        gain = up @ falls
        hat, local, down, up = hat + gain, local + gain + down @ rises, down @ falls, up @ rises
        if np.abs(gain).sum(axis=1).max() < 1e-14:
            break
    return np.linalg.solve(identity - hat, first)


def _least_time(work: Callable[[], Any], runs: int) -> tuple[float, Any]:
    times = []
    for _ in range(runs):
        began = time.process_time()
        result = work()
        times.append(time.process_time() - began)
    return min(times), result


def _measure(drift: Fraction, seed: int) -> Run:
    exactoc.matrix(dense(3, drift, seed))  # Imports are not timed.
    model, blocks = dense(PHASES, drift, seed), np.zeros((3, PHASES, PHASES))
    for q, (move,) in enumerate(model.moves):
        for p, change, r in move.outcomes:
            blocks[change + 1, q, r] = p
    plain, g = _least_time(lambda: cyclic_reduction(*blocks), 20)
    ours, result = _least_time(lambda: exactoc.matrix(model, eps=FINE_EPS), 3)
    if not result.converged:
        raise RuntimeError(f"not settled: {result.reason}")
    if np.abs(g - result.approx).max() > 1e-6:
        raise RuntimeError("the cyclic reduction disagrees with the proved bounds")
    if drift >= 0:
        return Run(ours, plain, None, peak_bytes())
    beside, _ = _least_time(lambda: exactoc.matrix(model), 3)
    return Run(ours, plain, (_stationary(drift, seed), beside), peak_bytes())


def _stationary(drift: Fraction, seed: int) -> float:
    """Its counter is a walk that stays at 0 in place of a fall, so its mean is known."""
    exactoc.stationary(dense(WARM_PHASES, drift, seed, at_zero=True))
    model = dense(PHASES, drift, seed, at_zero=True)
    seconds, found = _least_time(lambda: exactoc.stationary(model), 3)
    if not (
        found.converged and found.mean.lower <= (Fraction(1, 3) + drift / 2) / -drift <= found.mean.upper
    ):
        raise RuntimeError(f"the stationary distribution is not that of the walk: {found.mean}")
    return seconds


def rows(seed: int) -> Iterator[Row]:
    memory = 0
    for drift in DRIFTS:
        if (run := isolated(CAP_SECONDS, _measure, drift, seed)) is None:
            raise RuntimeError(f"matrix ran out of time at drift {drift}")
        name = f"G of {PHASES} dense phases at drift {float(drift):g}, over NumPy's cyclic reduction"
        yield Row(name, run.ours / run.plain, 60, "×", f"{run.ours:.3g} s / {run.plain:.3g} s")
        if run.stationary:
            name = f"stationary on {PHASES} dense phases at drift {float(drift):g}, over G"
            seconds, beside = run.stationary
            yield Row(name, seconds / beside, 3, "×", f"{seconds:.3g} s / {beside:.3g} s")
        memory = max(memory, run.memory)
    yield Row(f"memory of G and stationary on {PHASES} dense phases", memory / 1e6, 1000, "MB")
