"""The core's imports go one way, from the front door down."""

import re
from pathlib import Path

import overica_core

LAYERS = "common samples step_one step_two algorithm_1 refinement model inference pipeline".split()  # noqa: SIM905


def test_no_layer_imports_one_above_it():
    root, upward = Path(overica_core.__file__).parent, []
    for height, layer in enumerate(LAYERS):
        files = [*root.glob(f"{layer}.py"), *root.glob(f"{layer}/**/*.py")]
        assert files
        for file in files:
            imported = re.findall(r"from overica_core(?:\.| import )(\w+)", file.read_text())
            above = {*LAYERS[height + 1 :], "stability", "estimator"}
            upward += [(file.name, name) for name in above.intersection(imported)]
    assert upward == []
