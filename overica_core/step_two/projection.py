"""The exact Euclidean projections that FISTA needs, for a batch of matrices at once."""

import numpy as np

from overica_core.common import Array


def onto_simplex(ascending: Array) -> Array:
    """Project rows, each sorted in ascending order, onto {x ≥ 0, Σx = 1}."""
    excess = np.cumsum(ascending[..., ::-1], axis=-1) - 1
    threshold = (excess / np.arange(1, ascending.shape[-1] + 1)).max(axis=-1, keepdims=True)
    return np.asarray(np.maximum(ascending - threshold, 0))


def onto_spectraplex(matrices: Array) -> tuple[Array, Array]:
    """Project (b, p, p) onto {B ⪰ 0, tr B = 1}. Also return each one's top eigenvector, (b, p)."""
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * onto_simplex(values)[:, None, :]) @ vectors.mT, vectors[..., -1]


def onto_span(matrices: Array, basis: Array) -> Array:
    """Project (b, p, p) onto the span of an orthonormal basis (k, p, p), at O(k·p²) each."""
    flat = basis.reshape(len(basis), -1)
    coordinates = matrices.reshape(len(matrices), flat.shape[1]) @ flat.T
    return np.asarray(coordinates @ flat).reshape(matrices.shape)
