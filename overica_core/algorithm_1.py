"""Algorithm 1 of Podosinnikova et al. (2019). `reference.py` has Step II on one screen.

The data is x = D·α, with k independent sources α in p sensors. An *atom* is dᵢdᵢᵀ, for a column dᵢ
of D, and W is the span of the k atoms.

Step I estimates W from the samples. Step II finds the atoms in it, one semidefinite program at a
time. Each atom's leading eigenvector is then a column of D.
"""

from dataclasses import replace
from time import perf_counter

import numpy as np

from overica_core.common import Array, Progress, silent
from overica_core.common.threads import single_threaded
from overica_core.settings import Settings
from overica_core.step_one.measuring import Data, measure_data
from overica_core.step_one.outcome import StepOne
from overica_core.step_one.routing import estimate_subspace
from overica_core.step_two.deflation import Deflation, find_atoms

__all__ = ["Data", "StepOne", "find_directions", "run_step_one", "step_one_settings"]


@single_threaded()
def run_step_one(
    data: Data, settings: Settings, progress: Progress = silent, loud_share: float = 1.0
) -> StepOne:
    """Step I: whiten the data, measure its moments, and estimate W from them.

    With `subspace="local"`, only the loudest `loud_share` of the cells is used.
    """
    started = perf_counter()
    measured = measure_data(data, settings, progress)
    progress("Estimating the subspace", 0.0)
    step_one = estimate_subspace(measured, settings, progress, loud_share)

    seconds = perf_counter() - started
    if step_one.fallback:
        step_one = replace(step_one, fallback=replace(step_one.fallback, seconds=seconds))
    return replace(step_one, seconds=seconds)


@single_threaded()
def find_directions(
    step_one: StepOne, settings: Settings, rng: np.random.Generator, progress: Progress = silent
) -> tuple[Deflation, Array]:
    """Step II: the atoms in W, and their unit directions (rank, k) in whitened coordinates."""
    if step_one.cells:
        settings = replace(settings, subspace="local")
    basis = step_one.subspace.basis(step_one.k)
    deflation = find_atoms(basis, settings, rng, progress)
    return deflation, step_one.to_white(deflation.directions)


def step_one_settings(settings: Settings) -> Settings:
    """`settings` with all that Step I ignores at its default: a key to cache Step I under."""
    kept = "n_components", "subspace", "n_gencovs", "drop_glitches", "refine", "seed"
    return replace(Settings(), **{name: getattr(settings, name) for name in kept})
