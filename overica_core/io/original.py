"""A file as it came. Cleaning writes it again with some cells changed, and rebuilds nothing."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from overica_core.common import Array


@dataclass(frozen=True)
class Changes:
    """New values for some columns of a file."""

    columns: Sequence[int]
    values: Array  # (the file's rows, columns), NaN where a cell stays as it came

    def applied_to(self, values: Array) -> Array:
        """Change `values` in place, and return them."""
        for j, new in zip(self.columns, self.values.T, strict=True):
            np.copyto(values[:, j], new, casting="same_kind", where=~np.isnan(new))
        return values


class Original:
    """What a reader keeps of its file. Each format that can be written again has a subclass."""

    suffixes: Sequence[str] = ()  # that `rewritten` gives, the most fitting first
    paths: Sequence[Path] = ()  # the files that a header led to, which no output may replace

    def __init__(self, extras: Sequence[str] = ()) -> None:
        self.extras = list(extras)  # what the file holds beside its cells, and no output does

    def lost(self, suffix: str) -> list[str]:
        """What an output with this suffix does not keep."""
        return self.extras

    def spelled(self, columns: Sequence[int]) -> list[Sequence[str]] | None:
        """These columns' cells as text, or None if the grid's numbers are all there is to them."""
        return None

    def rewritten(self, changes: Changes, suffix: str) -> Iterator[bytes]:
        raise NotImplementedError


class OriginalArray(Original):
    suffixes = (".npy",)

    def __init__(self, array: Array, axis: int, extras: Sequence[str]) -> None:
        """`axis` holds the channels, once those of length 1 are squeezed out of a cube."""
        super().__init__(extras)
        self.array, self.axis = array, axis

    def lost(self, suffix: str) -> list[str]:
        if suffix != ".npy":
            return [*self.extras, "the array's shape"] if self.array.ndim > 2 else self.extras
        if self.array.dtype.kind == "f":
            return self.extras
        return [*self.extras, f"the type {self.array.dtype}, as cleaned values have fractions"]

    def rewritten(self, changes: Changes, suffix: str) -> Iterator[bytes]:
        array = self.array
        if not np.isnan(changes.values).all():
            array = array.astype(array.dtype if array.dtype.kind == "f" else float)
            view = np.moveaxis(array if array.ndim == 2 else array.squeeze(), self.axis, -1)
            view[...] = changes.applied_to(view.reshape(-1, view.shape[-1])).reshape(view.shape)
        yield npy_bytes(array)


def npy_bytes(array: Array) -> bytes:
    np.save(buffer := io.BytesIO(), array)
    return buffer.getvalue()
