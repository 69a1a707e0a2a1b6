"""Step I: matrices that span W, and the spectrum that says how many directions are signal."""

from dataclasses import dataclass
from math import isqrt

import numpy as np

from overica_core.common import Array, unit_columns
from overica_core.common.symmetric import to_matrices
from overica_core.samples.cumulants import Cumulants

# Noise alone gives a ratio near 1 between a part and an independent draw of its noise.
ABOVE_NOISE = 1.5
EXACT_FLOOR = 1e-6  # of the largest singular value: where rounding starts, for a known model
# A value counts if it passes the noise that is left by this much: another draw of the same noise
# differs by about a tenth.
MARGIN = 1.15
LANCZOS_FROM = 400  # rows and columns, from which iteration finds a norm faster than factoring


@dataclass(frozen=True)
class Subspace:
    """The singular directions of Step I's matrices. The first k estimate W."""

    vectors: Array  # (at most m, m), one direction a row
    spectrum: Array  # (m,), descending
    noise_floor: float | None  # what sampling noise alone would reach; None if unknown
    matrices: Array | None = None  # (s, m), and one draw of their noise, if that is known
    noise: Array | None = None

    def basis(self, k: int) -> Array:
        """(k, p, p), orthonormal."""
        return to_matrices(self.vectors[:k])

    @property
    def n_above_noise(self) -> int:
        return int(np.sum(self.spectrum > (self.noise_floor or 0.0)))

    def half(self, first: bool) -> "Subspace":
        """As one half of the data estimates it. The noise is half the halves' difference."""
        assert self.matrices is not None and self.noise is not None
        return span_of(self.matrices + self.noise if first else self.matrices - self.noise)

    def noise_dimensions(self, k: int) -> float:
        """About how many of the first k directions' worth is noise."""
        floor = 0.0 if self.noise is None else spectral_norm(self.noise)
        return float(np.sum(floor**2 / np.maximum(self.spectrum[:k], floor or 1) ** 2))


def span_of(matrices: Array, noise: Array | None = None) -> Subspace:
    """The subspace of vectorized matrices (s, m), given one draw of their sampling noise."""
    s, m = matrices.shape
    squares, vectors = np.linalg.eigh(matrices.T @ matrices if s >= m else matrices @ matrices.T)
    spectrum, vectors = np.sqrt(squares[::-1].clip(min=0)), vectors.T[::-1]
    if s < m:  # no m×m matrix is formed, so the memory stays O(s·p²)
        spectrum, vectors = np.pad(spectrum, (0, m - s)), np.linalg.qr((vectors @ matrices).T).Q.T
    if noise is None:
        return Subspace(vectors, spectrum, None)
    return Subspace(vectors, spectrum, _floor(matrices, noise, vectors, spectrum), matrices, noise)


def _floor(matrices: Array, noise: Array, vectors: Array, spectrum: Array) -> float:
    """The noise that is left beside the last value which passes it.

    Most of a heavy-tailed source's noise lies along its own atom. So value j is tested against the
    noise outside the first j directions, and one such source does not hide all others.
    """
    m, rounding = len(spectrum), EXACT_FLOOR * spectrum[0]
    # Further on, too little of the noise is left for its norm to say anything.
    j = min(3 * isqrt(2 * m), 2 * len(vectors) // 3, int(np.sum(spectrum > rounding)))
    left = unit_columns(matrices @ vectors[:j].T).T
    while True:
        rest = noise - noise @ vectors[:j].T @ vectors[:j]
        rest -= left[:j].T @ (left[:j] @ rest)
        floor = max(MARGIN * spectral_norm(rest), rounding)
        passing = int(np.sum(spectrum > floor))
        if passing > j:
            return float(floor if passing == j + 1 else _between(spectrum, j, floor, noise))
        if j == 0:
            return float(floor)
        j = max(passing - 1, 0)


def _between(spectrum: Array, j: int, floor: float, noise: Array) -> float:
    """Past the last value that can be tested so, only those above the whole noise count."""
    return max(floor, min(float(spectrum[j + 1]), spectral_norm(noise)))


def from_cumulants(cumulants: Cumulants, with_third: bool = False) -> Subspace:
    """W from the flattened fourth cumulant, whose singular values are its |eigenvalues|."""
    fourth, third = cumulants.fourth, cumulants.third
    fourth_noise, third_noise = cumulants.fourth_noise, cumulants.third_noise
    if with_third and fourth_noise is not None and third_noise is not None:
        return span_of_both(fourth, fourth_noise, third, third_noise)
    return span_of(fourth, fourth_noise)


def span_of_both(even: Array, even_noise: Array, odd: Array, odd_noise: Array) -> Subspace:
    """Join the odd-order matrices to the even ones, but only where they stand above their noise.

    For symmetric sources the odd part is noise alone, and it would drown the even part. What is
    let in is scaled to carry half the even part's noise, so that it never hides a weak atom.
    """
    odd_level = spectral_norm(odd_noise)
    squares, mixes = np.linalg.eigh(odd @ odd.T)
    weight = spectral_norm(even_noise) / odd_level / 2 if odd_level else 1.0
    strong = weight * mixes[:, squares > (ABOVE_NOISE * odd_level) ** 2].T
    return span_of(np.vstack([even, strong @ odd]), np.vstack([even_noise, strong @ odd_noise]))


def spectral_norm(matrix: Array) -> float:
    if min(matrix.shape) >= LANCZOS_FROM and matrix.any():
        from scipy.sparse.linalg import svds  # slow to import

        start = np.ones(min(matrix.shape))
        return float(svds(matrix, 1, tol=1e-2, v0=start, return_singular_vectors=False)[0])
    gram = matrix @ matrix.T if len(matrix) < matrix.shape[1] else matrix.T @ matrix
    return float(np.sqrt(np.abs(np.linalg.eigvalsh(gram)[-1])))
