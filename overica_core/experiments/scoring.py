"""One method on one planted mixture: how accurate it is, and what it costs."""

import threading
import tracemalloc
from collections.abc import Callable
from functools import lru_cache, partial
from time import perf_counter, process_time

import numpy as np

from overica_core.baselines.methods import tuned
from overica_core.common import Array
from overica_core.common.matching import match
from overica_core.common.symmetric import symmetric_dim
from overica_core.experiments.runner import Row
from overica_core.planted.distributions import MIXED
from overica_core.planted.metrics import f_error
from overica_core.planted.mixing import sample_mixing
from overica_core.planted.problem import Problem

# `degrees` is the mean angle of the components that a method returns, however few. `seconds` is
# by the clock, which other work on the machine stretches, and `cpu_seconds` is the process's own.
SCORES = ("a_error", "f_error", "recovered", "degrees", "seconds", "cpu_seconds")

_tracing = threading.Lock()  # tracemalloc has one peak for the whole process


def score(
    trial: int, p: int, k: int, n: int | None, sources: str, method: str, mixing: str = "normal"
) -> Row:
    if n is None and k > symmetric_dim(p):  # the atoms are dependent, so only guessing is left
        if method != "Random":
            return dict.fromkeys(SCORES)
        truth, data = sample_mixing(p, k, np.random.default_rng(trial)), np.empty((0, p))
        return scores_of(truth, partial(tuned(method, sources), data, k, trial))
    problem = planted_problem(trial, p, k, n, sources, mixing)
    return scores_of(*_truth_and_estimator(problem, sources, method))


def score_with_memory(
    trial: int, p: int, k: int, n: int, sources: str, method: str, traced_trials: float = np.inf
) -> Row:
    """Tracing slows a method down, so its memory is measured in a second run."""
    problem = planted_problem(trial, p, k, n, sources)
    truth, estimate = _truth_and_estimator(problem, sources, method)
    scores = scores_of(truth, estimate)
    return scores | {"peak_mb": peak_megabytes(estimate) if trial < traced_trials else None}


def peak_megabytes(work: Callable[[], object]) -> float:
    """The most that `work` holds at once in arrays and objects, beyond what it was given."""
    with _tracing:
        already = tracemalloc.is_tracing()
        tracemalloc.start()
        try:
            tracemalloc.reset_peak()
            before = tracemalloc.get_traced_memory()[0]
            work()
            return (tracemalloc.get_traced_memory()[1] - before) / 1e6
        finally:
            if not already:
                tracemalloc.stop()


def planted_problem(
    seed: int, p: int, k: int, n: int | None, sources: str, mixing: str = "normal"
) -> Problem:
    distributions = MIXED if sources == "mixed" else (sources,)
    return Problem(p, k, n, sources=distributions, mixing_kind=mixing, seed=seed)


def _truth_and_estimator(
    problem: Problem, sources: str, method: str
) -> tuple[Array, Callable[[], Array]]:
    """The true mixing matrix, and the call that estimates it from the data alone."""
    observed = _sample(problem) if problem.n else problem.population()
    return problem.mixing, partial(tuned(method, sources), observed, problem.k, problem.seed)


@lru_cache(maxsize=1)  # successive trials give the same data to one method after another
def _sample(problem: Problem) -> Array:
    return problem.sample()


def scores_of(truth: Array, estimate: Callable[[], Array]) -> Row:
    """Run and time `estimate`, and compare the mixing matrix that it returns with the truth."""
    clock, cpu = perf_counter(), process_time()
    mixing = estimate()
    seconds, cpu_seconds = perf_counter() - clock, process_time() - cpu
    matched = match(truth, mixing)
    return {
        "a_error": matched.a_error,
        "f_error": f_error(truth, mixing),
        "recovered": matched.recovered,
        "degrees": matched.degrees[matched.order >= 0].mean(),
        "seconds": seconds,
        "cpu_seconds": cpu_seconds,
    }
