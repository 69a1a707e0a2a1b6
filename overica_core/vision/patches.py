"""Square patches at every interior position of a stream of images, as in the paper."""

from collections.abc import Callable, Iterable, Iterator
from math import isqrt

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from overica_core.common import Array
from overica_core.errors import InputError
from overica_core.limits import MAX_PATCH, MAX_RANK
from overica_core.settings import Settings

CHUNK_PATCHES = 2**15


def patch_rows(images: Callable[[], Iterable[Array]], size: int) -> Callable[[], Iterator[Array]]:
    """From re-readable stacks (count, height, width) to re-readable chunks (patches, size²).

    A patch that holds a missing pixel, NaN, is left out.
    """
    if not 2 <= size <= MAX_PATCH:
        raise InputError(f"The patch size must be from 2 to {MAX_PATCH} pixels, got {size}.")

    def chunks() -> Iterator[Array]:
        for stack in images():
            if min(stack.shape[1:]) < size:
                raise InputError(
                    f"An image of {stack.shape[2]}×{stack.shape[1]} pixels holds no {size}×{size} "
                    "patch. Leave it out, or use smaller patches."
                )
            has_gaps = not np.isfinite(stack).all()
            windows = sliding_window_view(stack, (size, size), axis=(1, 2))
            count, down, across = windows.shape[:3]
            strip = CHUNK_PATCHES // across + 1  # lines of a large image in one chunk
            group = CHUNK_PATCHES // (down * across) + 1  # small images in one chunk
            for first in range(0, count, group):
                for top in range(0, down, strip):
                    rows = windows[first : first + group, top : top + strip].reshape(-1, size**2)
                    if has_gaps:
                        rows = rows[np.isfinite(rows).all(axis=1)]
                    if len(rows):
                        yield rows

    return chunks


def count_patches(stacks: Iterable[Array], size: int) -> int:
    shapes = (stack.shape for stack in stacks)
    return sum(count * max(h - size + 1, 0) * max(w - size + 1, 0) for count, h, w in shapes)


def patch_settings(
    k: int, mu: float = 5.0, deflation: str = "semi-adaptive", seed: int = 0, size: int = 7
) -> Settings:
    """Pixels are bounded and patches plentiful, so the rare ones of high contrast are signal."""
    return Settings(
        k,
        subspace="cumulant" if size**2 <= MAX_RANK else "auto",  # which keeps more directions
        mu=mu,
        deflation=deflation,
        model_noise=False,
        drop_glitches=False,
        seed=seed,
    )


def as_patches(mixing: Array) -> Array:
    """(p, k) -> (k, size, size), each scaled to a peak of ±1."""
    size = isqrt(len(mixing))
    return np.asarray((mixing / np.abs(mixing).max(axis=0)).T.reshape(-1, size, size))


def contact_sheet(mixing: Array, columns: int | None = None) -> Array:
    """All components in one picture from 0 to 1, a white pixel apart, with zero as mid-grey."""
    tiles = (as_patches(mixing) + 1) / 2
    columns = columns or int(np.ceil(np.sqrt(1.5 * len(tiles))))
    tiles = np.pad(tiles, [(0, -len(tiles) % columns), (1, 0), (1, 0)], constant_values=1)
    pitch = tiles.shape[1]
    sheet = tiles.reshape(-1, columns, pitch, pitch).swapaxes(1, 2).reshape(-1, columns * pitch)
    return np.pad(sheet, (0, 1), constant_values=1)
