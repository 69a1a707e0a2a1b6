"""The cells of a table as they were read, before any choice of rows and columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, overload

import numpy as np

from overica_core.common import Array
from overica_core.io.original import Original


def row_blocks(values: Array) -> Iterator[Array]:
    """Views small enough for the processor's cache. A memory-mapped file stays on disk."""
    step = 2**18 // values.shape[1] + 1
    return (values[start : start + step] for start in range(0, len(values), step))


def count_filled(values: Array) -> Array:
    """How many cells of each column are not NaN. NumPy is slow to sum down narrow tables."""
    gaps = np.flatnonzero(np.isnan(values)) % values.shape[1]
    return np.asarray(len(values) - np.bincount(gaps, minlength=values.shape[1]))


class Texts(Sequence[str]):
    """A column of text, kept in Arrow: as Python strings, timestamps would outweigh the numbers."""

    def __init__(self, cells: Any) -> None:
        self._cells = cells.fill_null("")

    def __len__(self) -> int:
        return len(self._cells)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> Any:
        cells = self._cells[index]
        return cells.to_pylist() if isinstance(index, slice) else cells.as_py()


@dataclass(frozen=True)
class Grid:
    """A file's cells, and all that it says about them. Columns are counted from 0."""

    values: Array  # (rows, columns), NaN where a cell is missing or is text
    names: list[str] | None = None  # of the columns, if there was a header
    text: dict[int, Sequence[str]] = field(default_factory=dict)  # the columns that hold text
    # For a column of numbers with a stray word in it: where that is, and what it says.
    strays: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # what was understood about the format
    # The columns that are no signals, such as triggers, and what each is. None if the format does
    # not say, and then `tables.columns` works it out from the cells.
    aside: dict[int, str] | None = None
    rate: float | None = None  # in Hz, if the file states it
    points: Array | None = None  # (columns, 3): where the sensors are on the head, or NaN
    axes: tuple[int, ...] = ()  # the shape of a cube, whose axis of channels was a choice
    not_data: dict[int, str] | None = None  # signals that go with the data, such as an ECG
    units: list[str] | None = None  # of a recording's channels, in words
    bad: Array | None = None  # a mask of the rows that are marked bad
    breaks: Sequence[int] | Array = ()  # the rows where an epoch or a marked stretch starts or ends
    original: Original = field(default_factory=Original)  # the file, to be written again
    # If this grid was transposed: the grid that it came from, and which columns became its rows.
    turned: "tuple[Grid, list[int]] | None" = None
    units_row: list[str] | None = None  # of a table, as spelled under its names
    # Columns that the file's own metadata says are labels, such as an index, and what each is.
    labels: dict[int, str] = field(default_factory=dict)

    @property
    def mne_header(self) -> tuple[Any, int, Any] | None:
        """MNE's info, first sample and annotations, if it read the file."""
        if (recording := getattr(self.original, "recording", None)) is None:
            return None
        return recording.info, getattr(recording, "first_samp", 0), recording.annotations
