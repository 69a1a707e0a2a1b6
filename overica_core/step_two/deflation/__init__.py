"""Step II for all k atoms: run a deflation, check what it returns, and keep the record."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from overica_core.common import Array, Progress, silent
from overica_core.common.symmetric import outer
from overica_core.errors import InputError
from overica_core.settings import Settings
from overica_core.step_two import strategies
from overica_core.step_two.deflation.atom_solver import AtomSolver
from overica_core.step_two.deflation.solves import Atom, Deflation, Solve, deflate

__all__ = ["Atom", "AtomSolver", "Deflation", "Solve", "deflate", "find_atoms"]


def find_atoms(
    basis: Array, settings: Settings, rng: np.random.Generator, progress: Progress = silent
) -> Deflation:
    """As many rank-one matrices, in or near the span of `basis` (k, p, p), as it has members."""
    read_only = basis.view()  # callers cache W, so a user's deflation must not change it
    read_only.flags.writeable = False
    solver = AtomSolver(read_only, settings, rng, progress)
    returned = strategies.resolve(settings.deflation)(solver)
    name = strategies.name_of(settings.deflation).removeprefix(strategies.CUSTOM)
    kept = _checked(returned, solver, name)

    cluster_of = {
        id(solve): label for label, cluster in enumerate(solver.clusters) for solve in cluster
    }
    starts = solver.random_starts
    if any(id(start) in cluster_of for start in starts):
        starts = [start for start in starts if id(start) in cluster_of]
        labels = np.array([cluster_of[id(start)] for start in starts])
        labels = np.unique(labels, return_inverse=True)[1]
    else:
        labels = np.empty(0, int)
        if len(starts) == 1:  # adaptive deflation's first solve is like its others
            starts = []
    label_of = dict(zip(map(id, starts), labels.tolist(), strict=False))
    solved = set(map(id, solver.solves))
    atoms = [Atom(solve, label_of.get(id(solve)), id(solve) in solved) for solve in kept]
    return Deflation(basis, atoms, starts, labels, len(solver.solves))


def _checked(returned: Any, solver: AtomSolver, name: str) -> list[Solve]:
    """What a deflation returned, as k solves."""
    k, p = solver.k, solver.p
    wanted = f"The deflation {name!r} must return a list of k = {k} solves or directions"
    if isinstance(returned, str) or not isinstance(returned, Iterable):
        forgot = " Is its `return` missing?" if returned is None else ""
        raise InputError(f"{wanted}; got {type(returned).__name__}.{forgot}")
    if isinstance(returned, np.ndarray) and returned.shape != (k, p):
        raise InputError(f"{wanted}, or an array of shape ({k}, {p}); got shape {returned.shape}.")
    items = [item for item, _ in zip(returned, range(100 * k), strict=False)]  # it may be endless
    if len(items) != k:
        raise InputError(
            f"{wanted}; got {len(items)}{' or more' if len(items) == 100 * k else ''}."
        )
    directions = solver.directions(items, f"What the deflation {name!r} returned at ").T

    # A solve's own direction stands for that solve, so that it can still be replayed.
    by_direction = {solve.direction.tobytes(): solve for solve in solver.solves}
    solves = []
    for item, direction in zip(items, directions, strict=True):
        if not isinstance(item, Solve):
            known = by_direction.get(np.asarray(item, float).tobytes())
            item = known or Solve(outer(direction), direction)
        solves.append(item)
    return solves
