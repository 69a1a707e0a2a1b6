"""Pictures and collections of them, from files and folders, as greyscale with white at 1."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from overica_core.common import Array
from overica_core.common.overheard import overheard
from overica_core.errors import InputError
from overica_core.io.arrays import ARRAY_SUFFIXES, read_array
from overica_core.io.files import COMPRESSIONS, File
from overica_core.io.images import cifar
from overica_core.io.images.stacks import (
    LUMA,
    full_scale,
    grey_stacks,
    idx_shape,
    peak_of,
    read_idx,
)
from overica_core.io.options import IMAGE_FORMATS
from overica_core.limits import MAX_FILE_BYTES, MAX_PIXELS, check_limit

FORMATS = ("PNG", "JPEG", "BMP", "GIF", "TIFF", "WEBP", "PPM")
SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".gif", ".tif", ".tiff", ".webp", ".pgm", ".ppm")
SUBFILE_TYPE, BITS, SAMPLE_FORMAT = 254, 258, 339  # TIFF's tags


def files_at(path: str | PathLike[str]) -> list[File]:
    """A file itself; or under a folder its CIFAR or MNIST files, else its pictures, else arrays."""
    if not Path(path).is_dir():
        return [File.at(path)]
    found = sorted(
        entry
        for entry in Path(path).rglob("*")
        if entry.is_file() and not any(p.startswith(".") for p in entry.relative_to(path).parts)
    )
    others = (entry for entry in found if entry.suffix.lower() not in SUFFIXES + ARRAY_SUFFIXES)
    if sets := [Path(name) for name in cifar.for_training(map(str, filter(_is_data_set, others)))]:
        # One folder's only, and not also its .gz twin: these hold the same images.
        sets = [one for one in sets if one.suffix != ".gz" or one.with_suffix("") not in sets]
        return [File.at(one) for one in sets if one.parent == sets[0].parent]
    for suffixes in (SUFFIXES, ARRAY_SUFFIXES):
        if images := [File.at(entry) for entry in found if entry.suffix.lower() in suffixes]:
            return images
    raise InputError(f"{path} holds no images. Use {IMAGE_FORMATS}.")


def grey_images(
    files: Sequence[File],
    limit: int | None = None,
    *,
    variable: str | None = None,
    axis: int | None = None,
    notes: list[str] | None = None,
) -> Iterator[Array]:
    """The first `limit` images, in stacks (count, height, width), one file in memory at a time.

    `variable` and `axis` name an array and the axis that counts its images. `notes` receives what
    was understood, on every pass.
    """
    left = limit
    for file in files:
        for stack in _stacks(file, variable, axis, [] if notes is None else notes):
            yield stack[:left]
            if left is not None and (left := left - len(stack)) <= 0:
                return


def first_few(notes: Sequence[str], most: int = 5) -> list[str]:
    """Without repeats. A folder of thousands may have a note for each file."""
    unique = list(dict.fromkeys(notes))
    if len(unique) <= most:
        return unique
    return [*unique[:most], f"And {len(unique) - most:,} more such notes."]


def sample_photographs() -> Iterator[Array]:
    """scikit-learn's two photographs, each as a stack of one."""
    from sklearn.datasets import load_sample_images

    return (photograph[None] @ LUMA for photograph in load_sample_images().images)


def png_bytes(picture: Array, zoom: int = 1) -> bytes:
    """A grey or colour picture from 0 to 1, each pixel enlarged to a square."""
    pixels = np.round(255 * picture).astype(np.uint8).repeat(zoom, 0).repeat(zoom, 1)
    buffer = io.BytesIO()
    Image.fromarray(pixels).save(buffer, "PNG")
    return buffer.getvalue()


def _is_data_set(path: Path) -> bool:
    if cifar.batch_names([path.name]):  # so that a damaged one is not passed over
        return True
    if not 0 < path.stat().st_size <= MAX_FILE_BYTES:
        return False
    file = File.at(path)
    try:
        if len(idx_shape(file.peek(20)) or ()) >= 3:
            return True
        return cifar.is_batch(file.read(cifar.SNIFFED), file.size) and bool(
            [*cifar.read_cifar(file)]
        )
    except InputError:
        return False


