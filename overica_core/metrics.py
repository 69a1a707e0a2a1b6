"""The paper's measures of an estimated mixing matrix. All ignore scale, sign and order."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from overica_core.common import Array, unit_columns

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


def cosine_matrix(left: Array, right: Array) -> Array:
    """|cos| between every column of `left` and every column of `right`."""
    return np.asarray(np.abs(unit_columns(left).T @ unit_columns(right)).clip(max=1.0))


def match(truth: Array, estimate: Array) -> Match:
    rows, columns = linear_sum_assignment(np.arccos(cosine_matrix(truth, estimate)))
    order, aligned = np.full(truth.shape[1], -1), np.zeros(truth.shape)
    order[rows], aligned[:, rows] = columns, unit_columns(estimate)[:, columns]
    signed = np.sum(unit_columns(truth) * aligned, axis=0)
    return Match(order, aligned * np.where(signed < 0, -1, 1), np.abs(signed).clip(max=1.0))


def a_error(truth: Array, estimate: Array) -> float:
    """The mean angle between matched components, as a share of a right angle."""
    return match(truth, estimate).a_error


def f_error(truth: Array, estimate: Array) -> float:
    """‖D − D̂‖² / ‖D‖² for unit columns, under the best order and signs."""
    cosines = cosine_matrix(truth, estimate)
    best = cosines[linear_sum_assignment(cosines, maximize=True)]
    return float(1 + (len(best) - 2 * best.sum()) / truth.shape[1])


def perfect_recovery(truth: Array, estimate: Array) -> int:
    """How many components are matched with |cos| ≥ 0.99."""
    return match(truth, estimate).recovered


def recovery_vector(counts: Sequence[int], k: int) -> Array:
    """(k,): entry i − 1 is the share of trials that recovered at least i components."""
    return np.asarray((np.asarray(counts)[:, None] >= np.arange(1, k + 1)).mean(axis=0))


def coherence(mixing: Array) -> float:
    """The largest |cos| between two different columns."""
    return float(np.triu(cosine_matrix(mixing, mixing), 1).max())


def si_sdr(reference: Array, estimate: Array) -> Array:
    """Scale-invariant signal-to-distortion ratio in dB, column by column of two (n, k) arrays."""
    reference, estimate = reference - reference.mean(axis=0), estimate - estimate.mean(axis=0)
    energy = np.sum(reference**2, axis=0) * np.sum(estimate**2, axis=0)
    explained = np.sum(reference * estimate, axis=0) ** 2 / np.where(energy > 0, energy, np.inf)
    explained = explained.clip(1e-10, 1 - 1e-10)
    return np.asarray(10 * np.log10(explained / (1 - explained)))
