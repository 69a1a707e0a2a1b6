"""The planted mixtures that the comparisons share."""

import numpy as np

from overica_core.common import Array
from overica_core.planted.distributions import DISTRIBUTIONS, MIXED

KINDS = {
    "Laplace": ("laplace",),
    "sparse": ("sparse",),
    "uniform": ("uniform",),
    "exponential": ("exponential",),
    "Student-t(3)": ("student-t",),
    "mixed": MIXED,
}
FIRST_SEED = 2000  # used nowhere else, so nothing was tuned on these mixtures
APART = 30  # degrees. Among few sensors, random directions often all but coincide


def mixture(
    p: int, k: int, n: int, sources: tuple[str, ...], seed: int, least: float = APART
) -> tuple[Array, Array]:
    """A mixing matrix whose columns are `least` degrees apart or more, and n rows of its data."""
    rng = np.random.default_rng([seed, p, k])
    while True:
        mixings = rng.standard_normal((256 if p < 8 else 1, p, k))
        mixings /= np.linalg.norm(mixings, axis=1, keepdims=True)
        closest = np.triu(np.abs(mixings.mT @ mixings), 1).max(axis=(1, 2))
        apart = closest < np.cos(np.radians(least))
        if apart.any():
            mixing = mixings[apart.argmax()]
            draws = [DISTRIBUTIONS[sources[i % len(sources)]].draw(rng, n) for i in range(k)]
            return mixing, np.transpose(draws) @ mixing.T


def with_range(values: list[float] | Array, digits: int = 2) -> str:
    """The median, then the least and the most."""
    low, middle, high = np.quantile(values, [0, 0.5, 1])
    return f"{middle:.{digits}f} ({low:.{digits}f}–{high:.{digits}f})"
