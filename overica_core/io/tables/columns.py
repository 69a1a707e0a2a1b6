"""Tell a table's channels from its clocks, counters, identifiers and markers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from overica_core.common import Array
from overica_core.io.grid import Grid, count_filled, row_blocks

CLOCK = "time or index"
INSPECTED_ROWS = 2000  # rows: enough to see what kind of column it is
COUNTER_SHARE = 0.95  # of a counter's steps are +1 or a wrap; the rest are lost packets
_CLOCK = re.compile(
    r"(time|time[ _]?stamps?|date|datetime|index|idx|id|sample|frame|row|seconds|zeit|unnamed: 0)"
    r"([ _]?[(\[].*|[ _](s|ms|us|sec|id|no|number|index))?",
    re.IGNORECASE,
)
_IDENTIFIER = re.compile(r"(?i:(^|[ _.-])(ids?|identifier|key|barcode)($|[ _.-]))|[a-z]I[Dd]$")
_MARKER = re.compile(
    r"(markers?|triggers?|events?|stim|labels?|class)([ _]?(channel|code|\d+))?", re.IGNORECASE
)


@dataclass(frozen=True)
class ColumnCounts:
    """Of each column: how many cells hold a number, and whether they differ."""

    filled: Array
    varies: Array

    @classmethod
    def of(cls, values: Array) -> "ColumnCounts":
        filled = np.zeros(values.shape[1], int)
        varies = np.zeros(values.shape[1], bool)
        low = high = values[0]
        for block in row_blocks(values):
            filled += count_filled(block)
            if not varies.all():
                low = np.fmin(low, np.fmin.reduce(block, axis=0))
                high = np.fmax(high, np.fmax.reduce(block, axis=0))
                varies = low < high
        return cls(filled, varies)

    @property
    def numeric(self) -> list[int]:
        return [int(j) for j in np.flatnonzero(self.filled)]


def not_channels(grid: Grid, names: Sequence[str], column_counts: ColumnCounts) -> dict[int, str]:
    """The columns of numbers that are left out unless asked for, and what each is taken for."""
    numeric = column_counts.numeric
    if grid.aside is None:
        heads = {j: _first_numbers(grid.values[:, j]) for j in numeric}
        kinds = {j: _kind(names[j], grid.values[:, j], heads[j]) for j in numeric}
        aside = {j: kind for j, kind in (kinds | grid.labels).items() if kind and j in kinds}
        rest = [j for j in numeric if j not in aside and column_counts.varies[j]]
        if rest[:1] == [0] and _is_identifier_column(heads[0], [heads[j] for j in rest[1:]]):
            aside[0] = "identifiers"
    else:
        aside = dict(grid.aside)
    # Keeping a column that is mostly empty would cost most rows. A fit needs two columns.
    counts = sorted(column_counts.filled[j] for j in numeric if j not in aside)
    full = counts[-2] if len(counts) > 1 else 0
    for j in numeric:
        if 2 * column_counts.filled[j] < full:
            aside.setdefault(j, "mostly empty")
        elif not column_counts.varies[j] and len(grid.values) > 1:
            aside.setdefault(j, "constant")
    return aside


def _first_numbers(column: Array) -> Array:
    head = column[:INSPECTED_ROWS].astype(float)
    return np.asarray(head[np.isfinite(head)])


def _kind(name: str, column: Array, head: Array) -> str | None:
    if _CLOCK.fullmatch(name) or _is_monotonic(column):
        return CLOCK
    if not _is_whole(head):
        return None
    if _IDENTIFIER.search(name):
        return "identifiers"
    if _MARKER.fullmatch(name):
        return "markers"
    return "a counter" if _is_counter(column) else None


def _is_whole(values: Array) -> bool:
    return bool((values == np.round(values)).all())


def _is_monotonic(column: Array) -> bool:
    """Whether it only rises or only falls, and by more than a few steps."""
    values = column[:: len(column) // INSPECTED_ROWS + 1].astype(float)
    values = values[np.isfinite(values)]
    if len(values) < 5 or values[0] == values[-1]:
        return False
    share = (values - values[0]) / (values[-1] - values[0])
    return bool((np.diff(share) >= 0).all() and len(np.unique(share)) > min(len(share) // 2, 8))


def _is_counter(column: Array) -> bool:
    """Whether whole numbers go in steps of one, and start again at the end of their range."""
    values = _first_numbers(column)
    if len(values) < 5 or (span := np.ptp(values)) == 0:
        return False
    steps = np.diff(values)
    return any(np.mean((steps == one) | (steps == -one * span)) >= COUNTER_SHARE for one in (1, -1))


def _is_identifier_column(first: Array, others: Sequence[Array]) -> bool:
    """Whether a first column is whole numbers that never repeat, beside measured fractions.

    A converter's counts repeat, or else follow each other closely in time.
    """
    if len(first) < 50 or len(others) < 2 or any(map(_is_whole, others)):
        return False
    distinct = _is_whole(first) and first.min() >= 0 and len(np.unique(first)) == len(first)
    return bool(distinct and np.diff(first).std() > first.std())


def starts_with_placeholder(values: Array) -> bool:
    """Whether a recorder opened its log with a row of zeros, far from all that follows."""
    if len(values) < 10 or values[0].any():
        return False
    head = values[1:INSPECTED_ROWS].astype(float)
    spread = np.fmax.reduce(np.abs(np.diff(head, axis=0)), axis=0)
    return bool(((np.abs(head[0]) > 10 * spread) & (spread > 0)).any())
