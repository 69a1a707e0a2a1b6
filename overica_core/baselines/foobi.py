"""FOOBI: De Lathauwer, Castaing and Cardoso, IEEE Trans. Signal Processing 55(6), 2007.

The cumulant's square root H equals the atoms up to a rotation Q. A bilinear map Φ that vanishes
on rank-one matrices gives k matrices that Q diagonalizes. It assumes kurtoses of one sign.
"""

import numpy as np
import scipy.linalg

from overica_core.common import Array
from overica_core.common.symmetric import leading_directions, pairs, symmetric_dim, to_matrices
from overica_core.limits import check_limit
from overica_core.samples.cumulants import Cumulants

MAX_BYTES = 2**31


def foobi(cumulants: Cumulants, k: int) -> Array:
    """The (p, k) mixing matrix, from the whitened cumulant, on which FOOBI does best."""
    p = cumulants.whitening.rank
    needed = 8 * (2 * symmetric_dim(k) ** 2 + (k * p) ** 2)
    check_limit(needed, MAX_BYTES, f"FOOBI's memory in bytes at k={k}", "Lower k, or use OverICA.")
    values, vectors = np.linalg.eigh(cumulants.fourth * np.sign(np.trace(cumulants.fourth)))
    roots = np.sqrt(np.abs(values[-k:]).clip(min=1e-12 * values[-1]))
    basis = to_matrices(vectors[:, -k:].T)
    # The kernel is found in the orthonormal basis, where noise cannot favour the weak directions.
    gram = _detector_gram(basis)
    _, kernel = scipy.linalg.eigh(gram, subset_by_index=(0, k - 1), overwrite_a=True)
    rotation = joint_diagonalizer(to_matrices(kernel.T) / np.outer(roots, roots))
    atoms = np.tensordot(rotation.T * roots, basis, axes=1)
    return np.asarray(cumulants.whitening.backward @ leading_directions(atoms).T)


def _detector_gram(H: Array) -> Array:
    """⟨Φ(Hₛ, Hₜ), Φ(Hᵤ, Hᵥ)⟩ up to a factor, for orthonormal H, without forming any p⁴ tensor.

    It is the identity less tr(HₛHᵤHₜHᵥ), in the weighted coordinates of symmetric matrices.
    """
    k = len(H)
    u, v, weight = pairs(k)
    products = (H[:, None] @ H[None, :]).reshape(k, k, -1)
    rows = []
    for s in range(k):
        # Entry (u, t, v) is ⟨HᵤHₛ, HₜHᵥ⟩ = tr(HₛHᵤHₜHᵥ), which is symmetric in u and v.
        traces = (products[:, s] @ products[s:].reshape(-1, products.shape[2]).T).reshape(k, -1, k)
        rows.append(-traces[u, :, v].T * weight)
    gram = np.concatenate(rows)
    gram *= weight[:, None]
    gram.flat[:: len(gram) + 1] += 1
    return gram


def joint_diagonalizer(matrices: Array, sweeps: int = 30) -> Array:
    """The rotation that makes (r, k, k) matrices most nearly diagonal, by Jacobi's method.

    The angles are Cardoso and Souloumiac's. Disjoint pairs of indices are rotated at once.
    """
    k = matrices.shape[1]
    rotation = np.linalg.eigh(matrices.sum(axis=0))[1]
    M = rotation.T @ matrices @ rotation
    indices = np.arange(k + k % 2)  # with k odd, whichever is paired with the last one rests
    for _ in range(sweeps):
        largest_angle = 0.0
        for _ in range(len(indices) - 1):  # a round-robin, in which every two indices meet once
            planes = np.array([indices, indices[::-1]])[:, : len(indices) // 2]
            i, j = planes[:, planes.max(axis=0) < k]
            angles = _jacobi_angles(M, i, j)
            givens = np.eye(k)
            givens[i, i] = givens[j, j] = np.cos(angles)
            givens[j, i], givens[i, j] = np.sin(angles), -np.sin(angles)
            M = givens.T @ M @ givens
            rotation = rotation @ givens
            largest_angle = max(largest_angle, np.abs(angles).max(initial=0))
            indices[1:] = np.roll(indices[1:], 1)
        if largest_angle < 1e-4:
            break
    return np.asarray(rotation)


def _jacobi_angles(M: Array, i: Array, j: Array) -> Array:
    """For each plane (i, j), the turn that leaves the least off the diagonal of all matrices."""
    diagonal_gaps = M[:, i, i] - M[:, j, j]
    off_diagonals = 2 * M[:, i, j]
    sines = 2 * (diagonal_gaps * off_diagonals).sum(axis=0)
    cosines = (diagonal_gaps**2 - off_diagonals**2).sum(axis=0)
    return np.asarray(np.arctan2(sines, cosines) / 4)
