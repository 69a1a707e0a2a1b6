"""What surrounds the Lab's figure: the masthead, a lesson's text, or a presenter's controls."""

from collections.abc import Sequence
from dataclasses import dataclass

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from explorer.views import script_of
from explorer.views.lab import verdict
from explorer.widgets import lab_controls, lab_setup, presenting
from explorer.widgets.controls import Choice, Control
from explorer.widgets.lessons import LESSONS
from explorer.widgets.links import Values, query
from overica_core.planted.problem import Problem


@dataclass(frozen=True)
class ScoreSlots:
    """They are laid out first, and filled as the stages finish."""

    headline: DeltaGenerator
    second_score: DeltaGenerator


def masthead(problem: Problem, script: str) -> ScoreSlots:
    with st.container(horizontal=True, vertical_alignment="top", key="masthead"):
        with st.container(gap=None, key="introduction"):
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                st.header("OverICA Explorer", anchor=False, width="content")
                st.page_link(script_of("start"), label=":primary[New to ICA?]")
                presenting.button()
                st.download_button(
                    ":primary[Script]",
                    script,
                    "overica_run.py",
                    "text/x-python",
                    help="Python that repeats what this page ran.",
                    on_click="ignore",
                    type="tertiary",
                )
            st.markdown(verdict.sentence(problem))
        with st.container(gap=None, width=255):
            return ScoreSlots(st.container(), st.container())


def presenter_bar(values: Values, view: Choice, compared: Sequence[str]) -> ScoreSlots:
    """The scores and the main controls, in two rows that stay on screen."""
    exact = values["solver"] == "exact"
    with st.container(key="presenter-bar", gap=None):
        with st.container(horizontal=True, vertical_alignment="center", key="presenter-bar-top"):
            slots = ScoreSlots(st.container(width="content"), st.container())
            st.selectbox(
                view.label,
                list(view.options),
                format_func=view.options.__getitem__,
                key=view.key,
                label_visibility="collapsed",
                width=190,
            )
        with st.container(horizontal=True, vertical_alignment="top", gap="medium"):
            lab_controls.P.show(help=None)
            most = min(lab_controls.K.high, lab_setup.most_sources(values))
            lab_controls.K.show(max_value=most, help=None)
            lab_controls.MU.show(disabled=exact or "mu" in compared, help=None)
            st.selectbox(
                lab_controls.DEFLATION.label,
                list(lab_controls.DEFLATION.options),
                format_func=lab_controls.DEFLATION.options.__getitem__,
                key=lab_controls.DEFLATION.key,
                disabled=exact or "deflation" in compared,
                width=190,
            )
    return slots


def lesson_box(name: str, controls: Sequence[Control]) -> None:
    lesson = LESSONS[name]
    with st.container(border=True, gap="xsmall", key="lesson-box"):
        st.markdown(f"**{lesson.title}.** {lesson.text}")
        with st.container(horizontal=True, vertical_alignment="center"):
            for label, move in {lesson.start: {}, **lesson.moves}.items():
                link = query(controls, {"lesson": name, **move})
                st.page_link(script_of("lab"), label=f":primary[{label}]", query_params=link)
            close = {"lesson": "none"}
            st.button("Close", type="tertiary", on_click=st.session_state.update, kwargs=close)
