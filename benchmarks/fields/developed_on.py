"""The kinds of data on which the judge's constants were set."""

import numpy as np
from scipy.ndimage import gaussian_filter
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
    spots,
)


def face_colour(rng: Generator) -> Planted:
    """A face's mean red, green and blue at 30 Hz: the pulse, drifting light and head motion."""
    seconds = np.arange(900) / 30
    beats = 2 * np.pi * np.cumsum(1.2 + 0.05 * np.sin(np.pi * seconds / 2)) / 30
    pulse = np.sin(beats) + 0.3 * np.sin(2 * beats + 1)
    light = decaying(rng.standard_normal(900), 0.99)
    motion = decaying(rng.laplace(size=900) * (rng.random(900) < 0.1), 0.9)
    colours = np.array([[0.10, 0.23, 0.16], [1.54, 1.02, 0.76], [0.58, 0.58, 0.58]])
    return mixed(rng, np.c_[pulse, light, motion], colours.T, noise=0.03)


def haemoglobin(rng: Generator) -> Planted:
    """16 optical channels at 10 Hz: a task, the heart, breath, slow waves and motion."""
    n = 3000
    seconds = np.arange(n) / 10
    response = seconds[:300] ** 5 * np.exp(-seconds[:300])
    task = np.convolve(seconds % 40 < 15, response)[:n]
    heart = np.sin(2 * np.pi * np.cumsum(1.1 + 0.3 * band_noise(rng, n, 0.05, 0.3, 10)) / 10)
    breath, waves = band_noise(rng, n, 0.22, 0.3, 10), band_noise(rng, n, 0.08, 0.12, 10)
    motion = decaying(rare(rng, n, 0.003), 0.9)
    sources = np.c_[task, heart, breath, waves, motion]
    return mixed(rng, sources, rng.uniform(0.1, 1, (16, 5)), noise=0.1)


def calcium(rng: Generator, frames: int = 200) -> Planted:
    """Pixels by frames: eight cells that flash, under photon noise."""
    cells = spots(rng, side=32, count=8, width=2)
    flashes = (rng.random((frames, 8)) < 0.04) * rng.uniform(0.5, 1.5, (frames, 8))
    brightness = decaying(flashes, 0.85) + 0.3
    return Planted(rng.poisson(20 + 40 * cells @ brightness.T).astype(float), cells, brightness)


def short_calcium(rng: Generator) -> Planted:
    return calcium(rng, frames=100)


def bands(rng: Generator) -> Planted:
    """Three materials in 40 bands hold nearly all the variance. Eight blemishes are faint."""
    spectra = gaussian_filter(rng.standard_normal((40, 3)), (4, 0))
    spectra = (spectra - spectra.min(axis=0)) / np.ptp(spectra, axis=0) + 0.1
    abundances = rng.random((1600, 3))
    blemishes = rare(rng, (1600, 8), 0.03) @ gaussian_filter(rng.normal(size=(8, 40)), (0, 1))
    X = abundances @ spectra.T + 0.03 * blemishes + rng.normal(0, 0.001, (1600, 40))
    return Planted(X, abundances, spectra)


def unequal_noise(rng: Generator) -> Planted:
    """Four Laplace sources in twelve sensors, each with noise of its own strength."""
    sources, mixing = rng.laplace(size=(20_000, 4)), rng.standard_normal((12, 4))
    return mixed(rng, sources, mixing, noise=rng.uniform(0.2, 1.1, 12))


def hyperspectral(rng: Generator, side: int = 64, p: int = 100) -> Planted:
    """Four materials whose shares add up to 1, under uneven light and with varying spectra."""
    maps = gaussian_filter(rng.standard_normal((side, side, 4)), (3, 3, 0))
    shares = np.exp(2.5 * maps / maps.std()).reshape(-1, 4)
    shares /= shares.sum(axis=1, keepdims=True)
    spectra = gaussian_filter(rng.standard_normal((p, 4)), (p / 15, 0))
    spectra = (spectra - spectra.min(axis=0)) / np.ptp(spectra, axis=0) + 0.2
    light = 1 + 0.3 * gaussian_filter(rng.standard_normal((side, side)), 1).reshape(-1, 1)
    variation = gaussian_filter(rng.laplace(size=(side**2, p)), (0, 3)) * shares[:, :1]
    X = light * (shares @ spectra.T) + 0.05 * variation + rng.normal(0, 0.002, (side**2, p))
    return Planted(X, shares, spectra)


def drift(rng: Generator) -> Planted:
    """Five random walks with Laplace steps."""
    return mixed(rng, decaying(rng.laplace(size=(10_000, 5)), 0.9995), rng.normal(size=(5, 5)))


