"""Where sounds sit between left and right: as the user places them, and as they were found."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import streamlit as st

from explorer.widgets.canvas import mount
from explorer.widgets.controls import Control
from explorer.widgets.links import Values
from overica_core.common import Array
from overica_core.sound.stereo import pans

BINS = 100
SPREAD = 75  # per cent to either side, over which sounds start out


@dataclass(frozen=True)
class Places(Control):
    """Per cent to the right, one for each sound. The stage is its widget."""

    def parse(self, text: str) -> tuple[int, ...]:
        places = tuple(int(word) for word in text[:100].split(",") if word)
        if any(abs(place) > 100 for place in places):
            raise ValueError(text)
        return places

    def text(self, value: Any) -> str:
        return ",".join(map(str, value))


PLACES = Places("places", "Places", ())


def spread(count: int) -> tuple[int, ...]:
    return tuple(round(place) for place in np.linspace(-SPREAD, SPREAD, count))


def placed(names: Sequence[str], values: Values) -> tuple[int, ...]:
    """Show the sounds for the user to drag, and return their places."""

    def moved(value: Any) -> None:
        if isinstance(value, list) and all(type(x) is int and abs(x) <= 100 for x in value):
            st.session_state[PLACES.key] = tuple(value)

    places = values[PLACES.key] if len(values[PLACES.key]) == len(names) else spread(len(names))
    st.markdown("**Drag a sound** between left and right. Try putting two in one place.")
    sounds = [{"name": name, "place": place} for name, place in zip(names, places, strict=True)]
    mount("views/cocktail_party/stage", "stage", {"sounds": sounds, "reach": 100}, moved=moved)
    return tuple(places)


def found_stage(mixing: Array, directions: Array) -> None:
    """Over the purest cells' `directions`. The scale widens for a sound that is out of phase."""
    found, votes = np.sort(pans(mixing)), pans(directions.T)
    reach = 100 if np.abs(found).max() < 1.02 else 200
    counts = np.histogram(100 * votes, BINS + 1, np.array([-reach, reach]) * (1 + 1 / BINS))[0]
    sounds = [{"name": f"found {i}", "place": 100 * pan} for i, pan in enumerate(found, start=1)]
    mount(
        "views/cocktail_party/stage",
        "places found",
        {"sounds": sounds, "reach": reach, "votes": counts.tolist()},
    )
    st.caption(
        "Where the sounds were found. Each bar counts the patches of time and pitch that are heard "
        "from there alone, on a log scale: a peak is a sound."
    )
