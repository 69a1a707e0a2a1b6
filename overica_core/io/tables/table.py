"""People's tables, in any of the supported formats, as samples by channels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike

import numpy as np

from overica_core.common import Array
from overica_core.errors import InputError
from overica_core.io.files import File
from overica_core.io.grid import Grid, row_blocks
from overica_core.io.recordings.channels import not_data, not_for_fitting
from overica_core.io.recordings.electrodes import is_cap, on_disc
from overica_core.io.tables.clocks import rate_from_clock
from overica_core.io.tables.columns import CLOCK, not_channels, starts_with_placeholder
from overica_core.io.tables.formats import read_grid
from overica_core.io.tables.orientation import MOST_OFFERED, oriented
from overica_core.io.wording import listed
from overica_core.samples.joins import joins_among

__all__ = ["Table", "numeric_names", "read_grid", "read_table", "select"]


@dataclass(frozen=True)
class Origin:
    """Where a table's values lie in its file, so that results can be laid out like the input."""

    grid: Grid
    names: list[str]  # of all its columns
    columns: list[int]  # the p in use
    rows: Array  # a mask of the n in use
    reasons: dict[int, str] = field(default_factory=dict)  # why a column is no signal to fit


@dataclass(frozen=True)
class Table:
    """A file's signals as samples by channels, with what the reader understood about them.

    Attributes
    ----------
    values : ndarray of shape (n, p)
        The complete rows of the columns in use.
    names : list of str
        Of those columns.
    notes : list of str
        What was understood, and what was left out.
    rate : float or None
        Samples a second, if the file says.
    positions : ndarray of shape (p, 2), or None
        Electrodes in the unit disc, with the nose up. An unknown one is NaN.
    not_for_fitting : dict
        Those of `names` that a fit leaves out, such as an ECG beside an EEG, and what each is.
    good_rows : ndarray of shape (n,)
        False in the stretches that are marked bad.

    Examples
    --------
    >>> table = Table(np.zeros((4, 3)), ["Fz", "Cz", "ECG"], [], not_for_fitting={"ECG": "ECG"})
    >>> table.signals
    ['Fz', 'Cz']
    """

    values: Array  # (n, p)
    names: list[str]  # of the p columns in use
    notes: list[str]  # what was understood, and what was left out
    rate: float | None = None  # samples a second, if the file says
    positions: Array | None = None  # (p, 2) electrodes in the unit disc, nose up; NaN if unknown
    origin: Origin | None = field(default=None, repr=False)
    # Those of `names` that a fit leaves out, such as an ECG beside an EEG, and what each is.
    not_for_fitting: dict[str, str] = field(default_factory=dict)

    @property
    def signals(self) -> list[str]:
        """The channels to fit."""
        return [name for name in self.names if name not in self.not_for_fitting]

    @cached_property
    def good_rows(self) -> Array:
        """A mask of the n rows: those to fit, outside the stretches that are marked bad."""
        bad = self.whole.grid.bad
        return np.ones(len(self.values), bool) if bad is None else ~bad[self.whole.rows]

    @property
    def breaks(self) -> list[int]:
        """The rows at which the recording itself starts afresh, as a new epoch does."""
        return joins_among(self.whole.rows, self.whole.grid.breaks, at_gaps=False)

    @property
    def units(self) -> list[str]:
        """Of the p columns, or empty if the file does not say."""
        units = self.whole.grid.units
        return [units[j] for j in self.whole.columns] if units else []

    @property
    def left_out(self) -> dict[str, str]:
        """The file's other columns, and why each is not among these."""
        whole, used = self.whole, set(self.whole.columns)
        return {whole.names[j]: why for j, why in sorted(whole.reasons.items()) if j not in used}

    def check_has(self, channels: Sequence[str], name: str) -> None:
        numeric = {c for j, c in enumerate(self.whole.names) if j not in self.whole.grid.text}
        if missing := [channel for channel in channels if channel not in numeric]:
            noun = "channels" if len(missing) > 1 else "channel"
            raise InputError(
                f"The {noun} {listed(missing)} cannot be found in {name}, which has: "
                f"{listed(self.names)}."
            )

    @property
    def whole(self) -> Origin:
        """The origin, which for a table that was made by hand is the table itself."""
        n, p = self.values.shape
        return self.origin or Origin(Grid(self.values), self.names, [*range(p)], np.ones(n, bool))


