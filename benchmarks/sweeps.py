"""A sweep on two cores against one, and its memory against the number of rows."""

import tempfile
import time
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import exactoc

from .isolation import isolated, peak_bytes
from .rows import Row

ROWS, MORE_ROWS, STATES, CAP_SECONDS = 200, 4000, 30, 1800


def _run(example: str, constants: dict[str, object], rows: int, jobs: int) -> tuple[float, int]:
    """Starting the workers is timed too. Rows and certificates are saved."""
    first, step = Fraction(1, 100), Fraction(1, 20 * rows)
    constants = constants | {"d": f"{first}:{first + (rows - 1) * step}:{step}"}
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        done = exactoc.sweep(
            example, constants=constants, output=Path(folder, "rows.csv"), certificate=folder, jobs=jobs
        )
        seconds = time.perf_counter() - began
    if len(done) != rows or not done.converged:
        raise RuntimeError(f"the sweep of {example} has rows that are not settled")
    return seconds, peak_bytes()


def _measured(example: str, constants: dict[str, object], rows: int, jobs: int) -> tuple[float, int]:
    if (run := isolated(CAP_SECONDS, _run, example, constants, rows, jobs)) is None:
        raise RuntimeError(f"the sweep of {example} ran out of time")
    return run


def rows(seed: int) -> Iterator[Row]:
    one, two = (_measured("ring", {"n": STATES, "seed": seed}, ROWS, jobs)[0] for jobs in (1, 2))
    name = f"sweep of {ROWS} rings of {STATES} states, two cores against one"
    yield Row(name, one / two, 1.6, "×", f"{one:.3g} s / {two:.3g} s", at_least=True)
    few, many = (_measured("walk", {}, size, 1)[1] / 1e6 for size in (ROWS, MORE_ROWS))
    name = f"memory of a sweep of {MORE_ROWS:,} walks, over that of {ROWS}"
    yield Row(name, many / few, 1.1, "×", f"{many:.0f} MB / {few:.0f} MB")
