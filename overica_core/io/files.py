"""An input file, whether it lies on disk or was uploaded."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path, PurePath
from typing import BinaryIO

from overica_core.errors import InputError
from overica_core.limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, check_limit


@dataclass(frozen=True)
class File:
    name: str  # an upload's name is only ever shown, never opened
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

    def check_unpacked(self, size: float) -> None:
        what = f"The unpacked size of {self.name} in bytes"
        check_limit(size, MAX_UNPACKED_BYTES, what, "Save a smaller part of it.")

    @contextmanager
    def reading(self, kind: str) -> Iterator[BinaryIO]:
        """Open it for a third-party parser, and turn whatever that raises into a clear error."""
        try:
            with self.open() as stream:
                yield stream
        except InputError:
            raise
        except Exception as error:  # damaged files make parsers raise nearly anything
            raise InputError(
                f"{self.name} cannot be read as {kind}: it is damaged, truncated or of another "
                f"format ({error}). Save or download it again."
            ) from error

    @contextmanager
    def unzipping(self, kind: str) -> Iterator[zipfile.ZipFile]:
        with self.reading(kind) as stream, zipfile.ZipFile(stream) as archive:
            self.check_unpacked(sum(member.file_size for member in archive.infolist()))
            yield archive
