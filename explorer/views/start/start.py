"""I know linear algebra and no ICA. What is this, and why does it work?"""

import streamlit as st

from explorer.views.start import chapters as story
from explorer.views.start.frame import STYLE
from explorer.widgets import sandbox
from explorer.widgets.canvas import mount
from explorer.widgets.controls import Choice
from explorer.widgets.links import bind

NAMES = list(story.CHAPTERS)
CHAPTER = Choice(
    "chapter",
    "Chapter",
    NAMES[0],
    options={name: f"{i} {story.CHAPTERS[name].name}" for i, name in enumerate(NAMES, start=1)},
    widget="segmented_control",
)

values = bind((CHAPTER, *story.CONTROLS))
name = values["chapter"]
with st.container(gap=None):
    st.html(STYLE)
    mount("widgets/page_top", "page top", name)
    CHAPTER.show(label_visibility="collapsed")
with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    st.title(story.CHAPTERS[name].title, anchor=False, width="content")
    if name == NAMES[0]:
        st.caption(
            "Eleven short chapters, a minute or so each. You need linear algebra, and no ICA."
        )
# A slot for each chapter, so that nothing of the last one lingers while the next is computed.
# Its own is never emptied: the page would collapse for an instant, and lose the reader's place.
slots = {each: st.container() if each == name else st.empty() for each in NAMES}
with slots[name]:
    story.CHAPTERS[name].show(values)

with st.container(horizontal=True, horizontal_alignment="right"):
    for step, word, kind in ((-1, "Back", "secondary"), (1, "Next", "primary")):
        if 0 <= (to := NAMES.index(name) + step) < len(NAMES):
            st.button(
                f"{word}: {story.CHAPTERS[NAMES[to]].title}",
                on_click=st.session_state.update,
                kwargs={"chapter": NAMES[to]},
                type=kind,  # type: ignore[arg-type]
            )
sandbox.finish()