def returns(rng: Generator) -> Planted:
    """Daily returns of 20 shares: four factors with changing volatility, and heavy-tailed noise."""
    volatility = np.exp(0.12 * decaying(rng.standard_normal((2500, 4)), 0.98))
    factors = mixed(rng, volatility * rng.normal(size=(2500, 4)), rng.normal(0.3, 0.7, (20, 4)))
    return Planted(factors.X + 0.4 * rng.standard_t(5, (2500, 20)), factors.sources, factors.mixing)


def gearbox(rng: Generator) -> Planted:
    """Five accelerometers: a shaft, meshing gears, a bearing that knocks, and flow noise."""
    n = 12_000
    rows = np.arange(n)
    shaft = np.sin(0.031 * rows) + 0.4 * np.sin(0.062 * rows + 1)
    gears = (1 + 0.3 * np.sin(0.013 * rows)) * np.sin(0.71 * rows)
    knocks = lfilter([1], [1, -1.9 * np.cos(1.9), 0.95**2], rows % 173 == 0)
    sources = np.c_[shaft, gears, knocks, band_noise(rng, n, 0.02, 0.3, 1)]
    return mixed(rng, sources, rng.standard_normal((5, 4)), noise=0.15)


def climate(rng: Generator) -> Planted:
    """50 years of months at 60 stations: the seasons, a trend and two slow oscillations."""
    months = np.arange(600)
    oscillations = band_noise(rng, 600, 0.012, 0.04, 1), decaying(rng.normal(size=600), 0.6)
    sources = np.c_[np.sin(np.pi * months / 6), months**1.5, *oscillations]
    patterns = gaussian_filter(rng.standard_normal((60, 4)), (3, 0)) * [10, 2, 4, 3]
    weather = gaussian_filter(rng.standard_normal((600, 60)), (0, 1))
    signal = mixed(rng, sources, patterns, noise=0.1)
    return Planted(signal.X + 0.5 * weather, sources, patterns)


def raman(rng: Generator) -> Planted:
    """Wavenumbers by 12 samples: the spectra of four compounds in changing concentrations."""
    return mixed(rng, peaks(rng, 1500, 4, count=10, width=6), rng.random((12, 4)), noise=0.03)


def appliances(rng: Generator) -> Planted:
    """Six meters on five machines that switch on and off."""
    states = np.cumsum(rng.random((5000, 5)) < [0.002, 0.005, 0.01, 0.02, 0.05], axis=0) % 2
    return mixed(rng, states.astype(float), rng.random((6, 5)), noise=0.05)


def noisy_square(rng: Generator) -> Planted:
    """As many sensors as sources, with noise at about 8 dB."""
    sources = np.c_[rng.laplace(size=(20_000, 2)), rng.random((20_000, 3))]
    return mixed(rng, sources, rng.standard_normal((5, 5)), noise=0.9)


def one_gaussian(rng: Generator) -> Planted:
    """Few rows, of which one source is Gaussian."""
    sources = np.c_[rng.exponential(size=(500, 2)), rng.random(500), rng.standard_normal(500)]
    return mixed(rng, sources, rng.standard_normal((4, 4)))


def gene_counts(rng: Generator) -> Planted:
    """Counts of 30 genes in 2,000 cells, from five programs that are mostly off."""
    activity, programs = rng.gamma(0.4, size=(2000, 5)), rng.gamma(0.7, 8, (30, 5))
    return Planted(rng.poisson(1 + activity @ programs.T).astype(float), activity, programs)


def rare_events(rng: Generator) -> Planted:
    """Six channels, with a source that fires only five times."""
    sources = rng.laplace(size=(8000, 5))
    sources[:, 0] = 0
    sources[rng.choice(8000, 5, replace=False), 0] = rng.uniform(1, 2, 5)
    return mixed(rng, sources, rng.standard_normal((6, 5)), noise=0.05)


def short_table(rng: Generator) -> Planted:
    """Twelve sources, and only 400 rows."""
    sources = np.c_[rng.laplace(size=(400, 6)), rng.random((400, 6))]
    return mixed(rng, sources, rng.standard_normal((12, 12)))


def brain_maps(rng: Generator) -> Planted:
    """Voxels by 120 scans: six networks of three regions each, under noise smoothed in space."""
    networks = spots(rng, side=60, count=18, width=3).reshape(-1, 6, 3).sum(axis=2)
    courses = gaussian_filter(rng.standard_normal((120, 6)), (2, 0))
    noise = gaussian_filter(rng.standard_normal((60, 60, 120)), (1, 1, 0)).reshape(-1, 120)
    return Planted(mixed(rng, networks, courses).X + 1.5 * noise, networks, courses)


DEVELOPED_ON: list[Kind] = [
    face_colour,
    haemoglobin,
    calcium,
    short_calcium,
    bands,
    unequal_noise,
    hyperspectral,
    drift,
    returns,
    gearbox,
    climate,
    raman,
    appliances,
    noisy_square,
    one_gaussian,
    gene_counts,
    rare_events,
    short_table,
    brain_maps,
]
