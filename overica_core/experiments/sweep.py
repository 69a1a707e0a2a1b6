"""Vary one or two parameters around a planted problem, over deflation strategies and seeds."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields, replace
from functools import lru_cache
from operator import itemgetter
from statistics import median
from typing import Any

from overica_core import algorithm_1, pipeline
from overica_core.algorithm_1 import StepOne
from overica_core.common import Progress, silent
from overica_core.common.matching import match
from overica_core.errors import InputError
from overica_core.experiments.names import AXES
from overica_core.experiments.runner import Row, Study, grid
from overica_core.planted.problem import Problem
from overica_core.settings import Settings, check_choice, check_count

UNBOUNDED = {"n": ("inf", "∞"), "s": ("auto",), "noise": ("none",)}  # the words for None
OUTPUTS = ("sdp_a_error", "sdp_recovered", "a_error", "recovered", "sdp_seconds", "seconds")
HELD_VALUES = 2**23  # 64 MB of samples; more are drawn again on each pass
_PROBLEM = [field.name for field in fields(Problem)]


@dataclass(frozen=True)
class Setup:
    """A planted problem and how to solve it. The two share k and the seed."""

    problem: Problem
    settings: Settings

    @classmethod
    def of(cls, **values: Any) -> "Setup":
        """From the fields of `Problem` and `Settings`, side by side."""
        if isinstance(values.get("sources"), str):
            values["sources"] = tuple(values["sources"].split())
        problem = Problem(**{name: values.pop(name) for name in _PROBLEM if name in values})
        return cls(problem, Settings(problem.k, seed=problem.seed, **values))

    def values(self) -> Row:
        """The inverse of `of`, flat enough for a row of a CSV file."""
        values = asdict(self.problem) | vars(self.settings)
        del values["n_components"]
        return values | {"sources": " ".join(self.problem.sources)}

    def changed(self, **values: Any) -> "Setup":
        return Setup.of(**self.values() | values)


def parse_values(axis: str, words: Sequence[str]) -> list[Any]:
    """The distinct values of a swept parameter, from what a person typed."""
    check_choice("The swept parameter", axis, AXES)
    values = [_parse_value(axis, word) for word in words]
    if not values:
        raise InputError(f"Give at least one value of {axis}.")
    return list(dict.fromkeys(values))


def _parse_value(axis: str, word: str) -> float | None:
    if word.lower() in UNBOUNDED.get(axis, ()):
        return None
    refusal = InputError(f"{word!r} is not a value of {axis}.")
    try:
        number = float(word)
    except ValueError as error:
        raise refusal from error
    if axis not in ("n", "k", "s"):
        return number
    if not number.is_integer():
        raise refusal
    return int(number)


def sweep(
    base: Setup, axes: Mapping[str, Sequence[Any]], deflations: Sequence[str], seeds: int
) -> Study:
    """A trial for every combination. An impossible one is refused before any of them runs."""
    check_count("The number of seeds", seeds)
    if "s" in axes and base.settings.subspace != "published":
        base = base.changed(subspace="gencov")  # the cumulant has no s
    points = grid(
        seed=range(base.problem.seed, base.problem.seed + seeds),
        **{AXES[name]: values for name, values in axes.items()},
        deflation=deflations,
    )
    return Study(_score, [base.changed(**point).values() for point in points], OUTPUTS)


def rank_settings(rows: Sequence[Row], score: str, seed: int) -> dict[Setup, float]:
    """Each setting of a sweep, at `seed`, with its median score over the seeds, lowest first."""
    scores = defaultdict(list)
    for row in rows:
        values = {name: value for name, value in row.items() if name not in OUTPUTS}
        scores[Setup.of(**values | {"seed": seed})].append(row[score])
    medians = {setup: median(of_seeds) for setup, of_seeds in scores.items()}
    return dict(sorted(medians.items(), key=itemgetter(1)))


def observe(problem: Problem, settings: Settings, progress: Progress = silent) -> StepOne:
    """Step I on a planted problem. This is where the truth stops: only data goes in."""
    if problem.n is None:
        return algorithm_1.run_step_one(problem.population(), settings, progress)
    progress("Drawing samples", 0.0)
    data = problem.sample() if problem.n * problem.p <= HELD_VALUES else problem.chunks
    # Callers cache Step I, so it keeps the recipe for the rows and not the rows.
    return replace(algorithm_1.run_step_one(data, settings, progress), rows=problem.chunks)


_observe_once = lru_cache(maxsize=2)(observe)  # successive trials differ only in Step II


def _score(**values: Any) -> Row:
    setup = Setup.of(**values)
    step_one = _observe_once(setup.problem, algorithm_1.step_one_settings(setup.settings))
    result = pipeline.run_step_two(step_one, setup.settings)
    sdp = match(setup.problem.mixing, result.sdp_model.mixing)
    final = match(setup.problem.mixing, result.model.mixing)
    return {
        "sdp_a_error": sdp.a_error,
        "sdp_recovered": sdp.recovered,
        "a_error": final.a_error,
        "recovered": final.recovered,
        "sdp_seconds": step_one.seconds + result.sdp_seconds,
        "seconds": result.seconds,
    }
