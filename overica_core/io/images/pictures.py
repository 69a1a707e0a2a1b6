"""Pictures and collections of them, from files and folders, as greyscale with white at 1."""

from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from overica_core.common import Array
from overica_core.errors import InputError
from overica_core.io.arrays import ARRAY_SUFFIXES, array_shape, read_array
from overica_core.io.files import COMPRESSIONS, File
from overica_core.io.images import cifar
from overica_core.io.images.formats import SUFFIXES, rasters_in
from overica_core.io.images.stacks import (
    LUMA,
    check_pixels,
    check_stack_shape,
    grey_stacks,
    idx_shape,
    read_idx,
)
from overica_core.io.options import IMAGE_FORMATS
from overica_core.limits import MAX_FILE_BYTES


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
            if left is not None:
                left -= len(stack)
                if left <= 0:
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
        check_stack_shape(file, array_shape(file, variable, most_axes=4), axis)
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
    """Every page, frame or band, on white where it is transparent. `colour` keeps any it has."""
    for raster in rasters_in(file, notes, by_page=True):
        check_pixels(file, raster.pixels)
        decoded = raster.decode()
        values = decoded.values
        if decoded.opacity is not None:
            values = values * decoded.opacity + (1 - decoded.opacity)
        last_axes = [raster.axes.index(letter) for letter in "SYX"]
        bands = np.moveaxis(values, last_axes, (-3, -2, -1)).astype(np.float32, copy=False)
        height, width = bands.shape[-2:]
        if raster.is_rgb and bands.shape[-3] == 3:
            for picture in np.moveaxis(bands.reshape(-1, 3, height, width), 1, 3):
                yield picture if colour else picture @ (255 * LUMA)
        else:
            yield from bands.reshape(-1, height, width)
