"""What the numbers in a TIFF mean: their scale, colours, transparency and gaps."""

import logging
import re
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from math import prod
from typing import Any

import numpy as np
from tifffile import PHOTOMETRIC

from overica_core.common import Array
from overica_core.errors import InputError
from overica_core.io.files import File
from overica_core.io.images.rasters import (
    Decoded,
    Raster,
    full_scale,
    note_damage,
    upright,
)

GREY = PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE, PHOTOMETRIC.LINEAR_RAW
COLOUR = PHOTOMETRIC.RGB, PHOTOMETRIC.YCBCR, PHOTOMETRIC.SEPARATED, PHOTOMETRIC.PALETTE
JPEG = 6, 7, 34892  # the compressions whose decoder turns YCbCr into RGB
YCBCR_TO_RGB = np.array([[1, 0, 1.402], [1, -0.344136, -0.714136], [1, 1.772, 0]])  # ITU-R BT.601
CUT_SHORT = re.compile("invalid page offset|invalid offset to first page|corrupted")


@dataclass(frozen=True)
class Part:
    """A page or a series of pages."""

    page: Any  # whose tags hold for all of it
    axes: str
    shape: tuple[int, ...]
    load: Callable[[], Array]


@dataclass(frozen=True)
class Decoder:
    file: File
    notes: list[str]
    part: Part
    masks: Sequence[Part]  # pages that say which pixels hold data, as GDAL writes them
    use_palette: bool
    peak: Callable[[], float]  # of the whole file, so that its pages share one scale

    @property
    def axes(self) -> str:
        return self.part.axes if "S" in self.part.axes else self.part.axes + "S"

    @property
    def is_rgb(self) -> bool:
        if self.part.page.photometric == PHOTOMETRIC.PALETTE:
            return self.use_palette
        return self.part.page.photometric in COLOUR

    @property
    def has_alpha(self) -> bool:
        extras = self.part.page.extrasamples
        return bool(extras and extras[-1])

    def raster(self) -> Raster:
        photometric = self.part.page.photometric
        if photometric not in (*GREY, *COLOUR):
            raise InputError(
                f"{self.file.name} holds its colours as {getattr(photometric, 'name', photometric)}"
                ", which is not read here. Export it as RGB."
            )
        if "Y" not in self.axes or "X" not in self.axes or not prod(self.part.shape):
            raise InputError(f"{self.file.name} holds shape {self.part.shape}, and no picture.")
        shape = [*self.part.shape, 1][: len(self.axes)]
        samples = shape[self.axes.index("S")] - self.has_alpha
        shape[self.axes.index("S")] = max(samples, 3) if self.is_rgb else samples
        return Raster(self.axes, tuple(shape), self.is_rgb, self.decode)

    def decode(self) -> Decoded:
        page, sample_axis = self.part.page, self.axes.index("S")
        with parsing_tiff(self.file, self.notes):
            self.file.check_unpacked(prod(self.part.shape) * page.dtype.itemsize)
            stored = self.part.load().reshape([*self.part.shape, 1][: len(self.axes)])
            stored = np.moveaxis(stored, sample_axis, -1)
            values, opacity = with_gaps(page, stored) / self._white(), None
            if self.has_alpha and _is_transparency(stored[..., -1]):
                opacity = np.nan_to_num(stored[..., -1:] / (stored[..., -1].max() or np.nan), nan=1)
                values = values[..., :-1]
            elif self.has_alpha:
                self.notes.append(
                    f"The last band of {self.file.name} is tagged as transparency, but varies like "
                    "a picture, so it was read as a band."
                )
            values = self._as_light(values, stored)
            for mask in self.masks:
                if mask.shape == values.shape[-3:-1]:
                    values[..., mask.load() == 0, :] = np.nan
            orientation = page.tags.valueof("Orientation")

        def placed(array: Array) -> Array:
            return upright(np.moveaxis(array, -1, sample_axis), self.axes, orientation)

        return Decoded(placed(values), None if opacity is None else placed(opacity))

    def _white(self) -> float:
        page = self.part.page
        bits = page.bitspersample
        if page.dtype.kind == "u" and isinstance(bits, int) and bits < 8 * page.dtype.itemsize:
            return float(2**bits - 1)
        is_wide = page.dtype.kind == "f" or (page.dtype.kind in "iu" and page.dtype.itemsize > 2)
        return full_scale(self.file, page.dtype, self.peak() if is_wide else 0, self.notes)

    def _as_light(self, values: Array, stored: Array) -> Array:
        """Grey or RGB, in which larger is brighter. Samples are on the last axis."""
        page = self.part.page
        if page.photometric == PHOTOMETRIC.MINISWHITE:
            return 1 - values
        if page.photometric == PHOTOMETRIC.PALETTE and self.use_palette:
            palette = page.colormap.T / (2**16 - 1 if page.colormap.max() > 255 else 255)
            return np.where(np.isnan(values[..., :1]), np.nan, palette[stored[..., 0].astype(int)])
        if page.photometric == PHOTOMETRIC.SEPARATED and values.shape[-1] == 4:  # CMYK
            return np.asarray((1 - values[..., :3]) * (1 - values[..., 3:]))
        if page.photometric == PHOTOMETRIC.YCBCR and page.compression not in JPEG:
            return np.asarray((values - [0, 128 / 255, 128 / 255]) @ YCBCR_TO_RGB.T)
        return values


def with_gaps(page: Any, stored: Array) -> Array:
    """As floats, with NaN wherever the GDAL_NODATA tag's value stands."""
    if stored.dtype.kind not in "biuf":
        return stored.real  # `full_scale` refuses it by name
    values = stored.astype(np.float32 if stored.dtype.itemsize == 1 else float)
    if (tag := page.tags.valueof("GDAL_NODATA")) is not None:
        no_data = float(str(tag).replace(",", "."))
        if stored.dtype.kind == "f":  # the tag is text, and may have more digits than the type
            with np.errstate(over="ignore"):
                no_data = float(stored.dtype.type(no_data))
        values[values == no_data] = np.nan
    return values


def _is_transparency(alpha: Array) -> bool:
    """Writers tag any fourth band as alpha by habit. In a real one, what shows is mostly opaque."""
    showing = alpha[alpha > 0]
    return not showing.size or bool(np.mean(showing == showing.max()) > 0.5)


@contextmanager
def parsing_tiff(file: File, notes: list[str]) -> Iterator[None]:
    """tifffile logs damage and carries on with what is left, so its log is read for this thread."""
    heard: list[str] = []
    listener = partial(_listen, threading.get_ident(), heard)
    logger = logging.getLogger("tifffile")
    logger.addFilter(listener)
    try:
        with file.parsing("a TIFF"):
            yield
            if damage := next(filter(CUT_SHORT.search, heard), None):
                raise ValueError(damage)
    finally:
        logger.removeFilter(listener)
    note_damage(file, [message for message in heard if "GDAL_NODATA" not in message], notes)


def _listen(thread: int, heard: list[str], record: logging.LogRecord) -> bool:
    if record.thread == thread:
        heard.append(record.getMessage())
    return record.thread != thread
