"""Rows that are not all neighbours in time: several runs, epochs, or a recording with gaps."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from overica_core.common import Array
from overica_core.samples.rows import Rows, chunks


@dataclass(frozen=True)
class Joined:
    """A source of rows in which an unbroken stretch begins at each of `joins`."""

    rows: Rows
    joins: Sequence[int]  # ascending row numbers

    def __call__(self) -> Iterator[Array]:
        return chunks(self.rows)


def joins_of(rows: Rows) -> Sequence[int]:
    return rows.joins if isinstance(rows, Joined) else ()


def joins_among(kept: Array, joins: Sequence[int] | Array, at_gaps: bool = True) -> list[int]:
    """Where these joins fall once only the rows in the mask are left, and also its own gaps."""
    places, n = np.asarray(joins, int), np.count_nonzero(kept)
    if n < len(kept):
        rows = np.flatnonzero(kept)
        gaps = np.flatnonzero(np.diff(rows) > 1) + 1
        places = np.r_[np.searchsorted(rows, places), gaps if at_gaps else gaps[:0]]
    return [int(place) for place in np.unique(places) if 0 < place < n]


def cut_at(joins: Sequence[int] | Array, blocks: Iterable[Array]) -> Iterator[Array]:
    """Consecutive blocks of rows, cut further so that none crosses a join."""
    places, start = np.asarray(joins, dtype=int), 0
    for block in blocks:
        first, last = np.searchsorted(places, [start + 1, start + len(block)])
        yield from np.split(block, places[first:last] - start)
        start += len(block)
