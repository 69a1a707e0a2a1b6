"""Short-time spectra of sound, with windows in seconds."""

from typing import Any

import numpy as np
from scipy import fft

from overica_core.common import Array
from overica_core.samples.spectra import local_covariances, stft

__all__ = ["loud_covariances", "short_time_transform", "stft", "window_length"]
WINDOW_SECONDS = 0.128


def window_length(seconds: float, rate: int) -> int:
    return 2 * int(fft.next_fast_len(max(round(seconds * rate / 2), 8), real=True))


def loud_covariances(excerpts: list[Array], length: int, most: int, share: float = 0.5) -> Array:
    """(points, p, p) local covariances of unit trace, in the loudest `share` of the points.

    They are thinned so that a half would give about `most`.
    """
    stride = max(sum(excerpt.shape[1] for excerpt in excerpts) // (2 * most), 1)
    louder = []
    for excerpt in excerpts:
        # Cutting an excerpt out makes a click, which would pass for one more sound.
        covariances = local_covariances(stft(excerpt, length)[:, 1:-2])
        covariances = covariances.reshape(len(excerpt), len(excerpt), -1)
        power = np.trace(covariances).real
        if power.size:
            # Far below the mean there is only the rounding of the samples.
            least = max(np.quantile(power, 1 - share), 1e-7 * power.mean())
            loud = np.flatnonzero(power > least)[::stride]
            louder.append(covariances[:, :, loud] / power[loud])
    return np.concatenate(louder, axis=2).transpose(2, 0, 1)


def short_time_transform(rate: int, seconds: float = WINDOW_SECONDS) -> Any:
    """SciPy's transform with a Hann window of about that length. It is kept for released code."""
    from scipy.signal import ShortTimeFFT, windows

    length = 2 ** max(round(np.log2(seconds * rate)), 4)
    return ShortTimeFFT(windows.hann(length, sym=False), length // 2, rate)
