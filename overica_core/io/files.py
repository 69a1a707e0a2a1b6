"""An input file, whether it lies on disk or was uploaded."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path, PurePath
from textwrap import shorten
from typing import IO, Any, BinaryIO

from overica_core.errors import InputError
from overica_core.limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, check_limit

COMPRESSIONS: dict[str, Any] = {".gz": gzip, ".bz2": bz2, ".xz": lzma, ".zip": zipfile}
BLOCK_BYTES = 2**22
LONGEST_DETAIL = 200  # characters of a parser's own message, which may quote the whole file


@dataclass(frozen=True)
class File:
    name: str  # an upload's name is never opened as a path
    content: Path | bytes

    @classmethod
    def at(cls, path: str | PathLike[str]) -> "File":
        path = Path(path)
        if not path.is_file():
            raise InputError(f"{path} is {'not a file' if path.exists() else 'not there'}.")
        return cls(path.name, path)

    @property
    def suffix(self) -> str:
        return PurePath(self.name).suffix.lower()

    @property
    def inner_suffix(self) -> str:
        """The suffix of what a compressed file holds, and else its own."""
        if self.suffix not in COMPRESSIONS:
            return self.suffix
        with self._inside() as (name, _):
            return PurePath(name).suffix.lower()

    @property
    def size(self) -> int:
        return len(self.content) if isinstance(self.content, bytes) else self.content.stat().st_size

    def open(self) -> BinaryIO:
        if self.size == 0:
            raise InputError(f"{self.name} is empty.")
        check_limit(
            self.size,
            MAX_FILE_BYTES,
            f"The size of {self.name} in bytes",
            "Use a part of it. A table of any size can be fitted from a .npy file.",
        )
        if isinstance(self.content, bytes):
            return io.BytesIO(self.content)
        return self.content.open("rb")

    def read(self, count: int = -1) -> bytes:
        with self.open() as stream:
            return stream.read(count)

    def peek(self, count: int) -> bytes:
        """The first bytes, unpacked if the file is a compressed stream."""
        packing = gzip if self.read(2) == b"\x1f\x8b" else COMPRESSIONS.get(self.suffix, zipfile)
        with self.reading("a compressed file") as stream:
            return bytes((stream if packing is zipfile else packing.open(stream)).read(count))

    def check_unpacked(self, size: float) -> None:
        what = f"The unpacked size of {self.name} in bytes"
        check_limit(size, MAX_UNPACKED_BYTES, what, "Save a smaller part of it.")

    def unreadable(self, what: str, formats: str) -> InputError:
        """The error for an intact file in a format that is not read."""
        return InputError(f"{self.name} is {what}, a format that is not read here. Use {formats}.")

    def out_of_memory(self) -> InputError:
        return InputError(
            f"The memory ran out while reading {self.name}. Close other programs, or use a part of "
            "it. A table saved as .npy is read from disk, and needs next to none."
        )

    @contextmanager
    def reading(self, kind: str) -> Iterator[BinaryIO]:
        """Open it for a third-party parser, and turn whatever that raises into a clear error."""
        with self.parsing(kind), self.open() as stream:
            yield stream

    @contextmanager
    def parsing(self, kind: str) -> Iterator[None]:
        """As `reading`, for a parser that has the file open already."""
        try:
            yield
        except InputError:
            raise
        except MemoryError as error:
            raise self.out_of_memory() from error
        except Exception as error:  # damaged files make parsers raise nearly anything
            detail = shorten(str(error), LONGEST_DETAIL, placeholder=" …")
            raise InputError(
                f"{self.name} cannot be read as {kind}: it is damaged, truncated or of another "
                f"format ({detail}). Save or download it again."
            ) from error

    @contextmanager
    def unzipping(self, kind: str) -> Iterator[zipfile.ZipFile]:
        with self.reading(kind) as stream, zipfile.ZipFile(stream) as archive:
            self.check_unpacked(sum(member.file_size for member in archive.infolist()))
            yield archive

    def unpacked(self) -> "File":
        """The file inside a .gz, .bz2, .xz or .zip file."""
        with self._inside() as (name, stream):  # no header gives the true size, so it is counted
            size = 0
            while block := stream.read(BLOCK_BYTES):
                size += len(block)
                what = f"The unpacked size of {self.name} in bytes, so far,"
                check_limit(size, MAX_FILE_BYTES, what, "Save a smaller part of it.")
        with self._inside() as (name, stream):
            return File(name, stream.read(size))

    @contextmanager
    def _inside(self) -> Iterator[tuple[str, IO[bytes]]]:
        if self.suffix != ".zip":
            with self.reading(f"a {self.suffix} file") as stream:
                yield PurePath(self.name).stem, COMPRESSIONS[self.suffix].open(stream)
            return
        with self.unzipping("a .zip file") as archive:
            names = [  # macOS adds a hidden twin of each file
                member.filename
                for member in archive.infolist()
                if not (member.is_dir() or PurePath(member.filename).name.startswith("."))
            ]
            if len(names) != 1:
                raise InputError(f"{self.name} holds {len(names)} files, not one. Unpack it first.")
            yield PurePath(names[0]).name, archive.open(names[0])
