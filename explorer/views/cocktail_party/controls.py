"""The Cocktail party's controls, and the sounds that they choose."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st

from explorer.fits import party as fits
from explorer.views.cocktail_party import floor_plan
from explorer.views.cocktail_party.room_fits import MOST_MICROPHONES, MOST_PEOPLE
from explorer.views.cocktail_party.stage import PLACES
from explorer.widgets.controls import Choice, Choices, Ladder, Toggle, labelled
from explorer.widgets.fit_controls import FitControls
from explorer.widgets.lab_sidebar import new_mixture_button
from explorer.widgets.links import Values, bind
from explorer.widgets.page import progress_bar, remember, uploads
from overica_core.common import Progress
from overica_core.io.files import File
from overica_core.io.options import SOUND_FORMATS, SOUND_SUFFIXES
from overica_core.io.recordings.audio import Recording
from overica_core.planted.instruments import PARTS

T = TypeVar("T")

INPUT = Choice(
    "input",
    "Sounds",
    "band",  # of a link that does not say: the page once opened on it
    "Mix known sounds and score the result, or separate a recording that is already mixed.",
    options={
        "voices": "People talking",
        "room": "People in a room, with echo",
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
        "high": fits.MAX_SOUNDS,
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
    rungs=range(2, fits.MAX_SOUNDS + 1),
    none=("auto", "auto"),
)
ECHO = Ladder(
    "echo",
    "Echo: seconds to fall by 60 dB",
    0.2,
    "A studio has about 0.2 s, and a living room 0.5 s. At 0 only the delays are left.",
    rungs=(0, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5),
    whole=False,
)
ROOM = ECHO, floor_plan.PEOPLE_AT, floor_plan.MICROPHONES_AT
CONTROLS = (INPUT, BAND, *FIT.controls, PLACES, COUNT, UNORDERED, *ROOM)
MICROPHONES, PEOPLE = FIT.named["p"], FIT.named["k"]
OPENING = {INPUT.key: "voices", MICROPHONES.key: 6}
ROOM_OPENING = {INPUT.key: "room", MICROPHONES.key: 2, PEOPLE.key: 3}


@dataclass(frozen=True)
class SoundInput:
    """Sounds to mix, or the channels of a mixture, not yet read."""

    names: list[str]
    read: Callable[[], Recording]
    brought: Hashable = ()  # what tells this visitor's own files apart; empty if there are none

    @property
    def key(self) -> Hashable:
        return tuple(self.names), self.brought

    def kept(self, slot: str, key: Hashable, compute: Callable[[Progress], T]) -> T:
        """In the visitor's own session if they brought a sound, and otherwise for everyone."""
        if self.brought:
            return remember(f"party {slot}", (self.key, key), compute)
        with progress_bar() as progress:
            value: T = fits.for_everyone((slot, self.key, key), compute, progress)
        return value


def bound() -> Values:
    def settle(values: Values) -> None:
        if values[INPUT.key] == "voices":
            FIT.settle(values)
        elif values[INPUT.key] == "room":
            values[MICROPHONES.key] = min(values[MICROPHONES.key], MOST_MICROPHONES)
            values[PEOPLE.key] = min(values[PEOPLE.key], MOST_PEOPLE)

    return bind(CONTROLS, settle, _presets(st.query_params), opening=OPENING)


def _presets(link: Mapping[str, str]) -> dict[str, Any]:
    """Only people are counted by k."""
    mode = link.get(INPUT.name, "voices" if "k" in link else "")
    return {"voices": OPENING, "room": ROOM_OPENING}.get(mode, {})


def enter_room() -> None:
    st.session_state.update(ROOM_OPENING)


def show(values: Values) -> SoundInput:
    mode = INPUT.show(on_change=_set_up_microphones)
    if mode in ("voices", "room"):
        if mode == "voices":
            FIT.show(values)
        else:
            _show_room()
        k, (voice, brought) = FIT.chosen(values).k, _own_voice()
        return SoundInput(
            fits.speaker_names(k, bool(voice)), lambda: fits.voices(k, voice), brought
        )
    if mode == "band":
        chosen = BAND.show()
        names = [name for name in PARTS if name in chosen]
        inputs = SoundInput(names, lambda: fits.band(names))
    else:
        what = "one a sound" if mode == "sources" else "one in stereo, or one a microphone"
        label = f"{SOUND_FORMATS}: {what}"
        files, brought = uploads(label, f"wav {mode}", many=True, type=SOUND_SUFFIXES)
        read = fits.uploaded_sounds if mode == "sources" else fits.uploaded
        inputs = SoundInput(fits.names_of(files), lambda: read(files), brought)
    if mode == "mixture":
        COUNT.show()
        FIT.named["seed"].show()
    else:
        for name in ("p", "mu", "deflation", "noise"):
            FIT.named[name].show()
        new_mixture_button(FIT.named["seed"].key)
    return inputs


def _show_room() -> None:
    MICROPHONES.show(max_value=MOST_MICROPHONES, help="Two cannot tell front from back. Three can.")
    PEOPLE.show(max_value=MOST_PEOPLE, help="How many talk at once. Try five with two microphones.")
    FIT.named["noise"].show()
    st.button("Put everyone back", on_click=floor_plan.reset)


def _set_up_microphones() -> None:
    """Few enough that there are more sounds than microphones."""
    state = st.session_state
    if state["kept"].get(INPUT.key) == "room":  # which holds fewer people
        state[PEOPLE.key] = PEOPLE.default
    state[MICROPHONES.key] = MICROPHONES.default
    state.update({"voices": OPENING, "room": ROOM_OPENING}.get(state[INPUT.key], {}))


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
