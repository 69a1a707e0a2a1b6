"""Split the data into two halves that share no rows, and few neighbours.

The rows are cut into equal stretches of time, and a half is a mask over those. Long stretches keep
slow sources from being the same in both halves. Several stretches give both halves a share of a
source that is active for only part of the time.
"""

import numpy as np

from overica_core.common import Array

STRETCHES = 16  # as many as the groups of `Moments`, so that one mask serves both
FIRST_HALF = np.arange(STRETCHES) // 2 % 2 == 0
HALVES = FIRST_HALF, ~FIRST_HALF


def random_half(rng: np.random.Generator) -> Array:
    return np.asarray(rng.permutation(FIRST_HALF))


def members(half: Array, count: int) -> Array:
    """A mask of the items that belong to this half, among `count` that are in the order of time."""
    return np.asarray(half[np.arange(count) * STRETCHES // count])


class ConstantHalf(Exception):
    """All that the sources do lies in the other half, so there is nothing to fit."""
