"""The notebooks run from top to bottom, and what their text says of the results is true."""

import ast
import json
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[1] / "docs"


def code_cells(name):
    cells = json.loads((DOCS / name).read_text("utf-8"))["cells"]
    return [cell for cell in cells if cell["cell_type"] == "code"]


def run(name):
    """Its variables, and the last value of each cell, which Jupyter would show."""
    variables, shown = {"__name__": "__main__"}, []
    for cell in code_cells(name):
        tree = ast.parse("".join(cell["source"]))
        last = tree.body.pop() if isinstance(tree.body[-1], ast.Expr) else None
        exec(compile(tree, name, "exec"), variables)
        if last:
            shown.append(eval(compile(ast.Expression(last.value), name, "eval"), variables))
    return variables, [type(value).__name__ for value in shown]


@pytest.mark.parametrize("name", ["tutorial.ipynb", "worksheet.ipynb"])
def test_no_output_is_stored(name):
    assert not any(cell["outputs"] for cell in code_cells(name))


@pytest.mark.filterwarnings("ignore::overica_core.OverICAWarning")
def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    found, shown = run("tutorial.ipynb")
    assert (shown.count("Figure"), shown.count("Animation")) == (5, 1)
    assert found["perfect_recovery"](found["problem"].mixing, found["model"].mixing_) == 15
    assert found["trace"].cosines(found["problem"].mixing)[-1].max() > 0.99
    errors = found["errors"]
    assert min(errors[0.1], errors[1000]) > 2 * max(errors[3], errors[10])
    assert found["own"].n_components_ == 5


@pytest.mark.filterwarnings("ignore::overica_core.OverICAWarning")
def test_the_worksheet_accepts_its_solutions_and_no_wrong_answers():
    found, shown = run("worksheet.ipynb")
    assert shown == ["Animation", "Figure"]
    assert any("solution_deflation" in line for line in found["film"](found["model"]).captions)

    def without_momentum(G, B, Y, z):
        return found["solution_fista_step"](G, B, B, 1.0)

    def only_clipped(B):
        values, vectors = found["np"].linalg.eigh(B)
        return vectors * values.clip(min=0) / values.clip(min=0).sum() @ vectors.T

    for test, wrong, cause in [
        ("test_project", only_clipped, "not the nearest"),
        ("test_fista_step", without_momentum, "momentum"),
        ("test_deflation", lambda solver: solver.solve_many(solver.k), "missed"),
    ]:
        with pytest.raises(AssertionError, match=cause):
            found["checked"](found[test], wrong, None)
