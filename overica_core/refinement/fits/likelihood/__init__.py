"""No more sources than sensors: unmix all `rank` by likelihood, and keep those that matter."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import fft

from overica_core.common import Array, Show, unit_columns, unseen
from overica_core.common.chance import significance
from overica_core.refinement.answer import LIKELIHOOD, Answer
from overica_core.refinement.fits.likelihood.ascent import Likelihood, maximize
from overica_core.refinement.fits.likelihood.independence import Independence, check_independence
from overica_core.refinement.fits.likelihood.scores import BROAD, cells, learn
from overica_core.refinement.search import Effort
from overica_core.samples.whitened import Samples

STAGE = "Maximizing the likelihood"
# For each Gaussian dimension, in which the fit can search for a direction that looks otherwise.
GAUSSIAN_FREEDOM = 17


@dataclass(frozen=True)
class LikelihoodFit:
    """The first k of the ranking are sources. The others count as Gaussian noise."""

    optimum: Likelihood
    independence: Independence
    evidence: Array  # (rank,): the significance of each source's distance from a Gaussian
    ranking: Array  # the non-Gaussian sources first, and among each kind the strongest
    parameters: int  # k
    patience: int = 0

    @classmethod
    def start(
        cls, samples: Samples, directions: Array, tick: Callable[[float], None], show: Show
    ) -> Self:
        optimum = maximize(samples, directions, tick, show)
        W = optimum.unmixing
        evidence = _evidence(W.astype(np.float32) @ samples.held)
        strength = np.linalg.norm(samples.whitening.standardized(np.linalg.inv(W)), axis=0)
        ranking = np.lexsort((-strength, evidence <= 1))
        return cls(optimum, check_independence(samples, W), evidence, ranking, len(W))

    @property
    def directions(self) -> Array:
        return unit_columns(self._columns)

    @property
    def loss(self) -> float:
        """The evidence for what is left out."""
        return float(self.evidence[self.ranking[self.parameters :]].sum())

    def descend(self, effort: Effort, show: Show = unseen) -> Self:
        return self  # the optimum is that of all sources, whichever are kept

    def grown(self, most: int, rng: np.random.Generator) -> Sequence[Self]:
        return [replace(self, parameters=self.parameters + most)]

    def shrunk(self, most: int) -> Sequence[Self]:
        return [replace(self, parameters=self.parameters - most)]

    def forms(self) -> Sequence[Callable[[Self], Sequence[Self]]]:
        return []

    def worth(self, simpler: Self) -> float:
        return simpler.loss - self.loss

    def answer(self, show: Show = unseen) -> Answer:
        kept, left = np.split(self.ranking, [self.parameters])
        lengths = np.linalg.norm(self._columns, axis=0)
        missed = float(self.evidence[left].max(initial=0))
        errors, gaussian = self.optimum.errors[:, :, kept] / lengths, self.evidence <= 1
        if gaussian.sum() > 1:  # any rotation of them fits as well
            errors[:, :, gaussian[kept]] = np.nan
        misfit = max(self.independence.misfit, missed if missed > 1 else 0)
        unmixing = self.optimum.unmixing[kept]
        return Answer(LIKELIHOOD, self.directions, lengths**2, misfit, errors, unmixing=unmixing)

    @property
    def _columns(self) -> Array:
        return np.linalg.inv(self.optimum.unmixing)[:, self.ranking[: self.parameters]]


def _evidence(Y: Array) -> Array:
    """For each row of Y, as if it and all that are nearer to a Gaussian were such.

    A slow source has few independent values, but what is new in each row may show its kind.
    """
    memory = np.einsum("ij,ij->i", Y[:, 1:], Y[:, :-1]) / np.einsum("ij,ij->i", Y, Y)
    news = Y[:, 1:] - memory[:, None] * Y[:, :-1]
    news /= news.std(axis=1, keepdims=True) + 1e-30
    # The fine functions are left out: chance alone gives them far more information.
    as_is, new = (learn(cells(each), BROAD).information - 1 for each in (Y, news))
    distances = np.maximum(as_is * [*map(_independent_rows, Y)], new * Y.shape[1])
    order = np.argsort(distances)
    ratios = [significance(d, GAUSSIAN_FREEDOM * j) for j, d in enumerate(distances[order], 1)]
    return np.asarray(np.minimum.accumulate(ratios[::-1])[::-1][np.argsort(order)])


def _independent_rows(y: Array) -> float:
    """What the rows are worth: a Gaussian's skewness varies as Σρ³/n, over its autocorrelations."""
    covariances = fft.irfft(np.abs(fft.rfft(y, 2 * fft.next_fast_len(len(y), True))) ** 2)
    sizes = np.abs(covariances / covariances[0])
    return float(len(y) / (sizes @ np.square(sizes)))
