"""The recordings that `benchmarks.rooms` separates: two live ones, and simulated rooms."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import soundfile
from scipy.optimize import linear_sum_assignment
from scipy.signal import resample_poly

from benchmarks.report import real_data
from explorer.stored.speech import speech
from overica_core.common import Array
from overica_core.io.recordings.audio import Recording
from overica_core.planted.metrics import filtered_sdr
from overica_core.planted.rooms import Room

RATE, SAMPLES = 16_000, 160_000
NOISE = 0.01  # of the mixture's amplitude: 40 dB below it
FIRST_SEED = 100  # the method was tuned on rooms that were drawn in like ways from other seeds


@dataclass(frozen=True)
class RoomRecording:
    mixture: Recording
    voices: Array  # (n, k): at the first microphone, or dry for a live recording

    @property
    def k(self) -> int:
        return int(self.voices.shape[1])

    def score(self, found: Array) -> float:
        """The mean SDR over the voices, under the best order, with a filter of 32 ms."""
        scores = filtered_sdr(self.voices, found, round(0.032 * self.mixture.rate))
        return float(scores[linear_sum_assignment(scores, maximize=True)].mean())

    def scores_over_time(self, found: Array, seconds: int) -> Array:
        """The mean SDR of each stretch, all under one order: a swap of voices would show."""
        count, taps = len(found) // (seconds * self.mixture.rate), round(0.032 * self.mixture.rate)
        stretches = zip(np.split(self.voices, count), np.split(found, count), strict=True)
        scores = np.array([filtered_sdr(voices, outputs, taps) for voices, outputs in stretches])
        rows, columns = linear_sum_assignment(scores.mean(axis=0), maximize=True)
        return np.asarray(scores[:, rows, columns].mean(axis=1))


def live(name: str) -> RoomRecording:
    return RoomRecording(
        Recording(_read(f"rooms/{name}/mix.wav"), RATE), _read(f"rooms/{name}/source_*")
    )


def standard(p: int, k: int, reverberation: float, seed: int, rate: int = RATE) -> RoomRecording:
    """SiSEC's speakers around a ring of microphones 20 cm wide, in a room of 6×5 m."""
    rng = np.random.default_rng([FIRST_SEED + seed, p, k])
    room = room_around(p, k, reverberation, rng)
    return recorded(room, resample_poly(speakers("SiSEC", k, rng), rate, RATE), rate, rng)


def duet(seed: int) -> RoomRecording:
    """Two of SiSEC's instruments in stereo, with 0.2 s of reverberation."""
    rng = np.random.default_rng([FIRST_SEED + seed, 1])
    return recorded(room_around(2, 2, 0.2, rng), speakers("instruments", 2, rng), RATE, rng)


def conversation(seconds: int, rate: int) -> RoomRecording:
    """Three voices in stereo, with 0.2 s of reverberation. Each repeats at a pace of its own."""
    rng = np.random.default_rng(FIRST_SEED)
    voices = resample_poly(speakers("SiSEC", 3, rng), rate, RATE).T.astype(np.float32)
    loops = [np.resize(voice[j * rate // 3 :], seconds * rate) for j, voice in enumerate(voices)]
    return recorded(room_around(2, 3, 0.2, rng), np.array(loops).T, rate, rng)


def varied(seed: int) -> RoomRecording:
    """Any size of room, spacing, echo and kind of voice, with up to p + 2 voices."""
    rng = np.random.default_rng([FIRST_SEED + seed, 0])
    p = int(rng.choice([2, 2, 2, 3, 3, 4]))
    k = int(rng.integers(2, p + 3))
    size = rng.uniform(4.5, 8), rng.uniform(4.5, 6), rng.uniform(2.5, 3.2)
    width = np.exp(rng.uniform(np.log(0.04), np.log(1)))
    room = room_around(p, k, rng.uniform(0.15, 0.5), rng, width, size)
    voices = speakers(rng.choice(["SiSEC", "digits", "synthetic"]), k, rng)
    return recorded(room, voices * rng.uniform(0.6, 1, k), RATE, rng)


def room_around(
    p: int,
    k: int,
    reverberation: float,
    rng: np.random.Generator,
    width: float = 0.2,
    size: tuple[float, float, float] = (6, 5, 2.8),
) -> Room:
    """People 1 to 1.5 m from a ring of microphones. Two microphones have them all on one side."""
    x, y, z = size[0] / 2 - 0.1, size[1] / 2 - 0.1, 1.2
    ring = 2 * np.pi * np.arange(p) / p
    microphones = [(x + width / 2 * np.cos(a), y + width / 2 * np.sin(a), z) for a in ring]
    angles = (np.arange(k) + rng.uniform(0.25, 0.75, k)) / k * (2 * np.pi if p > 2 else np.pi)
    places = zip(angles, rng.uniform(1, 1.5, k), rng.uniform(0, 0.4, k), strict=True)
    people = [(x + far * np.cos(a), y + far * np.sin(a), z + up) for a, far, up in places]
    return Room(tuple(microphones), tuple(people), reverberation, size)


def recorded(room: Room, voices: Array, rate: int, rng: np.random.Generator) -> RoomRecording:
    images = room.images(voices, rate)
    samples = images.sum(axis=2, dtype=float)
    samples += NOISE * samples.std() * rng.standard_normal(samples.shape)
    return RoomRecording(Recording(samples, rate), images[:, 0].copy())


def speakers(kind: str, k: int, rng: np.random.Generator) -> Array:
    """(n, k), equally loud, and each from a random start."""
    chosen = rng.permutation(_everyone(kind).T)[:k]
    return np.array([np.roll(voice, rng.integers(SAMPLES)) / voice.std() for voice in chosen]).T


@cache
def _everyone(kind: str) -> Array:
    if kind == "synthetic":
        return speech().samples[:SAMPLES]
    if kind == "digits":  # recorded at 8 kHz
        return np.asarray(resample_poly(_read("voices/*.wav"), 2, 1)[:SAMPLES])
    if kind == "instruments":
        return _read("sisec/*drums/source_*")
    return _read("sisec/*male*/source_*")


def _read(pattern: str) -> Array:
    return np.column_stack([soundfile.read(path)[0] for path in sorted(real_data().glob(pattern))])
