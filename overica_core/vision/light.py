"""How light was recorded, and so what must be undone before pictures add up.

ICA needs blends that are sums. Light from two scenes does add, but a camera stores the sum through
a gamma curve. Stains each pass a share of the light, so they multiply, and their logarithms add.
"""

import numpy as np

from overica_core.common import Array, unit_columns
from overica_core.errors import InputError
from overica_core.io.options import LIGHTS

WHITES = (1, 2**8 - 1, 2**16 - 1)  # the usual full scales
BELOW_BLACK = 0.05  # of the brightest value: how far noise may reach below zero
CLIPPED = 0.2  # per cent of a shown picture's pixels at either end, so that no speck greys it

PATCH = 4  # blocks of pixels a side
# Cameras and JPEG keep the finest detail only in brightness, where it would pass for one picture.
# So a block grows with the picture, from one pixel in a small one.
SMALL_PICTURE, LARGEST_BLOCK = 128, 4
MOST_PATCHES = 1000
LEAST_PATCHES = 50
NEIGHBOUR_SHARE = 0.03  # of the patches: a cluster is measured by the angle that holds so many
# In 210 planted mixtures of 2 to 9 photographs, no wrong light came below 0.93 of the right one.
CLEARLY_TIGHTER = 0.85


def additive(blends: Array, light: str) -> Array:
    """The blends as values that add: as they are, as linear light, or as optical densities."""
    if light == "stored":
        return blends
    if not _is_light(blends):
        raise InputError(
            f"With light={light!r} the values are amounts of light, but these go down to "
            f"{np.nanmin(blends):.3g}. Use light='stored' (--light stored)."
        )
    peak = np.nanmax(blends)
    white = next((white for white in WHITES if peak <= 2 * white), peak)
    brightness = (blends / white).clip(min=0)
    if light == "camera":
        return _from_srgb(brightness)
    darkest = np.min(brightness, where=brightness > 0, initial=1)
    return np.asarray(-np.log(brightness.clip(min=darkest / 2)))  # Beer–Lambert


def for_viewing(source: Array, light: str, clipped: float = CLIPPED) -> Array:
    """One additive picture from 0 to 1, as it would have been recorded on its own."""
    if light == "stored":
        return stretched(source, clipped)
    low, high = np.nanpercentile(source, [clipped, 100 - clipped])
    if light == "stain":
        return stretched(np.exp(-(source - low).clip(min=0)), clipped)
    black = min(low, 0)
    linear = (source - black) / (high - black or 1)
    return stretched(_to_srgb(linear.clip(0, 1)), clipped)


def stretched(picture: Array, clipped: float = CLIPPED) -> Array:
    """From 0 to 1, to be looked at. A source has no scale of its own. NaN stays NaN."""
    low, high = np.nanpercentile(picture, [clipped, 100 - clipped])
    if low == high:
        low, high = np.nanmin(picture), np.nanmax(picture)
    return np.asarray(((picture - low) / (high - low or 1)).clip(0, 1))


def better_light(planes: Array, light: str) -> str | None:
    """Another light that explains blends (p, planes, height, width) clearly better, if one does.

    Where one picture alone has detail, the blends all vary along that picture's column of the
    mixing matrix. So if the blends add, the main directions of small patches gather in a few tight
    clusters. A curve that was not undone turns each direction by an amount that depends on the
    patch's brightness, which smears the clusters. No fit is needed to see this.
    """
    scatters = direction_scatters(planes)
    if not scatters:
        return None
    best = min(scatters, key=scatters.__getitem__)
    return best if scatters[best] < CLEARLY_TIGHTER * scatters[light] else None


def direction_scatters(planes: Array) -> dict[str, float]:
    """For each light, the typical angle from a patch's main direction to those near it.

    It is empty if the blends are no amounts of light, or have too little detail to tell.
    """
    if not _is_light(planes):
        return {}
    patches = _telling_patches(planes)
    if len(patches) < LEAST_PATCHES:
        return {}
    return {light: _scatter(_detail(additive(patches, light))) for light in LIGHTS}


def _telling_patches(planes: Array) -> Array:
    """(count, p, side, side): patches with much detail, most of it along one direction."""
    p, count, height, width = planes.shape
    side = PATCH * int(np.clip(min(height, width) // SMALL_PICTURE, 1, LARGEST_BLOCK))
    down, across = height // side, width // side
    cut = planes[..., : down * side, : across * side].reshape(p, count, down, side, across, side)
    total = count * down * across
    places = np.unique(np.linspace(0, total - 1, 4 * MOST_PATCHES).astype(int))
    plane, row, column = np.unravel_index(places, (count, down, across))
    patches = cut[:, plane, row, :, column, :]
    # A pixel at either end of the range may have been clipped. NaN fails both tests too.
    inside = (patches > np.nanmin(planes)) & (patches < np.nanmax(planes))
    patches = patches[inside.all(axis=(1, 2, 3))]
    if not len(patches):
        return np.asarray(patches)
    strengths = np.linalg.svd(_detail(patches), compute_uv=False)
    main, second = strengths[:, 0], strengths[:, 1]
    noise = np.quantile(second, 0.25) + 1e-9 * main.max()  # or faint patches would win by chance
    dominance = main / (second + noise) if noise else main
    best = np.argsort(-dominance)[: len(patches) // 4]
    return np.asarray(patches[best[dominance[best] > 0]])


def _detail(patches: Array) -> Array:
    """(count, p, PATCH²): the means of each patch's blocks of pixels, less the patch's mean."""
    count, p, side, _ = patches.shape
    blocks = patches.reshape(count, p, PATCH, side // PATCH, PATCH, side // PATCH)
    means = blocks.mean(axis=(3, 5)).reshape(count, p, -1)
    return np.asarray(means - means.mean(axis=2, keepdims=True))


def _scatter(detail: Array) -> float:
    # Each blend gets the same typical contrast, so that a curve's overall gain does not count.
    contrasts = np.linalg.norm(detail, axis=2)
    gains = np.exp(np.log(contrasts + 1e-3 * contrasts.mean()).mean(axis=0))
    main = np.linalg.svd(detail / gains[:, None], full_matrices=False).U[:, :, 0]
    directions = unit_columns(main.T)
    angles = np.arccos(np.abs(directions.T @ directions).clip(max=1))
    rank = max(round(NEIGHBOUR_SHARE * len(angles)), 3)
    nearby = np.partition(angles, rank, axis=1)[:, rank]
    return float(np.exp(np.log(nearby + 1e-4).mean()))


def _is_light(blends: Array) -> bool:
    return bool(np.nanmin(blends) >= -BELOW_BLACK * np.nanmax(blends))


def _from_srgb(stored: Array) -> Array:
    """IEC 61966-2-1. It is close to a gamma of 2.2."""
    return np.where(stored <= 0.04045, stored / 12.92, ((stored + 0.055) / 1.055) ** 2.4)


def _to_srgb(linear: Array) -> Array:
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
