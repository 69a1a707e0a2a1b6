"""What a stage hands back: directions, and all that it knows about how good they are."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import nnls

from overica_core.common import Array
from overica_core.common.symmetric import atom_vectors, symmetric_dim, to_vectors
from overica_core.samples.whitening import Whitening

SDP = "the SDP"
CUMULANTS = "the cumulant fit"
LIKELIHOOD = "maximum likelihood"
INNOVATIONS = "maximum likelihood on the innovations"
CHARACTERISTIC = "the characteristic-function fit"
LOCAL = "the fit to local covariances"

LEAST_VARIANCE = 0.02  # of the mean: no source may be silenced for good
COLLAPSED = 0.05  # a cover below which the sources must be several times their own size


@dataclass(frozen=True)
class Answer:
    """Everything is in whitened coordinates."""

    stage: str
    directions: Array  # (rank, k), unit columns
    variances: Array  # (k,)
    misfit: float | None = None
    # (draws, rank, k): how sampling noise would move the directions. NaN where one is arbitrary.
    errors: Array | None = None
    kurtoses: Array | None = None  # where the stage has its own
    unmixing: Array | None = None  # (k, rank), where the sources are a linear function of z
    noise: Array | None = None  # (rank, rank): the covariance of sensor noise, if it was modelled
    n_unsupported: int = 0  # so many of the last columns only make up the number asked for
    counts: tuple[int, int] | None = None  # the least and the most sources that the data allows
    one_density: bool = False  # whether all sources were given the same
    n_fitted: int | None = None  # the sources that were fitted, if that is not k
    arbitrary: Array | None = None  # a mask of the directions that only refits could vouch for
    left_out: float = 0.0  # the significance of the clearest source that is not kept

    @property
    def k(self) -> int:
        return int(self.directions.shape[1])

    @property
    def is_noisy(self) -> bool:
        return self.noise is not None and bool(self.noise.any())

    @property
    def is_arbitrary(self) -> Array:
        return np.zeros(self.k, bool) if self.arbitrary is None else self.arbitrary

    @property
    def covariance(self) -> Array:
        """The model's. The data's is I."""
        sources = (self.directions * self.variances) @ self.directions.T
        return np.asarray(sources if self.noise is None else sources + self.noise)

    @property
    def cover(self) -> float:
        """The share of the variance that is explained, in the direction where it is least.

        It is near 1 for a good fit, and near 0 if the components crowd into a few dimensions.
        """
        return float(np.linalg.eigvalsh(self.covariance)[-min(self.directions.shape)])

    @property
    def collapsed(self) -> bool:
        return self.stage not in (LIKELIHOOD, INNOVATIONS, LOCAL) and self.cover < COLLAPSED

    def strongest(self, k: int, whitening: Whitening) -> Array:
        """The indices of the k sources with the most variance."""
        shares = whitening.variance_shares(self.directions * np.sqrt(self.variances))
        return np.sort(np.argsort(-shares)[:k])

    def keeping(self, kept: Array) -> "Answer":
        """Only these of at most `rank` sources, with an unmixing that is blind to the others."""
        if len(kept) == self.k:
            return self
        unmixing = self.unmixing
        if unmixing is None:
            unmixing = np.linalg.pinv(self.directions * np.sqrt(self.variances))
        return replace(
            self,
            directions=self.directions[:, kept],
            variances=self.variances[kept],
            errors=None if self.errors is None else self.errors[:, :, kept],
            unmixing=unmixing[kept],
            arbitrary=self.is_arbitrary[kept],
            n_fitted=self.k,
        )

    def with_the_rest(self, whitening: Whitening) -> "Answer":
        """With the principal axes of what its sources leave, as components that nothing fixes."""
        unmixing = self.directions.T if self.unmixing is None else self.unmixing
        rest = null_space(unmixing)
        rest = rest @ whitening.along(rest.T).principal_axes().T
        extra, errors = rest.shape[1], np.asarray(self.errors)
        return replace(
            self,
            directions=np.c_[self.directions, rest],
            variances=np.r_[self.variances, np.ones(extra)],
            errors=np.pad(errors, [(0, 0), (0, 0), (0, extra)], constant_values=np.nan),
            unmixing=None,
            arbitrary=np.r_[self.is_arbitrary, np.ones(extra, bool)],
            n_fitted=self.k,
            counts=(self.k, whitening.rank),
        )


def displacement(before: Array, after: Array) -> Array:
    """How unit columns moved, whatever their signs."""
    return np.asarray(after * np.where(np.sum(before * after, axis=0) < 0, -1, 1) - before)


def source_variances(
    directions: Array, noise: Array | None = None, proportions: Array | None = None
) -> Array:
    """The variances with which these directions best reproduce the covariance, I.

    It fixes fewer than m of them. Of more it fixes the sum, and an estimator has `proportions`.
    """
    covariance = np.eye(len(directions)) - (0 if noise is None else noise)
    if proportions is not None and len(proportions) >= symmetric_dim(len(directions)):
        return np.asarray(proportions * max(np.trace(covariance), COLLAPSED) / proportions.sum())
    # The triangle of a QR factorization poses the same problem in k rows, not p(p+1)/2.
    basis, triangle = np.linalg.qr(atom_vectors(directions).T)
    variances = nnls(triangle, to_vectors(covariance) @ basis, maxiter=30 * len(triangle.T))[0]
    return np.asarray(variances.clip(min=LEAST_VARIANCE * max(variances.mean(), LEAST_VARIANCE)))
