"""What is to be unmixed: the project's photographs, one of the visitor's among them, or blends."""

from collections.abc import Hashable

import numpy as np
import streamlit as st
from PIL import Image

from explorer.views.photographs import fits
from explorer.views.photographs.fits import OPENING_K, OPENING_P, SIDE, BlendSet, Unmixing
from explorer.views.photographs.scenes import on_one_sheet, shrunk
from explorer.widgets.controls import Choice, Ladder
from explorer.widgets.fit_controls import FitControls
from explorer.widgets.links import Values
from explorer.widgets.page import ForTheCommandLine, errors_shown, plain, remember, uploads
from overica_core import InputError
from overica_core.common import Array, Progress
from overica_core.io.files import File
from overica_core.io.images.blends import blends_in
from overica_core.io.images.pictures import first_few, frames
from overica_core.io.options import BLEND_FORMATS
from overica_core.limits import check_blends
from overica_core.planted.photographs import CREDITS, grey_square
from overica_core.settings import Settings
from overica_core.vision.blends import blend_settings, with_light_checked
from overica_core.vision.blends_input import checked
from overica_core.vision.gaps import filled_from_nearest
from overica_core.vision.light import additive

MOST_BLENDS, OWN_SIDE = 12, 384  # of a visitor's blends, which are scaled down to this

HIDE = Choice(
    "photographs-hide",
    "What is hidden",
    "photographs",
    options={"photographs": "Photographs", "own": "Hide your own", "blends": "Unmix your blends"},
    widget="radio",
    linked_as="hide",
)
FIT = FitControls(
    "photographs",
    p={
        "label": "Blends p",
        "default": OPENING_P,
        "high": len(CREDITS),
        "help": "How many blends the method is given. Try 4: fewer leave more ghosts.",
    },
    k={
        "label": "Photographs k",
        "default": OPENING_K,
        "low": 2,
        "high": len(CREDITS),
        "help": "How many are in each blend. Up to p, plain algebra could undo the mixing.",
    },
    deflation={"help": "How one atom becomes k. Watch the film change."},
)
COUNT = Ladder(
    "photographs-count",
    "Pictures to find",
    None,
    "How many pictures your blends hold. Say so if you know: the count is easily off by two.",
    rungs=range(1, 17),
    none=("auto", "auto"),
    linked_as="count",
)
LIGHT = Choice(
    "photographs-light",
    "What adds up",
    "stored",
    "Blends must be sums. A camera stores light through a gamma curve, and stains multiply it. "
    "Each choice undoes that, and turns the pictures back for viewing.",
    options={
        "stored": "The values as stored",
        "camera": "Light, before a camera's gamma",
        "stain": "Densities of stains or inks",
    },
    widget="radio",
    linked_as="light",
)
CONTROLS = (HIDE, *FIT.controls, COUNT, LIGHT)


def unmixing(values: Values) -> Unmixing:
    """Show the controls. Until something usable is uploaded, the photographs stand in."""
    HIDE.show()
    chosen = FIT.chosen(values)
    method = {"mu": chosen.mu, "deflation": chosen.deflation, "seed": chosen.seed}
    settings = blend_settings(chosen.k, **method)
    own_photograph, own_unmixing = None, None
    with st.container(), errors_shown():
        if values[HIDE.key] == "own":
            own_photograph = _with_own_photograph(chosen.p, chosen.k, chosen.noise, chosen.seed)
        if values[HIDE.key] == "blends":
            counted = blend_settings(values[COUNT.key] or "auto", **method)
            own_unmixing = _own_blends(values[LIGHT.key], counted)
    if own_unmixing:
        for control in (COUNT, FIT.named["mu"], FIT.named["deflation"]):
            control.show()
        return own_unmixing
    FIT.show(values)
    if own_photograph is None:
        return fits.shared_unmixing(chosen.p, chosen.k, chosen.noise, settings)
    mixture, identity = own_photograph
    return remember(
        "photographs' unmixing", (identity, settings), lambda _: Unmixing(mixture, settings)
    )


def _with_own_photograph(
    p: int, k: int, noise: float | None, seed: int
) -> tuple[BlendSet, Hashable] | None:
    if st.toggle("Use the camera", help="Your picture stays in your session, and is never saved."):
        taken = st.camera_input("Take a photograph", label_visibility="collapsed")
        files = [File("The camera's picture", taken.getvalue())] if taken else []
        identity: Hashable = taken and taken.file_id
    else:
        files, identity = uploads("A photograph of yours", "own-photograph")
    if not files:
        return None
    own = remember("own photograph", identity, lambda _: _square(files[0]))
    key = identity, p, k, noise, seed
    return remember("photographs' mixture", key, lambda _: fits.mixed(p, k, noise, seed, own)), key


def _square(file: File) -> Array:
    picture = np.atleast_3d(next(frames(file, [], colour=True)))
    picture = filled_from_nearest(np.moveaxis(picture, 2, 0))
    colours = np.dstack([grey_square(Image.fromarray(plane), SIDE) for plane in picture])
    square = colours if np.ptp(colours, axis=2).any() else colours[..., 0]
    if np.ptp(colours, axis=(0, 1)).max() <= 1e-6 * np.abs(square).max():
        raise InputError(f"{file.name} is one shade all over, so there is nothing to hide.")
    return square


def _own_blends(light: str, settings: Settings) -> Unmixing | None:
    hint = f"Two or more of one size, or one file of bands: {BLEND_FORMATS}."
    files, identity = uploads("Your blends", "own-blends", many=True, help=hint)
    LIGHT.show()
    if not files:
        return None
    stored, mixture, notes = remember(
        "own blends", (identity, light), lambda _: _read(files, light)
    )
    for note in notes:
        st.caption(plain(note))

    def checked_unmixing(progress: Progress) -> Unmixing:
        remedy = f"Choose that under “{LIGHT.label}”."
        return Unmixing(mixture, *with_light_checked(stored, light, settings, progress, remedy))

    return remember("photographs' unmixing", (identity, light, settings), checked_unmixing)


def _read(files: list[File], light: str) -> tuple[Array, BlendSet, list[str]]:
    """The blends at the page's size, as stored and as a mixture, and what was understood."""

    def check(p: int, values: int) -> None:
        if p > MOST_BLENDS:
            cause = f"The page takes up to {MOST_BLENDS} blends, and these are {p:,}. Use:"
            raise ForTheCommandLine(cause, "overica separate BLENDS -o parts")
        check_blends(p, values)

    blends = blends_in(files, check=check)
    stored, notes = checked(blends.values), blends.notes
    if np.isnan(stored).any():
        notes.append("Pixels without data are left out, and drawn in mid-grey.")
    if blends.plane_axes:
        stored = on_one_sheet(stored, len(blends.plane_axes))
    # Scaling down adds pixels up, so it must be done on the values that add.
    small = checked(shrunk(additive(stored, light), OWN_SIDE))
    if small.shape != stored.shape:
        notes.append(
            f"Here they are {small.shape[2]}×{small.shape[1]} pixels. The command overica separate "
            "keeps their size."
        )
    return shrunk(stored, OWN_SIDE), BlendSet(small, light=light), first_few(notes)
