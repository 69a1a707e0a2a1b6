"""Parquet files, read a column at a time, and written again with their other columns' types."""

import io
import json
from collections.abc import Iterator, Sequence
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow.parquet import ParquetFile, write_table

from overica_core.errors import InputError
from overica_core.io.files import File
from overica_core.io.grid import Grid, Texts
from overica_core.io.original import Changes, Original
from overica_core.io.tables.columns import CLOCK
from overica_core.io.wording import listed

NUMBERS = pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_boolean
COUNTED_BYTES = 2**28  # the most that is unpacked at once, while text is measured


def read_parquet(file: File) -> Grid:
    with file.reading("a Parquet file") as stream:
        n = _checked_rows(file, stream)
        parquet = _Columns(stream)
        fields = list(parquet.schema)
        labels = _labels(parquet.schema)
        values = np.full((n, len(fields)), np.nan, order="F")
        text: dict[int, Sequence[str]] = {}
        for j, field in enumerate(fields):
            if any(test(field.type) for test in NUMBERS):
                values[:, j] = parquet.column(j).cast(pa.float64(), safe=False).to_numpy()
            elif _is_text(field.type):
                text[j] = Texts(parquet.column(j).cast(pa.large_string()))
            else:  # it is read only if it is to be written
                text[j] = [""] * n
    # pandas keeps an index that has no name under this one.
    names = ["index" if f.name.startswith("__index_level_") else f.name for f in fields]
    return Grid(values, names, text, labels=labels, original=OriginalParquet(file))


class _Columns:
    """A file's columns, with the INT96 times of Spark and Hive read in a unit that holds them.

    Arrow reads those as nanoseconds, which wrap around outside the years 1677 to 2262.
    """

    def __init__(self, stream: IO[bytes]) -> None:
        self._file = ParquetFile(stream)
        self._in_microseconds = ParquetFile(stream, coerce_int96_timestamp_unit="us")
        self.schema = self._file.schema_arrow
        leaves = list(self._file.schema)
        self.has_int96 = any(leaf.physical_type == "INT96" for leaf in leaves)
        self.has_other_timestamps = any(leaf.logical_type.type == "TIMESTAMP" for leaf in leaves)
        self.rounded: list[str] = []  # the columns read so far that neither unit holds exactly

    def column(self, j: int) -> Any:
        name = self.schema.names[j]
        among_namesakes = self.schema.names[:j].count(name)
        fine = self._file.read([name]).column(among_namesakes)
        if self._in_microseconds.schema_arrow.field(j).type == fine.type:
            return fine
        coarse = self._in_microseconds.read([name]).column(among_namesakes)
        if fine.cast(coarse.type, safe=False).equals(coarse):  # nothing wrapped around
            return fine
        if not coarse.cast(fine.type, safe=False).equals(fine):
            self.rounded.append(name)
        return coarse

    def table(self) -> Any:
        if not self.has_int96:
            return self._file.read()
        columns = [self.column(j) for j in range(len(self.schema))]
        fields = [old.with_type(new.type) for old, new in zip(self.schema, columns, strict=True)]
        return pa.table(columns, pa.schema(fields, self.schema.metadata))


class OriginalParquet(Original):
    suffixes = (".parquet",)

    def __init__(self, file: File) -> None:
        super().__init__()
        self._file = file

    def lost(self, suffix: str) -> list[str]:
        lost = [] if suffix == ".parquet" else ["the columns' types, which .parquet would keep"]
        with self._file.reading("a Parquet file") as stream:
            parquet = _Columns(stream)
            if parquet.has_int96:
                parquet.table()
        if parquet.rounded:
            lost.append(f"the nanoseconds of {listed(parquet.rounded)}, beside such distant dates")
        if suffix == ".parquet" and parquet.has_int96 and parquet.has_other_timestamps:
            lost.append("the INT96 type of some times, which keep their values as timestamps")
        return lost

    def spelled(self, columns: Sequence[int]) -> list[Sequence[str]]:
        with self._file.reading("a Parquet file") as stream:
            parquet = _Columns(stream)
            return [_spelled(parquet.column(j)) for j in columns]

    def rewritten(self, changes: Changes, suffix: str) -> Iterator[bytes]:
        with self._file.reading("a Parquet file") as stream:
            parquet = _Columns(stream)
            table = parquet.table()
        for j, new in zip(changes.columns, changes.values.T, strict=True):
            if not (stays := np.isnan(new)).all():
                field = table.field(j)
                if not pa.types.is_floating(field.type):  # cleaned values have fractions
                    table, field = _as_floats(table, field.name), field.with_type(pa.float64())
                old = table.column(j).cast(pa.float64(), safe=False)
                table = table.set_column(j, field, pc.if_else(stays, old, new).cast(field.type))
        buffer = io.BytesIO()
        # Arrow writes either all of a file's timestamps as INT96, or none.
        as_int96 = parquet.has_int96 and not parquet.has_other_timestamps
        write_table(table, buffer, use_deprecated_int96_timestamps=as_int96)
        yield buffer.getvalue()


