"""The pages show what really happens, and their links lead somewhere.

Each page runs from top to bottom, in a scratch folder with copies of the model files beside and below it.

- A `console` block holds commands, each on a line that begins with `$ `, and followed by all that it prints.
  A command goes on after a final backslash, and to the end of a here-document. An exit code other than 0
  must be shown, by a following `$ echo $?`.
- A `pycon` block is a doctest. The blocks of one page share their names.
- In both, `...` stands for any text. In a `console` block, a line `...` also stands for no line at all.

`python tests/test_pages.py PAGE...` replaces each output that does not match by the real one.
"""

import contextlib
import doctest
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock
from urllib.parse import unquote

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("proofs/lessons/*.md"))]
FOLDERS = ("benchmarks", "certificates", "docs", "exactoc", "proofs", "tests")
MARKDOWN = sorted([*ROOT.glob("*.md"), *(page for name in FOLDERS for page in (ROOT / name).rglob("*.md"))])
NOT_MODELS = {".md", ".svg", ".png", ".ipynb", ".pyc", ".toml"}

FENCE = re.compile(r"^(?P<indent> *)```(?P<kind>\w*)\n(?P<body>.*?)^(?P=indent)```$", re.M | re.S)
STATUS, FAULT = "echo $?", 4
PRELUDE = 'python() { "$PYTHON" "$@"; }; python3() { python "$@"; }; exactoc() { python -m exactoc "$@"; }\n'


class Mismatch(NamedTuple):
    """The page's lines from `start` up to `end`, counted from 0, should be `actual`."""

    source: str
    start: int
    end: int
    actual: str


def matches(shown: str, actual: str) -> bool:
    """Spaces at the ends of lines, and blank lines at the end, do not count."""
    shown, actual = (
        "".join(f"{line.rstrip()}\n" for line in text.rstrip().splitlines()) for text in (shown, actual)
    )
    pieces = re.split(r"^\.\.\.\n|\.\.\.", shown, flags=re.M)
    if len(pieces) == 1:
        return shown == actual
    first, *middle, last = pieces
    position = len(first)
    for piece in middle:
        if (found := actual.find(piece, position)) < 0:
            return False
        position = found + len(piece)
    return actual.startswith(first) and actual[position:].endswith(last)


def run(command: str) -> tuple[str, int]:
    """What a command prints, on both streams, and its exit code."""
    if command.startswith("exactoc ") and not re.search(r"[|&;<>$`*?~#\n]", re.sub("'[^']*'", "", command)):
        return run_here(shlex.split(command)[1:])
    if not (bash := shutil.which("bash")):
        pytest.skip("the page needs bash")
    done = subprocess.run(
        [bash, "-c", PRELUDE + command],
        env=os.environ | {"PYTHON": sys.executable, "PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=600,
    )
    return done.stdout, done.returncode


def run_here(arguments: list[str]) -> tuple[str, int]:
    """A process of its own would spend most of its time on imports."""
    from exactoc.cli.main import app

    printed, code = io.BytesIO(), 0
    stream = io.TextIOWrapper(printed, "utf-8", newline="\n", write_through=True)
    with mock.patch.multiple(sys, stdin=io.TextIOWrapper(io.BytesIO()), stdout=stream, stderr=stream):
        try:
            app(arguments, prog_name="exactoc")
        except SystemExit as end:
            code = int(end.code or 0)
    return printed.getvalue().decode(), code


def commands(lines: list[str]) -> Iterator[tuple[str, int, int]]:
    """Each command of a block, with the range of the lines that show its output."""
    at = 0
    while at < len(lines):
        if not lines[at].startswith("$ "):
            raise ValueError(f"a console block begins with '$ ', not with {lines[at]!r}")
        start = at + 1
        while lines[start - 1].endswith("\\"):
            start += 1
        if document := re.search(r"<< ?['\"]?(\w+)(?!\w|>>|,)", "\n".join(lines[at:start])):
            start = lines.index(document[1], start) + 1
        end = next((n for n in range(start, len(lines)) if lines[n].startswith("$ ")), len(lines))
        yield "\n".join(lines[at:start])[2:], start, end
        at = end


def console(lines: list[str]) -> Iterator[Mismatch]:
    code = 0
    for command, start, end in commands(lines):
        actual, code = (f"{code}\n", 0) if command == STATUS else run(command)
        if code == FAULT:  # Never to be written into a page.
            raise RuntimeError(f"$ {command}\n{actual}")
        if not matches("\n".join(lines[start:end]), actual):
            yield Mismatch(f"$ {command}", start, end, actual)
        if code and lines[end : end + 1] != [f"$ {STATUS}"]:
            yield Mismatch(f"the exit code of {command}", end, end, f"$ {STATUS}\n{code}\n")


def pycon(lines: list[str], names: dict[str, Any]) -> list[Mismatch]:
    found = []

    class Runner(doctest.DocTestRunner):
        def report_failure(self, out: Any, test: Any, example: doctest.Example, got: str) -> None:
            start = example.lineno + example.source.count("\n")
            actual = "".join(f"{line or '<BLANKLINE>'}\n" for line in got.splitlines())
            if example.exc_msg and "Traceback" in got:
                actual = f"Traceback (most recent call last):\n  ...\n{got.splitlines()[-1]}\n"
            found.append(Mismatch(f">>> {example.source}", start, start + example.want.count("\n"), actual))

        def report_unexpected_exception(self, out: Any, test: Any, example: Any, exc_info: Any) -> None:
            exc_info[1].add_note(f"raised by >>> {example.source}")
            raise exc_info[1]

    test = doctest.DocTestParser().get_doctest("\n".join(lines) + "\n", names, "page", None, 0)
    Runner(verbose=False, optionflags=doctest.ELLIPSIS).run(test, clear_globs=False)
    names.update(test.globs)
    return found


def mismatches(page: Path, scratch: Path) -> list[Mismatch]:
    """Run the page in the empty folder `scratch`."""
    for file in page.parent.glob("*" if page.parent == ROOT else "**/*"):
        if file.is_file() and file.suffix not in NOT_MODELS and not file.name.startswith("."):
            (copy := scratch / file.relative_to(page.parent)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
    shutil.copytree(ROOT / "certificates" / "gallery", scratch / "certificates" / "gallery")
    text, found = page.read_text("utf-8"), []
    names: dict[str, Any] = {"__name__": "__main__"}
    with contextlib.chdir(scratch), mock.patch.dict(os.environ, COLUMNS="110", NO_COLOR="1"):
        for block in FENCE.finditer(text):
            if block["kind"] in ("console", "pycon"):
                indent, top = block["indent"], text.count("\n", 0, block.start("body"))
                lines = [line.removeprefix(indent) for line in block["body"].splitlines()]
                for wrong in console(lines) if block["kind"] == "console" else pycon(lines, names):
                    actual = "".join(f"{(indent + line).rstrip()}\n" for line in wrong.actual.splitlines())
                    found.append(Mismatch(wrong.source.strip(), top + wrong.start, top + wrong.end, actual))
    return found


def rewrite(page: Path) -> list[Mismatch]:
    with tempfile.TemporaryDirectory() as scratch:
        found = mismatches(page, Path(scratch))
    lines = page.read_text("utf-8").splitlines(keepends=True)
    for wrong in reversed(found):
        lines[wrong.start : wrong.end] = [wrong.actual]
    if found:
        page.write_text("".join(lines), "utf-8", newline="\n")
    return found


def anchors(page: Path) -> set[str]:
    """The names that GitHub gives to the headings."""
    found: set[str] = set()
    for heading in re.findall(r"^#+ +(.*)", FENCE.sub("", page.read_text("utf-8")), re.M):
        words = re.sub(r"\[(.*?)\]\(.*?\)", r"\1", heading).strip().lower()
        name = re.sub(r"[^\w -]", "", words).replace(" ", "-")
        found.add(next(a for n in range(len(found) + 1) if (a := f"{name}-{n}" if n else name) not in found))
    return found


def broken_links(page: Path) -> list[str]:
    prose = re.sub(r"`[^`]*`", "", FENCE.sub("", page.read_text("utf-8")))
    links = re.findall(r"\]\(([^)\s]+)(?: \"[^\"]*\")?\)|(?:src|href)=\"([^\"]+)\"", prose)
    broken = []
    for link in map("".join, links):
        if not re.match(r"\w+:", link):
            path, _, anchor = unquote(link).partition("#")
            target = page.parent / path if path else page
            if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target)):
                broken.append(link)
    return broken


