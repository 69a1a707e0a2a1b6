"""Parquet holds more kinds of column than numbers and text, and may unpack to a great size."""

import io
import uuid

import numpy as np
import pyarrow as pa
import pytest
from pyarrow.parquet import write_table

from overica_core import InputError
from overica_core.io.tables.results import cleaned_file
from tests.core.io.support import read

N = 200
VALUES = np.random.default_rng(0).laplace(size=(N, 2))
LONG = "x" * 50_000


def parquet(other, **options):
    table = pa.table({"a": VALUES[:, 0], "other": other, "b": VALUES[:, 1]})
    write_table(table, buffer := io.BytesIO(), **options)
    return buffer.getvalue()


def uuids():
    if not hasattr(pa, "uuid"):
        pytest.skip("this pyarrow has no UUID type")
    return pa.array([uuid.UUID(int=i).bytes for i in range(N)], pa.uuid())


@pytest.mark.parametrize(
    "other",
    [
        uuids,
        lambda: [["x", "y"]] * N,
        lambda: [{"x": 1, "y": "z"}] * N,
        lambda: [b"\xff"] * N,
        lambda: pa.array([b"\xff"] * N).dictionary_encode(),
        lambda: pa.array([[("x", "y")]] * N, pa.map_(pa.string(), pa.string())),
        lambda: pa.array(range(N), pa.duration("s")),
        lambda: pa.nulls(N),
    ],
    ids=["uuid", "list", "struct", "binary", "coded binary", "map", "duration", "null"],
)
def test_the_numbers_are_read_beside_any_other_column(other):
    table = read(parquet(other()), "a.parquet")
    np.testing.assert_array_equal(table.values, VALUES)
    assert b"".join(cleaned_file(table, table.values, ".csv")).count(b"\n") == N + 1


@pytest.mark.parametrize(
    ("other", "options"),
    [
        ([LONG] * N, {}),
        ([[LONG]] * N, {}),
        ([{"x": 1, "y": LONG}] * N, {}),
        (pa.array([LONG.encode()] * N, pa.binary(len(LONG))), {}),
        ([LONG] * N, {"use_dictionary": False, "column_encoding": {"other": "DELTA_BYTE_ARRAY"}}),
    ],
    ids=["dictionary", "in a list", "in a struct", "fixed length", "shared prefixes"],
)
def test_text_that_repeats_is_measured_before_it_is_unpacked(monkeypatch, other, options):
    content = parquet(other, **options)
    assert read(content, "a.parquet").names == ["a", "b"]
    monkeypatch.setattr("overica_core.io.files.MAX_UNPACKED_BYTES", N * len(LONG) // 2)
    monkeypatch.delattr("pyarrow.parquet.ParquetFile.read")
    with pytest.raises(InputError, match="unpacked size"):
        read(content, "a.parquet")
