"""Fit again from new starts on half of the data, and see where each component comes back.

The idea is that of ICASSO (Himberg, Hyvärinen and Esposito, 2004). The judge, the cones and
`stability` all rest on it.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from overica_core.common import Array
from overica_core.common.matching import match
from overica_core.refinement.answer import Answer
from overica_core.refinement.inputs import FitInputs
from overica_core.refinement.methods import Method
from overica_core.samples.halves import HALVES, STRETCHES, ConstantHalf


def refit_on_halves(
    method: Method, inputs: FitInputs, answer: Answer, halves: Sequence[Array] = HALVES
) -> Array:
    """(halves, rank, k): each component's unit match in each refit, or zero if it has none."""
    found = np.zeros((len(halves), *answer.directions.shape))
    supported = answer.directions[:, : answer.k - answer.n_unsupported]
    if inputs.step_one.cumulants.n_samples < 2 * STRETCHES:
        return found
    seed = inputs.settings.seed
    for index, half in enumerate(halves):
        fresh = inputs.for_refit(np.random.default_rng([seed, 3, index]), index / len(halves))
        with suppress(ConstantHalf):
            directions = method.refit(fresh, answer, half)
            found[index, :, : supported.shape[1]] = match(supported, directions).aligned
    return found
