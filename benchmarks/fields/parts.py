"""What the generators of `benchmarks.fields` are built from, and their score."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.signal import butter, lfilter, sosfiltfilt

from overica_core.common import Array

Generator = np.random.Generator


@dataclass(frozen=True)
class Planted:
    X: Array  # (n, p)
    sources: Array  # (n, k)
    mixing: Array  # (p, k)


Kind = Callable[[Generator], Planted]


def mean_correlation(sources: Array, estimates: Array) -> float:
    """The mean |r| of each true source with an estimate of its own. One with none counts as 0."""
    k = sources.shape[1]
    correlations = np.abs(np.corrcoef(sources.T, estimates.T)[:k, k:])
    return float(correlations[linear_sum_assignment(correlations, maximize=True)].sum() / k)


def mixed(rng: Generator, sources: Array, mixing: Array, noise: float | Array = 0.0) -> Planted:
    """Sources brought to unit variance and mixed, under Gaussian sensor noise of this deviation."""
    clean = (sources / sources.std(axis=0)) @ mixing.T
    return Planted(clean + noise * rng.standard_normal(clean.shape), sources, mixing)


def decaying(impulses: Array, memory: float) -> Array:
    """Each row keeps this share of the row before."""
    return np.asarray(lfilter([1], [1, -memory], impulses, axis=0))


def band_noise(rng: Generator, n: int, low: float, high: float, rate: float) -> Array:
    sections = butter(2, [low, high], "bandpass", fs=rate, output="sos")
    return np.asarray(sosfiltfilt(sections, rng.standard_normal(n)))


def rare(rng: Generator, shape: int | tuple[int, ...], share: float) -> Array:
    """Gaussian values in this share of the places, and zero elsewhere."""
    return np.asarray(rng.standard_normal(shape) * (rng.random(shape) < share))


def spots(rng: Generator, side: int, count: int, width: float) -> Array:
    """(side², count): Gaussian spots at random places in a square picture."""
    pixels = np.indices((side, side)).reshape(2, -1).T
    centres = rng.uniform(3, side - 3, (count, 2))
    return np.asarray(np.exp(-np.sum((pixels[:, None] - centres) ** 2, axis=2) / (2 * width**2)))


def peaks(rng: Generator, length: int, k: int, count: int, width: float) -> Array:
    """(length, k): spectra, each with `count` Lorentzian lines."""
    places, heights = rng.uniform(0, length, (count, k)), rng.uniform(0.2, 1, (count, k))
    offsets = (np.arange(length)[:, None, None] - places) / width
    return np.asarray(np.sum(heights / (1 + offsets**2), axis=1))
