"""What the three deflations share: batches of solves, and the record that replays them."""

from dataclasses import dataclass

import numpy as np

from overica_core.common import Array
from overica_core.common.symmetric import atom_vectors, leading_directions, outer, to_vectors
from overica_core.common.threads import LARGE_P, in_threads
from overica_core.settings import Settings
from overica_core.step_two import fista
from overica_core.step_two.exact import solve_exact
from overica_core.step_two.fista import misfit
from overica_core.step_two.projection import onto_span

MIN_STARTS = 24  # so that a small k still has several starts an atom
EXACT_MISFIT = 1e-5  # in an exact W, an atom that lies worse is spurious
# In 1 − |cos|: the solver's own accuracy, 2.6°, and the closest that true atoms usually lie, 26°.
RESOLUTION_RANGE = (1e-3, 0.1)
SCATTER = 0.25  # of their misfit: how far apart two solves that found one atom end, at most
PART = 8  # of a batch, for each thread, if p is large


@dataclass(frozen=True)
class Solve:
    """One run of the solver, with all that is needed to replay it."""

    objective: Array  # (p, p): its first G
    direction: Array  # (p,): where it ended
    n_deflated: int = 0  # it ran on W less this many of the atoms found first
    path: Array | None = None  # (T, p): the direction after each step
    hunt: "Solve | None" = None  # the solve in a deflated W that this one polishes


@dataclass(frozen=True)
class Atom:
    solve: Solve
    cluster: int | None = None  # None if it was found adaptively


@dataclass(frozen=True)
class Deflation:
    """The atoms in the order that they were found, and the random starts behind the clusters."""

    basis: Array  # (k, p, p)
    atoms: list[Atom]
    starts: list[Solve]
    labels: Array  # the cluster of each start; cluster 0 lies best in W

    @property
    def directions(self) -> Array:
        """(p, k)."""
        return directions_of([atom.solve for atom in self.atoms])

    def replay(self, solve: Solve, settings: Settings, accelerate: bool = True) -> fista.Trace:
        """The iterates of one of this deflation's solves. The solver is deterministic."""
        basis = deflate(self.basis, self.directions[:, : solve.n_deflated])
        return fista.trace(basis, solve.objective, settings, accelerate)


def deflate(basis: Array, found: Array) -> Array:
    """An orthonormal basis of the part of W that is orthogonal to the atoms of `found` (p, j)."""
    if not found.shape[1]:
        return basis
    rotation = np.linalg.qr(to_vectors(basis) @ atom_vectors(found).T, mode="complete").Q
    return np.tensordot(rotation[:, found.shape[1] :].T, basis, axes=1)


def random_objectives(basis: Array, count: int, rng: np.random.Generator) -> Array:
    """G = u·uᵀ, for the leading eigenvector u of a Gaussian matrix projected on the span."""
    gaussian = rng.standard_normal((count, *basis.shape[1:]))
    return outer(leading_directions(onto_span(gaussian, basis)))


def solve_from(
    basis: Array, objectives: Array, settings: Settings, n_deflated: int = 0
) -> list[Solve]:
    if settings.solver == "exact":
        paths = [solve_exact(basis, G).direction[None] for G in objectives]
    else:
        p = basis.shape[1]
        parts = np.array_split(objectives, -(-len(objectives) // PART) if p >= LARGE_P else 1)
        solved = in_threads(lambda G: fista.paths(basis, G, settings), parts, len(parts) > 1)
        paths = [path for part in solved for path in part]
    return [Solve(G, path[-1], n_deflated, path) for G, path in zip(objectives, paths, strict=True)]


def resolution(misfits: Array) -> float:
    """Directions nearer than this, in 1 − |cos|, are one atom. A noisier W tells fewer apart."""
    return float(np.clip(SCATTER * np.median(misfits), *RESOLUTION_RANGE))


def proves_exact(misfits: Array, settings: Settings) -> bool:
    """One atom that lies in W exactly shows it, unless W is local: that fixes atoms unequally."""
    return settings.subspace != "local" and bool(misfits.min() < EXACT_MISFIT)


def misfits_of(basis: Array, solves: list[Solve]) -> Array:
    return misfit(basis, directions_of(solves))


def directions_of(solves: list[Solve]) -> Array:
    return np.array([solve.direction for solve in solves]).T
