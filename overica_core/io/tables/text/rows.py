"""The careful way through a block of text: comments, remarks, and rows too short or too long."""

import csv
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field

from overica_core.errors import InputError
from overica_core.io.tables.text.layout import COMMENT, SAMPLE_CELLS, Layout, Line, cells_of
from overica_core.io.tables.text.numbers import is_missing, is_number
from overica_core.io.tables.text.regular_rows import MOST_ARROW_COLUMNS

SUMMARY = re.compile(r"(grand |sub)?(totals?|sum|summe|mean|average|gesamt):?", re.IGNORECASE)
TEXT, WHOLE, FRACTION = -1, 0, 99  # a cell's form; otherwise it is its number of decimals
# A quoted cell is matched whole, so that no line inside it passes for a comment.
QUOTED_OR_COMMENT = re.compile(COMMENT.pattern + r'|(?:^|(?<=[,;\t]))"(?:[^"]++|"")*+"')


@dataclass
class RowReader:
    """Cuts lines into rows of the table's width, and counts what it passes over."""

    layout: Layout
    name: str
    skipped: int = 0
    marked: list[int] = field(default_factory=list)  # the lines that had a cell added at the end

    @property
    def width(self) -> int:
        return len(self.layout.names or ()) or self.layout.usual

    @property
    def text_columns(self) -> set[int]:
        """As the opening lines show them."""
        first_row = enumerate(self._sample[0][:MOST_ARROW_COLUMNS] if self._sample else ())
        return {j for j, cell in first_row if not is_number(cell) and self._form(j) == TEXT}

    def __post_init__(self) -> None:
        usual = [cells for _, cells in self.layout.body if len(cells) == self.layout.usual]
        self._sample, self._forms = usual, dict[int, int | None]()

    def read(self, text: str, first: int, is_end: bool) -> list[Line]:
        """The rows in whole lines from number `first` on. Short ones are not yet filled up."""
        if any(mark in text for mark in "#!%"):  # blanked, not cut, to keep the lines' numbers
            text = QUOTED_OR_COMMENT.sub(self._unless_comment, text)
        reader = cells_of(text, self.layout.delimiter)
        rows = []
        line = first
        try:
            for cells in reader:
                if first + reader.line_num > line + 1 and self._swallows_rows(cells):
                    raise csv.Error
                if len(cells) > 1 or "".join(cells).strip():
                    rows.append((line, cells))
                line = first + reader.line_num
        except csv.Error as error:
            raise InputError(
                f"{self.name} has an unclosed quote near line {line}. Mend that row."
            ) from error
        if is_end:
            self._drop_closing_remarks(rows)
        return [
            (line, cells[: 1 if self._is_event(cells) else self.width])
            for line, cells in rows
            if self._is_row(line, cells)
        ]

    def _unless_comment(self, line: re.Match[str]) -> str:
        if line[0].startswith('"'):
            return line[0]
        with suppress(csv.Error):
            cells, shape = next(cells_of(line[0], self.layout.delimiter)), self.layout.shape
            if shape and shape.is_labelled_row(cells):
                return line[0]
        self.skipped += 1
        return ""

    def _is_event(self, cells: list[str]) -> bool:
        """Whether a short row is only a time and a remark. Like a gap, it keeps its place."""
        is_short = 1 < len(cells) < self.layout.usual
        return (
            is_short and self._form(len(cells) - 1) != TEXT and not any(map(is_number, cells[1:]))
        )

    def _is_row(self, line: int, cells: list[str]) -> bool:
        names, usual = self.layout.names, self.layout.usual
        # The first name may have lost a # or a byte-order mark, so the next two are compared.
        is_header = names and any(names[1:3]) and [c.strip() for c in cells[1:3]] == names[1:3]
        if len(cells) == usual and not is_header:
            return True
        is_prose = 2 * len(cells) <= usual and not any(is_number(c) or is_missing(c) for c in cells)
        if is_header or (is_prose and self._form(0) != TEXT):
            self.skipped += 1
            return False
        if any(map(str.strip, cells[usual:])) and any(map(is_number, cells[:usual])):
            is_long = any(map(str.strip, cells[self.width :]))
            if self._is_split(cells) or (is_long and not self._only_adds_a_marker(cells)):
                raise InputError(
                    f"Line {line} of {self.name} has more than the usual {usual} cells, and a "
                    "decimal comma or a stray separator may have shifted them. Mend that row."
                )
            if is_long:
                self.marked.append(line)
        return True

    def _is_split(self, cells: list[str]) -> bool:
        """Whether a number lacks its column's decimals, and the next cell could be them."""
        return any(
            cells[j + 1].strip().isdecimal()
            and (form := self._form(j)) not in (None, TEXT, WHOLE)
            and is_number(cells[j])
            and not _has_form(cells[j], form)
            for j in range(self.layout.usual)
        )

    def _only_adds_a_marker(self, cells: list[str]) -> bool:
        """Whether each cell is of its column's kind, and what follows is unlike the last column."""
        usual = self.layout.usual
        for j, cell in enumerate(cells[:usual]):
            if (form := self._form(j)) is not None and is_number(cell) == (form == TEXT):
                return False
        last, extra = self._form(usual - 1), cells[usual]
        return last is None or not (is_number(extra) and _has_form(extra, last))

    def _form(self, column: int) -> int | None:
        """What a column's cells look like in the opening lines; None if it is empty there."""
        if column not in self._forms:
            cells = (row[column] for row in self._sample)
            forms = Counter(_form_of(cell) for cell in cells if not is_missing(cell))
            commonest = max(forms, key=forms.__getitem__, default=None)
            varies = len(forms) > 1 and commonest not in (TEXT, WHOLE)
            self._forms[column] = FRACTION if varies else commonest
        return self._forms[column]

    def _swallows_rows(self, cells: list[str]) -> bool:
        """Whether a quoted cell holds what look like further rows."""
        later = "\n".join(cell.partition("\n")[2][:2000] for cell in cells if "\n" in cell)
        rows = (line.split(self.layout.delimiter)[:SAMPLE_CELLS] for line in later.split("\n"))
        return any(sum(map(is_number, row)) > max(len(row) / 2, 1) for row in rows)

    def _drop_closing_remarks(self, rows: list[Line]) -> None:
        """Notes, totals and empty rows at the end of the table."""
        starts_with_number = self._form(0) not in (None, TEXT)
        while rows:
            cells = [cell.strip() for cell in rows[-1][1][:SAMPLE_CELLS] if cell.strip()]
            if cells:
                figures = sum(map(is_number, cells))
                prose = not figures or (starts_with_number and 2 * figures < len(cells))
                if all(map(is_missing, cells)) or is_number(cells[0]):
                    return
                if not (prose or SUMMARY.fullmatch(cells[0])):
                    return
                self.skipped += 1
            rows.pop()


def _form_of(cell: str) -> int:
    if not is_number(cell):
        return TEXT
    decimals = re.search(r"[.,](\d*)\D*(e.*)?$", cell.strip(), re.IGNORECASE)
    return len(decimals[1]) if decimals else WHOLE


def _has_form(cell: str, form: int | None) -> bool:
    return _form_of(cell) > WHOLE if form == FRACTION else _form_of(cell) == form
