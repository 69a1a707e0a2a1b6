"""What does OverICA do to this mixture, stage by stage, and how well?"""

import streamlit as st

from explorer.exports.scripts import lab_script
from explorer.panels import pins, solver
from explorer.panels.lab import overview, recovery, stages, verdict
from explorer.runs import planted
from explorer.teaching.lessons import LESSONS
from explorer.ui import lab_controls
from explorer.ui.controls import Choice, Toggle
from explorer.ui.links import Values, bind, query
from explorer.ui.page import progress_bar

VIEWS = {
    "overview": ("Overview", overview.overview),
    "data": ("1 Data", stages.data),
    "subspace": ("2 Subspace", stages.subspace),
    "solver": ("3 Solver", solver.solver),
    "deflation": ("4 Deflation", stages.deflation),
    "atoms": ("5 Atoms", recovery.atoms),
    "sources": ("6 Sources", recovery.sources),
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
CONTROLS = (*lab_controls.CONTROLS, VIEW, ATOMS, *solver.CONTROLS, *recovery.CONTROLS, LESSON)


def settle(values: Values) -> None:
    lab_controls.settle(values)
    values.update({key: min(values[key], values["k"]) for key in ("solve", "pair")})


linked = LESSONS.get(st.query_params.get("lesson", ""))
presets = linked.values if linked else lab_controls.presets(st.query_params)
values = bind(CONTROLS, settle, presets, lab_controls.command, lab_controls.OPENING)
with st.container():
    if lesson := LESSONS.get(values["lesson"]):
        with st.container(border=True, gap="xsmall"):
            st.markdown(f"**{lesson.title}.** {lesson.text}")
            with st.container(horizontal=True, vertical_alignment="center"):
                for label, move in {lesson.start: {}, **lesson.moves}.items():
                    link = query(CONTROLS, {"lesson": values["lesson"], **move})
                    st.page_link("views/lab.py", label=f":primary[{label}]", query_params=link)
                st.button(
                    "Close",
                    type="tertiary",
                    on_click=st.session_state.update,
                    kwargs={"lesson": "none"},
                )
with st.sidebar:
    lab_controls.show(values)

setup = lab_controls.to_setup(values)
with st.container(horizontal=True, vertical_alignment="top", key="masthead"):
    with st.container(gap=None, key="introduction"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.header("OverICA Explorer", anchor=False, width="content")
            st.page_link("views/start.py", label=":primary[New to ICA? Start here]")
        st.markdown(verdict.sentence(setup.problem))
    scores = st.container(gap=None, width=290)
reasons = st.container(key="reasons")
with st.container(horizontal=True, vertical_alignment="center"):
    VIEW.show(label_visibility="collapsed")
    ATOMS.show(disabled=values["view"] == "solver")
    st.space("stretch")
    pins.pin_button("Pin", setup)
    st.download_button(
        "Script",
        lab_script(setup),
        "overica_run.py",
        "text/x-python",
        help="Python that repeats this run.",
        on_click="ignore",
    )

# The browser draws all of the above during the fit. Then come the verdict, the wall and the film.
with progress_bar() as progress:
    result = planted.solve(setup, progress)
with scores:
    verdict.both_scores(setup.problem.mixing, result)
with reasons:
    verdict.reasons(setup, result)
with st.container(gap="xsmall"):
    VIEWS[values["view"]][1](setup, result, values)
verdict.details(setup, result)
