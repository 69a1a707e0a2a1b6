"""The leading directions of thousands of channels, by passes over the rows: nothing is p×p.

Filters F give z = F·x. Whitened, they make B = E[x·zᵀ] a root of the covariance's leading part
(Nyström's approximation), and B over each channel's noise is the next pass's filters.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from overica_core.common import Array, Progress, unit_columns
from overica_core.errors import InputError
from overica_core.samples.glitches import CORE_SHARE, within_fence
from overica_core.samples.noise_floor import (
    DirectionsWanted,
    Spectrum,
    count_kept,
    find_floor,
    narrowed,
    without_noisy_rows,
)
from overica_core.samples.rare_sources import LEAST_ROWS
from overica_core.samples.rows import (
    Rows,
    blocks,
    cached_rows,
    check_same_rows,
    dense,
    stored_blocks,
)
from overica_core.samples.whitening import FLAT_TOLERANCE, Whitening, whiten_covariance

STAGE = "Finding the leading directions"
SKETCH_ROWS = 128  # give each channel a centre and a scale that no glitch moves
BLOCK_ROWS = 256
SPARE_FILTERS = 10  # beyond the directions wanted: the last of those then settles sooner
LEAST_PASSES, MOST_PASSES = 3, 8  # a weak source takes a few to rise out of a random start
SETTLED = 0.02  # a pass that changes no kept eigenvalue by more than this share is the last
COMPARED_ROWS = 256  # of the far ones, to look for a direction that they share
ALIKE = 0.8  # |cos| between two rows of one rare source; and between a faulty sensor's and its axis
FARTHEST = 1e3  # times the inliers' norm: beside more, their directions would be rounded away


@dataclass(frozen=True)
class Screened:
    """The rows that the directions are taken from. Each glitch would claim one of its own."""

    rows: Rows
    inliers: Array  # (n,), a mask

    def blocks(self, size: int) -> Iterator[Array]:
        start = 0
        for block in stored_blocks(self.rows, size):
            inliers = self.inliers[start : start + block.shape[0]]
            start += block.shape[0]
            if len(inliers) == block.shape[0] and inliers.any():
                yield block if inliers.all() else block[inliers]
        check_same_rows(len(self.inliers), start)


def leading_directions(
    rows: Rows,
    n: int,
    sketch: Array,
    wanted: DirectionsWanted,
    drop_glitches: bool,
    progress: Progress,
) -> tuple[Whitening, Screened]:
    progress(STAGE, 0.0)
    centre, scale = _centre_and_scale(sketch)
    inliers = _screen(rows, n, centre, scale) if drop_glitches else np.ones(n, bool)
    screened, n = Screened(rows, inliers), int(inliers.sum())
    mean, spread = _mean_and_spread(screened, centre)
    if not spread.any():
        raise InputError("The rows are identical, so there is nothing to separate.")
    broad, spectrum = _iterate(screened, mean, spread, wanted, progress)
    if spectrum.n_above:
        spectrum = without_noisy_rows(spectrum, _energies(screened, broad, spread, spectrum))
    return narrowed(broad, spread, spectrum, count_kept(spectrum, len(mean), n, wanted)), screened


def _iterate(
    screened: Screened, mean: Array, spread: Array, wanted: DirectionsWanted, progress: Progress
) -> tuple[Whitening, Spectrum]:
    """A few more directions than can be fitted, and their spectrum."""
    unit, n = np.where(spread > 0, spread, np.inf)[:, None], int(screened.inliers.sum())
    p, width = int(np.count_nonzero(spread)), wanted.max_rank + SPARE_FILTERS
    # The start is the same for every seed: it is no choice of the fit's, and is soon forgotten.
    filters = np.random.default_rng(0).standard_normal((len(mean), width))
    floor, seeking_floor, before = None, not wanted.noise_too, np.empty(0)
    for index in range(MOST_PASSES):
        filters /= unit
        broad = _whitened(screened, mean, filters)
        loadings = broad.backward / unit
        if broad.rank < min(width, n - 1, p):  # the filters span all that there is
            return broad, Spectrum.of(loadings)
        # A further pass only raises the eigenvalues, so a floor that is lost stays lost.
        if seeking_floor:
            floor = find_floor(loadings, n, p, wanted.max_rank, floor)
            seeking_floor = floor is not None
        spectrum = floor or Spectrum.of(loadings)
        values = spectrum.values[: spectrum.n_above or count_kept(spectrum, len(mean), n, wanted)]
        alike = len(values) == len(before) and np.allclose(values, before, SETTLED)
        if alike and index + 1 >= LEAST_PASSES:
            break
        progress(STAGE, (index + 1) / MOST_PASSES)
        filters = unit_columns(loadings @ spectrum.axes.T / spectrum.noise[:, None])
        before = values
    return replace(broad, truncated=broad.rank < min(n - 1, p)), spectrum


def _energies(
    screened: Screened, broad: Whitening, spread: Array, spectrum: Spectrum
) -> Iterator[tuple[Array, Array]]:
    """Blocks of the columns above the floor, and each one's energy in the floor."""
    above, values = broad.along(spectrum.axes[: spectrum.n_above]), spectrum.values
    noise = np.where(spread > 0, spread * np.sqrt(spectrum.noise), np.inf)
    for block in screened.blocks(cached_rows(len(spread))):
        z, scaled = above.apply(block).T, (dense(block) - broad.mean) / noise
        yield z, (np.einsum("ij,ij->i", scaled, scaled) - values[: len(z)] @ z**2).clip(min=0)


