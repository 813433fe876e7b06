"""`docs/papers.md` names what exists, and all that is public."""

import doctest
import inspect
import re
from pathlib import Path

import exactoc
from exactoc import papers

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "papers.md").read_text("utf-8")


def table(heading):
    """The rows of the section's table, as lists of cells."""
    section = PAGE.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return [line[1:-1].split("|") for line in section.splitlines() if line.startswith("|")][2:]


def code(text):
    return re.findall(r"`([^`\n]+)`", text)


def test_the_example_runs():
    failed, attempted = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(PAGE, {}, "", "", 0))
    assert attempted and not failed


def test_every_public_name_is_on_the_page():
    assert set(papers.__all__) <= {text.partition("(")[0] for text in code(PAGE)}


def test_the_functions_are_listed_in_order_with_their_parameters():
    listed = dict(code(row[0])[0].removesuffix(")").split("(") for row in table("Functions"))
    assert list(listed) == [name for name in papers.__all__ if inspect.isfunction(getattr(papers, name))]
    for name, written in listed.items():
        parameters = inspect.signature(getattr(papers, name)).parameters.values()
        assert written == ", ".join(p.name + "=" * (p.kind is p.KEYWORD_ONLY) for p in parameters)


def test_the_results_are_listed_with_their_fields():
    listed = {code(kind)[0]: tuple(code(fields)) for kind, fields, _ in table("Results")}
    kinds = {name: getattr(papers, name) for name in papers.__all__}
    assert listed == {name: kind._fields for name, kind in kinds.items() if hasattr(kind, "_fields")}


def test_the_table_of_theorems_names_what_exists():
    rows, named = table("From theorem to code"), set()
    assert {row[0] for row in rows} == {row[0] for row in table("The works")}
    for _, result, _, means, tests in rows:
        assert bool(code(means)) == bool(code(tests)) != bool(re.search("not implemented|hardness", means)), (
            result
        )
        for text in code(means):
            if text.startswith("exactoc "):  # Each command is a layer over the function of its name.
                _, command, *words = text.split()
                options = {word[2:].replace("-", "_") for word in words if word.startswith("--")}
                assert options <= inspect.signature(getattr(exactoc, command)).parameters.keys(), text
            else:
                named.add(text)
        for text in code(tests):
            path, _, test = text.partition("::")
            assert (f"\ndef {test}(" if test else "\ndef test_") in (ROOT / path).read_text("utf-8"), text
    assert named == {name for name in papers.__all__ if inspect.isfunction(getattr(papers, name))}
