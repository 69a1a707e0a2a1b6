"""The deflations as functions of a basis, for programs written against an earlier release."""

from dataclasses import replace
from functools import partial

import numpy as np

from overica_core.common import Array, Progress
from overica_core.settings import Settings
from overica_core.step_two.deflation import Deflation, find_atoms


def _by_name(
    name: str, basis: Array, settings: Settings, rng: np.random.Generator, progress: Progress
) -> Deflation:
    return find_atoms(basis, replace(settings, deflation=name), rng, progress)


adaptive = partial(_by_name, "adaptive")
clustering = partial(_by_name, "clustering")
semi_adaptive = partial(_by_name, "semi-adaptive")
STRATEGIES = {"semi-adaptive": semi_adaptive, "clustering": clustering, "adaptive": adaptive}
