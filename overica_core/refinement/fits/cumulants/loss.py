"""How well k directions explain the second, third and fourth cumulants at once.

    loss(U) = Σᵣ wᵣ·min_c ‖Tᵣ − Σᵢ cᵢ·uᵢ^⊗r‖²,   r = 2, 3, 4.

The cᵢ solve a k×k system with matrix (UᵀU)^r, elementwise, so the loss is a function of U alone
and never touches the samples. The weight wᵣ is the inverse of Tᵣ's sampling variance.
"""

from copy import copy
from dataclasses import dataclass

import numpy as np
from numpy.linalg import inv
from scipy.linalg.lapack import dposv
from scipy.optimize import minimize

from overica_core.common import Array, Show, unit_columns, unseen
from overica_core.common.symmetric import atom_vectors, outer, to_matrices, to_vectors
from overica_core.common.threads import LARGE_P
from overica_core.samples.cumulants import Cumulants

ORDERS = (2, 3, 4)
RIDGE = 1e-9  # keeps the systems solvable when directions coincide
SOLVED = 1e-8  # of the cumulants' own size
SPLIT_OFFSET = 0.5  # a partner starts 27° away: nearer, the descent merges the two again
POWER_STEPS = 15  # rough terms will do, since a descent follows
SAME_TERM = 0.9  # |cos| from which two starts are on their way to one term
HEAVIEST_TAILS = 2.5  # a larger ρ comes from sparsity, whose noise the log-normal overstates


@dataclass(frozen=True)
class Evaluation:
    loss: float
    gradient: Array  # (p, k), tangent to the unit sphere
    coefficients: Array  # (3, k): each direction's share of each cumulant
    sensor_variances: Array


class JointFit:
    """The loss for one set of cumulants. U is (p, k), with unit columns in whitened coordinates."""

    def __init__(
        self, cumulants: Cumulants, discount_tails: bool = False, sensor_noise: bool = False
    ) -> None:
        self.cumulants = cumulants
        rank = cumulants.whitening.rank
        # Large, measured cumulants are far noisier than float32, and multiply twice as fast in it.
        self._precision = np.float32 if rank >= LARGE_P and cumulants.n_samples < np.inf else float
        # Gaussian noise on a sensor adds to the covariance alone, as a source on that axis would.
        # Among a few leading directions it could not be told from the sources, so there it counts
        # only if the other directions have shown it.
        whitening = cumulants.whitening
        fits_noise = sensor_noise and not whitening.truncated
        self.sensors = whitening.sensors if fits_noise else np.empty((rank, 0))
        self._known_noise = whitening.noise_covariance if sensor_noise else np.zeros((rank, rank))
        self.weights = _weights(cumulants, discount_tails and cumulants.n_samples < np.inf)
        self._aim_at(np.eye(rank) - self._known_noise, cumulants.third, cumulants.fourth)

    def replica(self, U: Array, second: Array, third: Array, fourth: Array) -> "JointFit":
        """The same loss, had the model at U been the truth and this been the sampling noise."""
        at, atoms, replica = self.evaluate(U), atom_vectors(U), copy(self)
        variances, skews, kurts = at.coefficients
        covariance = (U * variances) @ U.T + (self.sensors * at.sensor_variances) @ self.sensors.T
        replica._aim_at(
            covariance + second, (U * skews) @ atoms + third, (atoms.T * kurts) @ atoms + fourth
        )
        return replica

    def noise_covariance(self, sensor_variances: Array) -> Array:
        return np.asarray(self._known_noise + (self.sensors * sensor_variances) @ self.sensors.T)

    def _aim_at(self, second: Array, third: Array, fourth: Array) -> None:
        self._second, self._third = second, third
        self._fourth = fourth.astype(self._precision, copy=False)
        self.total = float(self.weights @ [np.sum(T**2) for T in (second, third, fourth)])

    @property
    def noise_loss(self) -> float:
        """The loss that sampling noise alone would leave, or 0 if it is unknown."""
        noises = self.cumulants.third_noise, self.cumulants.fourth_noise
        return float(
            self.weights[1:] @ [0 if noise is None else np.sum(noise**2) for noise in noises]
        )

    def evaluate(self, U: Array) -> Evaluation:
        k = U.shape[1]
        loss, gradient, solutions = self.total, np.zeros_like(U), []
        with_sensors = np.hstack([U, self.sensors])
        contractions = [self._second @ with_sensors, *self._contractions(U)]
        for row, terms in enumerate((with_sensors, U, U)):
            lower, gram = _gram(terms, ORDERS[row])
            overlaps = np.einsum("ij,ij->j", terms, contractions[row])
            c = dposv(gram, overlaps)[1]
            loss -= self.weights[row] * (overlaps @ c)
            residual = contractions[row][:, :k] - (terms * c) @ lower[:, :k]
            gradient -= 2 * ORDERS[row] * self.weights[row] * c[:k] * residual
            solutions.append(c)
        gradient -= U * np.einsum("ij,ij->j", U, gradient)
        return Evaluation(loss, gradient, np.array([c[:k] for c in solutions]), solutions[0][k:])

    def usefulness(self, U: Array) -> Array:
        """How much the loss would rise without each direction, the others held still."""
        k = U.shape[1]
        coefficients = self.evaluate(U).coefficients
        coefficients[0] = coefficients[0].clip(min=0)  # no source has a negative variance
        terms = np.hstack([U, self.sensors]), U, U
        grams = [_gram(columns, order)[1] for columns, order in zip(terms, ORDERS, strict=True)]
        return np.asarray(self.weights @ (coefficients**2 / [np.diag(inv(G))[:k] for G in grams]))

    def best_splits(self, U: Array, count: int) -> Array:
        """Partners for the `count` directions that look most like two sources merged into one.

        Splitting u into u ± εv lowers the loss by ε²·vᵀHv, where H sums the residuals'
        slices Rᵣ(u, …, u, ·, ·), each weighted by u's coefficient.
        """
        p = len(U)
        c, atoms, cosines = self.evaluate(U).coefficients, atom_vectors(U), U.T @ U
        slices = [to_vectors(np.eye(p)), U.T @ self.cumulants.third, atoms @ self.cumulants.fourth]
        H = sum(
            self.weights[i] * r * (r - 1) * c[i, :, None] * (slices[i] - cosines**i * c[i] @ atoms)
            for i, r in enumerate(ORDERS)
        )
        tangent = np.eye(p) - outer(U.T)
        values, vectors = np.linalg.eigh(tangent @ to_matrices(np.asarray(H)) @ tangent)
        best = np.argsort(-values[:, -1])[:count]
        return unit_columns(U[:, best] + SPLIT_OFFSET * vectors[best, :, -1].T)

    def best_terms(self, U: Array, count: int, rng: np.random.Generator) -> Array:
        """Up to `count` distinct rank-one terms of the residual, by the tensor power method."""
        _, skew, kurt = self.evaluate(U).coefficients
        V = unit_columns(rng.standard_normal((len(U), max(POWER_STEPS, 3 * count))))
        for _ in range(POWER_STEPS):
            third, fourth = self._contractions(V)
            cosines = U.T @ V
            third -= (U * skew) @ cosines**2
            fourth -= (U * kurt) @ (cosines**2 * cosines)
            a, b = np.einsum("ij,ij->j", third, V), np.einsum("ij,ij->j", fourth, V)
            gains = self.weights[1] * a**2 + self.weights[2] * b**2
            ascent = 3 * self.weights[1] * a * third + 4 * self.weights[2] * b * fourth
            V = unit_columns(V + ascent / (gains + 1e-100))
        V = V[:, np.argsort(-gains)]
        return V[:, first_of_twins(V, SAME_TERM)][:, :count]

    def _contractions(self, U: Array) -> tuple[Array, Array]:
        """T₃(·, u, u) and T₄(·, u, u, u) for each column u."""
        atoms = atom_vectors(U)
        slices = to_matrices(atoms.astype(self._fourth.dtype, copy=False) @ self._fourth)
        return self._third @ atoms.T, (slices @ U.T[:, :, None])[:, :, 0].T


