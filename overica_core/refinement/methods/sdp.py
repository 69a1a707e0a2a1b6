"""Step II's own answer, with no refinement."""

from dataclasses import dataclass, replace

import numpy as np

from overica_core.common import Array, unit_columns
from overica_core.common.symmetric import outer, symmetric_dim, to_matrices
from overica_core.refinement.answer import SDP, Answer, displacement, source_variances
from overica_core.refinement.inputs import FitInputs
from overica_core.step_one.halves import step_one_of_half
from overica_core.step_one.subspace import Subspace
from overica_core.step_two import fista


@dataclass(frozen=True)
class Unrefined:
    name = SDP
    stages = ()

    def fit(self, inputs: FitInputs) -> Answer:
        """For its errors, a draw of the noise is added to W, and each atom is solved for again."""
        step_one, found = inputs.step_one, inputs.deflation.directions
        directions, subspace, k = inputs.start, step_one.subspace, found.shape[1]
        answer = Answer(SDP, directions, source_variances(directions))
        if subspace.noise is None or not subspace.noise.any():
            return answer
        if k == symmetric_dim(len(found)):  # W is everything: nothing to test, and nothing is known
            return replace(answer, misfit=1.0, errors=np.full((1, *directions.shape), np.nan))
        misfit, noisy_basis = _misfit_and_noisy_basis(subspace, k)
        moved = step_one.to_white(fista.solve(noisy_basis, outer(found.T), inputs.settings).T)
        return replace(answer, misfit=misfit, errors=displacement(directions, moved)[None])

    def refit(self, inputs: FitInputs, answer: Answer, half: Array) -> Array:
        part = inputs_of_half(inputs, answer.k, half)
        return inputs.whitening.converted(part.start, part.whitening)


def inputs_of_half(inputs: FitInputs, k: int, half: Array) -> FitInputs:
    """Steps I and II for k atoms on half of the data. Step II draws new starts."""
    step_one = step_one_of_half(inputs.step_one, inputs.settings, k, half)
    return FitInputs(
        step_one, inputs.settings, inputs.rng, inputs.progress, start_from=inputs.start_from
    )


def _misfit_and_noisy_basis(subspace: Subspace, k: int) -> tuple[float, Array]:
    """The matrices' k leading combinations are W. The others should be noise and nothing else."""
    matrices, noise, kept = subspace.matrices, subspace.noise, subspace.vectors[:k]
    assert matrices is not None and noise is not None
    combinations = unit_columns(matrices @ kept.T).T
    combined_noise = combinations @ noise
    # The noise that is left outside those combinations and outside W.
    chance = np.sum(noise**2) - np.sum(combined_noise**2) - np.sum((noise @ kept.T) ** 2)
    chance += np.sum((combined_noise @ kept.T) ** 2)
    rounding = 1e-10 * subspace.spectrum[0] ** 2  # where s = k, no other combination is left
    misfit = (np.sum(subspace.spectrum[k:] ** 2) + rounding) / (chance + rounding)
    basis = np.linalg.qr((combinations @ matrices + combined_noise).T).Q.T
    return float(misfit), to_matrices(basis)
