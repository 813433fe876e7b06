"""Each command at a usual size and at ten times that size: `python -m benchmarks.growth [ROW...]`."""

import sys
import tempfile
from fractions import Fraction
from pathlib import Path

from exactoc.examples.families import ring
from exactoc.formats.json_model import write_json

from .commands import whole_process

ROWS = {
    "start": ("nothing", 1, "solve walk"),
    "solve": ("states", 50, "solve ring --const n={n} --certificate {n}.cert.json"),
    "check": ("states", 50, "check {n}.cert.json"),
    "explain": ("states", 50, "explain {n}.cert.json"),
    "decide": ("states", 50, "decide ring --const n={n} --one"),
    "threshold": ("states", 50, "threshold ring --const n={n} --at-most 1e-6"),
    "audit": ("states", 50, "audit ring --const n={n} --value 0.5"),
    "matrix": ("phases", 20, "matrix chain{n}.json"),
    "info": ("states", 3000, "info maze --const n={n}"),
    "convert": ("levels", 30, "convert ring cut{n}.json --cut {n} --boundary lose"),
    "sweep": ("points", 10, "sweep gamblers-ruin --const p=0.6:0.8:1/{fifths} --jobs 1"),
    "fall": ("largest fall", 1000, "solve fall{n}.oc"),
    "guards": ("servers of a queue at load 1", 1000, "decide servers{n}.oc --one"),
}
"""By name: what grows, its usual size n, and the command."""


def measured(command: str, folder: Path) -> str:
    """Exits 0 and 1 are both answers."""
    seconds, memory, code = whole_process(["-m", "exactoc", *command.split()], folder)
    ending = "" if code in (0, 1) else ", stopped" if code < 0 else f", exit {code}"
    return f"{seconds:.1f} s, {memory / 2**20:,.0f} MiB{ending}"


def _prepare(name: str, n: int, folder: Path) -> None:
    if name == "matrix":
        (folder / f"chain{n}.json").write_text(write_json(ring(n, Fraction(1, 100), 0, ("random",))))
    elif name == "fall":
        (folder / f"fall{n}.oc").write_text(f"random s\n  1/{2 * n} -> s -{n},  1 - 1/{2 * n} -> s +1\n")
    elif name == "guards":
        guards = [f"counter >= {i} and counter <= {i}" for i in range(1, n)] + [f"counter >= {n}"]
        moves = [f"  rate {n} -> q +1,  rate {i} -> q -1 if {guard}\n" for i, guard in enumerate(guards, 1)]
        (folder / f"servers{n}.oc").write_text("random q\n" + "".join(moves))
    elif name in ("check", "explain") and not (folder / f"{n}.cert.json").exists():
        measured(ROWS["solve"][2].format(n=n), folder)


def main(names: list[str]) -> None:
    if unknown := [name for name in names if name not in ROWS]:
        sys.exit(f"unknown row {unknown[0]!r}; known: {', '.join(ROWS)}")
    print("| row | what grows | usual | ten times |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for name in names or ROWS:
            what, usual, command = ROWS[name]
            sizes, cells = (usual,) if name == "start" else (usual, 10 * usual), []
            for n in sizes:
                _prepare(name, n, Path(folder))
                line = command.format(n=n, fifths=5 * (n - 1))
                if n == usual:
                    measured(line, Path(folder))  # The first run also compiles the modules that it loads.
                cells.append(measured(line, Path(folder)))
            grows = f"{what}, {usual:,} to {10 * usual:,}" if cells[1:] else what
            print(f"| {name} | {grows} | {cells[0]} | {''.join(cells[1:])} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
