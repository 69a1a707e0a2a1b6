"""What every reader of pictures gives: the pixels' layout first, and their values on request."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from overica_core.common import Array
from overica_core.errors import InputError
from overica_core.io.files import File

# By the value of the Orientation tag: whether to transpose, and then which axes to reverse.
ORIENTATIONS = {
    2: (False, "X"),
    3: (False, "YX"),
    4: (False, "Y"),
    5: (True, ""),
    6: (True, "X"),
    7: (True, "YX"),
    8: (True, "Y"),
}


@dataclass(frozen=True)
class Decoded:
    values: Array  # upright, with white at 1, and NaN where the file has no data
    opacity: Array | None = None  # from 0 to 1, of the same shape but with one sample


@dataclass(frozen=True)
class Raster:
    """A page, a frame or a stack of them. Its size can be checked before it is decoded.

    `axes` has a letter for each axis, as in tifffile. Y, X and S are always there: rows, columns,
    and the samples of one pixel. C counts channels, Z slices and T times. Q and I are unnamed.
    """

    axes: str
    shape: tuple[int, ...]
    is_rgb: bool  # whether three samples are red, green and blue, as against any three bands
    decode: Callable[[], Decoded]

    @property
    def pixels(self) -> int:
        """In one plane."""
        return self.shape[self.axes.index("Y")] * self.shape[self.axes.index("X")]


def upright(values: Array, axes: str, orientation: int | None) -> Array:
    """Turned and mirrored as the Orientation tag of TIFF and EXIF says."""
    transposed, reversed_axes = ORIENTATIONS.get(orientation or 1, (False, ""))
    if transposed:
        values = values.swapaxes(axes.index("Y"), axes.index("X"))
    return np.flip(values, tuple(axes.index(letter) for letter in reversed_axes))


def peak_of(values: Array) -> float:
    """The largest finite magnitude."""
    finite = np.isfinite(values) if values.dtype.kind == "f" else True
    highest, lowest = values.max(where=finite, initial=0), values.min(where=finite, initial=0)
    return max(float(highest), -float(lowest))


def full_scale(file: File, dtype: np.dtype[np.generic], peak: float, notes: list[str]) -> float:
    """The value of white. Wide types have none of their own, and mostly hold a narrower one's."""
    if dtype.kind not in "biuf":
        raise InputError(f"{file.name} holds {dtype}. Pictures are real numbers.")
    if dtype.kind == "b":
        return 1
    if dtype.kind == "f":  # filtering overshoots white a little
        white = next((w for w in (1, 2**8 - 1, 2**16 - 1) if peak <= 2 * w), peak)
    elif dtype.itemsize <= 2:
        return float(np.iinfo(dtype.name).max)
    else:
        widest = np.iinfo(dtype.name).max if dtype.itemsize == 4 else 2**32 - 1
        white = next((w for w in (2**8 - 1, 2**16 - 1, 2**24 - 1, widest) if peak <= w), peak)
    if white != 1:
        notes.append(f"In {file.name}, {white:,.10g} was taken as white.")
    return float(white)


def note_damage(file: File, warnings: Sequence[str], notes: list[str]) -> None:
    """Of a library's warnings, only those about damage matter: sizes have our own limit."""
    if re.search("corrupt|truncat|malformed|invalid|missing", " ".join(warnings), re.I):
        notes.append(
            f"{file.name} has damaged metadata: it may lie on its side, or lack later pages."
        )
