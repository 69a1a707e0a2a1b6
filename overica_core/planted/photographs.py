"""Photographs that scikit-image's wheel holds, and that its manual calls CC0 or public domain."""

from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from overica_core.common import Array

# Name, file and credit, the easiest to recognise first.
_PHOTOGRAPHS = (
    ("cat", "chelsea.png", "Stefan van der Walt, CC0"),
    ("astronaut", "astronaut.png", "NASA, public domain"),
    ("cameraman", "camera.png", "Lav Varshney, CC0"),
    ("coffee", "coffee.png", "Rachel Michetti, CC0"),
    ("rocket", "rocket.jpg", "SpaceX, public domain"),
    ("bricks", "brick.png", "CC0Textures, CC0"),
    ("handwriting", "text.png", "Wikipedia, public domain"),
    ("galaxies", "hubble_deep_field.jpg", "NASA, public domain"),
    ("gravel", "gravel.png", "CC0Textures, CC0"),
    ("retina", "retina.jpg", "Mikael Häggström, CC0"),
    ("grass", "grass.png", "linolafett, CC0"),
    ("cell", "cell.png", "Paul Müller and others, CC0"),
)
CREDITS = {name: credit for name, _, credit in _PHOTOGRAPHS}


@lru_cache(maxsize=4)
def photographs(side: int = 256) -> dict[str, Array]:
    """Twelve free photographs that come with scikit-image, to plant in blends.

    Parameters
    ----------
    side : int
        In pixels. Each photograph is cut to its middle square, and scaled to this.

    Returns
    -------
    dict of ndarray of shape (side, side)
        By name, in grey from 0 to 1. The arrays are shared, and so read-only.

    Examples
    --------
    >>> photographs(64)["cat"].shape
    (64, 64)
    """
    spec = find_spec("skimage")  # its files alone are needed, and importing it takes a second
    assert spec and spec.origin
    folder = Path(spec.origin).parent / "data"
    return {name: _read(folder / file, side) for name, file, _ in _PHOTOGRAPHS}


def grey_square(image: Image.Image, side: int) -> Array:
    square = ImageOps.fit(image.convert("F"), (side, side), Image.Resampling.HAMMING)
    return np.asarray(square, dtype=float)


def _read(path: Path, side: int) -> Array:
    with Image.open(path) as image:
        grey: Array = grey_square(image, side).clip(0, 255) / 255
    grey.flags.writeable = False
    return grey
