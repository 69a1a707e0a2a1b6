"""The Cocktail party's controls, and the sounds that they invite."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import streamlit as st

from explorer.panels.party.stage import PLACES
from explorer.runs import party as runs
from explorer.ui.controls import Choice, Choices, Ladder, Toggle, labelled
from explorer.ui.fit_controls import FitControls
from explorer.ui.lab_controls import new_mixture_button
from explorer.ui.links import Values, bind
from explorer.ui.page import uploads
from overica_core.io.files import File
from overica_core.io.options import SOUND_FORMATS, SOUND_SUFFIXES
from overica_core.io.recordings.audio import Recording
from overica_core.sound.instruments import PARTS

INPUT = Choice(
    "input",
    "Sounds",
    "band",  # of a link that does not say: the page once opened on it
    "Mix known sounds and score the result, or separate a recording that is already mixed.",
    options={
        "voices": "People talking",
        "band": "The built-in band",
        "sources": "Your own sounds, to mix",
        "mixture": "Your own mixture",
    },
)
BAND = Choices(
    "band",
    "Instruments",
    ["flute", "bass", "marimba", "drums"],
    "Add a fifth, then a sixth, and hear where two microphones give out.",
    options=labelled(*PARTS),
)
FIT = FitControls(
    "party",
    p={
        "label": "Microphones p",
        "linked_as": "microphones",
        "default": 2,
        "high": 8,
        "help": "Two make a stereo stage, on which you place the sounds. More are placed at "
        "random. With as many as there are sounds, FastICA works too.",
    },
    k={
        "label": "People k",
        "default": 12,
        "low": 2,
        "high": runs.MAX_SOUNDS,
        "help": "How many talk at once. Try 16 with 8 microphones, or 9 with 3.",
    },
    deflation={
        "widget": "selectbox",
        "help": "How one atom becomes k: cluster many random starts, remove each atom as it is "
        "found, or cluster first and then find the rest. The film shows which.",
    },
    seed={"help": "Fixes the random starts."},
)
UNORDERED = Toggle(
    "unordered",
    "Ignore the order of the rows",
    False,
    "Each row is one instant at all microphones. In order, they show that voices take turns. "
    "Without it only their distribution is left, as with dice.",
)
COUNT = Ladder(
    "sounds",
    "Sounds to find, k",
    None,
    "Auto counts the places that stand out.",
    rungs=range(2, runs.MAX_SOUNDS + 1),
    none=("auto", "auto"),
)
CONTROLS = (INPUT, BAND, *FIT.controls, PLACES, COUNT, UNORDERED)
MICROPHONES = FIT.named["p"]
OPENING = {INPUT.key: "voices", MICROPHONES.key: 6}


@dataclass(frozen=True)
class Guests:
    """Sounds to mix, or the channels of a mixture, not yet read."""

    names: list[str]
    read: Callable[[], Recording]
    brought: Hashable = ()  # what tells this visitor's own files apart; empty if there are none


def bound() -> Values:
    def settle(values: Values) -> None:
        if values[INPUT.key] == "voices":
            FIT.settle(values)

    return bind(CONTROLS, settle, _presets(st.query_params), opening=OPENING)


def _presets(link: Mapping[str, str]) -> dict[str, Any]:
    """Only people are counted by k."""
    return OPENING if link.get(INPUT.name, "voices" if "k" in link else "") == "voices" else {}


def show(values: Values) -> Guests:
    mode = INPUT.show(on_change=_set_up_microphones)
    if mode == "voices":
        FIT.show(values)
        k, (voice, brought) = FIT.chosen(values).k, _own_voice()
        return Guests(runs.speaker_names(k, bool(voice)), lambda: runs.voices(k, voice), brought)
    if mode == "band":
        chosen = BAND.show()
        names = [name for name in PARTS if name in chosen]
        guests = Guests(names, lambda: runs.band(names))
    else:
        what = "one a sound" if mode == "sources" else "one in stereo, or one a microphone"
        label = f"{SOUND_FORMATS}: {what}"
        files, brought = uploads(label, f"wav {mode}", many=True, type=SOUND_SUFFIXES)
        read = runs.uploaded_sounds if mode == "sources" else runs.uploaded
        guests = Guests(runs.names_of(files), lambda: read(files), brought)
    if mode == "mixture":
        COUNT.show()
        FIT.named["seed"].show()
    else:
        for name in ("p", "mu", "deflation", "noise"):
            FIT.named[name].show()
        new_mixture_button(FIT.named["seed"].key)
    return guests


def _set_up_microphones() -> None:
    """Few enough that there are more sounds than microphones."""
    people = st.session_state[INPUT.key] == "voices"
    st.session_state[MICROPHONES.key] = OPENING[MICROPHONES.key] if people else MICROPHONES.default


def _own_voice() -> tuple[File | None, Hashable]:
    """A recording from the visitor's microphone. Like an upload, it outlasts a visit elsewhere."""
    state = st.session_state

    def keep() -> None:
        taken = state["voice"]
        state["voice-kept"] = taken and (
            File("your recording.wav", taken.getvalue()),
            taken.file_id,
        )

    shown = st.audio_input(
        "Join in: record your voice",
        key="voice",
        on_change=keep,
        help="Talk for five to ten seconds. You take the last person's place. The recording stays "
        "in your session, and no other visitor hears it.",
    )
    if state.get("voice-kept") and not shown:
        st.button("Forget your voice", on_click=state.pop, args=("voice-kept",))
    return state.get("voice-kept") or (None, ())
