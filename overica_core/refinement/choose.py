"""Which estimators suit this data, and which of them wins. docs/method.md has the same table."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from overica_core.algorithm_1 import StepOne
from overica_core.common import Array, Progress, cosine_matrix
from overica_core.common.symmetric import symmetric_dim
from overica_core.refinement.answer import LEAST_VARIANCE, Answer
from overica_core.refinement.fits import characteristic, cumulants, likelihood, local
from overica_core.refinement.sdp import sdp_answer
from overica_core.refinement.search import Effort, Search
from overica_core.samples.whitened import Samples
from overica_core.settings import FEW_SENSORS, SOURCES_PER_SENSOR, Settings, most_components

# One heavy-tailed source can add a value to Step I's count, but not half as many again.
SURELY_OVERCOMPLETE = 1.5
LEAST_ROWS = 400  # for the characteristic function to do better than four moments
FAIR_MISFIT = 2.5  # past it, the model is wrong
FAIR_COVER = 0.5  # fits that recover a planted mixture reach over 0.7
SPIKY_INFORMATION = 4.0  # twice a Laplace source's, which no mixture of several reaches


@dataclass
class Case:
    step_one: StepOne
    found: Array  # Step II's directions, in the subspace's coordinates
    settings: Settings
    rng: np.random.Generator
    progress: Progress
    show: Callable[[str, Array], None]

    def __post_init__(self) -> None:
        self.start = self.step_one.to_white(self.found)
        self.k, self.rank = self.step_one.wanted, len(self.start)
        self.expected = self.k or self.step_one.k
        # Where directions were dropped as noise, the sources did not fill the sensors' space.
        filled = self.step_one.cumulants.whitening.noise is None
        self.most = self.k or (
            most_components(self.rank, bool(self.step_one.cells)) if filled else self.rank
        )

    @cached_property
    def samples(self) -> Samples:
        samples = self.step_one.samples
        assert samples is not None
        return samples

    @cached_property
    def complete(self) -> likelihood.LikelihoodFit:
        search = self.search(likelihood.STAGE, 1, self.rank)
        return likelihood.LikelihoodFit.start(self.samples, self.start, search.tick, search.show)

    @property
    def few_sensors(self) -> bool:
        beyond_atoms = self.expected > self.step_one.k  # nothing else can find them
        enough = (
            self.samples.n_rows >= LEAST_ROWS and self.expected <= SOURCES_PER_SENSOR * self.rank
        )
        return 1 < self.rank <= min(FEW_SENSORS, self.most - 1) and (enough or beyond_atoms)

    def search(self, stage: str, least: int, most: int) -> Search:
        """Between these counts, unless k is given."""
        return (
            self.search_at(stage, self.k)
            if self.k
            else replace(self.search_at(stage, least), most=most)
        )

    def search_at(self, stage: str, k: int) -> Search:
        return Search(k, k, self.rng, partial(self.show, stage), partial(self.progress, stage))

    def by_cumulants(self, start: Array) -> cumulants.CumulantFit:
        seen = self.step_one
        return cumulants.CumulantFit.start(
            seen.cumulants, seen.moments, start, self.settings.model_noise
        )


def choose(case: Case) -> Answer:
    """The first estimator that suits the data and whose answer holds."""
    if case.step_one.rows is None:
        return _by_moments(case)
    for estimator in (_local, _independent, _few_sensors, _many_sensors, _noisy_sensors):
        if answer := estimator(case):
            return answer
    return _one_for_each_sensor(case)


def _local(case: Case) -> Answer | None:
    cells, whitening, seen = case.step_one.cells, case.samples.whitening, case.step_one.candidates
    if not cells:
        return None
    directions = (
        case.start if seen is None or not seen.size else whitening.forward @ seen[:, : case.k]
    )
    start = local.LocalFit.start(cells, whitening, directions)
    search = case.search(local.STAGE, 1, case.most)
    # Sources that were not asked for are still there, and must be fitted to be left out.
    answer = replace(search, most=max(search.most, case.rank)).answer([start])
    return answer.strongest(case.k, whitening) if case.k else answer


def _independent(case: Case) -> Answer | None:
    """Likelihood, if its sources pass the test of independence."""
    most = case.rank if case.k else np.inf if case.few_sensors else SURELY_OVERCOMPLETE * case.rank
    if case.expected > most or not case.complete.independence.holds:
        return None
    answer = case.search(likelihood.STAGE, 1, case.rank).answer([case.complete])
    if case.k:
        return answer
    if answer.k < case.rank:  # what is left may be noise, or Gaussian sources
        return replace(answer, counts=(answer.k, case.rank))
    return None if case.few_sensors else answer  # the characteristic function is the sharper test


def _few_sensors(case: Case) -> Answer | None:
    """The characteristic function, from the cumulants' answer."""
    if not case.few_sensors or (case.k and case.k <= case.rank):
        return None
    start = case.start if case.step_one.k > case.rank else case.complete.directions
    first = case.search_at(cumulants.STAGE, start.shape[1]).run([case.by_cumulants(start)])
    start = first.fit.directions
    starts = characteristic.CharacteristicFit.starts(case.samples, start, case.k or 2 * case.rank)
    search = case.search(characteristic.STAGE, case.rank, SOURCES_PER_SENSOR * case.rank)
    answer = search.answer(starts)
    tolerated = characteristic.GOOD_MISFIT if answer.k > 2 * case.rank else FAIR_MISFIT
    if not case.k and (answer.misfit or 0) > tolerated:
        answer = replace(answer, counts=(case.rank, answer.k))  # a wrong model takes ever more
    return _if_overcomplete(case, answer)


