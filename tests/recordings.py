"""Small EEG recordings with a planted mixture, for the tests of files, commands and pages."""

import numpy as np
import pytest

mne = pytest.importorskip("mne")

RATE, NAMES = 100, ["Fp1", "Fp2", "C3", "C4"]
MIXING = np.array([[3, 1, 0, 1], [1, 3, 1, -1], [-1, 0, 3, 1], [0, -1, 1, 3]]) * 1e-5


def planted(n=3000, seed=0):
    """The sources (n, 4), and the channels (4, n)."""
    sources = np.random.default_rng(seed).laplace(size=(n, 4))
    return sources, MIXING @ sources.T


def raw_of(channels, names=NAMES, types="eeg", first=0):
    return mne.io.RawArray(channels, mne.create_info(names, RATE, types), first, verbose="error")


def with_ecg(seed=0):
    """Source 2 is the heart. The file starts 5 s in, and its 10th to 15th second are marked bad."""
    sources, eeg = planted(seed=seed)
    eeg[:, 1000:1500] += np.outer([1, 1, -1, 1], 1e-3 * np.sin(np.arange(500) / 9))
    others = [1e-3 * sources[:, 2], 36 + np.sin(np.arange(3000) / 700), np.arange(3000) % 250 == 0]
    types = ["eeg"] * 4 + ["ecg", "temperature", "stim"]
    raw = raw_of(np.vstack([eeg, *others]), [*NAMES, "ECG", "Temp", "STI"], types, 500)
    return raw.set_annotations(mne.Annotations([10, 20], [5, 0], ["BAD_movement", "tone"]))


def epochs_of(raw):
    """With a projector that is not applied."""
    raw = raw.copy().set_eeg_reference(projection=True, verbose="error")
    starts = raw.first_samp + np.arange(30, raw.n_times - 100, 100)
    events = np.c_[starts, 0 * starts, 1 + np.arange(len(starts)) % 2]
    options = {"baseline": None, "proj": False, "preload": True, "verbose": "error"}
    return mne.Epochs(raw, events, {"left": 1, "right": 2}, -0.2, 0.7, **options)


def saved(recording, path):
    recording.save(path, verbose="error")
    return path


def edf_bytes(digital, names, units="uV", date="01.01.20", words=None):
    """`digital` is (channels, seconds·RATE). `words` are the bytes of an annotation at 1 s."""
    seconds = len(digital[0]) // RATE
    records = [row.astype("<i2").reshape(seconds, -1) for row in digital]
    units = [units] * len(names) if isinstance(units, str) else units
    if words is not None:
        lists = [b"+%d\x14\x14\0" % second for second in range(seconds)]
        lists[0] += b"+1\x14" + words + b"\x14\0"
        records.append(np.array([np.frombuffer(one.ljust(200, b"\0"), "<i2") for one in lists]))
        names, units = [*names, "EDF Annotations"], [*units, ""]
    p = len(names)
    head = [(0, 8), ("X X X X", 80), ("X", 80), (date, 8), ("00.00.00", 8), (256 * (p + 1), 8)]
    head += [("" if words is None else "EDF+C", 44), (seconds, 8), (1, 8), (p, 4)]
    head += [*((name, 16) for name in names), *[("", 80)] * p, *((unit, 8) for unit in units)]
    for field in *[(-32768, 8), (32767, 8)] * 2, ("", 80):
        head += [field] * p
    head += [*((record.shape[1], 8) for record in records), *[("", 32)] * p]
    text = "".join(f"{value:<{size}}" for value, size in head).encode("latin-1")
    return text + np.hstack(records).tobytes()
