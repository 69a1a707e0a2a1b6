"""`overica fit` on several runs, `overica apply`, and what they do when an output fails."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from explorer.cli.main import main
from tests.recordings import MIXING, NAMES, edf_bytes, mne, saved, with_ecg
from tests.support import matched_cosines


def overica(command):
    return main(shlex.split(command))


def raw(path):
    return mne.io.read_raw(path, preload=True, verbose="error")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(with_ecg(), "one.fif")
    two = with_ecg(seed=1).reorder_channels(["ECG", *NAMES[::-1]])
    saved(two.apply_function(lambda x: x + 1e-3, NAMES), "two.fif")


def test_two_runs_are_fitted_together_and_a_saved_model_cleans_alike(capsys):
    command = "fit one.fif two.fif -k 4 --highpass 1 -o m.npz --mixing m.csv --sources s.csv"
    assert overica(f"{command} --remove ECG --cleaned 'clean/{{run}}.fif'") == 0
    said = capsys.readouterr()
    assert "5,000 rows of 4 channels in 2 runs" in said.out and "Share of the variance" in said.out
    assert "Left out as ECG: ECG." in said.err
    assert matched_cosines(MIXING, pd.read_csv("m.csv", index_col=0).to_numpy()).min() > 0.995
    for name in "one.fif", "two.fif":
        before, after = raw(name), raw(f"clean/{name}")
        assert (after.ch_names, after.n_times) == (before.ch_names, before.n_times)
        np.testing.assert_array_equal(after.get_data("ECG"), before.get_data("ECG"))
        assert abs(np.corrcoef(after.get_data(["ECG", "C3"], 0, 1000))[0, 1]) < 0.15
        np.testing.assert_allclose(
            *(x.get_data("C3", 0, 1000).mean() for x in (before, after)), atol=5e-6
        )

    assert overica("apply m.npz two.fif --sources t.csv --remove ECG --cleaned again.fif") == 0
    np.testing.assert_array_equal(raw("again.fif").get_data(), raw("clean/two.fif").get_data())
    both = pd.read_csv("s.csv", index_col="run")
    np.testing.assert_array_equal(pd.read_csv("t.csv"), both.loc["two.fif"])


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("apply m.npz few.fif --sources s.csv", "channels Fp2, C4 cannot be found in few.fif"),
        ("apply m.npz two.fif", "Say what to write"),
        ("apply m.npz two.fif --remove 5 --cleaned c.fif", "from 1 to 4"),
        ("apply m.npz two.fif --sources m.npz", "also an input"),
        ("apply two.fif m.npz --sources s.csv", "two.fif"),
        ("fit one.fif two.fif --remove 1 --cleaned c.fif", "clean_{run}.fif"),
        ("fit one.fif two.fif --remove Temp --cleaned {run}.csv", "In two.fif the channels are"),
        ("fit one.fif two.fif --remove 1 --cleaned {run}.fif", "also an input"),
        ("fit one.fif --rate 0.1 --remove 1 --cleaned c.wav", "rate of 0.1 Hz"),
    ],
)
def test_mistakes_are_found_first(command, cause, monkeypatch, capsys):
    if command.startswith("apply"):
        assert overica("fit one.fif -k 4 --no-refine -o m.npz") == 0
        saved(raw("one.fif").drop_channels(["Fp2", "C4"]), "few.fif")
    monkeypatch.delattr("overica_core.pipeline.fit")
    assert overica(command) == 2
    assert cause in capsys.readouterr().err.splitlines()[-1]


def test_what_fif_cannot_hold_is_said_before_the_fit(monkeypatch, capsys):
    counts = np.round(with_ecg().get_data("eeg") * 1e6)
    Path("a.edf").write_bytes(edf_bytes(counts, ["Tête", "Tete", "c", "d"], date="02.03.60"))
    assert overica("fit a.edf -k 4 --no-refine --remove 1 --cleaned c.fif") == 0
    assert raw("c.fif").ch_names == ["Tete_", "Tete", "c", "d"]
    assert "2060-03-02" in raw("c.fif").info["description"]
    capsys.readouterr()
    monkeypatch.setattr("overica_core.pipeline.fit", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        overica("fit a.edf --remove 1 --cleaned c.fif")
    assert "Tête becomes Tete_); the date 2060-03-02" in capsys.readouterr().err


def test_one_output_that_fails_does_not_cost_the_others(monkeypatch, capsys):
    monkeypatch.setattr("explorer.cli.fitting.model_bytes", lambda saved: {}["unforeseen"])
    command = "fit one.fif -k 4 --no-refine -o m.npz --mixing m.csv --remove 1 --cleaned c.fif"
    assert overica(command) == 2
    said = capsys.readouterr()
    assert "Not written: m.npz" in said.err and "Fitted 4 components" in said.out
    assert sorted(map(str, Path().iterdir())) == ["c.fif", "m.csv", "one.fif", "two.fif"]
