"""Filters for recordings, run forward and backward so that nothing shifts in time."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from overica_core.common import Array
from overica_core.errors import InputError

ORDER = 4  # of the Butterworth filter, in each direction
SETTLING_PERIODS = 3  # of the cutoff: this much is mirrored at each end for the filter to settle
BLOCK_VALUES = 2**18  # filtered at once, to keep the working copies small


def highpass(values: Array, rate: float | None, cutoff: float, breaks: Sequence[int] = ()) -> Array:
    """(n, p) values without their drift below `cutoff` Hz. `rate` is in samples a second.

    The filter starts afresh at each row in `breaks`.
    """
    rate = known_rate(rate, "A high-pass filter")
    if not 0 < cutoff < rate / 2 < np.inf:
        raise InputError(
            f"The high-pass cutoff must lie between 0 and half the sampling rate of {rate:g} Hz, "
            f"got {cutoff:g} Hz. For EEG, 1 Hz is usual."
        )
    if len(values) < rate / cutoff:
        raise InputError(
            f"The recording lasts {len(values) / rate:.3g} s, less than one period of "
            f"{cutoff:g} Hz. Raise the cutoff, or check the sampling rate of {rate:g} Hz."
        )
    return band(values, rate, cutoff, breaks=breaks)


def known_rate(rate: float | None, purpose: str) -> float:
    if rate is None:
        raise InputError(
            f"{purpose} needs the sampling rate, and the file does not give one. Set rate (--rate) "
            "in Hz."
        )
    return rate


def band(
    values: Array, rate: float, low: float, high: float = np.inf, breaks: Sequence[int] = ()
) -> Array:
    """What lies between `low` and `high` Hz."""
    from scipy.signal import butter, sosfiltfilt

    edges, kind = ((low, high), "bandpass") if high < rate / 2 else (low, "highpass")
    sections = butter(ORDER, edges, kind, fs=rate, output="sos")
    filtered = np.empty(values.shape)
    for start, stop in pairwise([0, *breaks, len(values)]):
        margin = min(round(SETTLING_PERIODS * rate / low), stop - start - 1)
        width = BLOCK_VALUES // (stop - start) + 1
        for j in range(0, values.shape[1], width):
            piece = values[start:stop, j : j + width]
            centred = piece - piece.mean(axis=0, dtype=float)
            filtered[start:stop, j : j + width] = sosfiltfilt(
                sections, centred, axis=0, padtype="even", padlen=margin
            )
    return filtered
