"""The tutorial notebook runs, and shows what it really prints.

`python tests/test_notebook.py` runs it and stores the new outputs.
"""

import os
import re
import tempfile
from pathlib import Path
from unittest import mock

import pytest

nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
pytest.importorskip("ipykernel")

ROOT = Path(__file__).resolve().parents[1]
NOTEBOOK = ROOT / "docs" / "tutorial.ipynb"
MOST_STORED_HTML = 5_000


def stored():
    return nbformat.read(NOTEBOOK, as_version=4)


def executed(scratch):
    notebook = stored()
    with mock.patch.dict(os.environ, IPYTHONDIR=str(scratch), PYTHONPATH=str(ROOT)):
        options = {"timeout": 600, "startup_timeout": 300, "record_timing": False, "coalesce_streams": True}
        nbclient.NotebookClient(notebook, resources={"metadata": {"path": str(scratch)}}, **options).execute()
    return notebook


def outputs(cell):
    """matplotlib may say on its first run that it is building its cache of fonts."""
    return [output for output in cell.get("outputs", []) if "font cache" not in output.get("text", "")]


def text(cell):
    return [o.get("text") or o.get("evalue") or o["data"]["text/plain"] for o in outputs(cell)]


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    return executed(tmp_path_factory.mktemp("notebook"))


def test_the_stored_text_is_the_real_output(fresh):
    for old, new in zip(stored().cells, fresh.cells, strict=True):
        assert text(new) == text(old), f"run tests/test_notebook.py to renew the output of:\n{old.source}"


def test_models_results_figures_and_explanations_have_rich_displays(fresh):
    shown = [output for cell in fresh.cells for output in outputs(cell)]
    assert not [output for output in shown if output.output_type == "error" or output.get("name") == "stderr"]
    data = [output.data for output in shown if "data" in output]
    for start, kind in (("<Model", "text/html"), ("<Result", "text/html"), ("<Explanation", "text/html")):
        assert any(d["text/plain"].startswith(start) and kind in d for d in data), start
    assert any("image/png" in d for d in data)


def test_the_notebook_is_valid_small_and_free_of_local_paths():
    nbformat.validate(notebook := stored())
    assert NOTEBOOK.stat().st_size < 100_000
    assert not re.search(r"/(tmp|home|Users)/|[A-Z]:\\", "".join(t for c in notebook.cells for t in text(c)))


def test_its_links_resolve():
    links = re.findall(
        r"\]\(([^)#]+)", "".join(c.source for c in stored().cells if c.cell_type == "markdown")
    )
    assert links and [link for link in links if not (NOTEBOOK.parent / link).exists()] == []


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        renewed = executed(folder)
    renewed.metadata.language_info = {"name": "python"}
    for cell in renewed.cells:
        for data in (output.get("data", {}) for output in outputs(cell)):
            if len(data.get("text/html", "")) > MOST_STORED_HTML:
                del data["text/html"]
    nbformat.write(renewed, NOTEBOOK)
