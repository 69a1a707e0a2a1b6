"""One pass over the rows for every moment up to the fourth, each distinct one computed about once.

The fourth moments of y = (z, 1) hold those of z of every lower order too. Of the indices
a ≤ b ≤ c ≤ d, the pairs (a, b) for a band of b meet the pairs (c, d) from that band on in one
float32 matrix product, which needs about half the work of the symmetric m×m product.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from math import ceil, comb

import numpy as np

from overica_core.common import Array, Progress, silent
from overica_core.common.symmetric import pair_index, pairs, symmetric_dim
from overica_core.common.threads import LARGE_P, in_threads
from overica_core.errors import InputError
from overica_core.limits import MAX_RANK
from overica_core.samples.glitches import Fence, find_fence
from overica_core.samples.rare_sources import admit_rare_sources
from overica_core.samples.rows import Rows, check_same_rows, stored_blocks, survey
from overica_core.samples.whitening import Whitening, whiten_sample

GROUPS = 16
BLOCK_ROWS = 2048
KEPT_GLITCHES, KEPT_VALUES = 4096, 2**21  # at most, to look for a rare source among


@dataclass(frozen=True)
class Moments:
    """Sums over the rows, kept in interleaved groups so that they can be split and resampled."""

    whitening: Whitening  # from a pilot sample: close enough for float32 products
    sums: Array  # (groups, distinct moments); the last entry of each counts its rows
    fence: Fence | None = None  # rows outside it were left out
    n_glitches: int = 0
    order: int = 4  # or 2, for the mean and the covariance alone

    @property
    def n_samples(self) -> int:
        return round(float(self.sums[:, -1].sum()))

    def half(self, half: Array) -> "Moments":
        """Only the groups in this mask."""
        return replace(self, sums=self.sums[half], n_glitches=0)

    def matrix(self, weights: Array) -> Array:
        """E[y_a·y_b·y_c·y_d] by pairs (a, b) and (c, d), with each group weighted as given."""
        total = weights @ self.sums
        return np.asarray((total / total[-1])[_positions(self.whitening.rank + 1)])

    def mean_and_covariance(self, weights: Array) -> tuple[Array, Array]:
        q, total = self.whitening.rank + 1, weights @ self.sums
        i, j, _ = pairs(q)
        one = np.array(q - 1)  # the index of y's constant entry
        products = (total[_rank(i, j, one, one)] if self.order == 4 else total) / total[-1]
        where = pair_index(q)
        mean = products[where[-1, :-1]]
        return mean, products[where[:-1, :-1]] - np.outer(mean, mean)


def measure(
    rows: Rows,
    drop_glitches: bool = True,
    progress: Progress = silent,
    check: Callable[[int, int], None] = lambda rank, n: None,
    max_rank: int = MAX_RANK,
    order: int = 4,
) -> Moments:
    """Read the rows twice: to check and whiten them, then to sum their products.

    `check` sees the rank and the number of rows in between, and may refuse the long second pass.
    Above rank `MAX_RANK`, the order is 2. A rare source among the glitches costs a third pass.
    """
    progress("Reading the data", 0.0)
    return measure_surveyed(rows, *survey(rows), drop_glitches, progress, check, max_rank, order)


def measure_surveyed(
    rows: Rows,
    n: int,
    pilot: Array,
    drop_glitches: bool,
    progress: Progress,
    check: Callable[[int, int], None],
    max_rank: int,
    order: int,
    by_sensor: bool = True,
) -> Moments:
    """`measure`, after its first pass."""
    if drop_glitches:
        whitening, radius = find_fence(pilot, n, max_rank)
    else:
        whitening, radius = whiten_sample(pilot, max_rank), np.inf
    if whitening.rank == 0:
        raise InputError("The rows are identical, so there is nothing to separate.")
    fence = Fence(whitening, radius).watching_every_direction(max_rank)
    check(fence.whitening.rank, n)
    moments, outside = sum_products(rows, n, whitening, fence, order, progress)
    if len(outside):
        fence = admit_rare_sources(fence, pilot, outside, n, by_sensor)
    if fence.lines:  # a rare source was found, and its rows must count too
        seen = np.vstack([pilot, outside])
        inliers = fence.whitening.backward @ fence.split(seen, fence.whitening)[0]
        whitening = whiten_sample(inliers.T + fence.whitening.mean, max_rank)
        moments, _ = sum_products(rows, n, whitening, fence, order, progress)
    return moments


def sum_products(
    rows: Rows, n: int, whitening: Whitening, fence: Fence, order: int, progress: Progress
) -> tuple[Moments, Array]:
    """One pass: the moments of the rows inside the fence, and a sample of the others."""
    order, q = order if whitening.rank <= MAX_RANK else 2, whitening.rank + 1

    def block_sums(block: Array) -> tuple[int, Array, Array]:
        white, glitches = fence.split(block, whitening)
        y = _with_ones(white)
        products = _distinct_sums(y) if order == 4 else (y @ y.T)[pairs(q)[:2]]
        return block.shape[0], products, glitches

    sums = np.zeros((GROUPS, comb(q + order - 1, order)))
    seen, outside = 0, np.empty((0, len(whitening.mean)))
    most_kept = min(KEPT_GLITCHES, KEPT_VALUES // outside.shape[1])
    # A threaded block waits its turn, and meanwhile the source may overwrite its buffer.
    copies = (block.copy() for block in stored_blocks(rows, block_rows(n, whitening.rank)))
    summed = in_threads(block_sums, copies, whitening.rank >= LARGE_P)
    for index, (count, block_sum, glitches) in enumerate(summed):
        sums[index % GROUPS] += block_sum
        seen += count
        if len(glitches):
            outside = np.vstack([outside, glitches])
            outside = outside[:: len(outside) // most_kept + 1]
        progress("Measuring moments", min(seen / n, 1.0))
    check_same_rows(n, seen)
    return Moments(whitening, sums, fence, n - round(sums[:, -1].sum()), order), outside


def block_rows(n: int, rank: int) -> int:
    """Rows a block, with the same number of blocks for every group.

    A small block's products stay in the cache. A wide one's never do, and it needs more rows to
    outweigh the cost of sorting its sums.
    """
    most = BLOCK_ROWS if rank < LARGE_P else 3 * BLOCK_ROWS
    blocks_per_group = ceil(n / (GROUPS * most))
    return ceil(n / (GROUPS * blocks_per_group))


def inlier_columns(block: Array, whitening: Whitening, fence: Fence | float | None) -> Array:
    """y = (z, 1) for the rows of `block` inside the fence, or within that norm, as columns."""
    if not isinstance(fence, Fence):
        fence = Fence(whitening, np.inf if fence is None else fence)
    return _with_ones(fence.split(block, whitening)[0])


def _with_ones(white: Array) -> Array:
    columns = np.ones((len(white) + 1, white.shape[1]), np.float32)
    columns[:-1] = white
    return columns


def pair_products(y: Array) -> Array:
    """y_c·y_d for c ≤ d, in the order of `pairs`: (q, n) -> (q(q+1)/2, n)."""
    products = np.empty((symmetric_dim(len(y)), y.shape[1]), y.dtype)
    for c, start in enumerate(np.diag(pair_index(len(y)))):
        np.multiply(y[c], y[c:], out=products[start : start + len(y) - c])
    return products


def _distinct_sums(y: Array) -> Array:
    right = pair_products(y)
    products = [(right[start:] @ right[left].T).ravel() for left, start in _bands(len(y))]
    return np.asarray(np.concatenate(products)[_kept_products(len(y))])


@lru_cache(maxsize=8)
def _bands(q: int) -> list[tuple[Array, int]]:
    """For each band of b: the pairs (a ≤ b), and the first pair (c, d) with c in the band."""
    edges = [0]
    for b in range(1, q + 1):
        # A narrower band would waste fewer products, but multiply less efficiently.
        if b == q or symmetric_dim(b) - symmetric_dim(edges[-1]) >= 2 * q:
            edges.append(b)
    second = pairs(q)[1]
    return [
        (np.flatnonzero((low <= second) & (second < high)), int(pair_index(q)[low, low]))
        for low, high in pairwise(edges)
    ]


def _product_ranks(q: int) -> Iterator[Array]:
    """For each band, the rank of every product's moment, or -1 where it is a repeat."""
    i, j, _ = pairs(q)
    for left, start in _bands(q):
        a, b, c, d = i[left], j[left], i[start:, None], j[start:, None]
        yield np.where(b <= c, _rank(a, b, c, d), -1).ravel()


@lru_cache(maxsize=8)
def _kept_products(q: int) -> Array:
    """Where each distinct moment stands among the bands' products."""
    ranks = np.concatenate(list(_product_ranks(q)))
    return np.argsort(ranks)[np.count_nonzero(ranks < 0) :]


@lru_cache(maxsize=4)
def _positions(q: int) -> Array:
    """The rank of the moment at each entry of the pair-by-pair matrix."""
    i, j = (index.astype(np.int32) for index in pairs(q)[:2])
    inner = np.maximum.outer(i, i), np.minimum.outer(j, j)
    return _rank(
        np.minimum.outer(i, i), np.minimum(*inner), np.maximum(*inner), np.maximum.outer(j, j)
    )


def _rank(a: Array, b: Array, c: Array, d: Array) -> Array:
    """The position of a ≤ b ≤ c ≤ d in the combinatorial number system."""
    return np.asarray(
        a + b * (b + 1) // 2 + c * (c + 1) * (c + 2) // 6 + d * (d + 1) * (d + 2) * (d + 3) // 24
    )
