"""The order of the packages."""

import ast
from pathlib import Path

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


def test_a_package_imports_only_from_those_before_it():
    packages = {path.parent.name for path in (ROOT / "exactoc").glob("*/__init__.py")}
    assert packages == set(ORDER)
    for place, package in enumerate(ORDER):
        for path in (ROOT / "exactoc" / package).rglob("*.py"):
            depth = len(path.relative_to(ROOT / "exactoc").parts)
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.ImportFrom) and node.level == depth and node.module:
                    assert node.module.split(".")[0] in ORDER[:place], f"{path.name} imports {node.module}"
