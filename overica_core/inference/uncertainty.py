"""From draws of each direction's error to the cone that holds the truth nine times in ten."""

import numpy as np
from scipy.special import fdtri

from overica_core.common import Array
from overica_core.samples.whitening import Whitening

CONFIDENCE = 0.9
OWN_SHAPE = 16  # draws, from which each component shows the shape of its own error
RESOLUTION = 0.015  # degrees: the tabulated scores resolve no finer
UNKNOWN = 90.0  # degrees: every direction


def cones(whitening: Whitening, directions: Array, errors: Array) -> Array:
    """(k,) degrees in the data's coordinates, for whitened (rank, k) and (draws, rank, k).

    An error that spreads evenly over ν dimensions has a squared size that is χ² in ν. Against the
    mean of d draws it is F(ν, d·ν). Two such draws have a mean squared cosine of 1/ν.
    """
    columns, moves = whitening.in_span(directions), whitening.in_span(errors)
    lengths, d = np.linalg.norm(columns, axis=0), len(errors)
    units, moves = columns / lengths, moves / lengths
    across = (moves - units * np.sum(moves * units, axis=1, keepdims=True)).transpose(2, 0, 1)
    overlaps = across @ across.mT
    variances = np.einsum("kdd->k", overlaps) / d + 1e-100
    if d == 1:  # sensors of unequal spread leave about half the dimensions in effect
        dimensions = np.array(max((len(units) - 1) / 2, 1))
    else:
        alignment = np.mean((overlaps[:, *np.triu_indices(d, 1)] / variances[:, None]) ** 2, axis=1)
        if d < OWN_SHAPE and np.isfinite(alignment).any():
            alignment = np.nanmean(alignment)
        dimensions = 1 / np.clip(alignment, 1 / len(units), 1)
    radii = np.sqrt(variances * fdtri(dimensions, d * dimensions, CONFIDENCE))
    return np.asarray(np.fmin(np.hypot(np.degrees(radii), RESOLUTION), UNKNOWN))
