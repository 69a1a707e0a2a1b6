"""The one search, the one test, and the k that they choose."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.mixtures import KINDS, mixture
from overica_core import OverICA, algorithm_1, pipeline
from overica_core.common import unit_columns
from overica_core.common.chance import FALSE_ALARM, significance
from overica_core.common.matching import match
from overica_core.planted.problem import Problem
from overica_core.refinement.search import Search
from overica_core.samples.cumulants import noise_along
from overica_core.settings import Settings


@dataclass(frozen=True)
class Subset:
    """An estimator whose sources are numbers: each takes its own value off the loss."""

    values: tuple
    kept: frozenset
    patience = 1

    @property
    def directions(self):
        return np.zeros((1, len(self.kept)))

    @property
    def loss(self):
        return -sum(self.values[i] for i in self.kept)

    def descend(self, effort, show=None):
        return self

    def grown(self, most, rng):
        return [replace(self, kept=self.kept | {i}) for i in {*range(len(self.values))} - self.kept]

    def shrunk(self, most):
        return [replace(self, kept=self.kept - {i}) for i in self.kept]

    def forms(self):
        return []

    def significance_over(self, simpler):
        return (simpler.loss - self.loss) / 10


@given(st.integers(1, 5), st.sets(st.integers(0, 11), min_size=1, max_size=8))
def test_from_any_start_the_search_keeps_just_what_beats_chance(k, start):
    fit = Subset((*range(100, 100 + k), *[3] * (12 - k)), frozenset(start))
    for least, most in (1, 9), (k, k):
        assert Search(least, most, None).run([fit]).fit.kept == {*range(k)}


@pytest.mark.parametrize("freedom", [1, 5, 300])
def test_noise_alone_passes_no_more_often_than_stated(freedom):
    gains = 3 * np.random.default_rng(0).chisquare(freedom, 400_000)
    limit = 1 / significance(1, freedom, noise=3)
    assert np.mean(gains > limit) < FALSE_ALARM < np.mean(gains > limit / 1.2)


def test_the_noise_along_a_direction_is_that_between_independent_samples():
    U, measured, drawn = unit_columns(np.random.default_rng(0).normal(size=(3, 4))), [], []
    problem = Problem(3, 3, 4000, ("uniform",))
    for part in range(40):
        X = problem.draw(4000, part)[1]
        seen = algorithm_1.run_step_one(X, Settings(3, "cumulant"))
        y = (X - X.mean(axis=0)) @ U
        y /= y.std(axis=0)
        measured.append([np.mean(y**3, axis=0), np.mean(y**4, axis=0)])
        whitening = seen.cumulants.whitening
        drawn.append(noise_along(seen.moments, whitening, unit_columns(whitening.backward.T @ U)))
    third = np.std(drawn, axis=(0, 1))[1]
    np.testing.assert_allclose(third, np.std(measured, axis=0)[0], rtol=0.35)


@pytest.mark.parametrize("subspace", ["auto", "cumulant"])
def test_three_tones_are_three_sources(subspace):
    t = np.linspace(0, 8, 1000)[:, None]
    mixing = Problem(3, 3, mixing_kind="pruned").mixing
    model = OverICA(subspace=subspace, random_state=0).fit(np.sin(t * [2, 5.3, 11]) @ mixing.T)
    assert model.n_components_ == 3
    assert match(mixing, model.mixing_).recovered == 3


def close_pair(kind, apart):
    angles = np.radians([20, 20 + apart, 110])
    sources = Problem(3, 3, 10_000, KINDS[kind]).draw(10_000)[0]
    return sources @ np.array([np.cos(angles), np.sin(angles)]).T


def test_two_sparse_sources_eight_degrees_apart_are_two():
    mixing = OverICA(random_state=0).fit(close_pair("sparse", 8)).mixing_
    angles = np.sort(np.degrees(np.arctan2(mixing[1], mixing[0])) % 180)
    np.testing.assert_allclose(angles, [20, 28, 110], atol=1.5)


def test_a_pair_that_is_too_close_for_the_samples_is_owned_up_to():
    X = close_pair("Laplace", 4)
    merged = OverICA(random_state=0).fit(X)
    (remark,) = [each for each in merged.remarks_ if "may count as one" in each]
    assert merged.n_components_ == 2
    assert 4 < int(remark.split("about ")[1].split("°")[0]) < 45
    assert OverICA(3, random_state=0).fit(X).uncertainty_.max() > 4


def test_noise_that_follows_the_signal_earns_no_more_components_than_channels():
    rng = np.random.default_rng(3)
    X = rng.poisson(3 * rng.exponential(size=(10_000, 2)) @ rng.random((2, 3)))
    result = pipeline.fit(X, Settings())
    assert result.k == 3
    assert any("count cannot be trusted" in note for note in result.notes)


def test_gaussian_directions_leave_the_count_open_and_say_so():
    X = Problem(4, 4, 10_000, ("laplace", "gaussian"), "pruned").sample()
    model = OverICA(random_state=0).fit(X)
    assert model.n_components_ == 4
    assert any("it allows 2 to 4" in each for each in model.remarks_)


def test_small_changes_do_not_move_k():
    X = mixture(8, 12, 40_000, KINDS["exponential"], 1)[1]
    changed = (X, 0), (X[4000:], 0), (X.astype(np.float32), 0), (X, 7)
    assert {pipeline.fit(rows, Settings(seed=seed), verify=False).k for rows, seed in changed} == {
        12
    }


def test_without_noise_any_gain_is_real_and_none_is_not():
    assert significance(1e-6, 3, np.float64(0)) > 1 > significance(0.0, 3, np.float64(0))
