import numpy as np
import pandas as pd
import pytest
from PIL import Image

from explorer.cli.main import main
from overica_core import OverICA
from overica_core.experiments.paper import experiment
from overica_core.experiments.sounds import match_sounds
from overica_core.io.files import File
from overica_core.io.recordings.audio import read_wav, wav_bytes
from overica_core.planted.instruments import RATE, play
from overica_core.planted.problem import Problem
from tests.support import matched_cosines

PROBLEM = Problem(4, 5, 20_000, ("sparse",), "pruned")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(PROBLEM.sample(), columns=list("abcd")).to_csv("table.csv")
    Image.effect_noise((40, 40), 50).save("photo.png")
    (tmp_path / "link.npz").symlink_to("table.csv")
    (tmp_path / "source_1.wav").write_bytes(wav_bytes(PROBLEM.sample(), 8000))
    return tmp_path


def test_fit_gives_what_the_library_gives(capsys):
    assert main("fit table.csv -k 5 -o out/model.npz --mixing m.csv --sources s.csv".split()) == 0
    assert "Left out as time or index" in capsys.readouterr().err
    model, X = OverICA.load("out/model.npz"), pd.read_csv("table.csv", index_col=0)
    assert matched_cosines(PROBLEM.mixing, model.mixing_).min() > 0.99
    np.testing.assert_allclose(model.mixing_, OverICA(5, random_state=0).fit(X).mixing_, atol=1e-6)
    np.testing.assert_allclose(pd.read_csv("m.csv", index_col=0), model.mixing_)
    np.testing.assert_allclose(pd.read_csv("s.csv"), model.transform(X), atol=1e-6)


def test_fit_says_how_sure_it_is_and_names_the_components_too_many(capsys):
    assert main("fit table.csv -k 7 -o model.npz".split()) == 0
    said, model = capsys.readouterr().out, OverICA.load("model.npz")
    cones = said.partition("Uncertainty in degrees:")[2].splitlines()[0].split()
    np.testing.assert_allclose(np.array(cones, float), model.uncertainty_, rtol=0.05)
    assert f"Misfit {model.misfit_:.3g}," in said
    assert "comes from the characteristic-function fit" in said
    assert matched_cosines(PROBLEM.mixing, model.mixing_[:, :5]).min() > 0.99
    assert "6, 7 may be more than 20° off" in said


def test_the_check_can_be_skipped():
    for flag, verify in ([], True), (["--no-verify"], False):
        assert main([*"fit table.csv -k 4 -o model.npz".split(), *flag]) == 0
        assert OverICA.load("model.npz").verify is verify


def test_images_on_real_cifar(cifar_batch):
    assert main(["images", str(cifar_batch), *"-k 20 --patch 4 --limit 100 -o c.npz".split()]) == 0
    assert np.load("c.npz")["mixing"].shape == (16, 20)
    assert Image.open("c.png").size == (8 * (6 * 5 + 1), 8 * (4 * 5 + 1))


def test_separate(folder):
    sounds = np.array([play(name) for name in ("flute", "bass", "bells", "drums")]).T
    mixture = sounds @ Problem(3, 4, mixing_kind="pruned", seed=3).mixing.T
    (folder / "mix.wav").write_bytes(wav_bytes(mixture, RATE))
    assert main("separate mix.wav -k 4 -o parts".split()) == 0
    parts = np.hstack([read_wav(File.at(path)).samples for path in folder.glob("parts/*")])
    assert np.median(match_sounds(sounds, parts).decibels) > 12


def test_separate_notices_delays_unless_told_not_to(folder, capsys):
    rng = np.random.default_rng(0)
    a, b = rng.standard_normal((2, 16_000)) * (rng.random((2, 20)) ** 6).repeat(800, axis=1)
    (folder / "mix.wav").write_bytes(wav_bytes(np.c_[a + np.roll(b, 4), np.roll(a, 4) + b], 8000))
    assert main("separate mix.wav -o parts".split()) == 0
    assert "source_1.wav: 0.50 ms earlier on the left" in capsys.readouterr().out
    assert np.corrcoef(read_wav(File.at(folder / "parts/source_1.wav")).samples.T, a)[0, 1] > 0.98
    assert main("separate mix.wav -o plain --no-room".split()) == 0
    assert "probably still mixed" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["phase-transition", "population"])  # the page's tests run all
def test_quick_experiments(name):
    assert main(["experiment", name, "--quick", "-o", "rows.csv"]) == 0
    assert len(pd.read_csv("rows.csv")) == len(experiment(name, "quick").trials)


def test_a_sweep_in_two_processes():
    assert main("sweep -p 4 -k 5 --vary n 5000 inf --vary mu 1 5 --jobs 2 -o rows.csv".split()) == 0
    assert len(pd.read_csv("rows.csv")) == 12


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("fit table.csv -k 5 -o table.csv", "also an input"),
        ("fit table.csv -k 5 -o link.npz", "also an input"),
        ("fit table.csv -k 5 -o a.npz --sources a.npz", "Two outputs"),
        ("fit table.csv -k 5 -o table.csv/a.npz", "not a writable folder"),
        ("fit absent.csv -o a.npz", "not there"),
        ("fit table.csv -k 13 -o a.npz", "Lower k to 12"),
        ("fit table.csv --mu -1 -o a.npz", "positive"),
        ("fit table.csv --columns a z -o a.npz", "no column of numbers 'z'"),
        ("images photo.png -k 9 --patch 3 -o photo.npz", "also an input"),
        ("images photo.png --patch 99 -o a.npz", "from 2 to 16"),
        ("images photo.png --limit 0 -o a.npz", "at least 1"),
        ("separate source_1.wav -k 5 -o .", "also an input"),
        ("separate table.csv -k 3 -o parts", "not read here. Use WAV, FLAC"),
        ("experiment coherence --quick -o table.csv", "left as it is"),
        ("sweep --vary colour 1 -o rows.csv", "one of mu"),
    ],
)
def test_mistakes_get_one_line_and_change_nothing(folder, capsys, command, cause):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert main(command.split()) == 2
    assert cause in capsys.readouterr().err.splitlines()[-1]
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
