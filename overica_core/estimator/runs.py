"""Tables as they are fitted: one run or several, in the same channels, each with its own mean."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from overica_core.common import Array
from overica_core.errors import InputError
from overica_core.estimator.applying import Series, without
from overica_core.io.files import File
from overica_core.io.grid import Grid, row_blocks
from overica_core.io.grouping import main_file, recordings_in
from overica_core.io.models import SavedModel
from overica_core.io.recordings.artefacts import check_reference
from overica_core.io.recordings.filters import highpass
from overica_core.io.tables.formats import read_grid
from overica_core.io.tables.matching import for_model, matched
from overica_core.io.tables.table import Table, select, with_channels
from overica_core.limits import MAX_UNPACKED_BYTES, check_limit
from overica_core.model import Model
from overica_core.pipeline import Result
from overica_core.samples.glitches import CORE_SHARE
from overica_core.samples.joins import Joined, joins_among
from overica_core.samples.rows import Rows

# A row is a glitch if it lies this many times a channel's usual range from the middle of that
# range. Such a row would shift a mean by itself.
OUTLIER_FACTOR = 10
INLIER_QUANTILES = 0.005, 0.995  # the usual range
SAMPLED_ROWS = 4096  # from which it is estimated


@dataclass(frozen=True)
class Run:
    """One recording, in the channels that are fitted. Its bad stretches are still in place."""

    table: Table
    cutoff: float | None = None  # of the high-pass, in Hz
    name: str = "the data"

    def __post_init__(self) -> None:
        if not self.table.good_rows.any():
            raise InputError(f"All of {self.name} is marked bad. Remove some of those marks.")

    @cached_property
    def joins(self) -> list[int]:
        """Where an epoch or a bad stretch starts or ends, and where rows were dropped."""
        return joins_among(self.table.whole.rows, self.table.whole.grid.breaks)

    @cached_property
    def recorded(self) -> Series:
        """The rows as they were recorded. These are what is cleaned."""
        values = self.table.values
        return Series(values, self.joins, _robust_mean(values, self.table.good_rows))

    @cached_property
    def filtered(self) -> Series:
        """The rows after any high-pass. These are fitted, and give the sources."""
        if self.cutoff is None:
            return self.recorded
        values = self.filter(self.table.values)
        return Series(values, self.joins, _robust_mean(values, self.table.good_rows))

    def filter(self, values: Array) -> Array:
        """Any columns that lie beside the table's, filtered as they are."""
        if self.cutoff is None:
            return values
        return highpass(values, self.table.rate, self.cutoff, self.table.breaks)

    def reference_signal(self, channel: str) -> Array:
        """Any channel of the file, over the rows that are fitted and filtered as they are."""
        whole, good = self.table.whole, self.table.good_rows
        signal = whole.grid.values[whole.rows, whole.names.index(channel)]
        check_reference(channel, signal[good])
        signal = self.filter(signal[:, None])[good, 0]
        return np.asarray(signal - signal.mean())


def rows_to_fit(runs: Sequence[Run]) -> Rows:
    """The runs' good rows end to end, each run moved to their common mean, and their joins."""
    first = runs[0]
    if len(runs) == 1 and first.table.good_rows.all():
        values = first.table.values if first.cutoff is None else first.filtered.values
        return Joined(values, first.joins) if first.joins else values
    joins: list[int] = []
    counts: list[int] = []
    for run in runs:
        own = joins_among(run.table.good_rows, run.joins)
        joins += [sum(counts) + join for join in (0, *own)]
        counts.append(int(run.table.good_rows.sum()))
    means = np.array([run.filtered.mean for run in runs])
    offsets = means - means[0]  # so that a large mean costs no digits
    shifts = np.average(offsets, axis=0, weights=counts) - offsets

    def blocks() -> Iterator[Array]:
        for run, shift in zip(runs, shifts, strict=True):
            for block in _good_blocks(run.filtered.values, run.table.good_rows):
                yield block + shift

    return Joined(blocks, joins[1:])


def saved_fit(
    result: Result, runs: Sequence[Run], stability: Array | None, **details: Any
) -> SavedModel:
    """The model of these runs, with what it takes to treat another alike."""
    table, cutoff = runs[0].table, runs[0].cutoff
    filtering = {} if cutoff is None else {"highpass": cutoff, "rate": table.rate}
    return SavedModel.of(result, table.names, stability, table.units, **details, **filtering)


def cleaned_values(
    model: Model, table: Table, components: Iterable[int], method: str = "auto"
) -> Array:
    """The table's values without these components, counted from 0. Channels keep their mean."""
    return without(SavedModel(model, {}), Run(table).recorded, components, method)


