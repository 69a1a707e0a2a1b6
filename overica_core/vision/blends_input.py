"""The arrays that `unmix` takes: (p, planes…, height, width), with a last axis of 3 in colour."""

import numpy as np
from numpy.typing import ArrayLike

from overica_core.common import Array
from overica_core.errors import InputError
from overica_core.limits import check_blends

LEAST_SIDE = 24  # pixels: the finest tiling then has enough cells to be used


def is_colour(stack: Array) -> bool:
    """No picture is three pixels wide, so a last axis of 3 holds red, green and blue."""
    return stack.ndim >= 4 and stack.shape[-1] == 3


def grey(stack: Array) -> Array:
    return np.asarray(stack.mean(axis=-1)) if is_colour(stack) else stack


def checked(blends: ArrayLike) -> Array:
    """The blends as floats, if they can be unmixed. A pixel that any lacks is NaN in all."""
    if isinstance(blends, list | tuple) and len(sizes := {np.shape(b) for b in blends}) > 1:
        raise InputError(
            f"The blends have different sizes: {', '.join(map(str, sorted(sizes)))}. They must "
            "match pixel for pixel."
        )
    given = np.asarray(blends)
    if given.dtype.kind not in "biuf" or given.ndim < 3:
        raise InputError(
            "Blends are real numbers of shape (p, height, width), or (p, height, width, 3) in "
            f"colour. These are {given.dtype} of shape {given.shape}."
        )
    p = len(given)
    height, width = given.shape[-3:-1] if is_colour(given) else given.shape[-2:]
    if p < 2:
        raise InputError("Separating pictures takes at least two blends of them.")
    if min(height, width) < LEAST_SIDE or not given.size:
        raise InputError(
            f"Read as {p} blends of {width}×{height} pixels, these are too small: each side needs "
            f"{LEAST_SIDE}. The first axis must count the blends, and the shape is {given.shape}."
        )
    check_blends(p, given[0].size)
    stack = given.astype(float, copy=False)
    if np.ma.is_masked(blends) or isinstance(blends, list | tuple):  # a list may hold masks too
        stack = np.where(np.ma.getmaskarray(np.ma.asarray(blends)), np.nan, stack)
    present = np.isfinite(stack).all(axis=0)
    if present.all():
        return stack
    if is_colour(stack):
        present = present.all(axis=-1, keepdims=True)
    if present.sum() < LEAST_SIDE**2:
        raise InputError(
            f"Only {present.sum():,} pixels have data in every blend, and the rest are NaN, masked "
            "or marked as no-data. Leave out any blend that is empty."
        )
    return np.where(present, stack, np.nan)
