"""Name a component without having seen the fit: by the channel that it resembles, or as blinks."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from overica_core.common import Array
from overica_core.errors import InputError
from overica_core.io.recordings.electrodes import electrode_name
from overica_core.io.recordings.filters import band
from overica_core.io.tables.table import Table

# Where blinks are largest, best first. A horizontal eye channel sees glances instead.
NEAR_THE_EYES = r"fp[12z]", r".*(veog|eog.?v).*", r"af[3478z]", r"(?!.*(heog|eog.?h)).*eog.*"
BLINK_BAND = 1.0, 10.0  # Hz
# A blink component follows those channels, and is a train of rare deflections to one side. The
# brain's own components there have a skewness near 0.
BLINK_CORRELATION, BLINK_SKEWNESS = 0.4, 1.5


@dataclass(frozen=True)
class Likeness:
    component: int  # counted from 0
    channel: str
    correlation: float  # without its sign


def find_blinks(table: Table, sources: Array) -> list[Likeness]:
    """The components that look like blinks, among the sources of this table's first rows."""
    return blinks_in([(table, sources)])


def blinks_in(runs: Iterable[tuple[Table, Array]]) -> list[Likeness]:
    """The same for several runs, each with its sources. Bad stretches do not count."""
    evidence, counts = [], []
    channels: dict[str, None] = {}
    for table, sources in runs:
        columns = eye_columns(table)
        whole, n = table.whole, len(sources)
        good = table.good_rows[:n]
        if not (columns and good.any() and table.rate and table.rate > 2 * BLINK_BAND[0]):
            continue
        breaks = [row for row in table.breaks if row < n]
        near_eyes = np.nan_to_num(whole.grid.values[:, columns][whole.rows][:n])
        near_eyes = _standardized(band(near_eyes, table.rate, *BLINK_BAND, breaks)[good])
        filtered = _standardized(band(sources, table.rate, *BLINK_BAND, breaks)[good])
        # Above and below the eye a blink has opposite signs, so the channels are not averaged.
        correlations = np.abs(near_eyes.T @ filtered / len(filtered)).mean(axis=0)
        evidence.append([correlations, np.mean(filtered**3, axis=0)])
        counts.append(len(filtered))
        channels |= dict.fromkeys(whole.names[j] for j in columns)
    if not evidence:
        return []
    correlations, skewness = np.average(evidence, 0, counts)
    return [
        Likeness(int(i), ", ".join(channels), float(correlations[i]))
        for i in np.argsort(-correlations)
        if abs(skewness[i]) > BLINK_SKEWNESS and correlations[i] > BLINK_CORRELATION
    ]


def eye_columns(table: Table) -> list[int]:
    """The input's columns that are nearest the eyes, by name or else by position."""
    whole = table.whole
    heads = whole.grid.values[whole.rows.argmax() :][:10_000]
    for pattern in NEAR_THE_EYES:
        named = [
            j for j, name in enumerate(whole.names) if re.fullmatch(pattern, electrode_name(name))
        ]
        if live := [j for j in named if np.ptp(heads[:, j]) != 0 and j not in whole.grid.text]:
            return live
    if table.positions is None:
        return []
    return [whole.columns[int(np.nanargmax(table.positions[:, 1]))]]


def most_like(channel: str, signal: Array, sources: Array) -> Likeness:
    """The component whose time course follows `signal` most closely."""
    check_reference(channel, signal)
    correlations = np.abs(_standardized(signal) @ _standardized(sources)) / len(signal)
    return Likeness(int(correlations.argmax()), channel, float(correlations.max()))


def check_reference(channel: str, signal: Array) -> None:
    if not (np.isfinite(signal).all() and signal.min() < signal.max()):
        raise InputError(f"The column {channel!r} is constant or has gaps. Name another.")


def _standardized(values: Array) -> Array:
    spread = values.std(axis=0)
    return np.asarray((values - values.mean(axis=0)) / np.where(spread > 0, spread, 1))
