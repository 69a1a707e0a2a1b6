"""Choose the rivals' settings for each kind of source: `python -m benchmarks.rivals`.

The best of each row belongs in `baselines.methods`, or for real sources in
`experiments.real_sources`. The seeds are none of the experiments'.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from benchmarks.report import header, row
from overica_core.baselines.standard import dictionary_learning, fastica
from overica_core.common import Array
from overica_core.common.threads import single_threaded
from overica_core.experiments import real_sources
from overica_core.experiments.names import COMPARED_SOURCES
from overica_core.experiments.scoring import planted_problem
from overica_core.planted.metrics import a_error
from overica_core.planted.problem import Problem

CONTRASTS = ("logcosh", "exp", "cube")
PENALTIES = (1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4)


def mean_error(method: Callable[[Array, int], Array], problems: Sequence[Problem]) -> float:
    return float(np.mean([a_error(p.mixing, method(p.sample(), p.k)) for p in problems]))


def fastica_contrasts() -> None:
    header("Sources", *(f"FastICA's a-error with {contrast}" for contrast in CONTRASTS))
    for sources in dict.fromkeys(kind for kinds in COMPARED_SOURCES.values() for kind in kinds):
        problems = [planted_problem(seed, 8, 8, 5_000, sources) for seed in range(500, 510)]
        row(sources, *(mean_error(partial(fastica, contrast=c), problems) for c in CONTRASTS))


def dictionary_penalties() -> None:
    """The last column shows whether the training has converged."""
    header("Sources", *(f"a-error at penalty {p:g}" for p in PENALTIES), "Best, twice as long")
    for sources in COMPARED_SOURCES["sample-size"]:
        problems = [planted_problem(s, 15, 30, n, sources) for s, n in [(500, 5000), (501, 30_000)]]
        learners = [partial(dictionary_learning, penalty=penalty) for penalty in PENALTIES]
        errors = [mean_error(learner, problems) for learner in learners]
        longer = partial(learners[np.argmin(errors)], patience=2)
        row(sources, *errors, mean_error(longer, problems))


def real_settings(method: str, kind: str) -> dict[str, Any]:
    """One setting after another, each from the first of its values."""
    spans = (1, 2, 3) if kind == "photographs" else (512, 128, 2048)
    choices: dict[str, dict[str, Sequence[Any]]] = {
        "SOBI": {"differences": (0, 1, 2), "lags": (20, 2, 5, 100)},
        "FastICA": {"contrast": CONTRASTS},
        "FastICA on coefficients": {"span": spans, "contrast": CONTRASTS},
        "Dictionary on coefficients": {
            "span": spans,
            "share": (0.05, 0.01, 0.2, 0.5),
            "penalty": (1 / 2, 1 / 4, 3 / 4, 7 / 8),
        },
    }
    # The others' model holds only at k = p, and they are quick enough for more mixtures.
    overcomplete = method == "Dictionary on coefficients"
    p, k = real_sources.SENSORS, real_sources.SOURCES[-1 if overcomplete else 0]
    seeds = range(500, 502 if overcomplete else 505)

    @cache
    def error(**settings: Any) -> float:
        rows = [real_sources.score(seed, kind, p, k, method, **settings) for seed in seeds]
        return float(np.mean([each["degrees"] for each in rows]))

    best = {name: values[0] for name, values in choices[method].items()}
    for name, values in choices[method].items():
        best = min((best | {name: value} for value in values), key=lambda each: error(**each))
    return best


def real_rivals() -> None:
    header("Rival", "Sources", "Its best settings")
    for method in real_sources.METHODS:
        if not method.startswith("OverICA"):
            for kind in real_sources.KINDS:
                row(method, kind, str(real_settings(method, kind)))


@single_threaded()
def main() -> None:
    fastica_contrasts()
    dictionary_penalties()
    real_rivals()


if __name__ == "__main__":
    main()
