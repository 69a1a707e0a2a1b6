"""The last chapter: the method on photographs, where nobody knows the answer."""

import numpy as np
import streamlit as st

from explorer import stored
from explorer.views import script_of
from explorer.views.start import fits
from explorer.views.start.frame import look_for, mathematics, passage, predict
from explorer.widgets.controls import Choice
from explorer.widgets.links import Values
from explorer.widgets.patch_wall import patch_wall
from overica_core.common import Array
from overica_core.vision.features import measure_features, principal_components

METHOD = Choice(
    "found_by",
    "Components found by",
    "pca",
    options={"pca": "PCA", "fastica": "FastICA", "overica": "OverICA"},
    widget="segmented_control",
)
CONTROLS = (METHOD,)
WINDOW = 4  # pixels a side


def _concentration(mixing: Array, size: int) -> float:
    """The median share of a component's energy that its strongest square window holds."""
    energy = (mixing**2 / np.sum(mixing**2, axis=0)).T.reshape(-1, size, size)
    windows = np.lib.stride_tricks.sliding_window_view(energy, (WINDOW, WINDOW), axis=(1, 2))
    return float(np.median(windows.sum(axis=(3, 4)).max(axis=(1, 2))))


def patches(values: Values) -> None:
    saved = stored.cifar_components()
    model, size = saved.model, saved.settings["patch"]
    p, k = model.mixing.shape
    words, figure = passage(f"""
        So far we hid the sources ourselves. Now cut {size}×{size} patches out of photographs. Each
        pixel is a sensor and each patch is a sample. If patches are sums of independent
        ingredients, what are the ingredients?
    """)
    with figure:
        samples = fits.patches(size)
        patch_wall("story samples", samples, np.arange(samples.shape[1]), height=220)
    look_for(
        words,
        "Patches of a photograph by danielbuechele (CC BY 2.0), each at full contrast.",
    )

    words, figure = passage(f"""
        PCA answers with waves across the whole patch, as it would for any smooth noise. It and
        FastICA must stop at {p} components, one a pixel. OverICA was asked for {k}.
    """)
    found = {
        "pca": principal_components(model),
        "fastica": stored.cifar_fastica(),
        "overica": model.mixing,
    }
    with words:
        mixing = found[METHOD.show()]
    with figure:
        by_angle = measure_features(mixing).order("orientation")
        order = np.arange(p) if values["found_by"] == "pca" else by_angle
        patch_wall("story components", mixing, order, height=400)
        st.caption(
            f"{mixing.shape[1]} components of CIFAR-10's patches. These fits are stored; the "
            "Images page runs OverICA again.",
        )
    with words:
        mathematics(rf"""
            The model is still $x = D\alpha$ (1), with $p = {p}$, $k = {k}$ and
            $n = {saved.settings["n_samples"]}$, as in the paper's Section 3.4. Each tile is a
            column of $D$, folded back into a square.
        """)
        ours, waves = (_concentration(found[name], size) for name in ("overica", "pca"))
        predict(
            f"What will OverICA's {k} ingredients look like?",
            ["More waves across the patch", "Short edges and bars"],
            {"found_by": "overica"},
            lambda: (
                int(ours > waves),
                f"One {WINDOW}×{WINDOW} window, {WINDOW**2 / p:.0%} of the patch, holds a median "
                f"{ours:.0%} of a component's energy, against {waves:.0%} for PCA. Nobody asked "
                "for edges: they come from independence alone.",
            ),
        )
    st.markdown("**That is the whole method.** Now play with it:")
    with st.container(horizontal=True):
        st.page_link(
            script_of("lab"),
            label=":primary[Hide your own drawing in the Lab]",
            query_params={"mixing": "letters"},
        )
        st.page_link(script_of("images"), label=":primary[Explore the image components]")
        st.page_link(script_of("your_data"), label=":primary[Bring your own recording]")
