"""Any number of sources from local covariances."""

from dataclasses import dataclass

import numpy as np

from overica_core.common import Array
from overica_core.refinement.answer import LOCAL, Answer
from overica_core.refinement.fits import local
from overica_core.refinement.fits.local import LocalFit
from overica_core.refinement.inputs import FitInputs
from overica_core.refinement.methods.sdp import inputs_of_half

NEGLIGIBLE_SHARE = 1e-3  # of the variance: about what rounding and compression add to a picture


@dataclass(frozen=True)
class ByLocalCovariances:
    name = LOCAL
    stages = (local.STAGE,)

    def fit(self, inputs: FitInputs) -> Answer:
        # Sources that were not asked for are still there, and must be fitted to be left out.
        most = max(inputs.most_k, inputs.rank)
        answer = inputs.search(local.STAGE, inputs.k or 1, most).answer([_start(inputs)])
        if inputs.k:
            return answer.keeping(answer.strongest(inputs.k, inputs.whitening))
        if _leaves_out_a_source(inputs, answer):
            return answer.with_the_rest(inputs.whitening)
        return answer

    def refit(self, inputs: FitInputs, answer: Answer, half: Array) -> Array:
        k = answer.n_fitted or answer.k
        start = _start(inputs_of_half(inputs, k, half)).on_half(half)
        return inputs.search(local.STAGE, k).run([start]).fit.focused().directions


def _start(inputs: FitInputs) -> LocalFit:
    cells, hints = inputs.step_one.cells, inputs.start_from
    assert cells is not None
    if hints is not None and hints.size:
        directions = inputs.whitening.forward @ hints[:, : inputs.k]
    else:
        directions = inputs.start
    return LocalFit.start(cells, inputs.whitening, directions)


def _leaves_out_a_source(inputs: FitInputs, answer: Answer) -> bool:
    """A steady, white source looks like sensor noise to the cells. Single rows can tell."""
    if answer.k >= inputs.rank:
        return False
    is_sound_or_picture = inputs.settings.subspace == "local"
    if is_sound_or_picture and _share_outside_span(inputs, answer) < NEGLIGIBLE_SHARE:
        return False
    return bool(np.sum(~inputs.complete_ica.is_noise) > answer.k)


def _share_outside_span(inputs: FitInputs, answer: Answer) -> float:
    """Of the channels' variance, what no combination of the components can make."""
    data = inputs.whitening.standardized(np.eye(inputs.rank))
    span = np.linalg.qr(data @ answer.directions).Q
    return float(1 - np.sum((span.T @ data) ** 2) / np.sum(data**2))
