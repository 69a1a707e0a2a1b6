"""Sources and cleaned recordings, laid out like the file that they came from.

What was not fitted comes back as it came. Where the output's format is the input's, the reader's
`Original` writes it. Across formats, `losses` says beforehand what the output cannot hold.
"""

import io
from collections.abc import Iterator, Sequence

import numpy as np

from overica_core.common import Array
from overica_core.errors import InputError
from overica_core.io.grid import Grid
from overica_core.io.options import CLEANED_SUFFIXES
from overica_core.io.original import Changes, Original, npy_bytes
from overica_core.io.recordings.filters import known_rate
from overica_core.io.tables.as_recording import TableAsRecording
from overica_core.io.tables.csv_export import (
    DELIMITER_OF,
    Column,
    csv_blocks,
    is_formula,
    source_names,
)
from overica_core.io.tables.table import Table
from overica_core.io.wording import listed

FORMATS_WITH_RATE = ".fif", ".wav"  # their rows are times, even if the input was transposed
LARGEST_EXACT_INTEGER = 2**53  # past it, floating point skips whole numbers
WAV_BYTES, WAV_RATES = 2**32 - 2**16, range(1, 2**31)


def lined_up(table: Table, values: Array) -> Array:
    """One row for each of the input's: `values` in those that were used, and NaN in the rest."""
    rows = table.whole.rows
    if rows.all():
        return values
    spread = np.full((len(rows), values.shape[1]), np.nan)
    spread[rows] = values
    return spread


def changes_to(table: Table, values: Array) -> Changes:
    """What it takes to put `values` in the place of the table's."""
    changed = np.where(values == table.values, np.nan, values)
    return Changes(table.whole.columns, lined_up(table, changed))


def sources_file(
    table: Table, sources: Array, carry: Sequence[str] = (), run: str | None = None
) -> Iterator[bytes]:
    """CSV of the sources, after the run's name and the input's columns named in `carry`."""
    names, carried = table.whole.names, [input_column(table, name) for name in carry]
    own = [name for name, _ in carried if name in names]
    spelled = dict(zip(own, _as_they_came(table.whole.grid, [*map(names.index, own)]), strict=True))
    carried = [(name, spelled.get(name, cells)) for name, cells in carried]
    if run is not None:
        carried.insert(0, ("run", [run] * len(table.whole.rows)))
    header = [*(name for name, _ in carried), *source_names(sources.shape[1])]
    columns = [*(cells for _, cells in carried), *lined_up(table, sources).T]
    return csv_blocks(header, columns, exact=range(len(carried)))


def input_column(table: Table, name: str) -> tuple[str, Column]:
    """A column in all the input's rows, by name or position from 1. A rate gives a 'time'."""
    whole = table.whole
    positions = {str(j + 1): j for j in range(len(whole.names))}
    j = (positions | {known: j for j, known in enumerate(whole.names)}).get(name)
    if j is not None:
        return whole.names[j], whole.grid.text.get(j, whole.grid.values[:, j])
    if name == "time" and table.rate:
        return name, np.arange(len(whole.rows)) / table.rate
    raise InputError(f"There is no column {name!r}. The file has: {', '.join(whole.names[:40])}.")


def cleaned_suffixes(table: Table) -> list[str]:
    """The formats in which this table can be written, the most fitting first."""
    own = _output_grid(table, ".csv").original.suffixes[:1]
    is_sound = not own and table.whole.grid.aside is not None and table.rate
    if is_sound:
        own = [".wav"]
    return list(dict.fromkeys([*own, ".csv", ".npy"]))


def check_cleaned(table: Table, suffix: str) -> None:
    """Refuse, before the fit, a format that the cleaned recording cannot be written in."""
    _check_format(table, suffix)
    # The libraries of these formats refuse more than any list of rules would foresee.
    if suffix in FORMATS_WITH_RATE:
        try:
            list(cleaned_file(table, table.values, suffix))
        except (InputError, MemoryError, OSError):
            raise
        except Exception as error:
            raise InputError(
                f"This recording cannot be written as {suffix} ({error}). Use .csv or .npy."
            ) from error


def losses(table: Table, suffix: str) -> list[str]:
    """A note on what the input holds and a cleaned file of this format will not, if anything."""
    grid = _output_grid(table, suffix)
    original = _writer(table, suffix)
    lost = [*(grid.turned[0] if grid.turned else grid).original.lost(suffix)]
    if original and original is not grid.original:
        lost += original.lost(suffix)
    if suffix in DELIMITER_OF:
        if any(map(is_formula, grid.names or ())) or any(map(_has_formula, grid.text.values())):
            lost.append("text that a spreadsheet would run as a formula, which gets an apostrophe")
    elif original is not grid.original:
        lost += _lost_as_numbers(table, grid, suffix)
    if suffix == ".wav" and table.rate and table.rate % 1:
        lost.append(f"the rate of {table.rate:g} Hz, which becomes {round(table.rate)} Hz")
    elif suffix not in FORMATS_WITH_RATE and grid.aside is not None and grid.rate:
        lost.append(f"the rate of {grid.rate:g} Hz")
    return [f"A cleaned {suffix} file does not keep {'; '.join(lost)}."] if lost else []


