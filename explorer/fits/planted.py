"""Planted runs, shared between sessions."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from math import ceil
from threading import BoundedSemaphore, Condition
from typing import Self

import numpy as np
from cachetools import LRUCache, cached

from explorer.fits.caches import shared
from explorer.fits.samples import Remembered
from overica_core import algorithm_1, pipeline
from overica_core.algorithm_1 import StepOne
from overica_core.baselines.standard import fastica
from overica_core.common import Array, Progress, silent
from overica_core.common.threads import single_threaded
from overica_core.experiments.sweep import Setup, observe
from overica_core.pipeline import Result
from overica_core.planted.diagnosis import Advice, advise
from overica_core.planted.geometry import FeasibleSet, heading
from overica_core.planted.letters import CHARACTERS, PIXELS
from overica_core.planted.problem import CHUNK_ROWS, Problem
from overica_core.planted.sdp_stage import SdpResult, solve_sdp
from overica_core.settings import Settings

LETTERS = Setup.of(p=PIXELS, k=CHARACTERS, mixing_kind="letters")  # what the Lab opens on

AZIMUTHS = np.arange(3, 360, 6)
ELEVATIONS = np.arange(-87, 90, 6)
FASTICA_ROWS = 200_000  # FastICA holds all its rows at once
# Each fit under way holds its samples, so their number bounds the server's memory. With three,
# a quick fit need not wait behind one or two slow ones.
_turns = BoundedSemaphore(3)
_fastica_turns = BoundedSemaphore(1)  # a queue of their own, so that no fit waits for FastICA


@dataclass(frozen=True)
class WatchedFit:
    result: Result
    later: list[tuple[str, Array]]  # the name and iterates of each stage after the SDP

    @classmethod
    def of(
        cls, observed: StepOne, settings: Settings, progress: Progress, verify: bool = False
    ) -> Self:
        """Step II and refinement, with the iterates that a film needs."""
        later: list[tuple[str, Array]] = []
        result = pipeline.run_step_two(
            observed, settings, progress, watch=lambda *at: later.append(at), verify=verify
        )
        return cls(result, later)


@contextmanager
def turn(progress: Progress, turns: BoundedSemaphore = _turns) -> Iterator[None]:
    """Wait until few enough fits are under way. `progress` lets a user leave the queue."""
    while not turns.acquire(timeout=0.5):
        progress("Waiting for other fits", 0.0)
    try:
        yield
    finally:
        turns.release()


@shared(100, key=lambda problem, settings, _: (problem, settings))
def _step_one(problem: Problem, settings: Settings, progress: Progress) -> StepOne:
    with turn(progress):
        return observe(Remembered.of(problem), settings, progress)


def step_one(setup: Setup, progress: Progress = silent) -> StepOne:
    """It has its own cache, so that a change of μ, deflation or solver does not repeat it."""
    return _step_one(setup.problem, algorithm_1.step_one_settings(setup.settings), progress)


@shared(150, key=lambda setup, progress=silent: setup)  # a class of thirty on the letters
def sdp(setup: Setup, progress: Progress = silent) -> SdpResult:
    """The run up to the SDP, which is on screen before refinement starts."""
    observed = step_one(setup, progress)
    with turn(progress):
        return solve_sdp(observed, setup.settings, progress)


def has_sdp(setup: Setup) -> bool:
    return setup in getattr(sdp, "cache", ())


@shared(20, key=lambda setup, progress=silent: setup)
def advice(setup: Setup, progress: Progress = silent) -> Advice:
    def checking(_: str, share: float) -> None:
        progress("Looking for the cause", share)

    solved = sdp(setup, progress)
    with turn(progress):
        return advise(setup.problem, solved, checking)


@shared(250, key=lambda setup, progress=silent: setup)
def watched_fit(setup: Setup, progress: Progress = silent) -> WatchedFit:
    return watched(step_one(setup, progress), setup.settings, progress)


def watched(observed: StepOne, settings: Settings, progress: Progress) -> WatchedFit:
    with turn(progress):
        return WatchedFit.of(observed, settings, progress)


def solve(setup: Setup, progress: Progress = silent) -> Result:
    return watched_fit(setup, progress).result


@cached(LRUCache(64), key=lambda problem, progress=silent: problem, condition=Condition())
def fastica_components(problem: Problem, progress: Progress = silent) -> Array:
    """FastICA's components, from the same samples."""
    with turn(progress, _fastica_turns), single_threaded():
        if problem.n is None:
            X = problem.draw(FASTICA_ROWS)[1]
        else:
            chunks = Remembered.of(problem).chunks()
            X = np.concatenate(list(islice(chunks, ceil(FASTICA_ROWS / CHUNK_ROWS))))
        return fastica(X[:FASTICA_ROWS], problem.k, problem.seed)


def fastica_if_fitted(problem: Problem) -> Array | None:
    return fastica_components(problem) if problem in (fastica_components.cache or ()) else None


@shared(5, key=lambda problem, settings, _: (problem, settings))
def destinations(
    problem: Problem, settings: Settings | None, progress: Progress
) -> tuple[Array, Array, Array]:
    """A grid of azimuths and elevations, and the atom that an objective at each leads to."""
    shape = FeasibleSet(problem.mixing)
    azimuths, elevations = (
        (AZIMUTHS, ELEVATIONS) if shape.dim == 3 else (np.arange(0.5, 360), np.zeros(1))
    )
    atoms = []
    for done, elevation in enumerate(elevations):
        progress("Solving for every direction", done / len(elevations))
        atoms.append(shape.destinations(heading(azimuths, float(elevation), shape.dim), settings))
    return azimuths, elevations, np.array(atoms)
