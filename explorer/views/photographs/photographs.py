"""Can nine photographs come back from six blends?"""

from collections.abc import Callable

import streamlit as st

from explorer.plots.canvas.standalone import standalone
from explorer.views.photographs import inputs, results
from explorer.views.photographs.fits import OPENING, Unmixing, shared_unmixing
from explorer.views.photographs.stored import opening
from explorer.widgets import player
from explorer.widgets.first_picture import is_painted
from explorer.widgets.links import bind
from explorer.widgets.page import plain, progress_bar
from overica_core.planted.photographs import CREDITS


def film(unmixing: Unmixing) -> None:
    st.html('<div id="film"></div>')  # to a heading's own anchor, every later run would scroll back
    st.subheader("Watch it work", anchor=False)
    with progress_bar() as progress:
        film = unmixing.film(progress)
    player.play(film, "film", height=330)
    st.caption(
        "A guess is one weight for each blend. Each tile is the picture that its guess would give "
        "on its own, at that step of this run. The answer is cleaner, because its pictures are "
        "filtered together."
    )


def comparison(unmixing: Unmixing) -> None:
    st.subheader("How close is it?", anchor=False)
    with progress_bar() as progress:
        unmixing.compared(progress)
    results.comparison(unmixing)
    scored = (
        "The numbers are SI-SDR: at 10 dB, a picture has ten times the power of its errors. The "
        "truth only orders, signs and scores the pictures."
        if unmixing.mixture.hidden
        else "A picture may come out as its negative, which the blends cannot always tell."
    )
    st.caption(f"Drag the line, and click a small picture to change it. {scored}")


def ending(unmixing: Unmixing) -> None:
    st.subheader("Why it can be done", anchor=False)
    st.markdown(
        "At one pixel, fewer numbers than pictures cannot be unmixed. But a photograph is busy "
        "in some places and calm in others, so in a small patch only a few have any detail. The "
        "patches' covariances span the subspace W. That step is ours, and the paper's SDP then "
        "finds each picture's weights in W. A filter gives each patch's detail to the pictures "
        "that are busy there. Broad shadows are hardest, and that is where ghosts remain."
    )
    blends, light = unmixing.mixture.blends, unmixing.mixture.light
    downloads: dict[str, tuple[str, Callable[[], bytes | str]]] = {
        "Pictures": ("pictures.zip", lambda: results.archive(unmixing.pictures(), "source", light)),
        "Blends": ("blends.zip", lambda: results.archive(blends, "blend", light)),
        "Film": (
            "film.html",
            lambda: standalone("plots/canvas/film", unmixing.film(), "OverICA in motion"),
        ),
    }
    with st.container(horizontal=True):
        for label, (name, content) in downloads.items():
            st.download_button(f"Download the {label.lower()}", content, name, on_click="ignore")


def credits(names: list[str]) -> None:
    if credited := [f"{name} ({CREDITS[name]})" for name in names if name in CREDITS]:
        st.caption(f"The photographs come with scikit-image: {'; '.join(credited)}.")


values = bind(inputs.CONTROLS, inputs.FIT.settle)
with st.sidebar:
    unmixing = inputs.unmixing(values)

# A stored or a rough picture comes first. The page runs again when the sharp one is ready.
with progress_bar() as progress:
    screen = unmixing.done.get("sharp") or (
        opening() if unmixing is shared_unmixing(*OPENING) else unmixing.rough(progress)
    )
results.masthead(screen)
results.side_by_side(screen)
if is_painted():
    with progress_bar() as progress:
        if unmixing.sharp(progress) is not screen:
            st.rerun()
    with st.container():
        if said := [
            *results.why_missed(screen, inputs.FIT.chosen(values).noise),
            *unmixing.advice,
            *unmixing.found().notes,
        ]:
            st.info(plain(" ".join(said)))
    results.opened(unmixing)
    film(unmixing)
    comparison(unmixing)
    ending(unmixing)
    credits(screen.names)
