"""Can a few microphones separate twice as many voices, and what does a real room change?"""

import streamlit as st

from explorer.fits.party import MAX_SOUNDS
from explorer.views.cocktail_party import controls, known, room, unknown
from overica_core import InputError
from overica_core.limits import check_limit

values = controls.bound()
mode = values["input"]
with st.sidebar:
    inputs = controls.show(values)
    if mode not in ("room", "mixture"):
        st.caption(
            "Here each microphone hears a weighted sum, with no delay, as on a mixing desk. For "
            "delays and echoes, choose the people in a room."
        )

if mode in ("sources", "mixture") and not inputs.names:
    st.title("Cocktail party", anchor=False)
    st.info("Upload in the sidebar to begin, or go back to the people or the band.")
elif mode == "mixture":
    unknown.show(inputs, values)
elif mode == "room":
    room.show(inputs, values)
elif len(inputs.names) < 2:
    raise InputError("Choose at least two sounds to mix.")
else:
    check_limit(len(inputs.names), MAX_SOUNDS, "The number of sounds", "Leave some out.")
    known.show(inputs, values)
