"""No more sources than sensors."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from sklearn.decomposition import PCA, FastICA

from benchmarks.mixtures import KINDS
from overica_core import OverICA, OverICAWarning, pipeline
from overica_core.common.matching import match
from overica_core.inference.sources import estimate_sources
from overica_core.planted.problem import Problem
from overica_core.refinement.fits.likelihood.scores import FINE, cells, learn
from overica_core.settings import Settings


def degrees(problem, mixing):
    return match(problem.mixing, mixing).degrees.mean()


@pytest.mark.parametrize(
    ("draw", "score", "information"),
    [
        (lambda rng, n: rng.normal(size=n), lambda y: y, 1),
        (lambda rng, n: rng.standard_t(5, n) * 0.6**0.5, lambda y: 6 * y / (3 + y * y), 1.25),
        (
            lambda rng, n: rng.logistic(0, 3**0.5 / np.pi, n),
            lambda y: np.pi / 3**0.5 * np.tanh(np.pi * y / 12**0.5),
            np.pi**2 / 9,
        ),
    ],
)
def test_a_learned_score_is_the_densitys_own(draw, score, information):
    scores = learn(cells(draw(np.random.default_rng(0), 400_000)[None]), FINE)
    y = np.linspace(-2.5, 2.5, 21)[None]
    learned = scores.table[0, cells(y)] + scores.linear * y
    np.testing.assert_allclose(learned, score(y), atol=0.08)
    assert scores.information[0] == pytest.approx(information, rel=0.02)


@pytest.mark.parametrize(
    ("kind", "share"),
    [("Laplace", 1), ("sparse", 0.1), ("uniform", 0.6), ("exponential", 0.4), ("mixed", 0.6)],
)
def test_it_beats_fastica(kind, share):
    problem = Problem(16, 16, 5000, KINDS[kind], seed=11)
    X = problem.sample()
    model = OverICA(16, random_state=0).fit(X)
    assert model.stage_ == "maximum likelihood"
    theirs = degrees(problem, FastICA(random_state=0).fit(X).mixing_)
    assert degrees(problem, model.mixing_) < share * theirs


@given(st.integers(2, 6), st.sampled_from(list(KINDS.values())), st.integers(0, 999))
def test_any_small_complete_mixture_is_unmixed(p, sources, seed):
    problem = Problem(p, p, 4000, sources, seed=seed)
    truth, X = problem.draw(4000)
    model = pipeline.fit(X, Settings(p), verify=False).model
    found = X @ np.linalg.inv(model.mixing).T
    assert np.abs(np.corrcoef(truth.T, found.T)[:p, p:]).max(axis=1).min() > 0.98


def test_fewer_components_than_the_rank_are_the_strongest_true_sources():
    problem = Problem(8, 8, 20_000, seed=1)
    sources = problem.draw(20_000)[0] * [4, 4, 4, 1, 1, 1, 1, 1]
    with pytest.warns(OverICAWarning) as caught:
        model = OverICA(3, random_state=0).fit(sources @ problem.mixing.T)
    said = " ".join(str(each.message) for each in caught)
    assert "leave out 9% of the variance" in said and "about 8 sources" in said
    found = match(problem.mixing[:, :3], model.mixing_)
    assert found.degrees.max() < 1
    estimates = model.transform(sources @ problem.mixing.T)[:, found.order]
    assert np.abs(np.diag(np.corrcoef(sources[:, :3].T, estimates.T), 3)).min() > 0.999
    assert model.misfit_ > 10  # five sources were left out


@pytest.mark.parametrize("seed", range(3))
def test_strong_gaussian_sources_stay_with_wide_cones_and_hide_no_weak_one(seed):
    problem = Problem(4, 4, 20_000, ("sparse", *["gaussian"] * 3), "pruned", seed=seed)
    sources = problem.draw(20_000)[0] * [0.3, 1, 1, 1]
    X = sources @ problem.mixing.T
    result = pipeline.fit(X, Settings())
    r = np.abs(np.corrcoef(sources[:, 0], estimate_sources(result.model, X).T)[0, 1:])
    assert result.k == 4
    assert r.max() > 0.999
    assert np.delete(result.uncertainty, r.argmax()).min() == 90


def test_a_slow_gaussian_drift_stays_and_hides_no_source():
    problem = Problem(5, 5, 20_000, ("gaussian",) * 2 + ("laplace",) * 3, "pruned")
    sources = problem.draw(20_000)[0]
    sources[:, :2] = lfilter([0.1], [1, -0.995], sources[:, :2], axis=0)
    model = OverICA(random_state=0).fit(sources @ problem.mixing.T)
    assert model.n_components_ == 5
    r = np.corrcoef(sources[:, 2:].T, model.transform(sources @ problem.mixing.T).T)[:3, 3:]
    assert np.abs(r).max(axis=1).min() > 0.99


def test_sensor_noise_hands_the_answer_to_the_cumulants():
    problem = Problem(6, 6, 100_000, ("uniform",), "pruned", snr_db=8)
    model = OverICA(6, random_state=0).fit(problem.sample())
    assert model.stage_ == "the cumulant fit"
    assert degrees(problem, model.mixing_) < 1.5


@pytest.mark.filterwarnings("ignore:.*unexplained")
def test_none_is_the_rank_and_a_share_is_that_of_pca():
    X = Problem(10, 10, 20_000).sample() * np.geomspace(1, 30, 10)
    assert OverICA(None, random_state=0).fit(X).n_components_ == 10
    model, pca = OverICA(0.95, random_state=0).fit(X), PCA(0.95).fit(X)
    assert model.n_components_ == pca.n_components_ < 10
    kept = model.inverse_transform(model.transform(X))
    np.testing.assert_allclose(kept, pca.inverse_transform(pca.transform(X)), atol=1e-3)


def test_every_row_of_a_long_stream_counts_and_none_is_held():
    problem = Problem(4, 4, 2_500_000, seed=2)
    tracemalloc.start()
    model = OverICA(4, random_state=0).fit(problem.chunks)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < problem.n * problem.p * 8 / 5
    assert degrees(problem, model.mixing_) < 0.08  # the rows that are held would give about 0.2


@pytest.mark.parametrize("value", [0.0, 1.0])
def test_a_source_with_one_value_is_as_far_from_a_gaussian_as_can_be(value):
    assert 1e3 < learn(cells(np.full((1, 60), value)), FINE).information[0] < np.inf
