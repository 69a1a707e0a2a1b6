"""The paper's experiments and four of our own, each at three sizes."""

from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np

from overica_core.baselines.methods import METHODS
from overica_core.common.symmetric import symmetric_dim
from overica_core.experiments import exact_program
from overica_core.experiments.names import COMPARED_SOURCES
from overica_core.experiments.real_sources import real_sources
from overica_core.experiments.runner import Row, Study, by_size, grid
from overica_core.experiments.scoring import SCORES, score, score_with_memory
from overica_core.planted.metrics import coherence
from overica_core.planted.mixing import MIXING_KINDS, sample_mixing
from overica_core.settings import check_choice

SIZES = ("quick", "small", "full")  # seconds; about a minute; the stored results


def experiment(name: str, size: str = "full") -> Study:
    """The list of trials that makes up one of the experiments. Nothing is run yet.

    Parameters
    ----------
    name : str
        One of those that `overica experiment --help` lists, such as "phase-transition".
    size : "quick", "small" or "full"
        "quick" takes seconds, and "full" is the size of the stored results.

    Returns
    -------
    Study
        To be passed to `overica_core.experiments.runner.run`.

    Examples
    --------
    >>> experiment("coherence", "quick").columns
    ['trial', 'p', 'k_over_p', 'mixing_kind', 'coherence']
    """
    check_choice("The experiment", name, EXPERIMENTS)
    check_choice("The size", size, SIZES)
    return EXPERIMENTS[name](SIZES.index(size))


def _population(size: int) -> Study:
    # The paper's steps of 5, and finer ones where the methods give out.
    counts = by_size(
        size,
        quick=(5, 15, 25),
        small=range(5, 51, 5),
        full=sorted([*range(5, 61, 5), 38, 41, 42, 47, 53]),
    )
    trials = grid(
        trial=range(by_size(size, quick=1, small=2, full=10)),
        p=[10],
        k=counts,
        n=[None],
        sources=["laplace"],
        method=["OverICA", "SDP on cumulant", "FOOBI", "Subspace power", "Random"],
    )
    return Study(score, trials, SCORES)


def _sample_size(size: int) -> Study:
    p, k = by_size(size, quick=(6, 9), small=(10, 15), full=(15, 30))
    thousands = by_size(
        size, quick=(2, 10), small=(3, 10, 30), full=(1, 2, 5, 10, 20, 50, 100, 210)
    )
    trials = grid(
        trial=range(by_size(size, quick=1, small=1, full=10)),
        p=[p],
        k=[k],
        n=[1000 * n for n in thousands],
        sources=COMPARED_SOURCES["sample-size"],
        method=list(METHODS),
    )
    # Training a dictionary takes 10 to 20 s, where the other methods need a second at most.
    dictionary_trials = by_size(size, quick=0, small=1, full=3)
    affordable = [
        trial
        for trial in trials
        if trial["method"] != "Dictionary learning" or trial["trial"] < dictionary_trials
    ]
    return Study(score, affordable, SCORES)


def _runtime(size: int) -> Study:
    p, n = by_size(size, quick=(8, 10_000), small=(12, 50_000), full=(20, 100_000))
    trials = grid(
        trial=range(by_size(size, quick=1, small=2, full=3)),
        p=[p],
        k=by_size(size, quick=(8, 12), small=(12, 20, 28, 36), full=(20, 40, 60, 80, 100)),
        n=[n],
        sources=COMPARED_SOURCES["runtime"],
        method=[name for name in METHODS if name not in ("Dictionary learning", "Random")],
    )
    # FOOBI takes a minute at the largest k, so only the first mixture is run twice.
    return Study(partial(score_with_memory, traced_trials=1), trials, (*SCORES, "peak_mb"))


def _memory(size: int) -> Study:
    n = by_size(size, quick=10_000, small=50_000, full=100_000)
    repeats = by_size(size, quick=1, small=2, full=3)
    sensors = by_size(size, quick=(4, 8, 12), small=(8, 16, 24, 32), full=(16, 32, 48, 64))
    methods = "SDP on cumulant", "SDP on gencov", "As published"
    trials = [
        {"trial": trial, "p": p, "k": 5 * p // 4, "n": n, "sources": "skewed", "method": method}
        for trial, p, method in product(range(repeats), sensors, methods)
    ]
    return Study(score_with_memory, trials, (*SCORES, "peak_mb"))


def _beside_fastica(size: int) -> Study:
    repeats = by_size(size, quick=1, small=3, full=10)
    shapes = by_size(
        size,
        quick=[(4, 4), (2, 3)],
        small=[(4, 4), (16, 16), (2, 3), (3, 5)],
        full=[(4, 4), (16, 16), (2, 3), (2, 4), (3, 5), (4, 6)],
    )
    kinds, methods = COMPARED_SOURCES["beside-fastica"], ("OverICA", "SDP on cumulant", "FastICA")
    trials = []
    for trial, (p, k), sources, method in product(range(repeats), shapes, kinds, methods):
        if method == "SDP on cumulant" and k > symmetric_dim(p):
            continue  # the atoms are dependent
        n = 5_000 if k == p else 10_000
        # Unpruned, two sensors can get two sources a degree apart, which no method could separate.
        problem = {"p": p, "k": k, "n": n, "sources": sources, "mixing": "pruned"}
        trials.append({"trial": trial, **problem, "method": method})
    return Study(score, trials, SCORES)


def _coherence(size: int) -> Study:
    dimensions = by_size(
        size, quick=(5, 10, 20), small=(5, 10, 20, 50), full=(5, 10, 20, 35, 50, 75, 100)
    )
    trials = grid(
        trial=range(by_size(size, quick=5, small=30, full=200)),
        p=dimensions,
        k_over_p=(1, 2),
        mixing_kind=MIXING_KINDS,
    )
    return Study(_coherence_of, trials, ("coherence",))


def _coherence_of(trial: int, p: int, k_over_p: int, mixing_kind: str) -> Row:
    rng = np.random.default_rng([trial, p, k_over_p])
    return {"coherence": coherence(sample_mixing(p, k_over_p * p, rng, mixing_kind))}


EXPERIMENTS: dict[str, Callable[[int], Study]] = {
    "phase-transition": exact_program.phase_transition,
    "theorem": exact_program.theorem,
    "population": _population,
    "sample-size": _sample_size,
    "runtime": _runtime,
    "memory": _memory,
    "coherence": _coherence,
    "beside-fastica": _beside_fastica,
    "real-sources": real_sources,
}