def _lost_as_numbers(table: Table, grid: Grid, suffix: str) -> list[str]:
    """What a table loses in a format that holds nothing but floating-point numbers."""
    whole, lost = table.whole, []
    names = whole.names if grid is whole.grid else grid.names or []
    untransposed = grid.turned[0] if grid.turned else None
    if words := [names[j] for j in sorted({*grid.text, *grid.strays}) if j < len(names)]:
        lost.append(f"the text in {listed(words)}")
    elif grid.text or (untransposed and (untransposed.text or untransposed.names)):
        lost.append("the labels")
    kept = [j for j in range(len(names)) if j not in whole.columns]
    large = [names[j] for j in kept if (np.abs(grid.values[:, j]) >= LARGEST_EXACT_INTEGER).any()]
    if large:
        lost.append(f"the last digits of {listed(large)}")
    if grid.names and suffix != ".fif":
        lost.append("the columns' names")
    return lost


def cleaned_file(table: Table, values: Array, suffix: str) -> Iterator[bytes]:
    """The input with its fitted channels replaced by `values`."""
    _check_format(table, suffix)
    grid, changes = _output_grid(table, suffix), changes_to(table, values)
    if grid is not table.whole.grid and table.whole.grid.turned:
        turned = np.full((len(grid.values), len(changes.values)), np.nan)
        turned[changes.columns] = changes.values.T
        changes = Changes(table.whole.grid.turned[1], turned)
    if (original := _writer(table, suffix)) is grid.original:
        yield from grid.original.rewritten(changes, suffix)
    elif suffix in DELIMITER_OF:
        yield from _csv(grid, changes, DELIMITER_OF[suffix])
    elif original:  # a table, made into a recording
        columns = _numeric(grid)
        changes = Changes([columns.index(j) for j in changes.columns], changes.values)
        yield from original.rewritten(changes, suffix)
    else:
        numbers = changes.applied_to(grid.values.astype(float))[:, _numeric(grid)]
        yield npy_bytes(numbers) if suffix == ".npy" else _wav(numbers, grid, table.rate or 0)


def _check_format(table: Table, suffix: str) -> None:
    if suffix not in CLEANED_SUFFIXES:
        known = ", ".join(CLEANED_SUFFIXES)
        raise InputError(f"A cleaned recording is not written as {suffix!r}. Use one of {known}.")
    if suffix == ".parquet" and suffix not in cleaned_suffixes(table):
        raise InputError("Only a Parquet file is cleaned to .parquet. Use .csv or .npy.")
    rate = known_rate(table.rate, f"A {suffix} file") if suffix in FORMATS_WITH_RATE else 0
    if suffix == ".wav" and not table.whole.rows.all():
        raise InputError("Some rows have gaps, which a .wav file cannot hold. Use .csv or .npy.")
    if suffix == ".wav" and round(rate) not in WAV_RATES:
        raise InputError(f"A .wav file cannot hold a rate of {rate:g} Hz. Use .csv or .npy.")


def _output_grid(table: Table, suffix: str) -> Grid:
    """The grid that the output is laid out like. A file that was transposed is turned back."""
    grid = table.whole.grid
    return grid.turned[0] if grid.turned and suffix not in FORMATS_WITH_RATE else grid


def _writer(table: Table, suffix: str) -> Original | None:
    grid = _output_grid(table, suffix)
    if suffix in grid.original.suffixes:
        return grid.original
    return TableAsRecording(table, _numeric(grid)) if suffix == ".fif" else None


def _numeric(grid: Grid) -> list[int]:
    """The columns that a file of numbers holds. A trailing delimiter makes none."""
    return [
        j
        for j in range(grid.values.shape[1])
        if j not in grid.text
        and ((grid.names and grid.names[j]) or not np.isnan(grid.values[:, j]).all())
    ]


def _has_formula(cells: Sequence[str]) -> bool:
    step = 2**16
    return any(any(map(is_formula, cells[i : i + step])) for i in range(0, len(cells), step))


def _as_they_came(grid: Grid, columns: list[int]) -> Sequence[Column]:
    spelled = grid.original.spelled(columns) if columns else None
    return spelled or [grid.text[j] if j in grid.text else grid.values[:, j] for j in columns]


def _csv(grid: Grid, changes: Changes, delimiter: str) -> Iterator[bytes]:
    width, new = grid.values.shape[1], dict(zip(changes.columns, changes.values.T, strict=True))
    kept = [j for j in range(width) if j not in new or np.isnan(new[j]).all()]
    columns = dict(zip(kept, _as_they_came(grid, kept), strict=True))
    for j in new.keys() - columns:
        columns[j] = np.where(np.isnan(new[j]), grid.values[:, j], new[j])
    names = grid.names or [f"column {j + 1}" for j in range(width)]
    return csv_blocks(names, [columns[j] for j in range(width)], range(width), delimiter)


def _wav(numbers: Array, grid: Grid, rate: float) -> bytes:
    """In floating point, since a cleaned peak may pass full scale."""
    import soundfile

    with np.errstate(over="ignore"):
        single = np.array_equal(grid.values.astype(np.float32), grid.values, equal_nan=True)
    kind = "WAV" if numbers.size * (4 if single else 8) < WAV_BYTES else "RF64"
    buffer = io.BytesIO()
    soundfile.write(buffer, numbers, round(rate), "FLOAT" if single else "DOUBLE", format=kind)
    return buffer.getvalue()
