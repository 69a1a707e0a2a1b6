"""What the pipeline hands back."""

from dataclasses import dataclass

import numpy as np

from overica_core.algorithm_1 import StepOne
from overica_core.common import Array
from overica_core.inference import notes
from overica_core.inference.verdict import Verdict
from overica_core.model import Model
from overica_core.refinement.answer import SDP
from overica_core.settings import Settings
from overica_core.step_two.deflation import Deflation


@dataclass(frozen=True)
class Result:
    settings: Settings
    step_one: StepOne
    deflation: Deflation
    sdp_model: Model  # before refinement
    model: Model
    sdp_seconds: float
    refine_seconds: float  # of all that follows the SDP, the refits included
    stage: str = SDP  # the one that gave `model`
    uncertainty: Array | None = None  # (k,): each 90 % cone, in degrees; None without samples
    misfit: float | None = None  # about 1 if independent sources explain the data
    n_unsupported: int = 0  # so many of the last components only make up the number asked for
    collapsed: bool = False
    counts: tuple[int, int] | None = None  # the least and the most k, where the data chose it
    verdict: Verdict | None = None

    @property
    def mixing(self) -> Array:
        return self.model.mixing

    @property
    def k(self) -> int:
        return int(self.mixing.shape[1])

    @property
    def rank(self) -> int:
        return self.step_one.cumulants.whitening.rank

    @property
    def subspace(self) -> str:
        """The Step I that was used, which "auto" leaves open."""
        if self.settings.subspace != "auto":
            return self.settings.subspace
        if self.step_one.cells:
            return "local"
        return "cumulant" if self.step_one.cumulants.measured else "gencov"

    @property
    def seconds(self) -> float:
        return self.step_one.seconds + self.sdp_seconds + self.refine_seconds

    @property
    def verified(self) -> bool:
        """Whether the fit was checked by refits on halves of the data."""
        return self.verdict is not None and self.verdict.halves is not None

    @property
    def mixing_of_halves(self) -> Array | None:
        """(2, p, k): each unit column as each half of the data finds it, or zero if it does not."""
        if self.verdict is None or self.verdict.halves is None:
            return None
        halves = self.step_one.cumulants.whitening.in_data(self.verdict.halves)
        lengths = np.linalg.norm(halves, axis=1, keepdims=True)
        signs = np.sign(np.sum(halves * self.mixing, axis=1, keepdims=True))
        return np.asarray(signs * halves / np.where(lengths > 0, lengths, 1))

    @property
    def notes(self) -> list[str]:
        """Warnings: what the user must know before using the result."""
        return notes.warnings_for(self)

    @property
    def remarks(self) -> list[str]:
        """What the misfit and the uncertainties mean. No real recording fits exactly."""
        return notes.remarks_on(self)
