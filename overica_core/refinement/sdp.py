"""The misfit and the errors of the SDP's own answer: add the noise to W, and solve again."""

import numpy as np

from overica_core.algorithm_1 import StepOne
from overica_core.common import Array, unit_columns
from overica_core.common.symmetric import outer, symmetric_dim, to_matrices
from overica_core.refinement.answer import SDP, Answer, displacement, source_variances
from overica_core.settings import Settings
from overica_core.step_two import fista


def sdp_answer(step_one: StepOne, found: Array, settings: Settings) -> Answer:
    """For Step II's directions, in the subspace's coordinates."""
    U, subspace, k = step_one.to_white(found), step_one.subspace, found.shape[1]
    matrices, noise = subspace.matrices, subspace.noise
    if matrices is None or noise is None or not noise.any():
        return Answer(SDP, U, source_variances(U))
    if k == symmetric_dim(len(found)):  # W is everything: nothing to test, and nothing is known
        return Answer(SDP, U, source_variances(U), 1.0, np.full((1, *U.shape), np.nan))
    # The matrices' k leading combinations are W. The others should be noise and nothing else.
    kept = subspace.vectors[:k]
    leading = unit_columns(matrices @ kept.T).T
    turned = leading @ noise
    chance = np.sum(noise**2) - np.sum(turned**2) - np.sum((noise @ kept.T) ** 2)
    chance += np.sum((turned @ kept.T) ** 2)
    rounding = 1e-10 * subspace.spectrum[0] ** 2  # where s = k, no other combination is left
    misfit = (np.sum(subspace.spectrum[k:] ** 2) + rounding) / (chance + rounding)
    basis = to_matrices(np.linalg.qr((leading @ matrices + turned).T).Q.T)
    moved = step_one.to_white(fista.solve(basis, outer(found.T), settings).T)
    return Answer(SDP, U, source_variances(U), float(misfit), displacement(U, moved)[None])
