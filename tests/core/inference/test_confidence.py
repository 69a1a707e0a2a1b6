"""The uncertainty and the misfit, for each stage that can give the answer."""

import numpy as np
import pytest
from scipy.signal import lfilter

from benchmarks.mixtures import KINDS, mixture
from overica_core import pipeline
from overica_core.common.matching import match
from overica_core.inference.uncertainty import cones
from overica_core.planted.problem import Problem
from overica_core.samples.whitening import Whitening
from overica_core.settings import Settings

STAGES = [(6, 6, 10_000, True), (2, 3, 20_000, True), (8, 12, 50_000, True), (8, 12, 50_000, False)]


@pytest.mark.parametrize("draws", [2, 64])
@pytest.mark.parametrize("spreads", [[1], [1] * 8, [4, 1, 1, 1, 0.2]])
def test_a_cone_holds_nine_of_ten_gaussian_errors(spreads, draws):
    p, k = len(spreads) + 1, 2000
    errors = np.random.default_rng(0).normal(size=(draws + 1, p, k)) * np.c_[[0, *spreads]] / 100
    same = Whitening(np.zeros(p), np.eye(p), np.eye(p))
    radii = cones(same, np.eye(p)[:, [0] * k], errors[1:])
    assert 0.8 < np.mean(np.degrees(np.linalg.norm(errors[0], axis=0)) < radii) < 0.94


@pytest.mark.parametrize("memory", [0, 0.5])
@pytest.mark.parametrize(("p", "k", "n", "refine"), STAGES)
def test_on_planted_data_the_cones_hold_and_the_misfit_is_near_one(p, k, n, refine, memory):
    held, misfits = [], []
    for seed in range(-(-24 // k)):
        for kind in ("exponential", "sparse"):
            truth, X = mixture(p, k, n, KINDS[kind], seed)
            rows = lfilter([1], [1, -memory], X, axis=0)
            result = pipeline.fit(rows, Settings(k, refine=refine), verify=False)
            found = match(truth, result.mixing)
            held += list(found.degrees / result.uncertainty[found.order])
            misfits.append(result.misfit)
    assert np.mean(np.less(held, 1)) > 0.72
    assert np.median(held) > 0.2  # and they are not wide for safety's sake
    assert 0.7 < np.median(misfits) < 1.6


@pytest.mark.parametrize(("p", "k", "n", "refine"), STAGES)
def test_the_misfit_shows_too_few_components_and_dependent_sources(p, k, n, refine):
    X = mixture(p, k, n, KINDS["uniform"], 0)[1]
    loudness = np.exp(0.4 * np.random.default_rng(0).normal(size=(n, 1)))
    for data, components in ((X, 2 * k // 3), (X * loudness, k)):
        result = pipeline.fit(data, Settings(components, refine=refine), verify=False)
        assert result.misfit > 2
        assert "left unexplained" in result.remarks[0]
        assert result.misfit < 5 or any("left unexplained" in note for note in result.notes)


def test_repeating_each_row_adds_no_certainty():
    X = Problem(4, 4, 5000).sample()
    once, again = (pipeline.fit(rows, Settings(4)) for rows in (X, np.repeat(X, 8, axis=0)))
    assert np.median(again.uncertainty) == pytest.approx(np.median(once.uncertainty), rel=0.35)
    assert again.misfit < 2


def test_gaussian_sources_have_wide_cones():
    problem = Problem(4, 4, 20_000, ("gaussian", "gaussian", "laplace", "uniform"), "pruned")
    result = pipeline.fit(problem.sample(), Settings(4))
    radii = result.uncertainty[match(problem.mixing, result.mixing).order]
    assert radii[:2].min() > 3 * radii[2:].max()


def test_without_samples_there_is_neither():
    result = pipeline.fit(Problem(4, 6, None).population(), Settings(6))
    assert (result.uncertainty, result.misfit, result.remarks) == (None, None, [])
