import numpy as np
import pytest

from overica_core import pipeline
from overica_core.common import unit_columns
from overica_core.planted.distributions import MIXED
from overica_core.planted.problem import Problem
from overica_core.refinement.fits.cumulants import refine
from overica_core.refinement.fits.cumulants.loss import JointFit
from overica_core.settings import Settings
from tests.support import matched_cosines


@pytest.mark.parametrize("sensor_noise", [False, True])
def test_the_gradient_matches_finite_differences(sensor_noise):
    rng = np.random.default_rng(0)
    fit = JointFit(Problem(5, 7, None, MIXED).population(), sensor_noise=sensor_noise)
    U, step = unit_columns(rng.normal(size=(5, 7))), 1e-6 * rng.normal(size=(5, 7))
    ahead, behind = (fit.evaluate(unit_columns(U + sign * step)).loss for sign in (1, -1))
    assert (ahead - behind) / 2 == pytest.approx(np.sum(fit.evaluate(U).gradient * step), rel=1e-5)


def test_swaps_replace_a_repeated_component_by_the_missing_one():
    problem = Problem(8, 16, None)
    cumulants = problem.population()
    truth = unit_columns(cumulants.whitening.forward @ problem.mixing)
    start = truth[:, [0, 0, *range(2, 16)]]
    assert matched_cosines(truth, refine(cumulants, start, np.random.default_rng(0))).min() > 0.9999


@pytest.mark.parametrize("seed", range(3))
def test_the_population_case_is_solved_far_past_the_phase_transition(seed):
    problem = Problem(10, 45, None, seed=seed)
    result = pipeline.fit(problem.population(), Settings(45))
    assert matched_cosines(problem.mixing, result.sdp_model.mixing).min() < 0.99
    assert matched_cosines(problem.mixing, result.mixing).min() > 0.99


def test_sensor_noise_leaves_no_bias_in_the_population_case():
    problem = Problem(8, 12, None, snr_db=5)
    mixing = pipeline.fit(problem.population(), Settings(12)).mixing
    assert matched_cosines(problem.mixing, mixing).min() > 0.99999
