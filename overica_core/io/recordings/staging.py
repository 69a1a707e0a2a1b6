"""Lay uploaded recordings out in a private folder, so that no header leads outside it.

A BrainVision header, an EEGLAB set and a split FIF file each name other files, which MNE opens.
"""

import configparser
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory
from typing import Any

import scipy.io

from overica_core.errors import InputError
from overica_core.io.files import File
from overica_core.io.recordings.mne_objects import using_mne

SAMPLES = {".vhdr": (".eeg", ".dat"), ".set": (".fdt",)}  # the files that a header's samples are in


@contextmanager
def staged(main: File, others: Sequence[File]) -> Iterator[Path]:
    """The path at which to open `main`. A file on the user's own disk stays where it is."""
    if isinstance(main.content, Path):
        yield main.content
        return
    with TemporaryDirectory(prefix="overica-") as name:
        folder = Path(name).resolve()
        stage = {".vhdr": _brainvision, ".set": _eeglab, ".fif": _fif}.get(main.suffix)
        path = folder / (_base_name(main) if stage is _fif else f"recording{main.suffix}")
        path.write_bytes(main.read())
        if stage:
            stage(path, main, others)
        yield path


def next_part(file: File, place: Path) -> Path | None:
    """Where a FIF file that lies at `place` says that it continues."""
    with using_mne(file.name), file.reading("FIF") as stream:
        from mne._fiff.open import _get_next_fname, fiff_open

        opened, tree, _ = fiff_open(file.content if isinstance(file.content, Path) else stream)
        with opened:
            following = _get_next_fname(opened, place, tree)
    return following and Path(following)


def _brainvision(path: Path, main: File, others: Sequence[File]) -> None:
    """Write the header anew, naming our copies whatever it named."""
    try:
        text = main.read().decode("utf-8-sig")
    except UnicodeDecodeError:
        text = main.read().decode("cp1252", errors="replace")
    title, _, body = text.partition("\n")
    header = configparser.ConfigParser(interpolation=None)
    sections, heading, comment = body.partition("[Comment]")  # free text, with the filters in it
    header.read_string(sections)
    names = {"datafile": _copy(path, main, others, SAMPLES[".vhdr"]).name, "markerfile": "m.vmrk"}
    markers = next((file.read() for file in others if file.suffix == ".vmrk"), NO_MARKERS)
    path.with_name(names["markerfile"]).write_bytes(markers)
    for section in header.sections():
        if section.lower() == "common infos":
            header[section].update(names)
    rewritten = io.StringIO()
    header.write(rewritten, space_around_delimiters=False)
    rewritten.write(heading + comment)
    # MNE decodes by the first code page that it finds, so it reads the very text that we wrote.
    path.write_bytes(f"{title.strip()}\n; Codepage=UTF-8\n{rewritten.getvalue()}".encode())


NO_MARKERS = b"Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"


def _eeglab(path: Path, main: File, others: Sequence[File]) -> None:
    """MNE looks for the named file beside the set, and then for the set's own name with .fdt."""
    level: Any = scipy.io.loadmat(path, variable_names=["EEG", "data"], simplify_cells=True)
    while isinstance(level, dict):
        if isinstance(named := level.get("data"), str):
            if re.search(r"[/\\:]", named):
                raise _leads_outside(main)
            _copy(path, main, others, SAMPLES[".set"])
        level = level.get("EEG")


def _fif(path: Path, main: File, others: Sequence[File]) -> None:
    """Follow the chain of parts with MNE's own parser, before MNE follows it."""
    waiting = {path.with_name(_base_name(file)): file for file in others}
    waiting.pop(path, None)
    while following := next_part(File(main.name, path), path):
        if following.parent != path.parent:
            raise _leads_outside(main)
        path = following
        if path not in waiting:
            raise InputError(f"{main.name} continues in {path.name}. Upload all parts together.")
        path.write_bytes(waiting.pop(path).read())


def _copy(path: Path, main: File, others: Sequence[File], suffixes: Sequence[str]) -> Path:
    found = [file for file in others if file.suffix in suffixes]
    if len(found) != 1:
        raise InputError(
            f"{main.name} is only a header: its samples are in a {suffixes[0]} file. Upload it "
            "together with that one file."
        )
    copy = path.with_suffix(suffixes[0])
    copy.write_bytes(found[0].read())
    return copy


def _base_name(file: File) -> str:
    return PureWindowsPath(file.name).name  # which cuts at either slash, and after a drive


def _leads_outside(file: File) -> InputError:
    return InputError(
        f"{file.name} names a file in another folder, which an upload may not do. Save it again "
        "with all its files side by side, or use the command line."
    )
