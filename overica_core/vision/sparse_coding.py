"""Build each patch of a picture from a few components, by orthogonal matching pursuit.

A *dictionary* is (p, k): components of unit norm with no mean, since a patch's mean is kept apart.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import dct

from overica_core.common import Array, unit_columns

NEGLIGIBLE_NORM = 1e-4  # a unit vector that shrinks below this has left only rounding


@dataclass(frozen=True)
class Code:
    chosen: Array  # (patches, steps): the component that each step adds
    errors: Array  # (steps + 1,): the root mean square over all pixels, from no component on


def as_dictionary(components: Array) -> Array:
    """A complete set spends one component on brightness, so its flattest is left out."""
    contrast = unit_columns(components)
    contrast -= contrast.mean(axis=0)
    residual = np.linalg.norm(contrast, axis=0)
    if components.shape[1] == len(components):
        residual[residual.argmin()] = 0
    return unit_columns(contrast[:, residual > NEGLIGIBLE_NORM])


def cosine_dictionary(size: int) -> Array:
    """The discrete cosine transform's waves, as in JPEG."""
    waves = dct(np.eye(size), axis=0, norm="ortho")
    return as_dictionary(np.kron(waves, waves).T)


def random_dictionary(pictures: Iterable[Array], size: int, k: int, seed: int = 0) -> Array:
    """Patches cut at random, in proportion to their contrast: a flat one holds only noise."""
    patches = np.vstack([tiled(picture, size) for picture in pictures])
    contrast = patches.std(axis=1)
    rng = np.random.default_rng(seed)
    picks = rng.choice(len(patches), k, replace=False, p=contrast / contrast.sum())
    return unit_columns((patches[picks] - patches[picks].mean(axis=1, keepdims=True)).T)


def tiled(picture: Array, size: int) -> Array:
    """(patches, size²), side by side and row by row. A rim too narrow for one is left out."""
    return sliding_window_view(picture, (size, size))[::size, ::size].reshape(-1, size**2)


def matching_pursuit(dictionary: Array, patches: Array, steps: int) -> Code:
    """Each step adds the component most like what is left, and then fits all weights anew.

    All patches step together, where scikit-learn would loop over them in Python.
    """
    residual = patches - patches.mean(axis=1, keepdims=True)
    spanned = np.zeros((len(patches), steps, len(dictionary)))  # orthonormal, for each patch
    chosen, errors = [], [np.sqrt(np.mean(residual**2))]
    for step in range(steps):
        chosen.append(np.abs(residual @ dictionary).argmax(axis=1))
        new = dictionary.T[chosen[-1]]
        new -= (new[:, None] @ spanned.mT @ spanned)[:, 0]
        length = np.linalg.norm(new, axis=1, keepdims=True)
        new = new / np.where(length > NEGLIGIBLE_NORM, length, np.inf)
        spanned[:, step] = new
        residual -= np.vecdot(residual, new)[:, None] * new
        errors.append(np.sqrt(np.mean(residual**2)))
    return Code(np.stack(chosen, axis=1), np.array(errors))
