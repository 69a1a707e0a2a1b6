"""Step I from generalized covariances: Hessians of the cumulant generating function.

C(t) = E[zzᵀ·e^{tᵀz}] / E[e^{tᵀz}] − E(t)·E(t)ᵀ lies in W for every t, real or imaginary.
"""

from math import isqrt

import numpy as np

from overica_core.common import Array, Progress, silent, unit_columns
from overica_core.common.symmetric import outer, pair_index, symmetric_dim, to_vectors
from overica_core.common.threads import LARGE_P, in_threads
from overica_core.samples.cumulants import Cumulants
from overica_core.samples.moments import Moments, block_rows, inlier_columns, pair_products
from overica_core.samples.rows import Rows, blocks
from overica_core.samples.whitened import Samples
from overica_core.step_one.subspace import Subspace, span_of, span_of_both

# e^{tᵀz} suits light tails. On heavy ones a few rows would carry it, but e^{i·tᵀz} is bounded.
LIGHT_TAILED_T = 0.4
HEAVY_TAILED_T = 1.0j
PUBLISHED_T = 0.1  # the standard deviation of tᵀx; the paper gives no scale
AT_ONCE = 32


def from_gencovs(
    rows: Rows,
    moments: Moments,
    cumulants: Cumulants,
    s: int,
    rng: np.random.Generator,
    progress: Progress = silent,
) -> Subspace:
    """W from s generalized covariances, each taken at +t and at −t.

    Their mean, less the covariance, holds the fourth order, and their difference the third.
    """
    pilot, white = moments.whitening, cumulants.whitening
    finish = white.forward @ pilot.backward  # from the pilot's coordinates to the exact ones
    length = LIGHT_TAILED_T if _light_tailed(rows, moments, cumulants) else HEAVY_TAILED_T
    points = length * unit_columns(rng.standard_normal((white.rank, s))).T @ finish

    def even_and_odd(sums: Array) -> Array:
        """(2, s, m), a few matrices at a time."""
        centre = _hessians(sums[:1])
        parts = np.empty((2, s, symmetric_dim(white.rank)))
        for start in range(0, s, AT_ONCE):
            first, second = (sums[at : at + s][start : start + AT_ONCE] for at in (1, 1 + s))
            if np.iscomplexobj(points):  # cosines and sines
                first, second = first + 1j * second, first - 1j * second
            plus, minus = _hessians(first), _hessians(second)
            both = np.array([(plus + minus) / 2 - centre, (plus - minus) / (2 * length)]).real
            parts[:, start : start + AT_ONCE] = to_vectors(finish @ both @ finish.T)
        return parts

    halves = _tilted_sums(rows, moments, points, progress)
    noise = (even_and_odd(halves[0]) - even_and_odd(halves[1])) / 2
    halves[0] += halves[1]
    whole = even_and_odd(halves[0])
    del halves
    return span_of_both(whole[0], noise[0], whole[1], noise[1])


def as_published(
    rows: Rows, moments: Moments, s: int, rng: np.random.Generator, progress: Progress = silent
) -> Subspace:
    """The paper's own Step I: C(t) at s Gaussian t, on data that is centred but not whitened."""
    backward = moments.whitening.backward / np.linalg.norm(moments.whitening.backward)
    points = PUBLISHED_T * rng.standard_normal((s, len(backward))) @ backward
    halves = _tilted_sums(rows, moments, points, progress, signs=1)[:, 1:]
    whole, one, other = (
        to_vectors(backward @ _hessians(sums) @ backward.T) for sums in (halves.sum(0), *halves)
    )
    return span_of(whole, (one - other) / 2)


def _light_tailed(rows: Rows, moments: Moments, cumulants: Cumulants) -> bool:
    """Whether E‖z‖⁴ is below a Gaussian's, p(p+2)."""
    if cumulants.measured:
        return bool(np.trace(cumulants.fourth) < 0)
    p, samples = cumulants.whitening.rank, Samples.behind(rows, moments, cumulants.whitening)
    total = sum(float(np.sum(np.sum(z**2, axis=0) ** 2)) for _, z in samples.read())
    return total < p * (p + 2) * moments.n_samples


def _tilted_sums(
    rows: Rows, moments: Moments, points: Array, progress: Progress, signs: int = 2
) -> Array:
    """Σ w(z)·y_c·y_d for y = (z, 1), with one matrix product a block of rows.

    `points` is (s, p). The result is (2, 1 + 2s, pairs), the even and the odd blocks apart. The
    weights are 1, then each e^{tᵀz}, then each e^{−tᵀz}; for imaginary t, the cosines and sines.
    """
    imaginary = np.iscomplexobj(points)
    slopes = (points.imag if imaginary else points).astype(np.float32)
    waves = (np.cos, np.sin) if imaginary else (np.exp, lambda phase: np.exp(-phase))
    halves = np.zeros((2, 1 + signs * len(points), symmetric_dim(points.shape[1] + 1)))
    n = moments.n_samples + moments.n_glitches
    size = block_rows(n, 1)  # small blocks, whatever the rank: each thread holds its products

    def block_sums(block: Array) -> Array:
        y = inlier_columns(block, moments.whitening, moments.fence)
        phase = slopes @ y[:-1]
        weights = np.vstack([y[-1:], *(wave(phase) for wave in waves[:signs])])
        return np.asarray(weights @ pair_products(y).T)

    copies = (block.copy() for block in blocks(rows, size))  # the source may reuse its buffer
    for index, sums in enumerate(in_threads(block_sums, copies, points.shape[1] >= LARGE_P)):
        progress("Generalized covariances", index * size / n)
        halves[index % 2] += sums
    return halves


def _hessians(sums: Array) -> Array:
    """C(t) as (s, p, p), from rows of `_tilted_sums`."""
    second = (sums / sums[:, -1:])[:, pair_index(isqrt(2 * sums.shape[1]))]
    return np.asarray(second[:, :-1, :-1] - outer(second[:, -1, :-1]))
