"""A study's CSV file of finished trials, which a spreadsheet may have saved in its own way."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from overica_core.errors import InputError
from overica_core.io.atomic import write_atomically
from overica_core.io.tables.text.encodings import decode
from overica_core.io.tables.text.numbers import parse

# As the commonest languages' spreadsheets write them.
TRUTHS = dict.fromkeys(("TRUE", "WAHR", "VRAI", "VERDADERO", "VERO", "WAAR"), "True")
TRUTHS |= dict.fromkeys(("FALSE", "FALSCH", "FAUX", "FALSO", "ONWAAR"), "False")
# A spreadsheet saves a number as it shows it: with three digits if it has an exponent, and else in
# about ten characters. These are the relative errors that this leaves.
SCIENTIFIC, FULL, FULL_CELL = 5e-3, 1e-5, 10

RETIRED_COLUMN = "loud_share"  # one release wrote it into sweeps, always as 1.0

Cells = list[str]


def line(cells: Sequence[Any]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode()


def open_journal(
    path: Path, columns: list[str], trials: Sequence[dict[str, Any]]
) -> list[dict[str, str]]:
    """The finished rows, as text. The file is put back as it was written, to be appended to."""
    content = path.read_bytes() if path.is_file() else b""
    saved = _rows(content, path, columns) if content else []
    cells = {cell for row in saved for cell in row}
    commas = any(parse(cell, ".") is None and parse(cell, ",") is not None for cell in cells)
    known = [{str(trial[name]) for trial in trials if name in trial} for name in columns]
    decimal = "," if commas else "."
    rows = [
        [_restored(cell, values, decimal) for cell, values in zip(row, known, strict=False)]
        for row in saved
    ]
    # Without a line end, the last row may have been cut short, unless the file was saved since.
    if rows and not content.endswith((b"\n", b"\r")):
        untouched = content.startswith(b"".join(map(line, [columns, *rows[:-1]])))
        if untouched or len(rows[-1]) < len(columns):
            rows.pop()
    write_atomically(path, b"".join(map(line, [columns, *rows])))
    return [dict(zip(columns, row + [""] * len(columns), strict=False)) for row in rows]


def _rows(content: bytes, path: Path, columns: list[str]) -> list[Cells]:
    """Those under the header, without empty ones."""
    refusal = InputError(
        f"{path} exists and does not hold rows of this study, so it is left as it is. "
        "Choose another output file."
    )
    try:
        text = decode(content, path.name)[0]
        for delimiter in ",;\t":
            lines = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
            reader = ([" ".join(cell.split()) for cell in row] for row in lines)
            header, *rows = _without_retired_columns(list(reader)) or [[]]
            if header[: len(columns)] == columns:
                rows = [row for row in rows if any(row)]
                if not any(any(row[len(columns) :]) for row in rows):  # notes would be lost
                    return rows
    except (InputError, csv.Error) as error:
        raise refusal from error
    raise refusal


def _without_retired_columns(table: list[Cells]) -> list[Cells]:
    if not table or RETIRED_COLUMN not in table[0]:
        return table
    index = table[0].index(RETIRED_COLUMN)
    return [row[:index] + row[index + 1 :] for row in table]


def _restored(cell: str, known: set[str], decimal: str) -> str:
    """The cell as it was written. `known` are the values that the trials give its column."""
    if cell in known:
        return cell
    rounding = SCIENTIFIC if "E" in cell else FULL if len(cell) >= FULL_CELL else 0
    # A spreadsheet with decimal commas keeps our points as text, so one file can have both marks.
    readings = [number for mark in (decimal, ".") if (number := parse(cell, mark)) is not None]
    errors = {
        text: abs(value - number)
        for number in readings
        for text in known
        if (value := parse(text, ".")) is not None and abs(value - number) <= rounding * abs(number)
    }
    if errors:
        return min(errors, key=errors.__getitem__)
    if readings and "," in cell:
        return repr(readings[0]).removesuffix(".0")
    return TRUTHS.get(cell, cell)