def _whitened(screened: Screened, mean: Array, filters: Array) -> Whitening:
    """One pass: the filters' outputs whitened, and the regression of each channel on them."""
    offset, n = mean @ filters, int(screened.inliers.sum())
    cross, gram = np.zeros_like(filters), np.zeros((len(offset), len(offset)))
    total = np.zeros_like(offset)
    for block in screened.blocks(BLOCK_ROWS):  # never centred, which would copy or fill it
        z = block @ filters - offset
        cross += block.T @ z
        gram += z.T @ z
        total += z.sum(axis=0)
    cross -= np.outer(mean, total)
    cross[~filters.any(axis=1)] = 0  # a flat channel, but for rounding
    sizes = np.sqrt(np.diag(gram))
    inner = whiten_covariance(offset, gram / np.outer(sizes, sizes), len(offset)).forward / sizes
    return Whitening(mean, np.sqrt(n) * inner @ filters.T, cross @ (inner.T / np.sqrt(n)))


def _centre_and_scale(sketch: Array) -> tuple[Array, Array]:
    """The scale is infinite where the sketch shows none, so that the channel judges no row."""
    centre = np.median(sketch, axis=0)
    apart = np.abs(sketch - centre)
    apart.sort(axis=0)
    usual = apart[int(CORE_SHARE * (len(apart) - 1))]
    scale = np.where(usual > 0, usual, apart[-1])  # a channel that is mostly zero
    return centre, np.where(scale > 0, scale, np.inf)


def _screen(rows: Rows, n: int, centre: Array, scale: Array) -> Array:
    """A mask of the rows that are not far out, or are so together, as a rare source's are."""
    with np.errstate(over="ignore"):
        scaled = ((block - centre) / scale for block in blocks(rows, cached_rows(len(centre))))
        norms = np.concatenate([np.empty(0), *(np.einsum("ij,ij->i", x, x) ** 0.5 for x in scaled)])
    check_same_rows(n, len(norms))
    inliers = within_fence(norms, 1, n)
    far = ~inliers & (norms < FARTHEST * norms[inliers].max())
    if far.sum() < LEAST_ROWS:
        return inliers

    def directions(mask: Array) -> Iterator[Array]:
        for block in Screened(rows, mask).blocks(cached_rows(len(centre))):
            yield unit_columns(((dense(block) - centre) / scale).T).astype(np.float32)

    compared = np.zeros(n, bool)
    compared[np.flatnonzero(far)[:: far.sum() // COMPARED_ROWS + 1]] = True
    others = np.hstack([*directions(compared)])
    others = others[:, np.abs(others).max(axis=0) < ALIKE]
    alike = [np.sum(np.abs(others.T @ part) > ALIKE, axis=0) for part in directions(far)]
    inliers[far] = np.concatenate(alike) >= LEAST_ROWS
    return inliers


def _mean_and_spread(screened: Screened, centre: Array) -> tuple[Array, Array]:
    """Sums are kept in units of each channel's peak so far, so that no square leaves the range."""
    peak, sums = np.full(len(centre), np.finfo(float).tiny), np.zeros((2, len(centre)))
    for block in screened.blocks(cached_rows(len(centre))):
        shifted = dense(block) - centre
        higher = np.maximum(peak, np.maximum(shifted.max(axis=0), -shifted.min(axis=0)))
        sums *= [peak / higher, np.square(peak / higher)]
        peak = higher
        shifted /= peak
        sums += [shifted.sum(axis=0), np.einsum("ij,ij->j", shifted, shifted)]
    offset, square = sums / screened.inliers.sum()
    spread = peak * np.sqrt((square - offset**2).clip(min=0))
    return centre + peak * offset, np.where(peak > FLAT_TOLERANCE * np.abs(centre), spread, 0)
