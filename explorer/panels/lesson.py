"""A lesson on the Lab's runs: predict, run, and watch."""

from typing import Any

import streamlit as st

from explorer.figures.stages import spectrum
from explorer.panels import player, solver, wall
from explorer.runs import planted
from explorer.teaching.lessons import LESSONS, Lesson
from explorer.ui import lab_controls
from explorer.ui.links import query
from explorer.ui.page import chart, progress_bar
from overica_core.common.matching import match
from overica_core.experiments.sweep import Setup

TILES = (40, 58)  # the least and the greatest size, in pixels


def show(name: str) -> None:
    lesson = LESSONS[name]
    start = {control.key: control.default for control in lab_controls.CONTROLS} | lesson.values
    view, guesses = lesson.values["view"], st.session_state.setdefault("guesses", {})
    runs = {lesson.start: {}, **lesson.moves}
    keys = [f"{name} {i}" for i in range(len(runs))]
    if view == "solver":
        setup = lab_controls.to_setup(start)
        with progress_bar() as progress:
            result = planted.solve(setup, progress)
        st.info(lesson.text)
        solver.one_solve(setup, result, 1, "lesson-solve", plain=True)
        _open_in_lab(name, {})
    else:
        columns = st.columns(len(runs), border=True)
        for column, key, (label, move) in zip(columns, keys, runs.items(), strict=True):
            with column:
                st.subheader(label, anchor=False)
                if move and key not in guesses:
                    _ask(lab_controls.to_setup(start | move), key)
                else:
                    _exhibit(lesson, lab_controls.to_setup(start | move), key)
                _open_in_lab(name, move)
        key_to = wall.key_to(wall.look_of(lab_controls.to_setup(start).problem))
        if view == "subspace":
            key_to += (
                " In the spectrum, a component can be found only if its dot stands above the "
                "noise floor."
            )
        st.caption(key_to)
        with st.expander("What happens, and why", expanded=all(key in guesses for key in keys[1:])):
            st.markdown(lesson.text)
        done = [label for key, label in zip(keys, runs, strict=True) if key in guesses]
        label = done[-1] if done else lesson.start
        st.subheader(f"Watch the run: {label}", anchor=False)
        setup = lab_controls.to_setup(start | runs[label])
        player.show(setup, planted.solve(setup), "lesson-film")


def _exhibit(lesson: Lesson, setup: Setup, key: str) -> None:
    view, guesses = lesson.values["view"], st.session_state["guesses"]
    after_sdp = lesson.values.get("stage") == "sdp" or view == "deflation"
    with progress_bar() as progress:
        result = planted.solve(setup, progress)
    truth, model = setup.problem.mixing, result.sdp_model if after_sdp else result.model
    matched = match(truth, model.mixing)
    guessed = f" You guessed {guesses[key]}." if key in guesses else ""
    stage = " before refinement" if after_sdp else ""
    st.markdown(f"**{matched.recovered} of {setup.problem.k}** recovered{stage}.{guessed}")
    row = wall.scored("", truth, model.mixing, wall.look_of(setup.problem)) | {"note": ""}
    wall.rows_of_tiles([row], key, TILES)
    if view == "subspace":
        chart(spectrum(result.step_one.subspace, setup.problem.k, 260), key=f"{key} spectrum")
    if view == "deflation":
        hunted = sum(atom.cluster is None for atom in result.deflation.atoms)
        st.markdown(
            f"{len(result.deflation.starts)} random starts, then {hunted} found by hunting, in "
            f"{result.sdp_seconds:.2f} s."
        )


def _ask(setup: Setup, key: str) -> None:
    def run() -> None:
        st.session_state["guesses"][key] = st.session_state[f"{key} guess"]

    k = setup.problem.k
    with st.form(f"{key} form", border=False):
        st.slider(f"Predict: how many of the {k} will come back?", 0, k, k // 2, key=f"{key} guess")
        st.form_submit_button("Run it", on_click=run, type="primary")


def _open_in_lab(name: str, move: dict[str, Any]) -> None:
    link = {"lesson": name} | query(lab_controls.CONTROLS, move)
    st.page_link("views/lab.py", label=":primary[Open in the Lab]", query_params=link)
