"""An MNE Raw or Epochs as a grid, and a copy of it with cleaned channels."""

import re
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import RLock
from types import ModuleType
from typing import Any

import numpy as np

from overica_core.common import Array
from overica_core.common.warning_capture import capture_warnings
from overica_core.errors import InputError
from overica_core.io.grid import Grid
from overica_core.io.original import Changes, Original
from overica_core.io.recordings import channels
from overica_core.io.wording import listed

# How MNE, EEGLAB (also by the number −99) and BrainVision mark a join.
BREAK = re.compile(r"edge|boundary|-99(\.0)?$|new segment", re.I)
FIF_SECONDS = 2**31  # from 1970: its dates end in 2038
_MNE = RLock()  # its level of logging, which also decides whether it warns, is the whole process's


@contextmanager
def using_mne(purpose: str) -> Iterator[tuple[ModuleType, list[str]]]:
    """MNE without its log, and the warnings that it gives."""
    if find_spec("mne") is None:
        raise InputError(
            f"{purpose} needs MNE, which is optional and is not installed. Install it with "
            "python -m pip install mne"
        )
    import mne

    with _MNE, capture_warnings() as heard, mne.use_log_level("WARNING"):
        yield mne, heard


def is_mne(thing: object) -> bool:
    mne = sys.modules.get("mne")  # whoever has such an object has imported it
    return mne is not None and isinstance(thing, mne.io.BaseRaw | mne.BaseEpochs)


def is_epochs(recording: Any) -> bool:
    return hasattr(recording, "events")


def grid_of(recording: Any, kind: str = "MNE", notes: Sequence[str] = ()) -> Grid:
    """Its samples as they are stored, with epochs end to end. The object is left as it is."""
    with using_mne("A recording"):
        recording = recording if recording.preload else recording.copy().load_data()
        bad, breaks = _marks(recording)
    values, rate = _rows(recording), float(recording.info["sfreq"])
    if np.iscomplexobj(values) or not values.size:
        held = "complex numbers" if values.size else "no samples"
        raise InputError(f"This {kind} recording holds {held}. A fit needs real signals.")
    names, types = recording.ch_names, recording.get_channel_types()
    aside = {j: "marked bad" for j, name in enumerate(names) if name in recording.info["bads"]}
    for j, name in enumerate(names):
        if types[j] in channels.NOT_SIGNALS or channels.TRIGGER.fullmatch(name):
            aside[j] = "triggers or annotations"
    points = np.array([channel["loc"][:3] for channel in recording.info["chs"]])
    points[~points.any(axis=1) | ~np.isin(types, ("eeg", "mag", "grad"))] = np.nan
    units = channels.units_of(recording)
    others = channels.in_other_units(types, units) | channels.not_data(names, types)
    measured = [j for j in range(len(names)) if j not in aside]
    named = dict.fromkeys(units[j] for j in [j for j in measured if j not in others] or measured)
    cut = f" in {len(recording):,} epochs," if is_epochs(recording) else ""
    said = f"{kind} recording of {len(values) / rate:,.1f} s{cut} at {rate:g} Hz"
    return Grid(
        values,
        list(names),
        notes=[f"{said}, in {' and '.join(named) or channels.NO_UNIT}.", *notes],
        aside=aside,
        rate=rate,
        points=points,
        not_data=others,
        units=units,
        bad=bad if bad.any() else None,
        breaks=breaks,
        original=OriginalRecording(recording),
    )


