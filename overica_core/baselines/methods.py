"""Every method of the comparisons, behind one signature. None of them sees the truth."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from overica_core import pipeline
from overica_core.baselines.foobi import foobi
from overica_core.baselines.fourier_pca import fourier_pca
from overica_core.baselines.standard import dictionary_learning, fastica
from overica_core.baselines.subspace_power import subspace_power
from overica_core.common import Array
from overica_core.planted.mixing import sample_mixing
from overica_core.samples.cumulants import Cumulants, from_moments
from overica_core.samples.moments import measure
from overica_core.settings import Settings

# (samples or, for the methods that can use them, exact cumulants; k; seed) -> mixing matrix
Method = Callable[[Any, int, int], Array]


def _overica(**settings: Any) -> Method:
    def fit(data: Any, k: int, seed: int) -> Array:
        return pipeline.fit(data, Settings(k, seed=seed, **settings), verify=False).mixing

    return fit


def _cumulants(data: Array | Cumulants) -> Cumulants:
    return data if isinstance(data, Cumulants) else from_moments(measure(data))


def _subspace_power(data: Array | Cumulants, k: int, seed: int) -> Array:
    return subspace_power(_cumulants(data), k, np.random.default_rng([seed, 96]))


def _random(data: Array | Cumulants, k: int, seed: int) -> Array:
    p = len(data.whitening.mean) if isinstance(data, Cumulants) else data.shape[1]
    return sample_mixing(p, k, np.random.default_rng([seed, 99]))


METHODS: dict[str, Method] = {
    "OverICA": _overica(),
    "SDP on cumulant": _overica(subspace="cumulant", refine=False),
    "SDP on gencov": _overica(subspace="gencov", refine=False),
    "As published": _overica(subspace="published", refine=False, drop_glitches=False),
    "FOOBI": lambda data, k, seed: foobi(_cumulants(data), k),
    "Subspace power": _subspace_power,
    "Fourier PCA": lambda X, k, seed: fourier_pca(X, k, np.random.default_rng([seed, 98])),
    "Dictionary learning": dictionary_learning,
    "FastICA": fastica,
    "Random": _random,
}

# A rival's best setting for each kind of source, chosen by benchmarks/rivals.py on mixtures that
# no experiment uses. OverICA is not told the kind.
PENALTIES = {"sparse": 1 / 16, "skewed": 1 / 2, "uniform": 1 / 16}
CONTRASTS = {
    **dict.fromkeys(("uniform", "skewed"), "cube"),
    **dict.fromkeys(("sparse", "laplace", "student-t", "mixed"), "exp"),
    "exponential": "logcosh",
}


def tuned(name: str, sources: str) -> Method:
    """The method, with its best setting for this kind of source if it has one."""
    if name == "Dictionary learning" and sources in PENALTIES:
        return partial(dictionary_learning, penalty=PENALTIES[sources])
    if name == "FastICA" and sources in CONTRASTS:
        return partial(fastica, contrast=CONTRASTS[sources])
    return METHODS[name]
