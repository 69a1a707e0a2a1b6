"""k pictures from p blends of them, where k may be more than p."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from overica_core import pipeline
from overica_core.common import Array, Progress, silent, unit_columns
from overica_core.common.threads import single_threaded
from overica_core.errors import InputError
from overica_core.inference.notes import VAGUE
from overica_core.limits import check_blends
from overica_core.model import Model
from overica_core.samples.cells import Pixels
from overica_core.settings import Components, RandomState, Settings, seed_from
from overica_core.vision.blends_bands import alone, wiener
from overica_core.vision.blends_edges import flattened
from overica_core.vision.blends_signs import upright

LEAST_SIDE = 24  # the finest tiling then has enough cells to be used
LEAST_FITTED_SIDE = 128  # halving further would leave too few cells
SMOOTH = 0.6  # sharp photographs are near 0.25, and those blurred by 2 pixels near 0.85
CLIPPED = 0.2  # per cent of a shown picture's pixels at either end, so that no speck greys it


@dataclass(frozen=True)
class Unmixed:
    """blends ≈ mixing·sources. With more sources than blends, each one's mean is a guess."""

    mixing: Array  # (p, k), unit columns
    sources: Array  # (k, height, width), or with the blends' last axis of colours
    uncertainty: Array  # (k,): each column's 90 % cone, in degrees
    notes: list[str]  # what the user must know before using them


def unmix(
    blends: ArrayLike, k: Components = None, seed: RandomState = 0, progress: Progress = silent
) -> Unmixed:
    """Separate pictures that were blended pixel by pixel, with the same weights everywhere.

    Parameters
    ----------
    blends : (p, height, width), or (p, height, width, 3) in colour
    k : the number of pictures; None lets the data decide
    """
    stack = checked(blends)
    settings = blend_settings("auto" if k is None else k, seed=seed_from(seed))
    check_blends(settings.k or 1, stack[0].size)
    return unmixed(stack, pipeline.fit(to_fit(stack), settings, progress), progress)


def to_fit(blends: Array) -> Pixels:
    """In grey, and halved for as long as they are smooth from pixel to pixel.

    A cell on one smooth slope has a single direction, and would pass for a lone picture.
    """
    small = grey(blends)
    while min(small.shape[1:]) >= 2 * LEAST_FITTED_SIDE and _smoothness(small) > SMOOTH:
        p, down, across = len(small), small.shape[1] // 2, small.shape[2] // 2
        small = small[:, : 2 * down, : 2 * across].reshape(p, down, 2, across, 2).mean(axis=(2, 4))
    return Pixels(small)


