"""A lesson on the Lab's runs: predict, run, and watch."""

from math import inf
from typing import Any

import streamlit as st

from explorer.fits import planted
from explorer.plots.stages import spectrum
from explorer.views import script_of
from explorer.widgets import comparison, lab_controls, lab_setup, player, wall
from explorer.widgets.lessons import LESSONS, Lesson
from explorer.widgets.links import query
from explorer.widgets.page import chart, progress_bar
from overica_core.common.matching import match
from overica_core.experiments.sweep import Setup

TILES = (40, 58)  # the least and the greatest size, in pixels


def show(name: str) -> None:
    lesson = LESSONS[name]
    controls = (*lab_controls.CONTROLS, *comparison.CONTROLS)
    start = {control.key: control.default for control in controls} | lesson.values
    if lesson.values["view"] == "compare":
        _compare(name, comparison.Comparison.of(start))
    else:
        _run_each(name, start)


def _compare(name: str, compared: comparison.Comparison) -> None:
    """The film waits for a prediction, and the runs judge it."""
    names = comparison.names(compared)
    what = "needs the fewest steps" if compared.kind == "solver" else "recovers the most"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**Predict.** Which {what}?", width="content")
        guess = st.pills("Your guess", names, key=f"{name} guess", label_visibility="collapsed")
        judgement = st.container(width="content")
    scene = comparison.show(compared, f"lesson-{name}", waiting=guess is None)
    if compared.kind == "solver":
        merits = [-(column["needed"] or inf) for column in scene["columns"]]
    else:
        merits = [column["recovered"] for column in scene["columns"]]
    if guess:
        right = merits[names.index(guess)] == max(merits)
        winner = names[merits.index(max(merits))]
        judgement.markdown("**As you predicted.**" if right else f"**It is {winner}.**")
    with st.expander("What happens, and why", expanded=bool(guess)):
        st.markdown(LESSONS[name].text)
    _open_in_lab(name, {})


def _run_each(name: str, start: dict[str, Any]) -> None:
    lesson, guesses = LESSONS[name], st.session_state.setdefault("guesses", {})
    runs = {lesson.start: {}, **lesson.moves}
    keys = [f"{name} {i}" for i in range(len(runs))]
    columns = st.columns(len(runs), border=True)
    for column, key, (label, move) in zip(columns, keys, runs.items(), strict=True):
        with column:
            st.subheader(label, anchor=False)
            if move and key not in guesses:
                _ask(lab_setup.to_setup(start | move), key)
            else:
                _exhibit(lesson, lab_setup.to_setup(start | move), key)
            _open_in_lab(name, move)
    key_to = wall.key_to(wall.look_of(lab_setup.to_setup(start).problem))
    if lesson.values["view"] == "subspace":
        key_to += " In the spectrum, each dot above the noise floor is a direction of W that shows."
    st.caption(key_to)
    with st.expander("What happens, and why", expanded=all(key in guesses for key in keys[1:])):
        st.markdown(lesson.text)
    done = [label for key, label in zip(keys, runs, strict=True) if key in guesses]
    label = done[-1] if done else lesson.start
    st.subheader(f"Watch the run: {label}", anchor=False)
    player.show(lab_setup.to_setup(start | runs[label]), "lesson-film")


def _exhibit(lesson: Lesson, setup: Setup, key: str) -> None:
    view, guesses = lesson.values["view"], st.session_state["guesses"]
    with progress_bar() as progress:
        result = planted.sdp(setup, progress)
    truth = setup.problem.mixing
    matched = match(truth, result.mixing)
    guessed = f" You guessed {guesses[key]}." if key in guesses else ""
    st.markdown(f"**{matched.recovered} of {setup.problem.k}** recovered by the SDP.{guessed}")
    row = wall.scored("", truth, result.mixing, wall.look_of(setup.problem)) | {"note": ""}
    wall.rows_of_tiles([row], key, TILES)
    if view == "subspace":
        chart(spectrum(result.step_one.subspace, setup.problem.k, 260), key=f"{key} spectrum")


def _ask(setup: Setup, key: str) -> None:
    def run() -> None:
        st.session_state["guesses"][key] = st.session_state[f"{key} guess"]

    k = setup.problem.k
    with st.form(f"{key} form", border=False):
        st.slider(f"Predict: how many of the {k} will come back?", 0, k, k // 2, key=f"{key} guess")
        st.form_submit_button("Run it", on_click=run, type="primary")


def _open_in_lab(name: str, move: dict[str, Any]) -> None:
    link = {"lesson": name} | query(lab_controls.CONTROLS, move)
    st.page_link(script_of("lab"), label=":primary[Open in the Lab]", query_params=link)
