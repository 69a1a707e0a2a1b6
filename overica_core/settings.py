"""The method's parameters, checked once for the library, the command line and the app."""

from collections.abc import Collection
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, cast

import numpy as np

from overica_core.common.symmetric import symmetric_dim
from overica_core.errors import InputError
from overica_core.limits import MAX_COMPONENTS, MAX_GENCOVS, check_limit
from overica_core.step_two.strategies import STRATEGIES, Strategy, name_of, resolve

SUBSPACES = ("auto", "gencov", "cumulant", "published", "local")
GENCOV_SUBSPACES = ("gencov", "published")
DEFLATIONS = tuple(STRATEGIES)
SOLVERS = ("fista", "exact", "projected-gradient")
LEAST_MU = 1e-9  # below it, G/μ swamps the iterate in rounding
# The characteristic function tells this many sources apart for each sensor, even past m. With more
# sensors than FEW_SENSORS it costs seconds, and gains little on the cumulants.
FEW_SENSORS, SOURCES_PER_SENSOR = 6, 3
MOST_IN_STEREO = 8  # by local covariances; more sources leave each other too few cells alone

# k; "auto"; None for the rank; or, between 0 and 1, the share of the variance to keep.
Components = int | float | Literal["auto"] | None
RandomState = int | np.random.Generator | np.random.RandomState | None


@dataclass(frozen=True)
class Settings:
    """The choices of one fit, checked when they are made. `recommend` takes and returns them.

    Parameters
    ----------
    n_components, subspace, n_gencovs, solver, deflation, mu, steps, rounds, refine, drop_glitches
        As for `OverICA`.
    seed : int
        Of all random choices.

    Examples
    --------
    >>> Settings(12, mu=10).deflation
    'semi-adaptive'
    """

    n_components: Components = "auto"
    subspace: str = "auto"
    n_gencovs: int | None = None  # s; None is 10·k
    solver: str = "fista"
    deflation: str | Strategy = "semi-adaptive"
    mu: float = 5.0
    steps: int = 6  # of FISTA in a round
    rounds: int = 40  # of majorization-minimization, at most
    refine: bool = True
    # In refinement: discount heavy tails, allow for sensor noise, and require that the components
    # explain the covariance. Image patches do without: their mean brightness is nearly Gaussian.
    model_noise: bool = True
    drop_glitches: bool = True
    seed: int = 0

    @property
    def share(self) -> float | None:
        value = self.n_components
        return float(value) if isinstance(value, float | np.floating) and 0 < value < 1 else None

    @property
    def k(self) -> int | None:
        """The number of components, unless the data decides it."""
        decided = self.n_components not in ("auto", None) and self.share is None
        return cast(int, self.n_components) if decided else None

    @property
    def deflation_name(self) -> str:
        return name_of(self.deflation)

    def __post_init__(self) -> None:
        if self.k is not None:
            check_count("n_components (or 'auto', None, or a share between 0 and 1)", self.k)
            check_limit(self.k, MAX_COMPONENTS, "k", "Ask for fewer components.")
        if self.n_gencovs is not None:
            check_count("n_gencovs", self.n_gencovs)
            check_limit(self.n_gencovs, MAX_GENCOVS, "s", "About 10·k is enough.")
            if self.k is not None:
                check_span(self.n_gencovs, self.k)
        check_choice("subspace", self.subspace, SUBSPACES)
        check_choice("solver", self.solver, SOLVERS)
        resolve(self.deflation)
        check_count("steps", self.steps)
        check_count("rounds", self.rounds)
        check_count("The seed", self.seed, least=0)
        if not (isinstance(self.mu, Real) and LEAST_MU <= float(self.mu) < float("inf")):
            raise InputError(
                f"mu (μ) must be positive and finite, got {self.mu!r}: it weighs the penalty for "
                "leaving the subspace. Try 5."
            )
        if self.solver == "exact" and self.deflation_name in ("adaptive", "semi-adaptive"):
            raise InputError(
                "The exact program needs clustering deflation: a deflated subspace holds no "
                "positive semidefinite matrix."
            )


def seed_from(random_state: RandomState) -> int:
    """A whole number that reproduces the run, so that it can be saved with the result."""
    if random_state is None:  # as in scikit-learn, `np.random.seed` governs it
        return int(np.random.randint(2**31 - 1))  # noqa: NPY002
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**31))
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**31 - 1))
    check_count("random_state", random_state, least=0)
    return int(random_state)


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not (isinstance(value, str) and value in choices):
        raise InputError(f"{name} must be one of {', '.join(choices)}; got {value!r}.")


def check_count(name: str, value: object, least: int = 1) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, got {value!r}.")


def check_span(s: int, k: int) -> None:
    if s < k:
        raise InputError(f"s={s} matrices cannot span k={k} atoms. Raise s to about {10 * k}.")


def most_components(p: int, local: bool = False) -> int:
    """The largest k that a refined fit of samples can have."""
    beyond_atoms = SOURCES_PER_SENSOR * p if 1 < p <= FEW_SENSORS else 0
    return max(symmetric_dim(p), beyond_atoms, MOST_IN_STEREO if local and p > 1 else 0)


def check_components(k: int, p: int, local: bool = False) -> None:
    check_count("k", k)
    check_count("p", p)
    if (most := most_components(p, local)) == symmetric_dim(p):
        check_atoms(k, p)
    if k > most:
        raise InputError(
            f"k={k} is more than {most}, the most that OverICA fits in p={p} independent channels. "
            f"Lower k to {most} or less, or add channels."
        )


def check_atoms(k: int, p: int) -> None:
    """For the SDP and the cumulants the atoms must be linearly independent, so k is at most m."""
    check_count("k", k)
    if k > (m := symmetric_dim(p)):
        further = k <= most_components(p)
        beyond = " Only refinement goes further, and it needs samples." if further else ""
        raise InputError(
            f"k={k} is more than m = p(p+1)/2 = {m}, the most that the SDP can find in "
            f"p={p} independent channels (n_features={p}). "
            f"Lower k to {m} or less, or add channels.{beyond}"
        )
