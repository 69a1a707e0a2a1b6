"""What was released keeps working.

The files in tests/data are from b98cadd (v1), 3ab6689 (v2) and fac02da (v3): never remake them.
"""

import pickle
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

from overica_core import OverICA

DATA = Path(__file__).parents[1] / "data"
RELEASED = {
    module: names
    for module, *names in map(str.split, (DATA / "released_names.txt").read_text().splitlines())
}


@pytest.mark.parametrize("path", RELEASED)
def test_every_released_name_still_imports(path):
    module = import_module(path)
    assert [name for name in RELEASED[path] if not hasattr(module, name)] == []


def test_an_old_path_works_as_the_first_import_in_every_form():
    program = """
from overica_core.synthetic import *
import overica_core.io.audio
from overica_core import fista, step_two
assert fista is step_two.fista and Problem(sources=MIXED).k == 30
assert overica_core.metrics.a_error and overica_core.io.audio.read_wav
"""
    assert subprocess.run([sys.executable, "-c", program], cwd=DATA.parents[1]).returncode == 0


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(ImportError):
        from overica_core.synthetic import Nothing  # noqa: F401
    assert not hasattr(import_module("overica_core"), "nothing")


# scikit-learn warns about any pickle from another of its versions.
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize(
    ("name", "load"),
    [("pickle", lambda path: pickle.loads(path.read_bytes())), ("joblib", joblib.load)],
)
def test_a_pickled_estimator_still_works(name, load, tmp_path):
    model = load(DATA / f"estimator_v1.{name}")
    then = np.load(DATA / "estimator_v1_output.npz")
    np.testing.assert_allclose(model.transform(then["X"]), then["sources"], atol=1e-9)
    np.testing.assert_allclose(model.trace(0).iterates[-1], then["iterate"], atol=1e-9)
    assert (model.components_.shape, model.uncertainty_, model.misfit_) == ((5, 4), None, None)
    model.save(tmp_path / "again.npz")
    np.testing.assert_array_equal(OverICA.load(tmp_path / "again.npz").stability_, model.stability_)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize(
    ("sensors", "stage"), [("few", "the characteristic-function fit"), ("many", "the cumulant fit")]
)
def test_a_format_2_model_and_its_pickle_open_whole(sensors, stage):
    then = np.load(DATA / "estimator_v2_output.npz")
    pickled = pickle.loads((DATA / f"estimator_v2_{sensors}.pickle").read_bytes())
    X = pd.DataFrame(then[f"{sensors}_X"]).add_prefix("s")
    for model in (pickled, OverICA.load(DATA / f"model_v2_{sensors}.npz")):
        np.testing.assert_allclose(model.transform(X), then[f"{sensors}_sources"], atol=1e-9)
        np.testing.assert_array_equal(model.uncertainty_, then[f"{sensors}_uncertainty"])
        assert (model.stage_, model.misfit_) == (stage, then[f"{sensors}_misfit"])
        assert model.stability_.shape == (model.n_components_,)
    np.testing.assert_allclose(pickled.trace(0).iterates[-1], then[f"{sensors}_iterate"], atol=1e-9)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("name", ["rows", "local"])
def test_a_format_3_model_and_its_pickle_open_whole(name):
    then = np.load(DATA / "estimator_v3_output.npz")
    pickled = pickle.loads((DATA / f"estimator_v3_{name}.pickle").read_bytes())
    X = pd.DataFrame(then[f"{name}_X"]).add_prefix("s")
    for model in (pickled, OverICA.load(DATA / f"model_v3_{name}.npz")):
        np.testing.assert_allclose(model.transform(X), then[f"{name}_sources"], atol=1e-9)
        np.testing.assert_array_equal(model.uncertainty_, then[f"{name}_uncertainty"])
        np.testing.assert_array_equal(model.stability_, then[f"{name}_stability"])
        np.testing.assert_array_equal(model.explained_variance_ratio_, then[f"{name}_shares"])
        assert model.misfit_ == then[f"{name}_misfit"]
        assert clone(model).n_components == model.n_components_
    np.testing.assert_allclose(pickled.trace(0).iterates[-1], then[f"{name}_iterate"], atol=1e-9)
