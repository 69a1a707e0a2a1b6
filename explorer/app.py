"""OverICA Explorer. Run it with `streamlit run explorer/app.py`."""

from pathlib import Path

import streamlit as st

import explorer.preload  # noqa: F401
from explorer.ui import presenting
from explorer.ui.page import errors_shown, reserve_progress_slot

# Four pages in view, and two menus: in one row, all the names would not fit a projector.
SECTIONS = {
    "": {"lab": "Lab", "start": "Start here", "tuning": "Tuning", "images": "CIFAR images"},
    "Learn": {
        "lessons": "Lessons",
        "sandbox": "Sandbox",
        "geometry": "Geometry",
        "experiments": "Experiments",
    },
    "Apply": {
        "photographs": "Photographs",
        "cocktail_party": "Cocktail party",
        "your_data": "Your data",
    },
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
presenting.prepare()
reserve_progress_slot()
with errors_shown():
    page.run()
