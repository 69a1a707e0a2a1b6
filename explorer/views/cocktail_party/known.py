"""A party of known sounds: mix them, fit, and score what comes back.

Each part is sent as soon as it is there: the microphones, the verdict and the film, a preview of
the sounds, the sounds, and last FastICA.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from explorer.fits import party as fits
from explorer.fits.planted import WatchedFit, watched
from explorer.plots.scenes import tiles
from explorer.plots.scenes.film import Film
from explorer.plots.scenes.film_scene import film_scene
from explorer.plots.sounds import TILE_SECONDS
from explorer.stored.speech import CREDIT
from explorer.views.cocktail_party import controls, stage
from explorer.views.cocktail_party.controls import SoundInput
from explorer.views.cocktail_party.listening import (
    Listening,
    Sounds,
    masthead,
    median_decibels,
    play_again,
    short,
    top_row,
)
from explorer.widgets import player
from explorer.widgets.links import Values
from explorer.widgets.page import plain
from explorer.widgets.scores import both_scores
from overica_core.algorithm_1 import step_one_settings
from overica_core.common import Progress
from overica_core.common.matching import match
from overica_core.experiments.sounds import ScoredSounds, fastica_sounds
from overica_core.planted.metrics import si_sdr
from overica_core.settings import Settings
from overica_core.sound.plain import purest_directions

T = TypeVar("T")
FOUND = "found"


@dataclass(frozen=True)
class Stages:
    """The stages of one mixture's runs, each kept for as long as what it depends on stands."""

    inputs: SoundInput
    seats: fits.Seating

    @property
    def key(self) -> Hashable:
        return self.inputs.key, self.seats

    def kept(self, slot: str, key: Hashable, compute: Callable[[Progress], T]) -> T:
        return self.inputs.kept(slot, (self.seats, key), compute)

    def mixed(self) -> fits.PlantedSounds:
        return self.kept("mixture", (), lambda _: fits.mix(self.inputs.read(), self.seats))

    def run(self, settings: Settings) -> WatchedFit:
        mixed, first = self.mixed(), step_one_settings(settings)
        step_one = self.kept(
            f"{first.subspace} W", first, lambda at: fits.observe(mixed, first, at)
        )
        return self.kept(
            f"{first.subspace} fit", settings, lambda at: watched(step_one, settings, at)
        )

    def sounds(
        self, settings: Settings, meanwhile: Callable[[], None] = lambda: None
    ) -> ScoredSounds:
        """`meanwhile` is called first, unless the sounds are there already."""
        mixed, result = self.mixed(), self.run(settings).result

        def separated(progress: Progress) -> ScoredSounds:
            meanwhile()
            return fits.found_sounds(mixed, result, progress)

        return self.kept(f"{settings.subspace} sounds", settings, separated)


def show(inputs: SoundInput, values: Values) -> None:
    chosen, names = controls.FIT.chosen(values), inputs.names
    people, k = values["input"] == "voices", len(names)
    scores = _masthead(k, chosen.p, people, bool(inputs.brought))
    with st.container():
        places = stage.placed(names, values) if chosen.p == 2 else None
    stages = Stages(inputs, fits.Seating(chosen.p, chosen.seed, places, chosen.noise))
    subspace = "cumulant" if values[controls.UNORDERED.key] else "local"
    settings = Settings(
        k, subspace, deflation=chosen.deflation, mu=chosen.mu, drop_glitches=False, seed=chosen.seed
    )
    microphones, slot = top_row()
    found_wall = st.container(key="party-wall").empty()
    with st.container(horizontal=True, vertical_alignment="center", key="party-verdict"):
        controls.UNORDERED.show(on_change=play_again)
        in_decibels = st.container(key="party-decibels").empty()
        if people:
            st.button("Try a room with echo", on_click=controls.enter_room)
    mixed = stages.mixed()
    listening = Listening(mixed.mixture, stages.key, slot)
    with microphones:
        listening.microphones()

    run = stages.run(settings)
    with scores:
        both_scores(mixed.mixing, run.result)
    with st.container():
        for note in (*mixed.mixture.notes, *run.result.notes):
            st.warning(plain(note))
    _film(stages, run, listening)

    def preview() -> None:
        with found_wall:
            _preview(stages, run, listening)

    heard = stages.sounds(settings, meanwhile=preview)
    with found_wall:
        listening.show(FOUND, _rows(names, mixed, run, heard))
    in_decibels.markdown(_verdict(stages, settings, heard))
    _how(settings, people)
    with st.container():
        if places and run.result.step_one.cells:
            stage.found_stage(run.result.mixing, purest_directions(run.result))
    _rival(stages, listening)
    listening.close_up()
    listening.download(heard.sounds)


