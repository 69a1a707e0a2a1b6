"""Are these sources independent? Then no function of one is correlated with one of another."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from overica_core.common import Array
from overica_core.common.chance import significance
from overica_core.samples.rows import PILOT_ROWS
from overica_core.samples.whitened import Samples

# The functions are the cosine and sine of y times each of these. They are bounded, so no single
# row can decide the test.
FREQUENCIES = (1.2, 2.4, 3.6)
ENOUGH_PAIRS = 48  # of functions. More would dilute the slowest wave, which shows the most


@dataclass(frozen=True)
class Independence:
    misfit: float  # the correlations' mean square, over what sampling noise would give
    n_pairs: int

    @property
    def holds(self) -> bool:
        return significance(self.misfit * self.n_pairs, self.n_pairs) <= 1


def check_independence(samples: Samples, unmixing: Array) -> Independence:
    k, W = len(unmixing), unmixing.astype(np.float32)
    if k == 1:
        return Independence(1.0, 1)
    count = int(
        np.clip(np.ceil(np.sqrt(2 * ENOUGH_PAIRS / (k * (k - 1)))), 2, 2 * len(FREQUENCIES))
    )

    def functions(z: Array) -> Array:
        """(k, 2 + count, rows): 1, y and the waves."""
        y = W @ z
        waves = (wave(rate * y) for rate in FREQUENCIES for wave in (np.cos, np.sin))
        return np.stack([np.ones_like(y), y, *(next(waves) for _ in range(count))], axis=1)

    # Made orthogonal to 1 and y, the waves do not feel a small error in the unmixing matrix.
    pilot = functions(samples.held[:, :: ceil(samples.held.shape[1] / (2 * PILOT_ROWS))])
    gram = (pilot @ pilot.mT).astype(float) / pilot.shape[2] + 1e-4 * np.eye(2 + count)
    basis = np.linalg.inv(np.linalg.cholesky(gram))[:, 2:].astype(np.float32)
    source = np.repeat(np.arange(k), count)
    apart = source[:, None] < source

    def products(z: Array) -> Array:
        waves = (basis @ functions(z)).reshape(k * count, -1)
        return np.asarray((waves @ waves.T)[apart])

    measured = samples.average(products)
    noise = float(np.mean(measured.draws**2)) + 1e-30
    misfit = float(np.mean(measured.mean**2)) / noise
    return Independence(misfit, int(apart.sum()))
