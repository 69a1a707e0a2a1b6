"""What the Lab says about a run: what was hidden, how much came back, and what would help."""

import streamlit as st

from explorer.fits import planted
from explorer.widgets import lab_controls, lab_setup
from explorer.widgets.links import OVERRULED, Values
from explorer.widgets.page import progress_bar
from overica_core.common.matching import match
from overica_core.experiments.sweep import Setup
from overica_core.planted.problem import Problem
from overica_core.planted.sdp_stage import is_uninformative

BUTTONS = {
    "mu": "Set μ = {}",
    "steps": "Take {} steps a round",
    "rounds": "Allow {} rounds",
    "solver": "Use FISTA",
    "deflation": "Use the default deflation",
    "subspace": "Use the cumulants",
    "sources": "Use Laplace sources",
    "n": "Set n = {}",
    "k": "Set k = {}",
}


def sentence(problem: Problem) -> str:
    p, k = problem.p, problem.k
    hidden, seen = ("picture", "pixels") if problem.grid else ("signal", "sensors")
    return (
        f"Each sample blends **{k} hidden {hidden}{'s' if k > 1 else ''}** into "
        f"{'only ' if k > p else ''}**{p} {seen}**, and OverICA must find them from the "
        "samples alone."
    )


def headline(setup: Setup) -> None:
    """The SDP's score. Where the SDP can say nothing, it is that of the stage that did the work."""
    stage = planted.solve if is_uninformative(setup.problem) else planted.sdp
    with progress_bar() as progress:
        score = match(setup.problem.mixing, stage(setup, progress).mixing)
    st.title(f"{score.recovered} of {setup.problem.k} recovered", anchor=False)


def second_score(setup: Setup) -> str:
    """The line under the headline. It waits for refinement."""
    with progress_bar() as progress:
        result = planted.solve(setup, progress)
    if is_uninformative(setup.problem):
        return f"by {result.stage}"
    return (
        f"by the SDP; **{match(setup.problem.mixing, result.mixing).recovered}** after refinement"
    )


def advice(setup: Setup) -> None:
    """The measured cause of the SDP's misses, and a button that applies the remedy."""
    with progress_bar() as progress:
        advised = planted.advice(setup, progress)
    st.markdown(f"**{advised.cause}.** {advised.text}" if advised.cause else advised.text)
    if advised.change:
        change = lab_setup.control_values(advised.change)
        st.button(_label(change), key="follow", type="primary", on_click=_follow, args=(change,))


def _label(change: Values) -> str:
    key, value = next(iter(change.items()))
    ladders = {"n": lab_controls.N, "mu": lab_controls.MU}
    return BUTTONS[key].format(ladders[key].shown(value) if key in ladders else value)


def _follow(change: Values) -> None:
    st.session_state.update(change)
    for key in change:
        st.session_state.get(OVERRULED, {}).pop(key, None)
