"""A table's cells, gathered block by block. Only the numbers and the columns of text are kept."""

from array import array
from collections import Counter
from collections.abc import Collection, Sequence
from math import nan
from typing import Any

import numpy as np
import pyarrow as pa

from overica_core.common import Array
from overica_core.io.grid import Texts, count_filled
from overica_core.io.tables.text import numbers
from overica_core.io.tables.text.layout import Line
from overica_core.limits import MAX_UNPACKED_BYTES, check_limit


class Cells:
    def __init__(
        self, name: str, width: int, decimal: str, other_mark_columns: Collection[int]
    ) -> None:
        """Numbers have the `decimal` mark, except in `other_mark_columns`."""
        self.name, self.width, self.n = name, width, 0
        other_mark = "," if decimal == "." else "."
        self.marks = [other_mark if j in other_mark_columns else decimal for j in range(width)]
        self.first_words: dict[int, tuple[int, str]] = {}  # of a column: its line, and the word
        self.lines: list[Sequence[int]] = []  # in pieces: the line on which each row starts
        self._words: Counter[int] = Counter()
        self._numbers = np.zeros(width, int)
        self._buffer = bytearray()  # grows in place, where joining blocks would take a second copy
        self._texts: list[tuple[int, dict[int, Any]]] = []  # each block's rows, and columns of text

    @property
    def text_columns(self) -> set[int]:
        return {j for j, words in self._words.items() if words > self._numbers[j]}

    def add_regular(self, values: Array, texts: dict[int, Any], lines: Sequence[int]) -> None:
        self._check_room(len(values))
        self.lines.append(lines)
        if missing := self.width - values.shape[1]:
            values = np.pad(values, ((0, 0), (0, missing)), constant_values=nan)
        self._words.update(dict.fromkeys(texts, len(values)))
        self._add(values, texts)

    def add_rows(self, rows: Sequence[Line]) -> None:
        self._check_room(len(rows))
        self.lines.append(array("q", (line for line, _ in rows)))
        values, columns_with_words = np.full((len(rows), self.width), nan), set()
        for out, (line, cells) in zip(values, rows, strict=True):
            parsed = list(map(numbers.value_of, cells, self.marks))
            out[: len(parsed)] = parsed
            if None in parsed:
                words = [j for j, value in enumerate(parsed) if value is None]
                columns_with_words.update(words)
                self._words.update(words)
                for j in words:
                    self.first_words.setdefault(j, (line, cells[j]))
        texts = {j: ["".join(cells[j : j + 1]) for _, cells in rows] for j in columns_with_words}
        self._add(values, {j: pa.array(column, pa.string()) for j, column in texts.items()})

    def finish(self) -> tuple[Array, dict[int, Sequence[str]]]:
        """The numbers, which are NaN in the columns of text, and those columns."""
        values = np.frombuffer(self._buffer).reshape(self.n, self.width)
        texts: dict[int, Sequence[str]] = {}
        for j in sorted(self.text_columns):
            chunks, start = [], 0
            for count, block in self._texts:
                as_numbers = values[start : start + count, j]
                chunks.append(block[j] if j in block else _as_text(as_numbers))
                start += count
            texts[j], values[:, j] = Texts(pa.chunked_array(chunks)), nan
        return values, texts

    def _add(self, values: Array, texts: dict[int, Any]) -> None:
        self._buffer += values.data
        self._numbers += count_filled(values)
        self._texts.append((len(values), texts))
        self.n += len(values)

    def _check_room(self, rows: int) -> None:
        what = f"The size of {self.name} as numbers, in bytes,"
        size = 8 * self.width * (self.n + rows)
        check_limit(size, MAX_UNPACKED_BYTES, what, "Save a smaller part of it.")


def _as_text(values: Array) -> Any:
    return pa.array(values, mask=np.isnan(values)).cast(pa.string())
