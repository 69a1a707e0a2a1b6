"""Write files whole or not at all, and never over an input."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4

from overica_core.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only if the block ends without an exception."""
    draft = path.with_name(f".{uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        if draft.exists():
            draft.unlink()


def write_atomically(path: Path, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse, before the work starts, outputs that would replace an input or cannot be written."""
    sources = [source for source in inputs if source.exists()]
    seen = set()
    for output in outputs:
        if output.resolve() in seen:
            raise InputError(f"Two outputs would both be written to {output}. Rename one.")
        seen.add(output.resolve())
        if output.is_dir():
            raise InputError(f"The output {output} is a folder. Name a file.")
        if output.exists() and any(output.samefile(source) for source in sources):
            raise InputError(f"The output {output} is also an input. Choose another name.")
        folder = next(parent for parent in output.resolve().parents if parent.exists())
        if not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise InputError(f"Cannot write {output}: {folder} is not a writable folder.")
