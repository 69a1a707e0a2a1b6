"""What is shown of each component of a user's recording."""

from dataclasses import dataclass

import numpy as np

from overica_core.common import Array
from overica_core.estimator import applying
from overica_core.estimator.runs import Run
from overica_core.io.models import SavedModel
from overica_core.io.recordings.artefacts import find_blinks
from overica_core.io.recordings.electrodes import scalp_map

SURVEYED_VALUES = 2**22  # rows times components: bounds the memory and time of a survey
SEGMENT = 512  # rows in each piece of Welch's spectrum
MAP_PIXELS = 48


@dataclass(frozen=True)
class Survey:
    """The sources over the recording's first rows, which for most recordings is all of them."""

    sources: Array  # (rows, k), in standard deviations
    good: Array  # a mask of the rows outside bad stretches, which alone count for the rest
    spreads: Array  # (k,): those deviations, in the data's units
    peaks: Array  # (k,): the row of each one's largest event
    maps: Array | None  # (k, size, size) on the scalp, NaN outside it; None without electrodes
    blinks: list[int]  # the components that look like them


def survey(saved: SavedModel, run: Run, method: str) -> Survey:
    table, mixing = run.table, saved.model.mixing
    count = int(table.good_rows.argmax()) + SURVEYED_VALUES // mixing.shape[1]
    sources = applying.sources_of(saved, run.filtered.window(0, count), method)
    good = table.good_rows[:count]
    spread = sources[good].std(axis=0)
    spread[spread == 0] = 1
    sources = (sources - sources[good].mean(axis=0)) / spread
    maps = None
    if table.positions is not None:
        maps = np.array([scalp_map(table.positions, d, MAP_PIXELS) for d in mixing.T])
    peaks = np.flatnonzero(good)[np.abs(sources[good]).argmax(axis=0)]
    blinks = [like.component for like in find_blinks(table, sources)]
    return Survey(sources.astype(np.float32), good, spread, peaks, maps, blinks)


def stretches(mask: Array) -> Array:
    """(count, 2): the first row of each stretch in the mask, and the row after its last."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def power_spectrum(source: Array, rate: float | None) -> tuple[Array, Array]:
    """Frequencies, in Hz or else in cycles a row, and the power at each in dB below the peak."""
    size = min(SEGMENT, len(source))
    pieces = np.lib.stride_tricks.sliding_window_view(source, size)[:: max(size // 2, 1)]
    # Not SciPy's `welch`, whose import alone would hold up the page's first picture.
    power = np.mean(np.abs(np.fft.rfft(pieces * np.hanning(size))) ** 2, axis=0)[1:]
    decibels = 10 * np.log10(power / (power.max() or 1) + 1e-10)
    return np.fft.rfftfreq(size, 1 / (rate or 1))[1:], decibels


def around(row: int, length: int, n: int) -> int:
    """The first of `length` rows that have `row` in their middle, as far as n rows allow."""
    return max(min(row - length // 2, n - length), 0)
