"""Standardize, then whiten in the data's numerical rank. This frees every tolerance from units."""

from dataclasses import dataclass, replace

import numpy as np

from overica_core.common import Array, positive_peaks, unit_columns
from overica_core.limits import MAX_RANK, MAX_SQUARE_CHANNELS, MAX_WIDE_RANK

# Relative to the largest eigenvalue of the correlation matrix; above float32's rounding.
RANK_TOLERANCE = 1e-10
# Relative to a channel's own level: variation below this is float64's rounding.
FLAT_TOLERANCE = 1e-14
# A channel this much fainter than the strongest is taken to be in other units, as teslas are.
OTHER_UNITS = 1e-3


@dataclass(frozen=True)
class Whitening:
    """z = forward·(x − mean) has unit covariance, and x = mean + backward·z."""

    mean: Array  # (p,)
    forward: Array  # (rank, p)
    backward: Array  # (p, rank)
    truncated: bool = False  # whether the data has more directions than these
    # (p,): each channel's own noise, as a standard deviation, where directions were dropped for it.
    noise: Array | None = None

    @property
    def rank(self) -> int:
        return len(self.forward)

    @property
    def channel_axes(self) -> Array:
        """The whitened unit direction in which each live channel alone moves a row."""
        axes = self.forward[:, self.forward.any(axis=0)]
        return unit_columns(axes / np.abs(axes).max(axis=0))

    @property
    def sensors(self) -> Array:
        """Whitened unit directions, each of which may carry Gaussian noise of its own.

        There is one for each channel. Of very many, only the sum can be told, so its axes stand in.
        """
        if self.noise is None and len(self.mean) <= MAX_WIDE_RANK:
            return self.channel_axes
        moves = self.forward * (self.spread if self.noise is None else self.noise)
        return np.asarray(np.linalg.eigh(moves @ moves.T)[1])

    @property
    def noise_covariance(self) -> Array:
        """(rank, rank): that of `noise`, whitened. It is zero where the noise was not measured."""
        if self.noise is None:
            return np.zeros((self.rank, self.rank))
        moves = self.forward * self.noise
        return np.asarray(moves @ moves.T)

    @property
    def spread(self) -> Array:
        """(p,): each channel's standard deviation within the directions kept."""
        return np.asarray(np.abs(np.hypot.reduce(self.backward, axis=1)))

    def apply(self, X: Array) -> Array:
        """(n, p) -> (n, rank). X may be sparse."""
        if not isinstance(X, np.ndarray):  # centring would fill it
            return np.asarray(X @ self.forward.T - self.forward @ self.mean)
        return np.asarray((X - self.mean) @ self.forward.T)

    def then(self, inner: "Whitening") -> "Whitening":
        """This map followed by `inner`."""
        return Whitening(
            self.mean + self.backward @ inner.mean,
            inner.forward @ self.forward,
            self.backward @ inner.backward,
            self.truncated,
            self.noise,
        )

    def along(self, axes: Array) -> "Whitening":
        """Only these orthonormal whitened directions, one a row."""
        return replace(self, forward=axes @ self.forward, backward=self.backward @ axes.T)

    def leading(self, share: float) -> "Whitening":
        """Only the principal directions that hold this share of the variance, in x's units."""
        _, spreads, axes = np.linalg.svd(self.backward / np.abs(self.backward).max(), False)
        kept = axes[: np.searchsorted(np.cumsum(spreads**2) / np.sum(spreads**2), share) + 1]
        return self.along(kept)

    def principal_axes(self) -> Array:
        """Orthonormal whitened directions, one a row, from the most variance to the least."""
        return np.asarray(np.linalg.svd(self._shares(), full_matrices=False)[2])

    def variance_shares(self, columns: Array) -> Array:
        """(j,): the share of the kept variance that each whitened column (rank, j) stands for."""
        loadings = self._shares()
        return np.asarray(np.sum(columns * (loadings.T @ loadings @ columns), axis=0))

    def _shares(self) -> Array:
        """`backward`, scaled to unit total variance. Channels in other units count alike."""
        loadings = comparable(self.spread)[:, None] * self.standardized(np.eye(self.rank))
        return np.asarray(loadings / np.linalg.norm(loadings))

    def converted(self, directions: Array, source: "Whitening") -> Array:
        """Directions (..., its rank, j) in the coordinates of `source`, in these."""
        return np.asarray(self.forward @ source.backward @ directions)

    def standardized(self, directions: Array) -> Array:
        """Whitened directions on channels of unit spread, where sizes do not depend on units."""
        spread = self.spread[:, None]
        return np.asarray(self.backward / np.where(spread > 0, spread, 1) @ directions)

    def in_data(self, directions: Array) -> Array:
        """Whitened directions (..., rank, j) in x's coordinates, on a scale safe to square."""
        return np.asarray(self.backward / np.abs(self.backward).max() @ directions)

    def in_span(self, directions: Array) -> Array:
        """As `in_data`, with the same angles, but no longer than the rank if channels are many."""
        if not self.truncated:
            return self.in_data(directions)
        return np.asarray(np.linalg.qr(self.in_data(np.eye(self.rank)), "r") @ directions)


