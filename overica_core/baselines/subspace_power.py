"""The subspace power method: Kileel and Pereira, arXiv:1912.04007.

A unit x maximizes F(x) = ‖P_W(x·xᵀ)‖² exactly when its atom lies in W. Each such x is found by a
shifted power iteration, and its term is then taken out of the flattened cumulant.
"""

import numpy as np

from overica_core.common import Array, unit_columns
from overica_core.common.symmetric import atom_vectors, to_matrices
from overica_core.samples.cumulants import Cumulants
from overica_core.step_one.subspace import ABOVE_NOISE, spectral_norm

STARTS = 4  # for each component, of which the highest maximum is kept
MAX_STEPS = 5000
# The iteration stops when its step is this share of x·xᵀ's distance from W, or lost in rounding.
TOLERANCE = 1e-3
ROUNDING = 1e-12


def subspace_power(cumulants: Cumulants, k: int, rng: np.random.Generator) -> Array:
    """The (p, k) mixing matrix, from the whitened fourth cumulant."""
    values, vectors = np.linalg.eigh(cumulants.fourth)
    kept = _ranked(values, cumulants.fourth_noise)[:k]
    # What is left of the cumulant is spanᵀ·inverse⁻¹·span.
    span, inverse = vectors[:, kept].T, np.diag(1 / values[kept])
    found = []
    while len(span):
        found.append(_highest_maximum(to_matrices(span), rng))
        # Taking out the term of an atom with coordinates α lowers the rank by one, and leaves
        # the part of W that is orthogonal to inverse·α (Wedderburn).
        lost = inverse @ span @ atom_vectors(found[-1][:, None]).T
        rest = np.linalg.qr(lost, mode="complete")[0][:, 1:]
        span, inverse = rest.T @ span, rest.T @ inverse @ rest
    return np.asarray(cumulants.whitening.backward @ np.array(found).T)


def _ranked(values: Array, noise: Array | None) -> Array:
    """By magnitude, since a kurtosis may be negative. A sign that only noise has comes last."""
    floor = 0 if noise is None else ABOVE_NOISE * spectral_norm(noise)
    only_noise = np.where(values > 0, values.max(), -values.min()) < floor
    return np.lexsort((-np.abs(values), only_noise))


def _highest_maximum(basis: Array, rng: np.random.Generator) -> Array:
    """Iterate x ← P_W(x·xᵀ)·x + γ·x, normalized, from several starts until the best one rests."""
    count, p, _ = basis.shape
    stacked, x = basis.reshape(-1, p), unit_columns(rng.standard_normal((p, STARTS))).T
    for _ in range(MAX_STEPS):
        images = (x @ stacked.T).reshape(STARTS, count, p)
        coordinates = images @ x[:, :, None]
        gradient = (coordinates.mT @ images)[:, 0]
        objective = (gradient * x).sum(axis=1, keepdims=True).clip(max=1)
        squared_step = ((gradient - objective * x) ** 2).sum(axis=1, keepdims=True)
        if (squared_step <= TOLERANCE**2 * (1 - objective) + ROUNDING**2).all():
            break
        x = gradient + _shift(objective) * x
        x /= np.sqrt((x * x).sum(axis=1, keepdims=True))
    return np.asarray(x[objective.argmax()])


def _shift(objective: Array) -> Array:
    """The γ that makes every step climb. It falls to 0 as F nears 1, where steps can be bold."""
    near_one = np.sqrt(2 * objective * (1 - objective))
    return np.where(objective <= 2 / 3, 1 - objective / 2, near_one) / 2**0.5
