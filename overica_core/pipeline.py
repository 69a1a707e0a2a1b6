"""The one pipeline behind the estimator, the command line, the experiments and the app.

1. Step I of the paper's Algorithm 1 estimates the subspace W.
2. Step II finds the atoms in W.
3. Each method that applies refines them, and the judge keeps the one that repeats best.
4. The same refits give each component its cone of uncertainty.

A caller can keep Step I, and run the rest again while μ or the deflation changes.
"""

from collections.abc import Callable, Iterable
from time import perf_counter

import numpy as np

from overica_core.algorithm_1 import Data, StepOne, run_step_one
from overica_core.common import Array, Progress, silent, unit_columns
from overica_core.common.threads import single_threaded
from overica_core.inference.candidate import CandidateFit
from overica_core.inference.uncertainty import uncertainty_of
from overica_core.inference.verdict import Verdict
from overica_core.model import arrange, describe
from overica_core.refinement.candidates import candidates
from overica_core.refinement.inputs import FitInputs
from overica_core.refinement.methods import Method
from overica_core.result import Result
from overica_core.settings import Settings, check_atoms

__all__ = ["Data", "Result", "StepOne", "fit", "judge", "run_step_one", "run_step_two"]

# Called with a stage's name and one of its iterates: unit directions (p, j).
Watch = Callable[[str, Array], None]


def fit(
    data: Data,
    settings: Settings,
    progress: Progress = silent,
    *,
    verify: bool = True,
    watch: Watch | None = None,
) -> Result:
    step_one = run_step_one(data, settings, progress)
    return run_step_two(step_one, settings, progress, watch=watch, verify=verify)


@single_threaded()
def run_step_two(
    step_one: StepOne,
    settings: Settings,
    progress: Progress = silent,
    watch: Watch | None = None,
    verify: bool = False,
    start_from: Array | None = None,
) -> Result:
    """Find the atoms, then refine them.

    `watch` sees the name and the iterates of each stage of the winner. `start_from` are directions
    (p, j) that were seen by other means, from which a fit to local covariances starts.
    """
    started = perf_counter()
    whitening = step_one.cumulants.whitening
    if not settings.refine:
        check_atoms(step_one.wanted or 1, whitening.rank)
    iterates: list[tuple[str, Array]] = []

    def show(stage: str, directions: Array) -> None:
        if watch:
            iterates.append((stage, directions.copy()))

    rng = np.random.default_rng([settings.seed, 2])
    inputs = FitInputs(step_one, settings, rng, progress, show=show, start_from=start_from)
    tried = judge(candidates(inputs, verify), verify and step_one.can_be_halved)
    best = tried[0]
    for stage, directions in iterates:
        if watch and stage in best.method.stages:
            watch(stage, unit_columns(whitening.in_data(directions)))
    return _result(tried, perf_counter() - started)


def judge(methods: Iterable[tuple[Method, FitInputs]], verify: bool) -> list[CandidateFit]:
    """The fits that were tried, the one with the least expected error first.

    With `verify`, that error is measured by refits from new starts on the two halves of the data.
    Without it, each fit's own estimate of its sampling noise has to stand in.
    """
    tried: list[CandidateFit] = []
    for method, inputs in methods:
        answer = method.fit(inputs)
        if answer is None:
            continue
        candidate = CandidateFit(method, inputs, answer)
        can_win = not tried or candidate.error < tried[0].error  # refits only add to the error
        if verify and can_win:
            candidate = candidate.refitted()
        tried = sorted([*tried, candidate], key=lambda each: each.error)
        if tried[0].is_convincing:
            break
    return tried


def _result(tried: list[CandidateFit], seconds: float) -> Result:
    best = tried[0]
    inputs, answer = best.inputs, best.answer
    step_one, samples = inputs.step_one, inputs.step_one.samples
    model, order = arrange(step_one.cumulants, answer, samples)
    verdict = Verdict.of(tried, order)
    runners_up = [each.answer for each in tried[1:] if each.is_runner_up_to(best)]
    uncertainty = uncertainty_of(answer, step_one, best.halves, runners_up, verdict.outside_share)
    return Result(
        settings=inputs.settings,
        step_one=step_one,
        deflation=inputs.deflation,
        sdp_model=describe(step_one.cumulants, inputs.start, samples),
        model=model,
        sdp_seconds=inputs.sdp_seconds,
        refine_seconds=seconds - inputs.sdp_seconds,
        stage=answer.stage,
        uncertainty=None if uncertainty is None else uncertainty[order],
        misfit=answer.misfit if answer.left_out <= 1 else max(answer.misfit or 0, answer.left_out),
        n_unsupported=answer.n_unsupported,
        collapsed=answer.collapsed and inputs.settings.model_noise,
        counts=answer.counts,
        verdict=verdict,
    )
