"""The Sandbox's cloud, read as a cause, an effect and something unseen behind both."""

from collections.abc import Sequence

import streamlit as st

from explorer.fits.planar import Found, PlanarProblem
from explorer.views import script_of
from explorer.widgets import sandbox
from explorer.widgets.sandbox import causal_story as story
from explorer.widgets.sandbox.causal_diagram import diagram
from explorer.widgets.sandbox.causal_story import signed

ARROWS = sandbox.Arrows("cause", "Arrows", story.ARROWS)
METHODS = ("Regression", "OverICA")
GUESSES = ("The true effect", "Two effects, one of them true", "No more than regression")


def _said(method: str, found: Found) -> str:
    if method == "Regression":
        return f"slope {signed(story.slopes(found.directions)[0])}"
    return " or ".join(map(signed, story.candidates(found.directions)))


def cloud(
    control: sandbox.Arrows,
    n: int,
    seed: int = 0,
    editable: bool = True,
    methods: Sequence[str] = METHODS,
) -> dict[str, Found] | None:
    said = _said if story.holds(st.session_state[control.key]) else None
    return sandbox.show(control, n, seed, methods, editable, ("dose x", "pain y"), said)


def reading(control: sandbox.Arrows, found: dict[str, Found] | None) -> None:
    """What the fits say of the effect. The truth is only set beside them."""
    arrows = st.session_state[control.key]
    if not story.holds(arrows):
        st.info(
            "The story needs three arrows, with only arrow 3 upright: pain cannot move the dose."
        )
        st.button(
            "Restore them", on_click=st.session_state.update, args=({control.key: story.ARROWS},)
        )
        return
    if found is None:
        return
    truth = story.slopes(PlanarProblem(arrows, 0).mixing)[0]
    st.markdown(
        f"The true effect is **{signed(truth)}**. Regression gives "
        f"**{signed(story.slopes(found['Regression'].directions)[0])}**, since it fits one line "
        "through all that moves the dots."
    )
    if found["OverICA"].silence:
        st.info(f"OverICA has no candidates. {found['OverICA'].silence}")
        return
    effects = story.candidates(found["OverICA"].directions)
    miss = min(abs(effects - truth))
    outcome = (
        f"One of them is the true effect, to within {miss + 0.005:.2f}."
        if found["OverICA"].hits.all()
        else f"This fit missed an arrow, and the nearer one is {miss:.2f} from the true effect."
    )
    st.markdown(
        "OverICA finds three arrows. The steepest is the pain's own, which leaves two candidates, "
        f"**{signed(effects[0])}** and **{signed(effects[1])}**. {outcome} These two worlds make "
        "the very same cloud:"
    )
    with st.container(horizontal=True, gap="medium"):
        for effect, other in (effects, effects[::-1]):
            does = "lessens" if effect < 0 else "adds to"
            caption = f"The medicine {does} the pain."
            st.image(diagram(signed(effect), signed(other - effect)), caption, width=240)


def lesson() -> None:
    st.session_state.setdefault(ARROWS.key, ARROWS.default)
    st.markdown(story.SETTING)
    figure, words = st.columns([3, 2], gap="medium")
    guess = words.radio(
        "**Predict.** Regression gets the effect wrong. What will OverICA give?", GUESSES, None
    )
    with figure:
        found = cloud(
            ARROWS, story.SAMPLES, editable=False, methods=METHODS if guess else METHODS[:1]
        )
        st.caption(
            "Drag arrow 2 to change what the illness does, and watch the regression follow it."
        )
    with words.container():
        if guess:
            st.info("**As you predicted.**" if guess == GUESSES[1] else f"**{GUESSES[1]}.**")
            reading(ARROWS, found)
    with figure.expander("What happens, and why", expanded=bool(guess)):
        st.markdown(story.WHY_NOT_WHICH)
    st.page_link(
        script_of("sandbox"),
        label=":primary[Open in the Sandbox]",
        query_params={"preset": story.NAME},
    )