def read_table(
    path: str | PathLike[str] | Sequence[str | PathLike[str]],
    *,
    columns: Sequence[str | int] | None = None,
    transpose: bool = False,
    variable: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    axis: int | None = None,
) -> Table:
    """Read a text table, workbook, Parquet file, array, EEG recording or sound.

    Parameters
    ----------
    path : a path, or a list with one sound file for each microphone
    columns : names, or positions counted from 1
        By default, every column but text, clocks, counters, identifiers, markers and those that
        are constant or mostly empty. The table says which of these are `not_for_fitting`.
    transpose : bool
        True if each row of the file is a channel.
    variable : str
        The array or sheet to read, where there are several.
    decimal : "." or ","
        Needed only where no cell decides.
    encoding : str
        Of a text file in a legacy code page other than Windows-1252.
    axis : int
        Of an array with more than two, the one that holds the channels. By default the shortest.

    Returns
    -------
    Table

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> columns = np.c_[np.arange(100) / 50, rng.laplace(size=(100, 2))]
    >>> np.savetxt("recording.csv", columns, delimiter=",", header="time,left,right")
    >>> table = read_table("recording.csv")
    >>> table.values.shape, table.names, table.rate
    ((100, 2), ['left', 'right'], 50.0)
    """
    files = [File.at(one) for one in ([path] if isinstance(path, str | PathLike) else path)]
    return select(read_grid(files, variable, decimal, encoding, axis), columns, transpose)


def select(grid: Grid, columns: Sequence[str | int] | None, transpose: bool = False) -> Table:
    """Choose the columns, then keep the rows that are complete in them."""
    grid, names, column_counts = oriented(grid, transpose)
    numeric, aside = column_counts.numeric, not_channels(grid, names, column_counts)
    if columns is None:
        chosen = [j for j in numeric if j not in aside]
    else:
        chosen = list(dict.fromkeys(_position(column, names, numeric) for column in columns))
    reasons = dict.fromkeys(grid.text, "text")
    for j in range(len(names)):
        if _named(grid, j) and not column_counts.filled[j]:
            reasons.setdefault(j, "empty")
    reasons |= aside
    _check_no_stray_words(grid, names, chosen)
    if len(chosen) < 2:
        notes = grid.notes + _left_out_notes(reasons, names)
        raise InputError(" ".join(["At least two columns of numbers are needed.", *notes]))
    clocks = [j for j, why in aside.items() if why == CLOCK]
    if grid.rate is None and (timed := rate_from_clock(grid, names, clocks)):
        rate, note = timed
        grid = replace(grid, rate=rate, notes=[*grid.notes, note])
    signals = [j for j in numeric if j not in aside]
    kinds = grid.not_data
    if kinds is None:  # in a table, names tell only beside an EEG's: a temperature may be the data
        kinds = not_data(names)
        if not is_cap([names[j] for j in signals if j not in kinds]):
            kinds = {}
    others = not_for_fitting(kinds, signals)
    return _table(grid, names, chosen, reasons | others, others if columns is None else {})


def with_channels(
    table: Table, channels: Sequence[str], name: str, reasons: Mapping[str, str] | None = None
) -> Table:
    """The same file in just these channels, in their order. `reasons` are why others are not."""
    if list(channels) == table.names and not (reasons or table.not_for_fitting):
        return table
    table.check_has(channels, name)
    whole, places = table.whole, {known: j for j, known in enumerate(table.whole.names)}
    chosen = [places[channel] for channel in channels]
    _check_no_stray_words(whole.grid, whole.names, chosen)
    given = {places[channel]: why for channel, why in (reasons or {}).items()}
    return replace(
        _table(whole.grid, whole.names, chosen, given | whole.reasons, {}), rate=table.rate
    )


