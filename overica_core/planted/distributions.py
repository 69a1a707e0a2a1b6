"""The kinds of source that a planted mixture can hold."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from overica_core.common import Array


@dataclass(frozen=True)
class Distribution:
    """A source of zero mean and unit variance."""

    draw: Callable[[Generator, int], Array]
    skewness: float
    kurtosis: float  # excess


def _signs(rng: Generator, n: int) -> Array:
    return 2.0 * rng.integers(0, 2, n, dtype=np.int8) - 1.0


def _skewed() -> Distribution:
    """uniform(0, 1)·|normal|, which the authors' code draws where the paper says uniform."""
    root = np.sqrt(2 / np.pi)
    m1, m2, m3, m4 = root / 2, 1 / 3, root / 2, 3 / 5  # its first four raw moments
    std = np.sqrt(m2 - m1**2)
    return Distribution(
        lambda rng, n: (rng.random(n) * np.abs(rng.standard_normal(n)) - m1) / std,
        (m3 - 3 * m1 * m2 + 2 * m1**3) / std**3,
        (m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4) / std**4 - 3,
    )


DISTRIBUTIONS = {
    "uniform": Distribution(lambda rng, n: rng.uniform(-(3**0.5), 3**0.5, n), 0, -1.2),
    "laplace": Distribution(
        lambda rng, n: rng.standard_exponential(n) * _signs(rng, n) / 2**0.5, 0, 3
    ),
    "exponential": Distribution(lambda rng, n: rng.standard_exponential(n) - 1, 2, 6),
    "skewed": _skewed(),
    # Three degrees of freedom make the kurtosis infinite. At n = ∞ any finite stand-in spans W.
    "student-t": Distribution(lambda rng, n: rng.standard_t(3, n) / 3**0.5, 0, 30),
    "sparse": Distribution(
        lambda rng, n: rng.standard_normal(n) * (rng.random(n) < 0.2) / 0.2**0.5, 0, 12
    ),
    "bimodal": Distribution(
        lambda rng, n: 0.9**0.5 * _signs(rng, n) + 0.1**0.5 * rng.standard_normal(n), 0, -1.62
    ),
    "gaussian": Distribution(lambda rng, n: rng.standard_normal(n), 0, 0),
}
MIXED = ("uniform", "laplace", "exponential")
