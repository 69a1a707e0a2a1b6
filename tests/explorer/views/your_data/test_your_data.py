import re
import runpy

import numpy as np
import pytest

from explorer.fits.party import voices
from explorer.views.your_data import by_ear, trust
from explorer.views.your_data.example import example_table
from explorer.views.your_data.script import table_script
from overica_core import OverICA
from overica_core.planted.problem import Problem
from tests import recordings
from tests.explorer.support import press, texts, upload


def test_your_data_opens_on_an_example(open_page):
    app = open_page("your_data", resamples=0)
    assert app.title[0].value == "7 components in 5 channels"
    assert re.search(r"weights sure to ±[\d.]+°.*The answer comes from .*Misfit", texts(app))
    assert "Left out as time or index: time" in texts(app)
    app.multiselect[0].set_value(["north"]).run()
    assert "two columns" in app.error[0].value


def test_the_answer_comes_first_and_the_halves_check_it(open_page, monkeypatch):
    steps, finish = [], trust.finish
    monkeypatch.setattr(trust, "finish", lambda fit, n: steps.append(fit) or finish(fit, n))
    app = open_page("your_data", part="trust", resamples=0)
    assert [fit.awaits_check for fit in steps] == [True, False]
    assert "Each half of the data was fitted alone" in texts(app)
    result = steps[-1].result
    cosines = np.sum(result.mixing_of_halves * result.mixing, axis=1)
    assert np.all(np.degrees(np.arccos(cosines.clip(max=1))) < result.uncertainty)


def test_the_example_of_voices_can_be_checked_by_ear(open_page, monkeypatch):
    played = []
    monkeypatch.setattr(by_ear, "wav_bytes", lambda sound, *_: played.append(sound) or b"")
    app = open_page("your_data", example="voices", resamples=0, inspect=2, remove=2)
    assert app.title[0].value == "5 components in 3 channels"
    assert "synthetic speech" in texts(app)
    assert b'"degrees": 0.1' in (cards := app.get("bidi_component")[0].proto.SerializeToString())
    assert b'"degrees": 0.0' not in cards
    component, rest = (np.corrcoef(sound, voices(5).samples.T)[0, 1:] for sound in played[-2:])
    speaker = np.abs(component).argmax()
    assert abs(component[speaker]) > 0.95
    assert abs(rest[speaker]) < 0.1 < np.abs(rest).max()


def test_another_example_is_another_recording(open_page):
    pytest.importorskip("mne")
    app = open_page("your_data", resamples=0, remove=1)
    assert not app.get("audio")
    app.selectbox("example").set_value("eeg").run()
    assert app.title[0].value.endswith("in 19 channels")
    assert app.session_state["remove"] == []
    assert b"blinks?" in app.get("bidi_component")[0].proto.bytes


def test_your_data_asks_where_a_file_is_ambiguous_and_keeps_names_as_text(open_page):
    rows = np.random.default_rng(0).uniform(1, 9, (500, 2))
    text = "**a**;b;![x](http://127.0.0.1/x)\n" + "".join(
        f"{a:.3f};{b:.3f};word\n" for a, b in rows
    )
    app = open_page("your_data", auto="no", count=2, resamples=0)
    upload(app, ("mine.csv", text.replace(".", ",").encode()))
    assert "Choose the decimal" in app.error[0].value
    next(box for box in app.selectbox if box.label == "Decimal").set_value(",").run()
    assert app.title[0].value == "2 components in 2 channels"
    assert not any("![x](" in element.value for element in app.markdown)


@pytest.mark.filterwarnings("ignore:.*(unexplained|leave out)")  # k is too small on purpose
def test_the_script_repeats_the_pages_filtering_and_cleaning(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "it's.csv").write_bytes(example_table().read())
    reading = {"columns": ["north", "east", "west"]}
    fitting = {"n_components": 3, "drop_glitches": False}
    (tmp_path / "fit.py").write_text(table_script("it's.csv", reading, fitting, (250.0, 1.0), [1]))
    ran = runpy.run_path("fit.py")
    assert ran["sources"].shape == (40_000, 3)
    removed = ran["table"].values - ran["cleaned"]
    assert np.linalg.matrix_rank(removed, rtol=1e-8) == 1
    np.testing.assert_allclose(removed.mean(axis=0), 0, atol=1e-9)


def planted_csv(p, k, n=20_000):
    X = Problem(p, k, n, ("exponential",), "pruned").sample()
    return "mine.csv", "\n".join(",".join(map(str, row)) for row in X.round(4)).encode()


def test_a_rate_allows_a_filter_and_another_fit_forgets_what_was_ticked(open_page):
    app = open_page("your_data", auto="no", count=3, resamples=0)
    upload(app, planted_csv(3, 3, 3000))
    assert "High-pass filter" not in [box.label for box in app.selectbox]
    app.number_input[0].set_value(100).run()
    app.session_state["remove"] = [2]
    assert "Without 2" in texts(app.run())
    app.selectbox(key="highpass").set_value("2").run()
    assert "high-passed at 2 Hz" in texts(app)
    assert "Without" not in texts(app)
    assert "50 Hz" not in app.selectbox(key="highpass").options


