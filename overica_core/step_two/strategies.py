"""The paper's three deflations (Section 2.4.3): how to get from one atom to all k.

A deflation is any callable that takes an `AtomSolver` and returns k of its solves. These three
use nothing else, so a deflation of your own can do all that they do.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass
from math import isfinite
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from overica_core.errors import InputError

if TYPE_CHECKING:  # the command line reads the names below before it loads SciPy
    from overica_core.step_two.deflation import AtomSolver, Solve

Strategy = Callable[["AtomSolver"], Iterable[Any]]

# The constants were tuned on planted mixtures with 5 to 25 sensors.
# Some atoms attract few starts. Where adaptive deflation follows, it finds those, so fewer do.
STARTS_PER_ATOM = {"clustering": 5, "semi-adaptive": 1.5, "adaptive": 0}
MIN_STARTS = 24  # by default, so that a small k still has several starts for each atom
MAX_STARTS_PER_ATOM = 100
GOOD_DISTANCE = 3.0  # times the starts' median distance from W: a cluster beyond it is not trusted
EXACT_DISTANCE = 1e-5  # in an exact W, an atom that lies further outside is spurious
RETRIES = 6  # batches of starts that may come back with nothing but spurious atoms


@dataclass(frozen=True)
class Clustering:
    """Solve from many random starts, and keep the best solve of the k best clusters.

    An atom that attracts no start is missed, and another is repeated in its place.

    Parameters
    ----------
    starts_per_atom : float or None
        The number of random starts over k, at least 1. None is 5, and at least 24 starts in all.

    Examples
    --------
    >>> from overica_core import Clustering, OverICA
    >>> OverICA(20, deflation=Clustering(starts_per_atom=2))
    OverICA(deflation=Clustering(starts_per_atom=2), n_components=20)
    """

    starts_per_atom: float | None = None

    def __post_init__(self) -> None:
        _check_starts(self.starts_per_atom)

    def __call__(self, solver: AtomSolver) -> list[Solve]:
        starts = solver.solve_many(_count_starts(solver.k, self.starts_per_atom, "clustering"))
        best = [cluster[0] for cluster in solver.cluster(starts)]
        kept = set(map(id, best))
        repeats = [solve for solve in solver.best_first(starts) if id(solve) not in kept]
        return (best + repeats)[: solver.k]


@dataclass(frozen=True)
class Adaptive:
    """Find one atom at a time, each in W without the atoms found before it.

    Atoms are not orthogonal, so removing one also bends the others, and the errors add up.

    Parameters
    ----------
    polish : bool
        Whether to solve again on the whole of W, from each atom found. This undoes the bending,
        and is our addition. False is the deflation as the paper words it.

    Examples
    --------
    >>> from overica_core import Adaptive, OverICA
    >>> OverICA(20, deflation=Adaptive(polish=False))
    OverICA(deflation=Adaptive(polish=False), n_components=20)
    """

    polish: bool = True

    def __call__(self, solver: AtomSolver) -> list[Solve]:
        if self.polish:
            return _complete_and_polish(solver, [], at_once=1)
        return _complete(solver, [])


@dataclass(frozen=True)
class SemiAdaptive:
    """Cluster first, keep the good clusters, and find the other atoms adaptively.

    Parameters
    ----------
    starts_per_atom : float or None
        As for `Clustering`. None is 1.5, and at least 24 starts in all.
    polish : bool
        As for `Adaptive`.

    Examples
    --------
    >>> from overica_core import OverICA, SemiAdaptive
    >>> OverICA(20, deflation=SemiAdaptive(2, polish=False)).deflation
    SemiAdaptive(starts_per_atom=2, polish=False)
    """

    starts_per_atom: float | None = None
    polish: bool = True

    def __post_init__(self) -> None:
        _check_starts(self.starts_per_atom)

    def __call__(self, solver: AtomSolver) -> list[Solve]:
        starts = solver.solve_many(_count_starts(solver.k, self.starts_per_atom, "semi-adaptive"))
        best = [cluster[0] for cluster in solver.cluster(starts)]
        if _proves_exact(solver, starts):
            limit = EXACT_DISTANCE
        else:
            limit = GOOD_DISTANCE * float(np.median(solver.distances(starts)))
        good = [
            solve for solve, far in zip(best, solver.distances(best), strict=True) if far <= limit
        ]
        if self.polish:  # few are missing now, so one batch of starts can look for them all
            return _complete_and_polish(solver, good[: solver.k], at_once=solver.k)
        return _complete(solver, good[: solver.k])


# The one list of deflations. The library, the command line and the app all offer these names.
STRATEGIES: dict[str, Any] = {
    "semi-adaptive": SemiAdaptive,
    "clustering": Clustering,
    "adaptive": Adaptive,
}
CUSTOM = "custom: "  # what stands before the name of a user's deflation in a saved model


def resolve(deflation: str | Strategy) -> Strategy:
    """The callable behind a name, or the callable itself."""
    if isinstance(deflation, str) and deflation in STRATEGIES:
        strategy: Strategy = STRATEGIES[deflation]()
        return strategy
    if isinstance(deflation, type):
        raise InputError(f"deflation needs an object, not its class: use {deflation.__name__}().")
    if callable(deflation):
        return deflation
    if isinstance(deflation, str) and deflation.startswith(CUSTOM):
        raise InputError(
            f"This model was fitted with the deflation {deflation.removeprefix(CUSTOM)!r}, and a "
            "saved model holds no code. To fit again, call set_params(deflation=...) first."
        )
    raise InputError(
        f"deflation must be one of {', '.join(STRATEGIES)}, or a callable; got {deflation!r}."
    )


def name_of(deflation: str | Strategy) -> str:
    """A built-in deflation's name, or "custom: " and the name of a user's."""
    if isinstance(deflation, str):
        return deflation
    for name, kind in STRATEGIES.items():
        if type(deflation) is kind:
            return name
    return CUSTOM + getattr(deflation, "__name__", type(deflation).__name__)


def to_saved(deflation: Any) -> dict[str, Any]:
    """The entries that stand for a deflation among a saved model's settings. None is code."""
    saved: dict[str, Any] = {"deflation": name_of(deflation)}
    if type(deflation) in STRATEGIES.values():
        saved["deflation_options"] = asdict(deflation)
    return saved


