import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from explorer.cli.main import main
from overica_core import InputError, OverICA
from overica_core.io.atomic import replacing
from overica_core.planted.problem import Problem
from tests.support import matched_cosines

PROBLEM = Problem(4, 5, 20_000, ("sparse",), "pruned")
VERSION_1 = Path(__file__).parents[2] / "data" / "model_v1.npz"  # of PROBLEM; never rebuild it


def test_a_saved_model_loads_back_whole_and_without_pickle(tmp_path):
    X = PROBLEM.sample()
    model = OverICA(np.int64(5), mu=7.0, random_state=3, sources="linear", n_resamples=2).fit(X)
    model.save(tmp_path / "model.npz")
    loaded = OverICA.load(tmp_path / "model.npz")
    assert loaded.get_params() == model.get_params()
    np.testing.assert_array_equal(loaded.transform(X), model.transform(X))
    np.testing.assert_array_equal(loaded.stability_, model.stability_)
    with np.load(tmp_path / "model.npz", allow_pickle=False) as arrays:
        assert (arrays["format_version"], arrays["mixing"].shape) == (4, (4, 5))
        assert json.loads(str(arrays["settings"]))["mu"] == 7


def test_format_version_1_still_opens():
    model = OverICA.load(VERSION_1)
    assert matched_cosines(PROBLEM.mixing, model.mixing_).min() > 0.99
    assert list(model.feature_names_in_) == list("abcd")
    assert (model.n_components, model.stability_.shape) == (5, (5,))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 5}, "Upgrade"),
        ({"mean": np.zeros(9)}, "not a whole"),
        ({"settings": "{"}, "not a whole"),
    ],
)
def test_a_newer_or_damaged_model_says_so(tmp_path, change, cause):
    np.savez(tmp_path / "model.npz", **dict(np.load(VERSION_1)) | change)
    with pytest.raises(InputError, match=cause):
        OverICA.load(tmp_path / "model.npz")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "model.npz").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert [entry.read_text() for entry in tmp_path.iterdir()] == ["old"]


def test_the_confidence_and_a_later_choice_of_source_estimate_are_saved(tmp_path):
    X = PROBLEM.sample()
    model = OverICA(5, random_state=0).fit(X).set_params(sources="linear")
    model.save(tmp_path / "model.npz")
    loaded = OverICA.load(tmp_path / "model.npz")
    assert (loaded.sources, loaded.stage_, loaded.misfit_) == (
        "linear",
        model.stage_,
        model.misfit_,
    )
    np.testing.assert_array_equal(loaded.uncertainty_, model.uncertainty_)
    np.testing.assert_array_equal(loaded.transform(X[:50]), model.transform(X[:50]))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("header", "names"), [("", None), ("a,b,c,d", list("abcd"))])
def test_only_a_header_gives_feature_names(tmp_path, header, names):
    X = PROBLEM.sample()[:3000]
    np.savetxt(tmp_path / "x.csv", X, delimiter=",", header=header, comments="")
    assert main(["fit", str(tmp_path / "x.csv"), "-k", "4", "-o", str(tmp_path / "m.npz")]) == 0
    model = OverICA.load(tmp_path / "m.npz")
    assert model.transform(pd.DataFrame(X, columns=names)).shape == (3000, 4)
