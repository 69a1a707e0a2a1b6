"""Step II for all k atoms: clustering, adaptive and semi-adaptive deflation."""

from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from overica_core import fista
from overica_core.common import LARGE_P, Array, Progress, in_threads, silent
from overica_core.exact import solve_exact
from overica_core.fista import misfit
from overica_core.projection import onto_span
from overica_core.settings import Settings
from overica_core.symmetric import atom_vectors, leading_directions, outer, to_vectors

STARTS_PER_ATOM = {"clustering": 5, "semi-adaptive": 1.5, "adaptive": 0}
MIN_STARTS = 24
GOOD_MISFIT = 3.0  # times the starts' median misfit: beyond it, a cluster is not trusted
EXACT_MISFIT = 1e-5  # once an atom lies this well in W, W is exact and a worse one is spurious
RETRIES = 6  # batches of starts that may come back with nothing but spurious atoms
BATCH = 128  # starts solved at once, between progress reports
PART = 8  # of a batch, for each thread, if p is large


@dataclass(frozen=True)
class Solve:
    """One run of the solver, with all that is needed to replay it."""

    objective: Array  # (p, p): its first G
    direction: Array  # (p,): where it ended
    n_deflated: int = 0  # it ran on W less this many of the atoms found first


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
        return _directions([atom.solve for atom in self.atoms])

    def replay(self, solve: Solve, settings: Settings, accelerate: bool = True) -> fista.Trace:
        """The iterates of one of this deflation's solves. The solver is deterministic."""
        basis = deflate(self.basis, self.directions[:, : solve.n_deflated])
        return fista.trace(basis, solve.objective, settings, accelerate)


def find_atoms(
    basis: Array, settings: Settings, rng: np.random.Generator, progress: Progress = silent
) -> Deflation:
    """As many rank-one matrices, in or near the span of `basis` (k, p, p), as it has members."""
    k = len(basis)
    starts: list[Solve] = []
    atoms: list[Atom] = []
    labels = np.empty(0, int)
    if share := STARTS_PER_ATOM[settings.deflation]:
        objectives = _random_objectives(basis, max(round(share * k), MIN_STARTS), rng)
        for first in range(0, len(objectives), BATCH):
            progress("Solving from random starts", first / len(objectives))
            starts += _solve(basis, objectives[first : first + BATCH], settings)
        labels, atoms = _cluster(basis, starts, keep_all=settings.deflation == "clustering")
    retries = RETRIES
    while len(atoms) < k:
        progress("Deflating", len(atoms) / k)
        # The paper's adaptive deflation takes one atom at a time. After clustering, few are
        # missing, and one batch of starts can look for them all.
        wanted = 1 if settings.deflation == "adaptive" else k - len(atoms)
        found = [atom.solve for atom in atoms]
        strict = retries > 0 and bool(found) and _misfits(basis, found).min() < EXACT_MISFIT
        new = _adapt(basis, found, max(wanted, MIN_STARTS) if strict else wanted, settings, rng)
        if strict:
            new = [solve for solve in new if _misfits(basis, [solve])[0] < EXACT_MISFIT]
            retries -= not new
        atoms += [Atom(solve) for solve in new[:wanted]]
    return Deflation(basis, atoms, starts, labels)


def deflate(basis: Array, found: Array) -> Array:
    """An orthonormal basis of the part of W that is orthogonal to the atoms of `found` (p, j)."""
    if not found.shape[1]:
        return basis
    rotation = np.linalg.qr(to_vectors(basis) @ atom_vectors(found).T, mode="complete").Q
    return np.tensordot(rotation[:, found.shape[1] :].T, basis, axes=1)


def _random_objectives(basis: Array, count: int, rng: np.random.Generator) -> Array:
    """G = u·uᵀ, for the leading eigenvector u of a Gaussian matrix projected on the span."""
    gaussian = rng.standard_normal((count, *basis.shape[1:]))
    return outer(leading_directions(onto_span(gaussian, basis)))


def _solve(basis: Array, objectives: Array, settings: Settings, n_deflated: int = 0) -> list[Solve]:
    if settings.solver == "exact":
        directions = np.array([solve_exact(basis, G).direction for G in objectives])
    else:
        p = basis.shape[1]
        parts = np.array_split(objectives, -(-len(objectives) // PART) if p >= LARGE_P else 1)
        solved = in_threads(lambda G: fista.solve(basis, G, settings), parts, len(parts) > 1)
        directions = np.vstack(list(solved))
    return [Solve(G, u, n_deflated) for G, u in zip(objectives, directions, strict=True)]


def _cluster(basis: Array, starts: list[Solve], keep_all: bool) -> tuple[Array, list[Atom]]:
    """Group the starts by where they ended, and take each good cluster's best member."""
    k, directions = len(basis), _directions(starts)
    distances = squareform(1 - np.abs(directions.T @ directions), checks=False).clip(min=0)
    misfits = _misfits(basis, starts)
    labels = fcluster(linkage(distances, "single"), _resolution(misfits), "distance")
    by_misfit = np.argsort(misfits)
    leaders = by_misfit[np.sort(np.unique(labels[by_misfit], return_index=True)[1])]
    labels = np.argsort(labels[leaders])[labels - 1]
    if keep_all:  # with fewer than k clusters, clustering alone can only repeat an atom
        leaders = np.concatenate([leaders, by_misfit[~np.isin(by_misfit, leaders)]])
    else:
        exact = misfits.min() < EXACT_MISFIT
        worst = EXACT_MISFIT if exact else GOOD_MISFIT * np.median(misfits)
        leaders = leaders[misfits[leaders] <= worst]
    return labels, [Atom(starts[start], int(labels[start])) for start in leaders[:k]]


def _adapt(
    basis: Array, found: list[Solve], count: int, settings: Settings, rng: np.random.Generator
) -> list[Solve]:
    """From one to `count` further atoms, sought in what the found ones leave of W.

    The remaining atoms are not orthogonal to the found ones, so a solve in the deflated subspace
    is biased. Each is polished on the whole of W, unless that leads back to a found atom.
    """
    known = np.reshape([solve.direction for solve in found], (-1, basis.shape[1]))
    rest = deflate(basis, known.T)
    rough = _solve(rest, _random_objectives(rest, count, rng), settings, len(found))
    polished = _solve(basis, outer(_directions(rough).T), settings)
    same = 1 - _resolution(_misfits(basis, found + polished))
    for candidates, span in ((polished, basis), (rough, rest)):
        new = []
        for solve in (candidates[index] for index in np.argsort(_misfits(span, candidates))):
            if np.abs(known @ solve.direction).max(initial=0) < same:
                new.append(solve)
                known = np.vstack([known, solve.direction])
        if new:
            return new
    return rough[:1]


def _resolution(misfits: Array) -> float:
    """Directions nearer than this, in 1 − |cos|, are one atom. A noisier W tells fewer apart."""
    return float(np.clip(np.median(misfits) / 4, 1e-3, 0.1))


def _misfits(basis: Array, solves: list[Solve]) -> Array:
    return misfit(basis, _directions(solves))


def _directions(solves: list[Solve]) -> Array:
    return np.array([solve.direction for solve in solves]).T
