"""Pixels without data, which are NaN in every blend.

Each filling here does the same to all blends, so what it fills in is still a mixture with the same
weights.
"""

import numpy as np
from scipy.ndimage import distance_transform_edt, uniform_filter

from overica_core.common import Array


def small_gaps_filled(blends: Array) -> Array:
    """Blends (p, height, width) in which a gap among mostly known pixels has their mean.

    A fit drops each patch that holds a gap, so scattered dead pixels would cost nearly all of them.
    """
    known = ~np.isnan(blends[0])
    if known.all():
        return blends
    share_known = uniform_filter(known.astype(float), 3)
    is_small = ~known & (share_known > 0.4)
    filled = blends.copy()
    for blend in filled:
        sums = uniform_filter(np.where(known, blend, 0), 3)
        blend[is_small] = sums[is_small] / share_known[is_small]
    return filled


def filled_from_nearest(blends: Array) -> Array:
    """Blends (p, …) in which each gap has the nearest known pixel, so that filters see no edge."""
    missing = np.isnan(blends[0])
    if not missing.any():
        return blends
    nearest = distance_transform_edt(missing, return_distances=False, return_indices=True)
    return np.asarray(blends[:, *nearest])
