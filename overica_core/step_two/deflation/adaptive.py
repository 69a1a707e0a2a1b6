"""Adaptive deflation: remove the atoms found so far from W, and solve in what is left."""

from dataclasses import replace

import numpy as np

from overica_core.common import Array, Progress
from overica_core.common.symmetric import outer
from overica_core.settings import Settings
from overica_core.step_two.deflation.solves import (
    EXACT_MISFIT,
    MIN_STARTS,
    Atom,
    Deflation,
    Solve,
    deflate,
    directions_of,
    misfits_of,
    proves_exact,
    random_objectives,
    resolution,
    solve_from,
)

RETRIES = 6  # batches of starts that may come back with nothing but spurious atoms


def adaptive(
    basis: Array, settings: Settings, rng: np.random.Generator, progress: Progress
) -> Deflation:
    """One atom at a time, as in the paper."""
    atoms = complete(basis, [], 1, settings, rng, progress)
    return Deflation(basis, atoms, [], np.empty(0, int))


def complete(
    basis: Array,
    known: list[Atom],
    at_once: int,
    settings: Settings,
    rng: np.random.Generator,
    progress: Progress,
) -> list[Atom]:
    """`known`, and after them the atoms that W still holds, up to `at_once` from each batch."""
    k, atoms, retries = len(basis), list(known), RETRIES
    while len(atoms) < k:
        progress("Deflating", len(atoms) / k)
        wanted = min(at_once, k - len(atoms))
        found = [atom.solve for atom in atoms]
        strict = retries > 0 and bool(found) and proves_exact(misfits_of(basis, found), settings)
        new = _adapt(basis, found, max(wanted, MIN_STARTS) if strict else wanted, settings, rng)
        if strict:
            new = [solve for solve in new if misfits_of(basis, [solve])[0] < EXACT_MISFIT]
            retries -= not new
        atoms += [Atom(solve) for solve in new[:wanted]]
    return atoms


def _adapt(
    basis: Array, found: list[Solve], count: int, settings: Settings, rng: np.random.Generator
) -> list[Solve]:
    """From one to `count` further atoms, sought in what the found ones leave of W.

    The remaining atoms are not orthogonal to the found ones, so a solve in the deflated subspace
    is biased. Each is polished on the whole of W, unless that leads back to a found atom.
    """
    known = np.reshape([solve.direction for solve in found], (-1, basis.shape[1]))
    rest = deflate(basis, known.T)
    rough = solve_from(rest, random_objectives(rest, count, rng), settings, len(found))
    polished = solve_from(basis, outer(directions_of(rough).T), settings)
    polished = [replace(solve, hunt=hunt) for solve, hunt in zip(polished, rough, strict=True)]
    same = 1 - resolution(misfits_of(basis, found + polished))
    for candidates, span in ((polished, basis), (rough, rest)):
        new = []
        for solve in (candidates[index] for index in np.argsort(misfits_of(span, candidates))):
            if np.abs(known @ solve.direction).max(initial=0) < same:
                new.append(solve)
                known = np.vstack([known, solve.direction])
        if new:
            return new
    return rough[:1]
