"""Rows far out along one steady direction are a source. All other far rows are glitches."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import hadamard

from overica_core import pipeline
from overica_core.common.matching import match
from overica_core.planted.problem import Problem
from overica_core.samples.moments import measure
from overica_core.settings import Settings


def with_pulses(p, n, every, background, seed):
    problem, rng = (
        Problem(p, p, n, ("laplace", "uniform"), "pruned", seed=seed),
        np.random.default_rng(seed),
    )
    sources = problem.draw(n)[0]
    pulse = np.arange(n) % every < 5
    sources[:, 0] = background * sources[:, 0] + pulse * rng.uniform(40, 70, n)
    return problem.mixing, sources @ problem.mixing.T


@pytest.mark.parametrize("background", [0, 0.1, 1])
@pytest.mark.parametrize(
    ("p", "n", "every"), [(3, 4000, 100), (4, 4000, 100), (8, 200_000, 20_000)]
)
def test_pulses_are_a_source(p, n, every, background):
    truth, X = with_pulses(p, n, every, background, seed=p)
    result = pipeline.fit(X, Settings(p), verify=False)
    assert result.step_one.cumulants.n_glitches <= 1  # of the 50 or 200 rows with a pulse
    assert match(truth, result.mixing).degrees[0] < 1


@pytest.mark.parametrize("noise", [0, 0.05])
@pytest.mark.parametrize(("p", "events"), [(2, 7), (4, 3), (8, 2), (8, 5)])
def test_a_few_large_events_are_a_source(p, events, noise):
    # No direction lies along a sensor's axis, where the events would be that sensor's fault.
    rng, truth = np.random.default_rng(events), hadamard(p) / np.sqrt(p)
    sources = rng.laplace(size=(5000, p))
    sources[:, 0] = 0
    sources[rng.choice(5000, events, replace=False), 0] = rng.uniform(30, 60, events)
    result = pipeline.fit(sources @ truth.T + noise * rng.normal(size=(5000, p)), Settings(p))
    assert result.step_one.cumulants.n_glitches == 0
    assert match(truth, result.mixing).degrees.max() < 8


def test_glitches_among_pulses_are_still_dropped():
    truth, X = with_pulses(4, 8000, 100, 0.1, seed=0)
    X[50::200] = 300 * np.random.default_rng(0).normal(size=(40, 4))
    result = pipeline.fit(X, Settings(4))
    assert result.step_one.cumulants.n_glitches == 40
    assert match(truth, result.mixing).degrees.max() < 2


@given(st.integers(2, 8), st.integers(1, 400), st.integers(0, 999))
def test_scattered_rows_are_never_a_source(p, count, seed):
    rng = np.random.default_rng(seed)
    X = rng.uniform(-1, 1, (6000, p))
    X[:count] = 15 * rng.normal(size=(count, p))
    assert measure(X, order=2).fence.lines == ()


@pytest.mark.parametrize("fault", ["stuck", "one sensor", "each sensor"])
def test_a_faulty_recorder_is_not_a_source(fault):
    X, rows = Problem(4, 4, 10_000, ("uniform",), "pruned").sample(), np.arange(0, 10_000, 50)
    if fault == "stuck":
        X[rows] = [90, -40, 70, 55]
    else:
        X[rows, rows // 50 % 4 * (fault == "each sensor")] = -999
    assert measure(X).n_glitches == len(rows)


@pytest.mark.parametrize("seed", range(8))
def test_a_direction_in_which_only_glitches_moved_is_dropped_with_them(seed):
    rng = np.random.default_rng(seed)
    sources = rng.laplace(size=(3000, 4))
    sources[:, 0] = 30 * (np.arange(3000) == 100 * seed)  # one row alone is no source
    truth = rng.standard_normal((4, 4))
    result = pipeline.fit(sources @ truth.T, Settings(3))
    white = result.step_one.samples.held
    assert np.cov(white) == pytest.approx(np.eye(len(white)), abs=0.01)
    assert len(white) == 4 or "keep them in the fit" in " ".join(result.notes)
    assert match(truth[:, 1:], result.mixing).degrees.max() < 8