def _table(
    grid: Grid,
    names: list[str],
    chosen: list[int],
    reasons: dict[int, str],
    not_fitted: dict[int, str],
) -> Table:
    fitted = set(chosen) - set(not_fitted)
    notes = grid.notes + _left_out_notes(
        {j: why for j, why in reasons.items() if j not in fitted}, names
    )
    values, rows = _complete_rows(grid, chosen, notes)
    if grid.bad is not None and grid.rate:
        notes.append(
            f"Left out of the fit as marked bad: {grid.bad.sum() / grid.rate:,.1f} s, first at "
            f"{grid.bad.argmax() / grid.rate:,.1f} s."
        )
    used, origin = [names[j] for j in chosen], Origin(grid, names, chosen, rows, reasons)
    positions = on_disc(None if grid.points is None else grid.points[chosen], used)
    others = {names[j]: why for j, why in not_fitted.items()}
    return Table(values, used, notes, grid.rate, positions, origin, others)


def _check_no_stray_words(grid: Grid, names: list[str], chosen: list[int]) -> None:
    for j in set(chosen) & set(grid.strays):
        raise InputError(
            f"{grid.strays[j]} in the column {names[j]!r}, which is not a number. Correct or "
            "empty the cell, or leave the column out."
        )


def numeric_names(grid: Grid, transpose: bool = False) -> list[str]:
    """Every column that `select` could use."""
    width = grid.values.shape[0 if transpose else 1]
    _, names, column_counts = oriented(grid, transpose, 1 if width <= MOST_OFFERED else None)
    return [names[j] for j in column_counts.numeric]


def _left_out_notes(reasons: dict[int, str], names: list[str]) -> list[str]:
    groups: dict[str, list[str]] = {}
    for j, why in reasons.items():
        groups.setdefault(why, []).append(names[j])
    return [f"Left out as {why}: {listed(group)}." for why, group in groups.items()]


def _complete_rows(grid: Grid, chosen: list[int], notes: list[str]) -> tuple[Array, Array]:
    """The chosen columns without the rows that have gaps, and a mask of the rows that stay."""
    # A run of columns is a view, so a memory-mapped file stays on disk.
    is_contiguous = chosen == list(range(chosen[0], chosen[-1] + 1))
    columns = slice(chosen[0], chosen[-1] + 1) if is_contiguous else chosen
    rows = np.concatenate([_finite_rows(block[:, columns]) for block in row_blocks(grid.values)])
    if not rows.any():
        raise InputError("Every row has a missing cell. Leave out the columns that have gaps.")
    if not rows.all():
        notes.append(
            f"Rows left out for a missing or infinite cell: {len(rows) - rows.sum():,} of "
            f"{len(rows):,}; the first is row {rows.argmin() + 1:,} of the data."
        )
    if grid.aside is None and starts_with_placeholder(grid.values[:2000, columns]):
        notes.append("The first row is all zeros, far from the rest, and was left out.")
        rows[0] = False
    if rows.all():
        return grid.values[:, columns], rows
    # Whole rows are copied several times as fast as single cells.
    kept = (
        grid.values[rows, columns] if is_contiguous else grid.values[np.ix_(rows, np.array(chosen))]
    )
    return kept, rows


def _finite_rows(block: Array) -> Array:
    """As `isfinite(block).all(axis=1)`, which is slow on narrow tables."""
    rows = np.ones(len(block), bool)
    rows[np.flatnonzero(~np.isfinite(block)) // block.shape[1]] = False
    return rows


def _named(grid: Grid, column: int) -> bool:
    return bool(grid.names and grid.names[column])


def _position(column: str | int, names: list[str], numeric: list[int]) -> int:
    by_label = {str(j + 1): j for j in numeric} | {names[j]: j for j in numeric}
    position = column - 1 if isinstance(column, int) else by_label.get(column)
    if position is None or position not in numeric:
        known = ", ".join(names[j] for j in numeric[:20])
        raise InputError(f"There is no column of numbers {column!r}. The file has: {known}.")
    return position
