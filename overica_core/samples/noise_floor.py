"""Choose the directions to fit: those in which the channels vary more than their own noise does.

The covariance is taken as sources + Ψ, with Ψ diagonal. On channels divided by √Ψ, noise alone has
eigenvalues within (1 ± √(p/n))² (Marchenko and Pastur, 1967), and each source lifts one above.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import isqrt

import numpy as np

from overica_core.common import Array
from overica_core.limits import MAX_RANK, MAX_WIDE_RANK
from overica_core.samples.rows import ROWS_PER_COMPONENT
from overica_core.samples.whitening import RANK_TOLERANCE, Whitening

EDGE_MARGIN = 1.15  # times √(p/n): the last eigenvalue strays past the edge, and Ψ is estimated
LEAST_FLOOR = 1 / 3  # of the directions: a diagonal Ψ can make a few of any spectrum look flat
NOISE_STEPS, NOISE_TOLERANCE = 100, 0.005
ROWS_PER_ENTRY = 5  # of an unmixing matrix: more directions than that could not be unmixed
# Where a few components are asked of many channels, more directions than this only cost time.
DIRECTIONS_PER_COMPONENT, LEAST_DIRECTIONS = 4, 20
GAUSSIAN_NORM, GAUSSIAN_TRACE = 1.5, 5  # times noise's norm, and standard deviations of its trace
# Many rows show even slight departures. These allow for counts of about ten and more.
SLIGHT_KURTOSIS, SLIGHT_CORRELATION = 0.25, 0.05
LEAST_PREDICTED = 0.2  # of the noise's mean energy: a linear prediction could be negative


@dataclass(frozen=True)
class DirectionsWanted:
    """What a fit asks of its directions."""

    k: int | None
    max_rank: int
    noise_too: bool = False  # whether directions at the level of the noise stay


@dataclass(frozen=True)
class Spectrum:
    """The principal axes of the channels, each divided by its `noise`."""

    values: Array  # those above the floor first, and descending
    axes: Array  # one a row, in whitened coordinates
    noise: Array  # (p,): a share of each channel's variance
    n_above: int | None = None  # the values above the floor; None if there is no floor

    @classmethod
    def of(cls, loadings: Array, noise: Array | None = None) -> "Spectrum":
        """`loadings` (p, rank) is a root of the correlation matrix, or of its leading part."""
        noise = np.ones(len(loadings)) if noise is None else noise
        scaled = loadings / np.sqrt(noise)[:, None]
        values, axes = np.linalg.eigh(scaled.T @ scaled)
        return cls(values[::-1], axes.T[::-1], noise)


def edges(p: int, n: float) -> tuple[float, float]:
    """Between which noise of unit variance has its eigenvalues."""
    width = EDGE_MARGIN * (p / max(n, 1)) ** 0.5
    return max(1 - width, 0) ** 2, (1 + width) ** 2


def find_floor(
    loadings: Array, n: float, rank: int, max_rank: int, start: Spectrum | None = None
) -> Spectrum | None:
    """Factor analysis that takes in each direction as it rises above the floor.

    Ψ starts at the whole variance, or at that of `start`, and comes down. `rank` is p less the
    directions in which the channels cancel exactly. None if no flat floor is left.
    """
    p = int(loadings.any(axis=1).sum())
    # The floor's covariance must have half again as many distinct entries as Ψ, to test it at all.
    testable = rank - ((1 + 12 * rank) ** 0.5 - 1) / 2
    most = min(max_rank, (1 - LEAST_FLOOR) * rank, testable, loadings.shape[1] - 1)
    spectrum = Spectrum.of(loadings, start.noise if start else None)
    count, moved = (start.n_above or 0) if start else 0, 1.0
    for step in range(1, NOISE_STEPS + 1):
        level = (p - count) / (rank - count)  # the noise of p channels lies in `rank` directions
        heights = spectrum.values / (level * edges(p, n - count)[1])
        # While Ψ still moves, a channel whose noise is set too low would pass for a source.
        count = int(np.clip(count, np.sum(heights > moved), np.sum(heights > 1)))
        if count > most:
            break
        squares = np.square(loadings @ spectrum.axes[:count].T)
        # The leading directions hold this share of each channel's noise too.
        leverage = squares @ (1 / spectrum.values[:count]) / spectrum.noise
        noise = (1 - squares.sum(axis=1)) / (1 - leverage).clip(min=RANK_TOLERANCE)
        noise = noise.clip(RANK_TOLERANCE, 1)
        change = np.log(noise / spectrum.noise)
        # A channel with hardly any noise of its own takes Ψ ever lower, and never lets it settle.
        settled = np.mean(change**2) < NOISE_TOLERANCE**2 or step == NOISE_STEPS
        if heights[count] <= 1 and settled:
            return replace(spectrum, n_above=count)
        spectrum, moved = Spectrum.of(loadings, noise), np.exp(np.abs(change).max())
    return None


def without_noisy_rows(spectrum: Spectrum, parts: Iterable[tuple[Array, Array]]) -> Spectrum:
    """Where some rows are noisier than others, as counts are, each lifts a direction of its own.

    So each direction is held to the edge for the rows that carry it: p becomes their mean energy.
    Their excess counts twice, because it falls on few of the channels too.
    `parts` gives blocks of the whitened columns above the floor, with each one's energy in it.
    """
    values = spectrum.values[: spectrum.n_above]
    (carried, own), usual, n = np.zeros((2, len(values))), 0.0, 0
    for z, in_floor in parts:
        squares = np.square(z, dtype=float)
        carried += squares @ in_floor
        own += values * np.einsum("ij,ij->i", squares, squares)
        usual, n = usual + float(in_floor.sum()), n + z.shape[1]
    energy = carried**2 / usual + own
    above = np.zeros(len(spectrum.values), bool)
    above[: len(values)] = values > (1 + EDGE_MARGIN * np.sqrt(energy) / n) ** 2
    order = np.argsort(~above, kind="stable")
    return Spectrum(spectrum.values[order], spectrum.axes[order], spectrum.noise, int(above.sum()))


def looks_like_noise(above: Array, floor: Array, independent_rows: float) -> bool:
    """Whether the whitened columns in the floor are Gaussian, and equally smooth in all directions.

    Photon noise grows with the signal. So each column is first divided by the size that the
    directions above the floor predict for it.
    """
    d, n = floor.shape
    predictors = np.vstack([np.ones(n), above, np.sum(above**2, axis=0)]).T
    energies = np.einsum("ij,ij->j", floor, floor) / d
    predicted = predictors @ np.linalg.lstsq(predictors, energies)[0]
    z = floor / np.sqrt(predicted.clip(min=LEAST_PREDICTED), dtype=np.float32)
    z = np.linalg.inv(np.linalg.cholesky((z @ z.T).astype(float) / n)).astype(np.float32) @ z

    # The eigenvalues of E[(‖z‖² − d)·zzᵀ] − 2I are the kurtoses.
    weighted = (z * (np.einsum("ij,ij->j", z, z) - d)) @ z.T / n
    kurtoses = np.linalg.eigvalsh(weighted) - 2 + 2 * (d + 2) / n  # less the bias of whitening
    rows = min(n, independent_rows)
    chance = np.sqrt(8 * d * (d + 2) / rows)  # both the noise's norm and the spread of its trace
    gaussian = (
        np.abs(kurtoses).max() < GAUSSIAN_NORM * chance + SLIGHT_KURTOSIS
        and abs(kurtoses.mean()) < GAUSSIAN_TRACE * chance / d + SLIGHT_KURTOSIS
    )
    lagged = z[:, 1:] @ z[:, :-1].T / n
    correlations = np.linalg.eigvalsh((lagged + lagged.T) / 2)
    spread = np.abs(correlations - correlations.mean()).max()
    return bool(gaussian and spread < GAUSSIAN_NORM * np.sqrt(2 * d / rows) + SLIGHT_CORRELATION)


def count_kept(spectrum: Spectrum, p: int, n: int, wanted: DirectionsWanted) -> int:
    """Those above the floor, or all that can be fitted; and at least one for each component."""
    count = spectrum.n_above or wanted.max_rank
    if p > MAX_WIDE_RANK or n < 2 * p:
        count = min(count, n // ROWS_PER_COMPONENT)
    if wanted.k:
        enough = max(DIRECTIONS_PER_COMPONENT * wanted.k, LEAST_DIRECTIONS)
        can_be_unmixed = isqrt(n // ROWS_PER_ENTRY)
        if p > MAX_WIDE_RANK and not spectrum.n_above:
            count = min(count, can_be_unmixed)
        count = min(count, enough if p > MAX_RANK else max(enough, can_be_unmixed))
    return min(max(count, wanted.k or 1), wanted.max_rank, len(spectrum.values))


def narrowed(broad: Whitening, spread: Array, spectrum: Spectrum, count: int) -> Whitening:
    """The first `count` of the spectrum's axes. `spread` is each channel's standard deviation."""
    if count == broad.rank:
        return broad
    only_noise_left = spectrum.n_above is not None and count >= spectrum.n_above
    noise = spread * np.sqrt(spectrum.noise) if only_noise_left else None
    return replace(broad.along(spectrum.axes[:count]), truncated=True, noise=noise)
