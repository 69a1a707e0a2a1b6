"""A recording that came already mixed, so that only the ear can score what is found."""

import streamlit as st

from explorer.panels.party import controls, stage
from explorer.panels.party.controls import Guests
from explorer.panels.party.listening import Listening, Sounds, top_row
from explorer.ui.links import Values
from explorer.ui.page import plain, remember
from overica_core.sound.party import fastica_sounds
from overica_core.sound.separation import Count, describe_pan, pans, separate


def show(guests: Guests, values: Values) -> None:
    count: Count = values[controls.COUNT.key] or "auto"
    seed = controls.FIT.chosen(values).seed
    title, notes, run = st.empty(), st.container(), (guests.brought, count, seed)
    title.title("Cocktail party", anchor=False)
    mixture = remember("party mixture", guests.brought, lambda _: guests.read())
    found = remember("party local sounds", run, lambda at: separate(mixture, count, seed, at))
    p, k = found.mixing.shape
    title.title(f"{k} sounds from {p} microphones", anchor=False)
    for note in found.notes:
        notes.warning(plain(note))

    microphones, slot = top_row()
    listening = Listening(mixture, run, slot)
    with microphones:
        listening.microphones()
    labels = [f"found {i}" for i in range(1, k + 1)]
    places = [f", {describe_pan(pan)}" for pan in pans(found.mixing)] if p == 2 else [""] * k
    titles = [label.capitalize() + place for label, place in zip(labels, places, strict=True)]
    listening.show("found", [Sounds("OverICA", found.sources, titles, labels, " ", {"ours": True})])
    st.caption(
        f"The directions were found from {found.method}. A Wiener filter then shares each moment "
        "and pitch among them."
    )
    if p == 2 and found.votes is not None:
        stage.found_stage(found.mixing, found.votes)

    theirs = remember("party FastICA", run, lambda _: fastica_sounds(mixture.samples, k, seed))
    labels = [str(i + 1) for i in range(theirs.shape[1])]
    titles = [f"FastICA's sound {label}" for label in labels]
    listening.show("rival", [Sounds("FastICA", theirs, titles, labels, " ")])
    st.caption(f"FastICA finds no more sounds than the {p} microphones.")
    listening.close_up()
    listening.download(found.sources)
