"""Every input, cleaned to every output, and read back by MNE, pandas, soundfile or NumPy.

What was not fitted comes back as it came, or `losses` has said beforehand that it will not.
"""

import csv
import io
import re
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pytest
import scipy.io
import soundfile
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from overica_core import InputError
from overica_core.estimator.runs import read_runs
from overica_core.io.options import CLEANED_SUFFIXES
from overica_core.io.tables.results import check_cleaned, cleaned_file, losses, sources_file
from overica_core.io.tables.text import delimited, encodings
from tests.core.io.support import read
from tests.recordings import NAMES, RATE, edf_bytes, epochs_of, mne, raw_of, saved

N = 4 * RATE
UNSHRUNK = [Phase.generate]  # shrinking a case that writes files takes minutes
WORDS = st.text('ab é圧,;"\t\r\n#', max_size=5).map("w{}x".format)


@dataclass
class Case:
    path: Path
    numbers: np.ndarray  # all its columns of numbers, of which the first four are fitted
    names: list | None = None
    text: dict = field(default_factory=dict)  # the spelling of columns that are not fitted


def frame_of(counts, words):
    ids = 2**60 + np.arange(N)
    frame = pd.DataFrame(counts[:, :4] / 8, columns=list("abcd")).assign(trial_id=ids)
    return frame.assign(label=[f"{i % 7:04}" for i in range(N)], note=(words * N)[:N])


def as_table(write, name, kept=("trial_id", "label", "note"), numeric=6):
    def make(folder, counts, words):
        frame = frame_of(counts, words)
        if name.endswith("xlsx"):  # which has 15 digits, and no carriage returns
            frame = frame.assign(trial_id=np.arange(N), note=frame["note"].str.replace("\r", ""))
        write(frame, folder / name)
        numbers = frame.iloc[:, :numeric].astype(float).to_numpy()
        return Case(folder / name, numbers, list(frame), {c: [*map(str, frame[c])] for c in kept})

    return make


def as_text(name, **options):
    def write(frame, path):
        frame.to_csv(path, index=False, quoting=csv.QUOTE_NONNUMERIC, **options)

    return as_table(write, name)


def as_array(write, name):
    def make(folder, counts, _):
        write(folder / name, numbers := np.c_[counts[:, :4] / 8, np.arange(N)])
        return Case(folder / name, numbers)

    return make


def as_sound(name, subtype):
    def make(folder, counts, _):
        soundfile.write(folder / name, counts[:, :4].astype(np.int16), RATE, subtype)
        return Case(folder / name, soundfile.read(folder / name)[0])

    return make


def as_recording(write):
    def make(folder, counts, _):
        recording = mne_read(path := write(folder, counts.T))
        return Case(path, rows_of(recording), recording.ch_names)

    return make


def full_raw(counts):
    raw = raw_of(counts * 1e-6, [*NAMES, "ECG", "O1"], ["eeg"] * 4 + ["ecg", "eeg"], first=70)
    raw.set_meas_date(datetime(2021, 3, 4, 5, 6, 7, tzinfo=UTC)).info["bads"] = ["O1"]
    raw.set_annotations(mne.Annotations([0.5, 2], [0.25, 0], ["BAD_x", "tone"]))
    return raw.set_eeg_reference(projection=True, verbose="error")


def write_epochs(folder, counts):
    epochs = epochs_of(full_raw(counts))
    with mne.use_log_level("error"):
        epochs.metadata = pd.DataFrame({"word": ["a"] * len(epochs)})
    return saved(epochs, folder / "any name.fif")


def write_edf(folder, counts):
    names, units = [*NAMES, "ECG II", "Temp"], ["uV"] * 4 + ["mV", "degC"]
    (folder / "a.edf").write_bytes(edf_bytes(counts, names, units, words=b"tone"))
    return folder / "a.edf"


def write_bdf(folder, counts):
    edf, head = edf_bytes(counts, [*NAMES, "ECG", "EOG"]), 256 * 7
    wide = np.frombuffer(edf[head:], "<i2").astype("<i4").view(np.uint8).reshape(-1, 4)[:, :3]
    (folder / "a.bdf").write_bytes(b"\xffBIOSEMI" + edf[8:head] + wide.tobytes())
    return folder / "a.bdf"


