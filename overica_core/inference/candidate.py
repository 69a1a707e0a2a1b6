"""How far off a candidate fit probably is, in degrees. It needs no truth.

Three things add up, as independent errors do: how far the directions move when the fit is repeated,
the bias of a model that misses the data, and the covariance that the components cannot make up.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from overica_core.common import Array
from overica_core.inference.refits import refit_on_halves
from overica_core.inference.uncertainty import UNKNOWN, angles_to, bias_in_standard_errors
from overica_core.refinement.answer import Answer
from overica_core.refinement.inputs import FitInputs
from overica_core.refinement.methods import Method
from overica_core.refinement.methods.complete import CompleteICA
from overica_core.refinement.methods.higher_order import FAIR_MISFIT

# All were set on the kinds in `benchmarks.fields.DEVELOPED_ON` and on planted mixtures.
CHANCE = 45.0  # degrees: a component that is further off says nothing of any source
NEAR_ENOUGH = 3.0  # degrees: the sources then correlate with the true ones by over 0.998
REPEATS = 20.0  # degrees: a component that moves further between the halves does not repeat
# Fits that hardly repeat differ mostly by chance. So the larger its error, the further another
# method must be ahead of plain ICA.
HANDICAP_DOUBLES_AT = 60.0  # degrees
MILD_HANDICAP = 1.2  # at most, for the default's close kin: other directions, or the other Step I
FAR_BEHIND = 2.0  # times the winner's error: such a fit casts no doubt on it
CHANCE_CORRELATION = 8.0  # degrees: unrelated photographs and slow signals correlate as much
MAIN_VARIANCE = 0.9  # of what as many principal directions hold


@dataclass(frozen=True)
class CandidateFit:
    method: Method
    inputs: FitInputs
    answer: Answer
    halves: Array | None = None  # (2, rank, k): each component as the halves of the data find it

    def refitted(self) -> "CandidateFit":
        return replace(self, halves=refit_on_halves(self.method, self.inputs, self.answer))

    @cached_property
    def error(self) -> float:
        """The mean over the components, in whitened coordinates. The strong ones count most."""
        answer = self.answer
        if answer.collapsed or not self._holds_the_main_variance():
            return np.inf
        sampling = _standard_errors(answer)
        bias = sampling * bias_in_standard_errors(answer.misfit)
        if self.halves is not None:
            spread = np.fmax(angles_to(answer.directions, self.halves).max(axis=0), sampling)
        else:
            spread = np.where(answer.is_arbitrary, UNKNOWN, sampling)
        errors = np.sqrt(spread**2 + np.nan_to_num(bias) ** 2 + _covariance_error(answer) ** 2)
        errors = np.fmin(errors, CHANCE)

        supported = answer.k - answer.n_unsupported
        columns = (answer.directions * np.sqrt(answer.variances))[:, :supported]
        amplitudes = np.sqrt(self.inputs.whitening.variance_shares(columns))
        mean = np.average(errors[:supported], weights=amplitudes)
        mean = (supported * mean + answer.n_unsupported * UNKNOWN) / answer.k
        return float(self._handicap(mean) * mean)

    @property
    def is_convincing(self) -> bool:
        """Whether no further candidate could do noticeably better."""
        if self.error < NEAR_ENOUGH:
            return True
        k, rank = self.answer.k, self.inputs.rank
        if k <= rank or self.inputs.step_one.cells or self.answer.n_unsupported:
            return False
        if self.inputs.k and self.error <= UNKNOWN * (k - rank) / k:
            return True  # complete ICA would lose more than that on its filling alone
        # Where more sources than sensors explain the single rows, fewer cannot.
        return (self.answer.misfit or 0) < FAIR_MISFIT and self.error < REPEATS

    def is_runner_up_to(self, winner: "CandidateFit") -> bool:
        """Whether it has as many components, and its error is not far larger."""
        limit = min(FAR_BEHIND * winner.error, CHANCE)
        alike = self.answer.k == winner.answer.k and not self.answer.n_unsupported
        return alike and self.error < limit

    @cached_property
    def variance_held(self) -> float:
        """The share of the fitted directions' variance that the components reconstruct."""
        answer, whitening = self.answer, self.inputs.whitening
        if answer.k >= whitening.rank:
            return 1.0
        unmixing = answer.directions.T if answer.unmixing is None else answer.unmixing
        projection = answer.directions @ np.linalg.pinv(unmixing @ answer.directions) @ unmixing
        return 1 - float(whitening.variance_shares(np.eye(whitening.rank) - projection).sum())

    def _handicap(self, error: float) -> float:
        """The factor by which it must beat the default, which wins a near tie.

        That is plain ICA in the k leading directions or, above the rank, the sharper Step I's fit.
        """
        k, rank = self.inputs.k or self.inputs.rank, self.inputs.rank
        handicap = 1 + error / HANDICAP_DOUBLES_AT
        if self.answer.n_unsupported:
            return handicap
        if k > rank:
            return min(handicap, MILD_HANDICAP) if self.inputs.is_fallback else 1.0
        if self.method == CompleteICA(k if k < rank else None):
            return 1.0
        is_plain_ica = isinstance(self.method, CompleteICA) and not self.method.memory
        return min(handicap, MILD_HANDICAP) if is_plain_ica else handicap

    def _holds_the_main_variance(self) -> bool:
        """The strongest few of many sources may hold little of it, if those are not independent."""
        if self.answer.unmixing is None or not self.inputs.k:
            return True
        whitening = self.inputs.whitening
        most = whitening.variance_shares(whitening.principal_axes()[: self.answer.k].T).sum()
        if self.variance_held > MAIN_VARIANCE * most:
            return True
        return self.inputs.complete_ica.independence.holds


def _standard_errors(answer: Answer) -> Array:
    """(k,) degrees, from the fit's own draws of its sampling noise. NaN where it has none."""
    if answer.errors is None:
        return np.full(answer.k, np.nan)
    along = np.sum(answer.errors * answer.directions, axis=1, keepdims=True)
    across = answer.errors - answer.directions * along
    return np.asarray(np.degrees(np.sqrt(np.mean(np.sum(across**2, axis=1), axis=0))))


def _covariance_error(answer: Answer) -> float:
    """Degrees. Independent sources are uncorrelated, so the model's covariance must be I.

    If two sources correlate by a small ρ, its eigenvalues are 1 ± ρ, and each source is ρ/2 off.
    """
    eigenvalues = np.linalg.eigvalsh(answer.covariance)[-min(answer.directions.shape) :]
    logs = np.log(eigenvalues.clip(min=1e-9))
    return max(float(np.degrees(np.sqrt(np.mean(logs**2))) / 2) - CHANCE_CORRELATION, 0)
