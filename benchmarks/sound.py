"""Separating sound: `python -m benchmarks.sound [sisec] [lossy] [voices] [delays] [song]`.

Scores are the mean SI-SDR over a mixture's sounds, in dB. The number of sounds is never given.
"""

from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from io import BytesIO, StringIO
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import soundfile
from scipy.signal import fftconvolve, resample_poly

from benchmarks.costs import cost, in_new_process, peak_bytes, spread
from benchmarks.report import header, real_data, row, run_parts
from explorer.cli.main import main as overica
from overica_core.common import Array
from overica_core.experiments.sounds import match_sounds
from overica_core.io.files import File
from overica_core.io.recordings.audio import Recording, read_sound
from overica_core.planted.mixing import sample_mixing
from overica_core.sound.separation import separate

SEEDS, MIXTURES = 5, 10
SONG_SECONDS, SONG_RATE = 240, 44_100


def sisec() -> None:
    header("Mixture", "Channels", "Sounds", "Found", "Worst direction (°)", "dB over seeds")
    for folder in sorted((real_data() / "sisec").glob("dev*")):
        mixture, sounds = _read(folder, "mix.wav"), _read(folder, "source_*.wav").samples
        mixing = np.linalg.lstsq(sounds, mixture.samples)[0].T
        found = [separate(mixture, seed=seed) for seed in range(SEEDS)]
        counts = " ".join(sorted({str(one.mixing.shape[1]) for one in found}))
        worst = max(_degrees(mixing, one.mixing) for one in found)
        scores = [_score(sounds, one.sources) for one in found]
        row(folder.name, *mixing.shape, counts, f"{worst:.2f}", spread(scores, 1))


def lossy() -> None:
    header("Mixture", "Format", "kbit/s", "Sounds", "Found", "dB")
    for folder in sorted((real_data() / "sisec").glob("dev[12]*")):
        mixture, sounds = _read(folder, "mix.wav"), _read(folder, "source_*.wav").samples
        for kind in "MP3", "OGG":
            soundfile.write(buffer := BytesIO(), mixture.samples, mixture.rate, format=kind)
            found = separate(read_sound(file := File("mix", buffer.getvalue()))).sources
            bitrate = round(8 * file.size * mixture.rate / len(sounds) / 1000)
            score = f"{_score(sounds, found):.1f}"
            row(folder.name, kind, bitrate, sounds.shape[1], found.shape[1], score)


def voices() -> None:
    header("Channels", "Voices", "Counted rightly", "Taken for a room", "dB over mixtures")
    for p, k in (2, 2), (2, 3), (2, 4), (2, 5), (2, 6), (3, 4), (3, 6):
        right, delayed, scores = 0, 0, []
        for rng, sounds in _voices(k):
            mixing = _panned(k, rng) if p == 2 else sample_mixing(p, k, rng, "pruned")
            found = separate(_in_16_bits(sounds.samples @ mixing.T, sounds.rate))
            right += found.mixing.shape[1] == k
            delayed += found.in_room
            scores.append(_score(sounds.samples, found.sources))
        row(p, k, f"{right} of {MIXTURES}", delayed, spread(scores, 1))


def delays() -> None:
    header("Two voices at 8 kHz", "Taken for a room")
    for kind in "1 sample", "3 samples", "20 samples", "a room":
        warned = 0
        for rng, sounds in _voices(2):
            responses = np.zeros((2, 2, 2000))  # of each channel to each voice
            responses[..., 0] = 1
            if kind == "a room":
                responses += 0.05 * rng.normal(size=(2, 2, 2000)) * np.exp(-np.arange(2000) / 300)
            else:
                responses[0, 1] = responses[1, 0] = np.roll(responses[0, 0], int(kind.split()[0]))
            responses *= _panned(2, rng)[..., None]
            mixture = fftconvolve(responses, sounds.samples.T[None], axes=2).sum(axis=1).T
            warned += separate(_in_16_bits(mixture, sounds.rate), 2).in_room
        row(kind, f"{warned} of {MIXTURES}")


def song() -> None:
    """The whole command, on two bands' parts in loops of different lengths."""
    header("Sounds", "Found", "CPU seconds", "Share of its length", "Peak memory (MB)", "dB")
    folders = [real_data() / "sisec" / name for name in ("dev1_wdrums", "dev1_nodrums")]
    parts = np.hstack([_read(folder, "source_*.wav").samples for folder in folders])
    parts = resample_poly(parts / parts.std(axis=0), SONG_RATE // 100, 160).astype(np.float32)
    for k in 4, 6:
        loops = (parts[j * SONG_RATE // 3 :, j] for j in range(k))
        sounds = np.array([np.resize(loop, SONG_SECONDS * SONG_RATE) for loop in loops]).T
        mixture = _in_16_bits(sounds @ _panned(k, np.random.default_rng(k)).T, SONG_RATE)
        with TemporaryDirectory() as name:
            soundfile.write(path := Path(name) / "song.flac", mixture.samples, SONG_RATE)
            seconds, peak = in_new_process(_run, ["separate", str(path), "-o", name])
            found = _read(Path(name), "source_*.wav").samples[::10]
        score = _score(sounds[::10], found)
        row(k, found.shape[1], seconds, seconds / SONG_SECONDS, round(peak / 1e6), score)


def _run(command: list[str]) -> tuple[float, int]:
    with redirect_stdout(None), redirect_stderr(StringIO()):
        return cost(lambda: overica(command))[1], peak_bytes()


def _read(folder: Path, pattern: str) -> Recording:
    return read_sound(*map(File.at, sorted(folder.glob(pattern))))


def _voices(k: int) -> Iterator[tuple[np.random.Generator, Recording]]:
    """Speakers drawn at random, each from a random start and up to 6 dB softer."""
    everyone = _read(real_data() / "voices", "*.wav")
    for seed in range(MIXTURES):
        rng = np.random.default_rng([k, seed])
        chosen = rng.permutation(everyone.samples.T)[:k]
        sounds = [
            np.roll(voice, rng.integers(len(voice))) * rng.uniform(0.5, 1) for voice in chosen
        ]
        yield rng, Recording(np.array(sounds).T, everyone.rate)


def _panned(k: int, rng: np.random.Generator) -> Array:
    """Anywhere from left to right, at least 8° apart."""
    angles = np.radians(np.sort(rng.uniform(0, 90 - 8 * (k - 1), k)) + 8 * np.arange(k))
    return np.array([np.cos(angles), np.sin(angles)])


def _in_16_bits(samples: Array, rate: int) -> Recording:
    return Recording(np.round(samples * (0.9 * 2**15 / np.abs(samples).max())) / 2**15, rate)


def _score(sounds: Array, found: Array) -> float:
    return float(np.mean(np.asarray(match_sounds(sounds, found).decibels)))


def _degrees(mixing: Array, found: Array) -> float:
    cosines = np.abs(found.T @ mixing).max(axis=0) / np.linalg.norm(mixing, axis=0)
    return float(np.degrees(np.arccos(min(cosines.min(), 1))))


if __name__ == "__main__":
    run_parts(__doc__, sisec, lossy, voices, delays, song)
