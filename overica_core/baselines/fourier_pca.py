"""Fourier PCA: Goyal, Vempala and Xiao, STOC 2014, in its underdetermined fourth-order form.

The fourth derivative of log E[e^{i·tᵀz}] flattens to A·diag(λ(t))·Aᵀ, with the atoms in A. So
for two points u and v, the eigenvectors of Q(u)·Q(v)⁻¹ within the span of A are the atoms.
"""

from itertools import combinations

import numpy as np

from overica_core.common import Array, unit_columns
from overica_core.common.symmetric import leading_directions, pair_index, symmetric_dim, to_matrices
from overica_core.limits import check_limit
from overica_core.samples.cumulants import cumulants_of
from overica_core.samples.moments import BLOCK_ROWS, inlier_columns, pair_products
from overica_core.samples.rows import blocks
from overica_core.samples.whitening import Whitening, whiten_sample
from overica_core.step_one.subspace import span_of
from overica_core.step_two.fista import distance_from_span

MAX_BYTES = 2**31
POINTS = 4  # random ones, which with t = 0 make ten pairs
LENGTH = 1.0  # of t, on whitened data


def fourier_pca(X: Array, k: int, rng: np.random.Generator) -> Array:
    """The (p, k) mixing matrix, from the best pair among t = 0 and a few random points.

    The method stands or falls with the gaps between eigenvalues, which are a matter of luck. The
    pair whose rank-one matrices lie best in the span is chosen, without sight of the truth.
    """
    p = X.shape[1]
    needed = 16 * (POINTS + 6) * symmetric_dim(p + 1) ** 2
    check_limit(needed, MAX_BYTES, f"Fourier PCA's memory in bytes at p={p}", "Use fewer channels.")
    whitening = whiten_sample(X)
    points = LENGTH * unit_columns(rng.standard_normal((whitening.rank, POINTS))).T
    tensors = _fourth_derivatives(X, whitening, np.vstack([0 * points[0], points]))
    span = span_of(tensors[0].real).vectors[:k]
    candidates = []
    for first, second in combinations([span @ Q @ span.T for Q in tensors], 2):
        atoms = np.linalg.eig(second @ np.linalg.pinv(first)).eigenvectors.T @ span
        # An eigenvector is known up to a complex factor: turn it to be as real as it can.
        phases = np.angle(np.sum(atoms**2, axis=1, keepdims=True)) / 2
        atoms = (atoms * np.exp(-1j * phases)).real
        candidates.append(leading_directions(to_matrices(atoms)).T)
    basis = to_matrices(span)
    best = min(candidates, key=lambda directions: distance_from_span(basis, directions).sum())
    return np.asarray(whitening.backward @ best)


def _fourth_derivatives(X: Array, whitening: Whitening, points: Array) -> list[Array]:
    """Q(t) for each row of `points`: the fourth cumulant under the weights e^{i·tᵀz}."""
    q = whitening.rank + 1
    sums = np.zeros((len(points), symmetric_dim(q), symmetric_dim(q)), complex)
    for block in blocks(X, BLOCK_ROWS):
        y = inlier_columns(block, whitening, np.inf)
        products = pair_products(y)
        for total, phase in zip(sums, points.astype(np.float32) @ y[:-1], strict=True):
            total.real += products * np.cos(phase) @ products.T
            total.imag += products * np.sin(phase) @ products.T
    # The last entry of y is 1, so the sums hold the total weight and the first moments too.
    derivatives = []
    for moments in sums / sums[:, -1:, -1:]:
        mean = moments[-1, pair_index(q)[-1, :-1]]
        derivatives.append(cumulants_of(moments, mean, np.eye(q - 1))[1])
    return derivatives
