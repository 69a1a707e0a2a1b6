"""The third and fourth cumulants of the whitened data, from moments or from a known model."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb

import numpy as np

from overica_core.common import Array
from overica_core.common.chance import significance
from overica_core.common.symmetric import atom_vectors, pair_index, pairs
from overica_core.samples.moments import Moments
from overica_core.samples.whitening import Whitening, whiten_covariance


@dataclass(frozen=True)
class Cumulants:
    """Flattened cumulants of z, whose mean is zero and whose covariance is the identity."""

    whitening: Whitening
    third: Array  # (rank, m): Σ skewnessᵢ·dᵢ·vec(dᵢdᵢᵀ)ᵀ
    fourth: Array  # (m, m): Σ kurtosisᵢ·vec(dᵢdᵢᵀ)·vec(dᵢdᵢᵀ)ᵀ
    # One draw of the sampling noise in each: zero for a known model, None where it is unknown.
    third_noise: Array | None = None
    fourth_noise: Array | None = None
    n_samples: float = np.inf
    n_glitches: int = 0

    @property
    def measured(self) -> bool:
        """False where only the whitening was measured, and `third` and `fourth` are empty."""
        return self.fourth.size > 0

    @property
    def looks_gaussian(self) -> bool:
        """For Gaussian data, n·(‖third‖²/6 + ‖fourth‖²/24) is χ² in their distinct entries."""
        rank = self.whitening.rank
        entries = comb(rank + 2, 3) + comb(rank + 3, 4)
        departure = np.sum(self.third**2) / 6 + np.sum(self.fourth**2) / 24
        return self.measured and significance(departure, entries, 1 / self.n_samples + 1e-300) <= 1


def from_moments(moments: Moments, weights: Array | None = None) -> Cumulants:
    """Pool the groups of rows. With `weights` it is a resample, whose noise is not measured."""
    pooled = np.ones(len(moments.sums)) if weights is None else weights
    # The pilot's whitening was approximate. Finish it on the moments, without the rows.
    # Where only glitches moved, the pilot's unit variance leaves just the float32 sums' rounding.
    rank, rounding = moments.whitening.rank, 10 * float(np.finfo(np.float32).eps)
    inner = whiten_covariance(*moments.mean_and_covariance(pooled), rank, rounding)
    third = fourth = np.empty((0, 0))
    if moments.order == 4:
        third, fourth = cumulants_of(moments.matrix(pooled), inner.mean, inner.forward)
    whitening, counts = moments.whitening.then(inner), (moments.n_samples, moments.n_glitches)
    noise: Sequence[Array | None] = [None, None]
    if weights is None and len(pooled) > 1 and moments.order == 4:
        noise = draw_noise(moments, whitening, 0)[1:]
    return Cumulants(whitening, third, fourth, noise[0], noise[1], *counts)


def draw_noise(moments: Moments, whitening: Whitening, draw: int) -> tuple[Array, Array, Array]:
    """The sampling noise in the covariance, and in the third and the fourth cumulant.

    Half the difference of two halves has the distribution of the whole's error. Each `draw`, up to
    the number of groups less two, halves them by another row of a Hadamard matrix, and so is
    uncorrelated with the others.
    """
    side = np.bitwise_count(np.arange(len(moments.sums)) & (draw + 1)) % 2
    forward = whitening.forward @ moments.whitening.backward
    centre = moments.whitening.forward @ (whitening.mean - moments.whitening.mean)
    one, other = (
        (
            forward @ moments.mean_and_covariance(half)[1] @ forward.T,
            *cumulants_of(moments.matrix(half), centre, forward),
        )
        for half in (side, 1 - side)
    )
    second, third, fourth = ((a - b) / 2 for a, b in zip(one, other, strict=True))
    return second, third, fourth


def noise_along(moments: Moments, whitening: Whitening, directions: Array) -> Array:
    """(groups, 3, k): draws of the noise in variance, skewness and kurtosis along each column."""
    centre = moments.whitening.forward @ (whitening.mean - moments.whitening.mean)
    weights = directions.T @ whitening.forward @ moments.whitening.backward
    weights, one = np.c_[weights, -weights @ centre], np.eye(len(centre) + 1)[-1]
    i, j, _ = pairs(len(one))
    twice = np.where(i == j, 1, 2)
    ones, singles = one[i] * one[j], (weights[:, i] * one[j] + weights[:, j] * one[i]) * twice / 2
    squares, groups = weights[:, i] * weights[:, j] * twice, np.flatnonzero(moments.sums[:, -1])
    draws = []
    for group in np.eye(len(moments.sums))[groups]:
        raw = moments.matrix(group)
        mean, by_square = singles @ (raw @ ones), squares @ raw
        second, third, fourth = (np.sum(by_square * each, 1) for each in (ones, singles, squares))
        draws.append([second, third - 3 * mean, fourth - 6 * second - 4 * third * mean])
    return np.asarray((draws - np.mean(draws, axis=0)) / np.sqrt(len(groups) - 1))


def from_model(mixing: Array, skewness: Array, kurtosis: Array, noise_std: float) -> Cumulants:
    """What infinitely many samples of unit-variance sources and Gaussian noise would give."""
    p = len(mixing)
    whitening = whiten_covariance(np.zeros(p), mixing @ mixing.T + noise_std**2 * np.eye(p))
    directions = whitening.forward @ mixing
    atoms = atom_vectors(directions)
    third, fourth = (directions * skewness) @ atoms, (atoms.T * kurtosis) @ atoms
    return Cumulants(whitening, third, fourth, np.zeros_like(third), np.zeros_like(fourth))


def _acting_on_pairs(matrix: Array) -> Array:
    """The linear map on the products y_c·y_d (c ≤ d) that y -> matrix·y induces."""
    (a, b, _), (c, d, _) = pairs(matrix.shape[0]), pairs(matrix.shape[1])
    left, right = matrix[a], matrix[b]
    return np.asarray(left[:, c] * right[:, d] + (c != d) * left[:, d] * right[:, c])


def cumulants_of(raw: Array, centre: Array, forward: Array) -> tuple[Array, Array]:
    """The third and fourth cumulants of forward·(z − centre), from the moments of (z, 1).

    They are exact if `centre` is the mean, and right to first order in its error otherwise.
    """
    affine = np.vstack([np.c_[forward, -forward @ centre], np.eye(len(centre) + 1)[-1]])
    change, q = _acting_on_pairs(affine), len(affine)
    raw = change @ raw @ change.T
    index = pair_index(q)
    i, j, weight = pairs(q - 1)
    products, singles = index[i, j], index[-1, :-1]
    mean, cov = raw[-1, singles], raw[-1][index[:-1, :-1]]
    third = raw[np.ix_(singles, products)]
    fourth = raw[np.ix_(products, products)]

    shift = mean[i, None] * third[j] + mean[j, None] * third[i]
    fourth -= shift + shift.T + np.outer(cov[i, j], cov[i, j])
    fourth -= cov[i][:, i] * cov[j][:, j] + cov[i][:, j] * cov[j][:, i]
    third -= np.outer(mean, cov[i, j]) + cov[:, i] * mean[j] + cov[:, j] * mean[i]
    return third * weight, fourth * np.outer(weight, weight)
