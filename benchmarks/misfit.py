"""Does the misfit tell a wrong model from a right one? `python -m benchmarks.misfit`."""

import numpy as np
from scipy.signal import lfilter

from benchmarks.mixtures import FIRST_SEED, KINDS, mixture, with_range
from benchmarks.report import header, row
from overica_core import pipeline
from overica_core.settings import Settings

SIZES = [(4, 4, 10_000), (16, 16, 20_000), (2, 3, 10_000), (8, 12, 50_000), (15, 30, 100_000)]
MEMORY = 0.5  # each row's share in the next, for rows that are correlated in time
LOUDNESS = 0.4  # the log-deviation of a scale that all sources share, for dependent ones


def misfits(p: int, k: int, n: int, sources: tuple[str, ...]) -> list[float | None]:
    X = mixture(p, k, n, sources, FIRST_SEED)[1]
    scale = np.exp(LOUDNESS * np.random.default_rng(FIRST_SEED).standard_normal((n, 1)))
    cases = (X, k), (lfilter([1], [1, -MEMORY], X, axis=0), k), (X, 2 * k // 3), (X * scale, k)
    return [pipeline.fit(data, Settings(asked), verify=False).misfit for data, asked in cases]


if __name__ == "__main__":
    header("p×k, n", "The right model", "Correlated rows", "k a third too small", "Dependent")
    for p, k, n in SIZES:
        table = np.array([misfits(p, k, n, sources) for sources in KINDS.values()], float)
        row(f"{p}×{k}, {n:,}", *(with_range(column, 1) for column in table.T))
