"""Rows or pixels as cells: small patches of time and frequency, or of place and scale.

Mixing commutes with any linear transform of each channel. So a cell's covariance is Σ vⱼ·dⱼdⱼᵀ,
where vⱼ is source j's power there. The transforms are orthonormal, which leaves the sampling
noise in a cell's two halves independent.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import ceil

import numpy as np
from scipy import fft

from overica_core.common import Array
from overica_core.samples.hum import without_hum
from overica_core.samples.joins import cut_at, joins_of
from overica_core.samples.rows import Rows, blocks, spread_keys
from overica_core.samples.whitening import Whitening

BLOCK_ROWS = 2**16
HELD_COEFFICIENTS = 2**18  # of each channel in each tiling, spread evenly over the data
LEAST_CELLS = 16  # of a tiling that is used
# Standard deviations. Below the first a cell is a file's rounding, and the second fits float32.
FAINTEST, LOUDEST = 2e-3, 1e6
# Rows a frame, then the frames and the frequencies of a cell. The first suit sources that come and
# go, from clicks to notes at 44.1 kHz. The last span a whole block, for sources that are steady.
SIGNAL_TILINGS = (8, 8, 4), (32, 16, 2), (128, 4, 4), (512, 4, 4), (2048, 4, 4), (64, 2**16, 1)
FINEST_TILING = 4  # the index of the one with the finest frequencies
BRIEF_ROWS = 512
# The side of a square of pixels. A cell is one frequency of 4×4 neighbouring squares.
PICTURE_TILINGS, PICTURE_CELL = (2, 4, 8), 4


@dataclass(frozen=True)
class Pixels:
    """Blends of pictures as a source of rows, one a pixel, that keeps their neighbourhoods."""

    blends: Array  # (p, height, width)

    def __call__(self) -> Iterator[Array]:
        """Pixels without data, NaN, are left out. So is every cell that holds one."""
        for strip in self.strips():
            rows = strip.reshape(-1, len(self.blends))
            present = ~np.isnan(rows[:, 0])
            if present.any():
                yield rows if present.all() else rows[present]

    def strips(self) -> Iterator[Array]:
        """(some lines, width, p), cut between cells."""
        _, height, width = self.blends.shape
        tallest = max(PICTURE_TILINGS) * PICTURE_CELL
        lines = tallest * max(BLOCK_ROWS // (tallest * width), 1)
        return (
            self.blends[:, top : top + lines].transpose(1, 2, 0) for top in range(0, height, lines)
        )


@dataclass(frozen=True)
class Tilings:
    """Arrays of cells, each (count, rank, size): in the order of time, and half after half."""

    whole: list[Array]  # each covers all frequencies, in cells of one shape
    # The cells with the finest frequencies again, an array for each octave. A source in a narrow
    # band, such as a bass, has few cells to itself, and only these are fine enough to show it.
    octaves: list[Array]


def tilings(rows: Rows, n: int, whitening: Whitening) -> Tilings:
    """In one pass over the rows."""
    parts = (
        _of_pixels(rows, whitening) if isinstance(rows, Pixels) else _of_rows(rows, n, whitening)
    )
    whole: dict[tuple[int, int], list[Array]] = {}
    octaves: dict[int, list[Array]] = {}
    seen = 0
    for index, cells in parts:
        kept = spread_keys(seen, len(cells)) <= HELD_COEFFICIENTS / n * 2.0**64
        kept[kept] = np.abs(cells[kept]).max(axis=(1, 2)) > FAINTEST
        whole.setdefault((index, cells.shape[2]), []).append(cells[kept])
        seen += len(cells)
        if index == FINEST_TILING and not isinstance(rows, Pixels):
            labels = _octaves(len(cells))
            for octave in np.unique(labels[kept]):
                octaves.setdefault(octave, []).append(cells[kept & (labels == octave)])
    joined = (np.concatenate(cells) for cells in whole.values())
    return Tilings(
        whole=[cells for cells in joined if len(cells) >= LEAST_CELLS],
        octaves=[np.concatenate(cells) for cells in octaves.values()],
    )


def _octaves(count: int) -> Array:
    """The octave of each of so many cells of the finest tiling, from 0 for the lowest two."""
    length, _, frequencies = SIGNAL_TILINGS[FINEST_TILING]
    bands = np.arange(count) % (length // frequencies)
    return np.asarray(np.log2(bands.clip(min=1)), int)


def _of_rows(rows: Rows, n: int, whitening: Whitening) -> Iterator[tuple[int, Array]]:
    """No frame crosses a join. A cell may, since any frames together are still a mixture."""
    joins = np.asarray(joins_of(rows), dtype=int)
    size = ceil(n / ceil(n / BLOCK_ROWS))  # so that the last block is as long as the others
    for number, block in enumerate(blocks(rows, size)):
        white = _white(block, whitening)
        # Less the mean, digital silence would be a steady source. A shared mask leaves a mixture.
        white[1:][(white[1:] == white[:-1]).all(axis=1)] = 0
        whole = [part.T for part in cut_at(joins - number * size, [white])]
        quiet = without_hum(whole)
        for index, (length, frames, frequencies) in enumerate(SIGNAL_TILINGS):
            # Hum would own brief cells. Long ones keep it: it may be rhythms of nearly one pitch.
            stretches = quiet if length * frames <= BRIEF_ROWS else whole
            spectra = [mdct(part, length) for part in stretches if part.shape[1] >= 2 * length]
            count = sum(each.shape[1] for each in spectra)
            if count >= 4:
                plane = np.concatenate(spectra, axis=1)
                yield index, _tile([plane], _even(frames, count), frequencies)


def _of_pixels(pixels: Pixels, whitening: Whitening) -> Iterator[tuple[int, Array]]:
    for strip in pixels.strips():
        white = np.moveaxis(_white(strip, whitening), 2, 0)
        for side in PICTURE_TILINGS:
            down, across = (length // side for length in white.shape[1:])
            squares = white[:, : down * side, : across * side].reshape(
                len(white), down, side, across, side
            )
            if min(down, across) >= PICTURE_CELL:
                spectra = fft.dctn(squares, axes=(2, 4), norm="ortho").transpose(2, 4, 0, 1, 3)
                # The squares' means are left out: unrelated pictures still correlate there.
                yield (
                    side,
                    _tile(spectra.reshape(-1, *spectra.shape[2:])[1:], PICTURE_CELL, PICTURE_CELL),
                )


def mdct(signals: Array, length: int) -> Array:
    """(channels, n) -> (channels, frames, length), for the frames that lie wholly inside."""
    frames = np.lib.stride_tricks.sliding_window_view(signals, 2 * length, axis=1)[:, ::length]
    window = np.sin(np.pi * (np.arange(2 * length, dtype=np.float32) + 0.5) / (2 * length))
    a, b, c, d = np.split(frames * window, 4, axis=2)
    folded = np.concatenate([-c[..., ::-1] - d, a - b[..., ::-1]], axis=2)
    return np.asarray(fft.dct(folded, 4, norm="ortho"))


def _white(block: Array, whitening: Whitening) -> Array:
    return whitening.apply(block).clip(-LOUDEST, LOUDEST).astype(np.float32)


def _even(wanted: int, available: int) -> int:
    return min(wanted, available // 2 * 2)


def _tile(planes: Iterable[Array], down: int, across: int) -> Array:
    """Planes (rank, rows, columns) as cells, whose halves are a chequerboard's two colours."""
    stack = np.asarray(planes)
    count, rank, rows, columns = stack.shape
    rows, columns = rows // down, columns // across
    cut = stack[:, :, : rows * down, : columns * across].reshape(
        count, rank, rows, down, columns, across
    )
    cells = cut.transpose(2, 4, 0, 1, 3, 5).reshape(-1, rank, down * across)
    colours = np.add.outer(np.arange(down), np.arange(across)).ravel() % 2
    return np.asarray(cells[:, :, np.argsort(colours, kind="stable")])
