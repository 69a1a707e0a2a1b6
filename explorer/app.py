"""OverICA Explorer. Run it with `streamlit run explorer/app.py`."""

from pathlib import Path

import streamlit as st

import explorer.preload  # noqa: F401
from explorer.ui.page import errors_shown, reserve_progress_slot

# Four pages to begin with, and three menus: in one row, all the names would not fit a projector.
SECTIONS = {
    "": {"lab": "Lab", "photographs": "Photographs", "start": "Start here", "sandbox": "Sandbox"},
    "Learn": {"lessons": "Lessons", "geometry": "Geometry"},
    "Measure": {"tuning": "Tuning", "experiments": "Experiments"},
    "Apply": {"your_data": "Your data", "cocktail_party": "Cocktail party", "images": "Images"},
}

page = st.navigation(
    {
        section: [
            st.Page(f"views/{name}.py", title=title, default=name == "lab")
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
reserve_progress_slot()
with errors_shown():
    page.run()
