"""Short-time spectra in single precision, as (channels, frames, frequencies).

SciPy's transform loops over frames in Python and in double precision, and separating takes dozens.
"""

import numpy as np
from scipy import fft

from overica_core.common import Array


def stft(signals: Array, length: int) -> Array:
    """Of (channels, n) signals, in frames that overlap by half."""
    hop = length // 2
    padded = np.pad(signals, ((0, 0), (hop, hop + -signals.shape[1] % hop)))
    frames = np.lib.stride_tricks.sliding_window_view(padded, length, axis=1)[:, ::hop]
    return np.asarray(fft.rfft(frames * _window(length)))


def istft(spectra: Array, n: int) -> Array:
    """The exact inverse of `stft`, as the squares of overlapping windows add up to 1."""
    frames = fft.irfft(spectra)
    frames *= _window(frames.shape[2])
    hop = frames.shape[2] // 2
    return np.asarray(frames[:, :-1, hop:] + frames[:, 1:, :hop]).reshape(len(frames), -1)[:, :n]


def local_covariances(spectra: Array) -> Array:
    """(p, p, frames, frequencies): the channels' covariance over each point's 3×3 neighbourhood."""
    p = len(spectra)
    covariances = np.empty((p, *spectra.shape), np.complex64)
    for i, j in zip(*np.triu_indices(p), strict=True):
        covariances[i, j] = _smoothed(_smoothed(spectra[i] * spectra[j].conj()).T).T
        covariances[j, i] = covariances[i, j].conj()
    return covariances


def _window(length: int) -> Array:
    return np.sin(np.pi * (np.arange(length, dtype=np.float32) + 0.5) / length)


def _smoothed(values: Array) -> Array:
    """Down the rows, with weights ¼, ½, ¼."""
    result = 2 * values
    result[1:] += values[:-1]
    result[:-1] += values[1:]
    return np.asarray(result / 4)
