"""The SDP before refinement, for those who study it by itself, and how its solves converge."""

from dataclasses import dataclass
from time import perf_counter

import numpy as np

from overica_core.algorithm_1 import StepOne, find_directions
from overica_core.common import Array, Progress, silent, unit_columns
from overica_core.common.symmetric import symmetric_dim
from overica_core.common.threads import single_threaded
from overica_core.planted.problem import Problem
from overica_core.settings import Settings
from overica_core.step_two import fista
from overica_core.step_two.deflation import Deflation
from overica_core.step_two.deflation.atom_solver import random_objectives

RACE_STARTS = 6
RACE_STEPS = 500  # at most: it takes about a second with 25 sensors
RACE_TOLERANCE = 1e-3  # of an objective that is at most 1


@dataclass(frozen=True)
class SdpResult:
    """What a pipeline's `Result` holds of Steps I and II."""

    settings: Settings
    step_one: StepOne
    deflation: Deflation
    mixing: Array  # (p, k): unit columns in the data's coordinates, in the order found
    seconds: float  # of Step II
    stage: str = "the SDP"


def solve_sdp(step_one: StepOne, settings: Settings, progress: Progress = silent) -> SdpResult:
    """Step II from the same random starts as the pipeline's."""
    started = perf_counter()
    deflation, white = find_directions(step_one, settings, _step_two_rng(settings), progress)
    mixing = unit_columns(step_one.cumulants.whitening.in_data(white))
    return SdpResult(settings, step_one, deflation, mixing, perf_counter() - started)


def is_uninformative(problem: Problem) -> bool:
    """Whether W holds every symmetric matrix, so that nothing in it marks out the atoms."""
    return problem.k >= symmetric_dim(problem.p)


def first_objectives(step_one: StepOne, settings: Settings, count: int) -> Array:
    """(count, p, p): the G of a run's first random starts. They do not depend on μ."""
    basis = step_one.subspace.basis(step_one.k)
    return random_objectives(basis, count, _step_two_rng(settings))


@dataclass(frozen=True)
class Race:
    """FISTA and plain projected gradient, in that order, on the same convex problems."""

    directions: Array  # (2, T, starts, p): B's top eigenvector after each step
    top_eigenvalues: Array  # (2, T, starts)
    shortfalls: Array  # (2, T): the median distance of the objective below its maximum

    @property
    def steps_to_tolerance(self) -> list[int | None]:
        """For each method, or None if it did not get there."""
        reached = [np.flatnonzero(curve <= RACE_TOLERANCE) for curve in self.shortfalls]
        return [int(steps[0]) + 1 if len(steps) else None for steps in reached]


@single_threaded()
def race(step_one: StepOne, settings: Settings, progress: Progress = silent) -> Race:
    """Solve with G held fixed, since the rates 1/t and 1/t² are those of one convex problem.

    The maximum is not known, so the least dual bound of any iterate stands for it. That can only
    overstate a shortfall.
    """
    basis, mu = step_one.subspace.basis(step_one.k), settings.mu
    objectives = first_objectives(step_one, settings, RACE_STARTS)
    p = basis.shape[1]
    start = np.broadcast_to(np.eye(p) / p, objectives.shape)
    solvers = [fista.fista(basis, objectives, start, mu, RACE_STEPS, on) for on in (True, False)]
    directions, eigenvalues, values = [], [], []
    bounds = np.full(RACE_STARTS, np.inf)
    for step, both in enumerate(zip(*solvers, strict=True)):
        progress("Solving with and without momentum", step / RACE_STEPS)
        B, tops = (np.concatenate(halves) for halves in zip(*both, strict=True))
        losses, gaps = fista.value_and_gap(basis, np.concatenate([objectives] * 2), B, mu)
        directions.append(tops.reshape(2, RACE_STARTS, p))
        eigenvalues.append(np.einsum("bi,bij,bj->b", tops, B, tops).reshape(2, RACE_STARTS))
        values.append(-losses.reshape(2, RACE_STARTS))
        bounds = np.minimum(bounds, (gaps - losses).reshape(2, RACE_STARTS).min(axis=0))
        if step >= 9 and np.median(bounds - values[-1], axis=1).max() < RACE_TOLERANCE / 100:
            break
    shortfalls = np.median(bounds - np.array(values), axis=2).clip(min=0)
    return Race(np.stack(directions, axis=1), np.stack(eigenvalues, axis=1), shortfalls.T)


def _step_two_rng(settings: Settings) -> np.random.Generator:
    return np.random.default_rng([settings.seed, 2])
