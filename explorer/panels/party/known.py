"""A party of known sounds: mix them, fit, and score what comes back.

Each part is sent as soon as it is there: the microphones, the verdict and the film, the sounds,
and last FastICA.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from explorer.figures.scenes import tiles
from explorer.figures.scenes.film import Film
from explorer.figures.scenes.reel import reel
from explorer.figures.sounds import SOUND_LOOK, TILE_SECONDS
from explorer.panels import player, wall
from explorer.panels.lab.verdict import both_scores
from explorer.panels.party import controls, stage
from explorer.panels.party.controls import Guests
from explorer.panels.party.listening import SIZES, Listening, Sounds, play_again, top_row
from explorer.runs import party as runs
from explorer.runs.planted import Run, watched
from explorer.stored.speech import CREDIT
from explorer.ui.links import Values
from explorer.ui.page import plain, progress_bar, remember
from overica_core.algorithm_1 import step_one_settings
from overica_core.common import Progress
from overica_core.common.matching import match
from overica_core.planted.metrics import si_sdr
from overica_core.settings import Settings
from overica_core.sound.party import Heard, fastica_sounds
from overica_core.sound.separation import purest_directions

T = TypeVar("T")
FOUND = "found"


@dataclass(frozen=True)
class Party:
    """The stages of one mixture's runs, each kept for as long as what it depends on stands."""

    guests: Guests
    room: runs.Room

    @property
    def key(self) -> Hashable:
        return tuple(self.guests.names), self.guests.brought, self.room

    def kept(self, slot: str, key: Hashable, compute: Callable[[Progress], T]) -> T:
        """In the visitor's own session if they brought a sound, and otherwise for everyone."""
        if self.guests.brought:
            return remember(f"party {slot}", (self.key, key), compute)
        with progress_bar() as progress:
            value: T = runs.for_everyone((slot, self.key, key), compute, progress)
        return value

    def mixed(self) -> runs.Mixed:
        return self.kept("mixture", (), lambda _: runs.mix(self.guests.read(), self.room))

    def run(self, settings: Settings) -> Run:
        mixed, first = self.mixed(), step_one_settings(settings)
        step_one = self.kept(
            f"{first.subspace} W", first, lambda at: runs.observe(mixed, first, at)
        )
        return self.kept(
            f"{first.subspace} fit", settings, lambda at: watched(step_one, settings, at)
        )

    def sounds(self, settings: Settings) -> Heard:
        mixed, result = self.mixed(), self.run(settings).result
        slot = f"{settings.subspace} sounds"
        return self.kept(slot, settings, lambda at: runs.found_sounds(mixed, result, at))


def show(guests: Guests, values: Values) -> None:
    chosen, names = controls.FIT.chosen(values), guests.names
    people, k = values["input"] == "voices", len(names)
    scores = _masthead(k, chosen.p, people, bool(guests.brought))
    with st.container():
        places = stage.placed(names, values) if chosen.p == 2 else None
    party = Party(guests, runs.Room(chosen.p, chosen.seed, places, chosen.noise))
    subspace = "cumulant" if values[controls.UNORDERED.key] else "local"
    settings = Settings(
        k, subspace, deflation=chosen.deflation, mu=chosen.mu, drop_glitches=False, seed=chosen.seed
    )
    microphones, slot = top_row()
    found_wall = st.container(key="party-wall").empty()
    with st.container(horizontal=True, vertical_alignment="center", key="party-verdict"):
        controls.UNORDERED.show(on_change=play_again)
        in_decibels = st.container(key="party-decibels").empty()
    mixed = party.mixed()
    listening = Listening(mixed.mixture, party.key, slot)
    with microphones:
        listening.microphones()

    run = party.run(settings)
    with scores:
        both_scores(mixed.mixing, run.result)
    with st.container():
        for note in (*mixed.mixture.notes, *run.result.notes):
            st.warning(plain(note))
    _film(party, run, listening, found_wall)

    heard = party.sounds(settings)
    with found_wall:
        listening.show(FOUND, _rows(names, mixed, run, heard))
    in_decibels.markdown(_verdict(party, settings, heard))
    _how(settings, people)
    with st.container():
        if places and run.result.step_one.cells:
            stage.found_stage(run.result.mixing, purest_directions(run.result))
    _rival(party, listening)
    listening.close_up()
    listening.download(heard.sounds)


