"""What the judge found, kept with a result. It holds no samples."""

from dataclasses import dataclass

import numpy as np

from overica_core.common import Array
from overica_core.inference.candidate import REPEATS, CandidateFit
from overica_core.inference.uncertainty import angles_to
from overica_core.inference.variance import outside_share
from overica_core.refinement.answer import Answer
from overica_core.refinement.methods import Method


@dataclass(frozen=True)
class Verdict:
    method: Method  # the winner
    answer: Answer  # its fit, in whitened coordinates
    order: Array  # (k,): the answer's column behind each of the model's
    halves: Array | None  # (2, rank, k): the refits' whitened directions, in the model's order
    expected_errors: dict[str, float]  # degrees, for each method that was tried, the winner first
    outside_share: float  # of the variance, in directions that were not fitted at all
    left_out_share: float  # of the variance: that, and the sources that were not kept
    n_sources: int  # about how many the data shows, whatever was asked for

    @classmethod
    def of(cls, tried: list[CandidateFit], order: Array) -> "Verdict":
        best = tried[0]
        outside = outside_share(best.inputs.step_one)
        return cls(
            method=best.method,
            answer=best.answer,
            order=order,
            halves=None if best.halves is None else best.halves[:, :, order],
            expected_errors={each.method.name: each.error for each in tried},
            outside_share=outside,
            left_out_share=1 - (1 - outside) * best.variance_held,
            n_sources=_count_sources(best),
        )

    @property
    def repeats(self) -> Array | None:
        """A mask of the components that both halves of the data find again."""
        if self.halves is None:
            return None
        directions = self.answer.directions[:, self.order]
        return np.asarray(angles_to(directions, self.halves).max(axis=0) < REPEATS)


def _count_sources(best: CandidateFit) -> int:
    inputs, answer = best.inputs, best.answer
    seen_by_step_one = inputs.step_one.subspace.n_above_noise
    if answer.unmixing is None or answer.k >= inputs.rank or inputs.step_one.rows is None:
        return seen_by_step_one
    complete = inputs.complete_ica
    unmixed = int(np.sum(complete.non_gaussianity > 1))
    return unmixed if complete.independence.holds else max(unmixed, seen_by_step_one)
