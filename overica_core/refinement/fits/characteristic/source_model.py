"""Sources that are mixtures of Gaussians, and their fit to a target by Levenberg-Marquardt."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
from scipy.linalg.lapack import dposv

from overica_core.common import Array, Show, unit_columns, unseen
from overica_core.refinement.fits.characteristic.target import Target

# Densities to start from, each as the Gaussians' logits, means and log deviations.
PEAKED = np.r_[0, 0, 0, 0, -0.05, 0.05, -0.05, 0.05, np.log([0.25, 0.6, 1.0, 1.6])]
FLAT = np.r_[0, 0, 0, 0, -1.2, -0.4, 0.4, 1.2, np.log([0.42] * 4)]
# A step that gains less than this, plus a thousandth of the loss, is the last. The loss is a χ²,
# so a gain of one would move an estimate by its standard error.
LEAST_GAIN = 0.1


@dataclass(frozen=True)
class SourceModel:
    """z = Σ aᵢ·sᵢ, and perhaps Gaussian noise along each of `sensors`."""

    target: Target
    sources: Array  # (k, p + 3·g): a column aᵢ, then its density
    # A unit ridge holds each density near where it began. That also fixes the source's scale.
    anchors: Array  # (k, 3·g), for g Gaussians in a density
    sensors: Array  # (p, 0) or (p, sensors), with unit columns
    noise: Array  # the deviation along each
    tie: float = 0.0  # a further ridge, which holds every density near their mean

    @property
    def k(self) -> int:
        return len(self.sources)

    @property
    def p(self) -> int:
        return len(self.sensors)

    @property
    def columns(self) -> Array:
        return self.sources[:, : self.p].T

    @property
    def directions(self) -> Array:
        return unit_columns(self.columns)

    @cached_property
    def values(self) -> Array:
        """φ at the target's points."""
        return np.asarray(self._factors.prod(axis=0) * self._blur)

    @cached_property
    def residual(self) -> Array:
        return self.target.residual(self.values)

    @cached_property
    def loss(self) -> float:
        return float(
            self.residual @ self.residual + self._from_anchors @ self._ridge @ self._from_anchors
        )

    @cached_property
    def jacobian(self) -> Array:
        """(parameters, statistics), weighed. The sources' parameters come first, row by row."""
        u, shares, means, variances = (part.astype(np.float32) for part in self._parts)
        terms, factors = self._terms.astype(np.complex64), self._factors.astype(np.complex64)
        # The product of the other factors, without dividing: one of them may be zero.
        others = np.ones_like(factors) * self._blur.astype(np.float32)
        others[1:] *= np.cumprod(factors[:-1], axis=0)
        others[:-1] *= np.cumprod(factors[:0:-1], axis=0)[::-1]
        terms *= others[:, None]
        slope = np.sum(terms * (1j * means - u * variances), axis=1, keepdims=True)
        values = self.values.astype(np.complex64)
        by_source = [
            slope * self.target.points.T.astype(np.float32),
            terms - shares * values,
            terms * (1j * u),
            terms * (-u * u * variances),
        ]
        by_noise = -self.noise[:, None] * self._along_sensors**2 * values
        rows = np.concatenate(by_source, axis=1).reshape(-1, len(values))
        return self.target.weigh(
            np.concatenate([rows, by_noise], dtype=np.complex64, casting="same_kind")
        ).astype(float)

    @cached_property
    def hessian(self) -> Array:
        """Gauss-Newton's, with the ridges."""
        return np.asarray(self.jacobian @ self.jacobian.T + self._ridge)

    @property
    def errors(self) -> Array:
        """(draws, p, k): how sampling noise would change the columns."""
        changes = self.absorbed(self.target.draws)[:, : self.sources.size]
        return changes.reshape(len(changes), self.k, -1)[:, :, : self.p].mT

    @property
    def source_moments(self) -> tuple[Array, Array]:
        """Each sᵢ's variance and excess kurtosis."""
        shares, means, variances = (part[:, :, 0] for part in self._parts[1:])
        squares = (means - np.sum(shares * means, axis=1, keepdims=True)) ** 2
        second = np.sum(shares * (squares + variances), axis=1)
        fourth = np.sum(shares * (squares**2 + 6 * squares * variances + 3 * variances**2), axis=1)
        return second, fourth / second**2 - 3

    def absorbed(self, residuals: Array) -> Array:
        """The change of parameters (..., parameters) that best takes up these residuals."""
        return np.asarray(np.linalg.solve(self.hessian, self.jacobian @ residuals.T).T)

    @cached_property
    def noise_loss(self) -> float:
        """The loss that noise alone would leave, once the parameters had absorbed what they can."""
        draws = self.target.draws
        return float(np.sum((draws - self.absorbed(draws) @ self.jacobian) ** 2) / len(draws))

    @property
    def misfit(self) -> float:
        return float(self.residual @ self.residual / self.noise_loss)

    def improved(self, steps: int, show: Show = unseen) -> Self:
        here, damping = replace(self), 10.0  # a copy, so that rivals do not keep their Jacobians
        for _ in range(steps):
            gradient = here.jacobian @ here.residual - here._ridge @ here._from_anchors
            while damping < 1e9:
                trial = here.moved(
                    dposv(here.hessian + damping * np.eye(len(gradient)), gradient)[1]
                )
                if trial.loss < here.loss:
                    break
                damping *= 5
            else:
                break
            gain, here, damping = here.loss - trial.loss, trial, damping / 4
            show(here.columns)
            if gain < LEAST_GAIN + here.loss / 1000:
                break
        return here

    def moved(self, step: Array) -> Self:
        sources, noise = np.split(step, [self.sources.size])
        return replace(
            self, sources=self.sources + sources.reshape(self.k, -1), noise=self.noise + noise
        )

    @property
    def _from_anchors(self) -> Array:
        """The parameters, less the centres of their ridges."""
        centres = np.c_[0 * self.columns.T, self.anchors]
        return np.concatenate([(self.sources - centres).ravel(), self.noise])

    @property
    def _ridge(self) -> Array:
        return _ridge(*self.sources.shape, self.p, len(self.noise), self.tie)

    @cached_property
    def _parts(self) -> tuple[Array, Array, Array, Array]:
        """aᵢᵀt as (k, 1, points), then the Gaussians' shares, means and variances as (k, g, 1)."""
        logits, means, logs = self.sources[:, self.p :].reshape(self.k, 3, -1, 1).swapaxes(0, 1)
        shares = np.exp(logits - logits.max(axis=1, keepdims=True))
        u = (self.columns.T @ self.target.points.T)[:, None]
        return (
            u,
            shares / shares.sum(axis=1, keepdims=True),
            means,
            np.exp(2 * logs.clip(-8, 4)),  # keeps a wild trial step finite
        )

    @cached_property
    def _terms(self) -> Array:
        u, shares, means, variances = self._parts
        # A smaller term is nothing, and its products would be slow subnormal numbers.
        sizes = shares * np.exp(np.maximum(u * u * (variances / -2), -15))
        phases, terms = (u * means).astype(np.float32), np.empty(sizes.shape, complex)
        terms.real, terms.imag = sizes * np.cos(phases), sizes * np.sin(phases)
        return terms

    @cached_property
    def _factors(self) -> Array:
        return np.asarray(self._terms.sum(axis=1))

    @property
    def _along_sensors(self) -> Array:
        return np.asarray(self.sensors.T @ self.target.points.T)

    @cached_property
    def _blur(self) -> Array:
        return np.asarray(np.exp(-(self.noise**2) @ self._along_sensors**2 / 2))


@lru_cache(maxsize=32)
def _ridge(k: int, width: int, p: int, sensors: int, tie: float) -> Array:
    on_density = np.diag(np.arange(width) >= p)
    ridge = np.kron(np.eye(k) + tie * (np.eye(k) - 1 / k), on_density)
    # A little on every parameter keeps two equal sources solvable.
    return np.asarray(np.pad(ridge, (0, sensors)) + 1e-3 * np.eye(len(ridge) + sensors))
