"""A recording that came already mixed, so that only the ear can score what is found."""

from collections.abc import Hashable

import streamlit as st

from explorer.views.cocktail_party import controls, room, stage
from explorer.views.cocktail_party.controls import SoundInput
from explorer.views.cocktail_party.listening import Listening, Sounds, top_row
from explorer.widgets.links import Values
from explorer.widgets.page import plain, remember
from overica_core.experiments.sounds import fastica_sounds
from overica_core.sound.separation import Count, Separation, separate
from overica_core.sound.stereo import describe_places


def show(inputs: SoundInput, values: Values) -> None:
    count: Count = values[controls.COUNT.key] or "auto"
    seed = controls.FIT.chosen(values).seed
    title, notes, run = st.empty(), st.container(), (inputs.brought, count, seed)
    title.title("Cocktail party", anchor=False)
    mixture = remember("party mixture", inputs.brought, lambda _: inputs.read())
    microphones, slot = top_row()
    listening = Listening(mixture, run, slot)
    with microphones:
        listening.microphones()

    found = remember("party local sounds", run, lambda at: separate(mixture, count, seed, at))
    p, k = found.mixing.shape
    title.title(f"{k} sounds from {p} microphones", anchor=False)
    for note in found.notes:
        notes.warning(plain(note))
    labels = [f"found {i}" for i in range(1, k + 1)]
    places = (
        [f", {place}" for place in describe_places(found.mixing, found.delays)]
        if p == 2
        else [""] * k
    )
    titles = [label.capitalize() + place for label, place in zip(labels, places, strict=True)]
    method = "Room model" if found.in_room else "OverICA"
    listening.show("found", [Sounds(method, found.sources, titles, labels, " ", {"ours": True})])
    if found.in_room:
        _beside_the_plain_model(listening, run, k, seed)
        room.explain(mixture, found.sources, labels)
    else:
        _beside_fastica(listening, run, found, seed)
        listening.close_up()
    listening.download(found.sources)


def _beside_the_plain_model(listening: Listening, run: Hashable, k: int, seed: int) -> None:
    theirs = remember(
        "party rival", run, lambda at: separate(listening.mixture, k, seed, at, room=False).sources
    )
    labels = [str(i + 1) for i in range(k)]
    titles = [f"The plain model's sound {label}" for label in labels]
    listening.show("rival", [Sounds("Plain model", theirs, titles, labels, " ")])
    st.caption(
        "This recording has delays or echoes, so the room model separated it. The plain model "
        "takes each channel for a weighted sum of the sounds."
    )


def _beside_fastica(listening: Listening, run: Hashable, found: Separation, seed: int) -> None:
    p, k = found.mixing.shape
    st.caption(
        f"The directions were found from {found.method}. A Wiener filter then shares each moment "
        "and pitch among them."
    )
    if p == 2 and found.votes is not None:
        stage.found_stage(found.mixing, found.votes)
    theirs = remember(
        "party rival", run, lambda _: fastica_sounds(listening.mixture.samples, k, seed)
    )
    labels = [str(i + 1) for i in range(theirs.shape[1])]
    titles = [f"FastICA's sound {label}" for label in labels]
    listening.show("rival", [Sounds("FastICA", theirs, titles, labels, " ")])
    st.caption(f"FastICA finds no more sounds than the {p} microphones.")
