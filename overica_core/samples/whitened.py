"""The whitened rows themselves, for the stages that need more of them than four moments."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from overica_core.common import Array
from overica_core.samples.glitches import Fence
from overica_core.samples.moments import Moments
from overica_core.samples.rows import Rows, spread_keys, stored_blocks
from overica_core.samples.whitening import Whitening

# The rows are cut into this many stretches of time. How a statistic differs between them is its
# sampling noise, even where neighbouring rows are correlated.
SEGMENTS = 64
HELD_ROWS = 2**17  # a search runs on at most this many rows, and only its last steps on all
BLOCK_ROWS = 1024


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

    @classmethod
    def behind(cls, rows: Rows, moments: Moments, whitening: Whitening) -> "Samples":
        """The rows that `moments` were summed over."""
        n_rows = moments.n_samples + moments.n_glitches
        return cls(rows, whitening, moments.fence or Fence(whitening), n_rows)

    @property
    def all_held(self) -> bool:
        return self.n_rows <= HELD_ROWS

    @property
    def held(self) -> Array:
        """(rank, at most about HELD_ROWS) in float32: an even sample, in the order of time."""
        return self._held[0]

    @property
    def held_segments(self) -> list[Array]:
        columns, segments = self._held
        return np.split(columns, np.flatnonzero(np.diff(segments)) + 1, axis=1)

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
        parts, segments, seen = [], [], 0
        for segment, z in self.read():
            kept = spread_keys(seen, z.shape[1]) <= HELD_ROWS / self.n_rows * 2.0**64
            parts.append(z[:, kept])
            segments.append(np.full(kept.sum(), segment, np.int8))
            seen += z.shape[1]
        return np.ascontiguousarray(np.hstack(parts)), np.concatenate(segments)

    def read(self) -> Iterator[tuple[int, Array]]:
        """Every sound row, as float32 columns in blocks, each with its segment."""
        per_segment = -(-self.n_rows // (SEGMENTS * BLOCK_ROWS))
        size = -(-self.n_rows // (SEGMENTS * per_segment))
        for index, block in enumerate(stored_blocks(self.rows, size)):
            white = self.fence.split(block, self.whitening)[0]
            if white.size:
                yield index // per_segment, white.astype(np.float32)
