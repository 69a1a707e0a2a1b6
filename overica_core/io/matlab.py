"""MATLAB files: the classic format through SciPy, and v7.3 through HDF5.

An array inside a struct is named by its path, as in `recording.data`. Objects are passed over.
"""

import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from math import prod
from typing import IO, Any

import numpy as np

from overica_core.common import Array
from overica_core.common.warning_capture import capture_warnings
from overica_core.errors import InputError
from overica_core.io.files import BLOCK_BYTES, File

MATLAB_NUMBERS = ("double", "single", "int", "uint", "logical")
HEADER_BYTES, COMPRESSED = 128, 15  # of the classic format, and the type of a deflated element
DEEPEST = 8  # levels of structs to look into; a file's links may go round in a circle


@dataclass(frozen=True)
class Stored:
    """An array of numbers in a file, not yet loaded."""

    shape: tuple[int, ...]
    load: Callable[[], Array]


@contextmanager
def contents(file: File) -> Iterator[dict[str, Stored]]:
    # SciPy warns about variables that are passed over anyway.
    with file.reading("a MATLAB file") as stream, capture_warnings():
        if _is_hdf5(file):
            import h5py

            with h5py.File(stream) as root:
                yield dict(_in_group(file, root, "", DEEPEST))
        else:
            yield dict(_classic(file, stream))


def check_classic(file: File) -> None:
    """For a file that another reader will load whole."""
    if _is_hdf5(file):
        raise InputError(
            f"{file.name} is in MATLAB's v7.3 format, in which EEGLAB sets are not read here. Save "
            "it with pop_saveset(EEG, 'version', '7'), or rename it to .mat and choose its data."
        )
    with file.reading("a MATLAB file") as stream:
        file.check_unpacked(sum(_unpacked_size(file, element) for element in _elements(stream)))


def _is_hdf5(file: File) -> bool:
    return file.read(10).startswith((b"MATLAB 7.3", b"\x89HDF"))  # Octave writes it bare


def _classic(file: File, stream: IO[bytes]) -> Iterator[tuple[str, Stored]]:
    """Each variable is parsed as a file of its own, so that an object cannot spoil the rest."""
    import scipy.io

    head = stream.read(HEADER_BYTES)
    if 0 in head[:4]:  # version 4: plain matrices, not compressed
        for name, value in scipy.io.loadmat(stream).items():
            yield from _in_value(name, value, DEEPEST)
        return
    for element in _elements(stream):
        alone = File(file.name, head + element)
        try:
            ((name, shape, kind),) = scipy.io.whosmat(alone.open())
        except TypeError:  # SciPy cannot list a string, a table, a date or any other object
            continue

        def load(alone: File = alone, name: str = name) -> Any:
            file.check_unpacked(_unpacked_size(file, alone.read()[HEADER_BYTES:]))
            return scipy.io.loadmat(alone.open())[name]

        def load_numbers(load: Callable[[], Any] = load, shape: tuple[int, ...] = shape) -> Any:
            file.check_unpacked(8 * prod(shape))
            return load()

        if kind in ("struct", "cell", "object"):
            yield from _in_value(name, load_numbers(), DEEPEST)
        elif kind.startswith(MATLAB_NUMBERS) and not name.startswith("__"):
            yield name, Stored(shape, load_numbers)


def _elements(stream: IO[bytes]) -> Iterator[bytes]:
    """The variables of a classic file, each with its tag."""
    stream.seek(HEADER_BYTES - 2)
    order = {b"IM": "<", b"MI": ">"}.get(stream.read(2))
    if order is None:
        raise ValueError("it lacks MATLAB's header")
    while tag := stream.read(8):
        size = struct.unpack(f"{order}2I", tag)[1]
        start, end = stream.tell(), stream.seek(0, 2)
        if start + size > end:
            raise ValueError("it ends in the middle of a variable")
        stream.seek(start)
        yield tag + stream.read(size)


def _unpacked_size(file: File, element: bytes) -> int:
    """Counted in small pieces, as the format does not record it."""
    if COMPRESSED not in (element[0], element[3]):
        return len(element)
    size, inflater = 0, zlib.decompressobj()
    step = BLOCK_BYTES // 1000  # deflate packs a thousand to one at most
    for start in range(8, len(element), step):
        size += len(inflater.decompress(element[start : start + step]))
        file.check_unpacked(size)
    return size


def _in_value(name: str, value: Any, depth: int) -> Iterator[tuple[str, Stored]]:
    from scipy.io.matlab import MatlabFunction, MatlabOpaque

    if not isinstance(value, np.ndarray) or isinstance(value, MatlabFunction | MatlabOpaque):
        return
    if value.dtype.kind in "biufc":
        yield name, Stored(value.shape, lambda: value)
    elif depth and value.dtype.hasobject:
        for number, item in enumerate(value.ravel(order="F"), start=1):
            if value.dtype.names is None:
                yield from _in_value(f"{name}{{{number}}}", item, depth - 1)
            for field in value.dtype.names or ():
                path = f"{name}.{field}" if value.size == 1 else f"{name}({number}).{field}"
                yield from _in_value(path, item[field], depth - 1)


def _in_group(file: File, group: Any, prefix: str, depth: int) -> Iterator[tuple[str, Stored]]:
    import h5py

    for name in group:
        # Other kinds of link, like virtual and external datasets below, can name any file.
        if not name.startswith("#") and isinstance(group.get(name, getlink=True), h5py.HardLink):
            yield from _in_node(file, group[name], prefix + name, depth)


def _in_node(file: File, node: Any, name: str, depth: int) -> Iterator[tuple[str, Stored]]:
    import h5py

    kind = node.attrs.get("MATLAB_class", "double")
    kind = kind.decode() if isinstance(kind, bytes) else str(kind)
    if isinstance(node, h5py.Group):
        if depth and "MATLAB_sparse" not in node.attrs:
            yield from _in_group(file, node, f"{name}.", depth - 1)
    elif not isinstance(node, h5py.Dataset) or node.external or node.is_virtual or not node.size:
        return
    elif h5py.check_ref_dtype(node.dtype):  # a cell array, or a field of an array of structs
        file.check_unpacked(8 * node.size)
        for number, reference in enumerate(np.ravel(node[()]) if depth else (), start=1):
            if reference:  # one level only: cells that hold each other would multiply
                yield from _in_node(file, node.file[reference], f"{name}{{{number}}}", 0)
    elif kind.startswith(MATLAB_NUMBERS) and "MATLAB_empty" not in node.attrs:

        def load() -> Array:
            file.check_unpacked(8 * node.size)
            return np.asarray(node[()]).T  # MATLAB stores column by column

        yield name, Stored(node.shape[::-1], load)