def _many_sensors(case: Case) -> Answer | None:
    if case.expected <= case.rank or case.few_sensors:
        return None
    answer = _by_moments(case)
    return _if_overcomplete(case, answer) if case.k or (answer.misfit or 0) < FAIR_MISFIT else None


def _noisy_sensors(case: Case) -> Answer | None:
    """Gaussian noise makes unmixed sources dependent, but leaves the higher cumulants alone."""
    k = case.k or min(case.step_one.k, case.rank)
    if k > case.rank or case.complete.independence.holds or not case.step_one.cumulants.measured:
        return None
    start = case.start if case.step_one.k == k else case.complete.directions[:, :k]
    plain = case.by_cumulants(start)
    starts = plain.with_noise(Effort.ROUGH)
    if not starts or starts[0].worth(plain.descend(Effort.ROUGH)) <= 1:
        return None
    answer = case.search(cumulants.STAGE, 1, case.rank).answer(starts)
    return answer if (answer.misfit or np.inf) < FAIR_MISFIT else None


def _one_for_each_sensor(case: Case) -> Answer:
    """Likelihood, though it leaves something unexplained. Further components are mere filling."""
    k = case.k or case.rank
    answer = replace(case.complete, parameters=min(k, case.rank)).answer()
    if case.k:
        return _filled(answer, case.start, k)
    return replace(answer, counts=(k, k if case.complete.independence.holds else case.most))


def _by_moments(case: Case) -> Answer:
    if not case.step_one.cumulants.measured:  # too many sensors for fourth moments
        return sdp_answer(case.step_one, case.found, case.settings)
    counted = case.search_at(cumulants.STAGE, case.expected)
    fit = counted.run([case.by_cumulants(case.start)]).fit
    # On a wrong model the search would go on adding components, at seconds each.
    if case.k or case.step_one.rows is None or fit.loss > FAIR_MISFIT * fit.objective.noise_loss:
        return fit.answer()
    return case.search(cumulants.STAGE, 1, min(case.most, symmetric_dim(case.rank))).answer(
        [replace(fit, may_add_noise=False)]
    )


def _if_overcomplete(case: Case, answer: Answer) -> Answer | None:
    """Whether more components than the rank are better kept than the likelihood's.

    Gaussian sources leave part of the covariance unexplained, and do the others no harm. One
    huge, spiky source does so too, by claiming many components. The likelihood isolates that.
    """
    if answer.k <= case.rank:
        return None
    if answer.cover > FAIR_COVER or not case.settings.model_noise:
        return answer
    spiky = case.complete.optimum.information.max() > SPIKY_INFORMATION
    return None if answer.collapsed or spiky else answer


def _filled(answer: Answer, candidates: Array, k: int) -> Answer:
    """With faint components up to k, each as far as can be from those before."""
    directions, extra = answer.directions, k - answer.k
    for _ in range(extra):
        farthest = cosine_matrix(directions, candidates).max(axis=0).argmin()
        directions = np.c_[directions, candidates[:, farthest]]
    if not extra:
        return answer
    errors = np.pad(np.asarray(answer.errors), [(0, 0), (0, 0), (0, extra)], constant_values=np.nan)
    variances = np.r_[answer.variances, np.full(extra, LEAST_VARIANCE**2)]
    return Answer(answer.stage, directions, variances, answer.misfit, errors, n_unsupported=extra)
