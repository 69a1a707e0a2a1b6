"""CIFAR-10 and CIFAR-100 as people have them: a binary or Python batch, or an archive of either."""

import pickletools
import re
import tarfile
from collections.abc import Iterable, Iterator
from pathlib import PurePath

import numpy as np

from overica_core.common import Array
from overica_core.errors import InputError
from overica_core.io.files import File
from overica_core.limits import MAX_FILE_BYTES

PIXELS = 3 * 32 * 32
RECORD = 1 + PIXELS  # a label, then the red, green and blue planes
CLASSES = (10,), (20, 100)  # of each label in a record of CIFAR-10, and of CIFAR-100
SNIFFED = 16 * RECORD  # bytes: other data hardly ever keeps this many labels in range
_BATCH = re.compile(r"(data_batch_\d+|test_batch)(\.bin)?")


def batch_names(names: Iterable[str]) -> list[str]:
    """The batches that these paths name as CIFAR-10 does."""
    return for_training(name for name in names if _BATCH.fullmatch(PurePath(name).name))


def for_training(names: Iterable[str]) -> list[str]:
    """The training sets among these paths, in order; or the test sets if there are none."""
    names = sorted(names)
    return [name for name in names if not re.match("test|t10k", PurePath(name).name)] or names


def is_cifar(file: File) -> bool:
    """By its content: an archive, or a batch, whole or not."""
    return _is_archive(file) or is_batch(file.read(SNIFFED), file.size)


def is_batch(head: bytes, size: int) -> bool:
    if _is_pickle(head):
        return size > PIXELS
    return size >= RECORD and any(
        _labels_fit(head, classes) and (size % (len(classes) + PIXELS) == 0 or size > 3 * RECORD)
        for classes in CLASSES
    )


def read_cifar(file: File) -> Iterator[Array]:
    """Each batch in the file, as (images, 32, 32, 3) bytes."""
    if not _is_archive(file):
        yield _read_batch(file.read(), file.name)
        return
    # Members are read into memory and never written out, so their names can do no harm.
    with file.reading("an archive") as stream, tarfile.open(fileobj=stream) as archive:
        members, size = {}, 0
        for member in archive:
            size += member.size + tarfile.BLOCKSIZE
            file.check_unpacked(size)
            content = archive.extractfile(member) if member.isfile() else None
            if content and not PurePath(member.name).name.startswith("."):
                named = bool(batch_names([member.name]))  # so that a damaged one is not passed over
                if named or is_batch(content.read(SNIFFED), member.size):
                    members[member.name] = member
        if not members:
            raise InputError(f"{file.name} holds no CIFAR batch. Unpack it, and give its folder.")
        for name in for_training(members):
            if content := archive.extractfile(members[name]):
                yield _read_batch(content.read(MAX_FILE_BYTES), name)


def _is_archive(file: File) -> bool:
    return file.peek(262)[257:] == b"ustar"


def _read_batch(content: bytes, name: str) -> Array:
    planes = _python_planes(content, name) if _is_pickle(content) else _binary_planes(content, name)
    return planes.reshape(-1, 3, 32, 32).transpose(0, 2, 3, 1)


def _is_pickle(content: bytes) -> bool:
    return content[:1] == b"\x80"  # a binary batch starts with a label under 20


def _labels_fit(content: bytes, classes: tuple[int, ...]) -> bool:
    record = len(classes) + PIXELS
    return all(max(content[i::record], default=0) < count for i, count in enumerate(classes))


def _binary_planes(content: bytes, name: str) -> Array:
    whole = [c for c in CLASSES if content and len(content) % (len(c) + PIXELS) == 0]
    for classes in whole:
        if _labels_fit(content, classes):
            return np.frombuffer(content, np.uint8).reshape(-1, len(classes) + PIXELS)[:, -PIXELS:]
    if whole:
        raise InputError(f"{name} is not a CIFAR batch: it has labels above {whole[0][-1] - 1}.")
    raise InputError(
        f"{name} is truncated or is not a CIFAR batch: its {len(content):,} bytes are not a whole "
        f"number of {RECORD:,}-byte or {RECORD + 1:,}-byte records. Download it again."
    )


def _python_planes(content: bytes, name: str) -> Array:
    """The pixels are the pickle's longest string. Its opcodes are listed, and never executed."""
    try:
        operations = [(op.name, argument) for op, argument, _ in pickletools.genops(content)]
        lengths = [len(a) if isinstance(a, str | bytes | bytearray) else 0 for _, a in operations]
        at = int(np.argmax(lengths))
        data = operations[at][1]
        pixels = np.frombuffer(data.encode("latin-1") if isinstance(data, str) else data, np.uint8)  # type: ignore[arg-type]
    except (ValueError, TypeError) as error:
        raise InputError(f"{name} is truncated or damaged ({error}). Download it again.") from error
    arguments = {a for _, a in operations if isinstance(a, str | bytes | int)}
    if len(pixels) % PIXELS or not (PIXELS in arguments and arguments & {"u1", b"u1"}):
        raise InputError(f"{name} is a pickle, but not a CIFAR batch of 3,072 bytes an image.")
    # NumPy marks column order by a flag before the bytes or, from protocol 5, a letter after them.
    flags = [op for op, _ in operations[:at] if op in ("NEWTRUE", "NEWFALSE")]
    by_column = flags[-1:] == ["NEWTRUE"] or "F" in arguments
    return pixels.reshape((-1, PIXELS), order="F" if by_column else "C")
