"""The Sandbox's mixture of two sensors, and what each method makes of it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from explorer.fits.caches import shared
from overica_core import InputError, pipeline
from overica_core.baselines.standard import fastica
from overica_core.common import Array, Progress, silent
from overica_core.common.matching import match
from overica_core.planted.distributions import DISTRIBUTIONS
from overica_core.settings import Settings

LOUDNESS_SHAPE = 0.12  # of a gamma law: quiet most of the time, as a voice is


def _speech_like(rng: np.random.Generator, n: int) -> Array:
    """Noise of wandering loudness. Its arms are broad, where sparse ones are mere lines."""
    return rng.standard_normal(n) * rng.gamma(LOUDNESS_SHAPE, 1 / LOUDNESS_SHAPE, n) ** 0.5


DRAWS = {"speech-like": _speech_like} | {name: law.draw for name, law in DISTRIBUTIONS.items()}


@dataclass(frozen=True)
class Arrow:
    """One source, and its column of the mixing matrix."""

    degrees: float
    length: float
    distribution: str


@dataclass(frozen=True)
class PlanarProblem:
    arrows: tuple[Arrow, ...]
    n: int
    seed: int = 0

    @cached_property
    def mixing(self) -> Array:
        angles, lengths = np.array([(arrow.degrees, arrow.length) for arrow in self.arrows]).T
        return np.asarray(lengths * [np.cos(np.radians(angles)), np.sin(np.radians(angles))])

    def sources(self) -> Array:
        """(n, k). Each has a stream of its own, so changing one leaves the others as they were."""
        draws = (DRAWS[arrow.distribution] for arrow in self.arrows)
        streams = (np.random.default_rng([self.seed, i]) for i in range(len(self.arrows)))
        return np.array([draw(rng, self.n) for draw, rng in zip(draws, streams, strict=True)]).T


@dataclass(frozen=True)
class Found:
    """One method's answer. The truth is used only to score it."""

    directions: Array  # (2, j)
    errors: Array  # (j,): degrees from the arrow that each is matched with
    hits: Array  # (j,): whether that counts as recovered
    uncertainty: Array | None = None  # (j,) degrees
    silence: str = ""  # why there are no directions
    stage: str = ""  # of OverICA, that gave them

    @property
    def recovered(self) -> int:
        return int(self.hits.sum())


@shared(10, key=lambda mixture, progress=silent: mixture)
def compare(mixture: PlanarProblem, progress: Progress = silent) -> dict[str, Found]:
    X, k = mixture.sources() @ mixture.mixing.T, len(mixture.arrows)

    def scored(directions: Array, uncertainty: Array | None = None) -> Found:
        pairs = match(directions, mixture.mixing)
        return Found(directions, pairs.degrees, pairs.is_recovered, uncertainty)

    def nothing(why: str) -> Found:
        return Found(np.empty((2, 0)), np.empty(0), np.empty(0, bool), silence=why)

    try:
        result = pipeline.fit(X, Settings(k, seed=mixture.seed), progress, verify=False)
    except InputError:
        if np.linalg.matrix_rank(mixture.mixing, rtol=1e-4) == 2:
            raise
        ours = nothing("The arrows lie on one line, so the sensors see a single source.")
    else:
        ours = replace(scored(result.mixing, result.uncertainty), stage=result.stage)
        if result.step_one.looks_gaussian:
            ours = nothing("The cloud cannot be told from Gaussian, and any arrows could make it.")
    # Least squares of sensor 2 on sensor 1, which hopes to find the first arrow's slope.
    line = np.cov(X.T)[:, :1]
    first = match(line, mixture.mixing[:, :1])
    return {
        "Regression": Found(line, first.degrees, first.is_recovered),
        "PCA": scored(np.linalg.eigh(np.cov(X.T))[1]),
        "FastICA": scored(fastica(X, 2, mixture.seed)),
        "OverICA": ours,
    }
