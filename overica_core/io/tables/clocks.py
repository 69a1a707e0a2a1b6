"""A table's sampling rate, from its column of times."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from overica_core.common import Array
from overica_core.common.warning_capture import capture_warnings
from overica_core.io.grid import Grid

TIMED_ROWS = 20_000
SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3, "us": 1e-6, "µs": 1e-6}
SECONDS |= {"μs": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}
_UNIT = re.compile(rf"(?:^|[ _(\[/])({'|'.join(SECONDS)})[)\]]?$", re.IGNORECASE)
_TIME = re.compile(r"t|.*(time|zeit).*|column \d+", re.IGNORECASE)
_TIME_OF_DAY = re.compile(r"\d:\d\d:\d\d")
_WHOLE_SECONDS = r"(\d:\d\d:\d\d)($|[ Z+-])"


def rate_from_clock(
    grid: Grid, names: Sequence[str], clocks: Iterable[int]
) -> tuple[float, str] | None:
    """The rate in Hz and a note on where it comes from, if a column gives it."""
    for j in clocks:
        times = grid.values[:TIMED_ROWS, j].astype(float)
        name = names[j]
        if grid.units_row and grid.units_row[j:] and grid.units_row[j].strip("()[]") in SECONDS:
            name += f" {grid.units_row[j]}"
        step = _step(times)
        if step and (unit := _unit(name, times, step)):
            rate = _rounded(1 / (step * SECONDS[unit]))
            return rate, f"Sampled at {rate:g} Hz, taking {names[j]} to be in {unit}."
    for j, cells in grid.text.items():
        if _TIME_OF_DAY.search(cells[-1]) and (step := _step(_seconds(cells[:TIMED_ROWS]))):
            rate = _rounded(1 / step)
            return rate, f"Sampled at {rate:g} Hz, going by {names[j]}."
    return None


def _unit(name: str, times: Array, step: float) -> str | None:
    """None where it would be a guess: steps of 4 may be milliseconds, seconds or rows."""
    if stated := _UNIT.search(name):
        return stated[1].lower()
    if not _TIME.fullmatch(name):
        return None
    for unit in ("s", "ms", "us", "ns"):  # since 1970, and so between 2001 and 2096
        if 1e9 < np.nanmedian(times) * SECONDS[unit] < 4e9:
            return unit
    return "s" if step < 0.99 else None


def _step(times: Array) -> float | None:
    """The mean step from row to row, without the pauses."""
    steps = np.diff(times)
    steps = steps[np.isfinite(steps)]
    if len(steps) < 4:
        return None
    usual = np.abs(steps) <= 1.5 * np.median(steps)
    if usual.mean() < 0.9:  # times that are rounded coarsely, or stamped in bursts
        usual = np.abs(steps) <= 10 * np.quantile(steps, 0.999, method="lower")
    step = float(steps[usual].mean()) if usual.any() else 0
    return step if step > 0 else None


def _seconds(cells: Sequence[str]) -> Array:
    import pandas as pd

    # pandas takes the first cell's format for all, and writers leave a fraction of zero off.
    texts = pd.Series(list(cells)).str.replace(_WHOLE_SECONDS, r"\1.0\2", regex=True)
    with capture_warnings():  # that the format had to be inferred
        times = pd.to_datetime(texts, errors="coerce", utc=True)
    return np.asarray((times - times.min()).dt.total_seconds(), float)


def _rounded(rate: float) -> float:
    """Times are written with few digits, so a rate this near a whole number is that number."""
    return float(round(rate)) if abs(rate - round(rate)) < 1e-3 * rate else float(f"{rate:.6g}")
