"""Symmetric p×p matrices as vectors of length m = p(p+1)/2, with inner products kept."""

from functools import cache
from math import isqrt

import numpy as np

from overica_core.common import Array


def symmetric_dim(p: int) -> int:
    """m, the dimension of the symmetric p×p matrices and the largest identifiable k."""
    return p * (p + 1) // 2


@cache
def pairs(p: int) -> tuple[Array, Array, Array]:
    """Row i, column j ≥ i and weight (√2 off the diagonal) of each of the m coordinates."""
    i, j = np.triu_indices(p)
    return i, j, np.where(i == j, 1.0, np.sqrt(2.0))


@cache
def pair_index(p: int) -> Array:
    """(p, p): the coordinate that holds entry (i, j)."""
    i, j, _ = pairs(p)
    index = np.empty((p, p), dtype=np.intp)
    index[i, j] = index[j, i] = np.arange(len(i))
    return index


def to_vectors(matrices: Array) -> Array:
    """(..., p, p) -> (..., m)."""
    i, j, weight = pairs(matrices.shape[-1])
    return np.asarray(matrices[..., i, j] * weight)


def to_matrices(vectors: Array) -> Array:
    """(..., m) -> (..., p, p)."""
    p = isqrt(2 * vectors.shape[-1])
    return np.take(vectors / pairs(p)[2], pair_index(p), axis=-1)


def atom_vectors(directions: Array) -> Array:
    """The atoms d·dᵀ of the columns of a (p, k) matrix, as (k, m)."""
    i, j, weight = pairs(len(directions))
    return np.asarray((directions[i] * directions[j]).T * weight)


def outer(vectors: Array) -> Array:
    """(..., p) -> u·uᵀ, (..., p, p)."""
    return np.asarray(vectors[..., :, None] * vectors[..., None, :])


def leading_directions(matrices: Array) -> Array:
    """(b, p, p) -> (b, p): each one's eigenvector of largest |eigenvalue|."""
    values, vectors = np.linalg.eigh(matrices)
    return np.asarray(vectors[np.arange(len(matrices)), :, np.abs(values).argmax(axis=1)])


def orthonormal_basis(matrices: Array, k: int) -> Array:
    """(k, p, p): an orthonormal basis of the k leading directions in the span of (s, p, p)."""
    return to_matrices(np.linalg.svd(to_vectors(matrices), full_matrices=False)[2][:k])


def invert_each(matrices: Array) -> tuple[Array, Array]:
    """The inverses and log determinants of positive definite (p, p, count), which is overwritten.

    This sweeps all at once. LAPACK takes them one by one, which for small p is ten times slower.
    """
    logdets = np.zeros(matrices.shape[2], matrices.dtype)
    for i in range(len(matrices)):
        row = matrices[i].copy()
        scaled = row / row[i]
        matrices -= row[:, None] * scaled
        matrices[i] = matrices[:, i] = scaled
        matrices[i, i] = -1 / row[i]
        logdets += np.log(row[i])
    return np.negative(matrices, out=matrices), logdets
