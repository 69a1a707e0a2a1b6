"""Excel workbooks, turned into text so that one reader finds titles, headers and numbers."""

import csv
import io
from dataclasses import replace
from itertools import islice
from typing import Any

import openpyxl

from overica_core.common.warning_capture import capture_warnings
from overica_core.io.arrays import choose_variable
from overica_core.io.files import File
from overica_core.io.grid import Grid
from overica_core.io.tables.text.delimited import read_delimited
from overica_core.io.tables.text.layout import SAMPLE_LINES
from overica_core.io.tables.text.numbers import is_number


def read_xlsx(file: File, sheet: str | None, decimal: str | None) -> Grid:
    with file.unzipping("an Excel workbook"):
        pass  # refuses an archive that would unpack to too much
    # The warnings are about styles and extensions.
    with file.reading("an Excel workbook") as stream, capture_warnings():
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        for candidate in book.worksheets:
            candidate.reset_dimensions()  # some programs record a wrong size
        name = choose_variable(file, [s.title for s in book.worksheets if _has_table(s)], sheet)
        text, cells = io.StringIO(), 0
        writer = csv.writer(text, delimiter="\t")
        for row in book[name].iter_rows(values_only=True):
            cells += len(row) + 1
            file.check_unpacked(8 * cells)
            writer.writerow(row)
    grid = read_delimited(text.getvalue(), file.name, decimal, "\t")
    others = ", other sheets" if len(book.sheetnames) > 1 else ""
    grid.original.extras.append(f"the workbook's formulas{others} and formats")
    return replace(grid, notes=[f"Read from the sheet {name!r}.", *grid.notes[1:]])


def _has_table(sheet: Any) -> bool:
    rows = islice(sheet.iter_rows(values_only=True), SAMPLE_LINES)
    return sum(sum(is_number(str(cell)) for cell in row[:50]) > 1 for row in rows) > 1