def descend(
    fit: JointFit,
    U: Array,
    iterations: int = 300,
    show: Show = unseen,
    tolerance: float = 1e-5,
) -> tuple[Array, float]:
    """L-BFGS on log(loss), so that the tolerance is relative, from noisy data to exact."""
    floor = SOLVED * fit.total / 100
    first = fit.evaluate(U)
    first_loss = max(first.loss, 0) + floor

    def objective(flat: Array) -> tuple[float, Array]:
        columns = flat.reshape(U.shape)
        norms = np.sqrt(np.einsum("ij,ij->j", columns, columns))
        at = fit.evaluate(columns / norms)
        loss = max(at.loss, 0) + floor
        return np.log(loss / first_loss), (at.gradient / (norms * loss)).ravel()

    # Only a column's direction matters, so its length can precondition its steps.
    curvature = (2 * fit.weights * ORDERS) @ first.coefficients**2
    typical = np.median(curvature)  # a nearly idle component must not take huge steps
    lengths = np.sqrt(curvature.clip(typical / 5, typical * 100) / first_loss)
    options = {"maxiter": iterations, "ftol": tolerance, "gtol": 0, "maxcor": 6}
    found = minimize(
        objective,
        (U * lengths).ravel(),
        jac=True,
        method="L-BFGS-B",
        options=options,
        callback=lambda flat: show(flat.reshape(U.shape)),
    )
    return unit_columns(found.x.reshape(U.shape)), float(first_loss * np.exp(found.fun) - floor)


def _weights(cumulants: Cumulants, discount_tails: bool) -> Array:
    """1/r! for Gaussian data. Heavy tails make the higher orders noisier, and so lighter.

    Take ‖z‖² as log-normal in scale. If E‖z‖⁴ is ρ times the Gaussian's, then E‖z‖⁶ is ρ³ and
    E‖z‖⁸ is ρ⁶ times. Without this, one spiky signal such as a heartbeat claims every component.
    """
    p = cumulants.whitening.rank
    rho = (
        np.clip(1 + np.trace(cumulants.fourth) / (p * (p + 2)), 1, HEAVIEST_TAILS)
        if discount_tails
        else 1
    )
    return np.asarray(1 / np.array([2, 6 * rho**2, 24 * rho**5]))


def first_of_twins(U: Array, cosine: float) -> Array:
    """A mask of the unit columns that are not within `cosine` of an earlier one."""
    return np.asarray(np.triu(np.abs(U.T @ U), 1).max(axis=0) < cosine)


def _gram(U: Array, order: int) -> tuple[Array, Array]:
    """(UᵀU)^(r−1) and (UᵀU)^r, elementwise."""
    lower = cosines = U.T @ U
    for _ in range(order - 2):
        lower = lower * cosines
    gram = lower * cosines
    gram.flat[:: len(gram) + 1] += RIDGE
    return lower, gram
