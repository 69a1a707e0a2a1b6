"""A fit takes what a recording says is signal, and no valid file is called damaged."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import scipy.io

from overica_core import InputError
from overica_core.estimator.runs import Run, read_runs, rows_to_fit
from overica_core.io.files import File
from overica_core.io.grouping import recordings_in
from overica_core.io.tables import read_table
from overica_core.io.tables.results import cleaned_file
from overica_core.samples.joins import joins_of
from overica_core.samples.rows import chunks
from tests.core.io.support import read
from tests.recordings import NAMES, edf_bytes, epochs_of, mne, planted, raw_of, saved, with_ecg

COUNTS = np.random.default_rng(0).integers(-500, 500, (4, 300))


def fitted(runs):
    rows = rows_to_fit(runs)
    return np.vstack([*chunks(rows)]), list(joins_of(rows))


def test_read_table_keeps_every_row_and_signal_and_says_which_are_not_for_fitting(tmp_path):
    path = saved(raw := with_ecg(), tmp_path / "a_raw.fif")
    table = read_table(path)
    assert (table.values.shape, table.signals) == ((3000, 6), NAMES)
    assert table.not_for_fitting == {"ECG": "ECG", "Temp": "temperature"}
    assert "marked bad: 5.0 s" in " ".join(table.notes)
    rows, joins = fitted(read_runs(path))
    kept = raw.get_data("eeg", reject_by_annotation="omit", verbose="error")
    np.testing.assert_allclose(rows, kept.T, rtol=1e-6)
    assert joins == [1000]
    assert read_runs(path, columns=["C3", "ECG"])[0].table.names == ["C3", "ECG"]


@pytest.mark.parametrize(
    ("types", "signals", "units"),
    [
        ("misc misc misc misc", "abcd", "own units"),
        ("misc ecg misc misc", "acd", "volts"),
        ("ecg ecg ecg resp", "abc", "volts"),
        ("eeg misc eog eeg", "ad", "volts"),
        ("mag ref_meg grad ecg", "ac", "teslas and teslas a metre."),
        ("hbo hbr emg gsr", "ab", "moles a litre"),
    ],
)
def test_the_data_channels_and_their_units(tmp_path, types, signals, units):
    table = read_table(saved(raw_of(COUNTS, list("abcd"), types.split()), tmp_path / "a_raw.fif"))
    assert table.signals == list(signals)
    assert units in table.notes[0]


def test_without_types_a_name_tells_but_only_beside_an_eeg():
    table = read(edf_bytes(COUNTS, ["EEG Fp1", "Temporal", "EKG", "Temp rectal"]), "a.edf")
    assert table.signals == ["EEG Fp1", "Temporal"]
    assert "own units." in read(edf_bytes(COUNTS, list("abcd"), "mmHg"), "a.edf").notes[0]
    frame = pd.DataFrame(np.vstack([COUNTS, COUNTS[0, ::-1]]).T, columns=[*NAMES, "Temp"])
    assert read(frame.to_csv()).signals == NAMES
    assert len(read(frame.set_axis([*"abcd", "Temp"], axis=1).to_csv()).signals) == 5


def test_epochs_are_told_by_content_and_read_as_stored(tmp_path):
    epochs = epochs_of(raw_of(planted()[1]))
    rows, joins = fitted(read_runs(saved(epochs, tmp_path / "named_raw.fif")))
    np.testing.assert_allclose(rows, np.hstack(epochs.get_data()).T, rtol=1e-6)
    assert np.linalg.matrix_rank(rows, rtol=1e-4) == 4
    assert joins == list(range(91, len(rows), 91))


def test_eeglabs_epochs_stay_epochs(tmp_path):
    labels = np.array([(name,) for name in NAMES], [("labels", object)])
    events = np.array(
        [("tone", 100.0 * i + 1) for i in range(3)], [("type", "O"), ("latency", "O")]
    )
    each = [(i + 1.0, "tone", 0.0) for i in range(3)]
    epoch = np.array(each, [("event", "O"), ("eventtype", "O"), ("eventlatency", "O")])
    fields = {"data": COUNTS.reshape(4, 3, 100).mT * 1.0, "nbchan": 4, "pnts": 100, "trials": 3}
    fields |= {"srate": 100.0, "xmin": 0.0, "xmax": 0.99, "chanlocs": labels}
    scipy.io.savemat(tmp_path / "a.set", {"EEG": fields | {"event": events, "epoch": epoch}})
    table = read_table(tmp_path / "a.set")
    assert table.breaks == [100, 200]
    (tmp_path / "c-epo.fif").write_bytes(b"".join(cleaned_file(table, table.values, ".fif")))
    back = mne.read_epochs(tmp_path / "c-epo.fif", verbose="error")
    np.testing.assert_allclose(np.hstack(back.get_data()), 1e-6 * COUNTS)
    assert list(back.event_id) == ["tone"]


def test_the_high_pass_crosses_no_join_and_no_edge_of_a_bad_stretch(tmp_path):
    def filtered(name, steps):
        channels = planted()[1] + 1e-3 * np.repeat(steps, [500, 500, 200, 1800])
        marks = mne.Annotations([5, 10], [0, 2], ["EDGE boundary", "bad blink"])
        path = saved(raw_of(channels).set_annotations(marks), tmp_path / name)
        return fitted(read_runs(path, highpass=1))

    (plain, joins), (stepped, _) = filtered("a.fif", [0] * 4), filtered("b.fif", [1, -1, 9, 2])
    np.testing.assert_allclose(stepped, plain, atol=1e-9)
    assert joins == [500, 1000]


def test_runs_are_matched_by_name_and_each_has_its_own_level(tmp_path):
    one, other = planted(600)[1], planted(400, seed=1)[1]
    spoiled = other + 1e-3
    spoiled[0, 7] = 50  # a glitch must not shift the level
    second = raw_of(spoiled[::-1], NAMES[::-1])
    paths = [saved(raw_of(one), tmp_path / "run.fif"), saved(second, tmp_path / "run-1.fif")]
    rows, joins = fitted(read_runs(paths))
    assert joins == [600]
    np.testing.assert_allclose(np.diff(rows[608:], axis=0), np.diff(other.T[8:], axis=0), atol=1e-9)
    np.testing.assert_allclose(rows[:600].mean(axis=0), rows[608:].mean(axis=0), atol=1e-6)

    second.info["bads"] = ["C3"]
    runs = read_runs([paths[0], saved(second, tmp_path / "bad.fif")])
    assert [run.table.names for run in runs] == [["Fp1", "Fp2", "C4"]] * 2
    assert "Left out as marked bad in bad.fif: C3." in runs[0].table.notes
    paths.append(saved(second.drop_channels(["C3", "C4"]), tmp_path / "few.fif"))
    with pytest.raises(InputError, match=r"channels C3, C4 cannot be found in few\.fif"):
        read_runs(paths)


def test_dropped_rows_are_joins():
    frame = pd.DataFrame(COUNTS.T / 8, columns=list("abcd"))
    frame.iloc[[0, 10, 11, 50], 2] = np.nan
    assert fitted([Run(read(frame.to_csv(index=False)))])[1] == [9, 47]


def test_files_are_grouped_into_runs(tmp_path):
    raw = raw_of(np.tile(COUNTS, 20))
    raw.save(tmp_path / "long.fif", split_size=2**20 + 60_000, verbose="error")
    saved(raw, tmp_path / "long2.fif")
    fifs = [File(path.name, path.read_bytes()) for path in sorted(tmp_path.iterdir())]
    names = "b.eeg", "a.vhdr", "b.vhdr", "a.eeg", "c.csv", "d.set", "e.fdt"
    others = [File(name, b"x") for name in names]
    groups = [[file.name for file in group] for group in recordings_in(fifs + others)]
    assert len(groups[0]) > 1
    assert groups[0] == [file.name for file in fifs[:-1]]
    assert groups[1:] == [
        ["long2.fif"],
        ["b.eeg", "b.vhdr"],
        ["a.vhdr", "a.eeg"],
        ["c.csv"],
        ["d.set", "e.fdt"],
    ]


@pytest.mark.parametrize(
    ("write", "held"),
    [
        (lambda path, epochs: epochs.average().save(path), "averages"),
        (lambda path, epochs: mne.write_events(path, epochs.events), "events"),
        (lambda path, epochs: mne.make_ad_hoc_cov(epochs.info).save(path), "a covariance"),
        (lambda path, epochs: mne.write_proj(path, epochs.info["projs"]), "projectors"),
        (lambda path, epochs: mne.io.write_info(path, epochs.info), "only a recording's header"),
    ],
)
def test_a_fif_file_of_something_else_says_what_it_holds(tmp_path, write, held):
    with mne.use_log_level("error"):
        write(tmp_path / "a.fif", epochs_of(raw_of(COUNTS)))
    with pytest.raises(InputError, match=f"a.fif holds {held}"):
        read_table(tmp_path / "a.fif")


def test_an_edf_of_annotations_alone_says_so():
    content = edf_bytes(COUNTS[:1], ["a"], words=b"sleep").replace(
        b"a" + b" " * 15, b"EDF Annotations "
    )
    with pytest.raises(InputError, match="holds only annotations"):
        read(content, "a.edf")


@pytest.mark.parametrize(
    ("word", "encoding"), [("éveil", None), ("éveil", "latin-1"), ("сон", "cp1251")]
)
def test_an_edfs_annotations_in_a_code_page(word, encoding):
    content = edf_bytes(COUNTS, NAMES, words=word.encode(encoding or "latin-1"))
    table = read(content, "a.edf", encoding=encoding)
    assert list(table.whole.grid.mne_header[2].description) == [word]
    assert ("Latin-1" in " ".join(table.notes)) == (encoding is None)


def test_a_slower_channel_is_said_to_be_resampled():
    table = read(edf_bytes([*COUNTS[:3], COUNTS[3, ::10]], [*"abc", "Resp"]), "a.edf")
    assert "Resampled to the highest rate, here and in what is written: Resp." in table.notes


def test_recordings_read_at_once_keep_their_own_notes():
    whole = edf_bytes(COUNTS, NAMES)
    with ThreadPoolExecutor(4) as pool:
        tables = pool.map(lambda content: read(content, "a.edf"), [whole, whole[:-100]] * 12)
        assert ["cut short" in " ".join(table.notes) for table in tables] == [False, True] * 12
