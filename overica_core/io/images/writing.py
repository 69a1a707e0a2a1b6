"""Pictures from 0 to 1 as files. A pixel that is NaN is marked as missing again."""

import io

import numpy as np
from PIL import Image

from overica_core.common import Array

GDAL_NODATA = 42113  # the TIFF tag


def png_bytes(picture: Array, zoom: int = 1) -> bytes:
    """A grey or colour picture, each pixel enlarged to a square. NaN becomes transparent."""
    pixels = _bytes_with_alpha(picture).repeat(zoom, 0).repeat(zoom, 1)
    buffer = io.BytesIO()
    Image.fromarray(pixels).save(buffer, "PNG")
    return buffer.getvalue()


def stack_bytes(stack: Array, plane_axes: str) -> bytes:
    """Planes of pictures as a TIFF that ImageJ opens: grey in floating point, colour in bytes."""
    import tifffile

    picture_shape = stack.shape[len(plane_axes) :]
    if plane_axes not in ("Z", "T", "TZ"):  # ImageJ knows no others
        stack, plane_axes = stack.reshape(-1, *picture_shape), "Z"
    buffer = io.BytesIO()
    if len(picture_shape) == 3:
        pixels = _bytes_with_alpha(stack.reshape(-1, *picture_shape[1:]))
        pixels = pixels.reshape(*stack.shape[:-1], -1)
        tifffile.imwrite(buffer, pixels, imagej=True, metadata={"axes": plane_axes + "YXS"})
    else:
        tags = [(GDAL_NODATA, "s", 0, "nan", False)] if np.isnan(stack).any() else []
        metadata = {"axes": plane_axes + "YX"}
        pixels = stack.astype(np.float32)
        tifffile.imwrite(buffer, pixels, imagej=True, metadata=metadata, extratags=tags)
    return buffer.getvalue()


def _bytes_with_alpha(picture: Array) -> Array:
    missing = np.isnan(np.atleast_3d(picture)).any(axis=2)
    pixels = np.dstack([np.nan_to_num(picture), ~missing]) if missing.any() else picture
    return np.asarray(np.round(255 * pixels).astype(np.uint8))
