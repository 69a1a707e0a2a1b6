"""Share the points of each frequency among the voices, by their direction alone.

The model is a mixture of complex angular central Gaussians (Ito, Araki and Nakatani, 2016): a
point x of unit length belongs to voice j with a probability in proportion to

    prior_j / (det B_j · (xᴴ·B_j⁻¹·x)ᵖ).

The prior is the voice's share of that frame at the frequencies nearby, since a voice comes and
goes at the same moments in all of them. This keeps it in one output at every frequency.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from overica_core.common import Array
from overica_core.sound.room.spectra import (
    TINY,
    adjoint,
    atom_vectors,
    squared,
    to_matrices,
    to_shares,
    to_vectors,
    unit_points,
)

# Tuned on the development rooms that docs/sound.md describes. A band is so many frequencies,
# which are 7.8 Hz apart in the first window.
SHARPNESS = 8  # of the start: how much a voice's share grows with |aᴴx|²
PRIOR_BAND = 64
RESTART_BANDS = 128, 32
TIED_STEPS, FREE_STEPS = 8, 3  # of EM, with the prior from nearby and then without
LOADING = 1e-4  # added to the diagonal of a matrix of unit trace, so that it can be inverted
LEAST_PRIOR = np.float32(1e-6)


def shares_by_direct_paths(spectra: Array, steering: Array) -> Array:
    """(frequencies, k, frames): a first guess, which ignores the echoes."""
    return to_shares(np.exp(SHARPNESS * squared(adjoint(steering) @ unit_points(spectra))))


def cluster(spectra: Array, shares: Array) -> Array:
    """Improve the (frequencies, k, frames) shares of (frequencies, p, frames) spectra."""
    atoms = atom_vectors(whitened(spectra, k=shares.shape[1]))
    shares = expectation_maximization(atoms, shares, TIED_STEPS, tied=True)
    for band in RESTART_BANDS:
        # Each frequency starts again from its neighbours, which mends those that went astray.
        shares = to_shares(_nearby(shares, band).clip(min=LEAST_PRIOR) ** 3)
        shares = expectation_maximization(atoms, shares, TIED_STEPS, tied=True)
        shares = expectation_maximization(atoms, shares, FREE_STEPS, tied=False)
    return shares


def expectation_maximization(atoms: Array, shares: Array, steps: int, tied: bool) -> Array:
    """`atoms` are the points' x·xᴴ. Unless `tied`, no frequency listens to its neighbours."""
    weights = shares
    for _ in range(steps):
        closeness = _closeness(atoms, unit_trace(to_matrices(weights @ atoms.mT)))
        prior = _nearby(shares, PRIOR_BAND) if tied else shares.mean(axis=2, keepdims=True)
        shares = _posterior(closeness, prior, atoms)
        weights = shares * closeness  # Tyler's fixed point for B
    return shares


def shares_by_covariances(spectra: Array, covariances: Array) -> Array:
    """The shares of new points, once each voice's B is known."""
    atoms = atom_vectors(unit_points(spectra))
    closeness = _closeness(atoms, covariances)
    shares = _posterior(closeness, np.ones(1, np.float32), atoms)
    for _ in range(FREE_STEPS):
        shares = _posterior(closeness, _nearby(shares, PRIOR_BAND), atoms)
    return shares


def unit_trace(matrices: Array) -> Array:
    """Positive semidefinite (..., p, p), scaled to trace 1 and made safe to invert."""
    traces = np.trace(matrices, axis1=-2, axis2=-1).real[..., None, None]
    loading = LOADING * np.eye(matrices.shape[-1], dtype=np.float32)
    return np.asarray(matrices / (traces + TINY) + loading, np.complex64)


def _closeness(atoms: Array, matrices: Array) -> Array:
    """1 / (xᴴ·B⁻¹·x), with each B scaled to determinant 1."""
    scales = np.exp(np.linalg.slogdet(matrices)[1] / matrices.shape[-1])
    inverses = to_vectors(np.linalg.inv(matrices)) * scales[..., None]
    return np.asarray(1 / (inverses @ atoms).clip(min=LOADING))


def _posterior(closeness: Array, prior: Array, atoms: Array) -> Array:
    weights = closeness * (prior + LEAST_PRIOR)
    for _ in range(round(atoms.shape[1] ** 0.5) - 1):  # far quicker than a power of p
        weights *= closeness
    return to_shares(weights)


def whitened(spectra: Array, k: int) -> Array:
    """Unit points, spread evenly over the directions, since near microphones hear nearly the same.

    No more than k principal directions are kept. The rest are noise, which whitening would raise.
    """
    points = unit_points(spectra)
    for _ in range(2):
        values, vectors = np.linalg.eigh(points @ adjoint(points))
        values, vectors = values[:, -k:], vectors[..., -k:]
        scales = 1 / np.sqrt(values + 1e-3 * values[:, -1:] + TINY)
        points = unit_points(adjoint(vectors * scales[:, None]) @ points)
    return points


def _nearby(shares: Array, band: int) -> Array:
    return np.asarray(uniform_filter1d(shares, band, axis=0))
