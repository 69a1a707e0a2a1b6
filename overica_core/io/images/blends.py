"""Blends of pictures: one a file, or the pages, bands or colours of a single file."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from overica_core.common import Array
from overica_core.common.overheard import overheard
from overica_core.errors import InputError
from overica_core.io.arrays import ARRAY_SUFFIXES, read_array
from overica_core.io.files import File
from overica_core.io.images.pictures import SUFFIXES, frames, open_image
from overica_core.io.images.stacks import full_scale, peak_of
from overica_core.io.options import SOUND_SUFFIXES
from overica_core.limits import check_blends

TIFF_MARKS = b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"
# PNG, JPEG, GIF, PGM and PPM. A file of no known suffix is taken for a picture if it starts so.
MARKS = (*TIFF_MARKS, b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"P5", b"P6")
GREY_MODES = "1", "L", "I", "F"  # how Pillow's names for them begin


@dataclass(frozen=True)
class _Unread:
    """What a file's header promises, and the way to its blends (height, width, 1 or 3)."""

    count: int
    values: int  # of each
    read: Callable[[], Iterable[Array]]


def holds_pictures(file: File) -> bool:
    if file.suffix in SOUND_SUFFIXES:
        return False
    return file.suffix in SUFFIXES + ARRAY_SUFFIXES or file.read(4).startswith(MARKS)


def read_blends(
    files: Sequence[File],
    variable: str | None = None,
    axis: int | None = None,
    check: Callable[[int, int], None] = check_blends,
) -> tuple[Array, list[str]]:
    """(p, height, width), with a last axis of 3 if all are in colour; and what was understood.

    `check` gets the number of blends and of values in each, before any picture is decoded.
    """
    notes: list[str] = []
    unread = [_look_into(file, variable, axis, notes) for file in files]
    check(sum(each.count for each in unread), max(each.values for each in unread))
    blends: list[Array] = []
    for file, each in zip(files, unread, strict=True):
        for blend in each.read():
            if blends and blend.shape[:2] != blends[0].shape[:2]:
                raise InputError(
                    f"The blends have different sizes: {_size(blends[0])} in {files[0].name}, and "
                    f"{_size(blend)} in {file.name}. They must match pixel for pixel, so crop or "
                    "scale them alike."
                )
            blends.append(blend)
    coloured = [bool(np.ptp(blend, axis=2).any()) for blend in blends]
    if coloured == [True]:
        notes.append(f"The red, green and blue of {files[0].name} were taken as three blends.")
        return np.moveaxis(blends[0], 2, 0), notes
    if all(coloured):
        return np.array(blends), notes
    if any(coloured):
        notes.append("Some blends are grey, so the colour of the others was left out.")
    return np.array([blend.mean(axis=2, dtype=float) for blend in blends]), notes


def _look_into(file: File, variable: str | None, axis: int | None, notes: list[str]) -> _Unread:
    if file.suffix in ARRAY_SUFFIXES:
        return _cube(file, read_array(file, variable, most_axes=3).values, axis, notes)
    if file.read(4) in TIFF_MARKS and (banded := _banded_tiff(file, notes)):
        return banded
    with file.reading("an image") as stream, overheard():
        image = open_image(file, stream)
        count = 1 if image.format == "MPO" else getattr(image, "n_frames", 1)
        image_values = image.width * image.height * (1 if image.mode.startswith(GREY_MODES) else 3)
    if image.format == "JPEG":
        notes.append("JPEG rounds fine detail away, which leaves ghosts. PNG or TIFF does better.")
    if image.format == "PNG" and image.mode in ("RGB", "RGBA") and file.read(25)[24] == 16:
        notes.append("A colour PNG is read to 8 of its 16 bits. A TIFF keeps them all.")
    return _Unread(count, image_values, lambda: map(np.atleast_3d, frames(file, notes, True)))


def _banded_tiff(file: File, notes: list[str]) -> _Unread | None:
    """None if Pillow will do, which knows more compressions, but no bands and no deep colour."""
    from tifffile import PHOTOMETRIC, TiffFile

    with file.reading("a TIFF") as stream, TiffFile(stream) as tiff:
        page, shape, axes = (series := tiff.series[0]).keyframe, series.shape, series.axes
        samples, extras, kind = page.samplesperpixel, page.extrasamples, np.dtype(page.dtype)
        alpha, colour = bool(extras and extras[-1]), page.photometric != PHOTOMETRIC.MINISBLACK
    everyday = (colour and not extras) or (alpha and len(extras) == 1 and axes.endswith("S"))
    if kind.itemsize == 1 and everyday:
        return None
    if samples == 1 and kind.itemsize <= 4 and kind != np.float16:
        return None

    def read() -> list[Array]:
        with file.reading("a TIFF") as stream, TiffFile(stream) as tiff:
            values = _scaled(file, tiff.series[0].asarray(), notes)
        planes = np.moveaxis(values, (axes.index("Y"), axes.index("X")), (-2, -1))
        pages = planes.reshape(-1, samples, *planes.shape[-2:])
        if alpha and not np.ptp(pages[:, -1]):  # one that varies is a fourth band, marked by habit
            pages = pages[:, :-1]
        if colour and pages.shape[1] == 3:
            return list(np.moveaxis(pages, 1, 3))
        return list(pages.reshape(-1, *planes.shape[-2:], 1))

    pixels = page.imagelength * page.imagewidth * (3 if colour and samples == 3 else 1)
    return _Unread(prod(shape) // pixels, pixels, read)


def _cube(file: File, values: Array, axis: int | None, notes: list[str]) -> _Unread:
    """A matrix is one blend. A cube's bands lie along its odd axis out, or else its shortest."""
    shape = values.shape
    if len(shape) not in (2, 3) or not prod(shape):
        raise InputError(f"{file.name} has shape {shape}. A blend has two axes, and a cube three.")
    if len(shape) == 2:
        return _Unread(1, prod(shape), lambda: [_scaled(file, values, notes)[..., None]])
    if axis is None:
        axis = min(range(3), key=lambda i: (shape.count(shape[i]), shape[i]))
        notes.append(
            f"Axis {axis} of {file.name}, of shape {'×'.join(map(str, shape))}, was taken to count "
            "the blends. Set axis (--axis) if another does."
        )
    if not -3 <= axis < 3:
        raise InputError(f"{file.name} has axes 0 to 2, and no axis {axis}.")
    return _Unread(
        shape[axis],
        prod(shape) // shape[axis],
        lambda: list(np.moveaxis(_scaled(file, values, notes), axis, 0)[..., None]),
    )


def _scaled(file: File, values: Array, notes: list[str]) -> Array:
    if values.dtype.kind not in "biuf":
        raise InputError(f"{file.name} holds {values.dtype}. Blends are real numbers.")
    return np.asarray(values / full_scale(file, values.dtype, peak_of(values), notes), float)


def _size(blend: Array) -> str:
    return f"{blend.shape[1]}×{blend.shape[0]} pixels"
