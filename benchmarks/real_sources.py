"""Real sources under a planted mixing matrix, so that the truth is known."""

from functools import cache, partial

import numpy as np
import soundfile
from scipy.signal import butter, resample_poly, sosfiltfilt

from benchmarks.report import real_data
from overica_core.common import Array
from overica_core.planted import signals

RATE, SECONDS, SIDE = 8000, 10, signals.SIDE


@cache
def sounds(rate: int = RATE) -> Array:
    """(n, 23): six speakers, and SiSEC's voices and instruments."""
    files = sorted(real_data().glob("voices/*.wav")) + sorted(real_data().glob("sisec/*/source_*"))
    read = (soundfile.read(file) for file in files)
    return np.array([resample_poly(x, rate, own)[: SECONDS * rate] for x, own in read]).T


@cache
def eeg_sources() -> Array:
    """(n, 32): Picard's components of EEGLAB's tutorial recording."""
    from picard import picard

    raw = np.fromfile(real_data() / "eeg" / "eeglab_data.fdt", "<f4").reshape(-1, 32)
    X = sosfiltfilt(butter(4, 1, "high", fs=128, output="sos"), raw.astype(float), axis=0)
    return np.asarray(picard(X.T, ortho=False, extended=True, random_state=0, tol=1e-5)[2].T)


def draw(kind: str, k: int, rng: np.random.Generator) -> Array:
    """(n, k) sources of unit variance: of a kind that ships, or from recordings."""
    if kind in ("rhythms", "photographs"):
        return signals.draw(kind, k, rng)
    return signals.shifted((sounds() if kind == "sounds" else eeg_sources()).T, k, rng)


real_mixture = partial(signals.mixture, draw=draw)


def voices_and_basses(seed: int, rate: int = 16_000) -> tuple[Array, Array]:
    """The mixing matrix and the rows of ten sounds and two bass lines in six channels.

    The basses, which are the last two sources, play half-second sine notes from 45 to 110 Hz.
    """
    rng = np.random.default_rng(seed)
    files = sorted(real_data().glob("sisec/*male*/source_*"))
    voices = np.array([soundfile.read(file)[0] for file in files])
    voices = resample_poly(voices, rate, 16_000, axis=1)
    pitches = rng.uniform(45, 110, (2 * SECONDS, 2)).repeat(rate // 2, axis=0)
    basses = np.sin(2 * np.pi * np.cumsum(pitches, axis=0) / rate)
    sources = np.c_[signals.shifted(voices, 10, rng), np.sqrt(2) * basses]
    mixing = rng.standard_normal((6, 12))
    return mixing, sources @ mixing.T
