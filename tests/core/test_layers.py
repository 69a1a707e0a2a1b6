"""The core's imports go one way: each layer uses only its own line and those before it."""

import ast
from pathlib import Path

import pytest

import overica_core

ROOT = Path(overica_core.__file__).parent
LAYERS = [
    {"errors", "limits", "common", "moved", "reference"},
    {"samples"},
    {"settings", "step_two"},
    {"step_one"},
    {"algorithm_1"},
    {"refinement"},
    {"model"},
    {"inference", "result"},
    {"pipeline"},
    {"io"},
    {"estimator"},
    {"sound", "vision"},
    {"planted", "baselines", "experiments"},
]


def imported_by(file):
    """The parts of the core that a file imports, wherever in it that happens."""
    names = []
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            names += [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
    return {name.split(".")[1] for name in names if name.startswith("overica_core.")}


@pytest.mark.parametrize("height", range(len(LAYERS)))
def test_no_layer_imports_one_above_it(height):
    above = set().union(*LAYERS[height + 1 :])
    for part in LAYERS[height]:
        files = [*ROOT.glob(f"{part}.py"), *ROOT.glob(f"{part}/**/*.py")]
        assert files
        assert {file.name: names for file in files if (names := imported_by(file) & above)} == {}


def test_every_part_has_its_layer():
    parts = {path.relative_to(ROOT).parts[0].removesuffix(".py") for path in ROOT.rglob("*.py")}
    assert parts - {"__init__"} == set().union(*LAYERS)


def test_the_reference_imports_nothing_of_ours():
    assert imported_by(ROOT / "reference.py") == set()
