"""Hum: a narrow line in the spectrum that several sources share, as EEG shares the mains.

It makes those sources dependent, and owns every cell that it falls in. One filter on all channels
commutes with the mixing, so it can be cut out. A tone that is a source of its own must stay.
That lies along one direction, so a line is measured by the power outside its main direction.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from overica_core.common import Array

FRAME_ROWS = 512
LEAST_FRAMES, MOST_FRAMES = 8, 48  # from which the spectrum is measured
NEIGHBOURS = 16  # frequencies to each side, whose medians a line stands above
LINE_HEIGHT = 4.0
SPILL = 0.03  # of the main direction's power, which a finite frame spreads to the others


def without_hum(stretches: list[Array]) -> list[Array]:
    """Whitened stretches (rank, rows). They come back as they are if there is none."""
    signals = np.hstack(stretches)
    if signals.shape[1] < LEAST_FRAMES * FRAME_ROWS:
        return stretches
    gains = _gains(signals)
    if gains.min() == 1:
        return stretches
    return [_filtered(part, gains) if part.size else part for part in stretches]


def _gains(signals: Array) -> Array:
    """For each frequency of a frame: 0 on a line and beside it, and otherwise 1."""
    rank, count = len(signals), signals.shape[1] // FRAME_ROWS
    frames = signals[:, : count * FRAME_ROWS].reshape(rank, count, FRAME_ROWS)
    frames = frames[:, :: count // MOST_FRAMES + 1] * np.hanning(FRAME_ROWS).astype(np.float32)
    spectra = fft.rfft(frames).transpose(2, 0, 1)
    axes = np.linalg.eigh((spectra @ spectra.conj().mT).real)[1]
    powers = np.abs(axes.mT @ spectra) ** 2
    others = np.quantile(powers[:, :-1].sum(axis=1), 0.25, axis=1)  # notes come and go
    spill = SPILL * powers[:, -1].mean(axis=1) + 1e-20
    around = sliding_window_view(np.pad(others, NEIGHBOURS, "edge"), NEIGHBOURS)
    medians = np.median(around, axis=1)
    beside = np.maximum(medians[: len(others)], medians[-len(others) :])
    lines = others + spill > LINE_HEIGHT * (beside + spill)
    return np.asarray(np.convolve(lines, np.ones(3), "same") == 0, float)


def _filtered(signals: Array, gains: Array) -> Array:
    n = signals.shape[1]
    fine = np.interp(fft.rfftfreq(n), fft.rfftfreq(FRAME_ROWS), gains).astype(np.float32)
    return np.asarray(fft.irfft(fft.rfft(signals) * fine, n))