def _masthead(k: int, p: int, people: bool, joined: bool) -> DeltaGenerator:
    """Returns the space for the scores."""
    voices = f"{k} synthetic voices"
    if joined:
        voices = f"{k - 1} synthetic voice{'s' if k > 2 else ''} and yours"
    what = f"**{voices}** talk" if people else f"**{k} sounds** play"
    return masthead(
        f"{what} at once into {'only ' if k > p else ''}**{p} microphones**. OverICA hears "
        "nothing else."
    )


def _preview(stages: Stages, run: WatchedFit, listening: Listening) -> None:
    """The seconds that the tiles show, separated roughly, to hear until the whole is there."""
    mixed, names, rows = stages.mixed(), stages.inputs.names, listening.excerpt.rows
    rough = fits.rough_sounds(mixed, run.result, rows)
    found, originals = ([f"{kind}: {name}" for name in names] for kind in ("Preview", "Original"))
    previews = [
        Sounds("Preview", rough, found, [""] * len(names), "refining…"),
        Sounds("Originals", mixed.originals[rows], originals, short(names)),
    ]
    listening.show(FOUND, previews, preview=True)


def _film(stages: Stages, run: WatchedFit, listening: Listening) -> None:
    mixed = stages.mixed()

    def make(_: Progress) -> tiles.Scene:
        look = listening.excerpt.look(mixed.mixture.samples)
        return film_scene(Film(mixed.mixing, run.result, run.later).frames, mixed.mixing, look)

    film = stages.kept("film", run.result.settings, make)
    player.play(film, "film", 190, heard=lambda number: listening.pick(FOUND, number))


def _rows(
    names: list[str], mixed: fits.PlantedSounds, run: WatchedFit, heard: ScoredSounds
) -> list[Sounds]:
    assert heard.decibels is not None
    matched = match(mixed.mixing, run.result.mixing)
    titles = [
        f"Found: {name}, {decibels:.1f} dB, {degrees:.1f}° off"
        for name, decibels, degrees in zip(names, heard.decibels, matched.degrees, strict=True)
    ]
    labels = [f"{round(decibels)} dB" for decibels in heard.decibels]
    extras = {"states": tiles.outcomes(matched.is_recovered), "ours": True}
    return [
        Sounds("OverICA", heard.sounds, titles, labels, median_decibels(heard), extras),
        Sounds("Originals", mixed.originals, [f"Original: {n}" for n in names], short(names)),
    ]


def _verdict(stages: Stages, settings: Settings, heard: ScoredSounds) -> str:
    median = median_decibels(heard)
    if settings.subspace == "local":
        return f"Each sound stands a median **{median}** above what is left of the others."
    ordered = median_decibels(stages.sounds(replace(settings, subspace="local")))
    return f"A median **{median}** without the order, and **{ordered}** with it."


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


def _rival(stages: Stages, listening: Listening) -> None:
    mixed, names = stages.mixed(), stages.inputs.names
    p, k = mixed.mixing.shape

    def fitted(progress: Progress) -> Sounds:
        progress("Running FastICA", 0.0)
        sounds = fastica_sounds(mixed.mixture.samples, k, stages.seats.seed).astype(np.float32)
        nearest = np.array([si_sdr(mixed.originals, sound[:, None]) for sound in sounds.T])
        titles = [f"FastICA: mostly {names[row.argmax()]}, {row.max():.1f} dB" for row in nearest]
        labels = [f"{round(row.max())} dB" for row in nearest]
        best = ScoredSounds(sounds, nearest.max(axis=0))
        return Sounds("FastICA", sounds, titles, labels, median_decibels(best))

    row = stages.kept("FastICA", (), fitted)
    listening.show("rival", [row], (36, 64))
    limit = f"{p} microphones allow FastICA {p} sounds at most. " if k > p else ""
    st.caption(f"{limit}Each original's best match among its sounds has a median {row.note}.")