def name(page: Path) -> str:
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_a_page_shows_the_real_output(page, tmp_path):
    report = [f"{name(page)}:{m.start}: {m.source}\n{m.actual}" for m in mismatches(page, tmp_path)]
    assert not report, "\n".join(["The real output differs:", *report])


@pytest.mark.parametrize("page", MARKDOWN, ids=name)
def test_links_resolve(page):
    assert broken_links(page) == []


@pytest.mark.parametrize(
    ("shown", "actual", "expected"),
    [
        ("a\nb", "a  \nb\n\n", True),
        ("a", "a\nb\n", False),
        ("", "a\n", False),
        ("a...d", "ab\ncd\n", True),
        ("a\n...\nb", "a\nb\n", True),
        ("...", "", True),
        ("...\nb\n...", "a\nc\n", False),
        ("ab...bc", "abc\n", False),
        ("b...", "ab\n", False),
    ],
)
def test_dots_stand_for_any_text(shown, actual, expected):
    assert matches(shown, actual) is expected


STALE = """\
```console
$ cat > copy.oc <<'END'
random q: -> q +1
END
$ exactoc decide copy.oc --one --json
...
$ cat beside.oc | \\
    wc -l | tr -d ' '
7
```
- In a list:
  ```pycon
  >>> x = 6
  >>> x * 7
  41
  ```
```pycon
>>> print(x)
```
"""


def test_a_stale_page_is_noticed_and_rewritten(tmp_path):
    (tmp_path / "beside.oc").write_text("random q: -> q\n")
    (page := tmp_path / "page.md").write_text(STALE)
    assert [wrong.actual for wrong in rewrite(page)] == ["$ echo $?\n1\n", "1\n", "  42\n", "6\n"]
    assert "--json\n...\n$ echo $?\n1\n$ cat" in page.read_text()
    assert rewrite(page) == []


def test_broken_links_are_noticed(tmp_path):
    (page := tmp_path / "page.md").write_text(
        "# `A`, b\n# A b\n[1](#a-b) [2](page.md#a-b-1) [3](#c) ![4](gone.svg) `[5](code)` [6](mailto:x)\n"
    )
    assert broken_links(page) == ["#c", "gone.svg"]


@pytest.mark.parametrize("solution", sorted(ROOT.glob("proofs/lessons/solutions/*.json")), ids=name)
def test_an_exercise_is_its_solution_with_blanks(solution):
    exercise = (solution.parents[1] / "exercises" / solution.name).read_text("utf-8")
    assert '"?"' in exercise
    assert re.fullmatch(
        r'("[^"]*"|\d+)'.join(map(re.escape, exercise.split('"?"'))), solution.read_text("utf-8")
    )


if __name__ == "__main__":
    sys.path.insert(0, str(ROOT))
    for argument in sys.argv[1:] or sys.exit(__doc__):
        for mended in rewrite(Path(argument).resolve()):
            print(f"{argument}:{mended.start}: rewrote {mended.source}")
