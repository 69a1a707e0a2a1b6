"""Pair the columns of two mixing matrices, whatever their order, signs and scales."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from overica_core.common import Array, cosine_matrix, unit_columns

RECOVERED_COSINE = 0.99  # about 8°


@dataclass(frozen=True)
class Match:
    """Each true component with the estimate that the least total angle assigns to it."""

    order: Array  # (k,): the estimate's column for each true column, or -1 if none is left
    aligned: Array  # (p, k): those columns, of unit norm and with the truth's signs
    cosines: Array  # (k,)

    @property
    def degrees(self) -> Array:
        return np.asarray(np.degrees(np.arccos(self.cosines)))

    @property
    def is_recovered(self) -> Array:
        return self.cosines >= RECOVERED_COSINE

    @property
    def recovered(self) -> int:
        return int(self.is_recovered.sum())

    @property
    def a_error(self) -> float:
        return float(self.degrees.mean() / 90)


def match(truth: Array, estimate: Array) -> Match:
    rows, columns = linear_sum_assignment(np.arccos(cosine_matrix(truth, estimate)))
    order = np.full(truth.shape[1], -1)
    order[rows] = columns
    paired = np.zeros(truth.shape)
    paired[:, rows] = unit_columns(estimate)[:, columns]
    cosines = np.sum(unit_columns(truth) * paired, axis=0)
    signs = np.where(cosines < 0, -1, 1)
    return Match(order, aligned=paired * signs, cosines=np.abs(cosines).clip(max=1.0))