def test_a_link_cannot_name_a_component_that_is_not_there(open_page):
    app = open_page("your_data", inspect=99, remove="2,400", resamples=0)
    assert "**Component 7**" in texts(app)
    assert "**Without 2**" in texts(app)


@pytest.mark.parametrize("part", ["trust", "sources", "table"])
def test_every_part_shows_something(open_page, part):
    app = open_page("your_data", part=part, resamples=0)
    assert app.get("plotly_chart") or app.dataframe


@pytest.mark.parametrize("patience", [0, 1000])
def test_stability_is_measured_unasked_only_if_it_is_quick(open_page, monkeypatch, patience):
    app = open_page("your_data", part="trust", resamples=0)
    upload(app, planted_csv(3, 3, 3000))
    monkeypatch.setattr(trust, "UNASKED_SECONDS", patience)
    app.slider(key="resamples").set_value(2).run()
    if not patience:
        assert "stable" not in app.title[0].value
        next(b for b in app.button if b.label.startswith("Check stability")).click().run()
    assert app.title[0].value == "3 components in 3 channels, 3 stable"


def test_one_click_applies_what_tuning_recommends(open_page):
    app = open_page("your_data", auto="no", count=2, resamples=0)
    upload(app, planted_csv(3, 3, 4000))
    app.session_state["part"] = "tune"
    assert app.run().subheader[0].value.startswith("Use k = 3, ")
    press(app, "Apply")
    assert app.title[0].value == "3 components in 3 channels"
    assert next(button for button in app.button if button.label == "In use").disabled


def test_tuning_does_not_urge_a_setting_that_the_halves_disagree_on(open_page, monkeypatch):
    for name, least in {"SEARCH_ROUNDS": 0, "SHARES": (0.5,), "MUS": ()}.items():
        monkeypatch.setattr(f"overica_core.experiments.recommend.{name}", least)
    X = Problem(7, 7, 600, ("gaussian",)).sample()
    app = open_page("your_data", auto="no", count=7, resamples=0)
    upload(app, ("noise.csv", "\n".join(",".join(map(str, row)) for row in X.round(4)).encode()))
    app.session_state["part"] = "tune"
    assert app.run().subheader[0].value == "No setting is convincing"
    assert "Apply" not in [button.label for button in app.button]


def fif_upload(recording, path):
    return path.name, recordings.saved(recording, path).read_bytes()


def test_several_runs_are_one_fit_and_what_was_left_out_is_listed(open_page, tmp_path):
    app = open_page("your_data", auto="no", count=4, resamples=0)
    two = recordings.raw_of(recordings.planted(seed=1)[1][::-1] + 1, recordings.NAMES[::-1])
    runs = [
        fif_upload(two, tmp_path / "a.fif"),
        fif_upload(recordings.with_ecg(), tmp_path / "b.fif"),
    ]
    upload(app, *runs)
    assert app.title[0].value == "4 components in 4 channels"
    assert re.search(r"Component 1\*\*: \d+% of the variance.*2 runs: 5,500 rows", texts(app))
    app.session_state["remove"] = [2]
    next(box for box in app.selectbox if box.label == "Run in view").set_value(1).run()
    assert "Without 2" in texts(app) and "Left out as ECG" in texts(app)
    app.session_state["part"] = "table"
    assert app.run().dataframe[0].value.to_numpy().tolist() == [
        ["b.fif", "ECG", "ECG"],
        ["b.fif", "Temp", "temperature"],
        ["b.fif", "STI", "triggers or annotations"],
        ["b.fif", "10.00 s to 15.00 s", "marked bad"],
    ]


@pytest.mark.filterwarnings("ignore:.*(unexplained|leave out)")  # k is too small on purpose
def test_a_saved_model_takes_the_place_of_a_fit(open_page, tmp_path, monkeypatch):
    OverICA(3, random_state=0).fit(recordings.with_ecg()).save(tmp_path / "m.npz")
    model = "m.npz", (tmp_path / "m.npz").read_bytes()
    app = open_page("your_data", resamples=0)
    monkeypatch.delattr("overica_core.algorithm_1.run_step_one")
    upload(app, model)
    assert "Add the recording" in app.error[0].value
    upload(app, model, fif_upload(recordings.with_ecg().drop_channels("C3"), tmp_path / "a.fif"))
    assert "channel C3 cannot be found" in app.error[0].value
    upload(app, model, fif_upload(recordings.with_ecg(seed=1), tmp_path / "b.fif"))
    for part in "components", "trust", "sources", "tune":
        app.session_state["part"] = part
        assert not app.run().exception and app.title[0].value == "3 components in 4 channels"

    monkeypatch.chdir(tmp_path)
    script = table_script(["b.fif"], {}, {}, removed=[0], saved=("m.npz", "linear"))
    (tmp_path / "again.py").write_text(script)
    assert runpy.run_path("again.py")["sources"].shape == (3000, 3)