def _smoothness(blends: Array) -> float:
    """The correlation of neighbouring slopes, on some lines, with each direction weighted alike."""
    lines = blends[:, :: len(blends[0]) // LEAST_FITTED_SIDE]
    slopes = np.diff(lines) / (np.ptp(lines) or 1)
    one, beside = (part.reshape(len(blends), -1) for part in (slopes[..., 1:], slopes[..., :-1]))
    weights, _, rank, _ = np.linalg.lstsq(one.T, beside.T)
    return float(np.trace(weights) / max(rank, 1))


def blend_settings(k: Components, **others: Any) -> Settings:
    """A highlight is no glitch."""
    return Settings(k, subspace="local", drop_glitches=False, **others)


def unmixed(
    blends: Array, result: pipeline.Result, progress: Progress = silent, rough: bool = False
) -> Unmixed:
    """The pictures for a fit of `to_fit(blends)`, each the right way round."""
    sources = pictures_of(blends, result.model, rough, progress)
    signs = upright(blends, result.mixing, grey(sources))
    assert result.uncertainty is not None
    notes = list(result.notes)
    if vague := int(np.sum(result.uncertainty > VAGUE)):
        notes.append(
            f"The weights of {vague} of the {result.k} pictures may be more than {VAGUE:g}° off, "
            "so expect ghosts. A picture needs sharp detail of its own, in some places more than "
            "in others. More blends, larger ones or a smaller k may help."
        )
    return Unmixed(result.mixing * signs, (sources.T * signs).T, result.uncertainty, notes)


@single_threaded()
def pictures_of(
    blends: Array, model: Model, rough: bool = False, progress: Progress = silent
) -> Array:
    """One for each of the model's columns, with that column's sign."""
    k = len(model.scales)
    check_blends(k, blends[0].size)
    stack = np.moveaxis(blends.reshape(*blends.shape[:3], -1), 3, 1)
    columns = model.whitener @ (model.mixing * model.scales)  # for sources of unit variance
    if k <= len(columns):
        found = np.tensordot(np.linalg.pinv(columns) @ model.whitener, stack, 1)
    else:
        means, lengths = stack.mean(axis=(2, 3), keepdims=True), np.linalg.norm(columns, axis=0)
        white = np.tensordot(model.whitener, stack - means, 1).astype(np.float32)
        found = wiener(white, columns / lengths, progress)
        found /= lengths[:, None, None, None]
        if not rough:  # the filter is better on textures and this on shapes, so their errors differ
            progress("Following the edges", 0.0)
            found = (found + flattened(found, columns)) / 2
        spreads = found.std(axis=(1, 2, 3))  # the means are shared out in proportion to these
        shares = spreads[:, None] * np.linalg.pinv(columns * spreads) @ model.whitener
        found = found + np.tensordot(shares, means, 1)
    found *= model.scales[:, None, None, None]
    return np.moveaxis(found, 1, 3).reshape(k, *blends.shape[1:])


@single_threaded()
def glimpses(blends: Array, model: Model, guesses: Array) -> Array:
    """The picture in grey blends that each of `guesses` (j, p) would give on its own."""
    white = np.tensordot(model.whitener, blends - blends.mean(axis=(1, 2), keepdims=True), 1)
    return alone(white.astype(np.float32)[:, None], unit_columns(model.whitener @ guesses.T))[:, 0]


def grey(stack: Array) -> Array:
    return np.asarray(stack.mean(axis=3)) if stack.ndim == 4 else stack


def stretched(picture: Array, clipped: float = CLIPPED) -> Array:
    """From 0 to 1, to be looked at. A source has no scale of its own."""
    low, high = np.percentile(picture, [clipped, 100 - clipped])
    if low == high:
        low, high = picture.min(), picture.max()
    return np.asarray(((picture - low) / (high - low or 1)).clip(0, 1))


def checked(blends: ArrayLike) -> Array:
    """The blends as an array of floats, if they can be unmixed."""
    if isinstance(blends, list | tuple) and len(sizes := {np.shape(b) for b in blends}) > 1:
        raise InputError(
            f"The blends have different sizes: {', '.join(map(str, sorted(sizes)))}. They must "
            "match pixel for pixel."
        )
    stack = np.asarray(blends)
    if stack.dtype.kind not in "biuf" or stack.ndim < 3 or stack.shape[3:] not in ((), (3,)):
        raise InputError(
            "Blends are real numbers of shape (p, height, width), or (p, height, width, 3) in "
            f"colour. These are {stack.dtype} of shape {stack.shape}."
        )
    p, height, width = stack.shape[:3]
    if p < 2:
        raise InputError("Separating pictures takes at least two blends of them.")
    if min(height, width) < LEAST_SIDE:
        raise InputError(
            f"Read as {p} blends of {width}×{height} pixels, these are too small: each side needs "
            f"{LEAST_SIDE}. The first axis must count the blends."
        )
    check_blends(p, stack[0].size)
    if not np.isfinite(stack).all():
        raise InputError("The blends have pixels that are NaN or infinite. Fill them in.")
    if np.ma.is_masked(blends):
        raise InputError("The blends have masked pixels. Fill them in, or crop them away.")
    return stack.astype(float, copy=False)
