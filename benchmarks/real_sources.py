"""Real sources under a planted mixing matrix, so that the truth is known."""

from functools import cache

import numpy as np
import soundfile
from scipy.signal import butter, resample_poly, sosfiltfilt

from benchmarks.report import real_data
from overica_core.common import Array, unit_columns
from overica_core.planted.photographs import photographs
from overica_core.planted.rhythms import rhythms

RATE, SECONDS, SIDE, RHYTHM_ROWS = 8000, 10, 256, 20_000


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
    """(n, k) sources of unit variance. Recordings are shifted in time, and repeat if too few."""
    if kind == "rhythms":
        sources = rhythms(RHYTHM_ROWS, k, rng)
    elif kind == "photographs":
        sources = rng.permutation([each.ravel() for each in photographs(SIDE).values()])[:k].T
    else:
        bank = (sounds() if kind == "sounds" else eeg_sources()).T
        chosen = bank[rng.permutation(max(k, len(bank)))[:k] % len(bank)]
        sources = np.array([np.roll(each, rng.integers(len(each))) for each in chosen]).T
    return np.asarray((sources - sources.mean(axis=0)) / sources.std(axis=0))


def real_mixture(
    kind: str, p: int, k: int, seed: int, n: int | None = None, snr_db: float | None = None
) -> tuple[Array, Array, Array]:
    """The mixing matrix, as it comes, then the sources (n, k) and the data (n, p)."""
    rng = np.random.default_rng([seed, p, k])
    sources, mixing = draw(kind, k, rng)[:n], unit_columns(rng.standard_normal((p, k)))
    X = sources @ mixing.T
    if snr_db is not None:
        X += X.std() * 10 ** (-snr_db / 20) * rng.standard_normal(X.shape)
    return mixing, sources, X
