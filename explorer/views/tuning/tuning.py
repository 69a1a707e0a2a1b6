"""Which μ, deflation and sample size should I use, and how many sources can I hope for?"""

import streamlit as st

from explorer.views import script_of
from explorer.views.tuning import questions, sweep_controls
from explorer.widgets import lab_controls, lab_setup, lab_sidebar
from explorer.widgets.links import bind
from explorer.widgets.page import errors_shown

if chosen := st.session_state.pop("clicked setup", None):
    st.switch_page(script_of("lab"), query_params=lab_setup.link_to(chosen))
values = bind(
    (*lab_controls.CONTROLS, *sweep_controls.CONTROLS),
    sweep_controls.settle,
    lab_setup.presets(st.query_params) | sweep_controls.presets(st.query_params),
    lab_setup.command,
    lab_controls.OPENING,
)
with st.sidebar:
    sweep_controls.show(values)
    st.caption("The problem, shared with the Lab")
    if values["question"] == "sources":  # the map sets the sizes itself
        for control in (lab_controls.SOURCES, lab_controls.MU, lab_controls.DEFLATION):
            control.show()
    else:
        lab_sidebar.show(values)

sweep_controls.QUESTION.show(label_visibility="collapsed")
with errors_shown(), st.container():
    questions.ask(values)
