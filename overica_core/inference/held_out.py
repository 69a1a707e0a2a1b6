"""How well components that were fitted to one half of the rows predict the other half.

For independent sources, the generalized covariance at any point t is Σᵢ ωᵢ(dᵢᵀt)·dᵢdᵢᵀ: the
paper's equation (8), where each weight depends on one number only. The ωᵢ are learned on one half,
and the prediction is compared with what the other half measures. Imaginary t keep heavy tails
harmless, and taking away the covariance removes Gaussian sensor noise.
"""

import numpy as np

from overica_core.common import Array, unit_columns
from overica_core.common.symmetric import atom_vectors, pairs, to_vectors
from overica_core.common.threads import single_threaded
from overica_core.errors import InputError
from overica_core.samples.joins import joins_among, joins_of
from overica_core.samples.rows import LEAST_ROWS, Rows, chunks, dense
from overica_core.samples.whitening import whiten_sample

# The halves take blocks of rows in turn, so that both span the recording and share few neighbours.
BLOCKS = 20
MAX_ROWS = 400_000  # bounds the two copies, and the time
# The next three, and NEAR_BEST, are checked by benchmarks/tuning.py on planted mixtures.
POINTS = 256
RADII = 0.4, 1.5  # of t: nearer 0 there is little but noise, and further out φ may vanish
WIDTHS = np.array([0.25, 1.0, 4.0])  # of the bumps exp(−w·u²) that each ω is made of
CHUNK = 2048  # rows
RIDGE = 1e-6  # keeps twin components, and bumps that look alike, solvable
NEAR_BEST = 0.2  # of one component's share of the least error: an excess that may be chance


def score(mixing: Array, X: Rows) -> float:
    """How well these components explain rows that they were not fitted to. Higher is better.

    It is minus the error, times k^NEAR_BEST: a component must take off more than chance would.
    """
    parts = halves(X)
    n = sum(map(len, parts))
    if n < LEAST_ROWS:
        raise InputError(f"Too few rows to score: n_samples={n}. Thousands give a steady score.")
    held_out = HeldOut(parts)
    directions = held_out.whitening.forward @ mixing
    return -held_out.error(directions, directions) * float(mixing.shape[1] ** NEAR_BEST)


def halves(X: Rows) -> tuple[Array, Array]:
    masks, start = _half_masks(X), 0
    parts: tuple[list[Array], list[Array]] = [], []
    for chunk in chunks(X):
        rows = slice(start, start + chunk.shape[0])
        start = rows.stop
        for part, mask in zip(parts, masks, strict=True):
            part.append(dense(chunk[mask[rows]]))
    return np.concatenate(parts[0], dtype=float), np.concatenate(parts[1], dtype=float)


def joins_in_halves(X: Rows) -> list[list[int]]:
    """Each half has the joins of X, and one between any two of its blocks."""
    return [joins_among(mask, joins_of(X)) for mask in _half_masks(X)]


def _half_masks(X: Rows) -> Array:
    """(2, n): a mask of the rows in each half."""
    masks = np.zeros((2, sum(chunk.shape[0] for chunk in chunks(X))), bool)
    for index, block in enumerate(np.array_split(masks, BLOCKS, axis=1)):
        block[index % 2, : MAX_ROWS // BLOCKS] = True
    return masks


class HeldOut:
    """The generalized covariances of two halves of the rows, at the same random points t."""

    @single_threaded()
    def __init__(self, parts: tuple[Array, Array], seed: int = 0) -> None:
        self.whitening = whiten_sample(np.concatenate(parts))
        rng = np.random.default_rng([seed, 4])
        directions = unit_columns(rng.standard_normal((self.whitening.rank, POINTS)))
        self.points = (directions * rng.uniform(*RADII, POINTS)).T
        measured = [_generalized_covariances(self.whitening.apply(X), self.points) for X in parts]
        # A generalized covariance divides by φ², so its noise is about even after this weight.
        self.weights = np.minimum(*(np.abs(phi) for phi, _ in measured))[:, None] ** 2
        self.targets = [self.weights * curvature for _, curvature in measured]

    @single_threaded()
    def error(self, one: Array, other: Array) -> float:
        """Of whitened components from each half: 1 if they predict nothing, and 0 if all."""
        first, second = self.targets
        predicted = np.array([self._predicted(one, first), self._predicted(other, second)])
        training_error = np.sum(np.abs(predicted - [first, second]) ** 2)
        test_error = np.sum(np.abs(predicted - [second, first]) ** 2)
        # Overfitting lowers the training error by as much as it raises the test error. The real
        # fit has twice the rows and overfits half as much: a quarter of the way between the two.
        expected_error = test_error - (test_error - training_error) / 4
        return float(expected_error / np.sum(np.abs(self.targets) ** 2))

    def _predicted(self, components: Array, target: Array) -> Array:
        """The sum of these components' atoms that comes nearest to `target`."""
        directions = unit_columns(components)
        atoms = atom_vectors(directions)
        u = (self.points @ directions)[:, :, None]  # dᵢᵀt, as (points, k, 1)
        bumps = np.exp(-WIDTHS * u**2)
        # The real part of ω is an even function of u, and the imaginary part an odd one.
        even, odd = np.dstack([u**2, u**2 * bumps]), np.dstack([u, u * bumps])
        weights = self.weights[:, :, None]
        real = _least_squares(weights * even, atoms, target.real)
        imaginary = _least_squares(weights * odd, atoms, target.imag)
        return real + 1j * imaginary


def _generalized_covariances(Z: Array, points: Array) -> tuple[Array, Array]:
    """φ(t), and C(i·t) − C(0) as vectors (s, m), for each row t of `points`."""
    i, j, weight = pairs(Z.shape[1])
    Z = Z - Z.mean(axis=0)
    sums = np.zeros((2 * len(points), 1 + Z.shape[1] + len(i)))
    for rows in np.array_split(Z.astype(np.float32), len(Z) // CHUNK + 1):
        phase = points.astype(np.float32) @ rows.T
        # 1, z and z·zᵀ, each to be summed with the weight exp(i·tᵀz).
        powers = np.hstack([np.ones_like(rows[:, :1]), rows, rows[:, i] * rows[:, j]])
        sums += np.vstack([np.cos(phase), np.sin(phase)]) @ powers
    tilted = sums[: len(points)] + 1j * sums[len(points) :]
    mean, second = np.hsplit(tilted[:, 1:] / tilted[:, :1], [Z.shape[1]])
    covariances = (second - mean[:, i] * mean[:, j]) * weight
    return tilted[:, 0] / len(Z), covariances - to_vectors(Z.T @ Z / len(Z))


def _least_squares(shapes: Array, atoms: Array, target: Array) -> Array:
    """The nearest Σᵢ Σ_b cᵢ_b·shapes[:, i, b]·atomᵢ to `target` (s, m)."""
    s, k, count = shapes.shape
    flat = shapes.reshape(s, -1)
    gram = flat.T @ flat * np.kron(atoms @ atoms.T, np.ones((count, count)))
    overlaps = np.einsum("sib,si->ib", shapes, target @ atoms.T).ravel()
    c = np.linalg.solve(gram + RIDGE * np.diag(np.diag(gram)), overlaps)
    return np.asarray(np.einsum("sib,ib->si", shapes, c.reshape(k, count)) @ atoms)
