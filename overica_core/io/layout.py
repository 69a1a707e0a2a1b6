"""Work out a text table's delimiter, header and first row of data from its opening lines."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass

from overica_core.errors import InputError
from overica_core.io.numbers import is_missing, is_number

DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
SAMPLE_LINES = 200
SAMPLE_CELLS = 50  # of a line: a transposed table may have millions

Line = tuple[int, list[str]]  # the number of its first line, from 1, and its cells


@dataclass(frozen=True)
class Layout:
    delimiter: str
    names: list[str] | None
    body: list[Line]  # the first rows of data
    n_titles: int


def find_layout(text: str, name: str) -> Layout:
    head = "\n".join(text.split("\n", SAMPLE_LINES)[:SAMPLE_LINES])
    delimiter = max(DELIMITERS, key=lambda candidate: _score(_split(head, candidate)))
    lines = _split(head, delimiter)
    profiles = [_numeric_cells(cells) for _, cells in lines]
    usual = Counter(profile for profile in profiles if profile).most_common(1)
    if not usual:
        raise InputError(f"{name} holds no numbers in its first {SAMPLE_LINES} lines.")
    numeric = usual[0][0]
    width = Counter(
        len(cells) for (_, cells), p in zip(lines, profiles, strict=True) if p == numeric
    )
    first = next(i for i, (_, cells) in enumerate(lines) if _is_data(cells, numeric))
    if _counts_columns(lines[first][1], lines[first + 1 :]):
        first += 1
    names = _header([cells for _, cells in lines[:first]], width.most_common(1)[0][0], numeric)
    return Layout(delimiter, names, lines[first:], first - (names is not None))


def _split(head: str, delimiter: str) -> list[Line]:
    """The lines that are neither empty nor only delimiters."""
    if delimiter == " ":
        head = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", head).replace("\t", " ")
    reader = csv.reader(io.StringIO(head), delimiter=delimiter, skipinitialspace=True)
    lines, number = [], 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                lines.append((number, cells))
            number = reader.line_num + 1
    except csv.Error:  # a field too long to be one: this is not the delimiter
        return []
    return lines


def _score(lines: list[Line]) -> float:
    """The share of characters that are in numbers, once the lines are cut into several cells."""
    cells = [(len(row) > 1, cell.strip()) for _, row in lines for cell in row[:SAMPLE_CELLS]]
    in_numbers = sum(len(cell) for cut, cell in cells if cut and is_number(cell))
    # Rounded, so that the likelier delimiter wins a near tie.
    return round(in_numbers / max(sum(len(cell) for _, cell in cells), 1), 1) + 0.01 * (
        in_numbers > 0
    )


def _numeric_cells(cells: list[str]) -> frozenset[int]:
    return frozenset(i for i, cell in enumerate(cells[:SAMPLE_CELLS]) if is_number(cell))


def _is_data(cells: list[str], numeric: frozenset[int]) -> bool:
    """Whether a line has numbers, and nothing but blanks, where the usual line has numbers."""
    if cells[0].lstrip().startswith(("#", "%")) and not is_missing(cells[0]):
        return False
    if len(cells) <= max(numeric):
        return False
    found = _numeric_cells(cells) & numeric
    words = [i for i in numeric - found if not is_missing(cells[i])]
    return 2 * len(found) >= len(numeric) and (not words or 4 * len(words) <= len(numeric) - 1)


def _counts_columns(cells: list[str], rest: list[Line]) -> bool:
    """Whether a first line of 0, 1, 2, … numbers the columns, as a DataFrame's header does."""
    labels = [cell.strip() for cell in cells if cell.strip()]
    counting = any(labels == [str(i + start) for i in range(len(labels))] for start in (0, 1))
    fractions = any("." in cell or "," in cell for _, row in rest[:5] for cell in row[:50])
    return counting and (fractions or len(labels) > 3)


def _header(preamble: list[list[str]], width: int, numeric: frozenset[int]) -> list[str] | None:
    """The last line above the data that names its columns. A line of units is passed over."""
    candidates = []
    for cells in preamble:
        names = [cell.strip() for cell in cells]
        if names[0] in ("#", "%") and len(names) > width:
            del names[0]
        names[0] = re.sub(r"^[#%] ?(?=.)", "", names[0])
        if len(names) == width - 1 and max(numeric) == min(width, SAMPLE_CELLS) - 1:
            names.insert(0, "index")  # R names every column but that of its row labels
        named = sum(i < len(names) and bool(names[i]) for i in numeric)
        if not any(names[width:]) and named >= max(len(numeric) - 1, min(len(numeric), 2)):
            candidates.append((names + [""] * width)[:width])
    distinct = [names for names in candidates if not _are_units(names)]
    return (distinct or candidates)[-1] if candidates else None


def _are_units(names: list[str]) -> bool:
    filled = [name for name in names if name]
    return len(set(filled)) < len(filled) or all(name[0] in "([" for name in filled)
