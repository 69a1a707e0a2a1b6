"""Step I from local covariances, for sources that are loud in some cells and quiet in others.

The covariances C₁ and C₂ of a cell's halves have one mean in W and independent noise. So the mean
over cells of vec(C₁)·vec(C₂)ᵀ has range W, with no bias. This Step I is ours, not the paper's.
"""

from dataclasses import dataclass, replace
from math import isqrt

import numpy as np

from overica_core.common import Array
from overica_core.common.symmetric import to_vectors
from overica_core.samples.cells import Tilings
from overica_core.step_one.subspace import Subspace, span_of

LEVELLING_STEPS = 8
LEVELLING_RIDGE = 0.05  # or a source that is alone in most cells would squeeze the others together


@dataclass(frozen=True)
class Cells:
    """One tiling in levelled coordinates, y = level·z, with each cell brought to unit power."""

    level: Array  # (rank, rank), symmetric
    values: Array  # (count, rank, size)
    powers: Array  # (count,): what each was divided by, squared
    octaves: tuple["Cells", ...] = ()  # see `Tilings`

    def halves(self) -> Array:
        """(2, count, rank, rank): the covariances of each cell's halves."""
        return np.array(
            [half @ half.mT / half.shape[2] for half in np.split(self.values, 2, axis=2)]
        )


def from_cells(
    tilings: Tilings, rng: np.random.Generator, loud_share: float = 1.0
) -> tuple[Subspace, Cells]:
    """W in levelled coordinates, and the tiling whose cells tell the most."""
    level = _level(tilings.whole[len(tilings.whole) // 2])
    levelled = [_at_unit_power(cells, level, loud_share) for cells in tilings.whole]
    moments, noises, means = zip(*(_cross_moment(cells, rng) for cells in levelled), strict=True)
    weights = [
        (np.linalg.norm(M) + 1e-9) / (np.sum(N**2) + 1e-9)
        for M, N in zip(moments, noises, strict=True)
    ]
    moment, noise, mean = (np.average(each, 0, weights) for each in (moments, noises, means))
    # Centring took the mean covariance out. It is in W too, and known best of all.
    moment += np.linalg.norm(moment, 2) * np.outer(mean, mean) / (mean @ mean)
    # The short cells of real sources all reach about 2. Long ones may hide far greater changes.
    merits = np.divide(
        [*map(_contrast, moments)], np.clip([*map(_unsteadiness, levelled)], 2, None)
    )
    octaves = tuple(_at_unit_power(cells, level, loud_share) for cells in tilings.octaves)
    return span_of(moment, noise), replace(levelled[np.argmax(merits)], octaves=octaves)


def _contrast(moment: Array) -> float:
    """How much the cells differ from each other, in anything but loudness."""
    identity = to_vectors(np.eye(isqrt(2 * len(moment))))
    return float(np.trace(moment) - identity @ moment @ identity / (identity @ identity))


def _unsteadiness(cells: Cells) -> float:
    """E‖y‖⁴ within a cell, over a Gaussian's. It is 1 if the powers hold for the whole cell."""
    some = cells.values[:: cells.values.size // 2**17 + 1]
    _, rank, size = some.shape
    fourth = np.mean(np.sum(some**2, axis=1) ** 2)
    gaussian = rank**2 + 2 * np.sum((some @ some.mT / size) ** 2) / len(some)
    return float(fourth / gaussian * (size + 2) / size)


def _level(cells: Array) -> Array:
    """Tyler's whitening: cells of unit power average to I, so no loud moment owns the result."""
    rank = cells.shape[1]
    covariances = (cells @ cells.mT).reshape(len(cells), -1).astype(float)
    scatter = np.eye(rank)
    for _ in range(LEVELLING_STEPS):
        scatter = (1 / (covariances @ np.linalg.inv(scatter).ravel()) @ covariances).reshape(
            rank, -1
        )
        scatter = scatter * rank / np.trace(scatter) + LEVELLING_RIDGE * np.eye(rank)
    values, vectors = np.linalg.eigh(scatter)
    return np.asarray(vectors / np.sqrt(values) @ vectors.T)


def _at_unit_power(cells: Array, level: Array, loud_share: float) -> Cells:
    values = level.astype(np.float32) @ cells
    powers = np.einsum("cil,cil->c", values, values) / values[0].size
    kept = powers >= np.quantile(powers, 1 - loud_share)
    return Cells(level, values[kept] / np.sqrt(powers[kept, None, None]), powers[kept])


def _cross_moment(cells: Cells, rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """It, a draw of its noise from flipping cells' signs at random, and the mean covariance."""
    halves = to_vectors(cells.halves()).astype(np.float32)
    mean = halves.mean(axis=(0, 1))
    one, other = halves - mean
    flipped = rng.random(len(one)) < 0.5
    plus, minus = (one[part].T @ other[part] / len(one) for part in (~flipped, flipped))
    moment, noise = (plus + minus).astype(float), (plus - minus).astype(float)
    return (moment + moment.T) / 2, (noise + noise.T) / 2, mean
