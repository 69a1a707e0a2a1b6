"""Images held as an array: MNIST's IDX files, and stacks in .npy, .npz or .mat."""

import struct
from collections.abc import Iterator
from math import isqrt, prod

import numpy as np

from overica_core.common import Array
from overica_core.errors import InputError
from overica_core.io.files import File
from overica_core.io.images.rasters import full_scale, peak_of
from overica_core.limits import MAX_PIXELS, check_limit

LUMA = np.array([0.299, 0.587, 0.114], np.float32) / 255  # ITU-R BT.601
IDX_TYPES = {8: "u1", 9: "i1", 11: ">i2", 12: ">i4", 13: ">f4", 14: ">f8"}
COLOURS = 1, 3, 4  # grey, RGB and RGBA
STACK_PIXELS = 2**19  # converted at a time


def idx_shape(head: bytes) -> tuple[int, ...] | None:
    """The shape that an IDX file with these first bytes has."""
    if len(head) < 20 or head[:2] != b"\0\0" or head[2] not in IDX_TYPES or not 1 <= head[3] <= 4:
        return None
    shape = struct.unpack(f">{head[3]}I", head[4 : 4 + 4 * head[3]])
    return shape if all(side < 2**16 for side in shape[1:]) else None


def read_idx(file: File) -> Array:
    content = file.read()
    shape, dtype = idx_shape(content) or (), np.dtype(IDX_TYPES[content[2]])
    if len(shape) < 3:
        raise InputError(
            f"{file.name} holds labels or a table. The images' file has idx3 in its name."
        )
    start = 4 + 4 * len(shape)
    if (declared := start + prod(shape) * dtype.itemsize) > len(content):
        raise InputError(
            f"{file.name} is truncated: it has {len(content):,} of {declared:,} bytes. Download it "
            "again."
        )
    return np.frombuffer(content, dtype, prod(shape), start).reshape(shape)


def grey_stacks(file: File, values: Array, axis: int | None, notes: list[str]) -> Iterator[Array]:
    """An array's images as grey stacks. `axis` is the one that counts them."""
    if values.dtype.kind not in "biuf" or not 2 <= values.ndim <= 4 or not values.size:
        raise InputError(
            f"{file.name} holds shape {values.shape} of {values.dtype}. Images are an array of "
            "real numbers with two to four axes."
        )
    images = _arranged(file, values, axis)
    n, height, width, colours = images.shape
    check_pixels(file, height * width)
    guessed = values.ndim > 2 and axis is None
    kind = "colour" if colours > 1 else "grey"
    noun = "images" if n > 1 else "image"
    advice = " Set axis (--axis) if another counts the images." if guessed else ""
    notes.append(
        f"{file.name}, of shape {'×'.join(map(str, values.shape))}, was read as {n:,} {kind} "
        f"{noun} of {width}×{height} pixels.{advice}"
    )
    white = full_scale(file, values.dtype, peak_of(values), notes)
    weights = (255 * LUMA if colours > 1 else np.ones(1, np.float32)) / np.float32(white)
    step = STACK_PIXELS // (height * width) + 1
    for start in range(0, n, step):
        yield images[start : start + step, ..., :3].astype(np.float32) @ weights


def check_stack_shape(file: File, shape: tuple[int, ...], axis: int | None) -> None:
    """Refuse from its shape an array whose images are too large, before it is unpacked."""
    if 2 <= len(shape) <= 4 and prod(shape) > MAX_PIXELS:
        if len(shape) == 2:  # at best, each row is a flattened image
            axis = axis or 0
        check_pixels(file, prod(_arranged(file, np.broadcast_to(False, shape), axis).shape[1:3]))


def check_pixels(file: File, pixels: int) -> None:
    check_limit(pixels, MAX_PIXELS, f"The number of pixels in {file.name}", "Scale it down.")


def _arranged(file: File, values: Array, axis: int | None) -> Array:
    """A view of shape (images, height, width, colours)."""
    if axis is not None and not -values.ndim <= axis < values.ndim:
        raise InputError(f"{file.name} has axes 0 to {values.ndim - 1}, and no axis {axis}.")
    if values.ndim == 2:
        return _unflattened(values, axis)
    if axis is None and values.ndim == 3 and values.shape[2] in COLOURS:
        return values[None]
    stack = np.moveaxis(values, _counting_axis(file, values.shape) if axis is None else axis, 0)
    if stack.ndim == 3:
        return stack[..., None]
    if stack.shape[3] not in COLOURS and stack.shape[1] in COLOURS:
        return np.moveaxis(stack, 1, 3)
    if stack.shape[3] not in COLOURS:
        raise InputError(
            f"{file.name} has shape {values.shape}, with no axis of 1, 3 or 4 colours."
        )
    return stack


def _counting_axis(file: File, shape: tuple[int, ...]) -> int:
    """Pictures tend to be square. Failing that, MATLAB counts them last and NumPy first."""
    if len(shape) == 4:
        first = shape[1] in COLOURS or shape[2] not in COLOURS
        return 0 if first else -1
    if (shape[0] == shape[1]) != (shape[1] == shape[2]):
        return -1 if shape[0] == shape[1] else 0
    return -1 if file.suffix == ".mat" else 0


def _unflattened(matrix: Array, axis: int | None) -> Array:
    """One picture; or one a row, if cells a picture's width apart are more alike than rows are."""
    rows = np.moveaxis(matrix, axis or 0, 0)
    head = rows[:200].astype(np.float32)
    for colours in (1, 3):
        side = isqrt(rows.shape[1] // colours)
        if colours * side**2 != rows.shape[1] or side < 4 or len(head) < 2:
            continue
        between_rows = np.abs(np.diff(head, axis=0)).mean()
        below, next_colour = (
            np.abs(head[:, lag:] - head[:, :-lag]).mean() for lag in (side, 3 * side)
        )
        if axis is not None or min(below, next_colour) < 0.75 * between_rows:
            if colours == 3 and next_colour < below:  # pixel by pixel, not plane by plane
                return rows.reshape(-1, side, side, 3)
            return np.moveaxis(rows.reshape(-1, colours, side, side), 1, 3)
    return matrix[None, ..., None]