def comparable(spreads: Array) -> Array:
    """The channels' spreads over the largest. Those in other units are given the others' mean."""
    relative = spreads / spreads.max()
    same_units = relative > OTHER_UNITS
    relative[~same_units & (relative > 0)] = relative[same_units].mean()
    return np.asarray(relative)


def whiten_covariance(
    mean: Array, covariance: Array, max_rank: int = MAX_RANK, rounding: float = 0.0
) -> Whitening:
    """Whiten channels of comparable scale, in the leading directions that exceed `rounding`."""
    variances, axes = np.linalg.eigh(covariance)
    least = max(RANK_TOLERANCE * variances[-1], rounding)
    kept = np.flatnonzero(variances > least)[::-1][:max_rank]
    spread, axes = np.sqrt(variances[kept]), positive_peaks(axes[:, kept])
    return Whitening(mean, (axes / spread).T, axes * spread)


def _whiten_root(mean: Array, root: Array, max_rank: int) -> Whitening:
    """As `whiten_covariance` for root·rootᵀ, which is too large to form."""
    from sklearn.utils.extmath import randomized_svd  # slow to import

    axes = randomized_svd(root, max_rank, random_state=0)[0]
    within = axes.T @ root
    inner = whiten_covariance(mean, within @ within.T, max_rank)
    return Whitening(mean, inner.forward @ axes.T, axes @ inner.backward)


def whiten_sample(X: Array, max_rank: int = MAX_RANK) -> Whitening:
    """Whiten the rows of X. Flat channels get zero weight."""
    shifted = np.subtract(X.T, X[0][:, None], order="C")  # exactly zero in a flat channel
    offset = shifted.mean(axis=1)
    shifted -= offset[:, None]
    # Dividing by the peak first keeps the squares of extreme units inside float64's range.
    peak = np.abs(shifted).max(axis=1)
    live = peak > FLAT_TOLERANCE * np.abs(X[0])
    shifted /= np.where(live, peak, np.inf)[:, None]
    if len(shifted) > MAX_SQUARE_CHANNELS:
        spread = np.where(live, np.sqrt(np.einsum("ij,ij->i", shifted, shifted) / len(X)), 1.0)
        shifted /= spread[:, None] * np.sqrt(len(X))
        inner = _whiten_root(offset, shifted, max_rank)
    else:
        covariance = shifted @ shifted.T / len(X)
        spread = np.where(live, np.sqrt(np.diag(covariance)), 1.0)
        inner = whiten_covariance(offset, covariance / np.outer(spread, spread), max_rank)
    scale = np.where(live, peak * spread, 0.0)
    forward = inner.forward / np.where(live, scale, np.inf)
    return Whitening(X[0] + offset, forward, scale[:, None] * inner.backward)
