"""Step II for one atom: the μ-relaxation, by FISTA inside majorization-minimization.

    maximize  ⟨G, B⟩ − (μ/2)·‖B − P_W·B‖²   over  B ⪰ 0, tr B = 1.        (the paper's eq. 12)

The gradient has Lipschitz constant μ, so a step is B ← Proj(P_W·Y + G/μ), where Y is B carried
on by its momentum. After a round of steps, G becomes u·uᵀ for the top eigenvector u of B, and the
momentum restarts. Plain projected gradient is the same with Y = B.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from overica_core.common import Array
from overica_core.common.symmetric import outer
from overica_core.common.threads import LARGE_P
from overica_core.settings import Settings
from overica_core.step_two.projection import onto_span, onto_spectraplex

# A start has converged when a round moves u, in 1 − |cos|, by less than this share of its
# distance from W. So a noisy subspace is solved no finer than its noise, and an exact one nearly to
# rounding. Both shares were tuned on planted mixtures.
TOLERANCE = 3e-3
LARGE_TOLERANCE = 2e-2  # where each step is costly
STILL = 1e-9  # a move of 0.003° ends a solve even in an exact subspace


@dataclass(frozen=True)
class Trace:
    """Every iterate of one solve. Entry 0 is the start, B = I/p.

    Attributes
    ----------
    iterates : ndarray of shape (T, p, p)
        The matrix B after each step. The solver works in whitened coordinates, and so these are
        whitened too, unless `OverICA.trace` was asked for the data's.
    objective : ndarray of shape (T,)
        What the solver maximizes. `values` is its negative.
    gaps : ndarray of shape (T,)
        The duality gap, a bound on how far the objective can still rise in that round.
    rounds : ndarray of shape (T,)
        The round that each iterate belongs to, from 0.
    eigenvalues : ndarray of shape (T, p)
        Of each iterate, descending.

    Examples
    --------
    >>> from overica_core import OverICA
    >>> from overica_core.planted.problem import Problem
    >>> trace = OverICA(6, random_state=0).fit(Problem(p=5, k=6, n=None).population()).trace(0)
    >>> trace.eigenvalues[[0, -1], 0].round(2)  # B goes from I/p to rank one
    array([0.2, 1. ])
    """

    iterates: Array  # (T, p, p)
    values: Array  # (T,): minus `objective`, as in the paper's appendix, which minimizes
    gaps: Array  # (T,): the duality gap, a bound on how far the objective can still rise
    rounds: Array  # (T,): the round that each iterate belongs to, from 0

    @property
    def objective(self) -> Array:
        """(T,): what is maximized, for the G of each iterate's round."""
        return -self.values

    @property
    def restarts(self) -> Array:
        """The steps after which G was replaced and the momentum reset."""
        return np.flatnonzero(np.diff(self.rounds))

    @property
    def eigenvalues(self) -> Array:
        """(T, p), descending."""
        return np.linalg.eigvalsh(self.iterates)[:, ::-1]

    def cosines(self, directions: Array) -> Array:
        """(T, k): the cosine between each iterate and the atom of each unit column.

        The columns must be in the iterates' coordinates. For a mixing matrix, take the trace from
        `model.trace(atom, coordinates="data")`.
        """
        overlaps = np.sum(self.iterates @ directions * directions, axis=1)
        return np.asarray(overlaps / np.linalg.norm(self.iterates, axis=(1, 2))[:, None])


def fista(
    basis: Array, objectives: Array, start: Array, mu: float, steps: int, accelerate: bool = True
) -> Iterator[tuple[Array, Array]]:
    """Yield B (b, p, p) and its top eigenvector (b, p) after each step, for b problems at once."""
    pull = objectives / mu
    previous = lookahead = start
    z = 1.0
    for _ in range(steps):
        current, top = onto_spectraplex(onto_span(lookahead, basis) + pull)
        z_next = (1 + (1 + 4 * z * z) ** 0.5) / 2 if accelerate else 1.0
        lookahead = current + (z - 1) / z_next * (current - previous)
        previous, z = current, z_next
        yield current, top


def solve(
    basis: Array,
    objectives: Array,
    settings: Settings,
    accelerate: bool = True,
    history: list[tuple[int, Array, Array]] | None = None,
) -> Array:
    """The direction (b, p) that each objective (b, p, p) leads to.

    Each step appends its round, G and B to `history`, if one is given.
    """
    paths = majorize_minimize(basis, objectives, settings, accelerate, history)
    return np.array([path[-1] for path in paths])


def majorize_minimize(
    basis: Array,
    objectives: Array,
    settings: Settings,
    accelerate: bool = True,
    history: list[tuple[int, Array, Array]] | None = None,
) -> list[Array]:
    """For each objective, B's top eigenvector after every step, (T, p).

    A start leaves the batch when its direction stops moving.
    """
    count, p, _ = objectives.shape
    iterates = np.broadcast_to(np.eye(p) / p, objectives.shape)
    accelerate = accelerate and settings.solver != "projected-gradient"
    tolerance = TOLERANCE if p < LARGE_P else LARGE_TOLERANCE
    directions, active = np.zeros((count, p)), np.arange(count)
    walked: list[list[Array]] = [[] for _ in range(count)]
    for round_ in range(settings.rounds):
        tops = []
        for B, top in fista(basis, objectives, iterates, settings.mu, settings.steps, accelerate):
            tops.append(top.copy())  # a view would keep every eigenvector alive
            if history is not None:
                history.append((round_, objectives, B))
        for start, stretch in zip(active, np.stack(tops, axis=1), strict=True):
            walked[start].append(stretch)
        moved = 1 - np.abs(np.sum(directions[active] * top, axis=1))
        moving = moved > tolerance * distance_from_span(basis, top.T) + STILL
        directions[active] = top
        if not moving.any():
            break
        active, iterates = active[moving], B[moving]
        objectives = outer(top[moving])  # G ← u·uᵀ
    return [np.concatenate(stretches) for stretches in walked]


def trace(basis: Array, objective: Array, settings: Settings, accelerate: bool = True) -> Trace:
    """Run `solve` on one objective (p, p) and keep every iterate."""
    p = len(objective)
    history = [(0, objective[None], np.eye(p)[None] / p)]
    solve(basis, objective[None], settings, accelerate, history)
    rounds, objectives, iterates = (np.array(column) for column in zip(*history, strict=True))
    values, gaps = value_and_gap(basis, objectives[:, 0], iterates[:, 0], settings.mu)
    return Trace(iterates[:, 0], values, gaps, rounds)


def distance_from_span(basis: Array, directions: Array) -> Array:
    """‖A − P_W·A‖² for the atom A of each column of (p, b): 0 inside W, 1 orthogonal to it."""
    atoms = outer(directions.T)
    return np.asarray(np.sum((atoms - onto_span(atoms, basis)) ** 2, axis=(1, 2)))


def value_and_gap(basis: Array, objectives: Array, B: Array, mu: float) -> tuple[Array, Array]:
    """For a batch: f(B), which is minus the objective, and the duality gap.

    The gap is f(B) less the dual bound λ_min(∇f(B)) − (μ/2)·‖B − P_W·B‖².
    """
    outside = B - onto_span(B, basis)
    penalty = mu / 2 * np.sum(outside**2, axis=(1, 2))
    values = penalty - np.sum(objectives * B, axis=(1, 2))
    bound = np.linalg.eigvalsh(mu * outside - objectives)[:, 0] - penalty
    return values, (values - bound).clip(min=0)
