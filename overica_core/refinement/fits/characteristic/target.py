"""The measured characteristic function, and the weight that evens out its noise."""

from math import ceil

import numpy as np
from scipy.linalg import eigh

from overica_core.common import Array, unit_columns
from overica_core.samples.whitened import Samples

# Of t, in whitened units. Nearer zero φ shows only the covariance, and further out only noise.
RADII = (0.4, 5.0)
# With over three sensors, a random t of large radius sees no source alone. So half of them lean
# toward the start's directions, with this much scatter.
LEANING_SCATTER = 0.3
WEIGHT_ROWS = 20_000  # enough for the covariance of the statistics
# Added to the eigenvalues of their correlation matrix, so that no combination counts for more than
# the model's densities can follow. Far below it, a combination only repeats the others.
WEIGHT_RIDGE = 3e-3


class Target:
    """φ at `points` (count, p), as real numbers: each real part, then its imaginary part."""

    def __init__(self, samples: Samples, start: Array, count: int) -> None:
        self.points = _points(start, samples.held, count)
        slopes = self.points.astype(np.float32)

        def waves(z: Array) -> Array:
            phase = slopes @ z
            both = np.empty((count, 2, z.shape[1]), np.float32)
            np.cos(phase, out=both[:, 0])
            np.sin(phase, out=both[:, 1])
            return both.reshape(2 * count, -1)

        measured = samples.average(lambda z: waves(z).sum(axis=1))
        some = samples.held[:, :: ceil(samples.held.shape[1] / WEIGHT_ROWS)]
        covariance, centre = (
            np.zeros((2 * count, 2 * count), np.float32),
            measured.mean.astype(np.float32),
        )
        for z in np.array_split(some, some.shape[1] // 512 + 1, axis=1):
            centred = waves(z)
            centred -= centre[:, None]
            covariance += centred @ centred.T
        spread = np.sqrt(np.diag(covariance))
        covariance /= np.outer(spread, spread)
        values, vectors = eigh(covariance, overwrite_a=True, check_finite=False, driver="evd")
        kept = values > WEIGHT_RIDGE / 10
        weight = vectors[:, kept] / np.sqrt(values[kept] + WEIGHT_RIDGE) / spread[:, None]
        # Scale it so that noise alone gives a loss of one for each degree of freedom. The draws
        # come from stretches of time, so this allows for correlated rows.
        self.freedom = float(np.sum(values[kept] / (values[kept] + WEIGHT_RIDGE)))
        draws = measured.draws @ weight
        scale = np.sqrt(self.freedom * len(draws) / np.sum(draws**2))
        self.draws, self._mean = scale * draws, measured.mean
        self._weight = (scale * weight).astype(np.float32)

    def weigh(self, values: Array) -> Array:
        """Complex (..., count) to real (..., statistics), whose noise is even and uncorrelated."""
        return np.asarray(
            np.ascontiguousarray(values, np.complex64).view(np.float32) @ self._weight
        )

    def residual(self, values: Array) -> Array:
        return self.weigh(self._mean.view(complex) - values).astype(float)


def _points(start: Array, held: Array, count: int) -> Array:
    """Scattered points, laid out along the start's directions (p, k ≥ p).

    Those are put in an order and given signs by their moments, so that the answer depends on no
    seed and on no choice of coordinates.
    """
    along = start.T @ held[:, :WEIGHT_ROWS]
    cubes = along * along * along
    start = (start * np.where(cubes.sum(axis=1) < 0, -1, 1))[
        :, np.argsort(np.sum(cubes * along, 1))
    ]
    rng, (left, _, right) = np.random.default_rng(0), np.linalg.svd(start, full_matrices=False)
    points = left @ right @ rng.standard_normal((start.shape[1], count))
    if len(start) > 3:
        points[:, ::2] *= LEANING_SCATTER
        points[:, ::2] += start[:, np.arange(0, count, 2) // 2 % start.shape[1]]
    return np.asarray((unit_columns(points) * np.geomspace(*RADII, count)).T)
