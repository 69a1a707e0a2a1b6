"""Which of the files given belong to one recording, and which of those it is opened by."""

import re
from collections.abc import Sequence
from pathlib import Path

from overica_core.errors import InputError
from overica_core.io.files import COMPRESSIONS, File
from overica_core.io.options import HEADERS, RECORDING_FORMATS, SOUND_SUFFIXES

NAMED_BY_VHDR = re.compile(rb"(?im)^(?:data|marker)file *= *([^\r\n\0]*[^\s\0])")


def recordings_in(files: Sequence[File]) -> list[list[File]]:
    """The files, grouped into recordings in the order given. Sound files are microphones of one."""
    if len(files) < 2:
        return [list(files)]
    inner = unpacked(files)
    if all(file.suffix in SOUND_SUFFIXES for file in inner):
        return [list(files)]
    groups: dict[int, list[File]] = {}
    for file, owner in zip(files, _owners(inner), strict=True):
        groups.setdefault(owner, []).append(file)
    return list(groups.values())


def unpacked(files: Sequence[File]) -> list[File]:
    return [file.unpacked() if file.suffix in COMPRESSIONS else file for file in files]


def _owners(files: Sequence[File]) -> list[int]:
    """For each file, the position of the one that its recording is opened by."""
    from overica_core.io.recordings.staging import next_part  # which loads SciPy

    places = [file.content if isinstance(file.content, Path) else Path(file.name) for file in files]
    follows = {next_part(f, places[i]): i for i, f in enumerate(files) if f.suffix == ".fif"}
    owners = []
    for i, file in enumerate(files):
        header = (HEADERS | {".dat": ".vhdr"}).get(file.suffix)
        headers = [j for j, other in enumerate(files) if other.suffix == header]
        named = [j for j in headers if places[j].with_suffix("") == places[i].with_suffix("")]
        if named or len(headers) == 1:
            i = (named or headers)[0]
        elif header and file.suffix != ".dat":  # on disk, such files find their header
            stem = places[i].with_suffix("")
            i = next(j for j, place in enumerate(places) if place.with_suffix("") == stem)
        for _ in files:  # back to the first part
            i = follows.get(places[i], i)
        owners.append(i)
    return owners


def main_file(files: Sequence[File]) -> File:
    """The file that a recording is opened by."""
    if not files:
        raise InputError("No file was given.")
    if len(files) > 1 and any(file.suffix in COMPRESSIONS for file in files):
        inner = unpacked(files)
        return files[inner.index(main_file(inner))]
    suffixes = [file.suffix for file in files]
    headers = [file for file in files if file.suffix in RECORDING_FORMATS]
    if set(suffixes) == {".fif"} and len(files) > 1 and len(first := set(_owners(files))) == 1:
        return files[first.pop()]
    if len(headers) == 1 and set(suffixes) <= {headers[0].suffix, ".dat", *HEADERS}:
        return headers[0]
    if not headers and set(suffixes) <= set(HEADERS):
        header, content = HEADERS[suffixes[0]], files[0].content
        if isinstance(content, Path) and content.with_suffix(header).is_file():
            return File.at(content.with_suffix(header))
        raise InputError(f"{files[0].name} is read through its {header} file. Give both together.")
    if len(files) == 1 or set(suffixes) <= set(SOUND_SUFFIXES):
        return files[0]
    raise InputError(
        f"These {len(files)} files are not one recording. Give one table, the files of one "
        "BrainVision, EEGLAB or FIF recording, or one sound file for each microphone."
    )


def files_behind(file: File) -> list[Path]:
    """The files on disk that reading this one may read too, so that no output replaces them."""
    if not isinstance(file.content, Path):
        return []
    paths = [file.content]
    if file.suffix in (*RECORDING_FORMATS, *HEADERS):
        paths += [file.content.with_suffix(suffix) for suffix in (*HEADERS, *HEADERS.values())]
    if file.suffix == ".fif":
        paths += _later_parts(file.content)
    for header in [path for path in paths if path.suffix.lower() == ".vhdr" and path.is_file()]:
        for name in NAMED_BY_VHDR.findall(File.at(header).read()):
            paths += [header.parent / name.decode(code, "replace") for code in ("utf-8", "cp1252")]
    return paths


def _later_parts(first: Path) -> list[Path]:
    """Of a FIF recording that was saved in parts. Each one names the next."""
    from overica_core.io.recordings.staging import next_part  # which loads SciPy

    parts = [first]
    while following := next_part(File.at(parts[-1]), parts[-1]):
        if not following.is_file() or any(following.samefile(part) for part in parts):
            break
        parts.append(following)
    return parts[1:]
