"""What does OverICA do to this mixture, stage by stage, and how well?"""

from time import sleep

import streamlit as st

from explorer.fits import planted
from explorer.views.lab import (
    ahead,
    frame,
    neighbours,
    overview,
    recovery,
    refinement,
    stages,
    verdict,
)
from explorer.views.lab.scripts import comparison_script, lab_script
from explorer.widgets import comparison, lab_controls, lab_setup, lab_sidebar, solver
from explorer.widgets.comparison import Comparison
from explorer.widgets.controls import Choice, Toggle
from explorer.widgets.lessons import LESSONS
from explorer.widgets.links import Values, bind
from explorer.widgets.presenting import presenting
from explorer.widgets.scores import SCORE_HELP
from overica_core.experiments.sweep import Setup
from overica_core.planted.sdp_stage import is_uninformative

SENDING_SECONDS = 0.02  # for the server's own thread to send the figure, before more work slows it


def compare(setup: Setup, values: Values) -> None:
    if is_uninformative(setup.problem):
        st.markdown("So there is nothing to compare. Raise p, or lower k.")
        return
    scene = comparison.show(Comparison.of(values), "comparison", values["atoms"])
    if not presenting():
        comparison.download(scene)


VIEWS = {
    "overview": ("Overview", overview.overview),
    "compare": ("Compare", compare),
    "data": ("Data", stages.data),
    "subspace": ("Subspace", stages.subspace),
    "solver": ("Solver", solver.solver),
    "deflation": ("Deflation", stages.deflation),
    "atoms": ("Atoms", recovery.atoms),
    "refinement": ("Refinement", refinement.refinement),
    "sources": ("Sources", recovery.sources),
}
VIEW = Choice(
    "view",
    "Stage",
    "overview",
    options={name: label for name, (label, _) in VIEWS.items()},
    widget="segmented_control",
)
ATOMS = Toggle(
    "atoms",
    "As atoms",
    False,
    "Draw each component d as its atom, the matrix d·dᵀ. Atoms are what the method searches for.",
)
LESSON = Choice("lesson", "Lesson", "none", options=dict.fromkeys(["none", *LESSONS], ""))
CONTROLS = (
    *lab_controls.CONTROLS,
    *lab_controls.DEFLATION_OPTIONS,
    VIEW,
    ATOMS,
    *comparison.CONTROLS,
    *solver.CONTROLS,
    *recovery.CONTROLS,
    LESSON,
)


def settle(values: Values) -> None:
    lab_setup.settle(values)
    comparison.settle(values)
    values.update({key: min(values[key], values["k"]) for key in ("solve", "pair")})


linked = LESSONS.get(st.query_params.get("lesson", ""))
values = bind(
    CONTROLS,
    settle,
    presets=linked.values if linked else lab_setup.presets(st.query_params),
    command=lab_setup.command,
    opening=lab_controls.OPENING,
)
setup = lab_setup.to_setup(values)
ahead.give_way(setup)
comparing = values["view"] == "compare" and not is_uninformative(setup.problem)
compared = [values["compare"]] if comparing else []
# During a fit the controls must be usable. With none to wait for, the figure need not wait for
# them.
figure_first = values["view"] == "overview" and not presenting() and planted.has_sdp(setup)


def sidebar() -> None:
    with st.sidebar:
        lab_sidebar.show(values, compared)


with st.container():
    if values["lesson"] in LESSONS and not presenting():
        frame.lesson_box(values["lesson"], CONTROLS)
with st.container(gap="xsmall"):
    if presenting():
        slots = frame.presenter_bar(values, VIEW, compared)
    else:
        if not figure_first:
            sidebar()
        script = lab_script(setup)
        if comparing:
            script = comparison_script(values["compare"], Comparison.of(values).setups)
        slots = frame.masthead(setup.problem, script)
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="tabs"):
            VIEW.show(label_visibility="collapsed")
            ATOMS.show(disabled=values["view"] == "solver")
    # A comparison's controls, or else the advice. It keeps its height, so that nothing jumps.
    strip = st.container(horizontal=True, vertical_alignment="center", key="strip")
    figure = st.container(gap="xsmall")

# The browser draws all of the above during the fit. The SDP's score and figure come next.
if comparing:
    with strip:
        comparison.controls(values)
    headline, explanation = comparison.summary(Comparison.of(values), values["atoms"])
    slots.headline.title(headline, anchor=False)
    slots.second_score.markdown(explanation, help=SCORE_HELP)
else:
    with slots.headline:
        verdict.headline(setup)
with figure:
    VIEWS[values["view"]][1](setup, values)
sleep(SENDING_SECONDS)
if figure_first:
    sidebar()

# Refinement and the advice come last, so that a change of μ shows at once.
if not comparing:
    slots.second_score.markdown(verdict.second_score(setup), help=SCORE_HELP)
    with strip:
        verdict.advice(setup)
    neighbours.prepare(values)
