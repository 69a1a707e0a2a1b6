"""The quick way through a block of text: Arrow reads the rows that follow the usual layout."""

from array import array
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv

from overica_core.common import Array
from overica_core.io.tables.text.layout import COMMENT

BLANKS = ["", "NA", "N/A", "n/a", "#N/A", "null", "NULL", "None"]  # the usual ones; NaN is a number
# If more than one line in this many is irregular, setting each aside does not pay.
LINES_PER_IRREGULAR = 20
MOST_ARROW_COLUMNS = 5000  # columns: Arrow's cost for each then outweighs its speed


@dataclass(frozen=True)
class RegularRows:
    """Rows with the usual number of cells, and numbers in the usual columns."""

    values: Array
    texts: dict[int, Any]  # Arrow columns
    lines: Sequence[int]  # their numbers in the file

    def rows(self, start: int, stop: int, lines_set_aside: int) -> "RegularRows":
        """Some of them, below so many lines that were set aside."""
        texts = {j: column[start:stop] for j, column in self.texts.items()}
        lines = self.lines[start + lines_set_aside : stop + lines_set_aside]
        return RegularRows(self.values[start:stop], texts, lines)


# A line with another number of cells: how many lines precede it, and its text.
IrregularLine = tuple[int, str]


def read_regular(
    text: str, first: int, delimiter: str, decimal: str, width: int, text_columns: Collection[int]
) -> Iterator[RegularRows | IrregularLine] | None:
    """Whole lines from number `first` on, in order, or None if a cell needs a closer look."""
    if width > MOST_ARROW_COLUMNS or (0 in text_columns and _has_comment(text)):
        return None
    content = _single_spaced(text.encode()) if delimiter == " " else text.encode()
    types = {str(j): pa.string() if j in text_columns else pa.float64() for j in range(width)}
    irregular: list[IrregularLine] = []
    is_quoted = '"' in text

    def set_aside(row: Any) -> str:
        irregular.append((row.number - 1, row.text))
        return (
            "skip"
            if len(irregular) <= LINES_PER_IRREGULAR + row.number / LINES_PER_IRREGULAR
            else "error"
        )

    try:
        table = csv.read_csv(
            pa.BufferReader(content),
            csv.ReadOptions(column_names=[*types], use_threads=False, block_size=len(content) + 1),
            csv.ParseOptions(
                delimiter=delimiter, quote_char=is_quoted and '"', invalid_row_handler=set_aside
            ),
            csv.ConvertOptions(column_types=types, null_values=BLANKS, decimal_point=decimal),
        )
    except pa.ArrowInvalid:
        return None
    lines: Sequence[int] = range(first, first + _count_ends(content))
    if table.num_rows + len(irregular) != len(lines):
        # A quote may have swallowed rows, and empty lines would shift the lines' numbers.
        if is_quoted or irregular:
            return None
        lines = array("q", (i for i, line in enumerate(content.split(b"\n"), first) if line))
    values = np.empty((table.num_rows, width))
    for j, column in enumerate(table.columns):
        values[:, j] = np.nan if j in text_columns else column.to_numpy()
    texts = {j: table.column(j).combine_chunks() for j in text_columns if j < width}
    return _in_order(RegularRows(values, texts, lines), irregular)


def _in_order(
    rows_read: RegularRows, irregular: list[IrregularLine]
) -> Iterator[RegularRows | IrregularLine]:
    start = 0
    for count, line in enumerate(irregular):
        stop = line[0] - count
        yield from (rows_read.rows(start, stop, count), line)
        start = stop
    yield rows_read.rows(start, len(rows_read.values), len(irregular))


def count_lines(text: str) -> int:
    return _count_ends(text.encode())


def _count_ends(content: bytes) -> int:
    """Five times as fast as `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(content, np.uint8) == ord("\n")))


def _has_comment(text: str) -> bool:
    return any(mark in text for mark in "#!%") and COMMENT.search(text) is not None


def _single_spaced(content: bytes) -> bytes:
    """One space between cells, and none at either end of a line."""
    codes = np.frombuffer(content.replace(b"\t", b" "), np.uint8)
    space, line_end = ord(" "), ord("\n")
    if (spare := (codes == space) & (np.roll(codes, 1) <= space)).any():
        codes = codes[~spare]
    if (spare := (codes == space) & (np.roll(codes, -1) == line_end)).any():
        codes = codes[~spare]
    return codes.tobytes()
