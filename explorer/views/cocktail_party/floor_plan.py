"""The room from above, with people and microphones to drag."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from explorer.views.cocktail_party import room_fits as fits
from explorer.views.cocktail_party.room_fits import Plan, Spot
from explorer.widgets.canvas import mount
from explorer.widgets.controls import Control
from overica_core.common import Array


@dataclass(frozen=True)
class Spots(Control):
    """Centimetres from the lower left corner, as x,y,x,y. The floor plan is its widget."""

    def parse(self, text: str) -> tuple[Spot, ...]:
        return _checked([int(word) for word in text[:100].split(",") if word])

    def text(self, value: Any) -> str:
        return ",".join(f"{x},{y}" for x, y in value)


PEOPLE_AT = Spots("people_at", "People's places", ())
MICROPHONES_AT = Spots("microphones_at", "Microphones' places", ())


def reset() -> None:
    st.session_state.update({PEOPLE_AT.key: (), MICROPHONES_AT.key: ()})


def show(plan: Plan, names: Sequence[str], detours: Array) -> None:
    """With a curve for each of the `detours` that were found."""
    data = {
        "size": [fits.LENGTH, fits.WIDTH],
        "gap": fits.WALL_GAP,
        "microphones": plan.microphones,
        "people": plan.people,
        "names": names,
        "detours": detours.round(1).tolist(),
    }
    mount("views/cocktail_party/floor_plan", "floor plan", data, moved=_moved)


def _moved(value: Any) -> None:
    try:
        people, microphones = _checked(value["people"]), _checked(value["microphones"])
    except (KeyError, TypeError, ValueError):
        return
    st.session_state.update({PEOPLE_AT.key: people, MICROPHONES_AT.key: microphones})


def _checked(numbers: Sequence[Any]) -> tuple[Spot, ...]:
    """x, y, x, y as spots. Raises ValueError unless all are inside the room."""
    spots = tuple(zip(numbers[::2], numbers[1::2], strict=True))
    for spot in spots:
        for number, wall in zip(spot, (fits.LENGTH, fits.WIDTH), strict=True):
            if type(number) is not int or not fits.WALL_GAP <= number <= wall - fits.WALL_GAP:
                raise ValueError(spot)
    return spots
