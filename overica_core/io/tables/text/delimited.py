"""CSV, TSV and whitespace tables, read a block at a time.

The opening lines give the layout. The rows that follow it go through Arrow's parser, and the others
are read one by one, so a few messy lines cost a large file next to nothing.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from overica_core.common.threads import in_threads
from overica_core.io.files import File
from overica_core.io.grid import Grid
from overica_core.io.options import DECIMALS
from overica_core.io.tables.text import numbers
from overica_core.io.tables.text.cells import Cells
from overica_core.io.tables.text.encodings import BLOCK_BYTES, LINE_END, text_blocks, whole_text
from overica_core.io.tables.text.layout import (
    DELIMITERS,
    SAMPLE_CELLS,
    Layout,
    find_layout,
    opening,
)
from overica_core.io.tables.text.original import Loader, OriginalText
from overica_core.io.tables.text.regular_rows import (
    IrregularLine,
    RegularRows,
    count_lines,
    read_regular,
)
from overica_core.io.tables.text.rows import RowReader
from overica_core.settings import check_choice

CLOSING_LINES = 25  # in which totals and notes are looked for
PARSERS = 2  # threads: they keep up with the one that reads, and each holds blocks in memory
STATED_RATE = re.compile(
    r"sampl(?:e|ing)[ _]?(?:rate|freq)[^\d\n]{0,16}(\d+(?:\.\d+)?) ?(k?)", re.I
)

Blocks = Callable[[], Iterable[str]]  # gives the text anew on each call
Parsed = Iterator[RegularRows | IrregularLine] | None


class Piece(NamedTuple):
    text: str
    first: int  # the number of its first line
    is_end: bool  # the last piece holds the closing lines


def read_text(file: File, decimal: str | None, encoding: str | None) -> Grid:
    notes: list[str] = []
    # Once it has freed this much, glibc keeps each block's memory for the next: a fifth less time.
    bytes(8 * BLOCK_BYTES)
    with file.open() as stream:

        def blocks() -> Iterator[str]:
            stream.seek(0)
            return text_blocks(stream, file.name, encoding, notes)

        grid = _read(blocks, partial(whole_text, file, encoding), file.name, decimal)
    grid.notes.extend(notes[:1])
    return grid


def read_delimited(
    text: str, name: str, decimal: str | None = None, delimiter: str | None = None
) -> Grid:
    lines = LINE_END.sub("\n", text)
    return _read(
        lambda: _cut(lines, BLOCK_BYTES), lambda _: (text, "utf-8"), name, decimal, delimiter
    )


def _read(
    blocks: Blocks, load: Loader, name: str, decimal: str | None, delimiter: str | None = None
) -> Grid:
    head = _head(blocks())
    layout = find_layout(head, name, delimiter)
    sample = ((line, cells[:SAMPLE_CELLS]) for line, cells in layout.body)
    mark = decimal or numbers.find_decimal(sample, layout.delimiter, name)
    check_choice("decimal", mark, DECIMALS)
    titles = _titles(head, layout)

    def read(other_mark_columns: Collection[int]) -> tuple[Cells, RowReader]:
        return _read_body(blocks(), len(titles), RowReader(layout, name), mark, other_mark_columns)

    # One decimal mark serves all of a column's cells, but need not serve every column.
    cells, rows = read(())
    if doubtful := {j for j, (_, word) in cells.first_words.items() if numbers.is_number(word)}:
        cells, rows = read(doubtful)
        if doubtful & set(cells.first_words):
            cells, rows = read(doubtful - set(cells.first_words))
    values, text = cells.finish()
    strays = {
        j: f"Line {line} of {name} has {word!r}"
        for j, (line, word) in cells.first_words.items()
        if j not in text
    }
    rate = _stated_rate(titles[:-1] if layout.names else titles)
    notes, original = _notes(rows, mark, rate), OriginalText(load, cells, rows)
    return Grid(
        values,
        layout.names,
        text,
        strays,
        notes,
        rate=rate,
        units_row=layout.units,
        original=original,
    )


def _stated_rate(titles: list[str]) -> float | None:
    """In Hz, from a title such as "Sample rate: 2 kHz"."""
    stated = STATED_RATE.search("\n".join(titles))
    if stated is None:
        return None
    number, kilo = stated.groups()
    return float(number) * (1000 if kilo else 1) or None


def _head(blocks: Iterable[str]) -> str:
    head = ""
    for block in blocks:
        head += block
        if "\n" in block and opening(head)[1]:
            break
    return opening(head)[0]


def _titles(head: str, layout: Layout) -> list[str]:
    """The lines above the data. Under a header, a row of missing cells is already a sample."""
    lines = head.split("\n")[: layout.body[0][0] - 1]
    while layout.names and layout.delimiter in lines[-1].strip(" "):
        if not all(map(numbers.is_missing, lines[-1].split(layout.delimiter))):
            break
        lines.pop()
    return lines


def _read_body(
    blocks: Iterable[str],
    skip: int,
    rows: RowReader,
    decimal: str,
    other_mark_columns: Collection[int],
) -> tuple[Cells, RowReader]:
    layout, cells = rows.layout, Cells(rows.name, rows.width, decimal, other_mark_columns)
    may_be_regular = not other_mark_columns and layout.delimiter != decimal

    def text_columns_so_far() -> Collection[int]:
        """The opening lines say which columns hold text, until more has been read."""
        return cells.text_columns if cells.n else rows.text_columns

    def parse(piece: Piece, text_columns: Collection[int]) -> Parsed:
        if not may_be_regular or piece.is_end:
            return None
        return read_regular(
            piece.text, piece.first, layout.delimiter, decimal, layout.usual, text_columns
        )

    def add(piece: Piece, parsed: Parsed) -> None:
        if parsed:
            for part in parsed:
                if not isinstance(part, RegularRows):
                    cells.add_rows(rows.read(part[1] + "\n", piece.first + part[0], False))
                elif len(part.values):
                    cells.add_regular(part.values, part.texts, part.lines)
        elif may_be_regular and not piece.is_end and len(piece.text) > BLOCK_BYTES // 4:
            # Most of it may still be regular.
            for text, first, _ in _whole_lines(_cut(piece.text, BLOCK_BYTES // 32), piece.first):
                if len(text) < len(piece.text):
                    add(smaller := Piece(text, first, False), parse(smaller, text_columns_so_far()))
                else:
                    cells.add_rows(rows.read(text, first, False))
        else:
            cells.add_rows(rows.read(*piece))

    # Other cores parse ahead. Where the rows in between change the columns of text, that is redone.
    jobs = ((piece, text_columns_so_far()) for piece in _below(skip, _whole_lines(blocks, 1)))
    done = in_threads(lambda job: (job, parse(*job)), jobs, True, PARSERS)
    for (piece, assumed), parsed in done:
        add(
            piece,
            parsed if assumed == text_columns_so_far() else parse(piece, text_columns_so_far()),
        )
    return cells, rows


def _below(skip: int, pieces: Iterable[Piece]) -> Iterator[Piece]:
    """Without the first `skip` lines."""
    for text, first, is_end in pieces:
        titles = max(skip + 1 - first, 0)
        yield Piece("".join(text.split("\n", titles)[titles:]), first + titles, is_end)


def _cut(text: str, size: int) -> Iterator[str]:
    return (text[start : start + size] for start in range(0, len(text), size))


def _whole_lines(blocks: Iterable[str], line: int) -> Iterator[Piece]:
    """The text cut between rows."""
    held = ""
    for block in blocks:
        held += block
        cut = len(held) if "\n" in block else 0
        for _ in range(CLOSING_LINES):
            cut = max(held.rfind("\n", 0, cut), 0)
        # A quoted cell may span lines, but a lone inch mark must not hold everything up.
        for _ in range(CLOSING_LINES):
            if '"' not in held or held.count('"', 0, cut) % 2 == 0:
                break
            cut = max(held.rfind("\n", 0, cut), 0)
        if cut:
            piece, held = held[: cut + 1], held[cut + 1 :]
            yield Piece(piece, line, False)
            line += count_lines(piece)
    yield Piece(held, line, True)


def _notes(rows: RowReader, decimal: str, rate: float | None) -> list[str]:
    layout = rows.layout
    notes = [
        f"Separated by {DELIMITERS[layout.delimiter]}, with decimal "
        f"{'points' if decimal == '.' else 'commas'} and {'a' if layout.names else 'no'} header."
    ]
    if skipped := layout.n_titles + rows.skipped:
        notes.append(f"Lines skipped as titles, comments, totals or repeated headers: {skipped}.")
    if rows.marked:
        notes.append(
            f"Rows with an extra cell at the end, which was left out as a marker: "
            f"{len(rows.marked):,}; the first is line {rows.marked[0]:,}."
        )
    if rate:
        notes.append(f"Sampled at {rate:g} Hz, as its opening lines state.")
    return notes
