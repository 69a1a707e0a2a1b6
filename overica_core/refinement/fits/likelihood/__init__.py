"""Complete ICA by maximum likelihood: one source for each whitened direction."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from overica_core.common import Array, Show
from overica_core.refinement.answer import LIKELIHOOD, Answer
from overica_core.refinement.fits.likelihood.ascent import Likelihood, maximize
from overica_core.refinement.fits.likelihood.gaussianity import (
    SLIGHT_INFORMATION,
    is_white,
    nearly_gaussian,
    non_gaussianity,
)
from overica_core.refinement.fits.likelihood.independence import Independence, check_independence
from overica_core.samples.whitened import Samples
from overica_core.samples.whitening import Whitening

STAGE = "Maximizing the likelihood"
# Of the variance. Sensor noise at 10 dB gives a spare direction of twelve about 0.8 %.
FAINT_SHARE = 0.01


@dataclass(frozen=True)
class LikelihoodFit:
    samples: Samples
    optimum: Likelihood

    @classmethod
    def start(
        cls, samples: Samples, directions: Array, tick: Callable[[float], None], show: Show
    ) -> Self:
        return cls(samples, maximize(samples, directions, tick, show))._gaussians_by_variance()

    @cached_property
    def independence(self) -> Independence:
        return check_independence(self.samples, self.optimum.unmixing)

    @cached_property
    def non_gaussianity(self) -> Array:
        """(rank,): the significance of each source's distance from a Gaussian."""
        return non_gaussianity(self._sources)

    @cached_property
    def is_noise(self) -> Array:
        """A mask of the sources that cannot be told from sensor noise: faint, Gaussian, white."""
        shares = self.samples.whitening.variance_shares(np.linalg.inv(self.optimum.unmixing))
        noise = shares < FAINT_SHARE
        if noise.any():
            faint = self._sources[noise]
            gaussian = (self.non_gaussianity[noise] <= 1) | nearly_gaussian(faint)
            noise[noise] = gaussian & is_white(faint)
        return np.asarray(noise & ~noise.all())

    def answer(self, whitening: Whitening) -> Answer:
        """In these whitened coordinates, of which the samples' may be a part or a filtered form."""
        own = self.samples.whitening
        columns = whitening.converted(np.linalg.inv(self.optimum.unmixing), own)
        unmixing = self.optimum.unmixing @ own.forward @ whitening.backward
        lengths = np.linalg.norm(columns, axis=0)
        deviations = lengths * np.linalg.norm(unmixing, axis=1)
        errors = whitening.converted(self.optimum.errors, own) / lengths
        errors[:, :, self.is_noise] = np.nan  # however steady, it is no source's direction
        gaussian = self.non_gaussianity <= 1
        return Answer(
            stage=LIKELIHOOD,
            directions=columns / lengths,
            variances=deviations**2,
            misfit=self.independence.misfit,
            errors=errors,
            unmixing=unmixing,
            arbitrary=gaussian & (gaussian.sum() > 1),  # any rotation of them fits as well
        )

    def _gaussians_by_variance(self) -> Self:
        """The likelihood cannot tell Gaussian sources apart, so they become their principal axes.

        That keeps a strong one from being spread over the directions of faint noise.
        """
        optimum = self.optimum
        gaussian = optimum.information < SLIGHT_INFORMATION
        if gaussian.sum() > 1:  # the test is costly, and seldom needed
            gaussian &= self.non_gaussianity <= 1
        if gaussian.sum() < 2:
            return self
        unmixing, errors = optimum.unmixing.copy(), optimum.errors.copy()
        span = np.linalg.qr(unmixing[gaussian].T).Q.T
        unmixing[gaussian] = self.samples.whitening.along(span).principal_axes() @ span
        errors[:, :, gaussian] = np.nan
        return replace(self, optimum=replace(optimum, unmixing=unmixing, errors=errors))

    @property
    def _sources(self) -> Array:
        return np.asarray(self.optimum.unmixing.astype(np.float32) @ self.samples.held)
