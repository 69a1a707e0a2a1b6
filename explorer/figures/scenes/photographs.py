"""Whole pictures as tiles."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from PIL import Image

from explorer.figures.scenes import tiles
from overica_core.common import Array
from overica_core.vision.light import stretched


@dataclass(frozen=True)
class Glance:
    """All that the first screen shows. The scores are empty where there is no truth."""

    blends: Array  # (p, height, width) of levels
    pictures: Array  # (k, height, width) of levels, in the truth's order
    names: list[str]
    degrees: list[float]  # from the truth
    recovered: list[bool]
    by_sdp: int | None  # how many the paper's SDP alone recovered
    state: str  # "stored", "rough" or "sharp"


def shrunk(pictures: Array, side: int) -> Array:
    """No longer than `side` either way. This is linear, so blends keep their weights."""
    height, width = pictures.shape[1:]
    if (share := side / max(height, width)) >= 1:
        return pictures
    size = max(round(share * width), 1), max(round(share * height), 1)
    images = (Image.fromarray(picture.astype(np.float32)) for picture in pictures)
    return np.array([image.resize(size, Image.Resampling.HAMMING) for image in images], float)


def signed(pictures: Array) -> Array:
    """Each from −1 for black to 1 for white."""
    return np.array([2 * stretched(picture) - 1 for picture in pictures])


def levels(pictures: Array) -> Array:
    return tiles.levels(signed(pictures), 1)


def row(name: str, shown: Array, **extras: Any) -> tiles.Scene:
    """A wall's row of pictures that are already levels."""
    look = tiles.picture_look(shown.shape[1:])
    return {"name": name, "note": "", "look": look, "values": shown, **extras}
