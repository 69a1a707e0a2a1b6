"""The whitened rows themselves, for the stages that need more of them than four moments."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil

import numpy as np

from overica_core.common import Array
from overica_core.samples.glitches import Fence
from overica_core.samples.halves import ConstantHalf, members
from overica_core.samples.joins import cut_at, joins_of
from overica_core.samples.moments import Moments
from overica_core.samples.rows import Rows, blocks, cached_rows, spread_keys, stored_blocks
from overica_core.samples.whitening import Whitening, whiten_covariance

# The rows are cut into this many stretches of time. How a statistic differs between them is its
# sampling noise, even where neighbouring rows are correlated.
SEGMENTS = 64
HELD_ROWS = 2**17  # a search runs on at most this many rows, and only its last steps on all
BLOCK_ROWS = 1024
ROUNDING = 1e-9  # a whitened variance below it is only that of float32


@dataclass(frozen=True)
class Average:
    mean: Array
    draws: Array  # (segments, ...): each varies about zero as the mean does about the truth


@dataclass(frozen=True)
class Samples:
    rows: Rows
    whitening: Whitening
    fence: Fence
    n_rows: int  # glitches included
    columns: Array | None = None  # (rank, n_rows): if given, they stand in for the whitened `rows`

    @classmethod
    def behind(cls, rows: Rows, moments: Moments, whitening: Whitening) -> "Samples":
        """The rows that `moments` were summed over."""
        n_rows = moments.n_samples + moments.n_glitches
        return cls(rows, whitening, moments.fence or Fence(whitening), n_rows)

    @property
    def all_held(self) -> bool:
        return self.n_rows <= HELD_ROWS or self.columns is not None

    @property
    def held(self) -> Array:
        """(rank, at most about HELD_ROWS) in float32: an even sample, in the order of time."""
        return self._held[0]

    @property
    def held_segments(self) -> list[Array]:
        columns, segments = self._held
        return np.split(columns, np.flatnonzero(np.diff(segments)) + 1, axis=1)

    def half(self, half: Array) -> "Samples":
        """The held rows of these stretches of time, whitened again."""
        samples = self._whitened_again(self.held[:, members(half, self.held.shape[1])])
        if samples.whitening.rank == 0:
            raise ConstantHalf
        return samples

    def along(self, axes: Array) -> "Samples":
        """Only these orthonormal whitened directions, one a row."""
        whitening = self.whitening.along(axes)
        if not self.all_held:
            return replace(self, whitening=whitening)
        columns = axes.astype(np.float32) @ self.held
        return replace(self, whitening=whitening, n_rows=columns.shape[1], columns=columns)

    def innovations(self, memory: float) -> "Samples":
        """What is new in each row, z[t] − memory·z[t−1], whitened again.

        One filter on all channels commutes with the mixing, so the directions stay the same.
        """
        size = cached_rows(len(self.whitening.mean))
        parts, seen = [], 0
        for stretch in cut_at(joins_of(self.rows), blocks(self.rows, size)):
            z = self.fence.split(stretch, self.whitening)[0]
            new = z[:, 1:] - memory * z[:, :-1]
            parts.append(new[:, self._is_held(seen, new.shape[1])].astype(np.float32))
            seen += new.shape[1]
        return self._whitened_again(np.hstack(parts))

    def average(self, total: Callable[[Array], Array]) -> Average:
        """The mean over all rows of a statistic. `total` sums it over a block (rank, rows)."""
        sums: dict[int, Array] = {}
        counts = np.zeros(SEGMENTS)
        for segment, z in enumerate(self.held_segments) if self.all_held else self.read():
            sums[segment] = sums.get(segment, 0.0) + total(z).astype(float)
            counts[segment] += z.shape[1]
        n, draws = counts.sum(), np.array(list(sums.values()))
        mean = draws.sum(axis=0) / n
        draws -= np.multiply.outer(counts[list(sums)], mean)
        draws *= len(draws) / np.sqrt(len(draws) - 1) / n
        return Average(mean, draws)

    @cached_property
    def _held(self) -> tuple[Array, Array]:
        if self.columns is not None:
            return self.columns, np.arange(self.n_rows) * SEGMENTS // self.n_rows
        parts, segments, seen = [], [], 0
        for segment, z in self.read():
            kept = self._is_held(seen, z.shape[1])
            parts.append(z[:, kept])
            segments.append(np.full(kept.sum(), segment, np.int8))
            seen += z.shape[1]
        return np.ascontiguousarray(np.hstack(parts)), np.concatenate(segments)

    def read(self) -> Iterator[tuple[int, Array]]:
        """Every inlier, as float32 columns in blocks, each with its segment."""
        per_segment = ceil(self.n_rows / (SEGMENTS * BLOCK_ROWS))
        size = ceil(self.n_rows / (SEGMENTS * per_segment))
        for index, block in enumerate(stored_blocks(self.rows, size)):
            white = self.fence.split(block, self.whitening)[0]
            if white.size:
                yield index // per_segment, white.astype(np.float32)

    def _is_held(self, first: int, count: int) -> Array:
        return np.asarray(spread_keys(first, count) <= HELD_ROWS / self.n_rows * 2.0**64)

    def _whitened_again(self, columns: Array) -> "Samples":
        """Its rank is lower if these columns miss all that some source does."""
        rank, n = columns.shape
        mean = columns.mean(axis=1, dtype=float)
        pieces = np.array_split(columns, n // (8 * BLOCK_ROWS) + 1, axis=1)
        scatter = np.zeros((rank, rank))
        for piece in pieces:
            centred = piece - mean[:, None]
            scatter += centred @ centred.T
        inner = whiten_covariance(mean, scatter / n, rank, ROUNDING)
        white = np.hstack([inner.apply(piece.T).T.astype(np.float32) for piece in pieces])
        whitening = self.whitening.then(inner)
        return replace(self, whitening=whitening, n_rows=n, columns=np.ascontiguousarray(white))
