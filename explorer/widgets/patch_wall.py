"""Components of image patches as a wall of grey tiles, in as many columns as fit."""

from math import isqrt
from typing import Any

import streamlit as st

from explorer.plots.scenes import tiles
from explorer.widgets import wall
from overica_core.common import Array

SIZES = (10, 100)


def patch_look(mixing: Array) -> tiles.Scene:
    return tiles.picture_look((isqrt(len(mixing)),) * 2)


def patch_wall(
    key: str, mixing: Array, order: Array, framed: int = -1, choice: str = "", height: int = 470
) -> None:
    """The components in `order`. A click sets the control named by `choice` to one's number."""

    def pick(place: Any) -> None:
        if choice and type(place) is int and 0 <= place < len(order):
            st.session_state[choice] = int(order[place]) + 1

    hints = [f"component {index + 1}" for index in order]
    row = tiles.row("", mixing[:, order], patch_look(mixing), hints=hints)
    selected = order.tolist().index(framed) if choice and framed >= 0 else None
    wall.rows_of_tiles([row], key, SIZES, selected=selected, height=height, picked=pick)
