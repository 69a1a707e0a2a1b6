"""Semi-adaptive deflation: keep the good clusters, and find the other atoms adaptively."""

import numpy as np

from overica_core.common import Array, Progress
from overica_core.settings import Settings
from overica_core.step_two.deflation.adaptive import complete
from overica_core.step_two.deflation.clustering import cluster_starts
from overica_core.step_two.deflation.solves import (
    EXACT_MISFIT,
    Deflation,
    proves_exact,
)

GOOD_MISFIT = 3.0  # times the starts' median misfit: beyond it, a cluster is not trusted


def semi_adaptive(
    basis: Array, settings: Settings, rng: np.random.Generator, progress: Progress
) -> Deflation:
    k, clusters = len(basis), cluster_starts(basis, settings, rng, progress)
    misfits, leaders = clusters.misfits, clusters.leaders
    worst = EXACT_MISFIT if proves_exact(misfits, settings) else GOOD_MISFIT * np.median(misfits)
    trusted = clusters.atoms(leaders[misfits[leaders] <= worst][:k])
    # After clustering few are missing, and one batch of starts can look for them all.
    atoms = complete(basis, trusted, k, settings, rng, progress)
    return Deflation(basis, atoms, clusters.starts, clusters.labels)
