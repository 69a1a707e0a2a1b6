"""The one list of pages. A page's folder holds all that it alone needs, and its script is NAME.py.

Streamlit takes a page's address from the name of its script.
"""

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
PAGES = [name for pages in SECTIONS.values() for name in pages]
FIRST_PAGE = "lab"


def script_of(page: str) -> str:
    """The path from app.py, as `st.Page` and `st.page_link` take it."""
    return f"views/{page}/{page}.py"
