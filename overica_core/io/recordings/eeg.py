"""EDF, BDF, BrainVision, EEGLAB and FIF recordings, through MNE."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from overica_core.errors import InputError
from overica_core.io import matlab
from overica_core.io.files import File
from overica_core.io.grid import Grid
from overica_core.io.options import RECORDING_FORMATS as FORMATS
from overica_core.io.recordings.mne_objects import grid_of, is_epochs, using_mne
from overica_core.io.recordings.pauses import close_pauses
from overica_core.io.recordings.staging import staged
from overica_core.io.wording import listed

# Most of MNE's warnings are about filters, dates and names. These are about the samples.
CUT_SHORT = (
    "The file is not as long as its header says: it may have been cut short. What is there was "
    "read."
)
WORTH_A_NOTE = {
    "does not match the file size": CUT_SHORT,
    "Invalid tag with only": CUT_SHORT,
    "Internal Active Shielding": "It was recorded with active shielding, and needs MaxFilter.",
}
# What a FIF file holds, by its blocks. The earlier kinds contain some of the later.
FIF_KINDS = {
    "RAW_DATA": "raw",
    "CONTINUOUS_DATA": "raw",
    "IAS_RAW_DATA": "raw",
    "MNE_EPOCHS": "epochs",
    "EVOKED": "averages (evoked responses)",
    "MNE_ICA": "an ICA solution",
    "MNE_INVERSE_SOLUTION": "an inverse operator",
    "MNE_FORWARD_SOLUTION": "a forward solution",
    "MNE_COV": "a covariance",
    "MNE_EVENTS": "events",
    "MNE_ANNOTATIONS": "annotations",
    "MNE_SOURCE_SPACE": "a source space",
    "BEM": "a head model",
    "MEAS_INFO": "only a recording's header",
    "PROJ": "projectors",
    "ISOTRAK": "points on the head",
}


def read_recording(main: File, others: Sequence[File] = (), encoding: str | None = None) -> Grid:
    """`others` are the uploads that came with `main`. On disk, its header finds them."""
    kind, notes = FORMATS[main.suffix], list[str]()
    with using_mne(main.name) as (mne, heard), main.reading(kind):
        if main.suffix == ".set":
            matlab.check_classic(main)
        with staged(main, others) as path:
            try:
                if main.suffix in (".edf", ".bdf"):
                    recording = _edf(mne, path, encoding, notes)
                    notes += _resampled(recording)
                else:
                    recording = _fif(mne, main, path) if kind == "FIF" else _other(mne, path)
            except FileNotFoundError as error:
                raise InputError(
                    f"{main.name} is only a header, and the file with its samples is not beside it."
                ) from error
            if not recording.ch_names:
                raise _holds(main, "only annotations")
            pieces = len(recording) if is_epochs(recording) else 1
            length = len(recording.times) if is_epochs(recording) else int(recording.n_times)
            main.check_unpacked(8 * pieces * length * len(recording.ch_names))
            recording.load_data()
    notes += dict.fromkeys(note for sign, note in WORTH_A_NOTE.items() if sign in " ".join(heard))
    return grid_of(recording, kind, notes)


def _edf(mne: Any, path: Path, encoding: str | None, notes: list[str]) -> Any:
    chosen = encoding or "utf-8"
    try:
        raw = mne.io.read_raw(path, encoding=chosen)
    except Exception as error:
        if type(error) is LookupError:
            raise InputError(f"{encoding!r} is not an encoding. Try cp1252 or utf-8.") from error
        if not isinstance(error.__cause__, UnicodeError):
            raise
        if encoding:
            raise InputError(f"The annotations are not valid {encoding}. Try latin-1.") from error
        notes.append(
            "Its annotations are not UTF-8, so were read as Latin-1. If they look wrong, set the "
            "encoding."
        )
        chosen = "latin-1"
        raw = mne.io.read_raw(path, encoding=chosen)
    notes += close_pauses(mne, raw, path, chosen)
    return raw


def _resampled(edf: Any) -> list[str]:
    """A note on the channels that were stored at a lower rate, if there are any."""
    header = edf._raw_extras[0]
    counts = header["n_samps"][header["sel"]]  # in one record
    slow = [name for name, n in zip(edf.ch_names, counts, strict=False) if n < counts.max()]
    said = f"Resampled to the highest rate, here and in what is written: {listed(slow)}."
    return [said] if slow else []


def _fif(mne: Any, main: File, path: Path) -> Any:
    """It is told by its content, whatever its name. Projectors stay as they are."""
    from mne._fiff.open import fiff_open
    from mne._fiff.tree import dir_tree_find

    stream, tree, _ = fiff_open(path)
    stream.close()
    codes = mne.io.constants.FIFF
    held = (
        kind for block, kind in FIF_KINDS.items() if dir_tree_find(tree, codes[f"FIFFB_{block}"])
    )
    if (kind := next(held, "no samples")) == "raw":
        return mne.io.read_raw_fif(path, allow_maxshield=True)
    if kind == "epochs":
        return mne.read_epochs(path, proj=False, preload=False)
    raise _holds(main, kind)


def _other(mne: Any, path: Path) -> Any:
    try:
        return mne.io.read_raw(path)
    except TypeError as error:
        if "trials" not in str(error):
            raise
    return mne.read_epochs_eeglab(path)


def _holds(file: File, what: str) -> InputError:
    return InputError(f"{file.name} holds {what}. A fit needs a continuous recording, or epochs.")