def write_brainvision(folder, counts):
    channels = "".join(
        f"Ch{j}={name},,0.1,µV\n" for j, name in enumerate([*NAMES, "ECG", "VEOG"], 1)
    )
    (folder / "a.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        "DataFile=a.eeg\nMarkerFile=a.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
        f"NumberOfChannels=6\nSamplingInterval={10**6 // RATE}\n[Binary Infos]\n"
        f"BinaryFormat=INT_16\n[Channel Infos]\n{channels}",
        "utf-8",
    )
    title = "Brain Vision Data Exchange Marker File, Version 1.0"
    (folder / "a.vmrk").write_text(f"{title}\n[Marker Infos]\nMk1=Comment,tone,10,1,0\n")
    counts.T.astype("<i2").tofile(folder / "a.eeg")
    return folder / "a.vhdr"


def write_eeglab(folder, counts):
    labels = np.array([(name,) for name in [*NAMES, "EOG1", "EOG2"]], [("labels", object)])
    fields = {"data": counts / 10, "nbchan": 6, "pnts": N, "trials": 1, "srate": float(RATE)}
    scipy.io.savemat(
        folder / "a.set", {"EEG": fields | {"xmin": 0.0, "chanlocs": labels, "event": []}}
    )
    return folder / "a.set"


INPUTS = {
    "csv": as_text("a.csv"),
    "tsv": as_text("a.tsv", sep="\t"),
    "csv.gz": as_text("a.csv.gz"),
    "xlsx": as_table(lambda frame, path: frame.to_excel(path, index=False), "a.xlsx"),
    "parquet": as_table(pd.DataFrame.to_parquet, "a.parquet", numeric=5),
    "npy": as_array(np.save, "a.npy"),
    "npz": as_array(lambda path, x: np.savez(path, x=x), "a.npz"),
    "mat": as_array(lambda path, x: scipy.io.savemat(path, {"x": x}), "a.mat"),
    "wav": as_sound("a.wav", "PCM_32"),
    "flac": as_sound("a.flac", "PCM_16"),
    "fif": as_recording(lambda folder, counts: saved(full_raw(counts), folder / "a_raw.fif")),
    "epochs": as_recording(write_epochs),
    "edf": as_recording(write_edf),
    "bdf": as_recording(write_bdf),
    "vhdr": as_recording(write_brainvision),
    "set": as_recording(write_eeglab),
}


def mne_read(path):
    if path.suffix == ".fif" and mne.what(path) == "epochs":
        return mne.read_epochs(path, proj=False, verbose="error")
    return mne.io.read_raw(path, preload=True, verbose="error")


def rows_of(recording):
    return recording.get_data().mT.reshape(-1, len(recording.ch_names))


def read_back(path, case):
    """Its numbers, and its cells as text if it holds any."""
    if path.suffix in (".csv", ".tsv", ".parquet"):
        if path.suffix == ".parquet":
            frame = pd.read_parquet(path)
            assert list(frame.dtypes) == list(pd.read_parquet(case.path).dtypes)
        else:
            frame = pd.read_csv(path, sep="," if path.suffix == ".csv" else "\t", dtype=str)
        assert list(frame) == (case.names or list(frame))
        numbers = [[*map(float, row)] for row in frame.iloc[:, : case.numbers.shape[1]].to_numpy()]
        return np.array(numbers), frame.astype(str)
    if path.suffix == ".fif":
        return rows_of(mne_read(path)), None
    return np.load(path) if path.suffix == ".npy" else soundfile.read(path)[0], None


def assert_same_header(before, after):
    assert type(after).__name__.startswith("Epochs") == hasattr(before, "events")
    assert after.get_channel_types() == before.get_channel_types()
    for key in "ch_names", "bads", "meas_date", "sfreq":
        assert after.info[key] == before.info[key]
    projectors = [[(p["desc"], p["active"]) for p in x.info["projs"]] for x in (before, after)]
    assert projectors[0] == projectors[1]
    assert list(after.annotations.description) == list(before.annotations.description)
    np.testing.assert_allclose(after.annotations.onset, before.annotations.onset, atol=1e-5)
    np.testing.assert_allclose(after.annotations.duration, before.annotations.duration, atol=1e-5)
    if hasattr(before, "events"):
        np.testing.assert_array_equal(after.events, before.events)
        assert (after.event_id, after.drop_log) == (before.event_id, before.drop_log)
        assert after.metadata.equals(before.metadata) and after.tmin == before.tmin
    else:
        assert after.first_samp == before.first_samp


