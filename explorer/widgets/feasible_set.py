"""The feasible set, with an objective G to drag and FISTA's path in the player."""

from contextlib import suppress
from typing import Any

import streamlit as st

from explorer.plots.scenes.geometry import feasible_scene
from explorer.widgets.canvas import mount
from overica_core.planted.geometry import FeasibleSet, heading
from overica_core.planted.problem import Problem
from overica_core.settings import Settings

AZIMUTH, ELEVATION = 75, 5  # of G, in degrees, until it is turned: aside from the atom it finds


def show(problem: Problem, settings: Settings, key: str) -> int:
    """Returns the atom that G leads to by the exact program, counted from 0, or NO_ATOM.

    G's angles are kept in the session as `{key}-azimuth` and `{key}-elevation`. k is 3 or 4.
    """
    state, shape = st.session_state, FeasibleSet(problem.mixing)
    names = f"{key}-azimuth", f"{key}-elevation"
    angles = state.get(names[0], AZIMUTH), state.get(names[1], ELEVATION) * (shape.dim == 3)

    def turn(turned: Any) -> None:
        with suppress(TypeError, ValueError, OverflowError):
            azimuth, elevation = map(int, turned)
            state[names[0]], state[names[1]] = azimuth % 360, max(-90, min(elevation, 90))

    direction = heading(*angles, shape.dim)
    optimum, atom = shape.optimum(direction)
    scene = feasible_scene(problem, angles, optimum, atom, shape.path(direction, settings))
    mount("widgets/feasible_set", key, scene, turned=turn)
    return atom
