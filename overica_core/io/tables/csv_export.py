"""Results as CSV."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from overica_core.common import Array
from overica_core.io.tables.text.numbers import is_missing, is_number

Column = Array | Sequence[str]
BLOCK_CELLS = 2**18
DELIMITER_OF = {".csv": ",", ".tsv": "\t"}
_FORMULA = re.compile(r"\s*[=+@-].*[^\s=+@/-]", re.S)  # signs alone, as in "+/-", compute nothing
_BREAKS_A_CELL = re.compile(r'[",;\t\r\n]')  # in one spreadsheet or another


def mixing_csv(mixing: Array, channels: Sequence[str]) -> bytes:
    header = ["channel", *source_names(mixing.shape[1])]
    return b"".join(csv_blocks(header, [channels, *mixing.T], exact=range(len(header))))


def sources_csv(sources: Array) -> bytes:
    return b"".join(csv_blocks(source_names(sources.shape[1]), list(sources.T)))


def source_names(k: int) -> list[str]:
    return [f"source {i}" for i in range(1, k + 1)]


def csv_blocks(
    header: Sequence[str],
    columns: Sequence[Column],
    exact: Sequence[int] = (),
    delimiter: str = ",",
) -> Iterator[bytes]:
    """The header, then the rows a piece at a time. Numbers get nine digits, or all if `exact`."""

    def lines(cells: Sequence[Sequence[str]]) -> bytes:
        return "".join(delimiter.join(row) + "\n" for row in zip(*cells, strict=True)).encode()

    yield lines([[as_cell(name)] for name in header])
    step = BLOCK_CELLS // len(columns) + 1
    for start in range(0, len(columns[0]), step):
        yield lines([_cells(c[start : start + step], j in exact) for j, c in enumerate(columns)])


def as_cell(text: str) -> str:
    """Text that stays one cell of text in a spreadsheet."""
    text = f"'{text}" if is_formula(text) else text
    return '"' + text.replace('"', '""') + '"' if _BREAKS_A_CELL.search(text) else text


def is_formula(text: str) -> bool:
    return bool(_FORMULA.match(text)) and not (is_number(text) or is_missing(text))


def _cells(column: Column, exact: bool) -> list[str]:
    if not isinstance(column, np.ndarray):
        return [as_cell(cell) for cell in column]
    if exact:
        numbers = column if column.dtype.kind in "iu" else column.astype(float)
        return [repr(number).removesuffix(".0") for number in numbers.tolist()]
    return [f"{number:.9g}" for number in column.astype(float).tolist()]
