"""Measure many channels in their leading directions, chosen before the costly moments."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from overica_core.common import Array, Progress
from overica_core.limits import MAX_RANK, MAX_WIDE_RANK
from overica_core.samples import wide
from overica_core.samples.cumulants import from_moments
from overica_core.samples.glitches import Fence
from overica_core.samples.moments import Moments, measure_surveyed, sum_products
from overica_core.samples.noise_floor import (
    DirectionsWanted,
    Spectrum,
    count_kept,
    edges,
    find_floor,
    looks_like_noise,
    narrowed,
    without_noisy_rows,
)
from overica_core.samples.rows import Rows, is_wide, survey
from overica_core.samples.whitened import Samples
from overica_core.samples.whitening import Whitening, whiten_sample

MEDIAN_SQUARE = 0.455  # of a standard Gaussian
SMOOTHEST = 4  # rows that the pilot's look counts as one, in case the noise is smoothed
MOST_SUNKEN = 0.1  # of a floor's directions may lie below it, as a filter across channels puts them


def measure_leading(
    rows: Rows,
    wanted: DirectionsWanted,
    drop_glitches: bool,
    progress: Progress,
    check: Callable[[int, int], None],
    order: int,
) -> Moments:
    """As `measure`, for any number of channels, and without the directions of sensor noise."""
    progress("Reading the data", 0.0)
    n, pilot = survey(rows, k=wanted.k, wide_size=wide.SKETCH_ROWS)
    p = pilot.shape[1]
    if p <= MAX_RANK and n >= 2 * p and _all_directions_stay(pilot, n, wanted):
        return measure_surveyed(rows, n, pilot, drop_glitches, progress, check, MAX_RANK, order)
    if is_wide(p):
        whitening, fence = _by_passes(rows, n, pilot, wanted, drop_glitches, progress)
    else:
        whole = measure_surveyed(rows, n, pilot, drop_glitches, progress, check, p, 2)
        samples = Samples.behind(rows, whole, from_moments(whole).whitening)
        whitening, fence = _from_covariance(samples, whole, wanted), samples.fence
        if whitening.rank == whole.whitening.rank > MAX_RANK:  # nothing is left to measure
            return whole
    check(whitening.rank, n)
    return sum_products(rows, n, whitening, fence, order, progress)[0]


def _all_directions_stay(pilot: Array, n: int, wanted: DirectionsWanted) -> bool:
    """A look at the pilot's rows, which spares most data sets a pass over all of them."""
    p = pilot.shape[1]
    if wanted.noise_too or (wanted.k or 1) >= p:
        return True
    whitening = whiten_sample(pilot)
    if whitening.rank < 2:
        return True
    loadings = whitening.standardized(np.eye(whitening.rank))
    if find_floor(loadings, len(pilot) / SMOOTHEST, whitening.rank, MAX_RANK):
        return False
    return count_kept(Spectrum.of(loadings), p, n, wanted) == whitening.rank


def _from_covariance(samples: Samples, moments: Moments, wanted: DirectionsWanted) -> Whitening:
    whole, n = samples.whitening, moments.n_samples
    loadings = whole.standardized(np.eye(whole.rank))
    floor = None if wanted.noise_too else _floor(samples, moments, loadings, wanted.max_rank)
    spectrum = floor if floor and floor.n_above else Spectrum.of(loadings)
    return narrowed(whole, whole.spread, spectrum, count_kept(spectrum, len(loadings), n, wanted))


def _floor(samples: Samples, moments: Moments, loadings: Array, max_rank: int) -> Spectrum | None:
    """Sources of equal strength are flat too. If all can be kept, any sign of one keeps them."""
    whole, p = samples.whitening, int(loadings.any(axis=1).sum())
    rank = p if whole.rank == moments.n_samples - 1 else whole.rank  # no cancellation can show
    n = min(moments.n_samples, _independent_rows(moments))
    spectrum = find_floor(loadings, n, rank, max_rank)
    if spectrum is None or not spectrum.n_above:
        return None
    count = spectrum.n_above
    turned = replace(samples, whitening=whole.along(spectrum.axes))
    sunken = np.mean(spectrum.values[count:] < edges(p, n - count)[0])
    if whole.rank <= MAX_WIDE_RANK:
        # Among few channels, rows that count for little are more likely slow sources than noise.
        rows = n if p > MAX_RANK else np.inf
        if sunken or not looks_like_noise(turned.held[:count], turned.held[count:], rows):
            return None
    elif sunken > MOST_SUNKEN:
        return None
    parts = ((z[:count], spectrum.values[count:] @ z[count:] ** 2) for _, z in turned.read())
    return without_noisy_rows(spectrum, parts)


def _independent_rows(moments: Moments) -> float:
    """What the rows are worth, as two halves' covariances differ: smoothed ones count for fewer."""
    odd = np.arange(len(moments.sums)) % 2
    if not (odd @ moments.sums[:, -1] and (1 - odd) @ moments.sums[:, -1]):
        return np.inf
    one, other = (moments.mean_and_covariance(half)[1] for half in (odd, 1 - odd))
    return float(MEDIAN_SQUARE / (np.median(np.square((one - other) / 2)) + 1e-300))


def _by_passes(
    rows: Rows,
    n: int,
    sketch: Array,
    wanted: DirectionsWanted,
    drop_glitches: bool,
    progress: Progress,
) -> tuple[Whitening, Fence]:
    """The fence is set within the leading directions, as if those were the channels."""
    leading, screened = wide.leading_directions(rows, n, sketch, wanted, drop_glitches, progress)
    if not drop_glitches:
        return leading, Fence(leading)

    def projected() -> Iterator[Array]:
        return map(leading.apply, screened.blocks(wide.BLOCK_ROWS))

    n, pilot = survey(projected, k=1)
    inner = measure_surveyed(
        projected, n, pilot, True, progress, lambda rank, n: None, leading.rank, 2, by_sensor=False
    )
    fence = inner.fence or Fence(inner.whitening)
    judging = leading.then(fence.whitening)
    whitening = judging if fence.whitening is inner.whitening else leading.then(inner.whitening)
    return whitening, replace(fence, whitening=judging)
