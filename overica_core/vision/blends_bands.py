"""Pictures as bands of scale and orientation, and a Wiener filter in each.

A picture is busy at some places, scales and orientations, and calm at others. In a small cell of
one band few pictures are busy at once, so p blends can tell more than p apart. Stacks of pictures
are (count, colours, height, width), and a picture's colours share their powers.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import fft

from overica_core.common import Array, Progress, silent
from overica_core.common.symmetric import invert_each
from overica_core.refinement.fits.local.powers import (
    FAINT_POWER,
    FLOOR,
    Powers,
    atoms_of,
    first_powers,
)

# The constants were tuned on mixtures of scikit-image's photographs.
FINEST_BLUR = 0.7  # pixels; each level doubles it
CELL = 4  # between cells' centres, in a band's own pixels
MOST_CELLS = 128  # along a side, which bounds the time and the memory of a large picture
POWER_STEPS = 5
SOURCE_COST = 0.2  # for each value of a cell: it favours explaining a cell by few pictures
# Of a cell's power, so that a guess that is a few degrees off still passes its picture.
DIAGONAL_LOADING = 0.03
LEAK_POWER = 0.3  # of a cell's power: a guess with less there is mostly the others' leak
TINY = 1e-30


@dataclass(frozen=True)
class Band:
    values: Array  # (p, colours, height, width), on as coarse a grid as holds them
    covariances: Array  # (p, p, cells), each of unit power
    down: Array  # (height, cells down): interpolates from cells to pixels
    across: Array  # (width, cells across)

    def spread(self, per_cell: Array) -> Array:
        """(..., cells) -> (..., 1, height, width)."""
        grid = per_cell.reshape(*per_cell.shape[:-1], 1, self.down.shape[1], -1)
        return np.asarray(self.down @ grid @ self.across.T)

    def filtered(self, gains: Array) -> Array:
        """(j, colours, height, width) from a matrix for each cell, (j, p, cells)."""
        return np.array([np.einsum("p...,p...->...", self.spread(g), self.values) for g in gains])

    def inverses(self, blur: float) -> Array:
        """(p·p, cells), with `blur` added to each covariance's diagonal."""
        p = len(self.covariances)
        blurred = self.covariances + blur * np.eye(p, dtype=np.float32)[:, :, None]
        return invert_each(blurred)[0].reshape(p * p, -1)


def spectrum(stack: Array) -> Array:
    return np.asarray(fft.dctn(stack, axes=(-2, -1), norm="ortho"))


def from_spectrum(stack: Array) -> Array:
    return np.asarray(fft.idctn(stack, axes=(-2, -1), norm="ortho"))


def bands(spectra: Array) -> Iterator[Band]:
    """Octaves from fine to coarse. They add up to all but the mean and a trace of fine detail."""
    shape = spectra.shape[2:]
    y, x = ((np.pi * np.arange(n, dtype=np.float32) / n) ** 2 for n in shape)
    squared = y[:, None] + x  # of each coefficient's frequency
    flat = y[:, None] / (squared + TINY)
    orientations = [flat**2, 2 * flat * (1 - flat), (1 - flat) ** 2]
    above = np.ones_like(squared)
    for level in range(max(shape).bit_length()):
        below = np.exp(-squared * (FINEST_BLUR * 2**level) ** 2 / 2)
        height, width = (max(n >> max(level - 1, 0), CELL) for n in shape)
        down, across = _interpolation_weights(height), _interpolation_weights(width)
        for orientation in orientations:
            mask = ((above - below) * orientation)[:height, :width]
            values = from_spectrum(spectra[..., :height, :width] * mask)
            S = np.array([down.T @ (one * values).sum(axis=1) @ across for one in values])
            S = S.reshape(len(S), len(S), -1)
            yield Band(values, S / (np.trace(S) / len(S) + TINY), down, across)
        above = below


def add_band(spectra: Array, values: Array) -> None:
    spectra[..., : values.shape[-2], : values.shape[-1]] += spectrum(values)


def wiener(white: Array, columns: Array, progress: Progress = silent) -> Array:
    """k pictures from whitened blends, s = v·DᵀΣ⁻¹x with each cell's likeliest powers v."""
    p, k = columns.shape
    atoms = atoms_of(columns)
    D = columns.astype(np.float32)
    spectra = spectrum(white)
    found = np.zeros((k, *white.shape[1:]), np.float32)
    for done, band in enumerate(bands(spectra)):
        progress("Filtering the pictures", 1 - 0.8**done)
        v = first_powers(band.inverses(FAINT_POWER), atoms)
        S = band.covariances + FLOOR * np.eye(p, dtype=np.float32)[:, :, None]
        for _ in range(POWER_STEPS):
            at = Powers.at(S, 1, atoms, v, SOURCE_COST)
            v = at.improved
        gains = at.v[:, None] * np.tensordot(D.T, at.precision.reshape(S.shape), 1)
        add_band(found, band.filtered(gains))
    unexplained = spectra - np.tensordot(D, found, 1)  # shared out, so that the pictures add up
    found += np.tensordot(np.linalg.pinv(D), unexplained, 1)
    return from_spectrum(found)


def capon(white: Array, columns: Array) -> Array:
    """The picture that each column gives when no other is known, by Capon's filter.

    That passes d unchanged and as little else as it can. Where even so little passes, it is faded.
    """
    p, count = columns.shape
    atoms = atoms_of(columns)
    D = columns.astype(np.float32)
    found = np.zeros((count, *white.shape[1:]), np.float32)
    for band in bands(spectrum(white)):
        precision = band.inverses(DIAGONAL_LOADING)
        v = 1 / (atoms.T @ precision)
        fading = v / (v + LEAK_POWER)
        gains = np.tensordot(D.T, precision.reshape(p, p, -1), 1) * (v * fading)[:, None]
        add_band(found, band.filtered(gains))
    return from_spectrum(found)


def _interpolation_weights(n: int) -> Array:
    """(n, cells): each pixel's shares in the cells on either side of it."""
    cells = min(n // CELL, MOST_CELLS)
    places = (np.arange(n)[:, None] + 0.5) * cells / n - 0.5
    return np.asarray((1 - np.abs(places.clip(0, cells - 1) - np.arange(cells))).clip(min=0), "f4")
