"""A picture or its negative? Independence cannot say, so this weighs what else is known."""

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.stats import skew

from overica_core.common import Array

ONE_SIGNED = 0.9  # |Σd| / Σ|d| over all columns, from which weights count as all positive


def choose_signs(blends: Array, mixing: Array, pictures: Array) -> Array:
    """(k,): ±1 for each of the grey `pictures`, which have their share of the blends' means."""
    sums = mixing.sum(axis=0)
    if np.abs(sums).sum() > ONE_SIGNED * np.abs(mixing).sum():  # light only ever adds up
        return np.where(sums < 0, -1, 1)
    evidence = np.array([_looks_upright(picture) for picture in pictures])
    # Light is positive too. But signed blends that never go below zero were shifted to be stored,
    # and their means say nothing.
    if blends.min() < 0:
        evidence += pictures.mean(axis=(1, 2)) / _spread(pictures)
    return np.where(evidence < 0, -1, 1)


def _looks_upright(picture: Array) -> float:
    """Photographs tend to be brighter at the top, and to have highlights. Both are weak signs."""
    if not np.ptp(picture):
        return 0.0
    lines = (picture.mean(axis=1) - picture.mean()) / picture.std()
    top = np.mean(lines * np.linspace(3**0.5, -(3**0.5), len(lines)))
    return float(top + np.tanh(skew(picture - gaussian_filter(picture, 1), axis=None)) / 2)


def _spread(pictures: Array) -> Array:
    spread = pictures.std(axis=(1, 2))
    return np.where(spread > 0, spread, np.inf)
