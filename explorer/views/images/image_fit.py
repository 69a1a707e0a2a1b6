"""The Images page's sidebar: choose images and settings, and fit them."""

from collections.abc import Sequence
from dataclasses import dataclass

import streamlit as st

from explorer import stored
from explorer.plots.scenes.film import Film
from explorer.plots.scenes.film_scene import film_scene
from explorer.plots.scenes.tiles import Scene
from explorer.views.images import fits as images
from explorer.widgets.controls import Choice, Ladder, Whole
from explorer.widgets.lab_controls import DEFLATION, MU
from explorer.widgets.links import Values
from explorer.widgets.page import errors_shown, progress_bar, remember, uploads
from explorer.widgets.patch_wall import patch_look
from overica_core.common import Array
from overica_core.common.symmetric import symmetric_dim
from overica_core.errors import AmbiguousInput
from overica_core.io.images.download import CIFAR_10
from overica_core.io.models import SavedModel
from overica_core.io.options import IMAGE_FORMATS
from overica_core.vision.patches import patch_settings

SOURCE = Choice(
    "images",
    "Images",
    "moments",
    "The stored moments hold all that the fit needs from the paper's 6,760,000 patches, so they "
    "refit offline.",
    options={
        "moments": "CIFAR-10, stored moments",
        "photographs": "Two sample photographs",
        "upload": "Your images",
        "download": "CIFAR-10, downloaded",
    },
)
PATCH = Whole(
    "patch",
    "Patch size",
    7,
    "The side in pixels, so p is its square. The stored moments are of 7×7 patches.",
    low=3,
    high=8,
)
COUNT = Whole(
    "components",
    "Components k",
    150,
    "Up to p, the set is complete. Beyond it, orientations and positions fill in.",
    low=2,
    high=300,
)
LIMIT = Ladder(
    "limit",
    "Images to use",
    1000,
    "The paper uses the first 10,000.",
    rungs=(10, 100, 300, 1000, 3000, 10_000),
)
CONTROLS = (SOURCE, PATCH, COUNT, MU, DEFLATION, LIMIT)


@dataclass(frozen=True)
class ImageFit:
    saved: SavedModel
    fastica: Array
    origin: str
    notes: Sequence[str] = ()  # on how the files were read
    film: Scene | None = None  # of a live fit


def settle(values: Values) -> None:
    if values["images"] == "moments":
        values["patch"] = 7
    values["components"] = min(values["components"], symmetric_dim(values["patch"] ** 2))


def sidebar(values: Values) -> bool:
    """Show the controls. Return whether the user asked for a fit."""
    source = SOURCE.show()
    files, identity = (
        uploads("Pictures, CIFAR, MNIST or a stack", "pictures", many=True, help=IMAGE_FORMATS)
        if source == "upload"
        else ([], ())
    )
    if arrays := st.session_state.get("arrays", {}).get(identity):
        st.selectbox(
            "The file holds several arrays: choose, then fit", arrays, key=f"variable {identity}"
        )
    if source in ("upload", "download"):
        LIMIT.show()
    PATCH.show(disabled=source == "moments")
    COUNT.show(max_value=min(COUNT.high, symmetric_dim(values["patch"] ** 2)))
    MU.show()
    DEFLATION.show(help="How one atom becomes k. Semi-adaptive is the fastest.")
    label = (
        "Download 170 MB and fit"
        if source == "download" and not CIFAR_10.cached.exists()
        else "Fit"
    )
    asked = st.button(
        label,
        help="Find the components anew, and watch them form.",
        type="primary",
        width="stretch",
        disabled=source == "upload" and not files,
    )
    if "image fit" in st.session_state:
        st.button(
            "Back to the stored result",
            on_click=st.session_state.pop,
            args=("image fit",),
            width="stretch",
        )
    return asked


def current(values: Values, refit: bool) -> ImageFit:
    """This session's last fit, or else the stored one."""
    if refit:
        with errors_shown():
            st.session_state["image fit"] = _fit(values)
    origin = "Stored result, from CIFAR-10 training batch 1 (Krizhevsky, 2009)"
    fit: ImageFit = st.session_state.get("image fit") or ImageFit(
        stored.cifar_components(), stored.cifar_fastica(), origin
    )
    return fit


def _fit(values: Values) -> ImageFit:
    source, size, limit = values["images"], values["patch"], values["limit"]
    if source == "moments":
        patches = images.Patches(stored.cifar_moments(), stored.cifar_fastica(), [])
    else:
        files, identity = st.session_state.get("pictures-kept", ([], ()))
        variable = st.session_state.get(f"variable {identity}")
        try:
            patches = remember(
                "patches",
                (source, identity, size, limit, variable),
                lambda progress: images.measure_patches(
                    source, files, variable, limit, size, progress
                ),
            )
        except AmbiguousInput as doubt:
            st.session_state["arrays"] = {identity: doubt.choices}
            st.rerun()
    settings = patch_settings(values["components"], values["mu"], values["deflation"])
    films: list[Film] = []
    with progress_bar() as progress:
        saved, seconds = images.fit_patches(patches, size, settings, progress, films.append)
    origin = f"Fitted live in {seconds:.0f} s after the moments ({SOURCE.options[source]})"
    film = film_scene(films[0].frames, None, patch_look(saved.model.mixing))
    return ImageFit(saved, patches.fastica, origin, patches.notes, film)
