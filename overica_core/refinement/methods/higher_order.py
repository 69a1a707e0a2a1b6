"""Any number of sources from single rows: by their cumulants, or their characteristic function."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from overica_core.common import Array, unit_columns
from overica_core.common.symmetric import symmetric_dim
from overica_core.refinement.answer import CHARACTERISTIC, CUMULANTS, Answer
from overica_core.refinement.fits import characteristic, cumulants
from overica_core.refinement.fits.characteristic import CharacteristicFit
from overica_core.refinement.fits.cumulants import CumulantFit
from overica_core.refinement.inputs import FitInputs
from overica_core.refinement.methods.sdp import inputs_of_half
from overica_core.refinement.search import Effort
from overica_core.settings import SOURCES_PER_SENSOR

FAIR_MISFIT = 2.5  # past it, the model is wrong. Planted mixtures of the right k stay under 2


@dataclass(frozen=True)
class ByCumulants:
    name = CUMULANTS
    stages = (cumulants.STAGE,)

    def fit(self, inputs: FitInputs) -> Answer | None:
        start = _start(inputs, inputs.start)
        fit = inputs.search(cumulants.STAGE, inputs.expected_k).run([start]).fit
        if inputs.k or inputs.step_one.rows is None:
            return fit.answer()
        if fit.loss > FAIR_MISFIT * fit.objective.noise_loss:
            return None  # on a wrong model the search would go on adding components
        most = min(inputs.most_k, symmetric_dim(inputs.rank))
        search = inputs.search(cumulants.STAGE, 1, most)
        answer = search.answer([replace(fit, may_add_noise=False)])
        return answer if answer.k > inputs.rank else None

    def refit(self, inputs: FitInputs, answer: Answer, half: Array) -> Array:
        part = inputs_of_half(inputs, answer.k, half)
        start = replace(_start(part, part.start), may_add_noise=False)
        if answer.is_noisy:
            start = start.with_sensor_noise()
        fit = part.search(cumulants.STAGE, part.step_one.k).run([start]).fit
        return inputs.whitening.converted(fit.directions, part.whitening)


@dataclass(frozen=True)
class WithSensorNoise(ByCumulants):
    """Gaussian noise makes unmixed sources dependent, but leaves the higher cumulants alone."""

    name = f"{CUMULANTS} with sensor noise"

    def fit(self, inputs: FitInputs) -> Answer | None:
        complete = inputs.complete_ica
        k = inputs.k or int(np.sum(~complete.is_noise))
        directions = inputs.start
        if directions.shape[1] != k:
            least_gaussian = np.argsort(-complete.non_gaussianity)[:k]
            directions = complete.answer(inputs.whitening).directions[:, least_gaussian]
        plain = _start(inputs, directions)
        starts = plain.with_noise(Effort.ROUGH)
        if not starts or starts[0].significance_over(plain.descend(Effort.ROUGH)) <= 1:
            return None
        answer = inputs.search(cumulants.STAGE, k).answer(starts)
        if (answer.misfit or np.inf) > FAIR_MISFIT:
            return None
        return answer if inputs.k else replace(answer, counts=(k, inputs.rank))


@dataclass(frozen=True)
class ByCharacteristicFunction:
    """It starts from the cumulants' answer."""

    name = CHARACTERISTIC
    stages = (cumulants.STAGE, characteristic.STAGE)

    def fit(self, inputs: FitInputs) -> Answer | None:
        rank, directions = inputs.rank, inputs.start
        if inputs.step_one.k <= rank:
            directions = inputs.complete_ica.answer(inputs.whitening).directions
        search = inputs.search(cumulants.STAGE, directions.shape[1])
        directions = search.run([_start(inputs, directions)]).fit.directions
        starts = CharacteristicFit.starts(inputs.samples, directions, inputs.k or 2 * rank)
        least, most = inputs.k or rank, inputs.k or SOURCES_PER_SENSOR * rank
        answer = inputs.search(characteristic.STAGE, least, most).answer(starts)
        # A wrong model, such as noise that follows the signal, takes ever more and never fits.
        runs_away = answer.k > 2 * rank and (answer.misfit or 0) > characteristic.GOOD_MISFIT
        if inputs.k is None and runs_away:
            return None
        return answer if answer.k > rank else None

    def refit(self, inputs: FitInputs, answer: Answer, half: Array) -> Array:
        samples = inputs.samples.half(half)
        directions = ByCumulants().refit(inputs, replace(answer, noise=None), half)
        directions = unit_columns(samples.whitening.converted(directions, inputs.whitening))
        if samples.whitening.rank > 1:
            starts: Sequence[CharacteristicFit]
            starts = CharacteristicFit.starts(samples, directions, answer.k)
            if answer.one_density:
                starts = starts[0].tied()
            search = inputs.search(characteristic.STAGE, answer.k)
            found = search.run(starts) if answer.is_noisy else search.as_it_is(starts)
            directions = found.fit.directions
        return inputs.whitening.converted(directions, samples.whitening)


def _start(inputs: FitInputs, directions: Array) -> CumulantFit:
    step_one = inputs.step_one
    return CumulantFit.start(
        step_one.cumulants, step_one.moments, directions, inputs.settings.model_noise
    )
