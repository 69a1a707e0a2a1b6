"""More sources than a few sensors."""

import numpy as np
import pytest

from benchmarks.mixtures import KINDS, mixture
from overica_core import InputError, OverICA, algorithm_1, pipeline, recover_mixing
from overica_core.common.matching import match
from overica_core.planted.problem import Problem
from overica_core.refinement.fits.characteristic import CharacteristicFit
from overica_core.refinement.fits.characteristic.source_model import FLAT, PEAKED
from overica_core.refinement.fits.characteristic.target import Target
from overica_core.settings import Settings


@pytest.fixture(scope="module")
def model():
    truth, X = mixture(3, 4, 2000, KINDS["mixed"], 0)
    step_one = algorithm_1.run_step_one(X, Settings(4))
    start, samples = step_one.to_subspace(truth), step_one.samples
    anchors = np.array([PEAKED, FLAT, PEAKED, FLAT])
    sources = np.c_[start.T, anchors + 0.3 * np.random.default_rng(0).normal(size=anchors.shape)]
    sensors = samples.whitening.sensors
    return CharacteristicFit(
        Target(samples, start, 80), sources, anchors, sensors, np.array([0.3, 0.1, 0.2])
    )


def test_the_jacobian_matches_finite_differences(model):
    step = 1e-3 * np.random.default_rng(1).normal(size=len(model.jacobian))
    change = (model.moved(-step).residual - model.moved(step).residual) / 2
    np.testing.assert_allclose(step @ model.jacobian, change, atol=2e-3 * np.abs(change).max())


def test_the_model_is_the_characteristic_function_of_its_own_samples(model):
    rng, n = np.random.default_rng(2), 100_000
    sources = []
    for logits, means, logs in model.sources[:, 3:].reshape(4, 3, 4):
        which = rng.choice(4, n, p=np.exp(logits) / np.exp(logits).sum())
        sources.append(rng.normal(means[which], np.exp(logs[which])))
    z = model.columns @ sources + model.sensors * model.noise @ rng.normal(size=(3, n))
    np.testing.assert_allclose(
        model.values, np.exp(1j * model.target.points @ z).mean(1), atol=0.01
    )
    np.testing.assert_allclose(model.source_moments[0], np.var(sources, axis=1), rtol=0.04)
    richer = model.enriched()
    np.testing.assert_allclose(richer.source_moments[0], model.source_moments[0])


@pytest.mark.parametrize(
    ("p", "k", "kind", "most"),
    [
        (2, 3, "Laplace", 3),
        (2, 3, "uniform", 1),
        (2, 4, "exponential", 1.3),
        (2, 5, "sparse", 0.6),
        (3, 6, "uniform", 4),
        (3, 7, "sparse", 0.7),
        (4, 6, "mixed", 2),
    ],
)
def test_the_directions_are_found(p, k, kind, most):
    errors = []
    for seed in range(3):
        truth, X = mixture(p, k, 20_000, KINDS[kind], seed)
        result = pipeline.fit(X, Settings(k), verify=False)
        assert result.stage == "the characteristic-function fit"
        errors.append(match(truth, result.mixing).degrees.mean())
    assert np.median(errors) < most


@pytest.mark.parametrize("kind", ["sparse", "uniform", "exponential"])
@pytest.mark.parametrize(("p", "k"), [(2, 2), (2, 3), (2, 4), (3, 5)])
def test_k_is_chosen(p, k, kind):
    assert pipeline.fit(mixture(p, k, 20_000, KINDS[kind], 5)[1], Settings(), verify=False).k == k


def test_sensor_noise_is_not_taken_for_a_source():
    truth, X = mixture(3, 4, 30_000, KINDS["sparse"], 0)
    result = pipeline.fit(
        X + 0.3 * np.random.default_rng(0).normal(size=X.shape), Settings(), verify=False
    )
    assert result.k == 4
    assert match(truth, result.mixing).degrees.max() < 1.5


def test_four_sparse_sources_come_out_of_two_sensors():
    truth, X = mixture(2, 4, 20_000, KINDS["sparse"], 0)
    model = OverICA(4, random_state=0, n_resamples=2).fit(X)
    sources = model.transform(X)
    np.testing.assert_allclose(model.inverse_transform(sources), X, atol=1e-6)
    np.testing.assert_allclose(sources.std(axis=0), 1, atol=0.2)
    assert model.stability_.min() > 0.999
    assert match(truth, model.mixing_).recovered == 4


@pytest.mark.parametrize(
    ("fit", "cause"),
    [
        (lambda X: OverICA(7).fit(X), "more than 6"),
        (lambda X: OverICA(4, refine=False).fit(X), "Only refinement"),
        (lambda X: OverICA(4).fit(Problem(2, 4, None).population()), "needs samples"),
        (lambda X: recover_mixing(np.ones((5, 2, 2)), 4), "m = p"),
    ],
)
def test_past_m_only_this_stage_can_go(fit, cause):
    with pytest.raises(InputError, match=cause):
        fit(Problem(2, 4, 1000).sample())
