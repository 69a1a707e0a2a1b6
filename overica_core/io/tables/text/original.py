"""A text table as it came. Only the cells that cleaning changed are spelled anew."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice

from overica_core.errors import InputError
from overica_core.io.original import Changes, Original
from overica_core.io.tables.csv_export import DELIMITER_OF, as_cell, is_formula
from overica_core.io.tables.text import numbers
from overica_core.io.tables.text.cells import Cells
from overica_core.io.tables.text.encodings import LINE_END
from overica_core.io.tables.text.rows import RowReader

ENDS = "\r\n\x85\u2028"
LINE = re.compile(rf"[^{ENDS}]*(?:{LINE_END.pattern})?")
QUOTED = r'"(?:[^"]|"")*+"'
KEEP_UNKNOWN_BYTES = "surrogateescape"  # so that a legacy code page passes through unchanged
BLOCK_ROWS = 2**12

# Gives the whole text, with its own line ends, and its encoding. Asked for it `exactly`, it
# gives text that encodes to the very bytes; otherwise, text that reads well.
Loader = Callable[[bool], tuple[str, str]]


class OriginalText(Original):
    suffixes = ".csv", ".tsv"

    def __init__(self, load: Loader, cells: Cells, rows: RowReader) -> None:
        super().__init__()
        self._load, self._layout, self._name = load, rows.layout, rows.name
        self._lines, self._marks, self._words = cells.lines, cells.marks, cells.text_columns
        self._has_remarks = bool(rows.layout.n_titles or rows.skipped)
        self._has_markers = bool(rows.marked)
        if (delimiter := rows.layout.delimiter) == " ":
            self._cell = re.compile(rf"(?=[^ \t{ENDS}])((?:{QUOTED})?[^ \t{ENDS}]*)")
            self._row = re.compile(rf"(?:[ \t]*+{self._cell.pattern})*+")
        else:
            cell = rf"[ \ufeff]*(?:{QUOTED})?[^{delimiter}{ENDS}]*"
            self._cell = re.compile(rf"(?:^|(?<=[{delimiter}\r\n]))({cell})")
            self._row = re.compile(rf"{cell}(?:[{delimiter}]{cell})*+")

    def lost(self, suffix: str) -> list[str]:
        lost = list(self.extras)
        if self._has_remarks and not self._keeps_layout(suffix):
            lost.append("the lines of titles, units, comments and totals")
        if self._has_markers and suffix not in self.suffixes:
            lost.append("the markers at the end of some rows")
        return lost

    def spelled(self, columns: Sequence[int]) -> list[Sequence[str]]:
        spelled: list[list[str]] = [[] for _ in columns]
        for _, cells in islice(self._records(self._load(False)[0]), sum(map(len, self._lines))):
            for j, column in zip(columns, spelled, strict=True):
                column.append(self._plain(cells[j], j) if j < len(cells) else "")
        return list(spelled)

    def rewritten(self, changes: Changes, suffix: str) -> Iterator[bytes]:
        in_place = self._keeps_layout(suffix)
        text, encoding = self._load(in_place)
        delimiter = self._layout.delimiter if in_place else DELIMITER_OF[suffix]
        write_lines = self._in_place if in_place else self._converted
        lines = write_lines(text, changes, delimiter)
        encoder = codecs.getincrementalencoder(encoding if in_place else "utf-8")(
            KEEP_UNKNOWN_BYTES
        )
        while block := list(islice(lines, BLOCK_ROWS)):
            yield encoder.encode("".join(block))

    def _keeps_layout(self, suffix: str) -> bool:
        return self._layout.delimiter in {".csv": ",;|", ".tsv": "\t"}.get(suffix, "")

    def _in_place(self, text: str, changes: Changes, delimiter: str) -> Iterator[str]:
        """The file itself: its titles, comments, quotes, decimal marks and line ends."""
        changed_rows = chain(_changed_cells(changes), [{}])
        for (before, cells), new in zip(self._records(text), changed_rows, strict=True):
            if len(before) > len("\r\n"):
                before = self._cell.sub(lambda cell: _formula_escaped(cell[0]), before)
            for j, cell in enumerate(cells):
                if j not in new:
                    cells[j] = _formula_escaped(cell)
                elif self._marks[j] == ".":
                    cells[j] = new[j]
                else:
                    number = new[j].replace(".", ",")
                    cells[j] = f'"{number}"' if delimiter == "," else number
            yield before + delimiter.join(cells)

    def _converted(self, text: str, changes: Changes, delimiter: str) -> Iterator[str]:
        """Its header and rows, between other delimiters."""
        names = self._layout.names or [f"column {j + 1}" for j in range(len(self._marks))]
        yield delimiter.join(map(as_cell, names)) + "\n"
        for new, (_, cells) in zip(_changed_cells(changes), self._records(text), strict=False):
            cells += [""] * (len(names) - len(cells))
            while len(cells) > len(names) and not cells[-1].strip():
                cells.pop()
            row = (new.get(j) or as_cell(self._plain(cell, j)) for j, cell in enumerate(cells))
            yield delimiter.join(row) + "\n"

    def _records(self, text: str) -> Iterator[tuple[str, list[str]]]:
        """For each row, all that precedes it and its raw cells. Last, the rest and no cells."""
        at, line = 0, 1
        for wanted in chain.from_iterable(self._lines):
            start = at
            for _ in range(wanted - line):
                at = _end_of(LINE, text, at)
            if at == len(text):
                raise InputError(f"{self._name} has changed since it was read.")
            row_end = _end_of(self._row, text, at)
            before, row = text[start:at], text[at:row_end]
            at = row_end
            if '"' in row or self._layout.delimiter == " ":
                line = wanted + len(LINE_END.findall(row))
                yield before, self._cell.findall(row)
            else:
                line = wanted
                yield before, row.split(self._layout.delimiter)
        yield text[at:], []

    def _plain(self, cell: str, column: int) -> str:
        """Without its quotes, and a number with a decimal point."""
        cell = _unquoted(cell)
        has_comma = column < len(self._marks) and self._marks[column] == ","
        if has_comma and column not in self._words and numbers.parse(cell, ",") is not None:
            return cell.replace(".", "").replace(",", ".")
        return cell


def _end_of(pattern: re.Pattern[str], text: str, at: int) -> int:
    return found.end() if (found := pattern.match(text, at)) else at


def _changed_cells(changes: Changes) -> Iterable[dict[int, str]]:
    for row in changes.values:
        cells = zip(changes.columns, row.tolist(), strict=True)
        yield {j: repr(value) for j, value in cells if value == value}  # NaN is not


def _unquoted(cell: str) -> str:
    cell = cell.removeprefix("\ufeff")
    if found := '"' in cell and re.fullmatch(rf" *({QUOTED})(.*)", cell, re.DOTALL):
        return found[1][1:-1].replace('""', '"') + found[2]
    return cell


def _formula_escaped(cell: str) -> str:
    """With an apostrophe, if a spreadsheet would run it."""
    if not is_formula(_unquoted(cell)):
        return cell
    return re.sub(r'^\ufeff?(?: *")?', r"\g<0>'", cell)
