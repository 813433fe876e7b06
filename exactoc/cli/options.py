"""The arguments that several commands share. Numbers stay text, so that they stay exact."""

import sys
from typing import Annotated

from typer import Argument, Option

from ..check.errors import InputError
from ..formats.loading import load
from ..model.errors import quoted
from ..model.model import Model, count

Source = Annotated[
    str, Argument(metavar="MODEL", help="A .oc or JSON file, - for standard input, or a bundled example.")
]
Constants = Annotated[
    list[str] | None, Option("--const", metavar="NAME=VALUE", help="Set a constant; may be repeated.")
]
Normalize = Annotated[bool, Option("--normalize", help="Repair probabilities that are off by rounding.")]
Optimize = Annotated[
    str | None, Option("--optimize", metavar="max|min", help="Hand every choice of an MDP to this side.")
]
Swap = Annotated[bool, Option("--swap", help="Exchange the sides.")]
Objective = Annotated[
    str,
    Option(
        "--objective",
        metavar="NAME",
        help="termination, selective, time, liminf-neg, liminf-pos, limsup-neg, limsup-pos, mean-pos, "
        "reach or reach-time.",
    ),
]
From = Annotated[
    str | None,
    Option("--from", metavar="STATE", help="A state, a list a,b or all. Default: the model's start."),
]
Counter = Annotated[
    str | None, Option("--counter", metavar="I", help="A counter, a list 1,10,1e9 or a range 1..100.")
]
Final = Annotated[str | None, Option("--final", metavar="A,B", help="The states or labels to reach.")]
Eps = Annotated[str, Option("--eps", metavar="E", help="The greatest width of the bounds.")]
Finest = Annotated[str | None, Option("--eps", metavar="E", help="Refine the bounds no further than this.")]
Relative = Annotated[bool, Option("--relative", help="Take --eps as a share of the value.")]
Method = Annotated[
    str,
    Option("--method", metavar="NAME", help="auto, exact (no floats) or, for solve, azuma (the paper's)."),
]
Timeout = Annotated[
    str | None,
    Option("--timeout", metavar="SECONDS", help="Stop with what is proved by then, as Ctrl-C does."),
]
CertificateFile = Annotated[
    str | None, Option("--certificate", metavar="FILE", help="Save the certificate; .gz is compressed.")
]
StrategyFiles = Annotated[
    list[str] | None,
    Option("--save-strategy", metavar="SIDE=FILE", help="Save max's or min's strategy, as JSON or .csv."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object a line, and nothing else.")]


def assignments(option: str, shape: str, given: list[str] | None) -> list[tuple[str, str]]:
    pairs = []
    for entry in given or []:
        name, equals, value = entry.partition("=")
        if not (name.strip() and equals and value):
            raise InputError(f"{option}: expected {shape}, found {quoted(entry)}")
        pairs.append((name.strip(), value))
    return pairs


def read_model(
    source: str, constants: list[str] | None, normalize: bool, optimize: str | None, swap: bool
) -> Model:
    values: dict[str, str] = {}
    parts = [
        part for entry in constants or [] for part in (entry.split(",") if entry.count("=") > 1 else [entry])
    ]
    for name, value in assignments("--const", "NAME=VALUE", parts):
        if name in values:
            raise InputError(f"--const: {quoted(name)} is set twice")
        values[name] = value
    model = load(source, constants=values, normalize=normalize, optimize=optimize, swap=swap)
    if model.repaired:
        print(f"note: --normalize repaired {count(model.repaired, 'move')}", file=sys.stderr)
    return model
