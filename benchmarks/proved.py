"""The checker that is proved in Coq, against the Python checker. Each is a whole process."""

import json
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import exactoc
from exactoc.examples.families import MDP, consensus, forks, maze, queue_ring, ring, with_long_decimals
from exactoc.examples.tall import seasons

from . import costs, falls, matrices, pieces
from .measures import EPS
from .rows import Row

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = ROOT / "proofs" / "coq" / "verified-check"
RUNS = 3

THICK = Fraction(1, 100)
THIN = Fraction(1, 10**9)

Answers = dict[str, Callable[[], Any]]

solve = partial(exactoc.solve, eps=EPS)
time = partial(solve, objective="time", relative=True)


def _games(seed: int) -> Answers:
    def falling() -> exactoc.Model:
        return with_long_decimals(ring(300, -THICK, seed).with_sides(swap=True), seed)

    return {
        "investor-against-market": lambda: solve("investor-against-market"),
        "ring(30) MDP": lambda: solve(ring(30, Fraction(1, 10), seed, MDP)),
        "ring(30) game at drift 1e-9": lambda: solve(ring(30, THIN, seed)),
        "ring(30) game at counter 1e18": lambda: solve(ring(30, THICK, seed), counter=10**18),
        "ring(30) game to 1e-100": lambda: solve(ring(30, THICK, seed), eps="1e-100"),
        "10,000 values of ring(20)": lambda: solve(ring(20, THICK, seed), state="all", counter=range(1, 501)),
        "forks(10) at drift 1e-9": lambda: solve(forks(10, THIN, seed)),
        "time of queue-ring(30) at drift 1e-9": lambda: time(queue_ring(30, THIN, seed)),
        "ring(3000) game": lambda: solve(ring(3000, THICK, seed)),
        "ring(300) game with 17 digits": lambda: solve(with_long_decimals(ring(300, THICK, seed), seed)),
        "time of ring(300) with 17 digits": lambda: time(falling()),
        "limit values of maze(10000)": lambda: solve(maze(10_000, seed), objective="liminf-neg"),
        "decide --one on maze(1000)": lambda: exactoc.decide(maze(1000, seed), one=True),
        "decide --zero on maze(1000)": lambda: exactoc.decide(maze(1000, seed), zero=True),
    }


def _tall_and_wide(seed: int) -> Answers:
    return {
        "seasons(6) at switch 1e-9": lambda: solve(seasons(6, THIN, seed=seed)),
        "a buffer of 1e12": lambda: solve(pieces.buffer(seed, pieces.FAR), objective="time"),
        "a guard at 1e12": lambda: solve(pieces.fair_below(seed, pieces.FAR)),
        "1,101 claim sizes": lambda: solve(falls.compound_poisson(1101, seed)),
        "10,000 claim sizes": lambda: solve(falls.compound_poisson(10_000, seed)),
        "10,000 ladder heights": lambda: solve(falls.ladders(10_000, seed)),
    }


def _queues(seed: int) -> Answers:
    def average(load: Fraction) -> Any:
        return solve(costs.controlled_queue(costs.PHASES, load, seed), objective="average")

    def dense(function: Callable[..., Any], drift: Fraction, at_zero: bool, eps: Any = EPS) -> Any:
        return function(matrices.dense(matrices.PHASES, drift, seed, at_zero), eps=eps)

    found: Answers = {
        "average of a queue at load 0.99": partial(average, costs.BUSY),
        "average of a queue at load 1 - 1e-9": partial(average, costs.HEAVY),
    }
    for drift in matrices.DRIFTS:
        chain = f"{matrices.PHASES} dense phases at drift {float(drift):g}"
        found[f"G of {chain}"] = partial(dense, exactoc.matrix, drift, at_zero=False, eps=matrices.FINE_EPS)
        if drift < 0:
            found[f"stationary on {chain}"] = partial(dense, exactoc.stationary, drift, at_zero=True)
    return found


def _finite() -> Answers:
    def reach(bound: int, side: str, label: str, states: int = 0) -> Any:
        model = consensus(bound)
        starts = {"state": model.states[:states]} if states else {}
        return solve(model, objective="reach", final=label, optimize=side, **starts)

    return {
        "consensus with 10,256 states, max of disagree": partial(reach, 80, "max", "disagree"),
        "consensus with 99,856 states, min of heads": partial(reach, 780, "min", "heads"),
        "the same from 200 states": partial(reach, 780, "min", "heads", states=200),
    }


def certificates(seed: int, cases: Path | None, saved: Path) -> Iterator[str]:
    """Saves one certificate after another under this name, for the hardest model of each other row."""
    for name, answer in (_games(seed) | _tall_and_wide(seed) | _queues(seed) | _finite()).items():
        found = answer()
        (found[0] if isinstance(found, Sequence) else found).certificate.save(saved)
        yield name
    if cases and (index := cases / "hard" / "index.json").exists():
        for case in json.loads(index.read_text()):
            arguments = [index.parent / word if word in case["files"] else word for word in case["args"]]
            command = [sys.executable, "-m", "exactoc", *arguments, "--certificate", saved]
            if subprocess.run(command, stdout=subprocess.DEVNULL).returncode != case.get("exit", 0):
                raise RuntimeError(f"{case['name']} is not settled")
            yield case["name"]


def _processor_time(command: Sequence[str | Path]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, cwd=ROOT, stdout=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def compared(name: str, saved: Path) -> Row:
    """Both checkers must verify the certificate."""
    commands = [PROGRAM, saved], [sys.executable, "-S", "-m", "exactoc.check", saved]
    proved, python = (min(_processor_time(command) for _ in range(RUNS)) for command in commands)
    detail = f"{proved:.3g} s / {python:.3g} s"
    return Row(f"{name}: the proved checker over the Python checker", proved / python, 1, detail=detail)


def rows(seed: int, cases: Path | None) -> Iterator[Row]:
    subprocess.run(["make", "-s", "-C", PROGRAM.parent], stdout=sys.stderr, check=True)
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder) / "certificate.json"
        for name in certificates(seed, cases, saved):
            yield compared(name, saved)
