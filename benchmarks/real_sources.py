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
