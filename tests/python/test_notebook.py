import nbformat
from conftest import EXAMPLES
from nbclient import NotebookClient


def test_the_notebook_runs_and_shows_its_pictures_and_progress():
    notebook = nbformat.read(EXAMPLES / "getting-started.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output["data"].get("text/html", "") for output in outputs if "data" in output]
    assert sum("<img" in it for it in shown) >= 3 and sum("<iframe" in it for it in shown) >= 2
    assert any('<progress value="1.000">' in it and "200 of 200 runs" in it for it in shown)
    assert not any(output.get("name") == "stderr" for output in outputs)
