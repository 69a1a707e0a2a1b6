"""Every TIFF, through tifffile and imagecodecs: which of its pages are pictures, on what axes."""

import re
from collections.abc import Iterator
from functools import cache
from math import prod
from typing import Any

import numpy as np
from tifffile import TiffFile

from overica_core.common import Array
from overica_core.errors import InputError
from overica_core.io.files import File
from overica_core.io.images.rasters import (
    Raster,
    peak_of,
)
from overica_core.io.images.tiff_samples import Decoder, Part, parsing_tiff, with_gaps

LOOSE_PAGES = "generic", "uniform"  # tifffile's kinds of series that no metadata describes


def tiff_rasters(file: File, notes: list[str], by_page: bool) -> Iterator[Raster]:
    """Its pictures, without thumbnails. `by_page` gives up the axes, and so needs less memory."""
    with file.open() as stream:
        with parsing_tiff(file, notes):
            # An OME-TIFF may name other files, which an upload must not be able to open.
            tiff = TiffFile(stream, name=file.name, _multifile=False)
            parts = _parts(file, tiff, notes, by_page)
            masks = [part for part in parts if part.page.is_mask]
            pictures = [part for part in parts if not part.page.is_mask]
            if not pictures:
                raise ValueError("it holds no picture")
            # ImageJ and OME store a palette only to colour a measurement on screen.
            use_palette = not (tiff.is_imagej or tiff.is_ome)

        @cache
        def peak() -> float:
            return max(peak_of(with_gaps(part.page, part.load())) for part in pictures)

        for part in pictures:
            with parsing_tiff(file, notes):
                decoder = Decoder(file, notes, part, masks, use_palette, peak)
                raster = decoder.raster()
            yield raster


def _parts(file: File, tiff: Any, notes: list[str], by_page: bool) -> list[Part]:
    series = [each for each in tiff.series if not each.keyframe.is_reduced] or tiff.series
    if tiff.is_ome and series[0].kind != "ome" and len(tiff.pages) > 1 and not by_page:
        return [_part_of_a_set(file, tiff, series[0], notes)]
    if all(each.kind in LOOSE_PAGES for each in series) and (by_page or len(series) > 1):
        pages = [page.aspage() for page in tiff.pages]
        full_size = [page for page in pages if not page.is_reduced]
        if not full_size and pages[0].subifds:
            raise InputError(f"{file.name} is a camera's raw file. Export it as a 16-bit TIFF.")
        return [Part(p, p.axes, p.shape, p.asarray) for p in full_size or pages[:1]]
    if series[0].kind not in (*LOOSE_PAGES, "shaped"):
        alike = [each for each in series if each.shape == series[0].shape]
        if len(alike) < len(series):  # such as the label of a slide
            notes.append(f"In {file.name}, pictures of another size than the first were left out.")
        series = alike
    if by_page:
        return [part for each in series for part in _pages_of(each)]
    first = series[0]
    if len(series) > 1 and "C" in first.axes and all(s.shape == first.shape for s in series):
        # Several fields of view, each in all the channels. R is tifffile's letter for a region.
        def load() -> Array:
            return np.array([each.asarray() for each in series])

        return [Part(first.keyframe, "R" + first.axes, (len(series), *first.shape), load)]
    return [Part(each.keyframe, each.axes, each.shape, each.asarray) for each in series]


def _part_of_a_set(file: File, tiff: Any, series: Any, notes: list[str]) -> Part:
    """One file of an OME-TIFF that spreads over several. Most such sets have a file a channel."""
    sizes = dict(re.findall(r'Size([CZT])="(\d+)"', tiff.ome_metadata))
    channels, slices, times = (int(sizes.get(letter, 1)) for letter in "CZT")
    axes = series.axes
    if len(series) == slices * times != channels:
        axes = ("T" if slices == 1 else "Z") + axes[1:]
    else:
        notes.append(
            f"{file.name} is one file of a larger OME-TIFF, so each page was taken as a blend. If "
            "that is wrong, save the set as one file, for example with Fiji."
        )
    return Part(series.keyframe, axes, series.shape, series.asarray)


def _pages_of(series: Any) -> list[Part]:
    key = series.keyframe
    if len(series) * key.size != prod(series.shape):  # ImageJ may list only its first page
        return [Part(key, series.axes, series.shape, series.asarray)]
    return [Part(key, key.axes, key.shape, page.asarray) for page in series if page is not None]
