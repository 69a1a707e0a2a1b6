"""The paper's measures of an estimated mixing matrix. All ignore scale, sign and order."""

from collections.abc import Sequence

import numpy as np
from scipy import fft
from scipy.linalg import solve_toeplitz
from scipy.optimize import linear_sum_assignment

from overica_core.common import Array, cosine_matrix
from overica_core.common.matching import match
from overica_core.planted.mixing import coherence

__all__ = [
    "a_error",
    "coherence",
    "f_error",
    "filtered_sdr",
    "perfect_recovery",
    "recovery_vector",
    "si_sdr",
]
DECIBEL_RANGE = 1e-10  # scores stop at ±100 dB, so that an exact or a silent estimate is finite


def a_error(truth: Array, estimate: Array) -> float:
    """The mean angle between matched components, as a share of a right angle.

    Parameters
    ----------
    truth : ndarray of shape (p, k)
        The true mixing matrix.
    estimate : ndarray of shape (p, j)
        The order, signs and lengths of its columns do not matter.

    Returns
    -------
    float
        From 0, which is perfect, to 1. A true component with no match counts as 1.

    Examples
    --------
    One component is exact, and the other is 45° off.

    >>> round(a_error(np.eye(2), np.array([[1, 1], [0, 1]])), 2)
    0.25
    """
    return match(truth, estimate).a_error


def f_error(truth: Array, estimate: Array) -> float:
    """The Frobenius error ‖D − D̂‖² / ‖D‖² for unit columns, under the best order and signs.

    Parameters
    ----------
    truth : ndarray of shape (p, k)
        The true mixing matrix.
    estimate : ndarray of shape (p, j)
        The order, signs and lengths of its columns do not matter.

    Returns
    -------
    float
        0 is perfect.

    Examples
    --------
    >>> f_error(np.eye(2), np.array([[0, -3], [2, 0]]))
    0.0
    """
    cosines = cosine_matrix(truth, estimate)
    best = cosines[linear_sum_assignment(cosines, maximize=True)]
    return float(1 + (len(best) - 2 * best.sum()) / truth.shape[1])


def perfect_recovery(truth: Array, estimate: Array) -> int:
    """How many true components have a match with |cos| ≥ 0.99, which is within about 8°.

    Parameters
    ----------
    truth : ndarray of shape (p, k)
        The true mixing matrix.
    estimate : ndarray of shape (p, j)
        The order, signs and lengths of its columns do not matter.

    Returns
    -------
    int

    Examples
    --------
    >>> perfect_recovery(np.eye(2), np.array([[1, 1], [0, 1]]))
    1
    """
    return match(truth, estimate).recovered


def recovery_vector(counts: Sequence[int], k: int) -> Array:
    """Sum up several trials, as in the paper's figures of perfect recovery.

    Parameters
    ----------
    counts : sequence of int
        How many components each trial recovered.
    k : int
        The number of true components.

    Returns
    -------
    ndarray of shape (k,)
        Entry i − 1 is the share of trials that recovered at least i components.

    Examples
    --------
    >>> recovery_vector([3, 1], k=3)
    array([1. , 0.5, 0.5])
    """
    return np.asarray((np.asarray(counts)[:, None] >= np.arange(1, k + 1)).mean(axis=0))


def si_sdr(reference: Array, estimate: Array) -> Array:
    """Scale-invariant signal-to-distortion ratio in dB, column by column of two (n, k) arrays."""
    reference, estimate = reference - reference.mean(axis=0), estimate - estimate.mean(axis=0)
    energy = np.sum(reference**2, axis=0) * np.sum(estimate**2, axis=0)
    explained = np.sum(reference * estimate, axis=0) ** 2 / np.where(energy > 0, energy, np.inf)
    return _decibels(explained)


def filtered_sdr(references: Array, estimates: Array, taps: int = 512) -> Array:
    """BSS Eval's signal-to-distortion ratio in dB, for every reference and every estimate.

    Whatever a short filter can make of the reference counts as signal, so an estimate is not
    blamed for a delay or an early echo (Vincent, Gribonval and Févotte, 2006).

    Parameters
    ----------
    references : ndarray of shape (n, k)
    estimates : ndarray of shape (n, count)
    taps : int
        The length of the filter.

    Returns
    -------
    ndarray of shape (k, count)

    Examples
    --------
    >>> voice, noise = np.random.default_rng(0).standard_normal((2, 100_000, 1))
    >>> filtered_sdr(voice, np.roll(voice, 5) + noise / 10).round()
    array([[20.]])
    """
    length = fft.next_fast_len(len(references) + taps, real=True)
    spectra = fft.rfft(estimates.T.astype(float), length)
    energies = np.sum(np.square(estimates, dtype=float), axis=0)
    explained = []
    for reference in fft.rfft(references.T.astype(float), length):
        autocorrelation = fft.irfft(np.abs(reference) ** 2, length)[:taps]
        autocorrelation[0] *= 1 + 1e-9  # a voice may have nothing at some frequencies
        correlations = fft.irfft(reference.conj() * spectra, length)[:, :taps].T
        filters = solve_toeplitz(autocorrelation, correlations)
        explained.append(np.sum(filters * correlations, axis=0))
    return _decibels(np.array(explained) / np.where(energies > 0, energies, np.inf))


def _decibels(explained: Array) -> Array:
    """The ratio of the explained share of the energy to the rest."""
    explained = explained.clip(DECIBEL_RANGE, 1 - DECIBEL_RANGE)
    return np.asarray(10 * np.log10(explained / (1 - explained)))
