"""What does this one parameter do?"""

import streamlit as st

from explorer.views.lessons import lesson
from explorer.widgets import sandbox
from explorer.widgets.canvas import mount
from explorer.widgets.controls import Choice
from explorer.widgets.lessons import LESSONS
from explorer.widgets.links import bind
from explorer.widgets.sandbox import causal_story as story
from explorer.widgets.sandbox import hidden_cause

HEADINGS = {name: (each.title, each.question) for name, each in LESSONS.items()}
HEADINGS[story.NAME] = story.TITLE, story.QUESTION
CHOSEN = Choice(
    "lessons-lesson",
    "Lesson",
    next(iter(HEADINGS)),
    linked_as="lesson",
    options={name: f"{i}\\. {title}" for i, (name, (title, _)) in enumerate(HEADINGS.items(), 1)},
    widget="radio",
)

name = bind((CHOSEN,))[CHOSEN.key]
title, question = HEADINGS[name]
with st.sidebar:
    CHOSEN.show()
with st.container(gap=None):
    mount("widgets/page_top", "page top", name)
    st.title(title, anchor=False)
st.markdown(f"##### {question}", anchors=False)
if name in LESSONS:
    lesson.show(name)
else:
    hidden_cause.lesson()
for following in list(HEADINGS)[list(HEADINGS).index(name) + 1 :][:1]:
    st.container(horizontal_alignment="right").button(
        f"Next: {HEADINGS[following][0]}",
        on_click=st.session_state.update,
        kwargs={CHOSEN.key: following},
    )
sandbox.finish()
