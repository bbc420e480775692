import json
from pathlib import Path

import nbformat
import sympy
from nbclient import NotebookClient

import nullcline as nc

EXAMPLE = Path(__file__).parents[2] / "examples" / "predator-prey.ipynb"


def test_the_example_runs_and_shows_formulas_figures_and_the_widget():
    notebook = NotebookClient(nbformat.read(EXAMPLE, as_version=4), timeout=600).execute()
    cells = [[o.get("data", {}) for o in c.outputs] for c in notebook.cells if "outputs" in c]
    assert r"\frac{N}{K}" in cells[0][0]["text/markdown"]
    assert any("stable spiral" in shown.get("text/markdown", "") for shown in cells[1])
    assert any("image/png" in shown for shown in cells[2])
    assert "application/vnd.jupyter.widget-view+json" in cells[-1][0]


def test_the_widget_answers_the_page_and_hands_back_its_model(monkeypatch):
    widget, sent = nc.explore(nc.parse("x' = a - x; a = 2")), []
    monkeypatch.setattr(widget, "send", sent.append)
    widget._handle_custom_msg({"id": "one", "question": "first", "fields": {}}, [])
    first = json.loads(sent[0]["reply"])["answer"]
    widget._handle_custom_msg({"id": "two", "question": "model", "fields": first}, [])
    assert json.loads(sent[1]["reply"])["answer"]["parameters"][0]["value"] == 2
    widget.set_state({"_link": "v=1&model=x%27+%3D+a+-+x&set=a%3D4%2F3"})
    assert widget.model.values == {"a": sympy.Rational(4, 3)}