def read_runs(
    paths: str | PathLike[str] | Sequence[str | PathLike[str]],
    *,
    highpass: float | None = None,
    rate: float | None = None,
    saved: SavedModel | None = None,
    columns: Sequence[str | int] | None = None,
    transpose: bool = False,
    **reading: Any,
) -> list[Run]:
    """Read one recording or several for `OverICA`, as `overica fit` does.

    Parameters
    ----------
    paths : path, or list of paths
        Each table or recording is a run. Sound files are the microphones of one run.
    highpass : float or None
        A cutoff in Hz. The fit and the sources see filtered rows, and `remove` the unfiltered.
    rate : float or None
        The sampling rate in Hz, if the files do not give it.
    saved : SavedModel or None
        A model whose channels the runs must get.
    columns, transpose, **reading
        As for `read_table`.

    Returns
    -------
    list of Run
        In the same channels, to be passed to `fit`, `transform`, `remove` or `score`.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> np.savetxt("monday.csv", rng.laplace(size=(500, 2)), header="left right")
    >>> np.savetxt("tuesday.csv", rng.laplace(size=(300, 2)), header="right left")
    >>> runs = read_runs(["monday.csv", "tuesday.csv"], highpass=1, rate=100)
    >>> [(run.name, run.table.names) for run in runs]
    [('monday.csv', ['left', 'right']), ('tuesday.csv', ['left', 'right'])]
    """
    files = [File.at(one) for one in ([paths] if isinstance(paths, str | PathLike) else paths)]
    groups = recordings_in(files)
    names = [main_file(group).name for group in groups]
    tables = in_channels(read_grids(groups, **reading), names, columns, transpose, saved)
    return [Run(at_rate(t, rate), highpass, name) for t, name in zip(tables, names, strict=True)]


def read_grids(groups: Sequence[Sequence[File]], **reading: Any) -> list[Grid]:
    """One for each run. For uploads, the limit on a recording holds for them all together."""
    grids: list[Grid] = []
    size = 0
    for group in groups:
        grids.append(read_grid(group, **reading))
        if len(groups) > 1 and not isinstance(group[0].content, Path):
            size += grids[-1].values.nbytes
            what = "The unpacked size of these runs in bytes"
            check_limit(size, MAX_UNPACKED_BYTES, what, "Use fewer, or the command line.")
    return grids


def in_channels(
    grids: Sequence[Grid],
    names: Sequence[str],
    columns: Sequence[str | int] | None,
    transpose: bool,
    saved: SavedModel | None,
) -> list[Table]:
    """The runs in the same channels: those chosen, a saved model's, or else their signals."""
    tables = [select(grids[0], columns, transpose)]
    for grid, name in zip(grids[1:], names[1:], strict=True):
        table = select(grid, None, transpose)
        tables.append(table if columns is None else with_channels(table, tables[0].names, name))
    if saved is None:
        return matched(tables, names)
    pairs = zip(tables, names, strict=True)
    return [for_model(table, saved, name, columns is not None) for table, name in pairs]


def at_rate(table: Table, rate: float | None) -> Table:
    """With the sampling rate that the user gave, if any."""
    if rate is None or rate == table.rate:
        return table
    notes = [f"Taking the rate to be {rate:g} Hz, not {table.rate:g} Hz."] if table.rate else []
    return replace(table, rate=rate, notes=[*table.notes, *notes])


def notes_of(runs: Sequence[Run]) -> list[str]:
    """What was understood and left out. A note that is not true of every run names its own."""
    shared = [note for note in runs[0].table.notes if all(note in r.table.notes for r in runs)]
    own = [f"{run.name}: {note}" for run in runs for note in run.table.notes if note not in shared]
    return [*own, *shared]


def _good_blocks(values: Array, good: Array) -> Iterator[Array]:
    start = 0
    for block in row_blocks(values):
        kept = good[start : start + len(block)]
        start += len(block)
        yield block if kept.all() else block[kept]


def _robust_mean(values: Array, good: Array) -> Array:
    """The mean of the good rows, without glitches."""
    n_good = np.count_nonzero(good)
    step = max(n_good // SAMPLED_ROWS, 1)
    sample = values[::step] if good.all() else values[np.flatnonzero(good)[::step]]
    low, high = np.quantile(sample.astype(float), INLIER_QUANTILES, axis=0, method="nearest")
    centre = (low + high) / 2
    reach = np.where(high > low, OUTLIER_FACTOR * (high - low), np.inf)

    total, inlier_total = np.zeros((2, values.shape[1]))
    n_inliers = 0
    for block in _good_blocks(values, good):
        offsets = block - centre
        inliers = offsets[(np.abs(offsets) <= reach).all(axis=1)]
        total += offsets.sum(axis=0)
        inlier_total += inliers.sum(axis=0)
        n_inliers += len(inliers)
    if n_inliers > CORE_SHARE * n_good:
        return np.asarray(centre + inlier_total / n_inliers)
    # Among thousands of heavy-tailed channels, most rows are outliers in some channel.
    return np.asarray(centre + total / n_good)