class OriginalRecording(Original):
    suffixes = (".fif",)

    def __init__(self, recording: Any) -> None:
        super().__init__()
        self.recording = recording
        self.paths = [Path(name) for name in getattr(recording, "filenames", ()) if name]

    def changed(self, changes: Changes) -> Any:
        """A copy with these samples replaced."""
        copy = self.recording.copy()
        rows = changes.applied_to(_rows(copy))
        if is_epochs(copy):
            copy._data[:] = rows.reshape(len(copy), -1, rows.shape[1]).mT
        return copy

    def lost(self, suffix: str) -> list[str]:
        info, marks = self.recording.info, self.recording.annotations
        if suffix != ".fif":
            held = {
                "the epochs and their events": is_epochs(self.recording),
                "the annotations": marks,
                "the projectors": info["projs"],
                "the marks on bad channels": info["bads"],
                "the date": info["meas_date"],
                "the channels' types and positions": True,
            }
            return [what for what, there in held.items() if there]
        lost = []
        pairs = zip(info["chs"], channels.units_of(self.recording), strict=True)
        if unconverted := [
            channel["ch_name"]
            for channel, unit in pairs
            if channels.UNITS.get(channel["unit"]) == "volts" and unit != "volts"
        ]:
            lost.append(f"the units of {listed(unconverted)}, which MNE will take for volts")
        if renamed := _ascii_names(info["ch_names"]):
            changes = listed([f"{old} becomes {new}" for old, new in renamed.items()])
            lost.append(f"names outside ASCII ({changes})")
        if marks and max("".join(map(str, marks.description)), default="") > "\xff":
            lost.append("annotations' letters outside Latin-1, which become codes such as &#916;")
        if _is_out_of_range(date := info["meas_date"]):
            lost.append(f"the date {date:%Y-%m-%d}, which goes in its description")
        return lost

    def rewritten(self, changes: Changes, suffix: str) -> Iterator[bytes]:
        with using_mne("A .fif file"), TemporaryDirectory(prefix="overica-") as folder:
            copy = self.changed(changes)
            copy.rename_channels(_ascii_names(copy.ch_names))
            if _is_out_of_range(date := copy.info["meas_date"]):
                said = copy.set_meas_date(None).info["description"] or ""
                copy.info["description"] = f"Recorded {date.isoformat()}. {said}".strip()
            for channel in copy.info["chs"]:  # samples are stored over this, as the file has it
                channel["cal"] = float(np.float32(channel["cal"]))
            path = Path(folder) / ("cleaned-epo.fif" if is_epochs(copy) else "cleaned_raw.fif")
            copy.save(path, fmt="single" if self._is_single(copy.info) else "double")
            if len(list(path.parent.iterdir())) > 1:
                raise InputError("The cleaned recording is too long for one .fif file. Use .npy.")
            content = path.read_bytes()
        yield content

    def _is_single(self, info: Any) -> bool:
        """Whether single precision holds the samples that came, to the last of their digits."""
        with np.errstate(all="ignore"):
            stored = (
                self.recording._data[..., j, :] / channel["cal"]
                for j, channel in enumerate(info["chs"])
            )
            return all(np.allclose(x.astype(np.float32), x, 1e-14, 0, True) for x in stored)


def _rows(recording: Any) -> Array:
    """Of a Raw, a view: `get_data` would hold the recording in memory twice."""
    return np.asarray(recording._data.mT.reshape(-1, len(recording.ch_names)))


def _marks(recording: Any) -> tuple[Array, Array]:
    """A mask of the rows in bad stretches, and the rows at which an unbroken stretch starts."""
    length, rate = len(recording.times), recording.info["sfreq"]
    if is_epochs(recording):
        pieces, zero = recording.get_annotations_per_epoch(), recording.times[0]
    else:
        marks, zero = recording.annotations, recording.first_time
        pieces = [zip(marks.onset, marks.duration, marks.description, strict=True)]
    bad, breaks = np.zeros((len(pieces), length), bool), [*range(0, len(pieces) * length, length)]
    for i, piece in enumerate(pieces):
        for onset, duration, description, *_ in piece:
            seconds = onset - zero + np.array([0, np.nan_to_num(duration)])
            start, stop = np.round(seconds * rate).clip(0, length).astype(int)
            if description.lower().startswith("bad"):
                bad[i, start:stop] = True
                breaks += [i * length + start, i * length + stop]
            elif BREAK.match(description):  # EEGLAB's duration is that of what was cut out
                # EEGLAB marks it half-way between two rows, and others on the later one.
                first_after = np.ceil(seconds[0] * rate - 0.25).clip(0, length)
                breaks.append(i * length + int(first_after))
    return bad.ravel(), np.unique(breaks)


def _is_out_of_range(date: Any) -> bool:
    return date is not None and abs(date.timestamp()) >= FIF_SECONDS


def _ascii_names(names: Sequence[str]) -> dict[str, str]:
    """New names for those that FIF cannot hold: without accents, and else with escapes."""
    renamed: dict[str, str] = {}
    for name in names:
        if not name.isascii():
            letters = unicodedata.normalize("NFKD", name).replace("μ", "u")
            bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
            new = bare.encode("ascii", "backslashreplace").decode()
            while new in (*names, *renamed.values()):
                new += "_"
            renamed[name] = new
    return renamed
