"""The one pipeline behind the estimator, the command line, the experiments and the app.

It is Algorithm 1, then refinement. It is cut in two after Step I, so that a caller can keep that
while μ or the deflation changes.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np

from overica_core.algorithm_1 import Data, StepOne, find_directions, run_step_one
from overica_core.common import Array, Progress, silent, unit_columns
from overica_core.common.threads import single_threaded
from overica_core.inference import notes
from overica_core.inference.uncertainty import UNKNOWN, cones
from overica_core.model import Model, arrange, describe
from overica_core.refinement.answer import SDP
from overica_core.refinement.choose import Case, choose
from overica_core.refinement.sdp import sdp_answer
from overica_core.settings import Settings, check_atoms
from overica_core.step_two.deflation import Deflation

SURE_ENOUGH = 3.0  # degrees: of local covariances and single rows, a fit this sure needs no rival
MANY_SENSORS = 12


@dataclass(frozen=True)
class Result:
    settings: Settings
    step_one: StepOne
    deflation: Deflation
    sdp_model: Model  # before refinement
    model: Model
    sdp_seconds: float
    refine_seconds: float
    stage: str = SDP  # the one that gave `model`
    uncertainty: Array | None = None  # (k,): each 90 % cone, in degrees; None without samples
    misfit: float | None = None  # about 1 if independent sources explain the data
    n_unsupported: int = 0  # so many of the last components only make up the number asked for
    collapsed: bool = False
    counts: tuple[int, int] | None = None  # the least and the most k, where the data chose it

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
    def notes(self) -> list[str]:
        """Warnings: what the user must know before using the result."""
        said = notes.warnings_for(self.step_one, self.settings.share)
        if self.step_one.looks_gaussian:  # that says it all
            return said
        if self.n_unsupported:
            said.append(notes.unsupported(self.k, self.n_unsupported))
        if self.counts and self.k > 2 * self.counts[0]:
            said.append(notes.endless(self.k, self.rank))
        return [*said, notes.COLLAPSED] if self.collapsed else said

    @property
    def remarks(self) -> list[str]:
        """What the misfit and the uncertainties mean. No real recording fits exactly."""
        if self.misfit is None or self.uncertainty is None:
            return []
        supported = self.uncertainty[: self.k - self.n_unsupported]
        said = [notes.misfit_remark(self.misfit), *notes.vague_remarks(supported)]
        if self.counts:
            said += notes.count_remarks(self.counts, self.rank, supported)
        return [*said, notes.NEIGHBOURS] if self.step_one.cells and self.k > self.rank else said


def fit(
    data: Data,
    settings: Settings,
    progress: Progress = silent,
    watch: Callable[[str, Array], None] | None = None,
) -> Result:
    return run_step_two(run_step_one(data, settings, progress), settings, progress, watch=watch)


@single_threaded()
def run_step_two(
    step_one: StepOne,
    settings: Settings,
    progress: Progress = silent,
    watch: Callable[[str, Array], None] | None = None,
) -> Result:
    """Find the atoms, then refine them. `watch` sees each later stage's name and iterates."""
    if step_one.rival is None:
        return _from_step_one(step_one, settings, progress, watch)
    # With many sensors and no more sources, single rows are far quicker, and often enough.
    rank, results = step_one.cumulants.whitening.rank, []
    rows_first = rank >= max(step_one.rival.k, MANY_SENSORS)
    for each in (step_one.rival, step_one) if rows_first else (step_one, step_one.rival):
        results.append(_from_step_one(each, settings, progress, watch if each.cells else None))
        if _doubt(results[-1]) < SURE_ENOUGH:
            break
    best = min(results, key=lambda each: _doubt(each) / _footing(each))
    spent = sum(each.sdp_seconds + each.refine_seconds for each in results)
    return replace(best, refine_seconds=spent - best.sdp_seconds)


def _doubt(result: Result) -> float:
    """The median cone, widened as far as the model misses the data."""
    if result.uncertainty is None or result.misfit is None:
        return UNKNOWN
    return float(np.median(result.uncertainty) * np.sqrt(max(result.misfit, 1)))


def _footing(result: Result) -> float:
    """The share of W that is signal, as an amplitude.

    With more sources than sensors, a start from noise ends in a wrong optimum, which no cone shows.
    """
    seen = result.step_one
    signal = 1 - seen.subspace.blur(seen.k) / seen.k if result.k > result.rank else 1
    return float(np.sqrt(max(signal, 0.01)))


def _from_step_one(
    step_one: StepOne,
    settings: Settings,
    progress: Progress,
    watch: Callable[[str, Array], None] | None,
) -> Result:
    started = perf_counter()
    whitening, rng = step_one.cumulants.whitening, np.random.default_rng([settings.seed, 2])
    if not settings.refine:
        check_atoms(step_one.wanted or 1, whitening.rank)
    deflation, directions = find_directions(step_one, settings, rng, progress)
    sdp_model = describe(step_one.cumulants, directions, step_one.samples)
    solved = perf_counter()

    def show(stage: str, iterate: Array) -> None:
        if watch:
            watch(stage, unit_columns(whitening.in_data(iterate)))

    if settings.refine:
        answer = choose(Case(step_one, deflation.directions, settings, rng, progress, show))
    else:
        answer = sdp_answer(step_one, deflation.directions, settings)
    model, order = arrange(step_one.cumulants, answer, step_one.samples)
    uncertainty = None
    if answer.errors is not None:
        uncertainty = cones(whitening, answer.directions, answer.errors)[order]
        if step_one.looks_gaussian:
            uncertainty[:] = UNKNOWN
    return Result(
        settings,
        step_one,
        deflation,
        sdp_model,
        model,
        solved - started,
        perf_counter() - solved,
        answer.stage,
        uncertainty,
        answer.misfit,
        answer.n_unsupported,
        answer.collapsed and settings.model_noise,
        answer.counts,
    )
