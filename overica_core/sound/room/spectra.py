"""Short-time spectra as (frequencies, channels, frames), and Hermitian matrices as real vectors.

Frequency comes first, because every frequency is a problem of its own. Frames overlap by three
quarters, which hides the edges of a filter that changes quickly.
"""

from math import isqrt

import numpy as np
from scipy import fft

from overica_core.common import Array

OVERLAP = 4  # frames that cover each sample
TINY = np.float32(1e-20)  # added to what is divided by, so that silence gives 0
ROOT_TWO = np.float32(np.sqrt(2))


def frame_length(seconds: float, rate: int) -> int:
    return OVERLAP * int(fft.next_fast_len(max(round(seconds * rate / OVERLAP), 4), real=True))


def stft(signals: Array, length: int, frequencies: int | None = None) -> Array:
    """Of (channels, n) signals: all frequencies, or only so many of the lowest."""
    hop = length // OVERLAP
    padded = np.pad(signals, ((0, 0), (length - hop, length - hop + -signals.shape[1] % hop)))
    frames = np.lib.stride_tricks.sliding_window_view(padded, length, axis=1)[:, ::hop]
    spectra = np.stack([fft.rfft(each * _hann(length)).T[:frequencies] for each in frames], axis=1)
    return np.ascontiguousarray(spectra)


def istft(spectra: Array, length: int, n: int) -> Array:
    """The exact inverse of `stft`."""
    frames = fft.irfft(spectra.transpose(1, 2, 0), length)
    channels, count, _ = frames.shape
    window = _hann(length)
    frames *= window / (OVERLAP * np.mean(window**2))
    hops = frames.reshape(channels, count, OVERLAP, -1)
    added = sum(hops[:, OVERLAP - 1 - i : count - i, i] for i in range(OVERLAP))
    return np.asarray(added).reshape(channels, -1)[:, :n]


def squared(values: Array) -> Array:
    return np.asarray(values.real**2 + values.imag**2)


def power(spectra: Array) -> Array:
    """(frequencies, 1, frames): summed over the channels."""
    return np.asarray(squared(spectra).sum(axis=1, keepdims=True) + TINY)


def unit_points(spectra: Array) -> Array:
    """Each point's vector over the channels, at unit length."""
    return np.asarray(spectra * (1 / np.sqrt(power(spectra))))


def to_shares(weights: Array) -> Array:
    """(frequencies, k, frames), scaled to add up to 1 over the k voices."""
    return np.asarray(weights / (weights.sum(axis=1, keepdims=True) + TINY))


def adjoint(matrices: Array) -> Array:
    return np.asarray(matrices.conj().mT)


def atom_vectors(points: Array) -> Array:
    """(frequencies, p, count) -> (frequencies, p², count): each x·xᴴ, laid out as `to_vectors`."""
    i, j = np.triu_indices(points.shape[1], 1)
    upper = points[:, i] * points[:, j].conj() * ROOT_TWO
    return np.concatenate([squared(points), upper.real, upper.imag], axis=1)


def to_vectors(matrices: Array) -> Array:
    """Hermitian (..., p, p) -> real (..., p²), with inner products kept. The diagonal is first."""
    i, j = np.triu_indices(matrices.shape[-1], 1)
    diagonal, upper = matrices.diagonal(axis1=-2, axis2=-1), matrices[..., i, j] * ROOT_TWO
    return np.concatenate([diagonal.real, upper.real, upper.imag], axis=-1, dtype=np.float32)


def to_matrices(vectors: Array) -> Array:
    """The inverse of `to_vectors`."""
    p = isqrt(vectors.shape[-1])
    i, j = np.triu_indices(p, 1)
    real, imaginary = np.split(vectors[..., p:] / ROOT_TWO, 2, axis=-1)
    matrices = np.empty((*vectors.shape[:-1], p, p), np.complex64)
    matrices[..., range(p), range(p)] = vectors[..., :p]
    matrices[..., i, j] = real + 1j * imaginary
    matrices[..., j, i] = real - 1j * imaginary
    return matrices


def _hann(length: int) -> Array:
    return np.sin(np.pi * (np.arange(length, dtype=np.float32) + 0.5) / length) ** 2
