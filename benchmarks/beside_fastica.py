"""Is it ever worse than FastICA? `python -m benchmarks.beside_fastica [held_out] ...`."""

import warnings

import numpy as np
from sklearn.decomposition import FastICA

from benchmarks.fields import DEVELOPED_ON, HELD_OUT, Planted, mean_correlation
from benchmarks.fields.parts import Kind
from benchmarks.mixtures import FIRST_SEED
from benchmarks.report import header, row, run_parts
from overica_core import OverICA

SEEDS = range(FIRST_SEED, FIRST_SEED + 3)
MOST_BY_DEFAULT = 40  # FastICA's components where k is not given. With more it does worse
CONTRASTS = ("logcosh", "exp", "cube")


def scores(data: Planted, k: int | None) -> list[float]:
    """Ours, then FastICA's with each contrast."""
    count = k or min(data.X.shape[1], MOST_BY_DEFAULT)
    rivals = [FastICA(count, fun=contrast, random_state=0) for contrast in CONTRASTS]
    estimators = [OverICA(k or "auto", random_state=0), *rivals]
    return [mean_correlation(data.sources, each.fit_transform(data.X)) for each in estimators]


def table(kinds: list[Kind]) -> None:
    """Means over the seeds. FastICA has the contrast that is best for each kind and column."""
    header("Kind", "Default k", "FastICA", "k given", "FastICA")
    for kind in kinds:
        mixtures = [kind(np.random.default_rng(seed)) for seed in SEEDS]
        cells = []
        for k in None, mixtures[0].sources.shape[1]:
            ours, *theirs = np.mean([scores(data, k) for data in mixtures], axis=0)
            cells += [f"{ours:.2f}", f"{max(theirs):.2f}"]
        row(kind.__name__.replace("_", " "), *cells)


def developed_on() -> None:
    table(DEVELOPED_ON)


def held_out() -> None:
    table(HELD_OUT)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    run_parts(__doc__, developed_on, held_out)
