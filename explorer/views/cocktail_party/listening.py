"""Sounds as tiles on the wall, and one player for whichever is clicked."""

import io
import zipfile
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import Any

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from explorer.plots.scenes import tiles
from explorer.plots.sounds import RANGE_DB, SECONDS, SOUND_LOOK, Excerpt, spectrogram
from explorer.widgets.first_picture import is_painted
from explorer.widgets.page import chart, plain
from explorer.widgets.wall import rows_of_tiles
from overica_core.common import Array
from overica_core.experiments.sounds import ScoredSounds
from overica_core.io.recordings.audio import Recording, loudest_gain, wav_bytes

SIZES = 62, 96  # of a tile, in pixels: a name fits under the least
CLICKED, DUE = "party clicked", "party due"  # what was clicked last, and whether it has yet to play
MICROPHONES = "microphones"


@dataclass(frozen=True)
class Sounds:
    """A row of the wall."""

    name: str
    samples: Array  # (n, count)
    titles: Sequence[str]  # of each, while it plays
    labels: Sequence[str]  # under its tile
    note: str = ""
    extras: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Click:
    run: Hashable
    wall: str = MICROPHONES
    number: int = 0  # of the tile, counted through the wall's rows
    count: int = 0  # of the clicks so far


def masthead(sentence: str) -> DeltaGenerator:
    """Returns the space for the scores."""
    with st.container(horizontal=True, vertical_alignment="top", key="masthead"):
        with st.container(gap=None, key="introduction"):
            st.header("Cocktail party", anchor=False)
            st.markdown(sentence)
        return st.container(gap=None, width=290)


def short(names: Sequence[str]) -> list[str]:
    return [name if len(name) <= 10 else f"{name[:8]}…" for name in names]


def median_decibels(heard: ScoredSounds) -> str:
    assert heard.decibels is not None
    return f"{np.median(heard.decibels):.1f} dB"


def top_row() -> tuple[DeltaGenerator, DeltaGenerator]:
    """The space for the microphones, and for the player beside them."""
    with st.container(horizontal=True, vertical_alignment="center"):
        return st.container(key="party-microphones"), st.container(gap="xxsmall", width=320)


def play_again() -> None:
    """For a switch whose effect is to be heard."""
    st.session_state[DUE] = True


class Listening:
    """The player stands in `slot`. It starts on the mixture, and returns there with a new `run`."""

    def __init__(self, mixture: Recording, run: Hashable, slot: DeltaGenerator) -> None:
        self.mixture, self.slot = mixture, slot.empty()
        self.excerpt = Excerpt.loudest(mixture.samples, mixture.rate)
        self.playing: tuple[str, Array] | None = None
        clicked: Click = st.session_state.get(CLICKED, Click(run))
        self.click = clicked if clicked.run == run else Click(run)

    def microphones(self, sizes: tuple[int, int] = (36, 64), movable: bool = False) -> None:
        """Two that are `movable` have numbers, since either may be the left one."""
        samples = self.mixture.samples
        p = samples.shape[1]
        labels = [str(i + 1) for i in range(p)]
        titles = [f"Microphone {label}" for label in labels]
        if p == 2 and not movable:
            labels, titles = ["left", "right"], ["Left microphone", "Right microphone"]
        if p == 2:  # the first tile plays both
            samples = samples @ [[0.5, 1, 0], [0.5, 0, 1]]
            labels, titles = ["stereo", *labels], ["The mixture, in stereo", *titles]
        self.show(MICROPHONES, [Sounds("Microphones", samples, titles, labels, " ")], sizes)

    def show(
        self,
        wall: str,
        rows: Sequence[Sounds],
        sizes: tuple[int, int] = SIZES,
        preview: bool = False,
    ) -> None:
        """A `preview` holds only the seconds that the tiles show, and stands in for that wall."""
        excerpt = replace(self.excerpt, start=0) if preview else self.excerpt
        firsts = accumulate((len(row.titles) for row in rows), initial=0)
        drawn = [
            tiles.row(row.name, excerpt.pictures(row.samples), SOUND_LOOK, row.note)
            | {"first": first, "labels": row.labels, "hints": [f"Play: {t}" for t in row.titles]}
            | row.extras
            for row, first in zip(rows, firsts, strict=False)
        ]
        sounds = [pair for row in rows for pair in zip(row.titles, row.samples.T, strict=True)]
        number = self.click.number
        selected = number if wall == self.click.wall and number < len(sounds) else -1
        key = f"{wall} preview" if preview else wall
        rows_of_tiles(drawn, key, sizes, selected=selected, picked=lambda i: self.pick(wall, i))
        if selected >= 0:
            title, sound = sounds[selected]
            stereo = (wall, selected, self.mixture.samples.shape[1]) == (MICROPHONES, 0, 2)
            self._play(title, self.mixture.samples if stereo else sound)
            self.playing = title, sound
            if not preview:  # or else the whole sound plays too, once it is there
                st.session_state.pop(DUE, None)

    def pick(self, wall: str, number: Any) -> None:
        if type(number) is int and number >= 0:
            st.session_state[CLICKED] = Click(self.click.run, wall, number, self.click.count + 1)
            play_again()

    def _play(self, title: str, sound: Array) -> None:
        rate, clicks = self.mixture.rate, self.click.count
        due = st.session_state.get(DUE, False) and clicks > 0
        with self.slot.container(gap="xxsmall"):
            st.markdown(f"**{plain(title)}**" if clicks else "**Click any tile to hear it.**")
            # A player starts by itself only once. Each click makes a new one, by a later end.
            end = len(sound) // rate + 1 + clicks
            st.audio(wav_bytes(sound, rate), autoplay=due, end_time=end)

    def close_up(self) -> None:
        """The whole of what is playing, with axes."""
        if is_painted() and self.playing:
            title, sound = self.playing
            chart(
                spectrogram(sound, self.mixture.rate),
                f"{plain(title)}, for up to {SECONDS} seconds. A clean result shows one sound's "
                f"pattern and nothing more (brighter is louder, over {RANGE_DB} dB).",
            )

    def download(self, sounds: Array) -> None:
        def zipped() -> bytes:
            buffer, gain = io.BytesIO(), loudest_gain(sounds)
            with zipfile.ZipFile(buffer, "w") as archive:
                for number, sound in enumerate(sounds.T, start=1):
                    archive.writestr(f"source_{number}.wav", wav_bytes(sound, rate, gain))
            return buffer.getvalue()

        rate = self.mixture.rate
        st.download_button(
            "Download the separated sounds", zipped, "sources.zip", on_click="ignore"
        )
