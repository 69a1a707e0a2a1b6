"""NumPy and MATLAB files. Sizes are checked in the headers, and nothing is unpickled."""

import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from math import prod
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from overica_core.common import Array
from overica_core.errors import AmbiguousInput, InputError
from overica_core.io import matlab
from overica_core.io.files import File
from overica_core.io.matlab import Stored

ARRAY_SUFFIXES = (".npy", ".npz", ".mat")
RATE = re.compile(r"fs|sr|sfreq|s?rate|fsample|sampl(e|ing)_?(rate|freq(uency)?)", re.IGNORECASE)


@dataclass(frozen=True)
class Chosen:
    values: Array
    name: str | None = None  # None if the file is that one array
    rate: float | None = None  # from a number beside it that is named like one


def read_array(file: File, variable: str | None = None, most_axes: int = 2) -> Chosen:
    """The one array in a file that could be a table, or with more axes a cube or a stack."""
    if file.suffix == ".npy":
        return Chosen(read_npy(file))
    return _choose(file, _npz if file.suffix == ".npz" else matlab.contents, variable, most_axes)


def array_shape(file: File, variable: str | None = None, most_axes: int = 2) -> tuple[int, ...]:
    """The shape of what `read_array` would give, from the file's header."""
    if file.suffix == ".npy" and isinstance(file.content, Path):
        return read_npy(file).shape  # it is only mapped
    if file.suffix == ".npy":
        with file.reading("a NumPy array") as stream:
            return _read_header(stream)[0]
    with (_npz if file.suffix == ".npz" else matlab.contents)(file) as stored:
        return stored[_chosen_name(file, stored, variable, most_axes)].shape


def read_npy(file: File) -> Array:
    """Memory-mapped if it is on disk, so that it may be larger than memory."""
    if isinstance(file.content, Path):
        try:
            return np.asarray(npy.open_memmap(file.content, mode="r"))
        except Exception:  # the reader below names the cause
            pass
    with file.reading("a NumPy array") as stream:
        return _read_array(file, stream)


def read_npz(file: File) -> dict[str, Array]:
    with file.unzipping("a NumPy archive") as archive:
        return {name: _read_member(file, archive, name) for name in _members(archive)}


def read_npz_matrix(file: File, variable: str | None) -> Array:
    return _choose(file, _npz, variable, 2).values


def read_mat(file: File, variable: str | None) -> Array:
    return _choose(file, matlab.contents, variable, 2).values


def choose_variable(
    file: File,
    names: Sequence[str],
    chosen: str | None,
    shapes: Mapping[str, tuple[int, ...]] | None = None,
) -> str:
    """The one matrix or sheet of a file that may hold several."""
    if not names:
        raise InputError(f"{file.name} holds no table of numbers with two rows and two columns.")
    if chosen in names or (chosen is None and len(names) == 1):
        return chosen or names[0]
    problem = "several tables" if chosen is None else f"no table named {chosen!r}"
    if shapes:
        listed = ", ".join(f"{name} ({'×'.join(map(str, shapes[name]))})" for name in names[:20])
        problem += f"{':' if chosen is None else ', only'} {listed}"
    raise AmbiguousInput(f"{file.name} holds {problem}.", "variable", names)


def _chosen_name(
    file: File, stored: Mapping[str, Stored], variable: str | None, most_axes: int
) -> str:
    shapes = {name: array.shape for name, array in stored.items()}
    axes = {name: sum(side > 1 for side in shape) for name, shape in shapes.items()}
    names = [name for name in shapes if 2 <= axes[name] <= most_axes and 0 not in shapes[name]]
    return choose_variable(file, names, variable, shapes)


def _choose(file: File, contents: Any, variable: str | None, most_axes: int) -> Chosen:
    with contents(file) as stored:
        name = _chosen_name(file, stored, variable, most_axes)
        struct = name.rpartition(".")[0]
        rates = []
        for other, array in stored.items():
            other_struct, _, field = other.rpartition(".")
            if prod(array.shape) == 1 and other_struct in ("", struct) and RATE.fullmatch(field):
                rates.append(float(array.load().real.item()))
        rate = rates[0] if len(set(rates)) == 1 and 0 < rates[0] < np.inf else None
        return Chosen(np.asarray(stored[name].load()), name, rate)


@contextmanager
def _npz(file: File) -> Iterator[dict[str, Stored]]:
    with file.unzipping("a NumPy archive") as archive:
        headers = {name: _read_header(archive.open(f"{name}.npy")) for name in _members(archive)}
        yield {
            name: Stored(shape, partial(_read_member, file, archive, name))
            for name, (shape, dtype) in headers.items()
            if dtype.kind in "biufc"
        }


def _members(archive: zipfile.ZipFile) -> list[str]:
    return [name.removesuffix(".npy") for name in archive.namelist() if name.endswith(".npy")]


def _read_member(file: File, archive: zipfile.ZipFile, name: str) -> Array:
    return _read_array(file, archive.open(f"{name}.npy"))


def _read_header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    old = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    return shape, dtype


def _read_array(file: File, stream: IO[bytes]) -> Array:
    shape, dtype = _read_header(stream)
    if dtype.hasobject:
        raise InputError(f"{file.name} holds pickled objects. Save a plain array of numbers.")
    file.check_unpacked(prod(shape) * dtype.itemsize)
    stream.seek(0)
    return np.asarray(npy.read_array(stream, allow_pickle=False))
