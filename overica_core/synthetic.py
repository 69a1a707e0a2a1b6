"""Planted mixtures x = D·α + noise, for which the right answer is known."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.random import Generator

from overica_core.common import Array, unit_columns
from overica_core.cumulants import Cumulants, from_model
from overica_core.errors import InputError
from overica_core.limits import MAX_CHANNELS, check_limit
from overica_core.metrics import coherence
from overica_core.rows import check_enough
from overica_core.settings import check_choice, check_components, check_count
from overica_core.symmetric import atom_vectors

MIXING_KINDS = ("normal", "pruned", "sparse")
CHUNK_ROWS = 16_384


@dataclass(frozen=True)
class Distribution:
    """A source of zero mean and unit variance."""

    draw: Callable[[Generator, int], Array]
    skewness: float
    kurtosis: float  # excess


def _signs(rng: Generator, n: int) -> Array:
    return 2.0 * rng.integers(0, 2, n, dtype=np.int8) - 1.0


def _skewed() -> Distribution:
    """uniform(0, 1)·|normal|, which the authors' code draws where the paper says uniform."""
    root = np.sqrt(2 / np.pi)
    m1, m2, m3, m4 = root / 2, 1 / 3, root / 2, 3 / 5
    std = np.sqrt(m2 - m1**2)
    return Distribution(
        lambda rng, n: (rng.random(n) * np.abs(rng.standard_normal(n)) - m1) / std,
        (m3 - 3 * m1 * m2 + 2 * m1**3) / std**3,
        (m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4) / std**4 - 3,
    )


DISTRIBUTIONS = {
    "uniform": Distribution(lambda rng, n: rng.uniform(-(3**0.5), 3**0.5, n), 0, -1.2),
    "laplace": Distribution(
        lambda rng, n: rng.standard_exponential(n) * _signs(rng, n) / 2**0.5, 0, 3
    ),
    "exponential": Distribution(lambda rng, n: rng.standard_exponential(n) - 1, 2, 6),
    "skewed": _skewed(),
    # Three degrees of freedom make the kurtosis infinite. At n = ∞ any finite stand-in spans W.
    "student-t": Distribution(lambda rng, n: rng.standard_t(3, n) / 3**0.5, 0, 30),
    "sparse": Distribution(
        lambda rng, n: rng.standard_normal(n) * (rng.random(n) < 0.2) / 0.2**0.5, 0, 12
    ),
    "bimodal": Distribution(
        lambda rng, n: 0.9**0.5 * _signs(rng, n) + 0.1**0.5 * rng.standard_normal(n), 0, -1.62
    ),
    "gaussian": Distribution(lambda rng, n: rng.standard_normal(n), 0, 0),
}
MIXED = ("uniform", "laplace", "exponential")


@dataclass(frozen=True)
class Problem:
    """The recipe for a mixture. The same recipe always gives the same data."""

    p: int = 15
    k: int = 30
    n: int | None = 100_000  # None is the population case, n = ∞
    sources: tuple[str, ...] = ("laplace",)  # dealt to the k sources in turn
    mixing_kind: str = "normal"
    snr_db: float | None = None  # of Gaussian sensor noise; None is none
    seed: int = 0

    def __post_init__(self) -> None:
        check_components(self.k, self.p)
        check_choice("mixing_kind", self.mixing_kind, MIXING_KINDS)
        check_count("The seed", self.seed, least=0)
        check_limit(self.p, MAX_CHANNELS, "p", "Use fewer sensors.")
        if self.n is not None:
            check_count("n", self.n)
            check_enough(self.n, self.p)
        if self.snr_db is not None and not abs(self.snr_db) <= 200:
            raise InputError(f"The noise must be from -200 to 200 dB, got {self.snr_db}.")
        if not self.sources:
            raise InputError(f"Choose at least one source from {', '.join(DISTRIBUTIONS)}.")
        for name in self.sources:
            check_choice("sources", name, DISTRIBUTIONS)

    @cached_property
    def mixing(self) -> Array:
        """The true (p, k) mixing matrix. It does not depend on n, the sources or the noise."""
        rng = np.random.default_rng([self.seed, 0, self.p, self.k])
        return sample_mixing(self.p, self.k, rng, self.mixing_kind)

    @property
    def source_names(self) -> list[str]:
        return [self.sources[i % len(self.sources)] for i in range(self.k)]

    @property
    def noise_std(self) -> float:
        signal_power = self.k / self.p  # a sensor's mean variance
        return 0.0 if self.snr_db is None else (signal_power / 10 ** (self.snr_db / 10)) ** 0.5

    def draw(self, n: int, part: int = 0) -> tuple[Array, Array]:
        """n rows of sources (n, k) and of sensors (n, p). Each `part` is independent."""
        rng = np.random.default_rng([self.seed, 1, part])
        sources = np.stack([DISTRIBUTIONS[name].draw(rng, n) for name in self.source_names]).T
        sensors = sources @ self.mixing.T
        if self.snr_db is not None:
            sensors += self.noise_std * rng.standard_normal(sensors.shape)
        return sources, sensors

    def chunks(self) -> Iterator[Array]:
        """The n rows of sensors, a chunk at a time."""
        if self.n is None:
            raise InputError("The population case has no samples. Choose a finite n.")
        for part, start in enumerate(range(0, self.n, CHUNK_ROWS)):
            yield self.draw(min(CHUNK_ROWS, self.n - start), part)[1]

    def sample(self) -> Array:
        """The (n, p) data."""
        return np.concatenate(list(self.chunks()))

    def population(self) -> Cumulants:
        """The exact cumulants: all that a fit could learn from infinitely many samples."""
        laws = [DISTRIBUTIONS[name] for name in self.source_names]
        skewness, kurtosis = np.array([(law.skewness, law.kurtosis) for law in laws]).T
        return from_model(self.mixing, skewness, kurtosis, self.noise_std)


def sample_mixing(p: int, k: int, rng: Generator, kind: str = "normal") -> Array:
    """A (p, k) matrix with unit columns, by one of the paper's three procedures."""
    for _ in range(1000):
        mixing = rng.standard_normal((p, k))
        if kind == "sparse":
            support = rng.standard_normal((p, k))
            mixing *= support <= np.median(support)
            if np.linalg.matrix_rank(atom_vectors(mixing)) < k:  # a zero column is dependent too
                continue
        if kind != "pruned" or coherence(mixing) <= _mean_coherence(p, k):
            return unit_columns(mixing)
    raise InputError(
        f"No {kind} mixing matrix with p={p} and k={k} has independent atoms. "
        "Lower k, or use normal mixing."
    )


@lru_cache(maxsize=256)
def _mean_coherence(p: int, k: int) -> float:
    rng = np.random.default_rng(0)
    return float(np.mean([coherence(rng.standard_normal((p, k))) for _ in range(500)]))
