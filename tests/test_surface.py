"""The public surface that later releases must keep. Nothing may leave the snapshot; run this file to add."""

import inspect
import json
import re
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from typer.main import get_command
from typer.testing import CliRunner

import exactoc
from exactoc import papers
from exactoc.cli.main import app

ROOT = Path(__file__).resolve().parents[1]
SNAPSHOT = ROOT / "tests" / "surface.json"
PAGES = {page.stem: page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md")}
CODE = " ".join(re.findall(r"`([^`\n]+)`", "\n".join(PAGES.values())))

LINES = [
    "solve gamblers-ruin --certificate c.json --save-strategy max=max.json",
    "solve gamblers-ruin --method azuma --eps 1/10",
    "solve duel --objective reach --final won --timeout 0",
    "decide queue --one",
    "decide queue --at-least 1/2 --timeout 0",
    "decide recursion --almost-surely --final call",
    "threshold queue --at-most 1/2 --timeout 0",
    "check c.json",
    "check c.json --model queue",
    "check wrong.json --all",
    "checker check.pyz",
    "info queue",
    "examples queue",
    "convert queue queue.json",
    "matrix queue --time",
    "matrix queue --timeout 0",
    "audit gamblers-ruin --counter 1 --value 0.66078 --cut 10 --boundary lose",
    "audit queue --value 0.5 --cut 10 --boundary lose --timeout 0",
    "audit timid-or-bold --strategy bold.json",
    "sweep gamblers-ruin --const p=2/3,2 --certificate proofs --save-strategy max=a --save-strategy min=b",
    "sweep queue --const arrival=1 --timeout 0",
    "explain gamblers-ruin --html page.html --exercise sheet.json --certificate solution.json",
    "explain wrong.json",
]
"""Between them, these print the keys of the JSON."""


def instances():
    """One of each thing whose members the manual lists."""
    result = exactoc.solve("no-optimal-strategy")
    strategy, rows = result.strategy("max"), exactoc.sweep("gamblers-ruin", constants={"p": ["2/3"]})
    audit = exactoc.audit("gamblers-ruin", counter=1, value=0.66, cut=10, boundary="lose")
    with pytest.raises(exactoc.Rejected) as rejection:
        exactoc.verify(result.certificate, model="queue")
    return {
        "Model": exactoc.load("queue"),
        "Result": result,
        "Results": exactoc.solve("gamblers-ruin", counter=[1, 2]),
        "Decision": exactoc.decide("queue", one=True),
        "Decision.winning": exactoc.decide("recursion", almost_surely=True, final="call").winning,
        "Threshold": exactoc.threshold("gamblers-ruin", at_most="1/2"),
        "Certificate": result.certificate,
        "Strategy": strategy,
        "Strategy.moves[state][n]": strategy.moves["s"][0],
        "Strategy.switch": strategy.switch,
        "Strategy.guarantees[n]": strategy.guarantees[0],
        "Matrix": exactoc.matrix("gamblers-ruin"),
        "Audit": audit,
        "Audit.cut": audit.cut,
        "Sweep": rows,
        "SweepRow": rows[0],
        "Explanation": exactoc.explain(result),
        "Rejected": rejection.value,
    }


def listed(page, header):
    """The pairs of a class and a member in the table of a page."""
    for row in PAGES[page].split(header)[1].split("\n\n")[0].splitlines()[2:]:
        kinds, members = (re.findall(r"`([^`(]+)[^`]*`", cell) for cell in row.split("|")[1:3])
        yield from ((kind, member) for kind in kinds for member in members)


def parameters(name, function):
    """Those that can be given by their place are numbered, since their order must stay too."""
    for n, p in enumerate(inspect.signature(function).parameters.values(), 1):
        yield f"{name}({p.name}=)" if p.kind is p.KEYWORD_ONLY else f"{name}({n}: {p.name})"


def python_names():
    for prefix, module in (("", exactoc), ("papers.", papers)):
        for name in module.__all__:
            yield prefix + name
            if inspect.isfunction(value := getattr(module, name)) or value is exactoc.Model:
                yield from parameters(prefix + name, value)
    examples = instances()
    for kind, name in listed("python", "| class | has |"):
        yield f"{kind}.{name}"
        if inspect.isroutine(member := getattr(examples[kind], name)):
            yield from parameters(f"{kind}.{name}", member)
    for kind, name in listed("papers", "| Type | Fields | Meaning |"):
        yield f"papers.{kind}.{name} at {getattr(papers, kind)._fields.index(name)}"


def flags():
    for name, command in get_command(app).commands.items():
        yield from (f"exactoc {name} {flag}" for p in command.params for flag in p.opts if flag[0] == "-")


def keys(value):
    """The paths of the keys, except within what has a format of its own or the user's names."""
    for item in value if isinstance(value, list) else ():
        yield from keys(item)
    for key, inner in value.items() if isinstance(value, dict) else ():
        yield key
        yield from (f"{key}.{path}" for path in keys(None if key in ("claims", "constants") else inner))


def json_keys():
    with TemporaryDirectory() as folder, chdir(folder):
        wrong = exactoc.solve("gamblers-ruin").certificate.document
        wrong["claims"][0]["lower"] = "1"
        Path("wrong.json").write_text(json.dumps(wrong))
        Path("bold.json").write_text('{"gambler": "bold"}')
        for line in LINES:
            assert (rows := CliRunner().invoke(app, [*line.split(), "--json"]).stdout.splitlines()), line
            yield from (f"exactoc {line.split()[0]}: {key}" for key in keys(list(map(json.loads, rows))))


def surface():
    return sorted({*python_names(), *flags(), *json_keys()})


def test_the_public_surface_is_that_of_the_snapshot():
    assert surface() == json.loads(SNAPSHOT.read_text())


def test_the_manual_names_all_of_it():
    """Each name, member, keyword, flag and key."""
    words = {re.findall(r"[-\w]+", re.sub(r" at \d+$", "", e))[-1] for e in json.loads(SNAPSHOT.read_text())}
    known = set(re.findall(r"[-\w]+", CODE))
    known |= {flag[2:].replace("-", "_") for flag in known if flag.startswith("--")}
    assert sorted(words - known) == []


if __name__ == "__main__":
    SNAPSHOT.write_text(json.dumps(surface(), indent=0) + "\n")
