"""What the Lab says about a run: what was hidden, how much came back, and how sure that is."""

import numpy as np
import streamlit as st

from overica_core.common import Array
from overica_core.common.matching import match
from overica_core.common.symmetric import symmetric_dim
from overica_core.experiments.sweep import Setup
from overica_core.pipeline import Result
from overica_core.planted.diagnosis import diagnose
from overica_core.planted.problem import Problem

SCORE_HELP = (
    "Recovered means within 8° of the truth. The paper's method is a semidefinite program, or "
    "SDP, and μ and deflation act on it. Refinement then repairs much of what it gets wrong, "
    "by whichever fit suits the data."
)
LOCAL_HELP = " Here the SDP works on local covariances, which are our addition to the paper."


def sentence(problem: Problem) -> str:
    p, k = problem.p, problem.k
    hidden, seen = ("picture", "pixels") if problem.grid else ("signal", "sensors")
    return (
        f"Each sample blends **{k} hidden {hidden}{'s' if k > 1 else ''}** into "
        f"{'only ' if k > p else ''}**{p} {seen}**, and OverICA must find them from the "
        "samples alone."
    )


def _scores(truth: Array, result: Result) -> list[int]:
    """How many are recovered before refinement, and after it."""
    return [match(truth, model.mixing).recovered for model in (result.sdp_model, result.model)]


def both_scores(truth: Array, result: Result) -> None:
    sdp, final = _scores(truth, result)
    counts(sdp, final, truth.shape[1], local=result.subspace == "local")


def counts(sdp: int, final: int, k: int, local: bool) -> None:
    st.title(f"{final} of {k} recovered", anchor=False)
    what, hint = ("SDP", SCORE_HELP + LOCAL_HELP) if local else ("method", SCORE_HELP)
    st.markdown(f"**{sdp}** by the paper's {what} alone", help=hint)


def reasons(setup: Setup, result: Result) -> None:
    found = diagnose(setup.problem, result)
    notes = [note for note in result.notes if not (found and "Gaussian" in note)]
    sdp, final = _scores(setup.problem.mixing, result)
    if found and sdp < final == setup.problem.k:
        found.insert(0, "**Refinement saved this run.**")
    if found or notes:
        st.info(" ".join(found + notes))


def details(setup: Setup, result: Result) -> None:
    p, k = setup.problem.p, setup.problem.k
    landmarks = {"p": p, "p²/4": p * p / 4, "m": symmetric_dim(p)}
    standing = [
        f"{'above' if k > at else 'at' if k == at else 'below'} {name}\u00a0=\u00a0{at:g}"
        for name, at in landmarks.items()
    ]
    stages = (
        ("After the paper's SDP", result.sdp_model, result.step_one.seconds + result.sdp_seconds),
        (f"After {result.stage}", result.model, result.seconds),
    )
    cells = {}
    for name, model, seconds in stages:
        matched = match(setup.problem.mixing, model.mixing)
        cells[name] = (
            f"**{matched.recovered} of {k}**, a-error {matched.a_error:.3f} in {seconds:.2f} s"
        )
    if result.uncertainty is not None and result.misfit is not None:
        cells["Median uncertainty"] = f"**{np.median(result.uncertainty):.2g}°**"
        cells["Misfit"] = f"**{result.misfit:.2f}**"
    st.markdown("\n".join(map("|".join, (cells, ["---"] * len(cells), cells.values()))))
    st.caption(
        f"k = {k} is {', '.join(standing[:2])} and {standing[2]}. The a-error is the mean angle to "
        "the truth, as a share of 90°. "
        + (
            "The uncertainty and the misfit need no truth. A component should lie within its "
            "uncertainty 9 times in 10. " + " ".join(result.remarks)
            if result.remarks
            else "Without samples there is no uncertainty or misfit to measure."
        )
    )
