"""What a file says about itself decides: its parts, index, units, pauses and kinds of channel."""

import datetime as dt
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io

from explorer.cli.main import main
from overica_core.io.files import File
from overica_core.io.tables import read_table
from overica_core.io.tables.table import read_grid
from tests.recordings import NAMES, RATE, edf_bytes, mne, planted, raw_of

N = 1200
MICROVOLTS = np.round(1e6 * planted(N)[1].T)


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def clean(name, output, *flags, remove=("--remove", "1")):
    return main(["fit", name, "-k", "4", "--no-refine", *remove, "--cleaned", output, *flags])


def read_fif(name="clean_raw.fif"):
    return mne.io.read_raw_fif(name, verbose="error")


@pytest.mark.parametrize("kind", ["raw", "epochs"])
def test_no_part_of_a_split_recording_is_overwritten(kind, capsys):
    recording = raw_of(np.tile(MICROVOLTS.T, 10))
    if kind == "epochs":
        recording = mne.make_fixed_length_epochs(recording, preload=True, verbose="error")
    name = "a_raw.fif" if kind == "raw" else "a-epo.fif"
    recording.save(name, split_size=2**20 + 70_000, verbose="error")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert len(before) > 2
    for part in before:
        assert clean(name, part.name) == 2
        assert "also an input" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("nested", [False, True])
def test_int96_times_stay_whether_distant_or_to_the_nanosecond(nested):
    ends = [dt.datetime(9999, 12, 31, 23, 59, 59, 999_999), dt.datetime(1500, 1, 1), None] * 400
    columns = dict(zip(NAMES, MICROVOLTS.T, strict=True))
    columns["valid_to"] = pa.array([[end] for end in ends] if nested else ends)
    columns["seen"] = pa.array(10**18 + np.arange(N), pa.timestamp("ns"))
    pq.write_table(pa.table(columns), "a.parquet", use_deprecated_int96_timestamps=True)
    assert clean("a.parquet", "b.parquet") == clean("a.parquet", "b.csv") == 0
    written = pq.read_table("b.parquet", coerce_int96_timestamp_unit="us")
    assert written["valid_to"].to_pylist() == columns["valid_to"].to_pylist()
    assert pq.read_table("b.parquet")["seen"].to_pylist() == columns["seen"].to_pylist()
    assert pq.ParquetFile("b.parquet").schema.column(4).physical_type == "INT96"
    assert "9999" in Path("b.csv").read_text().splitlines()[1]


def test_a_pandas_index_and_categories_are_left_out_and_stay():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(MICROVOLTS, columns=NAMES).assign(
        subject=rng.integers(9, size=N),
        depth=rng.random(N),
        dose=pd.Categorical(rng.choice([1, 5, 20], N)),
    )
    frame.set_index(["subject", "depth"]).to_parquet("a.parquet")
    assert clean("a.parquet", "b.parquet") == 0
    before, after = pd.read_parquet("a.parquet"), pd.read_parquet("b.parquet")
    pd.testing.assert_frame_equal(after[["dose"]], before[["dose"]])
    assert not after[NAMES].equals(before[NAMES])


@pytest.mark.parametrize(
    ("header", "factors"),
    [
        ("Fp1,Fp2,C3,C4\nuV,µV,mV,V", [1e-6, 1e-6, 1e-3, 1]),
        ("a,b,c,d\n[nV],[nV],[fT],[uS]", [1e-9, 1e-9, 1e-15, 1e-6]),
        ("Fp1 (uV),Fp2 [mV],C3_uV,C4 (microvolts)", [1e-6, 1e-3, 1e-6, 1e-6]),
        ("Fp1,Fp2,C3,C4\nEEG,EEG,EEG,EEG\nuV,uV,uV,uV", [1e-6] * 4),
        ("Fp1,Fp2,C3,C4", None),
    ],
)
def test_a_table_goes_to_fif_in_si_units_or_with_a_note(header, factors, capsys):
    np.savetxt("a.csv", MICROVOLTS, "%g", ",", header=header, comments="", encoding="utf-8")
    assert clean("a.csv", "clean_raw.fif", "--rate", "100") == 0
    assert ("for volts" in capsys.readouterr().err) == (factors is None)
    assert clean("a.csv", "b.npy") == 0
    np.testing.assert_allclose(
        read_fif().get_data().T / (factors or 1), np.load("b.npy"), atol=1e-3
    )


def paused_edf():
    """Twelve records of 1 s, with 10 s of pause after the fourth and 2.5 s after the eighth."""
    content = edf_bytes(MICROVOLTS.T, NAMES, words=b"x").replace(b"EDF+C", b"EDF+D")
    starts = [0, 1, 2, 3, 14, 15, 16, 17, 20.5, 21.5, 22.5, 23.5]
    marks = {1: b"+1\x14early", 3: b"+9\x14paused", 5: b"+15\x151\x14BAD move"}
    marks |= {7: b"+17.5\x154\x14across", 10: b"+23\x14Stim"}
    head, body = content[: 256 * 6], content[256 * 6 :]
    records = np.frombuffer(body, np.uint8).reshape(12, -1).copy()
    for i, start in enumerate(starts):
        text = b"+%g\x14\x14\0" % start + (marks[i] + b"\x14\0" if i in marks else b"")
        records[i, -200:] = np.frombuffer(text.ljust(200, b"\0"), np.uint8)
    return head + records.tobytes()


