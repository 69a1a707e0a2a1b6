"""OverICA Explorer. Run it with `streamlit run explorer/app.py`."""

from pathlib import Path

import streamlit as st

from explorer.ui.page import errors_shown, reserve_progress_slot

PAGES = {
    "lab": "Lab",
    "lessons": "Lessons",
    "geometry": "Geometry",
    "tuning": "Tuning",
    "images": "Images",
    "cocktail_party": "Cocktail party",
    "your_data": "Your data",
    "experiments": "Experiments",
}

page = st.navigation(
    [
        st.Page(f"views/{name}.py", title=title, default=name == "lab")
        for name, title in PAGES.items()
    ],
    position="top",
)
st.set_page_config(
    f"{page.title} · OverICA Explorer", Path(__file__).with_name("icon.svg"), layout="wide"
)
st.html(Path(__file__).with_name("style.css"))
reserve_progress_slot()
with errors_shown():
    page.run()
