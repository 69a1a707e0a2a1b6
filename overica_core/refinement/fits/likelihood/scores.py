"""Learn each source's score ψ = −(log density)′, with no density ever estimated.

For every smooth f, E[f·ψ] = E[f′]. So the best ψ in the span of some functions solves a small
linear system (Pham and Garat, 1997). The functions are tabulated once, on a grid that is fine
near zero and reaches to infinity, and a source enters only through its histogram on that grid.
"""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.ndimage import uniform_filter1d

from overica_core.common import Array

CELLS = 2048
KNEE = 3.0  # in standard deviations: half the cells lie within it
# Gain and centre of each tanh. The steep ones follow a spike at zero, as sparse sources have,
# and the edges of one-sided and of flat densities.
TANH_SHAPES = ((1, 0), (4, 0), (2, -1), (2, 1), (6, -1), (6, 1), (4, -1.75), (4, 1.75), (16, 0))
# Nested sets of the functions, by their sizes: a power-law tail; kurtosis and skewness, which is
# all that is safe far from the answer; a peak; edges; a spike.
LEVELS = (3, 5, 6, 12, 13)
BROAD, FINE = LEVELS[1], LEVELS[-1]
# A set is trusted as far as it adds more information than this many times what chance would: a
# part for its own weights, and a part for each source, toward which the fit can turn to flatter it.
TRUST_MARGIN = (2.0, 0.25)
RIDGE = 2.0  # in rows: holds back a function that hardly any sample tells from the others
_POSITIONS = (np.arange(CELLS) + 0.5) * 2 / CELLS - 1  # of the cells' centres, from −1 to 1


@dataclass(frozen=True)
class Scores:
    table: Array  # (k, CELLS): ψ in each cell, less its linear part
    linear: Array  # (k,)
    information: Array  # (k,): E[ψ′], which is 1 for a Gaussian source and more for any other
    entropy: float  # the sum of the sources', from their smoothed histograms

    def gradient_sum(self, Y: Array, where: Array) -> Array:
        """Σ ψ(y)·yᵀ over the columns of Y (k, n), which lie in the cells `where`."""
        psi = self.linear[:, None] * Y
        for row, table, index in zip(psi, self.table, where, strict=True):
            row += table.take(index)
        return np.asarray(psi @ Y.T)


def cells(Y: Array) -> Array:
    """The cell of each value of Y (k, n). Source by source, the work stays in the cache."""
    where = np.empty(Y.shape, np.uint16)
    for y, index in zip(Y, where, strict=True):
        index[:] = y / (np.abs(y) + KNEE) * (CELLS / 2) + CELLS / 2
    return where


def learn(where: Array, count: int) -> Scores:
    """The scores of centred sources of unit variance, in the span of `count` functions."""
    k, n = where.shape
    shares = np.array([np.bincount(index, minlength=CELLS) for index in where]) / n
    values, slopes, products = _functions(count)
    gram, roughness = (shares @ products).reshape(2, k, count, count)
    # 1 and y are free, but even they cannot be told apart where a source has only one value.
    gram += np.diag(np.where(np.arange(count) < 2, 1e-9, RIDGE / n))
    means = shares @ slopes.T

    # In an orthonormal basis, function j adds its coefficient squared to the information, and by
    # chance alone that is about its mean squared slope over n.
    basis = np.linalg.inv(np.linalg.cholesky(gram))
    coefficients = (basis @ means[:, :, None])[:, :, 0]
    chance = np.sum(basis @ roughness * basis, axis=2) / n
    doubt = np.dot(TRUST_MARGIN, (1, k))
    for low, high in pairwise(LEVELS if count == FINE else ()):
        gain = np.sum(coefficients[:, low:high] ** 2, axis=1)
        trust = 1 - doubt * chance[:, low:high].sum(axis=1) / (gain + 1e-300)
        coefficients[:, low:high] *= trust.clip(min=0)[:, None]
    weights = (coefficients[:, None] @ basis)[:, 0]
    information, linear = np.sum(weights * means, axis=1), weights[:, 1].astype(np.float32)
    weights[:, 1] = 0
    return Scores((weights @ values).astype(np.float32), linear, information, _entropy(shares))


def _entropy(shares: Array) -> float:
    """That of the position on the grid, plus the mean logarithm of the cells' widths."""
    width = CELLS // 128  # about a twentieth of a standard deviation
    smooth = uniform_filter1d(uniform_filter1d(shares, width), width).clip(min=1e-30)
    widths = -2 * np.log(1 - np.abs(_POSITIONS))
    return float(np.sum(shares @ widths) - np.sum(smooth * np.log(smooth)))


@cache
def _functions(count: int) -> tuple[Array, Array, Array]:
    """At each cell's centre: the functions, their slopes, and the products in pairs of both."""
    y = KNEE * _POSITIONS / (1 - np.abs(_POSITIONS))
    bell, tail = np.exp(-(y**2) / 4), 1 / (1 + y**2)
    steps = []
    for gain, centre in TANH_SHAPES:
        step = np.tanh(gain * (y - centre))
        steps.append((step, gain * (1 - step**2)))
    pairs = [(y**0, 0 * y), (y, y**0), (y * tail, (1 - y**2) * tail**2), (bell, -y / 2 * bell)]
    both = np.array([*pairs, *steps][:count]).transpose(1, 0, 2)
    both[np.abs(both) < 1e-30] = 0  # subnormal products are very slow
    return both[0], both[1], (both[:, :, None] * both[:, None]).reshape(2, -1, CELLS).mT.copy()
