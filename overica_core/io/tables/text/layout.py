"""Work out a text table's delimiter, header and first row of data from its opening lines."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from functools import partial
from itertools import islice
from math import ceil
from typing import Any

from overica_core.errors import InputError
from overica_core.io.tables.text.numbers import is_missing, is_number
from overica_core.io.tables.text.units import are_units, count_units

DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
SAMPLE_LINES = 200
SAMPLE_CELLS = 50  # of a line: a transposed table may have millions
ROWS_TO_FIX_DECIMALS = 50  # fewer may have the same number of decimals by chance

LONGEST_PREAMBLE = 10_000  # lines of comments, which do not count toward the sample
COMMENT = re.compile(r"(?m)^[ \t]*(?:[!%]|#(?![A-Z/0]+[!?]?(?:[,;\t]|$))).*$")  # but #N/A is a cell
REMARK = re.compile(r"(?m)^[ \t]*[!%#]+(?:[ \t].*)?$")  # a mark that stands apart starts no label

Line = tuple[int, list[str]]  # the number of its first line, from 1, and its cells


@dataclass(frozen=True)
class Layout:
    delimiter: str
    names: list[str] | None  # more than `usual`, if most rows leave the last columns off
    body: list[Line]  # the first rows of data
    n_titles: int
    usual: int = 0  # cells in a row
    shape: "Shape | None" = None
    units: list[str] | None = None  # the row under the names, if there is one


@dataclass(frozen=True)
class Shape:
    """What the rows of data look like. One that starts with #, % or ! may be such a row."""

    width: int
    numeric: frozenset[int]  # the columns that hold numbers
    fractions: frozenset[int]  # those of them that are written with a fixed number of decimals

    @classmethod
    def of(cls, rows: list[list[str]], width: int, numeric: frozenset[int]) -> "Shape":
        decimals = {i: {_decimals(row[i]) for row in rows} for i in numeric}
        fixed = (i for i, counts in decimals.items() if len(counts) == 1 and counts != {0})
        return cls(width, numeric, frozenset(fixed if len(rows) >= ROWS_TO_FIX_DECIMALS else ()))

    def is_labelled_row(self, cells: list[str]) -> bool:
        """Whether a marked line is a row like the others, whose label starts with that mark."""
        if 0 in self.numeric or len(cells) != self.width or REMARK.match(cells[0]):
            return False
        filled = {i for i in self.numeric if not is_missing(cells[i])}
        return (
            bool(filled)
            and all(is_number(cells[i]) for i in filled)
            and all(_decimals(cells[i]) for i in filled & self.fractions)
        )


def opening(text: str) -> tuple[str, bool]:
    """The lines from which the layout is worked out, and whether there are enough of them."""
    lines = text.split("\n", LONGEST_PREAMBLE)
    counted = (number for number, line in enumerate(lines, start=1) if not COMMENT.match(line))
    last = next(islice(counted, SAMPLE_LINES - 1, None), LONGEST_PREAMBLE)
    return "\n".join(lines[:last]), len(lines) > last


def find_layout(text: str, name: str, known_delimiter: str | None = None) -> Layout:
    head = opening(text)[0]
    for comments in COMMENT, REMARK:  # the second, in case every row's label starts with a mark
        uncommented = comments.sub("", head)
        delimiter = known_delimiter or max(DELIMITERS, key=partial(_delimiter_score, uncommented))
        rows = [cells for _, cells in _split(uncommented, delimiter)]
        numeric_positions = [_numeric_cells(cells) for cells in rows]
        if counts := Counter(positions for positions in numeric_positions if positions):
            break
    if not counts:
        raise InputError(f"{name} holds no numbers in its first {SAMPLE_LINES} lines.")
    # Weighed by their cells, so that many rows with only a time and an event do not decide.
    numeric = max(counts, key=lambda positions: counts[positions] * len(positions))
    alike = [
        cells
        for cells, positions in zip(rows, numeric_positions, strict=True)
        if positions == numeric
    ]
    lengths = Counter(map(len, alike))
    typical = max(alike, key=lambda cells: lengths[len(cells)])
    widths = Counter(
        len(row) for row, positions in zip(rows, numeric_positions, strict=True) if positions
    )
    shape = Shape.of(alike, len(typical), numeric)
    lines = _without_labels_marks(_split(head, delimiter), shape)
    # A header may stand behind # or %, as NumPy writes it, but never behind !.
    bang_comments = {number for number, cells in lines if cells[0].lstrip().startswith("!")}
    lines = [line for line in lines if line[0] not in bang_comments]
    names, units = None, None
    for first, (number, cells) in enumerate(lines):
        if _is_data(cells, numeric, names is not None) and (
            names or not _counts_columns(cells, lines[first + 1 :])
        ):
            usual = min(len(typical), len(names or typical))
            n_titles = first - (names is not None) + sum(line < number for line in bang_comments)
            return Layout(delimiter, names, lines[first:], n_titles, usual, shape, units)
        is_words = not (_numeric_cells(cells) or COMMENT.match(cells[0]))
        found = _ragged_names(cells, typical, widths, delimiter) if is_words else None
        found = found or _names_in(cells, typical, numeric)
        if found and names and are_units(found):
            units = max(units or found, found, key=count_units)  # another row may give types
        elif found:
            names, units = found, None
            numeric = frozenset(i for i in numeric if i < len(names))
    raise InputError(f"{name} has no rows of numbers below its header.")


