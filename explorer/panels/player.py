"""The whole algorithm in motion. A click on a tile opens its solve."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from explorer.canvas import mount, standalone
from explorer.exports.film import film_gif
from explorer.figures.scenes import tiles
from explorer.figures.scenes.film import Film, Frame, numbered_solves
from explorer.figures.scenes.reel import reel
from explorer.panels import solver, wall
from explorer.runs import planted
from explorer.runs.caches import shared
from overica_core.experiments.sweep import Setup
from overica_core.pipeline import Result


@shared(20, key=lambda setup: setup)
def frames(setup: Setup) -> list[Frame]:
    run = planted.run(setup)
    return Film(setup.problem.mixing, run.result, run.later).frames


def play(
    film: tiles.Scene, key: str, height: int | None = None, **on: Callable[[Any], None]
) -> None:
    """Any `reel`. Of a clicked tile, `picked` gets the solve, and `heard` the true component."""
    clicks = {"clickable": "picked" in on, "audible": "heard" in on}
    mount("lab/film", key, film | {"height": height} | clicks, **on)


def show(
    setup: Setup, result: Result, key: str, atoms: bool = False, height: int | None = None
) -> None:
    def pick(number: Any) -> None:
        st.session_state[f"{key}-opened"] = number

    play(_scene(setup, atoms), key, height, picked=pick)
    number = st.session_state.pop(f"{key}-opened", None)
    if isinstance(number, int) and 1 <= number <= len(numbered_solves(result.deflation)):
        title = solver.describe(setup, result)[number - 1]
        st.dialog(title, width="large")(solver.one_solve)(setup, result, number, f"{key}-solve")


def downloads(setup: Setup, atoms: bool = False) -> None:
    solver.animation_downloads(
        "overica",
        lambda: standalone("lab/film", _scene(setup, atoms), "OverICA in motion"),
        lambda: gif(setup, atoms),
    )


def gif(setup: Setup, atoms: bool = False) -> bytes:
    """The film under the wall of methods."""
    problem = setup.problem
    planted.rival(problem)
    above = wall.comparison(problem, planted.solve(setup), atoms=atoms)
    return film_gif(frames(setup), problem.mixing, wall.look_of(problem, atoms), above)


def _scene(setup: Setup, atoms: bool) -> tiles.Scene:
    return reel(frames(setup), setup.problem.mixing, wall.look_of(setup.problem, atoms))
