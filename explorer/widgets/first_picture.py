"""Hold a page's charts back until its first picture is on screen."""

from time import perf_counter

import streamlit as st

from explorer.widgets.canvas import mount

PAINTED = "first picture painted"


def charts_may_load() -> bool:
    """Whether a first picture has been on screen. Without an address there is no browser."""
    return PAINTED in st.session_state or not st.context.url


def is_painted() -> bool:
    """Call it after the first picture. If it says no, the page will run again when that is so.

    A browser takes about as long to load Plotly as to load Streamlit, and draws nothing meanwhile.
    """
    painted = charts_may_load()
    # New on every run, so that the browser answers again if a click cut its answer short.
    data = {"waiting": not painted and perf_counter()}
    mount(
        "widgets/first_picture",
        "first-picture",
        data,
        painted=lambda _: st.session_state.update({PAINTED: True}),
    )
    return painted