def from_saved(settings: dict[str, Any]) -> Any:
    """The inverse of `to_saved`. Of a user's deflation only the name is left."""
    name = settings.get("deflation", "semi-adaptive")
    if "deflation_options" not in settings:
        return name
    try:
        return STRATEGIES[name](**settings["deflation_options"])
    except (KeyError, TypeError) as error:
        raise InputError(f"The model's deflation cannot be read ({error!r}).") from error


def _complete(solver: AtomSolver, known: Sequence[Solve]) -> list[Solve]:
    """Adaptive deflation as the paper words it: one solve for each missing atom."""
    found = list(known)
    while len(found) < solver.k:
        found.append(solver.solve(without=found))
    return found


def _complete_and_polish(solver: AtomSolver, known: Sequence[Solve], at_once: int) -> list[Solve]:
    """`known`, and after them the atoms that W still holds, up to `at_once` from each batch."""
    found, retries = list(known), RETRIES
    while len(found) < solver.k:
        wanted = min(at_once, solver.k - len(found))
        if retries > 0 and found and _proves_exact(solver, found):
            # An exact W exposes spurious atoms, so it pays to try more starts and to refuse those.
            new = _search_and_polish(solver, found, max(wanted, MIN_STARTS))
            new = [solve for solve in new if solver.distances([solve])[0] < EXACT_DISTANCE]
            if not new:
                retries -= 1
        else:
            new = _search_and_polish(solver, found, wanted)
        found += new[:wanted]
    return found


def _search_and_polish(solver: AtomSolver, found: list[Solve], count: int) -> list[Solve]:
    """From one to `count` further atoms. A polish that leads back to a found atom is undone."""
    rough = solver.solve_many(count, without=found)
    polished = solver.solve_many(rough)
    same = 1 - solver.resolution(found + polished)
    for candidates in (solver.best_first(polished), solver.best_first(rough, without=found)):
        new: list[Solve] = []
        for solve in candidates:
            if all(abs(solve.direction @ other.direction) < same for other in found + new):
                new.append(solve)
        if new:
            return new
    return rough[:1]


def _proves_exact(solver: AtomSolver, solves: Sequence[Solve]) -> bool:
    """One atom that lies in W exactly shows it, unless W is local: that fixes atoms unequally."""
    local = solver.settings.subspace == "local"
    return not local and bool(solver.distances(solves).min() < EXACT_DISTANCE)


def _count_starts(k: int, per_atom: float | None, name: str) -> int:
    if per_atom is None:
        return max(round(STARTS_PER_ATOM[name] * k), MIN_STARTS)
    return round(per_atom * k)


def _check_starts(per_atom: object) -> None:
    if per_atom is None:
        return
    is_number = isinstance(per_atom, Real) and isfinite(per_atom)
    if not (is_number and 1 <= float(per_atom) <= MAX_STARTS_PER_ATOM):  # type: ignore[arg-type]
        raise InputError(
            f"starts_per_atom must be from 1 to {MAX_STARTS_PER_ATOM}, or None; got {per_atom!r}."
        )
