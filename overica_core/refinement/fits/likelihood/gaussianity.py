"""How far unmixed sources are from white Gaussian noise. Each takes them as rows, (k, n)."""

import numpy as np
from scipy import fft

from overica_core.common import Array
from overica_core.common.chance import significance
from overica_core.refinement.fits.likelihood.scores import BROAD, cells, learn

# For each Gaussian dimension, in which the fit can search for a direction that looks otherwise.
GAUSSIAN_FREEDOM = 17
# Many rows show even slight departures, such as those of rounding and of photon counts. A source
# within these limits could hardly be separated by them. A Gaussian's Fisher information is 1.
SLIGHT_INFORMATION = 1.1
SLIGHT_CORRELATION = 0.1
LEAST_ROWS = 100  # that a source counts for. A periodic one would count for about two
LAGS = (1, 2, 3)


def non_gaussianity(sources: Array) -> Array:
    """Each one's significance, as if it and all that are nearer to a Gaussian were such.

    A slow source has few independent values, but its innovations may show its kind.
    """
    innovations = sources[:, 1:] - _autocorrelation(sources, 1)[:, None] * sources[:, :-1]
    innovations /= innovations.std(axis=1, keepdims=True) + 1e-30
    as_is = (_information(sources) - 1) * [*map(_independent_rows, sources)]
    filtered = (_information(innovations) - 1) * sources.shape[1]
    distances = np.maximum(as_is, filtered)
    order = np.argsort(distances)
    ratios = [significance(d, GAUSSIAN_FREEDOM * j) for j, d in enumerate(distances[order], 1)]
    return np.asarray(np.minimum.accumulate(ratios[::-1])[::-1][np.argsort(order)])


def nearly_gaussian(sources: Array) -> Array:
    return np.asarray(_information(sources) < SLIGHT_INFORMATION)


def is_white(sources: Array) -> Array:
    correlations = np.array([_autocorrelation(sources, lag) for lag in LAGS])
    chance = 4 / np.sqrt(sources.shape[1])
    return np.asarray(np.abs(correlations).max(axis=0) < max(SLIGHT_CORRELATION, chance))


def _information(sources: Array) -> Array:
    """The fine functions are left out: chance alone gives them far more information."""
    return learn(cells(sources), BROAD).information


def _autocorrelation(sources: Array, lag: int) -> Array:
    lagged = np.einsum("ij,ij->i", sources[:, lag:], sources[:, :-lag])
    return np.asarray(lagged / np.einsum("ij,ij->i", sources, sources))


def _independent_rows(y: Array) -> float:
    """What the rows are worth: a Gaussian's skewness varies as Σρ³/n, over its autocorrelations."""
    covariances = fft.irfft(np.abs(fft.rfft(y, 2 * fft.next_fast_len(len(y), True))) ** 2)
    sizes = np.abs(covariances / covariances[0])
    return max(float(len(y) / (sizes @ np.square(sizes))), min(len(y), LEAST_ROWS))
