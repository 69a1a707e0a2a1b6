"""Whole pictures as tiles."""

from dataclasses import dataclass
from math import ceil, sqrt
from typing import Any

import numpy as np
from PIL import Image

from explorer.plots.scenes import tiles
from overica_core.common import Array
from overica_core.vision.light import for_viewing


@dataclass(frozen=True)
class FirstScreen:
    """All that the first screen shows. The scores are empty where there is no truth."""

    blends: Array  # (p, height, width) of levels, with a last axis of 3 in colour
    pictures: Array  # (k, height, width) of levels, in the truth's order
    names: list[str]
    degrees: list[float]  # from the truth
    recovered: list[bool]
    by_sdp: int | None  # how many the SDP recovered, before refinement
    state: str  # "stored", "rough" or "sharp"


def shrunk(pictures: Array, side: int) -> Array:
    """No longer than `side` either way. This is linear, so blends keep their weights."""
    height, width = pictures.shape[1:3]
    share = side / max(height, width)
    if share >= 1:
        return pictures
    if pictures.ndim == 4:
        return np.stack([shrunk(pictures[..., colour], side) for colour in range(3)], axis=3)
    size = max(round(share * width), 1), max(round(share * height), 1)

    def resized(picture: Array) -> Array:
        image = Image.fromarray(picture.astype(np.float32))
        return np.asarray(image.resize(size, Image.Resampling.HAMMING), float)

    small = np.array([resized(np.nan_to_num(picture)) for picture in pictures])
    known = ~np.isnan(pictures[0])
    if known.all():
        return small
    share_known = resized(known)  # each new pixel is the mean of the known ones under it
    return np.asarray(small / np.where(share_known > 0.5, share_known, np.nan))


def on_one_sheet(stacks: Array, plane_axes: int) -> Array:
    """Each stack's planes on one sheet, about as wide as high. Spare places are NaN."""
    planes = stacks.reshape(len(stacks), -1, *stacks.shape[1 + plane_axes :])
    count, n_planes, height, width, *colours = planes.shape
    across = ceil(sqrt(n_planes))
    spare = np.full((count, -n_planes % across, height, width, *colours), np.nan)
    grid = np.concatenate([planes, spare], axis=1).reshape(count, -1, across, *planes.shape[2:])
    return grid.swapaxes(2, 3).reshape(count, -1, across * width, *colours)


def signed(pictures: Array, light: str = "stored") -> Array:
    """Each from −1 for black to 1 for white, and mid-grey where it has no data."""
    return np.nan_to_num([2 * for_viewing(picture, light) - 1 for picture in pictures])


def levels(pictures: Array, light: str = "stored") -> Array:
    return tiles.levels(signed(pictures, light), 1)


def row(name: str, shown: Array, **extras: Any) -> tiles.Scene:
    """A wall's row of pictures that are already levels."""
    look = tiles.picture_look(shown.shape[1:3])
    return {"name": name, "note": "", "look": look, "values": shown, **extras}
