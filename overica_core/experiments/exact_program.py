"""When does the exact program, given the exact subspace, end on an atom?"""

from itertools import product
from time import perf_counter

import numpy as np

from overica_core.common.symmetric import orthonormal_basis, outer, symmetric_dim
from overica_core.experiments.bounds import conjectured_limit, proven_limit
from overica_core.experiments.runner import Row, Study, by_size, grid
from overica_core.planted.mixing import sample_mixing
from overica_core.step_two.exact import SolverFailure, solve_exact

# The paper's text draws a Gaussian G. Its theorem, and the authors' script, take G = u·uᵀ.
OBJECTIVES = ("rank-one", "gaussian")
OUTCOMES = ("success", "on_best", "overlap", "solved", "seconds")
ON_ATOM = 0.999  # ⟨B, d·dᵀ⟩ from which the exact program's optimum counts as that atom


def phase_transition(size: int) -> Study:
    # The trials for each p. A solve at p = 50 takes up to 15 s.
    repeats = by_size(
        size,
        quick=dict.fromkeys((6, 8, 10), 4),
        small=dict.fromkeys((8, 12, 16, 20), 10),
        full=dict.fromkeys(range(10, 41, 5), 10) | {50: 4},
    )
    # k as a share of p²/4, densest where either transition is.
    shares = [0.2, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.5, 1.8]
    counts = {p: [share * conjectured_limit(p) for share in shares] for p in repeats}
    return _study(repeats, counts, OBJECTIVES)


def theorem(size: int) -> Study:
    repeats = by_size(
        size,
        quick=dict.fromkeys((8, 12), 6),
        small=dict.fromkeys((10, 20, 30), 10),
        full=dict.fromkeys((10, 20, 30, 40), 20),
    )
    shares = [0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0]  # of 2·p·log p
    counts = {p: [share * proven_limit(p) for share in shares] for p in repeats}
    return _study(repeats, counts, ("rank-one",))


def _study(
    repeats: dict[int, int], counts: dict[int, list[float]], objectives: tuple[str, ...]
) -> Study:
    """For each p, `repeats` gives the number of trials and `counts` the values of k."""
    trials = []
    for trial, p in product(range(max(repeats.values())), repeats):
        if trial < repeats[p]:
            ks = sorted({round(k) for k in counts[p] if k < symmetric_dim(p)})
            trials += grid(trial=[trial], p=[p], k=ks, objective=objectives)
    return Study(lands_on_atom, trials, OUTCOMES)


def lands_on_atom(trial: int, p: int, k: int, objective: str = "gaussian") -> Row:
    """Whether the optimum is an atom, and whether it is the one with the largest dᵀ·G·d.

    A solve that fails has no outcome, so it can count neither as a hit nor as a miss.
    """
    rng = np.random.default_rng([trial, p, k])
    atoms = outer(sample_mixing(p, k, rng).T)
    gaussian = rng.standard_normal((p, p))
    G = (gaussian + gaussian.T) / 2 if objective == "gaussian" else outer(gaussian[0])
    started = perf_counter()
    try:
        B = solve_exact(orthonormal_basis(atoms, k), G).B
    except SolverFailure:
        return dict.fromkeys(OUTCOMES) | {"solved": 0, "seconds": perf_counter() - started}
    overlaps = np.sum(atoms * B, axis=(1, 2))
    best = np.sum(atoms * G, axis=(1, 2)).argmax()
    return {
        "success": int(overlaps.max() > ON_ATOM),
        "on_best": int(overlaps[best] > ON_ATOM),
        "overlap": overlaps.max(),
        "solved": 1,
        "seconds": perf_counter() - started,
    }
