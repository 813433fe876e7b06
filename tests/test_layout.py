"""The order of the packages, and the public surface that later releases must keep."""

import ast
import dataclasses
import inspect
import json
import re
from pathlib import Path

from typer.main import get_command

import exactoc
from exactoc import papers
from exactoc.cli.main import app

ROOT = Path(__file__).resolve().parents[1]
ORDER = [
    "check",
    "model",
    "formats",
    "algebra",
    "finite",
    "limits",
    "curves",
    "chains",
    "papers",
    "lessons",
    "api",
    "cli",
]
SNAPSHOT = ROOT / "tests" / "surface.json"
MANUAL = [
    code
    for page in (ROOT / "docs").glob("*.md")
    for code in re.findall(r"`([^`\n]+)`", page.read_text("utf-8"))
]


def test_a_package_imports_only_from_those_before_it():
    packages = {path.parent.name for path in (ROOT / "exactoc").glob("*/__init__.py")}
    assert packages == set(ORDER)
    for place, package in enumerate(ORDER):
        for path in (ROOT / "exactoc" / package).rglob("*.py"):
            depth = len(path.relative_to(ROOT / "exactoc").parts)
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.ImportFrom) and node.level == depth and node.module:
                    assert node.module.split(".")[0] in ORDER[:place], f"{path.name} imports {node.module}"


def in_manual(name):
    """Only what the manual names is public."""
    return any(re.search(rf"(?<![\w-]){name}(?![\w-])", code) for code in MANUAL)


def parameters(function):
    own = inspect.signature(function).parameters.values()
    return [f"{'*' * (p.kind is p.KEYWORD_ONLY)}{p.name}" for p in own if p.name not in ("self", "cls")]


def members(kind):
    """A class's fields, and its methods with their parameters."""
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    inherited = {name for base in (tuple, Exception) if issubclass(kind, base) for name in dir(base)}
    for name in sorted({*fields, *dir(kind)} - inherited):
        if not name.startswith("_") and in_manual(name):
            yield name
            if inspect.isroutine(member := getattr(kind, name, None)):
                yield from (f"{name}({parameter})" for parameter in parameters(member))


def surface():
    offered = []
    for prefix, module in (("", exactoc), ("papers.", papers)):
        for name in module.__all__:
            value = getattr(module, name)
            inner = (
                [f".{m}" for m in members(value)]
                if inspect.isclass(value)
                else [f"({p})" for p in parameters(value)]
            )
            offered += [prefix + name + part for part in ["", *inner]]
    offered += [f"Model({parameter})" for parameter in parameters(exactoc.Model.__init__)]
    for name, command in get_command(app).commands.items():
        offered += [
            f"exactoc {name}",
            *(f"exactoc {name} {flag}" for p in command.params for flag in p.opts if flag[0] == "-"),
        ]
    return sorted(offered)


def test_the_public_surface_is_that_of_the_snapshot():
    """Nothing may be taken out of the snapshot. To add to it, run this file as a script."""
    assert surface() == json.loads(SNAPSHOT.read_text())


def test_the_manual_lists_every_public_name_and_flag():
    flags = {entry.split()[-1] for entry in surface() if " --" in entry}
    assert not [name for name in (*exactoc.__all__, *flags) if not in_manual(name)]


if __name__ == "__main__":
    SNAPSHOT.write_text(json.dumps(surface(), indent=0) + "\n")
