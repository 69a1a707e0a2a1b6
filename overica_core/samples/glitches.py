"""Tell glitches from data: a few rows far outside the rest would swamp a fourth moment."""

from dataclasses import dataclass, replace

import numpy as np

from overica_core.common import Array
from overica_core.limits import MAX_RANK
from overica_core.samples.rows import dense, is_wide
from overica_core.samples.whitening import Whitening, whiten_sample

CORE_SHARE = 0.9  # so up to a tenth of the rows may be corrupt
MIN_ROWS_PER_CHANNEL = 50  # with fewer, the core's covariance is too loose to judge a row by
MOST_CHANNELS_COUNTED = 20  # past it, a row's norm averages enough channels to be steady anyway
SKETCH_ROWS = 512  # enough for the median that the search starts from
MAX_ADMISSIONS = 30  # rounds of the search. A heavy tail is inside after about five
FENCE_RANGE = (2, 3)  # times the 99th percentile of the norms
# Where the inliers do not vary at all, they count as varying by this share of their spread.
# That is far above rounding, and far below any event.
STILL = 1e-3


@dataclass(frozen=True)
class Fence:
    """Whitened, an inlier lies within `radius` of the centre or of one of `lines`."""

    whitening: Whitening
    radius: float = np.inf
    lines: tuple[Array, ...] = ()  # unit directions of rare, large sources

    def split(self, block: Array, whitening: Whitening) -> tuple[Array, Array]:
        """The inliers of `block` as columns under `whitening`, and the others as they are."""
        white, none = _columns(block, whitening), np.empty((0, block.shape[1]), block.dtype)
        if self.radius == np.inf:
            return white, none
        judged = white if whitening is self.whitening else _columns(block, self.whitening)
        with np.errstate(over="ignore", invalid="ignore"):
            inliers = np.einsum("ij,ij->j", judged, judged) <= self.radius**2
            for line in self.lines:
                inliers |= distances(judged, line) <= self.radius
        return (white, none) if inliers.all() else (white[:, inliers], dense(block[~inliers]))

    def watching_every_direction(self, max_rank: int) -> "Fence":
        """Also judge the directions in which inliers are still: an event may leave them."""
        own = self.whitening
        scale = np.hypot.reduce(own.backward, axis=1)
        live = np.abs(scale) > 0
        if self.radius == np.inf or own.rank >= min(live.sum(), max_rank):
            return self
        still = np.zeros((live.sum() - own.rank, len(scale)))
        axes = np.linalg.svd(own.backward[live] / scale[live, None])[0]
        still[:, live] = axes[:, own.rank :].T
        forward = np.vstack([own.forward, still / np.where(live, STILL * scale, 1)])
        backward = np.hstack([own.backward, (still * STILL * scale).T])
        return replace(self, whitening=Whitening(own.mean, forward, backward))


def distances(columns: Array, line: Array) -> Array:
    """How far each column lies from the line through the origin along a unit vector."""
    return np.asarray(np.linalg.norm(columns - np.outer(line, line @ columns), axis=0))


def find_fence(pilot: Array, n: int, max_rank: int = MAX_RANK) -> tuple[Whitening, float]:
    """The whitening of the pilot's inliers, and their largest norm under it.

    A forward search: start from the rows nearest the median, admit every row inside their
    fence, whiten again, and repeat. A heavy tail has no gap, so it is admitted step by
    step. A burst of any length stays outside, and never inflates the covariance that judges it.
    """
    if len(pilot) < MIN_ROWS_PER_CHANNEL * min(pilot.shape[1], MOST_CHANNELS_COUNTED):
        return whiten_sample(pilot, max_rank), np.inf
    sketch = pilot[:: len(pilot) // SKETCH_ROWS + 1]
    centre = np.median(sketch, axis=0)
    spread = np.quantile(np.abs(sketch - centre), CORE_SHARE, axis=0)
    distance = np.abs(pilot - centre) @ (1 / np.where(spread > 0, spread, np.inf))
    inliers = distance <= np.quantile(distance, CORE_SHARE)
    for _ in range(MAX_ADMISSIONS):
        whitening = whiten_sample(pilot[inliers], max_rank)
        white = whitening.apply(pilot)
        norms = np.sqrt(np.einsum("ij,ij->i", white, white))
        fence = _radius(norms[inliers], whitening.rank, n)
        admitted = inliers | (norms <= fence)
        if admitted.sum() == inliers.sum():
            break
        inliers = admitted
    return whitening, fence


def within_fence(norms: Array, rank: int, n: int) -> Array:
    """The same forward search, on norms that stay as they are: a mask of the inliers."""
    inliers = norms <= np.quantile(norms, CORE_SHARE, method="lower")
    for _ in range(MAX_ADMISSIONS):
        admitted = inliers | (norms <= _radius(norms[inliers], rank, n))
        if admitted.sum() == inliers.sum():
            break
        inliers = admitted
    return np.asarray(inliers)


def _radius(norms: Array, rank: int, n: int) -> float:
    """What an exponential tail would reach once in 100·n rows, within `FENCE_RANGE`."""
    high, top = np.quantile(norms, [0.9, 0.99])
    top = max(top, np.sqrt(rank))  # where nearly all rows are alike, as with very sparse sources
    return float(np.clip(top + (top - high) * np.log10(n), *np.multiply(FENCE_RANGE, top)))


def _columns(block: Array, whitening: Whitening) -> Array:
    if is_wide(block.shape[1]):  # transposing it would take longer than the product
        return np.ascontiguousarray(whitening.apply(block).T)
    return np.asarray(whitening.forward @ np.subtract(block.T, whitening.mean[:, None], order="C"))