@pytest.mark.parametrize("kind", INPUTS)
@settings(max_examples=3, phases=UNSHRUNK)
@given(seed=st.integers(0, 999), words=st.lists(WORDS, min_size=1, max_size=4))
def test_what_was_not_fitted_comes_back_in_every_format(kind, seed, words):
    counts = np.random.default_rng(seed).integers(-30_000, 30_000, (N, 6))
    with TemporaryDirectory() as folder:
        case = INPUTS[kind](Path(folder), counts, words)
        table = read_runs(case.path, rate=RATE)[0].table
        assert table.whole.columns == [0, 1, 2, 3]
        for suffix in CLEANED_SUFFIXES:
            if suffix == ".parquet" and kind != "parquet":
                with pytest.raises(InputError, match="Only a Parquet file"):
                    check_cleaned(table, suffix)
                continue
            for gain in 1, 0.7:  # as if nothing, and then something, had been removed
                path = Path(folder, f"out{suffix}")
                path.write_bytes(b"".join(cleaned_file(table, gain * table.values, suffix)))
                numbers, cells = read_back(path, case)
                np.testing.assert_allclose(numbers[:, 4:], case.numbers[:, 4:], rtol=1e-15)
                np.testing.assert_allclose(numbers[:, :4], gain * case.numbers[:, :4], rtol=1e-7)
                for name, spelled in case.text.items():
                    assert cells is None or list(cells[name]) == spelled
            said = " ".join(losses(table, suffix))
            assert ("note" in said) == bool(case.text and cells is None)
            if table.whole.grid.mne_header and suffix == ".fif":
                assert_same_header(mne_read(case.path), mne_read(path))
                assert ("units of Temp" in said) if kind == "edf" else not said
            elif kind in ("fif", "edf", "epochs"):
                assert "annotations" in said


def cleaned(table, suffix, gain=2):
    return b"".join(cleaned_file(table, gain * table.values, suffix))


