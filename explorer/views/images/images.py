"""What are natural images made of, and what are more components than pixels good for?"""

import numpy as np
import streamlit as st

from explorer.views.images import coding, figures, image_fit
from explorer.widgets import first_picture, player
from explorer.widgets.canvas import mount
from explorer.widgets.controls import Choice, Whole, labelled
from explorer.widgets.links import bind
from explorer.widgets.page import chart, plain, remember
from explorer.widgets.patch_wall import patch_wall
from overica_core.io.images.pictures import sample_photographs
from overica_core.io.images.writing import png_bytes
from overica_core.io.models import model_bytes
from overica_core.planted.mixing import coherence
from overica_core.vision.features import (
    ORDERINGS,
    halved,
    measure_features,
    principal_components,
    response,
)
from overica_core.vision.patches import contact_sheet

ORDER = Choice(
    "order", "Sort by", "orientation", options=labelled(*ORDERINGS), widget="segmented_control"
)
CHOSEN = Whole(
    "component",
    "Component",
    60,
    "Counted from the strongest.",
    low=1,
    high=image_fit.COUNT.high,
    typed=True,
)
PHOTOGRAPH = Choice(
    "photograph",
    "Photograph",
    "temple",
    options=labelled("temple", "flower"),
    widget="segmented_control",
)

values = bind((*image_fit.CONTROLS, ORDER, CHOSEN, PHOTOGRAPH, coding.SCENE), image_fit.settle)
with st.sidebar:
    refit = image_fit.sidebar(values)
with st.container():
    fit = image_fit.current(values, refit)
model, settings = fit.saved.model, fit.saved.settings
k, size = model.mixing.shape[1], settings["patch"]
st.session_state["component"] = min(values["component"], k)
features = measure_features(model.mixing)

st.title(f"{k} components of {size}×{size} patches", anchor=False)
st.markdown(
    f"Cut pictures into patches of {size**2} pixels, and ask which independent ingredients they "
    f"are sums of. These are the {k} "
    "that OverICA finds. [What are they good for?](#why-overcomplete)"
)
st.caption(
    f"{fit.origin}: {settings['n_samples']:,} patches, μ = {settings['mu']:g}, "
    f"{settings['deflation']} deflation. "
    f"The closest two components have |cos| = {coherence(model.mixing):.2f}."
)
with st.container(gap="xsmall"):
    if fit.notes:
        st.caption(plain(" ".join(fit.notes)))
    if fit.film:
        mount("widgets/page_top", "page top", id(fit))  # a new film must not play out of sight
        player.play(fit.film, "patch-film")
        st.caption(
            "Every frame is an iterate of this fit. Nobody knows the truth, so none is scored."
        )
with st.container(horizontal=True, vertical_alignment="bottom"):
    order = features.order(ORDER.show())
    index = CHOSEN.show(max_value=k, width=140) - 1
    st.space("stretch")
    st.download_button(
        "Save model", lambda: model_bytes(fit.saved), "components.npz", on_click="ignore"
    )
    st.download_button(
        "Save picture",
        lambda: png_bytes(contact_sheet(model.mixing[:, order]), 8),
        "components.png",
        "image/png",
        on_click="ignore",
    )
gallery, detail = st.columns([5, 2])
with gallery:
    patch_wall("patches", model.mixing, order, index, choice=CHOSEN.key)
    st.caption(
        "Look for edges and bars. Nobody asked for them: the fit seeks only independence. Click "
        "a tile to enlarge it."
    )

if not first_picture.is_painted():
    st.stop()

with detail:
    chart(
        figures.patch_detail(model.mixing, features, index),
        f"Stripes at {features.orientation[index]:.0f}°, {features.frequency[index]:.2f} cycles a "
        "pixel.",
    )

coding.show(model.mixing, fit.fastica)

st.subheader(f"What component {index + 1} responds to", anchor=False)
photographs = remember(
    "photographs", None, lambda _: [halved(stack[0]) for stack in sample_photographs()]
)
photograph = photographs[
    list(PHOTOGRAPH.options).index(PHOTOGRAPH.show(label_visibility="collapsed"))
]
left, right = st.columns(2)
with left:
    chart(
        figures.photograph(photograph),
        "Photographs by danielbuechele and vultilion, CC BY 2.0, from scikit-learn.",
    )
with right:
    chart(
        figures.response_map(response(model, index, photograph)),
        "Look for a response near zero in most places, and a strong one along edges of the "
        "component's own orientation.",
    )

st.subheader("How the components share the work", anchor=False)
left, right = st.columns([3, 2])
with left:
    chart(
        figures.orientations(features, index),
        "The more components, the fewer gaps between their orientations. The large dot is the "
        "chosen one.",
    )
with right:
    chart(figures.positions(features, index), "Where in the patch each one's energy is centred.")

st.subheader("Complete methods, on the same images", anchor=False)
left, right = st.columns(2)
with left:
    waves = principal_components(model)
    patch_wall("PCA", waves, np.arange(waves.shape[1]), height=260)
    st.caption("PCA's axes, from the strongest. On photographs they are waves across the patch.")
with right:
    ranks = measure_features(fit.fastica).order(values["order"])
    patch_wall("FastICA", fit.fastica, ranks, height=260)
    st.caption(f"FastICA, on a sample of the patches, can find at most p = {size**2}.")
