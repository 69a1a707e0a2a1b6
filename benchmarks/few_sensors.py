"""More sources than a few sensors, and the choice of k: `python -m benchmarks.few_sensors`."""

import warnings
from functools import partial
from itertools import product

import numpy as np

from benchmarks.mixtures import APART, FIRST_SEED, KINDS, mixture, with_range
from benchmarks.report import header, row, run_parts, seconds
from overica_core import OverICA, pipeline
from overica_core.common import Array
from overica_core.common.matching import match
from overica_core.inference.notes import resolution
from overica_core.planted.metrics import coherence
from overica_core.planted.problem import Problem
from overica_core.settings import Settings

# p, k and n.
FEW = [
    (2, 3, 10_000),
    (2, 4, 20_000),
    (3, 5, 10_000),
    (3, 6, 20_000),
    (4, 6, 10_000),
    (6, 9, 20_000),
]
COUNTED = [(2, 2, 10_000), *FEW[:2], (3, 3, 10_000), (3, 4, 10_000), FEW[2], (4, 4, 10_000), FEW[4]]
MANY = [(16, 16, 20_000), (15, 24, 100_000)]
SEEDS = range(FIRST_SEED, FIRST_SEED + 9)


def error(p: int, k: int, n: int, sources: tuple[str, ...], seed: int, apart: float) -> float:
    truth, X = mixture(p, k, n, sources, seed, apart)
    return float(match(truth, OverICA(k, random_state=0).fit(X).mixing_).degrees.mean())


def errors() -> None:
    for apart, sizes in (APART, FEW), (0, FEW[:3]):
        header(f"p×k, n, from {apart}° apart", *KINDS)
        for p, k, n in sizes:
            cells = (
                [error(p, k, n, kind, seed, apart) for seed in SEEDS] for kind in KINDS.values()
            )
            row(f"{p}×{k}, {n:,}", *map(with_range, cells))


def counts() -> None:
    for apart, sizes in (APART, COUNTED + MANY), (0, FEW[:3]):
        header(f"p×k, n, from {apart}° apart", "True k chosen", "Otherwise", "Too few, and said so")
        for p, k, n in sizes:
            wrong, reported = [], 0
            for name, seed in product(KINDS, SEEDS[:5]):
                truth, X = mixture(p, k, n, KINDS[name], seed, apart)
                result = pipeline.fit(X, Settings())
                if result.k != k:
                    wrong.append(f"{result.k} for {name}")
                    reported += result.k < k and _reports_the_doubt(result, truth)
            otherwise = ", ".join(f"{each} ({wrong.count(each)})" for each in dict.fromkeys(wrong))
            row(f"{p}×{k}, {n:,}", f"{30 - len(wrong)} of 30", otherwise, reported or "")


def _reports_the_doubt(result: pipeline.Result, truth: Array) -> bool:
    """Whether the range of k holds the truth, or the closest pair is within the resolution."""
    assert result.counts and result.uncertainty is not None
    closest = np.degrees(np.arccos(coherence(truth)))
    return bool(result.counts[1] >= truth.shape[1] or closest <= resolution(result.uncertainty))


def time_ratio(p: int, k: int, sources: tuple[str, ...], seed: int) -> float:
    """A fit of 10,000 rows over the default fit at 15×30, each the better of two turns."""
    small = partial(
        OverICA(k, random_state=0, verify=False).fit, mixture(p, k, 10_000, sources, seed)[1]
    )
    large = partial(
        OverICA(30, random_state=0, verify=False).fit, Problem(sources=sources, seed=seed).sample()
    )
    ours, yardstick = np.min([(seconds(small), seconds(large)) for _ in range(2)], axis=0)
    return float(ours / yardstick)


def times() -> None:
    header("p×k", "Time, over the 15×30 fit's")
    for p, k in ((2, 3), (2, 4), (2, 5), (3, 5), (3, 6)):
        ratios = [time_ratio(p, k, kind, seed) for kind in KINDS.values() for seed in SEEDS[:2]]
        row(f"{p}×{k}", with_range(ratios, 1))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    run_parts(__doc__, errors, counts, times)
