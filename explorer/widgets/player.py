"""The whole algorithm in motion. A click on a tile opens its solve."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from explorer.fits import planted
from explorer.fits.caches import shared
from explorer.plots.canvas.standalone import standalone
from explorer.plots.film_gif import film_gif
from explorer.plots.scenes import tiles
from explorer.plots.scenes.film import Film, numbered_solves
from explorer.plots.scenes.film_scene import film_scene
from explorer.plots.scenes.frames import Frame
from explorer.plots.scenes.listing import deflation_listing
from explorer.widgets import solver, wall
from explorer.widgets.canvas import mount
from overica_core.experiments.sweep import Setup
from overica_core.planted.sdp_stage import is_uninformative


def frames(setup: Setup, refinement: bool = False) -> list[Frame]:
    """The film of the SDP, or of refinement. It is the second if the SDP can say nothing."""
    if refinement or is_uninformative(setup.problem):
        watched = planted.watched_fit(setup)
        return Film(setup.problem.mixing, watched.result, watched.later, from_sdp=True).frames
    return Film(setup.problem.mixing, planted.sdp(setup)).frames


@shared(30, key=lambda setup, atoms=False, refinement=False: (setup, atoms, refinement))
def scene(setup: Setup, atoms: bool = False, refinement: bool = False) -> tiles.Scene:
    look = wall.look_of(setup.problem, atoms)
    return film_scene(frames(setup, refinement), setup.problem.mixing, look)


def play(
    film: tiles.Scene, key: str, height: int | None = None, **on: Callable[[Any], None]
) -> None:
    """A click on a tile sends its solve to `picked`, and its true component to `heard`."""
    clicks = {"clickable": "picked" in on, "audible": "heard" in on}
    mount("plots/canvas/film", key, film | {"height": height} | clicks, **on)


def show(
    setup: Setup,
    key: str,
    atoms: bool = False,
    *,
    height: int | None = None,
    fill: bool = False,
    refinement: bool = False,
    code: bool = False,
) -> None:
    """With `fill`, the film takes the rest of the screen. `code` stands beside it."""

    def pick(number: Any) -> None:
        st.session_state[f"{key}-opened"] = number

    extras = {"fill": fill, "listing": deflation_listing() if code else None}
    play(scene(setup, atoms, refinement) | extras, key, height, picked=pick)
    number = st.session_state.pop(f"{key}-opened", None)
    if not isinstance(number, int):
        return
    deflation = planted.sdp(setup).deflation
    if deflation.n_solves and 1 <= number <= len(numbered_solves(deflation)):
        title = solver.describe(setup)[number - 1]
        st.dialog(title, width="large")(solver.one_solve)(setup, number, f"{key}-solve")


def downloads(setup: Setup, atoms: bool = False) -> None:
    solver.animation_downloads(
        "overica",
        lambda: standalone("plots/canvas/film", scene(setup, atoms), "OverICA in motion"),
        lambda: gif(setup, atoms),
    )


def gif(setup: Setup, atoms: bool = False) -> bytes:
    """The film under the wall of methods."""
    problem = setup.problem
    planted.fastica_components(problem)
    above = wall.comparison(setup, atoms)
    return film_gif(frames(setup), problem.mixing, wall.look_of(problem, atoms), above)
