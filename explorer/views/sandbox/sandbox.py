"""What does a mixture look like, and what happens if I move this?"""

from dataclasses import replace

import streamlit as st

from explorer.views import script_of
from explorer.widgets import sandbox
from explorer.widgets.controls import Choice, Ladder
from explorer.widgets.lab_controls import SEED
from explorer.widgets.links import bind
from explorer.widgets.sandbox import causal_story as story
from explorer.widgets.sandbox import hidden_cause

ARROWS = sandbox.Arrows("arrows", "Arrows", sandbox.spread(10, 50, 115))
SAMPLES = Ladder(
    "samples",
    "Samples n",
    10_000,
    "Each is one dot. Try 300, and watch the wedges widen.",
    rungs=(100, 300, 1000, 3000, 10_000, 30_000, 100_000),
)

PRESETS = {
    "none": {"arrows": ARROWS.default, "samples": SAMPLES.default},
    story.NAME: {"arrows": story.ARROWS, "samples": story.SAMPLES},
}
PRESET = Choice(
    "preset",
    "Preset",
    "none",
    options={"none": "Three signals", story.NAME: story.TITLE},
    widget="segmented_control",
)


def start_again() -> None:
    st.session_state.update(PRESETS[st.session_state["preset"]])


values = bind(
    (ARROWS, SAMPLES, SEED, PRESET), presets=PRESETS.get(st.query_params.get("preset", ""))
)
arrows, causal = values["arrows"], values["preset"] == story.NAME
k = len(arrows)
with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
    title = st.container(width="content").empty()
    PRESET.show(label_visibility="collapsed", on_change=start_again)
st.markdown(
    story.SETTING
    if causal
    else "Two sensors hear a few hidden signals at once. Each dot is one reading of both, and each "
    "arrow is how one signal reaches them. **Drag an arrow.** The methods get only the dots."
)
found = (hidden_cause.cloud if causal else sandbox.show)(ARROWS, values["samples"], values["seed"])
ours = found["OverICA"] if found else None
if causal:
    title.title(f"{story.TITLE}: {k} sources in 2 sensors", anchor=False)
elif ours is None:
    title.title(f"{k} sources in 2 sensors", anchor=False)
elif ours.silence:
    title.title("No arms, so no answer", anchor=False)
else:
    title.title(f"{k} sources in 2 sensors: OverICA finds {ours.recovered}", anchor=False)


def make_all(distribution: str) -> None:
    st.session_state["arrows"] = tuple(replace(a, distribution=distribution) for a in arrows)


with st.container(horizontal=True, vertical_alignment="center"):
    SAMPLES.show(width=260)
    if all(arrow.distribution == "gaussian" for arrow in arrows):
        st.button("Make them all speech-like", on_click=make_all, args=("speech-like",))
    else:
        st.button("Make them all Gaussian", on_click=make_all, args=("gaussian",))
    st.button(
        "New samples",
        on_click=st.session_state.update,
        kwargs={"seed": (values["seed"] + 1) % (SEED.high + 1)},
        help="The same arrows, drawn again. A wedge aims to hold the truth 9 times in 10.",
    )
    st.button("Start again", on_click=start_again)

gaussians = sum(arrow.distribution == "gaussian" for arrow in arrows)
with st.container():
    if causal:
        hidden_cause.reading(ARROWS, found)
        st.markdown(story.WHY_NOT_WHICH)
    elif ours and ours.silence:
        st.info(f"{ours.silence} Whatever PCA and FastICA still draw says nothing of the sources.")
    elif gaussians > 1:
        st.info(f"{gaussians} sources are Gaussian. Their sum is an ellipse that hides its arrows.")
answered = f" This answer is that of {ours.stage}." if ours and ours.stage else ""
st.markdown(
    "**What does the work here.** The paper's SDP looks for each arrow d inside W, the span of "
    "the matrices d·dᵀ. Symmetric 2×2 matrices have only three dimensions, so with two sensors and "
    "three or more sources W is everything, and says nothing. Our refinement then does the work."
    f"{answered} With more sensors, W is what finds the sources."
)
st.page_link(script_of("geometry"), label=":primary[See W at work in Geometry]")
sandbox.finish()
