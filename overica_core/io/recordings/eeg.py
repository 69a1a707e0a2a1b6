"""EDF, BDF, BrainVision, EEGLAB and FIF recordings, through MNE."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from threading import RLock
from types import ModuleType
from typing import Any

import numpy as np

from overica_core.common.overheard import overheard
from overica_core.errors import InputError
from overica_core.io import matlab
from overica_core.io.files import File
from overica_core.io.recordings.staging import staged
from overica_core.io.tables.grid import Grid

FORMATS = {".edf": "EDF", ".bdf": "BDF", ".vhdr": "BrainVision", ".set": "EEGLAB", ".fif": "FIF"}
HEADERS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}  # of the files that need one
NOT_SIGNALS = {"stim", "syst", "chpi", "ias", "exci", "gof", "dipole"}  # MNE's channel types
TRIGGER = re.compile(r"(status|trig(ger)?|markers?|events?|sti|.*annotations?)[ _]?\d*", re.I)
# Most of MNE's warnings are about filters, dates and names. These are about the samples.
WORTH_A_NOTE = {
    "does not match the file size": "The file is not as long as its header says: it may have been "
    "cut short. What is there was read.",
    "boundary": "The recording has breaks, where a high-pass filter leaves a short ripple.",
}
_MNE = RLock()  # its level of logging, which also decides whether it warns, is the whole process's


def read_recording(main: File, others: Sequence[File] = ()) -> Grid:
    """`others` are the uploads that came with `main`. On disk, its header finds them."""
    kind = FORMATS[main.suffix]
    with using_mne(main.name) as (mne, heard), main.reading(kind):
        if main.suffix == ".set":
            matlab.check_classic(main)
        with staged(main, others) as path:
            try:
                raw, notes = _open(mne, main, path)
            except FileNotFoundError as error:
                raise InputError(
                    f"{main.name} is only a header, and the file with its samples is not beside it."
                ) from error
            main.check_unpacked(8 * int(raw.n_times) * len(raw.ch_names))
            values = raw.get_data().T
    said = " ".join(heard)
    notes += [note for sign, note in WORTH_A_NOTE.items() if sign in said]
    types, rate = raw.get_channel_types(), float(raw.info["sfreq"])
    aside = {j: "marked bad" for j, name in enumerate(raw.ch_names) if name in raw.info["bads"]}
    for j, name in enumerate(raw.ch_names):
        if types[j] in NOT_SIGNALS or TRIGGER.fullmatch(name):
            aside[j] = "triggers or annotations"
    points = np.array([channel["loc"][:3] for channel in raw.info["chs"]])
    points[~points.any(axis=1) | ~np.isin(types, ("eeg", "mag", "grad"))] = np.nan
    return Grid(
        values,
        list(raw.ch_names),
        notes=[
            f"{kind} recording of {len(values) / rate:,.1f} s at {rate:g} Hz, in volts.",
            *notes,
        ],
        aside=aside,
        rate=rate,
        points=points,
        mne_header=(raw.info, raw.first_samp, raw.annotations),
    )


@contextmanager
def using_mne(purpose: str) -> Iterator[tuple[ModuleType, list[str]]]:
    """MNE without its log, and the warnings that it gives."""
    if find_spec("mne") is None:
        raise InputError(
            f"{purpose} needs MNE, which is optional and is not installed. Install it with "
            "`python -m pip install mne`."
        )
    import mne

    with _MNE, overheard() as heard, mne.use_log_level("WARNING"):
        yield mne, heard


def _open(mne: Any, main: File, path: Path) -> tuple[Any, list[str]]:
    """The recording with only its header read. One that was cut into epochs is joined up."""
    if main.suffix == ".fif" and main.name.endswith(("-epo.fif", "_epo.fif")):
        epochs = mne.read_epochs(path, preload=False)
        main.check_unpacked(8 * len(epochs) * len(epochs.times) * len(epochs.ch_names))
    else:
        try:
            return mne.io.read_raw(path), []
        except TypeError as error:
            if "trials" not in str(error):
                raise
        epochs = mne.read_epochs_eeglab(path)
    raw = mne.io.RawArray(np.hstack(epochs.get_data()), epochs.info)
    return raw, [f"Its {len(epochs):,} epochs were joined end to end."]
