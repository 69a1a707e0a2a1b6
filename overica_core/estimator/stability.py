"""Confidence without ground truth: does a component come back when the data is resampled?"""

import numpy as np

from overica_core.common import Array, Progress, silent
from overica_core.common.threads import single_threaded
from overica_core.errors import InputError
from overica_core.inference.refits import refit_on_halves
from overica_core.inference.uncertainty import angles_to
from overica_core.refinement.inputs import FitInputs
from overica_core.result import Result
from overica_core.samples.halves import random_half
from overica_core.settings import check_count

STABLE = 0.985  # on planted mixtures, the score that best tells recovered from missed


@single_threaded()
def stability(result: Result, resamples: int = 8, progress: Progress = silent) -> Array:
    """(k,): each component's median |cos| with its match in refits on random halves of the data.

    These are the refits that check every fit, but more of them. A half varies about the whole as
    a bootstrap sample does.
    """
    check_count("The number of resamples", resamples)
    verdict, step_one = result.verdict, result.step_one
    if verdict is None or not step_one.can_be_halved:
        raise InputError("Stability needs samples to resample, and this fit kept none.")
    rng = np.random.default_rng([result.settings.seed, 4])
    inputs = FitInputs(step_one, result.settings, rng, progress)
    halves = [random_half(rng) for _ in range(resamples)]
    refits = refit_on_halves(verdict.method, inputs, verdict.answer, halves)

    # Angles are taken between standardized channels, so the score does not depend on units.
    standardized = inputs.whitening.standardized
    degrees = angles_to(standardized(verdict.answer.directions), standardized(refits))
    return np.asarray(np.median(np.cos(np.radians(degrees)), axis=0)[verdict.order])
