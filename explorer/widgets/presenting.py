"""`?present=yes`: large type and paused films on every page, and one large figure in the Lab."""

from pathlib import Path

import streamlit as st

PRESENT = "present"  # in a link, and in the session state
STYLE = Path(__file__).with_name("presenting.css")


def presenting() -> bool:
    return bool(st.session_state.get(PRESENT))


def prepare() -> None:
    """Call it before the page runs. Presenting lasts from page to page, until it is left."""
    state = st.session_state
    # Just after the button, the browser may still report the link from before.
    if not state.pop("present pressed", False) and PRESENT in st.query_params:
        state[PRESENT] = st.query_params[PRESENT] == "yes"
    with st.container(key="leave-presenting"):  # always there, so that the page stays put
        if presenting():
            st.html(STYLE)
            st.button("Leave", on_click=_switch, args=(False,), help="Stop presenting.")
    if presenting():
        st.query_params[PRESENT] = "yes"
    else:
        st.query_params.pop(PRESENT, None)


def button() -> None:
    hint = "One large figure, large type, and films that wait for you."
    st.button(":primary[Present]", type="tertiary", on_click=_switch, args=(True,), help=hint)


def _switch(on: bool) -> None:
    st.session_state.update({PRESENT: on, "present pressed": True})
