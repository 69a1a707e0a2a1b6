"""Directions that explain the second, third and fourth cumulants at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, comb
from typing import Self

import numpy as np

from overica_core.common import Array, Progress, Show, silent, unseen
from overica_core.common.chance import significance
from overica_core.common.threads import LARGE_P
from overica_core.refinement.answer import CUMULANTS, Answer, displacement, source_variances
from overica_core.refinement.fits.cumulants.loss import (
    ORDERS,
    SOLVED,
    Evaluation,
    JointFit,
    descend,
    first_of_twins,
)
from overica_core.refinement.search import Effort, Search
from overica_core.samples.cumulants import Cumulants, draw_noise, noise_along
from overica_core.samples.moments import Moments

STAGE = "Refining"
STEPS = 8, 30, 300  # for each effort
PATIENCE, PATIENCE_EXACT = 2, 15  # the second where a loss of zero is known to exist
SUSPECT = 0.2  # of the median component's usefulness: a weaker one may be fitting noise
NOISE_ALONE = 1.2  # times the noise's own loss: nothing else is left to explain
# A direction is free to seek out the noise's largest peak, and so absorbs far more than p numbers.
PARAMETERS_PER_SENSOR = 5


@dataclass(frozen=True)
class CumulantFit:
    objective: JointFit
    directions: Array
    moments: Moments | None = None  # which show the sampling noise
    may_add_noise: bool = False

    @classmethod
    def start(
        cls, cumulants: Cumulants, moments: Moments | None, directions: Array, model_noise: bool
    ) -> Self:
        """With `model_noise`, heavy tails are discounted, and sensor noise may be allowed for."""
        grouped = moments if moments and len(moments.sums) > 1 else None
        distinct = directions[:, first_of_twins(directions, np.cos(np.radians(5.7)))]
        return cls(JointFit(cumulants, model_noise), distinct, grouped, model_noise)

    @cached_property
    def _at(self) -> Evaluation:
        return self.objective.evaluate(self.directions)

    @property
    def loss(self) -> float:
        return max(self._at.loss, SOLVED * self.objective.total)

    @property
    def parameters(self) -> float:
        return PARAMETERS_PER_SENSOR * self.directions.size + len(self._at.sensor_variances)

    @property
    def patience(self) -> int:
        objective = self.objective
        if np.isinf(objective.cumulants.n_samples):
            return PATIENCE_EXACT if self._at.loss > SOLVED * objective.total else 0
        if self.loss < NOISE_ALONE * objective.noise_loss:
            usefulness = objective.usefulness(self.directions)
            return int(usefulness.min() < SUSPECT * np.median(usefulness))
        return PATIENCE if len(self.directions) < LARGE_P else 1  # a large swap takes seconds

    def descend(self, effort: Effort, show: Show = unseen) -> Self:
        return self._along(descend(self.objective, self.directions, STEPS[effort], show)[0])

    def grown(self, most: int, rng: np.random.Generator) -> Sequence[Self]:
        """The residual's best terms, and partners for what look like two sources merged."""
        U, each = self.directions, ceil(most / 2)
        new = [self.objective.best_terms(U, each, rng), self.objective.best_splits(U, each)]
        return [
            self._along(np.c_[U, V]) for V in (new if most == 1 else [np.hstack(new)[:, :most]])
        ]

    def shrunk(self, most: int) -> Sequence[Self]:
        U = self.directions
        for _ in range(most):
            U = np.delete(U, self.objective.usefulness(U).argmin(), axis=1)
        return [self._along(U)]

    def forms(self) -> Sequence[Callable[[Self], Sequence[Self]]]:
        return [type(self).with_noise]

    def with_noise(self, effort: Effort = Effort.SCREEN) -> Sequence[Self]:
        """If the sensors' variances come out negative, they are patching some other flaw."""
        if not self.may_add_noise:
            return []
        noisy = self.with_sensor_noise().descend(effort)
        variances = noisy._at.sensor_variances
        return [] if variances.size and variances.min() < -variances.mean() / 10 else [noisy]

    def with_sensor_noise(self) -> Self:
        objective = JointFit(self.objective.cumulants, discount_tails=True, sensor_noise=True)
        return replace(self, objective=objective, may_add_noise=False)

    def significance_over(self, simpler: Self) -> float:
        (p, k), n = self.directions.shape, self.objective.cumulants.n_samples
        freedom = sum(comb(p + order - 1, order) for order in ORDERS) - k * (p + 2)
        gain, noise = simpler.loss - self.loss, max(self.loss / max(freedom, 1), 1 / n)
        worth = significance(gain, max(self.parameters - simpler.parameters, 1), noise)
        if self.moments is None or worth <= 1 or k == simpler.directions.shape[1]:
            return worth
        # A few wild rows can make a component. Then the other groups of rows do not bear it out.
        lean = np.mean((self._overlaps(self.moments) - simpler._overlaps(self.moments)) ** 2)
        # A true heavy-tailed source varies between groups too, so a large gain may make up for it.
        return min(worth, float(np.sqrt(worth * significance(gain, p - 1 or 1, lean / gain))))

    def answer(self, show: Show = unseen) -> Answer:
        """Each draw of the errors refits the model's own cumulants with sampling noise added."""
        objective, U = self.objective, self.directions
        noise = objective.noise_covariance(self._at.sensor_variances.clip(min=0))
        answer = Answer(CUMULANTS, U, source_variances(U, noise), noise=noise)
        if self.moments is None:
            return answer
        whitening, errors, losses = objective.cumulants.whitening, [], []
        # With many sensors an error has many dimensions, and two draws fix its size.
        for draw in range(6 if len(U) < 10 else 2):
            replica = objective.replica(U, *draw_noise(self.moments, whitening, draw))
            moved, loss = descend(replica, U, 2 * STEPS[Effort.ROUGH], tolerance=1e-4)
            errors.append(displacement(U, moved))
            losses.append(loss)
        one_freedom = 1 / self.moments.n_samples  # where nothing is left to test, the misfit is 1
        misfit = (self._at.loss + one_freedom) / (float(np.mean(losses)) + one_freedom)
        return replace(answer, misfit=float(misfit), errors=np.array(errors))

    def _along(self, directions: Array) -> Self:
        return replace(self, directions=directions)

    def _overlaps(self, moments: Moments) -> Array:
        """The model's inner product with each draw of the sampling noise."""
        draws = noise_along(moments, self.objective.cumulants.whitening, self.directions)
        return np.asarray(
            np.einsum("drk,r,rk->d", draws, self.objective.weights, self._at.coefficients)
        )


def refine(
    cumulants: Cumulants,
    start: Array,
    rng: np.random.Generator,
    model_noise: bool = True,
    progress: Progress = silent,
) -> Array:
    """Improve whitened unit directions (p, k). The samples are not needed."""
    search = Search(start.shape[1], start.shape[1], rng, tick=lambda share: progress(STAGE, share))
    return search.run([CumulantFit.start(cumulants, None, start, model_noise)]).fit.directions
