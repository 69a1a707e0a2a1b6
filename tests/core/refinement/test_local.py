"""Local covariances: sources that come and go, or differ in their spectra."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from benchmarks.real_sources import real_mixture, voices_and_basses
from overica_core import InputError, OverICA, pipeline
from overica_core.common import unit_columns
from overica_core.common.matching import match
from overica_core.common.symmetric import invert_each
from overica_core.experiments.sounds import match_sounds
from overica_core.planted.photographs import photographs
from overica_core.planted.problem import Problem
from overica_core.planted.rhythms import rhythms
from overica_core.refinement.fits.local.powers import FLOOR, Powers, atoms_of
from overica_core.samples.cells import Pixels, mdct, tilings
from overica_core.samples.hum import without_hum
from overica_core.samples.joins import Joined
from overica_core.samples.neighbours import has_serial_dependence
from overica_core.samples.whitening import whiten_sample
from overica_core.settings import DEFLATIONS, Settings


def bursts(p, k, n=20_000, seed=0):
    """The mixing matrix, Gaussian noises that take turns at random, and their mixture."""
    rng, mixing = np.random.default_rng(seed), Problem(p, k, mixing_kind="pruned", seed=seed).mixing
    sources = (rng.random((n // 200, k)) ** 6).repeat(200, axis=0) * rng.standard_normal((n, k))
    return mixing, sources, sources @ mixing.T


MIXING, SOURCES, X = bursts(5, 8)


@given(st.integers(1, 7), st.integers(0, 99))
def test_the_sweep_agrees_with_lapack(p, seed):
    roots = np.random.default_rng(seed).normal(size=(5, p, 2 * p + 1))
    matrices = roots @ roots.mT
    inverses, logdets = invert_each(matrices.T.copy())
    np.testing.assert_allclose(inverses.T, np.linalg.inv(matrices), atol=1e-9)
    np.testing.assert_allclose(logdets, np.linalg.slogdet(matrices)[1], atol=1e-9)


@pytest.mark.parametrize("length", [2, 8, 32])
def test_the_transform_is_orthonormal(length):
    basis = mdct(np.eye(5 * length, dtype=np.float32), length).reshape(5 * length, -1)
    np.testing.assert_allclose(basis.T @ basis, np.eye(4 * length), atol=1e-5)


def test_updates_find_the_powers_behind_exact_covariances():
    rng = np.random.default_rng(0)
    atoms, true = atoms_of(unit_columns(rng.normal(size=(4, 6)))), rng.uniform(0.1, 1, (6, 20))
    S, v, losses = (atoms @ true).reshape(4, 4, -1) + FLOOR * np.eye(4)[..., None], true * 0 + 1, []
    for _ in range(400):
        at = Powers.at(S, 16, atoms, v, cost=0)
        v, losses = at.improved, [*losses, at.losses.sum()]
    assert np.diff(losses).max() < 1e-6
    np.testing.assert_allclose(v, true, atol=0.02)


def test_the_default_uses_neighbours_and_says_so(tmp_path):
    model = OverICA(random_state=0, n_resamples=2).fit(X)
    found = match(MIXING, model.mixing_)
    assert (model.n_components_, model.subspace_) == (8, "local")
    assert model.stage_ == "the fit to local covariances"
    assert found.degrees.max() < 1.5
    assert np.mean(found.degrees < model.uncertainty_[found.order]) > 0.6
    assert model.stability_.min() > 0.995
    assert any("sources='local'" in remark for remark in model.remarks_)
    model.save(tmp_path / "model.npz")
    assert OverICA.load(tmp_path / "model.npz").subspace_ == "local"


def test_local_sources_are_sharper_and_still_add_up():
    model = OverICA(8, random_state=0).fit(X)
    by_row, local = (model.set_params(sources=each).transform(X) for each in ("auto", "local"))
    scores = [match_sounds(SOURCES, each).decibels.mean() for each in (by_row, local)]
    assert scores[1] > max(scores[0] + 3, 10)
    np.testing.assert_allclose(model.inverse_transform(local), X, atol=1e-4)
    np.testing.assert_allclose(model.inverse_transform(model.transform(X[:3])), X[:3], atol=1e-4)


@pytest.mark.parametrize("deflation", DEFLATIONS)
def test_the_sdp_alone_works_on_it(deflation):
    model = OverICA(8, subspace="local", deflation=deflation, refine=False, random_state=0).fit(X)
    assert match(MIXING, model.mixing_).recovered >= 7
    assert model.trace(0).eigenvalues[-1, 0] > 0.95


def test_sensor_noise_and_more_sources_than_atoms():
    noisy = X + 0.3 * X.std() * np.random.default_rng(1).normal(size=X.shape)
    assert match(MIXING, pipeline.fit(noisy, Settings(8)).mixing).degrees.max() < 3
    mixing, _, stereo = bursts(2, 4, seed=2)
    assert match(mixing, pipeline.fit(stereo, Settings(4, "local")).mixing).degrees.max() < 1


def test_too_few_components_show_in_the_misfit():
    right, short = (pipeline.fit(X, Settings(k, "local")).misfit for k in (8, 6))
    assert right < 1.5 < 2 < short


@pytest.mark.filterwarnings("ignore:.*leave out")
def test_fewer_components_than_the_rank_are_the_strongest_sources():
    mixing, sources, _ = bursts(4, 4)
    mixed = sources * [5, 5, 1, 1] @ mixing.T
    found = OverICA(2, subspace="local", random_state=0).fit_transform(mixed)
    assert match_sounds(sources[:, :2], found).decibels.min() > 30


def test_gaussian_rhythms_are_found_with_no_warning():
    mixing = Problem(4, 4).mixing
    model = OverICA(random_state=0).fit(rhythms(10_000, 4, np.random.default_rng(0)) @ mixing.T)
    assert model.n_components_ == 4
    assert match(mixing, model.mixing_).degrees.mean() < 2


@pytest.mark.parametrize("change", ["shuffled", "filtered alike"])
def test_where_neighbours_add_nothing_the_rows_alone_answer(change):
    rows = np.random.default_rng(0).permutation(X)
    rows = rows if change == "shuffled" else lfilter([1], [1, -0.5], rows, axis=0)
    assert pipeline.fit(rows, Settings(5)).subspace == "cumulant"


def test_overlapping_patches_are_delayed_copies_and_no_mixture():
    windows = np.lib.stride_tricks.sliding_window_view(photographs(128)["cat"], (3, 3))
    patches = windows.reshape(-1, 9)
    assert not has_serial_dependence(patches, len(patches), whiten_sample(patches))


def test_no_frame_crosses_a_join():
    rng = np.random.default_rng(0)
    runs = rng.normal(size=(12_000, 2)) + 200 * rng.normal(size=(40, 2)).repeat(300, axis=0)
    whitening, joined = whiten_sample(runs), Joined(runs, range(300, len(runs), 300))
    apart, across = (tilings(rows, len(runs), whitening).whole[0] for rows in (joined, runs))
    # A run's level shows only at the first frequency, which half of these cells hold.
    loud = [np.mean(np.abs(cells).max(axis=(1, 2)) > 0.05) for cells in (apart, across)]
    assert 0.48 < loud[0] <= 0.5 < loud[1]


@pytest.mark.parametrize("drift", [0, 0.02])
def test_hum_that_the_sources_share_is_cut_out(drift):
    rng, rows = np.random.default_rng(0), np.arange(len(X))[:, None]
    phases = rng.uniform(0, 7, 8) + np.cumsum(drift * rng.normal(size=SOURCES.shape), axis=0)
    humming = (SOURCES + np.sin(0.8 * rows + phases)) @ MIXING.T
    assert match(MIXING, pipeline.fit(humming, Settings(8)).mixing).degrees.max() < 1.5


def test_a_tone_that_is_a_source_of_its_own_is_no_hum():
    tones = np.sin(np.outer([0.3, 0.9, 1.4, 2.2], np.arange(10_000)))
    noise = 0.1 * np.random.default_rng(0).normal(size=(3, 10_000))
    signals = Problem(3, 4).mixing @ tones + noise
    np.testing.assert_array_equal(without_hum([signals])[0], signals)


def test_digital_silence_is_no_source():
    assert pipeline.fit(np.vstack([np.zeros((40_000, 5)), X]), Settings(), verify=False).k == 8


def test_a_long_stream_is_never_held():
    def peak(repeats):
        tracemalloc.start()
        result = pipeline.fit(lambda: [X[:, :3]] * repeats, Settings(3, "local", refine=False))
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert result.step_one.cumulants.n_samples > 0.9 * repeats * len(X)
        return size

    assert peak(60) < 1.2 * peak(15)


@pytest.mark.parametrize(
    ("data", "cause"),
    [(X[:40], "few hundred neighbouring rows"), (Joined(X, range(8, len(X), 8)), "unbroken")],
)
def test_without_neighbours_it_names_the_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        pipeline.fit(data, Settings(5, "local"))


def test_nine_photographs_in_six_blends():
    mixing, _, blends = real_mixture("photographs", 6, 9, seed=1)
    result = pipeline.fit(Pixels(blends.T.reshape(6, 256, 256)), Settings(9, "local"))
    assert match(mixing, result.mixing).degrees.mean() < 3


def test_sixteen_recorded_sounds_in_eight_channels(real_data):
    mixing, _, rows = real_mixture("sounds", 8, 16, seed=1)
    assert match(mixing, OverICA(16, random_state=0).fit(rows).mixing_).degrees.max() < 1.5


def test_two_basses_among_ten_voices(real_data):
    mixing, rows = voices_and_basses(seed=7)
    assert match(mixing, pipeline.fit(rows, Settings(12), verify=False).mixing).degrees.max() < 2
