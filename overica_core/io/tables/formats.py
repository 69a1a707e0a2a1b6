"""Choose a file's reader."""

from collections.abc import Sequence

import numpy as np

from overica_core.errors import InputError
from overica_core.io.arrays import ARRAY_SUFFIXES, read_array
from overica_core.io.files import File
from overica_core.io.grid import Grid
from overica_core.io.grouping import main_file, unpacked
from overica_core.io.options import RECORDING_FORMATS, SOUND_SUFFIXES, TABLE_FORMATS
from overica_core.io.original import Original, OriginalArray

# The first bytes of what people bring that is neither read nor text.
NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an Office 97-2003 document, such as .xls",
    b"\x89HDF": "HDF5",
    b"%PDF": "PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"II*\0": "a picture",
    b"MM\0*": "a picture",
    b"\x80\x02": "a pickle",
    b"\x80\x03": "a pickle",
    b"\x80\x04": "a pickle",
    b"\x80\x05": "a pickle",
    b"SQLite": "an SQLite database",
    b"ARROW1": "Feather",
    b"XDF:": "XDF",
}
NOT_TABLES = (".json", ".jsonl", ".xml", ".html", ".htm", ".rtf")  # text, with numbers in it


def read_grid(
    file: File | Sequence[File],
    variable: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    axis: int | None = None,
) -> Grid:
    """Several files are the parts of one recording, or one sound file for each microphone."""
    files = unpacked([file] if isinstance(file, File) else file)
    main = main_file(files)
    try:
        if main.suffix in RECORDING_FORMATS:
            from overica_core.io.recordings.eeg import read_recording

            return read_recording(main, [file for file in files if file is not main], encoding)
        if main.suffix in SOUND_SUFFIXES:
            return _sound(files)
        if main.suffix in ARRAY_SUFFIXES:
            return _array(main, variable, axis)
        return _table(main, variable, decimal, encoding)
    except MemoryError as error:
        raise main.out_of_memory() from error


def _sound(files: Sequence[File]) -> Grid:
    from overica_core.io.recordings.audio import read_sound

    sound = read_sound(*files)
    mono = len(files) == sound.samples.shape[1] > 1
    names = [file.name.rpartition(".")[0] for file in files] if mono else None
    note = f"Sound of {len(sound.samples) / sound.rate:,.1f} s at {sound.rate} Hz."
    notes, original = [note, *sound.notes], Original(["any tags and cue points"])
    return Grid(sound.samples, names, notes=notes, aside={}, rate=sound.rate, original=original)


def _array(file: File, variable: str | None, axis: int | None) -> Grid:
    chosen = read_array(file, variable, most_axes=4)
    values = chosen.values if chosen.values.ndim <= 2 else np.squeeze(chosen.values)
    if values.ndim < 2 or values.dtype.kind not in "biuf" or not values.size:
        raise InputError(
            f"{file.name} holds shape {chosen.values.shape} of {values.dtype}. A table is a 2-D "
            "array of real numbers."
        )
    notes = [f"Read from the array {chosen.name!r}."] if chosen.name else []
    notes += [f"Sampled at {chosen.rate:g} Hz."] if chosen.rate else []
    extras = [f"whatever {file.name} holds beside {chosen.name}"] if chosen.name else []
    if values.ndim == 2 and axis is None:
        original = OriginalArray(chosen.values, 1, extras)
        return Grid(values, notes=notes, rate=chosen.rate, original=original)
    shape = values.shape
    if axis is None:  # the shortest, and of equals the last: bands come last in most images
        axis = min(reversed(range(len(shape))), key=lambda candidate: shape[candidate])
    if not -len(shape) <= axis < len(shape):
        raise InputError(f"{file.name} has axes 0 to {len(shape) - 1}, and no axis {axis}.")
    notes.append(
        f"Of this {'×'.join(map(str, shape))} array, axis {axis % len(shape)} (counted from 0) is "
        f"taken as the {shape[axis]} channels, and every place along the others as a sample. Set "
        "axis (--axis) to choose another."
    )
    flat = np.moveaxis(values, axis, -1).reshape(-1, shape[axis])
    original = OriginalArray(chosen.values, axis, extras)
    return Grid(flat, notes=notes, aside={}, rate=chosen.rate, axes=shape, original=original)


def _table(file: File, variable: str | None, decimal: str | None, encoding: str | None) -> Grid:
    """The readers are imported here because each loads a large library."""
    head = file.read(8)
    if file.suffix in (".xlsx", ".xlsm") and not head.startswith(tuple(NOT_READ)):
        from overica_core.io.tables.spreadsheets import read_xlsx

        return read_xlsx(file, variable, decimal)
    if file.suffix in (".parquet", ".pq") or head.startswith(b"PAR1\x15"):
        from overica_core.io.tables.parquet import read_parquet

        return read_parquet(file)
    for mark, what in NOT_READ.items():
        if head.startswith(mark):
            raise file.unreadable(what, TABLE_FORMATS)
    if file.suffix in NOT_TABLES or head.startswith(b"PK\x03\x04"):
        raise file.unreadable(f"a {file.suffix} document", TABLE_FORMATS)
    from overica_core.io.tables.text.delimited import read_text

    return read_text(file, decimal, encoding)
