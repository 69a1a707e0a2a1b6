"""How a fit went: what its traces, plots and film are drawn from. It holds none of the samples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from overica_core.algorithm_1 import StepOne
from overica_core.common import Array, unit_columns
from overica_core.pipeline import Result
from overica_core.settings import Settings
from overica_core.step_two.deflation import Deflation
from overica_core.step_two.fista import Trace


@dataclass(frozen=True)
class Coordinates:
    """The linear map between the data's coordinates and those in which Step II worked."""

    forward: Array  # (rank, p)
    backward: Array  # (p, rank)
    k: int  # the dimension of W

    @classmethod
    def of(cls, step_one: StepOne) -> Self:
        whitening = step_one.cumulants.whitening
        forward, backward = whitening.forward, whitening.backward
        if not step_one.whitened:
            forward = backward = np.eye(len(backward))
        elif step_one.cells:  # local covariances are whitened a second time
            level = step_one.cells.level
            forward, backward = level @ forward, backward @ np.linalg.inv(level)
        return cls(forward, backward, step_one.k)

    def to_data(self, directions: Array) -> Array:
        return np.asarray(self.backward @ directions)

    def to_subspace(self, mixing: Array) -> Array:
        return unit_columns(self.forward @ mixing)

    def trace_in_data(self, trace: Trace) -> Trace:
        """Each iterate B as M·B·Mᵀ at unit trace, where M takes a direction to the data."""
        M = self.backward / np.abs(self.backward).max()
        iterates = M @ trace.iterates @ M.T
        sizes = np.trace(iterates, axis1=1, axis2=2)
        return replace(trace, iterates=iterates / sizes[:, None, None])


@dataclass(frozen=True)
class FitRecord:
    """Its fields have the names that they have in a `Result`, so a film can take either."""

    settings: Settings
    step_one: Coordinates
    deflation: Deflation
    mixing: Array
    stage: str
    refinement: Sequence[tuple[str, Array]]  # the name and the iterates (p, j) of each later stage

    @classmethod
    def of(cls, result: Result, refinement: Sequence[tuple[str, Array]]) -> Self:
        return cls(
            settings=result.settings,
            step_one=Coordinates.of(result.step_one),
            deflation=result.deflation,
            mixing=result.mixing,
            stage=result.stage,
            refinement=refinement,
        )


class Iterates:
    """Collects refinement's iterates, and drops every other one whenever they get too many."""

    MOST_BYTES = 2**21  # so that a fitted estimator stays small

    def __init__(self) -> None:
        self.kept: list[tuple[str, Array]] = []
        self._seen, self._stride = 0, 1

    def add(self, stage: str, mixing: Array) -> None:
        if self._seen % self._stride == 0:
            self.kept.append((stage, mixing.astype(np.float32)))
            if len(self.kept) > max(self.MOST_BYTES // self.kept[-1][1].nbytes, 2):
                self.kept = self.kept[::2]
                self._stride *= 2
        self._seen += 1
