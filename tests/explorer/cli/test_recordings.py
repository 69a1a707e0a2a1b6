"""`overica fit` and `overica separate` on recordings, from file to file."""

import numpy as np
import pandas as pd
import pytest
import soundfile

from explorer.cli.main import main
from overica_core.io.tables import read_table
from overica_core.planted.instruments import RATE, play

N = 3000
RNG = np.random.default_rng(0)
BLINKS = 20 * np.exp(-(((np.arange(N) % 300 - 150) / 8.0) ** 2))
BRAIN = RNG.laplace(size=(N, 2)) @ [[1, 1, 0.3], [0.3, -1, 1]]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = pd.DataFrame(BRAIN + np.outer(BLINKS, [1, 0.3, 0.1]), columns=["Fp1", "Cz", "Oz"])
    frame.insert(0, "time", np.arange(N) / 100)
    frame.loc[[10, 500], "Cz"] = np.nan
    frame.assign(state=["rest", "task, hard"] * (N // 2)).to_csv("eeg.csv", index=False)


def test_sources_line_up_with_the_input():
    assert main("fit eeg.csv -k 3 --sources s.csv --carry time state".split()) == 0
    given, sources = pd.read_csv("eeg.csv"), pd.read_csv("s.csv")
    pd.testing.assert_frame_equal(sources.iloc[:, :2], given[["time", "state"]])
    assert list(sources.index[sources.isna().any(axis=1)]) == [10, 500]
    assert sources.iloc[:, 2:].corrwith(pd.Series(BLINKS)).abs().max() > 0.99


@pytest.mark.parametrize("word", ["blinks", "Fp1"])
def test_blinks_go_and_all_else_stays(word):
    assert main(f"fit eeg.csv -k 3 --highpass 1 --remove {word} --cleaned c.csv".split()) == 0
    given, cleaned = pd.read_csv("eeg.csv"), pd.read_csv("c.csv")
    pd.testing.assert_frame_equal(cleaned[["time", "state"]], given[["time", "state"]])
    assert (cleaned[["Fp1", "Cz", "Oz"]] - BRAIN).std().max() < 0.15


def test_the_manuals_command_on_real_eeg(real_data):
    path = real_data / "eeg" / "eeglab_data.set"
    command = "-k 30 --highpass 1 --remove blinks --cleaned clean_raw.fif"
    assert main(["fit", str(path), *command.split()]) == 0
    before, after = read_table(path), read_table("clean_raw.fif")
    assert (after.names, after.rate) == (before.names, before.rate)
    eyes = [before.names.index(name) for name in ("EOG1", "EOG2")]
    np.testing.assert_allclose(after.values[:, eyes], before.values[:, eyes], rtol=1e-12)
    left = np.ptp(after.values, axis=0) / np.ptp(before.values, axis=0)
    assert left[before.names.index("FPz")] < 0.6 < 0.95 < left[before.names.index("Oz")]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--remove 1", "give both"),
        ("--remove 4 --cleaned c.csv", "no component 4"),
        ("--remove Pz --cleaned c.csv", "channels are: Fp1"),
        ("--remove 1 --cleaned c.edf", "not written as '.edf'"),
        ("--remove 1 --cleaned eeg.csv", "also an input"),
        ("--highpass 50", "half the sampling rate of 100"),
        ("--sources s.csv --carry who", "no column 'who'"),
    ],
)
def test_mistakes_are_found_before_the_fit(monkeypatch, capsys, options, cause):
    monkeypatch.delattr("overica_core.pipeline.fit")
    assert main(f"fit eeg.csv -k 3 {options}".split()) == 2
    assert cause in capsys.readouterr().err


def test_microphones_in_two_files_give_sounds_as_loud_as_they_were(capsys):
    sounds = np.array([play(name)[: 3 * RATE] for name in ("flute", "bass", "drums")]).T
    sounds *= [0.02, 0.1, 0.05]
    left, right = [[1, 0.7, 0.3], [0, 0.7, 0.95]] @ sounds.T
    soundfile.write("left.flac", left, RATE)
    soundfile.write("right.aiff", right, RATE)
    assert main("separate left.flac right.aiff -o parts".split()) == 0
    said = capsys.readouterr()
    assert "source_2.wav: centre" in said.out
    assert "heard alone" in said.err
    gains = [soundfile.read(f"parts/source_{i}.wav")[0].std() for i in (1, 2, 3)] / sounds.std(0)
    np.testing.assert_allclose(gains, gains[0], rtol=0.05)


def test_a_long_sound_is_refused_from_its_header(monkeypatch, capsys):
    soundfile.write("mix.flac", np.zeros((RATE, 2)), RATE)
    monkeypatch.setattr("overica_core.io.recordings.audio.MAX_SOUND_SAMPLES", 5 * RATE)
    monkeypatch.delattr("overica_core.io.recordings.audio._decode")
    assert main("separate mix.flac -k 4 -o parts".split()) == 2
    assert "over all channels and sources" in capsys.readouterr().err
