"""EDF+D and BDF+D: recordings with pauses between their data records.

MNE lays the records end to end, but leaves the annotations at their time by the clock. So after a
pause they lie too late, and the last ones are dropped. Here they move to their samples.
"""

import re
from pathlib import Path
from typing import Any

import numpy as np

from overica_core.common import Array

DISCONTINUOUS = b"EDF+D", b"BDF+D"
RESERVED_FIELD = 192  # where the header says so
RECORD_START = re.compile(rb"[+-]\d+\.?\d*")  # each record's annotations open with its own time


def close_pauses(mne: Any, raw: Any, path: Path, encoding: str) -> list[str]:
    """Move the annotations of `raw`, and mark each pause as a join. Returns a note on any pause."""
    from mne.io.edf.edf import _read_annotations_edf

    header = raw._raw_extras[0]
    with path.open("rb") as stream:
        stream.seek(RESERVED_FIELD)
        if stream.read(5) not in DISCONTINUOUS or not len(header["tal_idx"]):
            return []
    records = _annotation_bytes(path, header)
    opening_times = [RECORD_START.match(record.tobytes()) for record in records]
    if not all(opening_times):
        raise ValueError("it has pauses, and a data record does not say when it starts")
    starts = np.array([float(match[0]) for match in opening_times if match])
    starts -= starts[0]
    rate = raw.info["sfreq"]
    record_seconds = header["max_samp"] / rate
    pauses = np.diff(starts) - record_seconds
    if (pauses < -1 / rate).any():
        raise ValueError("its data records overlap in time")
    (paused_after,) = np.nonzero(pauses > 1 / rate)
    if not len(paused_after):
        return []

    def in_samples_time(clock: Array) -> Array:
        """A time within a pause falls on the join."""
        record = (np.searchsorted(starts, clock, side="right") - 1).clip(min=0)
        within = np.minimum(clock - starts[record], record_seconds)
        return np.asarray(record * record_seconds + within)

    words = np.frombuffer(records.tobytes() + bytes(records.size % 2), "<u2")
    marks = _read_annotations_edf(words, ch_names=raw.ch_names, encoding=encoding)
    onsets, ends = in_samples_time(marks.onset), in_samples_time(marks.onset + marks.duration)
    moved = mne.Annotations(onsets, ends - onsets, marks.description, ch_names=marks.ch_names)
    for record in paused_after:  # MNE's filters also start afresh at an EDGE
        moved.append((record + 1) * record_seconds, 0, f"EDGE pause of {pauses[record]:.6g} s")
    raw.set_annotations(moved)
    return [
        f"Pauses in the recording: {len(paused_after):,}, of {pauses[paused_after].sum():,.1f} s "
        "in all. Each is a join, marked EDGE. Times count the samples, and leave the pauses out."
    ]


def _annotation_bytes(path: Path, header: dict[str, Any]) -> Array:
    """(records, bytes) of the annotation channels, at the places that MNE found in the header."""
    edges = header["dtype_byte"] * np.r_[0, np.cumsum(header["n_samps"], dtype=np.int64)]
    shape = int(header["n_records"]), int(edges[-1])
    records = np.memmap(path, np.uint8, "r", int(header["data_offset"]), shape)
    return np.hstack([records[:, edges[j] : edges[j + 1]] for j in header["tal_idx"]])