def _masthead(k: int, p: int, people: bool, joined: bool) -> DeltaGenerator:
    """Returns the room for the scores."""
    voices = f"{k} synthetic voices"
    if joined:
        voices = f"{k - 1} synthetic voice{'s' if k > 2 else ''} and yours"
    what = f"**{voices}** talk" if people else f"**{k} sounds** play"
    with st.container(horizontal=True, vertical_alignment="top", key="masthead"):
        with st.container(gap=None, key="introduction"):
            st.header("Cocktail party", anchor=False)
            st.markdown(
                f"{what} at once into {'only ' if k > p else ''}**{p} microphones**. OverICA hears "
                "nothing else."
            )
        return st.container(gap=None, width=290)


def _film(party: Party, run: Run, listening: Listening, found_wall: DeltaGenerator) -> None:
    """A new film's last pictures stand in on the wall, until the sounds are there."""
    mixed, made = party.mixed(), []

    def make(_: Progress) -> tiles.Scene:
        made.append(look := listening.excerpt.look(mixed.mixture.samples))
        return reel(Film(mixed.mixing, run.result, run.later).frames, mixed.mixing, look)

    film = party.kept("film", run.result.settings, make)
    if made and run.result.step_one.cells:  # without the order they would promise too much
        originals = listening.excerpt.pictures(mixed.originals)
        aligned = match(mixed.mixing, run.result.mixing).aligned
        rows = [
            tiles.row("OverICA", aligned, made[0], "separating…", labels=[""] * aligned.shape[1]),
            tiles.row("Originals", originals, SOUND_LOOK, labels=_short(party.guests.names)),
        ]
        with found_wall:
            wall.rows_of_tiles(rows, "rough", SIZES)
    player.play(film, "film", 190, heard=lambda number: listening.pick(FOUND, number))


def _rows(names: list[str], mixed: runs.Mixed, run: Run, heard: Heard) -> list[Sounds]:
    assert heard.decibels is not None
    matched = match(mixed.mixing, run.result.mixing)
    titles = [
        f"Found: {name}, {decibels:.1f} dB, {degrees:.1f}° off"
        for name, decibels, degrees in zip(names, heard.decibels, matched.degrees, strict=True)
    ]
    labels = [f"{round(decibels)} dB" for decibels in heard.decibels]
    extras = {"states": tiles.outcomes(matched.is_recovered), "ours": True}
    return [
        Sounds("OverICA", heard.sounds, titles, labels, _median(heard), extras),
        Sounds("Originals", mixed.originals, [f"Original: {n}" for n in names], _short(names)),
    ]


def _short(names: list[str]) -> list[str]:
    return [name if len(name) <= 10 else f"{name[:8]}…" for name in names]


def _median(heard: Heard) -> str:
    assert heard.decibels is not None
    return f"{np.median(heard.decibels):.1f} dB"


def _verdict(party: Party, settings: Settings, heard: Heard) -> str:
    if settings.subspace == "local":
        return f"Each sound stands a median **{_median(heard)}** above what is left of the others."
    ordered = party.sounds(replace(settings, subspace="local"))
    return f"A median **{_median(heard)}** without the order, and **{_median(ordered)}** with it."


def _how(settings: Settings, people: bool) -> None:
    method = (
        "W comes from the covariances of small patches of time and pitch, which is our addition "
        "to the paper. A Wiener filter then shares each moment and pitch among the directions."
        if settings.subspace == "local"
        else "Without the order, W comes from the fourth cumulant, and each instant is shared "
        "out alone, among as few sounds as will do."
    )
    st.caption(
        "The fit is told how many sounds there are. "
        f"A tile shows {TILE_SECONDS} seconds from left to right, with pitch upward. In the film "
        "it is what the microphones hear from that guess's direction. Green is within 8° of the "
        "true direction. Decibels are SI-SDR: from 10 dB on, the other sounds are faint. "
        f"{method} {CREDIT if people else ''}"
    )


def _rival(party: Party, listening: Listening) -> None:
    mixed, names = party.mixed(), party.guests.names
    p, k = mixed.mixing.shape

    def fitted(progress: Progress) -> Sounds:
        progress("Running FastICA", 0.0)
        sounds = fastica_sounds(mixed.mixture.samples, k, party.room.seed).astype(np.float32)
        nearest = np.array([si_sdr(mixed.originals, sound[:, None]) for sound in sounds.T])
        titles = [f"FastICA: mostly {names[row.argmax()]}, {row.max():.1f} dB" for row in nearest]
        labels = [f"{round(row.max())} dB" for row in nearest]
        best = Heard(sounds, nearest.max(axis=0))
        return Sounds("FastICA", sounds, titles, labels, _median(best))

    row = party.kept("FastICA", (), fitted)
    listening.show("rival", [row], (36, 64))
    limit = f"{p} microphones allow FastICA {p} sounds at most. " if k > p else ""
    st.caption(f"{limit}Each original's best match among its sounds has a median {row.note}.")
