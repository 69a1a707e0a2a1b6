"""How well a planted problem's sources are estimated, and how well they could be."""

from dataclasses import dataclass, replace

import numpy as np

from overica_core.common import Array
from overica_core.common.matching import match
from overica_core.inference.sources import estimate_sources, resolve_method
from overica_core.model import Model
from overica_core.planted.metrics import si_sdr
from overica_core.planted.problem import Problem

ROWS = 3000
FRESH_PART = 2**31  # a part of the problem's random stream that no fit reads


@dataclass(frozen=True)
class SourceScores:
    """Three (ROWS, k) arrays in the order of the true sources, on rows that the fit never saw."""

    method: str
    true: Array
    estimated: Array
    best: Array  # by the same method, but given the true mixing matrix

    @property
    def decibels(self) -> tuple[Array, Array]:
        """SI-SDR of the estimated sources, and of the best."""
        return si_sdr(self.true, self.estimated), si_sdr(self.true, self.best)


def score_sources(problem: Problem, model: Model, method: str = "auto") -> SourceScores:
    method = resolve_method(model, method)
    true, X = problem.draw(ROWS, FRESH_PART)
    matched = match(problem.mixing, model.mixing)
    aligned = replace(model, mixing=matched.aligned, scales=model.scales[matched.order])
    oracle = replace(model, mixing=problem.mixing, scales=np.ones(problem.k))
    estimated, best = estimate_sources(aligned, X, method), estimate_sources(oracle, X, method)
    return SourceScores(method=method, true=true, estimated=estimated, best=best)
