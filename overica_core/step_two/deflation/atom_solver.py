"""What a deflation is given: the semidefinite program on W, to be solved as often as it likes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from overica_core.common import Array, Progress, silent
from overica_core.common.symmetric import leading_directions, outer
from overica_core.common.threads import LARGE_P, in_threads
from overica_core.errors import InputError
from overica_core.settings import Settings, check_count
from overica_core.step_two import fista
from overica_core.step_two.deflation.solves import Solve, deflate
from overica_core.step_two.exact import solve_exact
from overica_core.step_two.projection import onto_span

BATCH = 128  # starts solved at once, between progress reports
PART = 8  # of a batch, for each thread, if p is large
# In 1 − |cos|: the solver's own accuracy, 2.6°, and the closest that true atoms usually lie, 26°.
RESOLUTION_RANGE = (1e-3, 0.1)
# Two solves that found one atom end at most this share of their distance from W apart. It was
# tuned on planted mixtures.
SCATTER = 0.25


class AtomSolver:
    """Finds one atom u·uᵀ in the subspace W at a time. A deflation calls it until it has k.

    Every method that takes solves also takes plain vectors of length p. All are in the
    coordinates of W, which are usually whitened ones.

    Attributes
    ----------
    k, p : int
        The number of atoms to find, and the length of each direction u.
    basis : ndarray of shape (k, p, p)
        An orthonormal basis of W.
    rng : numpy.random.Generator
        Seeded by `random_state`. Draw from it, and the fit can be repeated.

    Examples
    --------
    >>> from overica_core import OverICA
    >>> from overica_core.planted.problem import Problem
    >>> def best_of_three(solver):
    ...     found = []
    ...     while len(found) < solver.k:
    ...         tries = solver.solve_many(3, without=found)
    ...         found.append(solver.best_first(tries)[0])
    ...     return found
    >>> X = Problem(p=6, k=8, n=20_000).sample()
    >>> OverICA(8, deflation=best_of_three, refine=False, random_state=0).fit(X).mixing_.shape
    (6, 8)
    """

    def __init__(
        self,
        basis: Array,
        settings: Settings,
        rng: np.random.Generator,
        progress: Progress = silent,
    ) -> None:
        self.basis, self.settings, self.rng, self._progress = basis, settings, rng, progress
        self.k, self.p = basis.shape[:2]
        self.solves: list[Solve] = []  # all so far
        self.random_starts: list[Solve] = []  # those from a random start, on the whole of W
        self.clusters: list[list[Solve]] = []  # from the last call of `cluster`

    def solve(self, start: Any = None, *, without: Sequence[Any] = ()) -> Solve:
        """Solve once, with G = start·startᵀ or a random G, in W without the given atoms."""
        return self.solve_many(1 if start is None else [start], without=without)[0]

    def solve_many(
        self, starts: int | Sequence[Any], *, without: Sequence[Any] = ()
    ) -> list[Solve]:
        """Solve from so many random starts, or from each given one. A batch is much faster."""
        removed = self.directions(without, "without")
        n_removed = removed.shape[1]
        if n_removed >= self.k:
            raise InputError(
                f"without= holds {n_removed} atoms, which leaves nothing of W: k is {self.k}."
            )
        if n_removed and self.settings.solver == "exact":
            raise InputError(
                "The exact program cannot solve without= any atoms: a deflated subspace holds no "
                "positive semidefinite matrix. Use solver='fista'."
            )
        basis = deflate(self.basis, removed)
        earlier: list[Solve | None]
        if isinstance(starts, int | float | np.number):
            check_count("The number of random starts", starts, least=0)
            objectives = random_objectives(basis, int(starts), self.rng)
            earlier = [None] * int(starts)
        else:
            objectives = outer(self.directions(starts, "starts").T)
            earlier = [start if isinstance(start, Solve) else None for start in starts]

        paths: list[Array] = []
        for first in range(0, len(objectives), BATCH):
            if n_removed:
                self._progress("Deflating", n_removed / self.k)
            elif not any(earlier):
                self._progress("Solving from random starts", first / len(objectives))
            paths += _paths(basis, objectives[first : first + BATCH], self.settings)
        solves = [
            Solve(G, path[-1], n_deflated=n_removed, path=path, earlier=before, removed=removed)
            for G, path, before in zip(objectives, paths, earlier, strict=True)
        ]
        self.solves += solves
        if np.isscalar(starts) and not n_removed:
            self.random_starts += solves
        return solves

    def distances(self, solves: Sequence[Any], *, without: Sequence[Any] = ()) -> Array:
        """Each atom's squared distance from W: 0 inside it, and 1 orthogonal to it."""
        basis = deflate(self.basis, self.directions(without, "without"))
        return fista.distance_from_span(basis, self.directions(solves))

    def best_first(self, solves: Sequence[Any], *, without: Sequence[Any] = ()) -> list[Any]:
        """The solves by their distance from W, nearest first."""
        return [solves[i] for i in np.argsort(self.distances(solves, without=without))]

    def cluster(self, solves: Sequence[Any]) -> list[list[Any]]:
        """Group the solves that ended on one atom. Groups and their members come best first."""
        directions = self.directions(solves)
        labels = np.ones(len(solves), int)
        if len(solves) > 1:
            apart = squareform(1 - np.abs(directions.T @ directions), checks=False).clip(min=0)
            labels = fcluster(linkage(apart, "single"), self.resolution(solves), "distance")
        groups: dict[int, list[Any]] = {}
        for index in np.argsort(self.distances(solves)):
            groups.setdefault(labels[index], []).append(solves[index])
        self.clusters = [list(group) for group in groups.values()]
        return list(groups.values())

    def resolution(self, solves: Sequence[Any]) -> float:
        """Directions nearer than this, in 1 − |cos|, are one atom. It grows with the noise."""
        return float(np.clip(SCATTER * np.median(self.distances(solves)), *RESOLUTION_RANGE))

    def directions(self, solves: Sequence[Any], name: str = "solves") -> Array:
        """(p, j): the unit direction of each solve. `name` is for the error message."""
        if isinstance(solves, Solve) or not isinstance(solves, Sequence | np.ndarray):
            raise InputError(f"{name} must be a list, got {type(solves).__name__}.")
        rows = [self._direction(solve, f"{name}[{i}]") for i, solve in enumerate(solves)]
        return np.reshape(rows, (-1, self.p)).T

    def _direction(self, solve: Any, name: str) -> Array:
        if isinstance(solve, Solve) and solve.direction.shape == (self.p,):
            return solve.direction
        wanted = f"{name} must be a solve, or a real vector of length p = {self.p}"
        try:
            vector = np.asarray(solve)
        except ValueError:  # a ragged list
            vector = np.asarray(None)
        if vector.dtype.kind not in "biuf":
            raise InputError(f"{wanted}; got {type(solve).__name__}.")
        if vector.shape != (self.p,):
            raise InputError(f"{wanted}; got shape {vector.shape}.")
        if not np.isfinite(vector).all() or not vector.any():
            raise InputError(f"{name} is no direction: it is zero, or holds NaN or infinity.")
        scaled = vector / np.abs(vector.astype(float)).max()  # so that its norm cannot overflow
        return np.asarray(scaled / np.linalg.norm(scaled))


def random_objectives(basis: Array, count: int, rng: np.random.Generator) -> Array:
    """G = u·uᵀ, for the leading eigenvector u of a Gaussian matrix projected on the span."""
    gaussian = rng.standard_normal((count, *basis.shape[1:]))
    return outer(leading_directions(onto_span(gaussian, basis)))


def _paths(basis: Array, objectives: Array, settings: Settings) -> list[Array]:
    """For each objective, the direction after every step."""
    if settings.solver == "exact":
        return [solve_exact(basis, G).direction[None] for G in objectives]
    n_parts = -(-len(objectives) // PART) if basis.shape[1] >= LARGE_P else 1
    parts = np.array_split(objectives, n_parts)
    solved = in_threads(lambda G: fista.majorize_minimize(basis, G, settings), parts, n_parts > 1)
    return [path for part in solved for path in part]
