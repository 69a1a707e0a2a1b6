"""Kinds of data that were written after the judge, to check it."""

import numpy as np
from scipy.signal import lfilter

from benchmarks.fields.parts import (
    Generator,
    Kind,
    Planted,
    band_noise,
    decaying,
    mixed,
    peaks,
    rare,
)


def muscles(rng: Generator) -> Planted:
    """Eight electrodes on four muscles that fire in bursts, with hum from the mains."""
    n = 10_000
    bursts = 0.1 + (rng.random((n // 500, 4)) < 0.4).repeat(500, axis=0)
    firing = np.transpose([band_noise(rng, n, 20, 300, 1000) for _ in range(4)])
    sources = np.c_[bursts * firing, np.sin(2 * np.pi * 50 * np.arange(n) / 1000)]
    return mixed(rng, sources, rng.standard_normal((8, 5)), noise=0.1)


def seismic(rng: Generator) -> Planted:
    """Three components: two kinds of quake, and the ocean's steady rumble."""
    n = 9000
    envelopes = decaying(np.abs(rare(rng, (n, 2), 0.0008)) + (np.arange(n) == 99)[:, None], 0.99)
    quakes = envelopes * np.c_[band_noise(rng, n, 2, 10, 100), band_noise(rng, n, 1, 4, 100)]
    sources = np.c_[quakes, band_noise(rng, n, 0.1, 0.4, 100)]
    return mixed(rng, sources, rng.standard_normal((3, 3)), noise=0.02)


def chromatography(rng: Generator) -> Planted:
    """Times by 80 wavelengths: four compounds whose peaks overlap."""
    times = np.linspace(0, 1, 400)[:, None]
    elution = np.exp(-(((times - np.linspace(0.3, 0.7, 4)) / rng.uniform(0.03, 0.06, 4)) ** 2))
    return mixed(rng, elution, peaks(rng, 80, 4, count=3, width=8), noise=0.02)


def radio(rng: Generator) -> Planted:
    """Four antennas, and four senders of two or four levels."""
    symbols = np.c_[rng.integers(2, size=(500, 2)), rng.integers(4, size=(500, 2))]
    return mixed(rng, symbols.repeat(4, axis=0).astype(float), rng.normal(size=(4, 4)), noise=0.15)


def questionnaire(rng: Generator) -> Planted:
    """800 people's answers to 24 items on a scale of five, from three skewed traits."""
    traits = rng.gamma(2, size=(800, 3)) - 2
    loadings = np.eye(3).repeat(8, axis=0) * rng.uniform(0.6, 1, (24, 1)) + rng.normal(
        0, 0.1, (24, 3)
    )
    answers = mixed(rng, traits, loadings, noise=0.6).X
    return Planted(np.round(3 + answers).clip(1, 5), traits, loadings)


def light_curves(rng: Generator) -> Planted:
    """Ten stars' brightness: a shared trend, jitter, a pulsation and a planet's transits."""
    days = np.arange(2000) / 48
    transits = -1.0 * (days % 3.7 < 0.15)
    sources = np.c_[np.exp(-days / 20), rng.laplace(size=2000), np.sin(2.9 * days), transits]
    return mixed(rng, sources, rng.standard_normal((10, 4)) * [3, 1, 1, 0.3], noise=0.1)


def river_flows(rng: Generator) -> Planted:
    """Seven gauges whose units differ, fed by three catchments with floods."""
    floods = decaying(rng.exponential(size=(3650, 3)) ** 3 * (rng.random((3650, 3)) < 0.1), 0.8)
    units = 10.0 ** rng.integers(-2, 3, (7, 1))
    return mixed(rng, floods, units * rng.random((7, 3)), noise=0.03 * units[:, 0])


def insurance(rng: Generator) -> Planted:
    """Losses with tails so heavy that the largest dwarfs the rest."""
    return mixed(rng, rng.pareto(1.5, (5000, 4)), rng.random((4, 4)) + np.eye(4))


def crosstalk(rng: Generator) -> Planted:
    """Each of ten wires carries its own signal, with a little of the others'."""
    smooth = decaying(rng.laplace(size=(6000, 5)), 0.7)
    sources = np.c_[smooth, rng.random((6000, 3)), rare(rng, (6000, 2), 0.1)]
    return mixed(rng, sources, np.eye(10) + rng.normal(0, 0.1, (10, 10)))


def walking(rng: Generator) -> Planted:
    """Six axes of a motion sensor: steps, posture that changes in jumps, and a tremor."""
    n = 6000
    phase = np.cumsum(0.22 + 0.002 * decaying(rng.standard_normal(n), 0.99))
    posture = np.cumsum(rare(rng, n, 0.004))
    sources = np.c_[np.sin(phase) + 0.5 * np.sin(2 * phase), posture, band_noise(rng, n, 8, 12, 50)]
    return mixed(rng, sources, rng.standard_normal((6, 3)) * [1, 2, 0.3], noise=0.05)


def bridge_modes(rng: Generator) -> Planted:
    """Eight sensors on a beam, of which wind rings four Gaussian modes."""
    pitches = np.array([0.15, 0.5, 1.1, 1.9]) * rng.uniform(0.9, 1.1, 4)
    poles = [[1, -2 * 0.99 * np.cos(pitch), 0.99**2] for pitch in pitches]
    modes = np.transpose([lfilter([1], each, rng.standard_normal(8000)) for each in poles])
    shapes = np.sin(np.pi * np.outer(np.sort(rng.random(8)), np.arange(1, 5))) / np.arange(1, 5)
    return mixed(rng, modes, shapes, noise=0.02)


def word_counts(rng: Generator) -> Planted:
    """Counts of 300 words in 2,000 texts, from six topics whose shares add up to 1."""
    topics, words = rng.dirichlet([0.2] * 6, 2000), rng.dirichlet([0.1] * 300, 6).T
    return Planted(rng.poisson(150 * topics @ words.T).astype(float), topics, words)


HELD_OUT: list[Kind] = [
    muscles,
    seismic,
    chromatography,
    radio,
    questionnaire,
    light_curves,
    river_flows,
    insurance,
    crosstalk,
    walking,
    bridge_modes,
    word_counts,
]