def _as_floats(table: Any, name: str) -> Any:
    """Tell pandas, which would otherwise turn the column back into whole numbers."""
    if not (about := table.schema.pandas_metadata):
        return table
    for column in about["columns"]:
        if column.get("field_name") == name:
            column.update(pandas_type="float64", numpy_type="float64", metadata=None)
    return table.replace_schema_metadata(table.schema.metadata | {b"pandas": json.dumps(about)})


def _labels(schema: Any) -> dict[int, str]:
    """The columns that pandas wrote as an index or as categories."""
    about = schema.pandas_metadata or {}
    kinds = {
        column.get("field_name"): "categories"
        for column in about.get("columns", [])
        if column.get("pandas_type") == "categorical"
    }
    kinds |= {name: CLOCK for name in about.get("index_columns", []) if isinstance(name, str)}
    return {j: kinds[name] for j, name in enumerate(schema.names) if name in kinds}


def _is_text(kind: Any) -> bool:
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    is_string = pa.types.is_string(kind) or pa.types.is_large_string(kind)
    return bool(is_string or pa.types.is_temporal(kind) or kind == pa.string_view())


def _spelled(column: Any) -> Sequence[str]:
    if _is_text(column.type) or any(test(column.type) for test in NUMBERS):
        return Texts(column.cast(pa.large_string()))
    cells = ("" if cell is None else cell for cell in column.to_pylist())
    return [cell.hex() if isinstance(cell, bytes) else str(cell) for cell in cells]


def _checked_rows(file: File, stream: IO[bytes]) -> int:
    """The number of rows, once it is known that the file unpacks within the limit."""
    about = ParquetFile(stream).metadata
    groups = [about.row_group(i) for i in range(about.num_row_groups)]
    if not (n := sum(group.num_rows for group in groups)):
        raise InputError(f"{file.name} has no rows.")
    leaves = {j: [group.column(j) for group in groups] for j in range(about.num_columns)}
    size = sum(
        max(about.schema.column(j).length, 8) * max(sum(chunk.num_values for chunk in chunks), n)
        for j, chunks in leaves.items()
    )
    file.check_unpacked(max(size, sum(group.total_byte_size for group in groups)))
    # No header gives the size of text that repeats, so it is measured while still coded.
    for j, chunks in leaves.items():
        if chunks[0].physical_type == "BYTE_ARRAY":
            coded, rows = [j], 2**16
            if any("DELTA" in name for chunk in chunks for name in chunk.encodings):
                longest = max(chunk.total_uncompressed_size for chunk in chunks)
                coded, rows = [], COUNTED_BYTES // longest + 1
            reader = ParquetFile(stream, metadata=about, read_dictionary=coded).reader
            for batch in reader.iter_batches(rows, range(len(groups)), [j]):
                size += _text_bytes(batch.column(0))
                file.check_unpacked(size)
    return int(n)


def _text_bytes(array: Any) -> int:
    """Of an array with one leaf."""
    if isinstance(array, pa.ExtensionArray):
        return _text_bytes(array.storage)
    if pa.types.is_dictionary(array.type):
        return int(pc.sum(pc.binary_length(array.dictionary).take(array.indices)).as_py() or 0)
    if pa.types.is_nested(array.type):
        return _text_bytes(array.field(0) if pa.types.is_struct(array.type) else array.values)
    return int(array.nbytes)