def test_annotations_of_a_paused_edf_lie_at_their_samples():
    Path("a.edf").write_bytes(paused_edf())
    table = read_table("a.edf")
    assert np.flatnonzero(~table.good_rows).tolist() == list(range(500, 600))
    assert table.breaks == [400, 500, 600, 800]
    assert clean("a.edf", "clean_raw.fif") == 0
    marks = {m["description"]: (m["onset"], m["duration"]) for m in read_fif().annotations}
    assert marks == {
        "early": (1, 0),
        "paused": (4, 0),
        "EDGE pause of 10 s": (4, 0),
        "BAD move": (5, 1),
        "across": (7.5, 1.5),
        "EDGE pause of 2.5 s": (8, 0),
        "Stim": (10.5, 0),
    }


def test_channels_that_are_no_eeg_by_name_or_by_unit_stay_as_they_are():
    others = {"GSR1": "uV", "EDA_2": "uV", "Plet": "uV", "PPG": "uV", "AccX": "uV", "Belt": "Ohm"}
    signals = np.random.default_rng(0).integers(-500, 500, (len(others), N))
    digital, units = np.vstack([MICROVOLTS.T, signals]), [*4 * ["uV"], *others.values()]
    Path("a.edf").write_bytes(edf_bytes(digital, [*NAMES, *others], units))
    assert read_table("a.edf").signals == NAMES
    assert clean("a.edf", "clean_raw.fif") == 0
    before = mne.io.read_raw_edf("a.edf", verbose="error").get_data([*others])
    np.testing.assert_allclose(read_fif().get_data([*others]), before, rtol=1e-12)


def test_an_eeglab_boundary_lies_between_its_two_rows():
    latencies = [100.5, 201.5, 302.5, 403.5, 707.5]
    events = np.array([("boundary", at) for at in latencies], [("type", "O"), ("latency", "O")])
    fields = {"data": MICROVOLTS.T, "nbchan": 4, "pnts": N, "trials": 1, "srate": float(RATE)}
    labels = np.array([(name,) for name in NAMES], [("labels", object)])
    scipy.io.savemat("a.set", {"EEG": fields | {"xmin": 0.0, "chanlocs": labels, "event": events}})
    assert read_table("a.set").breaks == [100, 201, 302, 403, 707]


def brainvision(data_file):
    channels = "".join(f"Ch{j}={name},,1,µV\n" for j, name in enumerate(NAMES, start=1))
    filters = "".join(f"{j}  {name}  {j}  1 µV  10  40  Off\n" for j, name in enumerate(NAMES, 1))
    return (
        f"Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        f"DataFile={data_file}\nMarkerFile=marks.txt\nDataFormat=BINARY\n"
        "DataOrientation=MULTIPLEXED\nNumberOfChannels=4\nSamplingInterval=10000\n"
        f"[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\n{channels}[Comment]\n"
        "Channels\n--------\n#  Name  Phys. Chn.  Resolution / Unit  Low Cutoff [s]  "
        f"High Cutoff [Hz]  Notch [Hz]\n{filters}"
    ).encode()


def test_an_uploaded_brainvision_recording_keeps_its_filters():
    samples = MICROVOLTS.astype("<f4").tobytes()
    info = read_grid([File("a.vhdr", brainvision("a.eeg")), File("a.eeg", samples)]).mne_header[0]
    assert (info["highpass"], info["lowpass"]) == pytest.approx((1 / (20 * np.pi), 40))


@pytest.mark.parametrize("named", ["samples.dat", "marks.txt"])
def test_no_file_that_a_header_names_is_overwritten(named, capsys):
    Path("a.vhdr").write_bytes(brainvision("samples.dat"))
    Path(named).write_bytes(b"an input")
    assert main(["fit", "a.vhdr", "--mixing", named]) == 2
    assert "also an input" in capsys.readouterr().err


@pytest.mark.parametrize("kind", ["date and time", "time of day", "duration"])
@pytest.mark.parametrize("rate", [4, 250, 256])
def test_a_workbooks_times_with_fractions_of_a_second_give_the_rate(kind, rate):
    book, start = openpyxl.Workbook(), dt.datetime(2024, 5, 6, 7, 8, 9)
    book.active.append(["when", *NAMES])
    for i, row in enumerate(MICROVOLTS[:600].tolist()):
        when = start + dt.timedelta(seconds=i / rate)
        cell = {"time of day": when.time(), "duration": when - start}.get(kind, when)
        book.active.append([cell, *row])
    book.save("a.xlsx")
    assert read_table("a.xlsx").rate == rate


@pytest.mark.parametrize(
    ("name", "flag"),
    [
        ("a.csv", "--variable=x"),
        ("a.csv", "--axis=0"),
        ("a.npy", "--decimal=,"),
        ("a.npy", "--encoding=cp1252"),
    ],
)
def test_a_flag_that_does_not_apply_is_refused(name, flag, capsys):
    np.savetxt("a.csv", MICROVOLTS)
    np.save("a.npy", MICROVOLTS)
    assert main(["fit", name, flag, "-o", "model.npz"]) == 2
    assert flag.partition("=")[0] in capsys.readouterr().err
