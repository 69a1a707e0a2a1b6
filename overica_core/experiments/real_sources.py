"""Sounds, photographs and rhythms under random mixing matrices, beside the usual rivals."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from overica_core import pipeline
from overica_core.baselines import ordered
from overica_core.baselines.standard import fastica
from overica_core.common import Array
from overica_core.experiments.runner import Row, Study, by_size, grid
from overica_core.experiments.scoring import SCORES, scores_of
from overica_core.planted.signals import SIDE, mixture
from overica_core.samples.cells import Pixels
from overica_core.settings import Settings

KINDS = ("instruments", "photographs", "rhythms")
SENSORS, SOURCES = 4, (4, 6)  # the band has six instruments


def _overica(data: Array, k: int, seed: int) -> Array:
    rows = data if data.ndim == 2 else Pixels(np.moveaxis(data, 2, 0))
    return pipeline.fit(rows, Settings(k, seed=seed), verify=False).mixing


def _single_rows(data: Array, k: int, seed: int) -> Array:
    settings = Settings(k, subspace="cumulant", seed=seed)
    return pipeline.fit(ordered.as_rows(data), settings, verify=False).mixing


def _fastica(data: Array, k: int, seed: int, contrast: str) -> Array:
    return fastica(ordered.as_rows(data), k, seed, contrast)


# (a signal (n, p) or pictures (height, width, p); k; seed; its settings) -> mixing matrix
METHODS: dict[str, Callable[..., Array]] = {
    "OverICA": _overica,
    "OverICA on single rows": _single_rows,
    "SOBI": ordered.sobi,
    "FastICA": _fastica,
    "FastICA on coefficients": ordered.sparse_fastica,
    "Dictionary on coefficients": ordered.sparse_dictionary,
}
# Each rival's best for each kind, chosen by benchmarks/rivals.py on other mixtures.
SETTINGS: dict[tuple[str, str], dict[str, Any]] = {
    ("SOBI", "instruments"): {"differences": 0, "lags": 5},
    ("SOBI", "photographs"): {"differences": 2, "lags": 2},
    ("SOBI", "rhythms"): {"differences": 0, "lags": 2},
    ("FastICA", "instruments"): {"contrast": "cube"},
    ("FastICA", "photographs"): {"contrast": "cube"},
    ("FastICA", "rhythms"): {"contrast": "logcosh"},
    ("FastICA on coefficients", "instruments"): {"span": 128, "contrast": "logcosh"},
    ("FastICA on coefficients", "photographs"): {"span": 2, "contrast": "exp"},
    ("FastICA on coefficients", "rhythms"): {"span": 512, "contrast": "cube"},
    ("Dictionary on coefficients", "rhythms"): {"span": 512, "share": 0.05, "penalty": 0.5},
    ("Dictionary on coefficients", "photographs"): {"span": 2, "share": 0.2, "penalty": 0.75},
    ("Dictionary on coefficients", "instruments"): {"span": 512, "share": 0.05, "penalty": 0.5},
}


def real_sources(size: int) -> Study:
    trials = grid(
        trial=range(by_size(size, quick=1, small=2, full=5)),
        sources=KINDS if size else ["rhythms"],
        p=[SENSORS],
        k=SOURCES,
        # A dictionary takes as long as all the others together.
        method=[name for name in METHODS if size or name != "Dictionary on coefficients"],
    )
    return Study(score, trials, SCORES)


def score(trial: int, sources: str, p: int, k: int, method: str, **settings: Any) -> Row:
    truth, data = _observed(sources, p, k, trial)
    settings = SETTINGS.get((method, sources), {}) | settings
    return scores_of(truth, partial(METHODS[method], data, k, trial, **settings))


@lru_cache(maxsize=1)  # successive trials give the same data to one method after another
def _observed(kind: str, p: int, k: int, seed: int) -> tuple[Array, Array]:
    mixing, _, X = mixture(kind, p, k, seed)
    return mixing, X.reshape(SIDE, SIDE, p) if kind == "photographs" else X
