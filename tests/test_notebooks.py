import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient


@pytest.mark.parametrize(
    ("name", "shown"),
    [("planner", "<iframe"), ("policy-maker", "new_provisional"), ("operator", "break_even_price_eur_mwh")],
)
def test_a_notebook_runs_on_the_demo(demo, tmp_path, name, shown):
    shutil.copytree(demo, tmp_path / "geowind-demo", ignore=shutil.ignore_patterns("results"))
    book = nbformat.read(Path(__file__).parents[1] / "notebooks" / f"{name}.ipynb", as_version=4)
    NotebookClient(book, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    pages = [output.get("data", {}).get("text/html", "") for cell in book.cells for output in cell.get("outputs", [])]
    assert any(shown in page for page in pages)
