"""NumPy and MATLAB files. Sizes are checked in the headers, and nothing is unpickled."""

from collections.abc import Sequence
from math import prod
from pathlib import Path
from typing import IO

import numpy as np
import scipy.io
from numpy.lib import format as npy

from overica_core.common import Array
from overica_core.errors import AmbiguousInput, InputError
from overica_core.io.files import File

MATLAB_NUMBERS = ("double", "single", "int", "uint", "logical")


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
        return {
            name.removesuffix(".npy"): _read_array(file, archive.open(name))
            for name in archive.namelist()
            if name.endswith(".npy")
        }


def read_npz_matrix(file: File, variable: str | None) -> Array:
    arrays = read_npz(file)
    shapes = {name: a.shape for name, a in arrays.items() if a.dtype.kind in "biufc"}
    return arrays[choose_variable(file, _matrices(shapes), variable)]


def read_mat(file: File, variable: str | None) -> Array:
    if file.read(10) == b"MATLAB 7.3":
        raise InputError(f"{file.name} is in MATLAB's HDF5 format. Save it with save(..., '-v7').")
    with file.reading("a MATLAB file") as stream:
        listed = scipy.io.whosmat(stream)
        shapes = {name: shape for name, shape, kind in listed if kind.startswith(MATLAB_NUMBERS)}
        name = choose_variable(file, _matrices(shapes), variable)
        file.check_unpacked(8 * prod(shapes[name]))
        return np.asarray(scipy.io.loadmat(stream, variable_names=[name])[name])


def choose_variable(file: File, names: Sequence[str], chosen: str | None) -> str:
    """The one matrix or sheet of a file that may hold several."""
    if not names:
        raise InputError(f"{file.name} holds no table of numbers with two rows and two columns.")
    if chosen in names or (chosen is None and len(names) == 1):
        return chosen or names[0]
    problem = "several tables" if chosen is None else f"no table named {chosen!r}"
    raise AmbiguousInput(f"{file.name} holds {problem}.", "variable", names)


def _matrices(shapes: dict[str, tuple[int, ...]]) -> list[str]:
    return [name for name, shape in shapes.items() if len(shape) == 2 and min(shape) > 1]


def _read_array(file: File, stream: IO[bytes]) -> Array:
    old = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    if dtype.hasobject:
        raise InputError(f"{file.name} holds pickled objects. Save a plain array of numbers.")
    file.check_unpacked(prod(shape) * dtype.itemsize)
    stream.seek(0)
    return np.asarray(npy.read_array(stream, allow_pickle=False))
