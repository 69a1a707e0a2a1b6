"""Why a run on a planted mixture went badly, from what was measured in it."""

import numpy as np

from overica_core.common.matching import RECOVERED_COSINE, match
from overica_core.common.symmetric import symmetric_dim
from overica_core.pipeline import Result
from overica_core.planted.problem import Problem
from overica_core.step_two.fista import distance_from_span

SHORTFALL = 0.9  # of k: a score below this deserves an explanation
# Shares of a true atom's energy outside the estimate of W: Step I is to blame, or it is not.
FAR_OUTSIDE, WELL_INSIDE = 0.1, 0.01
WORST = 2  # times the median error: about the largest among a run's components
STOPPED_SHORT = 1.3  # times the true atoms' misfit: a finished solve does at least as well as they
SOLVER_ACCURACY = 1e-3  # the misfit that a finished solve leaves in an exact W


def diagnose(problem: Problem, result: Result) -> list[str]:
    """Plain sentences, the likeliest cause first. Empty if all went well."""
    k = problem.k
    sdp, final = (
        match(problem.mixing, m.mixing).recovered for m in (result.sdp_model, result.model)
    )
    gaussians = problem.source_names.count("gaussian")
    if final < k and gaussians > 1:
        return [
            f"{gaussians} of the sources are Gaussian. They have no cumulants beyond the "
            "covariance, so no method can identify them, at any n."
        ]
    reasons = [_step_two_reason(problem, result)] if sdp < SHORTFALL * k else []
    if final < k and problem.n is not None:
        reasons.append(_sample_reason(problem, problem.n, result))
    return [reason for reason in dict.fromkeys(reasons) if reason]


def samples_needed(problem: Problem, result: Result) -> int | None:
    """About how many samples would bring nearly all back, since an error falls as 1/√n.

    None where the errors say nothing of n: they are bias in the published estimate, and the
    solver's own if W is already well known. `benchmarks/samples_needed.py` checks the answers.
    """
    published = result.settings.subspace == "published"
    if problem.n is None or published or _outside(problem, result) < WELL_INSIDE:
        return None
    excess = WORST * np.radians(_median_error(problem, result)) / np.arccos(RECOVERED_COSINE)
    needed = round(float(f"{problem.n * excess**2:.1g}"))
    return needed if needed > problem.n else None


def _median_error(problem: Problem, result: Result) -> float:
    return float(np.median(match(problem.mixing, result.mixing).degrees))


def _outside(problem: Problem, result: Result) -> float:
    """The median share of a true atom's energy that lies outside the estimate of W."""
    truth = result.step_one.to_subspace(problem.mixing)
    return float(np.median(distance_from_span(result.deflation.basis, truth)))


def _sample_reason(problem: Problem, n: int, result: Result) -> str:
    step_one, needed = result.step_one, samples_needed(problem, result)
    if step_one.looks_gaussian:  # the errors are then near chance, which is as large as they get
        more = f"Try {needed:,} samples, though it may need more." if needed else "Try a larger n."
        return f"With n = {n:,} the data cannot be told from Gaussian. {more}"
    if (clear := step_one.subspace.n_above_noise) < step_one.k:
        cause = (
            f"With n = {n:,}, only {clear} of the {step_one.k} directions of W stand above the "
            "sampling noise."
        )
    else:
        cause = "The misses are sampling error in weak or closely spaced components."
    if not needed:
        return f"{cause} Try a larger n."
    return (
        f"{cause} This run needs about {needed:,} samples: its median error is "
        f"{_median_error(problem, result):.0f}°, and four times the samples halve that."
    )


def _step_two_reason(problem: Problem, result: Result) -> str:
    """Why the semidefinite stage fell short, whether or not refinement made up for it."""
    p, k, settings, deflation = problem.p, problem.k, result.settings, result.deflation
    found = distance_from_span(deflation.basis, deflation.directions)
    true = _outside(problem, result)
    if k >= (m := symmetric_dim(p)):
        return (
            f"With {p} sensors, the paper's method is blind from {m} sources on: its subspace W "
            "holds every symmetric matrix."
        )
    if settings.subspace == "published" and problem.n and true > FAR_OUTSIDE:
        return (
            f"The true atoms have a median {true:.0%} of their energy outside the "
            "published estimate of W. It mostly measures skewness, which symmetric sources lack."
        )
    if k > p * p / 4 and true < WELL_INSIDE:
        return (
            f"k = {k} is past p²/4 = {p * p / 4:g}, where the program has optima that are not "
            "atoms, even if W is exact."
        )
    if settings.deflation == "clustering" and (clusters := deflation.labels.max() + 1) < k:
        return f"The random starts fell into only {clusters} clusters, fewer than k = {k}."
    if np.median(found) > STOPPED_SHORT * true + SOLVER_ACCURACY:
        return (
            f"The solver stopped short, a median {np.median(found):.1%} outside the subspace W "
            f"(the truth: {true:.1%}). Bring μ nearer 5, or allow more steps."
        )
    return _sample_reason(problem, problem.n, result) if problem.n else ""
