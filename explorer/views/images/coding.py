"""Why overcomplete? A photograph built up from a few components a patch."""

from math import isqrt

import numpy as np
import streamlit as st

from explorer.views.images.coding_finding import COMPARED_AT, finding
from explorer.views.images.figures import coding_errors
from explorer.views.images.pursuit import OURS, Coded, code_photograph
from explorer.widgets.canvas import mount
from explorer.widgets.controls import Choice, labelled
from explorer.widgets.page import chart, remember
from overica_core.common import Array
from overica_core.planted.photographs import CREDITS

SCENE = Choice("scene", "Photograph to build", "cameraman", options=labelled(*CREDITS))
STEP_MS = (2200, 500)  # for the first component and the last, which changes far less


def show(mixing: Array, fastica: Array) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Why overcomplete?", anchor="why-overcomplete")
        name = SCENE.show(label_visibility="collapsed", width=180)
    st.markdown(
        "With more components to choose from, one of them is nearer to any given patch, so fewer "
        "are needed to build it. **Point at the photograph**, and click to build that patch anew."
    )
    key = name, mixing.tobytes(), fastica.tobytes()
    coded = remember("coded", key, lambda _: code_photograph(name, mixing, fastica))
    mount("views/images/coding", "coding", _scene(coded))
    st.caption(
        "Each patch starts as its mean brightness. A step adds the component most like what is "
        "still missing, and weighs all anew (orthogonal matching pursuit). The DCT is JPEG's set "
        "of waves, and the random patches are cut from the other photographs. An error is the "
        f"root mean square, in grey levels of 255. Photograph: {CREDITS[name]}, from scikit-image."
    )
    errors = {name: code.errors for name, code in coded.codes.items()}
    counts = {name: each.shape[1] for name, each in coded.dictionaries.items()}
    curve, words = st.columns([3, 2], vertical_alignment="center")
    with curve:
        chart(
            coding_errors(errors, counts, COMPARED_AT),
            "Lower is better. Read across to see how many more components another set needs.",
        )
    words.markdown(finding(errors, counts, OURS))


def _scene(coded: Coded) -> dict[str, object]:
    """The browser gets each patch's choices and works out the weights: far less to send."""
    ours = coded.codes[OURS]
    paces = np.geomspace(*STEP_MS, len(ours.errors))
    return {
        "size": isqrt(coded.patches.shape[1]),
        "patches": (coded.patches - 128).astype(np.int8),
        "start": np.argsort(coded.patches.std(axis=1))[-len(coded.patches) // 40],  # a clear edge
        "frames": [{"stage": str(step), "ms": ms} for step, ms in enumerate(paces)],
        "sets": [
            {"name": name, "components": coded.dictionaries[name].T, **vars(code)}
            for name, code in coded.codes.items()
        ],
    }
