"""The unchecked fit against its two fastest rivals on the same data: `python -m benchmarks.speed`.

The target is at most 0.5 of the time of scikit-learn's FastICA, on all threads or on one, where it
can be faster. The subspace power method is our own version, on our own fast cumulant.
"""

import warnings
from functools import partial

import numpy as np
from sklearn.decomposition import FastICA

from benchmarks.costs import spread
from benchmarks.report import header, row, seconds
from overica_core import OverICA
from overica_core.baselines.methods import METHODS
from overica_core.common import Array
from overica_core.common.threads import single_threaded
from overica_core.experiments.scoring import planted_problem

SOURCES = ("uniform", "laplace", "skewed", "mixed", "sparse", "student-t")


def best_times(X: Array) -> Array:
    """Seconds for OverICA and for each rival: the best of three turns, taken in alternation."""
    fastica = partial(FastICA(random_state=0).fit, X)
    runners = [
        partial(OverICA(30, random_state=0, verify=False).fit, X),
        fastica,
        single_threaded()(fastica),
        single_threaded()(partial(METHODS["Subspace power"], X, 30, 0)),
    ]
    return np.asarray(np.min([[seconds(run) for run in runners] for _ in range(3)], axis=0))


def main() -> None:
    warnings.simplefilter("ignore")
    rivals = "FastICA", "FastICA on one thread", "subspace power"
    header("Sources", "OverICA (s)", *(f"Ratio to {rival}" for rival in rivals))
    for sources in SOURCES:
        problems = (planted_problem(seed, 15, 30, 100_000, sources) for seed in range(1000, 1005))
        ours, *theirs = np.transpose([best_times(problem.sample()) for problem in problems])
        columns = [ours, *(ours / times for times in theirs)]
        row(sources, *map(spread, columns))


if __name__ == "__main__":
    main()
