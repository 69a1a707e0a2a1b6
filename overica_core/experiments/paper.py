"""The paper's experiments and four of our own, each at three sizes."""

from collections.abc import Callable
from functools import partial

import numpy as np

from overica_core.baselines.methods import METHODS
from overica_core.common.symmetric import symmetric_dim
from overica_core.experiments import exact_program
from overica_core.experiments.names import COMPARED_SOURCES
from overica_core.experiments.real_sources import real_sources
from overica_core.experiments.runner import Row, Study, grid
from overica_core.experiments.scoring import SCORES, score, score_with_memory
from overica_core.planted.metrics import coherence
from overica_core.planted.mixing import MIXING_KINDS, sample_mixing
from overica_core.settings import check_choice

SIZES = ("quick", "small", "full")  # seconds; about a minute; the stored results
# Training to convergence takes 10 to 20 s, where the other methods need a second at most.
DICTIONARY_TRIALS = (0, 1, 3)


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
    counts = [(5, 15, 25), range(5, 51, 5), sorted([*range(5, 61, 5), 38, 41, 42, 47, 53])][size]
    trials = grid(
        trial=range((1, 2, 10)[size]),
        p=[10],
        k=counts,
        n=[None],
        sources=["laplace"],
        method=["OverICA", "SDP on cumulant", "FOOBI", "Subspace power", "Random"],
    )
    return Study(score, trials, SCORES)


def _sample_size(size: int) -> Study:
    p, k = [(6, 9), (10, 15), (15, 30)][size]
    thousands = [(2, 10), (3, 10, 30), (1, 2, 5, 10, 20, 50, 100, 210)][size]
    trials = grid(
        trial=range((1, 1, 10)[size]),
        p=[p],
        k=[k],
        n=[1000 * n for n in thousands],
        sources=COMPARED_SOURCES["sample-size"],
        method=list(METHODS),
    )
    affordable = [
        trial
        for trial in trials
        if trial["method"] != "Dictionary learning" or trial["trial"] < DICTIONARY_TRIALS[size]
    ]
    return Study(score, affordable, SCORES)


def _runtime(size: int) -> Study:
    p, n = [(8, 10_000), (12, 50_000), (20, 100_000)][size]
    trials = grid(
        trial=range((1, 2, 3)[size]),
        p=[p],
        k=[(8, 12), (12, 20, 28, 36), (20, 40, 60, 80, 100)][size],
        n=[n],
        sources=COMPARED_SOURCES["runtime"],
        method=[name for name in METHODS if name not in ("Dictionary learning", "Random")],
    )
    # FOOBI takes a minute at the largest k, so only the first mixture is run twice.
    return Study(partial(score_with_memory, traced_trials=1), trials, (*SCORES, "peak_mb"))


def _memory(size: int) -> Study:
    n = (10_000, 50_000, 100_000)[size]
    trials = [
        {"trial": trial, "p": p, "k": 5 * p // 4, "n": n, "sources": "skewed", "method": method}
        for trial in range((1, 2, 3)[size])
        for p in [(4, 8, 12), (8, 16, 24, 32), (16, 32, 48, 64)][size]
        for method in ("SDP on cumulant", "SDP on gencov", "As published")
    ]
    return Study(score_with_memory, trials, (*SCORES, "peak_mb"))


def _beside_fastica(size: int) -> Study:
    complete = [[(4, 4)], [(4, 4), (16, 16)], [(4, 4), (16, 16)]][size]
    few_sensors = [[(2, 3)], [(2, 3), (3, 5)], [(2, 3), (2, 4), (3, 5), (4, 6)]][size]
    trials = [
        {"trial": trial, "p": p, "k": k, "n": 5_000 if k == p else 10_000}
        # Two sensors can be given two sources a degree apart, which no method could tell apart.
        | {"sources": sources, "mixing": "pruned", "method": method}
        for trial in range((1, 3, 10)[size])
        for p, k in complete + few_sensors
        for sources in COMPARED_SOURCES["beside-fastica"]
        for method in ("OverICA", "SDP on cumulant", "FastICA")
        if method != "SDP on cumulant" or k <= symmetric_dim(p)
    ]
    return Study(score, trials, SCORES)


def _coherence(size: int) -> Study:
    dimensions = [(5, 10, 20), (5, 10, 20, 50), (5, 10, 20, 35, 50, 75, 100)][size]
    trials = grid(
        trial=range((5, 30, 200)[size]), p=dimensions, k_over_p=(1, 2), mixing_kind=MIXING_KINDS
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
