"""Planted mixtures x = D·α + noise, for which the right answer is known."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from overica_core.common import Array
from overica_core.common.threads import in_threads
from overica_core.errors import InputError
from overica_core.limits import MAX_SQUARE_CHANNELS, check_limit
from overica_core.planted.distributions import DISTRIBUTIONS
from overica_core.planted.letters import Grid, read_drawing
from overica_core.planted.mixing import PLANTED_KINDS, sample_mixing
from overica_core.samples.cumulants import Cumulants, from_model
from overica_core.samples.rows import check_enough
from overica_core.settings import check_choice, check_components, check_count

CHUNK_ROWS = 16_384
MAX_DECIBELS = 200  # past this, the signal or the noise is lost in float64's rounding


@dataclass(frozen=True)
class Problem:
    """A planted mixture: random sources under a random mixing matrix that is known.

    The same arguments always give the same data.

    Parameters
    ----------
    p, k : int
        The number of sensors and of sources.
    n : int or None
        The number of samples. None stands for infinitely many; see `population`.
    sources : tuple of str
        Distributions, dealt to the k sources in turn: "uniform", "laplace", "exponential",
        "skewed", "student-t", "sparse", "bimodal" or "gaussian".
    mixing_kind : "normal", "pruned", "sparse" or "letters"
        How the columns are drawn. "pruned" keeps them further apart than "normal" does, "sparse"
        gives them zeros, and "letters" makes each a small picture.
    snr_db : float or None
        The signal-to-noise ratio under Gaussian sensor noise. None adds no noise.
    seed : int

    Attributes
    ----------
    mixing : ndarray of shape (p, k)
        The true mixing matrix, with unit columns.

    Examples
    --------
    >>> problem = Problem(p=4, k=6, n=1000, sources=("uniform", "sparse"))
    >>> problem.mixing.shape, problem.sample().shape
    ((4, 6), (1000, 4))
    """

    p: int = 15
    k: int = 30
    n: int | None = 100_000  # None is the population case, n = ∞
    sources: tuple[str, ...] = ("laplace",)  # dealt to the k sources in turn
    mixing_kind: str = "normal"  # "letters:010-111-010" hides that drawing among the letters
    snr_db: float | None = None  # of Gaussian sensor noise; None is none
    seed: int = 0

    def __post_init__(self) -> None:
        check_components(self.k, self.p)
        if self.drawing:
            read_drawing(self.drawing)
        else:
            check_choice("mixing_kind", self.mixing_kind, PLANTED_KINDS)
        check_count("The seed", self.seed, least=0)
        check_limit(self.p, MAX_SQUARE_CHANNELS, "p", "Use fewer sensors.")
        if self.n is not None:
            check_count("n", self.n)
            check_enough(self.n, self.p)
        if self.snr_db is not None and not abs(self.snr_db) <= MAX_DECIBELS:
            raise InputError(
                f"The noise must be from -{MAX_DECIBELS} to {MAX_DECIBELS} dB, got {self.snr_db}."
            )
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
    def drawing(self) -> str:
        """The user's own picture, if there is one. It is the last component."""
        kind, _, drawing = str(self.mixing_kind).partition(":")
        return drawing if kind == "letters" else ""

    @property
    def grid(self) -> Grid | None:
        """How the sensors make up a picture, if they do."""
        return Grid.of(self.p) if self.mixing_kind.startswith("letters") else None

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
        """The rows of `sample`, a chunk at a time, for data that is larger than memory.

        Returns
        -------
        iterator of ndarray of shape (rows, p)

        Examples
        --------
        >>> sum(len(chunk) for chunk in Problem(p=3, k=4, n=100_000).chunks())
        100000
        """
        return map(self._chunk, self._parts())

    def sample(self) -> Array:
        """What the sensors see.

        Returns
        -------
        ndarray of shape (n, p)

        Examples
        --------
        >>> Problem(p=3, k=4, n=500).sample().shape
        (500, 3)
        """
        parts = self._parts()
        return np.concatenate(list(in_threads(self._chunk, parts, len(parts) > 2)))

    def population(self) -> Cumulants:
        """The exact cumulants: all that a fit could learn from infinitely many samples.

        Returns
        -------
        Cumulants
            To be passed to `OverICA.fit` in place of the data.

        Examples
        --------
        >>> from overica_core import OverICA
        >>> from overica_core.planted.metrics import perfect_recovery
        >>> problem = Problem(p=6, k=8, n=None)
        >>> model = OverICA(8, random_state=0).fit(problem.population())
        >>> perfect_recovery(problem.mixing, model.mixing_)
        8
        """
        laws = [DISTRIBUTIONS[name] for name in self.source_names]
        skewness, kurtosis = np.array([(law.skewness, law.kurtosis) for law in laws]).T
        return from_model(self.mixing, skewness, kurtosis, self.noise_std)

    def _parts(self) -> list[tuple[int, int]]:
        """Each chunk's number of rows, and its part of the random stream."""
        if self.n is None:
            raise InputError("The population case has no samples. Choose a finite n.")
        starts = range(0, self.n, CHUNK_ROWS)
        return [(min(CHUNK_ROWS, self.n - start), part) for part, start in enumerate(starts)]

    def _chunk(self, part: tuple[int, int]) -> Array:
        return self.draw(*part)[1]