@settings(max_examples=30, phases=UNSHRUNK)
@given(
    dialect=st.sampled_from([",.", ";,", "|.", "\t.", "\t,"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n", "\r\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    odd=st.dictionaries(
        st.integers(1, 299),
        st.sampled_from(["", "# paused", "0009¦NA¦1·5¦x", '0009¦¦1·5¦"two\r\nlines"', "HEAD"]),
        max_size=4,
    ),
    block=st.integers(200, 5000),
)
def test_a_text_file_comes_back_byte_for_byte_around_its_fitted_cells(
    dialect, line_end, encoding, odd, block
):
    values = np.random.default_rng(0).integers(-999, 999, (300, 2)) + 0.25

    def content(gain):
        lines = [f"{i:04}¦{a}¦{b}¦é{i}".replace(".", "·") for i, (a, b) in enumerate(gain * values)]
        for place, line in odd.items():
            lines.insert(place, line)
        text = line_end.join(["Séance 4", "HEAD", "s¦mV¦kPa¦", *lines, "Exported by Lab B"])
        text = text.replace("HEAD", "id¦a¦b¦note").translate(str.maketrans("¦·", dialect))
        return text.encode(encoding)

    with pytest.MonkeyPatch.context() as patch:
        for module in (delimited, encodings):
            patch.setattr(module, "BLOCK_BYTES", block)
        table = read(content(1))
    suffix = ".tsv" if "\t" in dialect else ".csv"
    assert not losses(table, suffix)
    for gain in 1, 2:
        assert cleaned(table, suffix, gain).splitlines(True) == content(gain).splitlines(True)


@pytest.mark.parametrize("delimiter", [";", " "])
def test_another_delimiter_gets_decimal_points_and_a_note_on_the_titles(delimiter):
    rows = ["time a b note", *(f'{i},50 {i % 3},25 {i % 4},75 "x,y"' for i in range(20))]
    text = re.sub(r",(?=\d\d)", "." if delimiter == " " else ",", "\n".join(rows))
    table = read("# Lab B\n" + text.replace(" ", delimiter))
    assert cleaned(table, ".tsv").split(b"\n")[:2] == [
        b"time\ta\tb\tnote",
        b'0.50\t0.5\t1.5\t"x,y"',
    ]
    assert "titles" in losses(table, ".tsv")[0]


@pytest.mark.parametrize("suffix", [".csv", ".tsv", "carried"])
def test_text_stays_one_cell_of_text_in_a_spreadsheet(suffix):
    notes = ["x\r=1+1", "=1+1", "\t@SUM(A1)", "-", "x;=1", "-ve", "+/-"] * 3
    frame = pd.DataFrame({"a": np.sin(range(21)), "=b": np.cos(range(21)), "note": notes})
    table = read(frame.assign(time=np.arange(21) - 30).to_csv(index=False, quoting=csv.QUOTE_ALL))
    if suffix == "carried":
        content = b"".join(sources_file(table, table.values, ["note", "time", "=b"]))
    else:
        content = cleaned(table, suffix)
        assert "apostrophe" in losses(table, suffix)[0]
    text = io.StringIO(content.decode(), newline="")
    rows = list(csv.DictReader(text, delimiter="\t" if suffix == ".tsv" else ","))
    expected = ["x\r=1+1", "'=1+1", "'\t@SUM(A1)", "-", "x;=1", "'-ve", "+/-"] * 3
    assert [row["note"] for row in rows] == expected
    assert rows[0]["time"] == "-30" and "'=b" in rows[0]


def test_a_transposed_table_is_turned_back():
    values = np.random.default_rng(0).integers(-99, 99, (3, 40)) + 0.25
    frame = pd.DataFrame(values, list("xyz")).add_prefix("t").rename_axis("gene")
    table = read(frame.to_csv(), columns=["x", "z"], transpose=True)
    back = pd.read_csv(io.BytesIO(cleaned(table, ".csv")), index_col=0)
    pd.testing.assert_frame_equal(back, frame.mul([2, 1, 2], axis=0))
    np.testing.assert_array_equal(np.load(io.BytesIO(cleaned(table, ".npy"))), back)


@pytest.mark.parametrize("shape", [(3, 6, 7), (6, 3, 7), (1, 6, 7, 3)])
@pytest.mark.parametrize(("given", "written"), [("f4", "f4"), ("i2", "f8")])
def test_a_cube_keeps_its_shape_and_if_it_can_its_type(shape, given, written):
    cube = np.random.default_rng(0).integers(-99, 99, shape).astype(given)
    np.save(buffer := io.BytesIO(), cube)
    table = read(buffer.getvalue(), "a.npy")
    assert cleaned(table, ".npy", gain=1) == buffer.getvalue()
    back = np.load(io.BytesIO(cleaned(table, ".npy", 0.5)))
    np.testing.assert_array_equal(back, (cube / 2).astype(written), strict=True)
    assert bool(losses(table, ".npy")) == (given != written)


def test_parquet_keeps_every_type_and_the_gaps_in_a_channel():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "a": rng.normal(size=30).astype("f4"),
            "b": pd.array([None, *rng.integers(99, size=29)], "Int64"),
            "when": pd.date_range("2020", periods=30, freq="1001ms", tz="Europe/Paris"),
            "kind": pd.Categorical(["x", "y"] * 15),
            "span": pd.interval_range(0, 30),
            "blob": [b"\xff\0"] * 30,
        },
        index=[f"row {i}" for i in range(30)],
    )
    table = read(frame.to_parquet(), "a.parquet")
    expected = frame.astype({"b": float})
    expected.iloc[1:, :2] *= 0.5
    back = pd.read_parquet(io.BytesIO(cleaned(table, ".parquet", 0.5)))
    pd.testing.assert_frame_equal(back, expected)
    assert b",ff00,row 0" in cleaned(table, ".csv")