def _stacks(
    file: File, variable: str | None, axis: int | None, notes: list[str]
) -> Iterator[Array]:
    if file.suffix in COMPRESSIONS and not cifar.is_cifar(file):
        file = file.unpacked()
    if file.suffix in ARRAY_SUFFIXES:
        return grey_stacks(file, read_array(file, variable, most_axes=4).values, axis, notes)
    if idx_shape(file.read(20)):
        return grey_stacks(file, read_idx(file), 0, [])
    if cifar.is_cifar(file):
        return _cifar_stacks(file)
    return (frame[None] for frame in frames(file, notes))


def _cifar_stacks(file: File) -> Iterator[Array]:
    for batch in cifar.read_cifar(file):
        for start in range(0, len(batch), 500):
            yield batch[start : start + 500] @ LUMA


def frames(file: File, notes: list[str], colour: bool = False) -> Iterator[Array]:
    """Every page or frame. Those of one file share a scale. `colour` keeps any that they have."""
    with file.reading("an image") as stream:
        with _warnings_noted(file, notes):
            image = open_image(file, stream)
            is_photo = image.format == "MPO"  # a JPEG whose other frames are previews
            count = 1 if is_photo else getattr(image, "n_frames", 1)
        white = None
        for index in range(count):
            with _warnings_noted(file, notes):
                if not _turn_to(file, image, index):
                    continue
                if not image.mode.startswith(("I", "F")):
                    shown = _shallow(image, colour and image.mode not in ("1", "L", "LA"))
                else:  # deeper than 8 bits, which converting would clip
                    pixels = _deep(image)
                    if white is None:
                        later = (i for i in range(index + 1, count) if _turn_to(file, image, i))
                        peaks = [peak_of(pixels), *(peak_of(_deep(image)) for _ in later)]
                        white = full_scale(file, pixels.dtype, np.max(peaks), notes)
                    shown = (pixels / white).astype(np.float32)
            yield shown


def open_image(file: File, stream: Any) -> Any:
    try:
        return Image.open(stream, formats=FORMATS)
    except Image.DecompressionBombError as error:
        message = f"{file.name} has more than the limit of {MAX_PIXELS:,} pixels. Scale it down."
        raise InputError(message) from error
    except UnidentifiedImageError as error:
        if file.suffix == ".bin" or cifar.batch_names([file.name]):
            next(cifar.read_cifar(file))  # says what is wrong with it
        if file.read(2) in (b"II", b"MM") and file.suffix in SUFFIXES:
            raise InputError(
                f"{file.name} is truncated, or is a kind of TIFF that is not read here, with "
                "64-bit or floating-point colour samples. Save it as 16-bit, 32-bit grey or .npy."
            ) from error
        if file.suffix not in SUFFIXES:
            raise file.unreadable(f"a {file.suffix or 'nameless'} file", IMAGE_FORMATS) from error
        raise ValueError("its first bytes are not a picture's") from error


def _turn_to(file: File, image: Any, index: int) -> bool:
    """Go to a page, and say whether it is one and not another's thumbnail."""
    image.seek(index)
    pixels = image.width * image.height
    check_limit(pixels, MAX_PIXELS, f"The number of pixels in {file.name}", "Scale it down.")
    return not (index and getattr(image, "tag_v2", {}).get(SUBFILE_TYPE, 0) & 1)


def _shallow(image: Any, colour: bool) -> Array:
    image = ImageOps.exif_transpose(image)
    if image.mode in ("LA", "P", "PA", "RGBA") or "transparency" in image.info:
        white = Image.new("RGBA", image.size, "white")
        image = Image.alpha_composite(white, image.convert("RGBA"))
    image = image.convert("RGB")
    return np.asarray(image if colour else image.convert("F"), np.float32) / 255


def _deep(image: Any) -> Array:
    """The samples in their own type. Pillow takes unsigned 32-bit ones for signed."""
    pixels, tags = np.asarray(ImageOps.exif_transpose(image)), getattr(image, "tag_v2", {})
    if tags.get(BITS) == (32,) and tags.get(SAMPLE_FORMAT, (1,)) == (1,):
        return pixels.view(np.uint32)
    return pixels


@contextmanager
def _warnings_noted(file: File, notes: list[str]) -> Iterator[None]:
    """Of Pillow's warnings, only those about damage matter: sizes have our own limit."""
    with overheard() as heard:
        yield
    if re.search("corrupt|truncat|malformed|invalid", " ".join(heard), re.I):
        notes.append(
            f"{file.name} has damaged metadata: it may lie on its side, or lack later pages."
        )
