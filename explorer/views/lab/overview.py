"""The Lab's first view: the methods side by side, the film, and a grid to draw on."""

from contextlib import suppress
from typing import Any

import numpy as np
import streamlit as st

from explorer.fits import planted
from explorer.fits.planted import FASTICA_ROWS
from explorer.plots.scenes import tiles
from explorer.widgets import player, wall
from explorer.widgets.canvas import mount
from explorer.widgets.lab_controls import DRAWING
from explorer.widgets.links import Values
from explorer.widgets.presenting import presenting
from overica_core.common import Array
from overica_core.common.matching import match
from overica_core.experiments.sweep import Setup
from overica_core.planted.problem import Problem


def overview(setup: Setup, values: Values) -> None:
    problem = setup.problem
    if presenting():
        player.show(setup, "film", values["atoms"], fill=True)
        return
    wall.show(setup, "wall", values["atoms"])
    with st.container(horizontal=True, key="stage"):
        with st.container(key="film-column"):
            player.show(setup, "film", values["atoms"], fill=True)
        if problem.grid:
            with st.container(width=140):
                _pad(problem, planted.sdp(setup).mixing)
    few = f" FastICA gets {FASTICA_ROWS:,} samples." if (problem.n or np.inf) > FASTICA_ROWS else ""
    st.caption(
        f"{wall.key_to(wall.look_of(problem, values['atoms']))} PCA and FastICA are the standard "
        f"methods.{few} The film's frames are the run's own iterates, and the truth only orders "
        "and scores them. Click one of its tiles to open that solve."
    )
    player.downloads(setup, values["atoms"])


def _pad(problem: Problem, found: Array) -> None:
    def hide(text: Any) -> None:
        with suppress(ValueError):
            st.session_state[DRAWING.key] = DRAWING.parse(str(text))

    data = {
        "look": wall.look_of(problem),
        "pixels": np.zeros(problem.p),
        "verdict": "Will it come back?",
    }
    if problem.drawing:
        matched = match(problem.mixing, found)
        outcome = "Yours came back" if matched.is_recovered[-1] else "Yours was missed"
        data |= {
            "pixels": problem.mixing[:, -1],
            "found": tiles.levels(matched.aligned[:, -1]),
            "state": tiles.outcomes(matched.is_recovered)[-1],
            "verdict": f"{outcome}, {matched.degrees[-1]:.1f}° off.",
        }
    mount("views/lab/pad", "pad", data, drawn=hide)
