"""Rivals that use the order of the rows. Data is a signal (n, p) or pictures (height, width, p)."""

import numpy as np

from overica_core.baselines.foobi import joint_diagonalizer
from overica_core.baselines.standard import dictionary_learning, fastica
from overica_core.common import Array
from overica_core.samples.cells import mdct
from overica_core.samples.whitening import whiten_sample


def as_rows(data: Array) -> Array:
    return data.reshape(-1, data.shape[-1])


def sobi(data: Array, k: int, seed: int = 0, lags: int = 20, differences: int = 0) -> Array:
    """Belouchrani et al., IEEE Trans. Signal Processing 45(2), 1997. At most p components.

    It is the rotation that diagonalizes the whitened data's lagged covariances, along every axis.
    """
    data = np.diff(data, differences, axis=0)
    whitening = whiten_sample(as_rows(data), max_rank=k)
    white = whitening.apply(data)
    covariances = []
    for axis in range(data.ndim - 1):
        along = np.ascontiguousarray(white.swapaxes(0, axis))
        for lag in range(1, lags + 1):
            later, earlier = as_rows(along[lag:]), as_rows(along[:-lag])
            covariances.append(later.T @ earlier / len(later))
    lagged = np.array(covariances)
    return np.asarray(whitening.backward @ joint_diagonalizer(lagged + lagged.swapaxes(1, 2)))


def coefficients(data: Array, span: int) -> Array:
    """Sparser rows with the same mixing matrix.

    They are a signal's MDCT in frames of `span`, or pictures' differences of that order.
    """
    if data.ndim == 2:
        return np.asarray(mdct(data.T, span).reshape(data.shape[1], -1).T)
    return np.concatenate([as_rows(np.diff(data, span, axis)) for axis in (0, 1)])


def sparse_fastica(data: Array, k: int, seed: int, span: int, contrast: str) -> Array:
    return fastica(coefficients(data, span), k, seed, contrast)


def sparse_dictionary(
    data: Array, k: int, seed: int, span: int, penalty: float, share: float
) -> Array:
    """From the loudest `share` of the coefficients, made equally long so that none dominates."""
    rows = coefficients(data, span)
    lengths = np.linalg.norm(whiten_sample(rows).apply(rows), axis=1)
    loud = np.argsort(-lengths)[: int(share * len(rows))]
    return dictionary_learning(rows[loud] / lengths[loud, None], k, seed, penalty)
