"""The full-rank spatial covariance model (Duong, Vincent and Gribonval, 2010), and its filter.

Echoes reach the microphones from all sides, so voice j has a whole covariance R_j(f), and not
only a direction. With v_j(f, t) for its power, a point x is Gaussian with covariance

    C = Σ_j v_j·R_j,   and the Wiener filter gives voice j as   v_j·R_j·C⁻¹·x.

R and v are fitted by majorization-minimization (Sawada, Kameoka, Araki and Ueda, 2013). One point
says little about k powers, so after each step they are averaged with their neighbours.

Shapes: spectra are (frequencies, p, frames), v (frequencies, k, frames), R (frequencies, k, p, p).
"""

from collections.abc import Iterator

import numpy as np

from overica_core.common import Array
from overica_core.inference.wiener import low_rank
from overica_core.sound.room.clustering import unit_trace
from overica_core.sound.room.spectra import TINY, adjoint, power, to_shares, unit_points

PATTERNS = 24  # spectral patterns a voice, for the filter; tuned on 10 s of speech
LEAST_SHARE = np.float32(1e-5)  # of a point's power, below which no voice is ruled out
BLOCK_VALUES = 50_000  # entries of C at a time, which keeps the work in the processor's cache


def covariances_of(spectra: Array, shares: Array) -> Array:
    """Each voice's R, from the directions of the points that it has a share in."""
    points = unit_points(spectra)
    each = [(points * share[:, None]) @ adjoint(points) for share in shares.swapaxes(0, 1)]
    return unit_trace(np.stack(each, axis=1))


def improve(
    spectra: Array, covariances: Array, powers: Array, steps: int, *, fixed: bool = False
) -> tuple[Array, Array]:
    """Raise the likelihood, and return R and v. If `fixed`, R stays as it is."""
    totals, points = power(spectra), unit_points(spectra)
    for _ in range(steps):
        shares = powers / totals + LEAST_SHARE  # v for points of unit length
        observed_sums, expected_sums = np.empty_like(covariances), np.empty_like(covariances)
        for block in _blocks(spectra):
            R, v = covariances[block], shares[block]
            # The gradient of the log likelihood in C is C⁻¹·x·xᴴ·C⁻¹ − C⁻¹: observed less expected.
            inverses, solved = _solve(points[block], R, v)
            observed = _flat(solved[:, :, None] * solved[:, None].conj())
            expected = _flat(inverses)
            if not fixed:
                weights = v.astype(np.complex64)
                observed_sums[block] = (weights @ observed.mT).reshape(R.shape)
                expected_sums[block] = (weights @ expected.mT).reshape(R.shape)
            readers = R.conj().reshape(*R.shape[:2], -1)  # readers @ M is tr(R·M)
            v *= (readers @ observed).real.clip(min=0) / (readers @ expected).real.clip(min=TINY)
        if not fixed:
            covariances = _solve_riccati(covariances, observed_sums, expected_sums)
            shares *= np.trace(covariances, axis1=2, axis2=3).real[..., None]
            covariances = unit_trace(covariances)
        powers = _smoothed(np.sqrt(shares * totals)) ** 2
    return covariances, powers


def patterned(powers: Array, rng: np.random.Generator) -> Array:
    """Each voice's powers as a sum of a few spectral patterns, which sheds what leaked in."""
    magnitudes = np.ascontiguousarray(np.sqrt(powers + TINY).transpose(1, 2, 0))
    return np.ascontiguousarray(low_rank(magnitudes, PATTERNS, rng).transpose(2, 0, 1) ** 2)


def wiener(spectra: Array, covariances: Array, powers: Array) -> Array:
    """(frequencies, k, frames): the voices at the first microphone. They add up to it."""
    shares = to_shares(powers) + LEAST_SHARE
    voices = np.empty(powers.shape, np.complex64)
    for block in _blocks(spectra):
        _, solved = _solve(spectra[block], covariances[block], shares[block])
        voices[block] = shares[block] * (covariances[block, :, 0] @ solved)
    return voices


def _solve(points: Array, covariances: Array, powers: Array) -> tuple[Array, Array]:
    """C⁻¹ as (frequencies, p, p, frames), and C⁻¹·x as (frequencies, p, frames).

    Gauss–Jordan sweeps all points at once. LAPACK takes them one by one, ten times slower.
    """
    frequencies, k, p, _ = covariances.shape
    C = (covariances.reshape(frequencies, k, -1).mT @ powers).reshape(frequencies, p, p, -1)
    for i in range(p):
        row = C[:, i].copy()
        reciprocal = 1 / row[:, i].real
        scaled = row * reciprocal[:, None]
        C -= row.conj()[:, :, None] * scaled[:, None]
        C[:, i], C[:, :, i], C[:, i, i] = scaled, scaled.conj(), -reciprocal
    inverses = np.negative(C, out=C)
    return inverses, np.sum(inverses * points[:, None], axis=2)


def _solve_riccati(old: Array, observed: Array, expected: Array) -> Array:
    """The R with R·expected·R = old·observed·old, through expected = L·Lᴴ."""
    scales = np.trace(expected, axis1=2, axis2=3).real[..., None, None].astype(float) + TINY
    L = np.linalg.cholesky(expected / scales + 1e-6 * np.eye(old.shape[-1]))
    turned = adjoint(L) @ old
    values, vectors = np.linalg.eigh(turned @ (observed / scales) @ adjoint(turned))
    back = np.linalg.solve(adjoint(L), vectors)
    return np.asarray((back * np.sqrt(values.clip(min=0))[..., None, :]) @ adjoint(back))


def _smoothed(values: Array) -> Array:
    """Over frequency and over time, with weights ¼, ½, ¼."""
    padded = np.pad(values, ((1, 1), (0, 0), (1, 1)), mode="edge")
    pairs = padded[:-1] + padded[1:]
    across = pairs[:-1] + pairs[1:]
    pairs = across[..., :-1] + across[..., 1:]
    return np.asarray((pairs[..., :-1] + pairs[..., 1:]) / 16)


def _flat(matrices: Array) -> Array:
    return matrices.reshape(len(matrices), -1, matrices.shape[-1])


def _blocks(spectra: Array) -> Iterator[slice]:
    frequencies, p, frames = spectra.shape
    size = max(BLOCK_VALUES // (p * p * frames), 1)
    return (slice(start, start + size) for start in range(0, frequencies, size))
