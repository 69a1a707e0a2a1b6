"""Why the SDP fell short on a planted mixture, and what to change.

Three measurements point to a cause: the duality gap, the distance from W, and the same solves on
the exact W. A change of Step II is advised only after it has been run and has done better.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from overica_core.algorithm_1 import run_step_one
from overica_core.common import Progress, silent
from overica_core.common.matching import RECOVERED_COSINE, Match, match
from overica_core.common.symmetric import symmetric_dim
from overica_core.pipeline import Result
from overica_core.planted.problem import Problem
from overica_core.planted.sdp_stage import SdpResult, is_uninformative, solve_sdp
from overica_core.settings import Settings
from overica_core.step_two.fista import distance_from_span

# These only say which experiments are worth running. They were tuned on the Lab's 36 letters.
CONVERGED = 0.01  # a duality gap, of an objective that is at most 1
BIASED = 1.3  # times the true atoms' distance from W: an unbiased solve does as well as they do
SOLVER_ACCURACY = 1e-3  # the distance that a finished solve leaves from an exact W
SHORTFALL = 0.9  # of k: with this many recovered, a run is sound but for a few close components
WORST = 2  # times the median error: about the largest among a run's components
LEAST_GROWTH = 4  # of n, which halves the error: less would drown in the luck of the starts
REPLAYED = 7  # solves whose duality gap is measured
MORE_STEPS = 40  # in a round
SAMPLE_SIZES = (1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000, 200_000, 500_000, 1_000_000)


@dataclass(frozen=True)
class Advice:
    cause: str  # a short name for it; empty if every component was recovered
    text: str  # what was measured
    change: dict[str, Any] = field(default_factory=dict)  # to fields of `Problem` or `Settings`


@dataclass(frozen=True)
class Symptoms:
    """Medians over a run's atoms."""

    gap: float  # the duality gap where the solves stopped
    distance: float  # of the atoms found from W, as a share of their energy
    true_distance: float  # of the true atoms from the same W

    @property
    def converged(self) -> bool:
        return self.gap < CONVERGED

    @property
    def outside(self) -> bool:
        return self.distance > BIASED * self.true_distance + SOLVER_ACCURACY


def advise(
    problem: Problem,
    sdp: SdpResult,
    progress: Progress = silent,
    sample_sizes: Sequence[int] = SAMPLE_SIZES,
) -> Advice:
    """The main cause of a run's misses. More samples are advised only from `sample_sizes`."""
    p, k = problem.p, problem.k
    gaussians = problem.source_names.count("gaussian")
    score = match(problem.mixing, sdp.mixing)
    if gaussians > 1 and (score.recovered < k or is_uninformative(problem)):
        text = (
            f"{gaussians} of the sources are Gaussian. They leave no trace beyond the covariance, "
            "so no method can identify them, at any n."
        )
        return Advice("Gaussian sources", text, {"sources": ("laplace",)})
    if is_uninformative(problem):
        text = (
            f"With {p} sensors and p(p+1)/2 = {symmetric_dim(p)} or more sources, the subspace W "
            "holds every symmetric matrix, so nothing in it marks out the true components."
        )
        return Advice("The SDP can say nothing here", text)
    symptoms = measure(problem, sdp)
    if score.recovered == k:
        text = (
            "The paper's semidefinite program, or SDP, searches a subspace W that the data gives. "
            f"Its answers lie {symptoms.distance:.1%} outside W, and a median "
            f"{np.median(score.degrees):.1f}° from the truth."
        )
        return Advice("", text)
    if gaussians:
        text = "It leaves no trace in the cumulants, so its atom is missing from W."
        return Advice("One source is Gaussian", text, {"sources": ("laplace",)})

    # Of the changes that help, take the one that helps most. Step II's come first, and win a tie.
    best, best_score = None, score
    for advice in _step_two_changes(sdp, symptoms):
        tried = solve_sdp(sdp.step_one, replace(sdp.settings, **advice.change), progress)
        tried_score = match(problem.mixing, tried.mixing)
        if _is_better(tried_score, best_score, k):
            text = f"{advice.text} With this change the SDP recovers {tried_score.recovered}."
            best, best_score = replace(advice, text=text), tried_score
        if best and best_score.recovered == k:
            return best
    if problem.n is not None and not (best and best_score.recovered >= SHORTFALL * k):
        exact_w = run_step_one(problem.population(), sdp.settings)
        exact_score = match(problem.mixing, solve_sdp(exact_w, sdp.settings, progress).mixing)
        if _is_better(exact_score, best_score, k):
            return _about_step_one(problem, sdp, symptoms, exact_score, sample_sizes)
    return best or _about_the_mixture(problem, score)


