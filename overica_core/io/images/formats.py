"""Open any picture file. TIFF has a reader of its own, and Pillow reads the rest."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from PIL import Image, UnidentifiedImageError

from overica_core.common import Array
from overica_core.common.warning_capture import capture_warnings
from overica_core.errors import InputError
from overica_core.io.files import File
from overica_core.io.images import cifar
from overica_core.io.images.rasters import (
    Decoded,
    Raster,
    full_scale,
    note_damage,
    peak_of,
    upright,
)
from overica_core.io.options import IMAGE_FORMATS
from overica_core.limits import MAX_PIXELS

FORMATS = ("PNG", "JPEG", "BMP", "GIF", "TIFF", "WEBP", "PPM")
SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".gif", ".tif", ".tiff", ".webp", ".pgm", ".ppm")
TIFF_MARKS = b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"
# A file with an unknown suffix is a picture if it starts like a TIFF, PNG, JPEG, GIF, PGM or PPM.
MARKS = (*TIFF_MARKS, b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"P5", b"P6")
GREY_MODES = "1", "L", "I", "F"  # how Pillow's names for them begin
EXIF_ORIENTATION = 0x0112

# Pictures that are not read here, by suffix and by the brand that follows "ftyp".
UNREAD_SUFFIXES = {
    **dict.fromkeys((".heic", ".heif", ".hif"), "HEIC"),
    **dict.fromkeys((".cr2", ".cr3", ".nef", ".arw", ".dng", ".raf", ".orf", ".rw2"), "camera raw"),
    **dict.fromkeys((".fits", ".fit"), "FITS"),
    **{f".{name.lower()}": name for name in ("AVIF", "JXL", "JP2", "PSD", "EXR")},
    **{f".{name.lower()}": name for name in ("CZI", "ND2", "LIF")},
    ".dcm": "DICOM",
}
UNREAD_BRANDS = dict.fromkeys((b"heic", b"heix", b"hevc", b"heim", b"mif1", b"msf1"), "HEIC")
UNREAD_BRANDS |= {b"avif": "AVIF", b"avis": "AVIF", b"crx ": "camera raw"}


def is_picture(file: File) -> bool:
    return file.suffix in SUFFIXES or file.read(4).startswith(MARKS) or bool(_unread_format(file))


def is_tiff(file: File) -> bool:
    return file.read(4) in TIFF_MARKS


def rasters_in(file: File, notes: list[str], by_page: bool = False) -> Iterator[Raster]:
    """Its pages, frames or stacks. Decode each one before asking for the next."""
    if name := _unread_format(file):
        raise InputError(
            f"{file.name} is a picture in the {name} format, which is not read here. Export it as "
            "PNG or TIFF, from a photo editor or with ImageMagick or Fiji."
        )
    if is_tiff(file):
        from overica_core.io.images.tiff import tiff_rasters  # which is slow to import

        yield from tiff_rasters(file, notes, by_page)
        return
    with file.open() as stream:
        with _parsing(file, notes):
            image = open_image(file, stream)
            is_photo = image.format == "MPO"  # a JPEG whose other frames are previews
            count = 1 if is_photo else getattr(image, "n_frames", 1)
        is_rgb = not image.mode.startswith(GREY_MODES)
        shape = image.height, image.width, 3 if is_rgb else 1
        for index in range(count):
            yield Raster("YXS", shape, is_rgb, partial(_decode, file, image, index, notes))


def open_image(file: File, stream: Any) -> Any:
    try:
        return Image.open(stream, formats=[name for name in FORMATS if name != "TIFF"])
    except Image.DecompressionBombError as error:
        message = f"{file.name} has more than the limit of {MAX_PIXELS:,} pixels. Scale it down."
        raise InputError(message) from error
    except UnidentifiedImageError as error:
        if file.suffix == ".bin" or cifar.batch_names([file.name]):
            next(cifar.read_cifar(file))  # says what is wrong with it
        if file.suffix not in SUFFIXES:
            raise file.unreadable(f"a {file.suffix or 'nameless'} file", IMAGE_FORMATS) from error
        raise ValueError("its first bytes are not a picture's") from error


def _unread_format(file: File) -> str | None:
    head = file.read(12)
    by_brand = UNREAD_BRANDS.get(head[8:12]) if head[4:8] == b"ftyp" else None
    by_suffix = UNREAD_SUFFIXES.get(file.suffix)
    if head.startswith((b"\x89PNG", b"\xff\xd8\xff")):  # phones convert, and keep the old name
        return None
    return by_brand or by_suffix


def _decode(file: File, image: Any, index: int, notes: list[str]) -> Decoded:
    with _parsing(file, notes):
        image.seek(index)
        values = _samples(file, image, index, notes)
        values = upright(np.atleast_3d(values), "YXS", image.getexif().get(EXIF_ORIENTATION))
    if values.shape[2] in (2, 4):
        return Decoded(values[..., :-1], opacity=values[..., -1:])
    return Decoded(values)


def _samples(file: File, image: Any, index: int, notes: list[str]) -> Array:
    """Grey or RGB with white at 1, then any alpha. Pillow would cut deep colour to 8 bits."""
    if image.format == "PNG" and file.read(25)[24] == 16:
        import imagecodecs

        if getattr(image, "is_animated", False):
            return np.asarray(imagecodecs.apng_decode(file.read(), index=index) / (2**16 - 1))
        return np.asarray(imagecodecs.png_decode(file.read()) / (2**16 - 1))
    if image.format == "PPM" and image.mode == "RGB" and image.tile[0][0] != "raw":
        return _deep_ppm(file, image)
    if image.mode.startswith(("I", "F")):
        values = np.asarray(image)
        dtype = np.dtype(np.uint16) if image.mode.startswith("I") else values.dtype
        return np.asarray(values / full_scale(file, dtype, peak_of(values), notes), float)
    mode = "L" if image.mode.startswith(GREY_MODES) else "RGB"
    has_alpha = image.mode in ("LA", "P", "PA", "RGBA") or "transparency" in image.info
    values = np.array(image.convert(mode + "A" if has_alpha else mode), np.float32)
    values /= 255
    return values


def _deep_ppm(file: File, image: Any) -> Array:
    """After the header, which Pillow has parsed, the samples follow as text or as big-endian."""
    decoder, _, start, (_, white) = image.tile[0]
    count, body = 3 * image.width * image.height, file.read()[start:]
    if decoder == "ppm_plain":
        words = (word for line in body.splitlines() for word in line.partition(b"#")[0].split())
        samples = np.fromiter(map(int, words), np.uint16, count)
    else:
        samples = np.frombuffer(body, ">u2" if white > 255 else "u1", count)
    return np.asarray(samples.reshape(image.height, image.width, 3) / white)


@contextmanager
def _parsing(file: File, notes: list[str]) -> Iterator[None]:
    with file.parsing("an image"), capture_warnings() as heard:
        yield
    note_damage(file, heard, notes)