def cells_of(text: str, delimiter: str) -> Any:
    """A reader of each row's cells. Between spaces, any run of blanks is one delimiter."""
    if delimiter == " ":
        text = "\n".join(line.strip() for line in text.replace("\t", " ").split("\n"))
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _split(head: str, delimiter: str) -> list[Line]:
    """The lines that are neither empty nor only delimiters."""
    reader = cells_of(head, delimiter)
    lines, number = [], 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                lines.append((number, cells))
            number = reader.line_num + 1
    except csv.Error:  # a field too long to be one: this is not the delimiter
        return []
    return lines


def _delimiter_score(head: str, delimiter: str) -> float:
    """The share of characters that are in numbers, once the lines are cut into several cells."""
    if delimiter == " ":
        head = re.sub(r"(?m)^.*\t.*$", _with_text_kept_whole, head)
    lines = _split(head, delimiter)
    rows = [row[:SAMPLE_CELLS] for _, row in lines[len(lines) // 2 :]]  # past any titles
    cells = [(len(row) > 1, cell.strip()) for row in rows for cell in row]
    in_numbers = sum(len(cell) for cut, cell in cells if cut and is_number(cell))
    share = in_numbers / max(sum(len(cell) for _, cell in cells), 1)
    if delimiter == " " and share < 0.9:  # spaces also cut numbers out of dates and remarks
        share /= 4
    return ceil(10 * share)  # coarse, so that the likelier delimiter wins a near tie


def _with_text_kept_whole(line: re.Match[str]) -> str:
    """Between tabs, "trial 12" is one cell of text, and holds no number."""
    return "\t".join(
        cell
        if all(is_number(word) or is_missing(word) for word in cell.split()[:SAMPLE_CELLS])
        else cell.replace(" ", "_")
        for cell in line[0].split("\t", SAMPLE_CELLS)
    )


def _is_marked(cells: list[str]) -> bool:
    return cells[0].lstrip().startswith(("#", "%", "!")) and not is_missing(cells[0])


def _decimals(cell: str) -> int:
    return len(found[1]) if (found := re.search(r"[.,](\d+)", cell)) else 0


def _without_labels_marks(lines: list[Line], shape: Shape) -> list[Line]:
    """So that rows whose labels start with a mark count as rows. Above a header, none does."""
    below_header = 0
    for index, (_, cells) in enumerate(lines):
        if not _is_marked(cells):
            if _is_data(cells, shape.numeric, False):
                break
            below_header = index + 1
    return lines[:below_header] + [
        (number, ["label", *cells[1:]])
        if _is_marked(cells) and shape.is_labelled_row(cells)
        else (number, cells)
        for number, cells in lines[below_header:]
    ]


def _numeric_cells(cells: list[str]) -> frozenset[int]:
    return frozenset(i for i, cell in enumerate(cells[:SAMPLE_CELLS]) if is_number(cell))


def _is_data(cells: list[str], numeric: frozenset[int], below_header: bool) -> bool:
    """Whether a line has numbers where the usual line has. A mistyped one must not hide the row."""
    if _is_marked(cells) or len(cells) <= max(numeric):
        return False
    found = _numeric_cells(cells) & numeric
    words = [cells[i] for i in numeric - found if not is_missing(cells[i])]
    if not words:
        return 2 * len(found) >= len(numeric) or (below_header and bool(found))
    typos = all(re.match(r"\W*\d", word) for word in words)
    return bool(found) and (typos or (below_header and 2 * len(found) >= len(numeric)))


def _counts_columns(cells: list[str], rest: list[Line]) -> bool:
    """Whether a first line of 0, 1, 2, … numbers the columns, as a DataFrame's header does."""
    labels = [cell.strip() for cell in cells if cell.strip()]
    counting = any(labels == [str(i + start) for i in range(len(labels))] for start in (0, 1))
    fractions = any("." in cell or "," in cell for _, row in rest[:5] for cell in row[:50])
    return counting and (fractions or len(labels) > 3)


def _names_in(cells: list[str], typical: list[str], numeric: frozenset[int]) -> list[str] | None:
    """The columns' names, if this line could be the header of rows like `typical`."""
    names, width = [cell.strip() for cell in cells], len(typical)
    labelled = typical[0].strip() in ("0", "1") or not is_number(typical[0])
    if names[0] in ("#", "%") and (len(names) > width or not labelled):
        del names[0]
    names[:1] = [re.sub(r"^[#%] ?(?=.)", "", name) for name in names[:1]]
    if labelled and len(names) == width - 1 and max(numeric) == min(width, SAMPLE_CELLS) - 1:
        names.insert(0, "")  # R names every column but that of its row labels
    named = sum(i < len(names) and bool(names[i]) for i in numeric)
    fits = len(names) > max(numeric) and not any(names[width:])
    if not fits or named < max(len(numeric) - 1, min(len(numeric), 2)):
        return None
    return (names + [""] * width)[:width]


def _ragged_names(
    cells: list[str], typical: list[str], widths: Counter[int], delimiter: str
) -> list[str] | None:
    """The names, if this line heads rows that mostly leave its last cells off, or add to them."""
    names = [cell.strip() for cell in cells]
    while names and not names[-1]:
        names.pop()
    # Words between spaces are more likely a title, unless some rows are as long.
    left_off = delimiter != " " and len(typical) < len(names) < 2 * len(typical)
    as_long = widths[len(names)] > (len(names) < len(typical)) and 2 * len(names) > len(typical)
    is_ragged = len(names) != len(typical) and (left_off or as_long)
    return names if is_ragged and all(names[1:]) else None