def measure(problem: Problem, sdp: SdpResult) -> Symptoms:
    deflation, gaps = sdp.deflation, [0.0]
    if sdp.settings.solver != "exact":
        spread_out = deflation.atoms[:: max(len(deflation.atoms) // REPLAYED, 1)]
        gaps = [deflation.replay(atom.solve, sdp.settings).gaps[-1] for atom in spread_out]
    truth = sdp.step_one.to_subspace(problem.mixing)
    return Symptoms(
        gap=float(np.median(gaps)),
        distance=float(np.median(distance_from_span(deflation.basis, deflation.directions))),
        true_distance=float(np.median(distance_from_span(deflation.basis, truth))),
    )


def diagnose(problem: Problem, result: Result) -> list[str]:
    """`advise` for a pipeline's result, as plain sentences. Empty if all went well."""
    mixing, seconds = result.sdp_model.mixing, result.sdp_seconds
    sdp = SdpResult(result.settings, result.step_one, result.deflation, mixing, seconds)
    advice = advise(problem, sdp)
    return [f"{advice.cause}. {advice.text}"] if advice.cause else []


def samples_needed(problem: Problem, result: Result | SdpResult) -> int | None:
    """About how many samples would bring nearly all back, since an error falls as 1/√n."""
    if problem.n is None:
        return None
    error = np.radians(np.median(match(problem.mixing, result.mixing).degrees))
    needed = problem.n * (WORST * error / np.arccos(RECOVERED_COSINE)) ** 2
    return round(float(f"{needed:.1g}")) if needed > problem.n else None


def _is_better(score: Match, than: Match, k: int) -> bool:
    """More are recovered. Where hardly any are, a clearly smaller error counts too."""
    if max(score.recovered, than.recovered) > k / 10:
        return score.recovered > than.recovered
    return score.recovered >= than.recovered and score.a_error < SHORTFALL * than.a_error


def _step_two_changes(sdp: SdpResult, symptoms: Symptoms) -> Iterator[Advice]:
    """The changes of Step II that the measurements make worth trying."""
    settings, usual = sdp.settings, Settings()
    if settings.solver == "exact":
        text = (
            "The exact program must stay inside a W that is only estimated, and it has no restarts."
        )
        yield Advice("No room for noise", text, {"solver": "fista", "deflation": usual.deflation})
        return
    gap = f"The objective could still rise by {symptoms.gap:.2g} (the duality gap)."
    outside = (
        f"The atoms lie {symptoms.distance:.1%} outside W, and the true ones "
        f"{symptoms.true_distance:.1%}."
    )
    if not symptoms.converged:
        stopped = "The solves stopped short"
        if settings.steps < MORE_STEPS:
            yield Advice(stopped, gap, {"steps": MORE_STEPS})
        if settings.mu > usual.mu:
            yield Advice(stopped, f"{gap} A step is only 1/μ long.", {"mu": usual.mu})
        if settings.solver != usual.solver:
            yield Advice(stopped, gap, {"solver": usual.solver})
    if settings.mu < usual.mu:
        if symptoms.converged and symptoms.outside:
            text = f"The solves converged, but leaving W is too cheap. {outside}"
        else:
            text = "Leaving W is so cheap that some solves stay near their random starts."
        yield Advice("The penalty's bias", text, {"mu": usual.mu})
    if settings.rounds < usual.rounds:
        text = f"G is re-aimed too seldom to reach every atom. {outside}"
        yield Advice("Too few rounds", text, {"rounds": usual.rounds})
    if settings.deflation != usual.deflation:
        yield Advice(*_about_deflation(sdp), {"deflation": usual.deflation})


def _about_deflation(sdp: SdpResult) -> tuple[str, str]:
    deflation, k = sdp.deflation, len(sdp.deflation.atoms)
    clusters = len(set(deflation.labels))
    if sdp.settings.deflation_name == "clustering" and clusters < k:
        text = (
            f"The {len(deflation.starts)} random starts ended on only {clusters} different atoms."
        )
        return "Clustering missed atoms", text
    adaptive = sum(atom.solve.n_deflated > 0 or bool(atom.solve.hunt) for atom in deflation.atoms)
    if adaptive:
        text = f"{adaptive} atoms were sought in a W that had been bent by removing the others."
        return "Deflation passed errors on", text
    return "The deflation kept wrong atoms", "It can only choose among its random starts."


def _about_step_one(
    problem: Problem, sdp: SdpResult, symptoms: Symptoms, exact: Match, sample_sizes: Sequence[int]
) -> Advice:
    """The same solves did better on the exact W, so its estimate is to blame."""
    assert problem.n is not None
    evidence = (
        f"The true atoms lie {symptoms.true_distance:.1%} outside the estimated W. On the exact W, "
        f"the same solver recovers {exact.recovered}."
    )
    if sdp.settings.subspace in ("published", "gencov") and sdp.step_one.rows is not None:
        better = replace(sdp.settings, subspace="auto", n_gencovs=None)
        tried = solve_sdp(run_step_one(sdp.step_one.rows, better), better)
        scores = [match(problem.mixing, each.mixing) for each in (tried, sdp)]
        if _is_better(scores[0], scores[1], problem.k):
            text = f"{evidence} From the cumulants it recovers {scores[0].recovered}."
            return Advice("Step I's estimator", text, {"subspace": "auto", "n_gencovs": None})
    needed = max(samples_needed(problem, sdp) or 0, LEAST_GROWTH * problem.n)
    enough = [n for n in sample_sizes if n >= needed]
    # Past the largest size on offer there is only n = ∞, which the exact W has just checked.
    return Advice("Too few samples", evidence, {"n": enough[0] if enough else None})


def _about_the_mixture(problem: Problem, score: Match) -> Advice:
    """Neither the solver's settings nor the estimate of W are to blame."""
    p, k = problem.p, problem.k
    if k > p * p / 4 and p > 2:
        text = (
            f"k = {k} is past p²/4 = {p * p / 4:g}. There, as the paper conjectures, the program "
            "has optima that are not atoms, even if W is exact."
        )
        return Advice("Too many sources", text, {"k": max(p * p // 4, 2)})
    cosines = np.abs(problem.mixing.T @ problem.mixing) - np.eye(k)
    nearest = np.degrees(np.arccos(cosines[~score.is_recovered].max(axis=1).clip(max=1)))
    text = (
        f"The SDP misses {k - score.recovered}, a median {np.median(nearest):.0f}° from the "
        "nearest other component. No setting that was tried does better, and nor does the exact W."
    )
    return Advice("A hard mixture", text)
