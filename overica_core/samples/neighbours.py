"""Do neighbouring rows carry information, and of the kind that an instantaneous mixture gives?"""

from itertools import islice
from math import ceil

import numpy as np

from overica_core.common import Array
from overica_core.common.chance import significance
from overica_core.samples.hum import without_hum
from overica_core.samples.joins import cut_at, joins_of
from overica_core.samples.rows import Rows, blocks
from overica_core.samples.whitening import Whitening

EXCERPTS, EXCERPT_ROWS = 32, 512
FIRST_ROWS = 2**18  # over which they are spread: a long stream is not read again for this
LAGS = (1, 2, 4, 8, 16)
# Of the lagged covariances' symmetric part. Mixtures of recorded sources stay under 0.06, while
# image patches and EEG, in which things travel from channel to channel, reach 0.1 to 0.6.
MOST_LOPSIDED = 0.08


def has_serial_dependence(rows: Rows, n: int, whitening: Whitening) -> bool:
    """Whether near rows point alike, and the data looks the same backward in time."""
    excerpts = _excerpts(rows, n, whitening)
    if len(excerpts) < 2 or not _alike(_unit_rows(excerpts)):
        return False
    tapered = [z * np.hanning(z.shape[1]) for z in excerpts]  # or the filter rings at their ends
    return not _lopsided(_unit_rows(without_hum(tapered)))


def lag_one_correlation(rows: Rows, n: int, whitening: Whitening) -> float:
    """The share of a whitened row that the next one keeps, averaged over the directions."""
    excerpts = _excerpts(rows, n, whitening)
    if not excerpts:
        return 0.0
    kept = sum(np.vdot(z[:, 1:], z[:, :-1]) for z in excerpts)
    total = sum(np.vdot(z[:, :-1], z[:, :-1]) for z in excerpts)
    return float(np.clip(kept / (total + 1e-100), -1, 1))


def _excerpts(rows: Rows, n: int, whitening: Whitening) -> list[Array]:
    """Unbroken stretches from the data, whitened, as (rank, rows)."""
    n = min(n, FIRST_ROWS)
    size = int(np.clip(n // EXCERPTS, 4 * LAGS[-1], EXCERPT_ROWS))
    stretches = (
        part
        for part in cut_at(joins_of(rows), islice(blocks(rows, size), ceil(n / size)))
        if len(part) > 2 * LAGS[-1]
    )
    stride = max(n // (size * EXCERPTS), 1)
    return [whitening.apply(part).T for i, part in enumerate(stretches) if i % stride == 0]


def _unit_rows(excerpts: list[Array]) -> list[Array]:
    """As (rows, rank), each row of unit length so that none rules."""
    return [(z / (np.sqrt(np.einsum("ij,ij->j", z, z)) + 1e-100)).T for z in excerpts]


def _alike(excerpts: list[Array]) -> bool:
    """Squared cosines between rows at each lag, against those between rows taken at random."""
    U = np.concatenate(excerpts)
    others = (
        *(np.roll(U, lag, axis=0) for lag in LAGS),
        U[np.random.default_rng(0).permutation(len(U))],
    )
    *near, far = (np.einsum("ij,ij->i", U, other) ** 2 for other in others)
    excess = np.mean(near, axis=1) - np.sum((U.T @ U / len(U)) ** 2)
    return significance(excess @ excess, len(LAGS), far.var() / len(U) + 1e-12) > 1


def _lopsided(excerpts: list[Array]) -> bool:
    """Independent sources that reach all channels at once have symmetric lagged covariances."""
    p = excerpts[0].shape[1]
    lagged = np.array([[U[lag:].T @ U[:-lag] for lag in LAGS] for U in excerpts])
    odd, even = lagged - lagged.mT, (lagged + lagged.mT).mean(axis=0)
    even -= np.eye(p) * np.trace(even, axis1=1, axis2=2)[:, None, None] / p
    size, noise = np.sum(odd.mean(axis=0) ** 2), odd.var(axis=0, ddof=1).sum() / len(odd)
    # Lags and pairs of channels vary together, so the noise counts as a few numbers only.
    return significance(size, p, noise / p + 1e-12) > 1 and size > MOST_LOPSIDED * np.sum(even**2)
