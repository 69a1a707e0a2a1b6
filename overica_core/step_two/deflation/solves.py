"""The record of Step II: its solves, the atoms that were kept, and how to replay a solve."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from overica_core.common import Array
from overica_core.common.symmetric import atom_vectors, to_vectors
from overica_core.settings import Settings
from overica_core.step_two import fista


@dataclass(frozen=True)
class Solve:
    """One run of the solver, with all that is needed to replay it."""

    objective: Array  # (p, p): its first G
    direction: Array  # (p,): the unit vector u of the atom u·uᵀ where it ended
    n_deflated: int = 0  # how many atoms had been removed from W
    path: Array | None = None  # (T, p): the direction after each step
    earlier: "Solve | None" = None  # the solve that this one started from, to polish it
    removed: Array | None = None  # (p, n_deflated): the directions of those atoms

    @property
    def hunt(self) -> "Solve | None":
        """The released name of `earlier`."""
        return self.earlier

    def __setstate__(self, state: dict[str, Any]) -> None:
        state.setdefault("earlier", state.pop("hunt", None))  # from an earlier release's pickle
        vars(self).update(state)


@dataclass(frozen=True)
class Atom:
    solve: Solve
    cluster: int | None = None  # None if clustering did not find it
    solved: bool = True  # False if a user's deflation computed the direction by other means


@dataclass(frozen=True)
class Deflation:
    """The atoms in the order that they were found, and the random starts behind the clusters."""

    basis: Array  # (k, p, p)
    atoms: list[Atom]
    starts: list[Solve]
    labels: Array  # the cluster of each start, if they were clustered; cluster 0 lies best in W
    n_solves: int = 0  # all that were run, kept or not

    @property
    def directions(self) -> Array:
        """(p, k)."""
        return directions_of([atom.solve for atom in self.atoms])

    def basis_of(self, solve: Solve) -> Array:
        """The subspace that one of this deflation's solves ran on."""
        if solve.removed is None:  # as in an earlier release's pickle
            return deflate(self.basis, self.directions[:, : solve.n_deflated])
        return deflate(self.basis, solve.removed)

    def replay(self, solve: Solve, settings: Settings, accelerate: bool = True) -> fista.Trace:
        """The iterates of one of this deflation's solves. The solver is deterministic."""
        return fista.trace(self.basis_of(solve), solve.objective, settings, accelerate)


def deflate(basis: Array, found: Array) -> Array:
    """An orthonormal basis of the part of W that is orthogonal to the atoms of `found` (p, j)."""
    if not found.shape[1]:
        return basis
    rotation = np.linalg.qr(to_vectors(basis) @ atom_vectors(found).T, mode="complete").Q
    return np.tensordot(rotation[:, found.shape[1] :].T, basis, axes=1)


def directions_of(solves: list[Solve]) -> Array:
    return np.array([solve.direction for solve in solves]).T
