"""The examples that the Your data page offers. Each is a file, read as an upload would be."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec

import numpy as np
import pandas as pd

from explorer.fits import party
from overica_core.common import Array
from overica_core.io.files import File
from overica_core.io.recordings.audio import wav_bytes
from overica_core.io.recordings.electrodes import on_disc
from overica_core.planted.metrics import coherence
from overica_core.planted.mixing import sample_mixing

ROWS, RATE = 40_000, 250
CHANNELS = ("north", "east", "south", "west", "centre")
EEG_ROWS, EEG_RATE = 24_000, 128
ELECTRODES = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2"


@cache
def example_table() -> File:
    """Each signal repeats its own waveform, at random times and strengths."""
    rng = np.random.default_rng(0)
    t = np.linspace(-1, 1, 41)
    bell = np.exp(-6 * t**2)
    shapes = [bell, t * bell, np.sin(20 * t) * bell, np.exp(-60 * t**2), np.abs(t) < 0.4]
    shapes += [np.exp(-4 * (t + 1)), np.sin(8 * (t + 1) ** 2) * bell]
    events = (rng.random((len(shapes), ROWS)) < 0.006) * rng.uniform(0.6, 1.4, (len(shapes), ROWS))
    sources = np.array([np.convolve(e, s, "same") for e, s in zip(events, shapes, strict=True)]).T
    mixing = min(
        (sample_mixing(len(CHANNELS), len(shapes), rng) for _ in range(300)), key=coherence
    )
    channels = sources / sources.std(axis=0) @ mixing.T + 0.02 * rng.standard_normal((ROWS, 5))
    text = io.BytesIO()
    header = ",".join(["time", *CHANNELS])
    np.savetxt(
        text, np.c_[np.arange(ROWS) / RATE, channels], "%.4f", ",", header=header, comments=""
    )
    return File("example.csv", text.getvalue())


@cache
def five_voices() -> File:
    mixture = party.mix(party.voices(5), party.Seating(p=3, seed=0)).mixture
    return File("five_voices.wav", wav_bytes(mixture.samples, mixture.rate))


@cache
def simulated_eeg() -> File:
    """A CSV file of blinks at the forehead, and of rhythms that wax and wane under the scalp."""
    rng, names, time = np.random.default_rng(0), ELECTRODES.split(), np.arange(EEG_ROWS) / EEG_RATE
    places = on_disc(None, names)
    assert places is not None, "The electrodes' places come from MNE."

    def events(seconds_apart: float, seconds_long: float) -> Array:
        onsets = rng.random(EEG_ROWS) < 1 / (seconds_apart * EEG_RATE)
        return np.convolve(onsets, np.hanning(round(seconds_long * EEG_RATE)), "same")

    def patch(centre: Array, width: float) -> Array:
        return np.asarray(np.exp(-np.sum((places - centre) ** 2, axis=1) / width**2))

    recorded = np.outer(120 * events(4, 0.3), patch(np.array([0, 1.1]), 0.6))
    for place in places[1:]:
        rhythm = events(2, 1) * np.sin(2 * np.pi * rng.uniform(5, 25) * time)
        source = 12 * rhythm + 3 * rng.standard_normal(EEG_ROWS)
        recorded += np.outer(source, patch(0.85 * place + rng.normal(0, 0.08, 2), 0.4))
    table = pd.DataFrame(recorded, columns=names).round(3).assign(time=time)
    return File("simulated_eeg.csv", table.to_csv(index=False).encode())


@dataclass(frozen=True)
class Example:
    label: str
    about: str
    file: Callable[[], File]


EXAMPLES = {
    "events": Example("7 signals in 5 sensors", "A generated example", example_table),
    "voices": Example("5 voices in 3 microphones", "An example of synthetic speech", five_voices),
}
if find_spec("mne"):  # which knows the electrodes' places
    EXAMPLES["eeg"] = Example("An EEG with blinks", "A simulated example", simulated_eeg)
