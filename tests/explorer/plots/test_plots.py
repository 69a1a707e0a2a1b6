"""`explorer.plots`, on every kind of fit."""

import html
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from explorer.plots import film, plot_atoms, plot_convergence, plot_spectrum
from overica_core import InputError, OverICA, OverICAWarning
from overica_core.estimator.fit_record import Iterates
from overica_core.planted.problem import Problem

PROBLEM = Problem(p=6, k=8, n=20_000, sources=("uniform",), seed=1)
X = PROBLEM.sample()
UNITS = np.diag([1, 1e3, 1e-2, 5, 1, 40])  # so that whitened and data coordinates differ a lot
LOUDNESS = np.random.default_rng(0).random((40, 8)).repeat(500, axis=0) ** 3
COMING_AND_GOING = LOUDNESS * np.random.default_rng(1).standard_normal((20_000, 8))


def one_by_one(solver):
    found = []
    while len(found) < solver.k:
        found.append(solver.solve(without=found))
    return found


FITS = {
    "default": (X, {}),
    "local": (COMING_AND_GOING @ PROBLEM.mixing.T, {"subspace": "local"}),
    "published": (X, {"subspace": "published", "refine": False}),
    "complete": (Problem(p=6, k=6, n=5000).sample(), {"n_components": 6}),
    "fewer than the sensors": (X, {"n_components": 2}),
    "custom": (X, {"deflation": one_by_one, "refine": False}),
}


@pytest.fixture(scope="module")
def model():
    return OverICA(8, random_state=0).fit(X)


@pytest.mark.filterwarnings("ignore::overica_core.OverICAWarning")
@pytest.mark.parametrize("kind", FITS)
def test_every_kind_of_fit_is_drawn_with_and_without_a_truth(kind):
    data, options = FITS[kind]
    fitted = OverICA(**{"n_components": 8, "random_state": 0, "verify": False} | options).fit(data)
    for truth in None, PROBLEM.mixing, PROBLEM.mixing[:, :3]:
        assert np.nanmax(plot_atoms(fitted, truth).data[0].z) == 1
        assert len(plot_convergence(fitted, truth).data[0].y) == len(fitted.trace().gaps)
        assert film(fitted, truth).captions[-1].startswith(f"Done, by {fitted.stage_}")
    np.testing.assert_allclose(plot_spectrum(fitted).data[0].y[0], fitted.spectrum_[0])
    assert any("one_by_one" in line for line in film(fitted).captions) == (kind == "custom")


@pytest.mark.parametrize("kind", ["default", "local"])
def test_a_trace_in_the_datas_coordinates_ends_on_a_true_atom(kind):
    data, options = FITS[kind]
    fitted = OverICA(8, random_state=0, refine=False, verify=False, **options).fit(data @ UNITS)
    truth = UNITS @ PROBLEM.mixing / np.linalg.norm(UNITS @ PROBLEM.mixing, axis=0)
    trace = fitted.trace(0, coordinates="data")
    guess = np.linalg.solve(UNITS, np.linalg.eigh(trace.iterates[-1]).eigenvectors[:, -1])
    assert np.abs(guess @ PROBLEM.mixing).max() > 0.98 * np.linalg.norm(guess)
    assert trace.cosines(truth)[-1].max() > 0.99
    assert max(curve.y[-1] for curve in plot_convergence(fitted, truth).data[-8:]) > 0.97


def test_a_loaded_model_shows_its_atoms_and_says_why_not_the_rest(model, tmp_path):
    model.save(tmp_path / "model.npz")
    older = pickle.loads((Path(__file__).parents[2] / "data/estimator_v1.pickle").read_bytes())
    for restored in OverICA.load(tmp_path / "model.npz"), older:
        assert len(plot_atoms(restored).data[1].text) == restored.n_components_
        for plot in plot_convergence, plot_spectrum, film:
            with pytest.raises(InputError, match="Fit it again"):
                plot(restored)
    assert film(pickle.loads(pickle.dumps(model))).html == film(model).html


@pytest.mark.parametrize("plot", [plot_atoms, plot_convergence, film])
def test_a_wrong_model_or_truth_is_named(model, plot):
    for given, cause in [
        ((OverICA(),), "not fitted"),
        ((model.mixing_,), "ndarray"),
        ((model, PROBLEM.mixing.T), "transpose"),
        ((model, 0 * PROBLEM.mixing), "zero"),
    ]:
        with pytest.raises(InputError, match=cause):
            plot(*given)


def test_many_channels_are_drawn_as_a_matrix():
    rng = np.random.default_rng(0)
    mixing = rng.standard_normal((600, 2))
    with pytest.warns(OverICAWarning, match="rank 2"):
        wide = OverICA(2, random_state=0, verify=False).fit(rng.uniform(size=(2000, 2)) @ mixing.T)
    assert plot_atoms(wide).data[0].z.shape == (600, 2)
    assert plot_atoms(wide, mixing).layout.title.text.startswith("2 of 2")


def test_the_film_is_one_page_that_fetches_nothing(model, tmp_path):
    animation = film(model, PROBLEM)
    animation.save(tmp_path / "film.html")
    page = (tmp_path / "film.html").read_text("utf-8")
    assert html.unescape(animation._repr_html_().partition('srcdoc="')[2].partition('"')[0]) == page
    assert "src=" not in page and "href=" not in page
    with pytest.raises(InputError, match="html"):
        animation.save(tmp_path / "film.mp4")


def test_a_long_refinement_is_thinned_evenly():
    iterates = Iterates()
    for step in range(1000):
        iterates.add("stage", np.full((100, 100), step))
    steps = [mixing[0, 0] for _, mixing in iterates.kept]
    assert sum(mixing.nbytes for _, mixing in iterates.kept) <= Iterates.MOST_BYTES
    assert len(set(np.diff(steps))) == 1 and steps[0] == 0 and steps[-1] > 950


def test_streamlit_is_not_imported():
    code = (
        "import sys; from explorer.plots import *; from overica_core import OverICA;"
        "from overica_core.planted.problem import Problem;"
        "m = OverICA(5).fit(Problem(p=4, k=5, n=None).population());"
        "[plot(m) for plot in (film, plot_atoms, plot_convergence, plot_spectrum)];"
        "sys.exit('streamlit' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
