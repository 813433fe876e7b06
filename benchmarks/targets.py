"""The rows of the targets table. Each is a ratio of two times from the same run, or a size."""

import json
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, partial
from pathlib import Path
from typing import Any

import exactoc
from exactoc.examples.families import GAME, MDP, consensus, forks, maze, queue_ring, ring, with_long_decimals

from . import audits, building, commands, costs, explanations, falls, matrices, pieces, proved, sweeps
from .measures import Ours, Peer, ours, storm_exactly, storm_on_cut
from .rows import Row

THICK, THIN = Fraction(1, 100), Fraction(1, 10**9)


def _ratio(name: str, first: Ours | Peer, second: Ours | Peer, limit: float, at_least: bool = False) -> Row:
    def shown(run: Ours | Peer) -> str:
        if isinstance(run, Ours):
            return f"{run.seconds:.3g} s"
        return f"Storm {run.seconds:.3g} s" if run.method else f"Storm over {run.seconds} s"

    return Row(
        name, first.seconds / second.seconds, limit, "×", f"{shown(first)} / {shown(second)}", at_least
    )


class Targets:
    """One seed's measurements. `runs` keeps each of ours, and `cases` is a folder with `index.json`."""

    def __init__(self, seed: int, cases: Path | None) -> None:
        self.seed, self.cases, self.runs = seed, cases, list[Ours]()
        self.ring = cache(self._ring)
        self.storm = cache(lambda drift: storm_on_cut(ring(30, drift, seed, MDP)))
        self.limit_values = cache(lambda size: self.run(maze(size, seed), objective="liminf-neg"))

    def run(self, model: exactoc.Model, function: str = "solve", **options: Any) -> Ours:
        self.runs.append(ours(model, function, **options))
        return self.runs[-1]

    def _ring(self, drift: Fraction, turns: tuple[str, ...] = GAME, size: int = 30, **options: Any) -> Ours:
        return self.run(ring(size, drift, self.seed, turns), **options)

    def groups(self) -> dict[str, Callable[[], Iterator[Row]]]:
        groups = self.peer, self.drift, self.scale, self.finite, self.listed, self.checking
        modules = pieces, falls, costs, matrices, building, audits, sweeps, explanations
        own = {group.__name__: group for group in groups}
        own["commands"] = partial(commands.rows, self.seed, self.cases)
        own |= {m.__name__.rpartition(".")[2]: partial(m.rows, self.seed) for m in modules}
        return own | {"proved": partial(proved.rows, self.seed, self.cases)}

    def peer(self) -> Iterator[Row]:
        tenth = Fraction(1, 10)
        yield _ratio("ring(30) MDP at drift 1/10, over Storm", self.ring(tenth, MDP), self.storm(tenth), 2)
        for drift, gain in ((THICK, 10), (THICK / 10, 200)):
            name = f"Storm, over the ring(30) MDP at drift {drift}"
            yield _ratio(name, self.storm(drift), self.ring(drift, MDP), gain, at_least=True)
        yield Row("memory of the ring(30) MDP at drift 1/100", self.ring(THICK, MDP).memory / 1e6, 1000, "MB")

    def drift(self) -> Iterator[Row]:
        usual, thin = self.ring(THICK), self.ring(THIN)
        yield _ratio("ring(30) game, drift 1e-9 over 1e-2", thin, usual, 3)
        fork = partial(forks, 10, seed=self.seed)
        yield _ratio("forks(10), drift 1e-9 over 1e-2", self.run(fork(THIN)), self.run(fork(THICK)), 3)
        times = (
            self.run(queue_ring(30, d, self.seed), objective="time", relative=True) for d in (THIN, THICK)
        )
        yield _ratio("time on queue(30), drift 1e-9 over 1e-2", next(times), next(times), 3)
        yield _ratio("counter 1e18 over counter 1", self.ring(THICK, counter=10**18), usual, 2)
        yield _ratio("ε = 1e-100 over 1e-9", self.ring(THICK, eps="1e-100"), usual, 50)
        yield Row("certificate of the ring(30) game at drift 1e-9", thin.size / 1000, 200, "kB")

    def scale(self) -> Iterator[Row]:
        small, large = (self.ring(THICK / 10, size=size) for size in (100, 1000))
        yield _ratio("ring(1000) game over ring(100), at drift 1e-3", large, small, 100)
        yield Row("memory of the ring(1000) game", large.memory / 1e6, 2000, "MB")
        speeds = large.check / large.size / (small.check / small.size)
        yield Row("check time per byte, ring(1000) over ring(100)", speeds, 2)
        usual = self.ring(THICK, size=300)
        yield _ratio("ring(3000) game over ring(300)", self.ring(THICK, size=3000), usual, 15)
        long = self.run(with_long_decimals(ring(300, THICK, self.seed), self.seed))
        yield _ratio("ring(300) game, 17-digit probabilities over short ones", long, usual, 2)
        falling = ring(300, -THICK, self.seed).with_sides(swap=True)
        games = with_long_decimals(falling, self.seed), falling
        times = (self.run(game, objective="time", relative=True) for game in games)
        yield _ratio("its time, 17-digit probabilities over short ones", next(times), next(times), 2)
        limit = self.limit_values(1000)
        yield _ratio("limit values, maze(10000) over maze(1000)", self.limit_values(10000), limit, 30)
        for question in ("one", "zero"):
            decision = self.run(maze(1000, self.seed), "decide", **{question: True})
            yield _ratio(f"decide --{question} on maze(1000), over its limit values", decision, limit, 3)
            yield Row(f"memory of decide --{question} on maze(1000)", decision.memory / 1e6, 1000, "MB")

    def finite(self) -> Iterator[Row]:
        for bound, side, label in ((80, "min", "heads"), (80, "max", "disagree"), (780, "min", "heads")):
            model = consensus(bound)
            run = self.run(model, objective="reach", final=label, optimize=side)
            name = f"consensus with {len(model.states):,} states, {side} of {label}, over Storm's exact mode"
            yield _ratio(name, run, storm_exactly(model, label, side, run.lower), 5)

    def listed(self) -> Iterator[Row]:
        """The slowest termination query that an index of cases marks with `speed`."""
        runs = [
            self.run(
                exactoc.load(index.parent / case["model"]), state=q["from"], counter=q["counter"], eps="1e-12"
            )
            for index in (self.cases.rglob("index.json") if self.cases else ())
            for case in json.loads(index.read_text())
            for q in case.get("queries", [])
            if q.get("speed") and q["objective"] == "termination"
        ]
        if runs:
            yield _ratio(
                "slowest listed case at 1e-12, over ring(30, 1/100)", max(runs), self.ring(THICK), 10
            )

    def checking(self) -> Iterator[Row]:
        self.ring(THICK)
        worst = max(self.runs, key=lambda run: run.check / run.seconds)
        detail = f"{worst.check:.3g} s / {worst.seconds:.3g} s"
        yield Row(
            "checking over solving, the worst of all runs", worst.check / worst.seconds, 0.5, detail=detail
        )
