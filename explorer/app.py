"""OverICA Explorer. Run it with `streamlit run explorer/app.py`."""

from pathlib import Path

import streamlit as st

import explorer.preload  # noqa: F401
from explorer.views import FIRST_PAGE, SECTIONS, script_of
from explorer.widgets import presenting
from explorer.widgets.page import errors_shown, reserve_progress_slot

page = st.navigation(
    {
        section: [
            st.Page(script_of(name), title=title, default=name == FIRST_PAGE)
            for name, title in pages.items()
        ]
        for section, pages in SECTIONS.items()
    },
    position="top",
)
st.set_page_config(
    f"{page.title} · OverICA Explorer", Path(__file__).with_name("icon.svg"), layout="wide"
)
st.html(Path(__file__).with_name("style.css"))
presenting.prepare()
reserve_progress_slot()
with errors_shown():
    page.run()
