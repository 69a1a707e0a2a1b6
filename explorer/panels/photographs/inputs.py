"""What is to be unmixed: the project's photographs, one of the visitor's among them, or blends."""

from collections.abc import Hashable

import numpy as np
import streamlit as st
from PIL import Image

from explorer.figures.scenes.photographs import shrunk
from explorer.runs import photographs as runs
from explorer.runs.photographs import OPENING_K, OPENING_P, SIDE, Mixture, Study
from explorer.ui.controls import Choice, Ladder
from explorer.ui.fit_controls import FitControls
from explorer.ui.links import Values
from explorer.ui.page import ForTheCommandLine, errors_shown, plain, remember, uploads
from overica_core import InputError
from overica_core.common import Array
from overica_core.io.files import File
from overica_core.io.images.blends import read_blends
from overica_core.io.images.pictures import first_few, frames
from overica_core.io.options import BLEND_FORMATS
from overica_core.limits import check_blends
from overica_core.planted.photographs import CREDITS, grey_square
from overica_core.vision.blends import blend_settings, checked, grey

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
CONTROLS = (HIDE, *FIT.controls, COUNT)


def study(values: Values) -> Study:
    """Show the controls. Until something usable is uploaded, the photographs stand in."""
    HIDE.show()
    chosen, own = FIT.chosen(values), None
    method = {"mu": chosen.mu, "deflation": chosen.deflation, "seed": chosen.seed}
    settings = blend_settings(chosen.k, **method)
    with st.container(), errors_shown():
        if values[HIDE.key] == "own":
            own = _with_own_photograph(chosen.p, chosen.k, chosen.noise, chosen.seed)
        if values[HIDE.key] == "blends":
            own = _own_blends()
    if own and not own[0].hidden:
        for control in (COUNT, FIT.named["mu"], FIT.named["deflation"]):
            control.show()
        settings = blend_settings(values[COUNT.key] or "auto", **method)
    else:
        FIT.show(values)
    if own is None:
        return runs.shared_study(chosen.p, chosen.k, chosen.noise, settings)
    mixture, identity = own
    return remember("photographs' study", (identity, settings), lambda _: Study(mixture, settings))


def _with_own_photograph(
    p: int, k: int, noise: float | None, seed: int
) -> tuple[Mixture, Hashable] | None:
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
    return remember("photographs' mixture", key, lambda _: runs.mixed(p, k, noise, seed, own)), key


def _square(file: File) -> Array:
    square = grey_square(Image.fromarray(next(frames(file, []))), SIDE)
    if np.ptp(square) <= 1e-6 * np.abs(square).max():
        raise InputError(f"{file.name} is one shade all over, so there is nothing to hide.")
    return square


def _own_blends() -> tuple[Mixture, Hashable] | None:
    hint = f"Two or more of one size, or one file of bands: {BLEND_FORMATS}."
    files, identity = uploads("Your blends", "own-blends", many=True, help=hint)
    if not files:
        return None
    mixture, notes = remember("own blends", identity, lambda _: _read(files))
    for note in notes:
        st.caption(plain(note))
    return mixture, identity


def _read(files: list[File]) -> tuple[Mixture, list[str]]:
    def check(p: int, values: int) -> None:
        if p > MOST_BLENDS:
            cause = f"The page takes up to {MOST_BLENDS} blends, and these are {p:,}. Use:"
            raise ForTheCommandLine(cause, "overica separate BLENDS -o parts")
        check_blends(p, values)

    blends, notes = read_blends(files, check=check)
    small = checked(shrunk(grey(checked(blends)), OWN_SIDE))
    if small.shape != blends.shape:
        notes.append(
            f"Here they are grey, and {small.shape[2]}×{small.shape[1]} pixels. The command "
            "overica separate keeps their size and colour."
        )
    return Mixture(small), first_few(notes)
