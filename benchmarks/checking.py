"""What the refits on halves cost: `python -m benchmarks.checking`."""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from sklearn.decomposition import FastICA

from benchmarks.fields.developed_on import hyperspectral
from benchmarks.mixtures import FIRST_SEED, KINDS, mixture, with_range
from benchmarks.real_sources import real_mixture
from benchmarks.report import header, row, run_parts, seconds
from overica_core import OverICA
from overica_core.common import Array

SEEDS = range(FIRST_SEED, FIRST_SEED + 3)
# The number of components, and the rows for a seed.
CASES: dict[str, tuple[int, Callable[[int], Array]]] = {
    "15×30, 100,000 rows": (30, lambda seed: mixture(15, 30, 100_000, KINDS["Laplace"], seed)[1]),
    "16×16, 20,000 rows": (16, lambda seed: mixture(16, 16, 20_000, KINDS["mixed"], seed)[1]),
    "3×5, 10,000 rows": (5, lambda seed: mixture(3, 5, 10_000, KINDS["mixed"], seed)[1]),
    "sounds 8×16": (16, lambda seed: real_mixture("sounds", 8, 16, seed)[2]),
    "rhythms 8×8": (8, lambda seed: real_mixture("rhythms", 8, 8, seed)[2]),
}


def best_times(*fits: Callable[[], object]) -> Array:
    """Each the better of two turns, taken in alternation."""
    return np.asarray(np.min([[seconds(fit) for fit in fits] for _ in range(2)], axis=0))


def refits() -> None:
    header("Data", "Checked, over unchecked")
    for name, (k, draw) in CASES.items():
        ratios = []
        for X in map(draw, SEEDS):
            models = (OverICA(k, random_state=0, verify=verify) for verify in (True, False))
            checked, unchecked = best_times(*(partial(model.fit, X) for model in models))
            ratios.append(checked / unchecked)
        row(name, with_range(ratios, 1))


def cube() -> None:
    header("k = 4 of 10,000×200, over FastICA's time")
    ratios = []
    for seed in SEEDS:
        X = hyperspectral(np.random.default_rng(seed), side=100, p=200).X
        models = OverICA(4, random_state=0), FastICA(4, random_state=0)
        ours, theirs = best_times(*(partial(model.fit, X) for model in models))
        ratios.append(ours / theirs)
    row(with_range(ratios, 1))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    run_parts(__doc__, refits, cube)
