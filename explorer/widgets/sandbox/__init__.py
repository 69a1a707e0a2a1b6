"""A cloud with arrows to drag, and the directions that each method finds in it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import isfinite
from typing import Any

import numpy as np
import streamlit as st

from explorer.fits.planar import DRAWS, Arrow, Found, PlanarProblem, compare
from explorer.widgets.canvas import mount
from explorer.widgets.controls import Control, OverLimit
from explorer.widgets.page import progress_bar
from overica_core.settings import most_components

FEWEST, MOST = 2, most_components(2)  # arrows
SHORTEST, LONGEST = 0.25, 1.25  # a shorter arrow cannot be grabbed, and a longer leaves the frame
DRAWN = 10_000  # samples that the browser moves under the pointer
EDGES = np.linspace(-4, 4, 34)  # of a histogram, with zero in the middle of a bin
METHODS = ("PCA", "FastICA", "OverICA")


@dataclass(frozen=True)
class Arrows(Control):
    """In a link: `20_1_sparse,85_0.8_uniform`, each an angle, a length and a distribution."""

    def parse(self, text: str) -> tuple[Arrow, ...]:
        words = text[:1000].split(",")
        if len(words) > MOST:
            raise OverLimit(len(words), MOST)
        if len(words) < FEWEST:
            raise ValueError(text)
        return tuple(map(_arrow, words))

    def text(self, value: Any) -> str:
        return ",".join(f"{a.degrees:g}_{a.length:g}_{a.distribution}" for a in value)


def _arrow(word: str) -> Arrow:
    degrees, length, distribution = word.split("_")
    if not (
        isfinite(float(degrees)) and SHORTEST <= float(length) <= LONGEST and distribution in DRAWS
    ):
        raise ValueError(word)
    return Arrow(round(float(degrees) % 360, 1), round(float(length), 2), distribution)


def spread(*degrees: float) -> tuple[Arrow, ...]:
    return tuple(Arrow(angle, 1, "speech-like") for angle in degrees)


def show(
    control: Arrows,
    n: int,
    seed: int = 0,
    methods: Sequence[str] = METHODS,
    editable: bool = True,
    sensors: tuple[str, str] = ("sensor 1", "sensor 2"),
    said: Callable[[str, Found], str] | None = None,
) -> dict[str, Found] | None:
    """Draw the arrows held under the control's key. Returns what was found, or None before that.

    The cloud must not wait for the fit, so it is sent first. Call `finish` at the page's end.
    `said` words a method's answer, in place of its score.
    """
    state, key = st.session_state, f"cloud {control.key}"
    mixture = PlanarProblem(state[control.key], n, seed)
    fitted, found = state.get(f"{key} found", (None, None))
    if fitted != mixture:
        found, state["unfitted"] = None, (f"{key} found", mixture)

    def edited(edit: Any) -> None:
        try:
            state[control.key] = control.parse(edit["arrows"])
            state[f"{key} edit"] = int(edit["number"])
        except (ValueError, TypeError, KeyError, AttributeError, OverflowError):
            st.toast("That change could not be read, so the arrows stay as they were.")

    def answer(name: str) -> dict[str, Any]:
        if not found:
            return {}
        words = said(name, found[name]) if said and not found[name].silence else None
        return _drawn(found[name]) | {"said": words}

    sources = mixture.sources()
    data = {
        "arrows": [vars(arrow) for arrow in mixture.arrows],
        "edit": state.get(f"{key} edit", 0),
        "n": n,
        "sources": sources[:DRAWN],
        "histograms": [np.histogram(source, EDGES)[0].tolist() for source in sources.T],
        "limits": {"fewest": FEWEST, "most": MOST, "shortest": SHORTEST, "longest": LONGEST},
        "distributions": list(DRAWS) if editable else None,
        "methods": [{"name": name} | answer(name) for name in methods],
        "sensors": sensors,
    }
    mount("widgets/sandbox/sandbox", key, data, edited=edited)
    return found  # type: ignore[no-any-return]


def finish() -> None:
    """Fit the cloud that was just sent, and run the page again to show the answer."""
    if waiting := st.session_state.pop("unfitted", None):
        slot, mixture = waiting
        with progress_bar() as progress:
            st.session_state[slot] = mixture, compare(mixture, progress)
        st.rerun()


def _drawn(found: Found) -> dict[str, Any]:
    wedges = [None] * len(found.hits) if found.uncertainty is None else found.uncertainty.tolist()
    angles = np.degrees(np.arctan2(found.directions[1], found.directions[0]))
    lines = [
        {"degrees": angle, "error": error, "hit": hit, "wedge": wedge and min(wedge, 90)}
        for angle, error, hit, wedge in zip(angles, found.errors, found.hits, wedges, strict=True)
    ]
    return {"lines": lines}
