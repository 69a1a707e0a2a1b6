"""With few sensors, fit the whole characteristic function φ(t) = E[exp(i·tᵀz)].

Independent sources give φ(t) = Π φᵢ(aᵢᵀt). That holds all moments, so it needs no k ≤ m.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from overica_core.common import Array, Show, cosine_matrix, unseen
from overica_core.common.chance import significance
from overica_core.refinement.answer import CHARACTERISTIC, Answer, source_variances
from overica_core.refinement.fits.characteristic import additions
from overica_core.refinement.fits.characteristic.source_model import FLAT, PEAKED, SourceModel
from overica_core.refinement.fits.characteristic.target import Target
from overica_core.refinement.search import Effort
from overica_core.samples.whitened import Samples

STAGE = "Fitting the characteristic function"
STEPS = 3, 10, 40  # for each effort
POINTS_PER_SOURCE = 40
GOOD_MISFIT, DOUBTFUL_MISFIT = 1.2, 1.6  # past the first a swap is tried, then finer densities
GAUSSIAN_KURTOSES = -0.5, 1.0  # a source between them may be sensor noise
DENSITY_PARAMETERS = 3  # in effect: the ridge holds the others
TIE_RIDGE = 300.0  # holds the densities' parameters within about 0.06 of each other


@dataclass(frozen=True)
class CharacteristicFit(SourceModel):
    all_sensors: Array | None = None  # until noise on them is modelled

    @classmethod
    def starts(cls, samples: Samples, directions: Array, expected: int) -> list[Self]:
        """All densities peaked, all flat, and each as the kurtosis along its direction suggests."""
        p, k = directions.shape
        # With under ten rows a point, the weight would be fitted to the noise.
        count = np.clip(
            samples.n_rows // 10, POINTS_PER_SOURCE, POINTS_PER_SOURCE * max(expected, 4)
        )
        target, columns = (
            Target(samples, directions, count),
            directions.T * np.sqrt(p / k),
        )
        along = (
            directions.T.astype(np.float32) @ samples.held[:, :: samples.held.shape[1] // 2**16 + 1]
        )
        peaked = np.mean(np.square(np.square(along)), axis=1) > 3
        patterns = np.unique([peaked, peaked | True, peaked & False], axis=0)
        quiet = directions[:, :0], np.empty(0)
        return [
            cls(target, np.c_[columns, anchors], anchors, *quiet, 0.0, samples.whitening.sensors)
            for anchors in np.where(patterns[:, :, None], PEAKED, FLAT)
        ]

    @property
    def parameters(self) -> float:
        densities = 1 if self.tie else self.k
        return self.k * (self.p - 1) + DENSITY_PARAMETERS * densities + len(self.noise)

    @property
    def patience(self) -> int:
        """A tied fit inherits directions that other densities chose, so it always gets a swap."""
        return int(self.misfit > GOOD_MISFIT or self.tie > 0)

    def descend(self, effort: Effort, show: Show = unseen) -> Self:
        return self.improved(STEPS[effort], show)

    def grown(self, most: int, rng: np.random.Generator) -> Sequence[Self]:
        return [*additions.added(self, rng), additions.split(self, rng)]

    def shrunk(self, most: int) -> Sequence[Self]:
        kept = ~np.eye(self.k, dtype=bool)
        return [replace(self, sources=self.sources[i], anchors=self.anchors[i]) for i in kept]

    def forms(self) -> Sequence[Callable[[Self], Sequence[Self]]]:
        return [type(self)._with_noise, type(self).tied]

    def significance_over(self, simpler: Self) -> float:
        # In a recording, the noise can lean toward what a new source absorbs. The draws show that.
        change = simpler.residual - self.residual
        lean = np.mean((self.target.draws @ change) ** 2) / (change @ change + 1e-30)
        freedom = max(self.parameters - simpler.parameters, 1)
        worth = significance(simpler.loss - self.loss, freedom, max(self.misfit, lean, 1))
        # Twins are one source with a richer density. They do not count, but may lead to a swap.
        return worth if self.k <= simpler.k or self._distinct else min(worth, 0.5)

    def answer(self, show: Show = unseen) -> Answer:
        fit = self
        if not self.tie:  # the first densities have done their work, and should not bias the last
            fit = replace(self, anchors=self.sources[:, self.p :]).descend(Effort.FULL, show)
        if fit.misfit > DOUBTFUL_MISFIT:
            fit = fit.enriched().descend(Effort.FULL, show)
        lengths, (variances, kurtoses) = np.linalg.norm(fit.columns, axis=0), fit.source_moments
        noise = (fit.sensors * fit.noise**2) @ fit.sensors.T
        return Answer(
            CHARACTERISTIC,
            fit.directions,
            source_variances(fit.directions, noise, variances * lengths**2),
            fit.misfit,
            fit.errors / lengths * np.sqrt(max(fit.misfit, 1)),  # the densities' own error
            kurtoses,
            noise=noise,
            one_density=fit.tie > 0,
        )

    def enriched(self) -> Self:
        """Each Gaussian as two with the same mean and variance. Many rows show a finer density."""
        logits, means, logs = np.split(self.sources[:, self.p :], 3, axis=1)
        aside, narrower = np.exp(logs) / 2, logs + np.log(3 / 4) / 2
        densities = np.c_[logits, logits, means - aside, means + aside, narrower, narrower]
        return replace(self, sources=np.c_[self.columns.T, densities], anchors=densities)

    def _with_noise(self) -> Sequence[Self]:
        """Sources that are nearly Gaussian may have posed as the noise, and make way for it."""
        kept = np.digitize(self.source_moments[1], GAUSSIAN_KURTOSES) != 1
        if self.all_sensors is None or (kept.all() and self.misfit < GOOD_MISFIT):
            return []
        kept |= kept.sum() < self.p
        levels = np.full(self.all_sensors.shape[1], 0.2)
        noisy = replace(self, sensors=self.all_sensors, noise=levels, all_sensors=None)
        return [replace(noisy, sources=self.sources[kept], anchors=self.anchors[kept])]

    def tied(self) -> Sequence[Self]:
        """One density for all. Then none pays for its own, and no two can pose as a richer one."""
        columns = self.directions.T * np.sqrt(self.p / self.k)
        return [
            replace(self, sources=np.c_[columns, anchors], anchors=anchors, tie=TIE_RIDGE)
            for anchors in (np.tile(density, (self.k, 1)) for density in (PEAKED, FLAT))
        ]

    @property
    def _distinct(self) -> bool:
        """Whether the two nearest directions lie further apart than their errors explain."""
        U, errors = self.directions, self.errors / np.linalg.norm(self.columns, axis=0)
        turns = errors - U * np.sum(errors * U, axis=1, keepdims=True)
        i, j = np.divmod(np.triu(cosine_matrix(U, U), 1).argmax(), self.k)
        sign = np.sign(U[:, i] @ U[:, j])
        gap, moves = U[:, i] - sign * U[:, j], turns[:, :, i] - sign * turns[:, :, j]
        noise = np.mean((moves @ gap) ** 2) / (gap @ gap) * max(self.misfit, 1)
        return significance(gap @ gap, self.p - 1, noise) > 1
