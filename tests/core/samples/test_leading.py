"""Which directions of many channels are fitted, against planted mixtures."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter1d
from scipy.stats import ortho_group

from overica_core import pipeline
from overica_core.common import silent
from overica_core.common.matching import match
from overica_core.inference.sources import estimate_sources
from overica_core.samples.leading import measure_leading
from overica_core.samples.noise_floor import DirectionsWanted
from overica_core.settings import Settings


def planted(n, p, k, noise=1.0, unequal=0.5, seed=0):
    """Laplace sources under Gaussian noise, whose size on each channel is also returned."""
    rng = np.random.default_rng(seed)
    mixing, sizes = rng.normal(size=(p, k)), noise * np.exp(unequal * rng.normal(size=p))
    return rng.laplace(size=(n, k)) @ mixing.T + sizes * rng.normal(size=(n, p)), mixing, sizes


def directions(X, k=None):
    wanted = DirectionsWanted(k, 64 if k else 144)
    return measure_leading(X, wanted, True, silent, lambda rank, n: None, 2).whitening


@settings(max_examples=10, deadline=None, derandomize=True)
@given(
    p=st.sampled_from([70, 110, 170, 330]),
    k=st.integers(1, 25),
    noise=st.sampled_from([0.003, 0.3, 3.0]),
    unequal=st.sampled_from([0.0, 1.0]),
    seed=st.integers(0, 1000),
)
def test_one_direction_is_kept_for_each_source_and_the_noise_is_measured(
    p, k, noise, unequal, seed
):
    X, _, sizes = planted(3000, p, k, noise, unequal, seed)
    whitening = directions(X)
    assert whitening.rank == k
    assert np.median(np.abs(whitening.noise / sizes - 1)) < 0.03
    assert np.allclose(np.cov(whitening.apply(X).T, bias=True), np.eye(k), atol=0.1)


def test_auto_counts_sparse_maps_under_noise_and_says_what_it_dropped():
    rng = np.random.default_rng(1)
    maps, courses = rng.laplace(size=(12_000, 9)), rng.normal(size=(150, 9))
    maps *= rng.random(maps.shape) < 0.1
    result = pipeline.fit(maps @ courses.T + 0.5 * rng.normal(size=(12_000, 150)), Settings())
    assert result.k == match(courses, result.mixing).recovered == 9
    assert any("9 leading directions" in note and "own noise" in note for note in result.notes)


def test_auto_finds_no_more_sources_than_directions_above_the_noise():
    rng = np.random.default_rng(5)
    voxels, centres = np.indices((20, 20, 20)).reshape(3, -1).T, rng.uniform(0, 20, (9, 3))
    maps = np.exp(-np.sum((voxels[:, None] - centres) ** 2, axis=2) / 6)  # not quite independent
    X = maps @ rng.normal(size=(9, 150)) + 0.1 * rng.normal(size=(8000, 150))
    assert pipeline.fit(X, Settings()).k == 9


@pytest.mark.parametrize(
    "change",
    [
        lambda X: X - X.mean(axis=1, keepdims=True),
        lambda X: gaussian_filter1d(X, 2, axis=0),
        lambda X: np.c_[X, np.full(len(X), 7.0)],
    ],
    ids=["average reference", "smoothed rows", "flat channel"],
)
def test_the_floor_is_found_after_usual_preprocessing(change):
    assert directions(change(planted(6000, 150, 6, unequal=0)[0])).rank == 6


@pytest.mark.parametrize("p", [200, 600])
def test_rows_of_large_counts_claim_no_directions(p):
    rng = np.random.default_rng(2)
    rates = rng.exponential(size=(3000, 5)) ** 2 @ rng.exponential(size=(5, p)) ** 2
    assert directions(rng.poisson(rates / 50)).rank == 5


@pytest.mark.parametrize(
    ("weak", "size"), [(60, 1.0), (1, 1.0), (1, 0.3)], ids=["many", "in the floor", "below it"]
)
def test_a_flat_spectrum_that_hides_sources_is_kept(weak, size):
    rng = np.random.default_rng(3)
    sources = rng.normal(size=(20_000, 70))
    sources[:, :5] *= 10
    sources[:, -weak:] = size * rng.laplace(scale=0.5**0.5, size=(20_000, weak))
    assert directions(sources @ ortho_group.rvs(70, random_state=rng)).rank == 70


def test_a_weak_source_is_found_among_strong_gaussian_ones_and_noise():
    rng = np.random.default_rng(4)
    mixing = rng.normal(size=(100, 7))
    sources = np.c_[0.2 * rng.laplace(size=20_000), 10 * rng.normal(size=(20_000, 6))]
    result = pipeline.fit(sources @ mixing.T + rng.normal(size=(20_000, 100)), Settings())
    assert result.k == 7
    found = estimate_sources(result.model, sources @ mixing.T)
    assert np.abs(np.corrcoef(sources[:, 0], found.T)[0, 1:]).max() > 0.9


@pytest.mark.parametrize(("p", "k"), [(80, 80), (80, 100), (100, 70), (400, 9)])
def test_without_noise_every_direction_is_kept(p, k):
    whitening = directions(planted(4000, p, k, noise=0)[0])
    assert whitening.rank == min(p, k)
    assert not whitening.truncated


@pytest.mark.parametrize(("p", "k"), [(6, 2), (12, 4), (30, 15), (64, 3)])
def test_few_channels_lose_their_noise_too(p, k):
    assert directions(planted(4000, p, k)[0]).rank == k


@pytest.mark.parametrize("kind", ["spikes", "smooth"])
def test_a_source_on_one_channel_alone_is_no_sensor_noise(kind):
    X, rng = planted(4000, 12, 3)[0], np.random.default_rng(0)
    spikes = rng.normal(size=4000) * (rng.random(4000) < 0.1)
    own = spikes if kind == "spikes" else gaussian_filter1d(rng.normal(size=4000), 2)
    X[:, 0] += 5 * own / own.std()
    assert directions(X).rank == 12


def test_a_k_above_the_count_gets_a_direction_for_each_component():
    assert directions(planted(3000, 100, 3)[0], k=8).rank == 8


def test_the_axes_that_stand_in_for_the_sensors_span_their_noise():
    X, _, sizes = planted(4000, 200, 6, unequal=1.0)
    whitening = directions(X)
    moves = whitening.sensors.T @ whitening.forward * sizes
    assert np.abs(moves @ moves.T / np.outer(*[np.linalg.norm(moves, axis=1)] * 2)).sum() < 6.5
