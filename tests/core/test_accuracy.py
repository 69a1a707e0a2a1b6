"""The accuracy targets at p=15, k=30, n=100,000, as medians over three mixtures."""

import numpy as np
import pytest

from overica_core import OverICA, OverICAWarning, pipeline
from overica_core.common.matching import match
from overica_core.planted.distributions import MIXED
from overica_core.planted.problem import Problem
from overica_core.settings import Settings


def medians(sources, snr_db=None, **options):
    scores = []
    for seed in range(100, 103):
        problem = Problem(sources=sources, snr_db=snr_db, seed=seed)
        found = match(
            problem.mixing,
            OverICA(30, random_state=0, verify=False, **options).fit(problem.sample()).mixing_,
        )
        scores.append((found.a_error, found.recovered))
    return np.median(scores, axis=0)


@pytest.mark.filterwarnings("ignore:.*glitches")
@pytest.mark.parametrize(
    ("sources", "most_error", "least_recovered"),
    [
        (("uniform",), 0.055, 28),
        (("laplace",), 0.045, 29),
        (("skewed",), 0.026, 30),
        (MIXED, 0.050, 28),
        (("sparse",), 0.022, 30),
        (("student-t",), 0.040, 29),
    ],
)
def test_with_default_settings(sources, most_error, least_recovered):
    error, recovered = medians(sources)
    assert error <= most_error
    assert recovered >= least_recovered


@pytest.mark.parametrize(
    ("source", "subspace", "deflation", "least"),
    [
        ("uniform", "gencov", "semi-adaptive", 20),
        ("skewed", "gencov", "semi-adaptive", 27),
        ("laplace", "cumulant", "semi-adaptive", 27),
        ("laplace", "cumulant", "adaptive", 26),
        ("laplace", "cumulant", "clustering", 25),
    ],
)
def test_without_refinement(source, subspace, deflation, least):
    assert medians((source,), subspace=subspace, deflation=deflation, refine=False)[1] >= least


def test_with_sensor_noise():
    assert medians(("laplace",), snr_db=10)[1] >= 28


@pytest.mark.parametrize("rows", [20, 3000])
def test_glitch_rows_are_counted_and_cost_at_most_one_component(rows):
    problem = Problem(seed=7)
    X = problem.sample()
    clean = match(
        problem.mixing, OverICA(30, random_state=0, verify=False).fit(X).mixing_
    ).recovered
    X[5000 : 5000 + rows] = 15 * X.std(axis=0) * np.random.default_rng(0).normal(size=(rows, 15))
    with pytest.warns(OverICAWarning, match=f"^{rows:,} of 100,000 rows"):
        model = OverICA(30, random_state=0, verify=False).fit(X)
    assert match(problem.mixing, model.mixing_).recovered >= clean - 1
    kept = pipeline.fit(X, Settings(30, drop_glitches=False), verify=False)
    assert match(problem.mixing, kept.mixing).recovered < clean - 10


@pytest.mark.parametrize("seed", range(3))
def test_k_is_estimated_with_evidence(seed):
    model = OverICA(random_state=0).fit(Problem(k=24, n=200_000, seed=seed).sample())
    assert abs(model.n_components_ - 24) <= 2
    assert np.sum(model.spectrum_ > model.noise_floor_) == model.n_components_


@pytest.mark.filterwarnings("ignore:.*not repeat")
def test_stability_separates_recovered_from_missed():
    problem = Problem(n=30_000, sources=("sparse", "laplace", "gaussian"))
    model = OverICA(30, random_state=0, n_resamples=8).fit(problem.sample())
    found = match(problem.mixing, model.mixing_)
    scores = model.stability_[found.order]
    recovered, missed = scores[found.is_recovered], scores[~found.is_recovered]
    assert min(len(missed), len(recovered)) >= 5
    assert np.mean(np.subtract.outer(recovered, missed) > 0) > 0.85  # the area under the ROC curve


@pytest.mark.parametrize("sources", [("student-t",), MIXED, ("uniform",)])
@pytest.mark.parametrize(("p", "k", "n"), [(16, 16, 20_000), (15, 24, 100_000)])
def test_one_heavy_tailed_source_neither_hides_others_nor_counts_twice(p, k, n, sources):
    assert pipeline.fit(Problem(p, k, n, sources, seed=32).sample(), Settings()).k == k
