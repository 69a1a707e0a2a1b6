"""Every page but the Lab."""

import io
import re
import runpy

import numpy as np
import pytest
from PIL import Image

from explorer.example import example_table
from explorer.exports import table_script
from explorer.findings import ACCOUNTS
from explorer.lessons import LESSONS
from overica_core.io.audio import wav_bytes
from overica_core.io.images import sample_photographs
from overica_core.sound.instruments import RATE, play

SMALL = {"p": 5, "k": 7, "n": 20_000}


def texts(app):
    return " ".join(element.value for element in [*app.title, *app.markdown, *app.caption]).replace(
        "\\", ""
    )


def press(app, label):
    assert (
        not next(button for button in app.button if button.label == label).click().run().exception
    )


def upload(app, *files):
    uploader, entries = (
        app.file_uploader[0],
        [(*file, "application/octet-stream") for file in files],
    )
    assert (
        not uploader.set_value(entries if uploader.accept_multiple_files else entries[0])
        .run()
        .exception
    )


def test_lessons(open_page):
    assert len(open_page("lessons").get("page_link")) == len(LESSONS) == 8


@pytest.mark.parametrize(
    ("link", "end"),
    [
        ({"shape": "triangle", "mu": 0.01}, r"atom \d"),
        ({"shape": "disc", "map": "fista", "mixing": "sparse"}, "no atom"),
        ({"azimuth": 40, "elevation": 20, "mu": 10_000}, r"atom \d"),
        ({"azimuth": 360, "elevation": -90}, "no atom"),
    ],
)
def test_geometry(open_page, link, end):
    app = open_page("geometry", **link)
    assert re.fullmatch(f"This G leads to {end}", app.title[0].value)
    assert len(app.get("plotly_chart")) == 3


@pytest.mark.parametrize(
    "link",
    [
        {"vary": "n"},
        {"vary": "k"},
        {"vary": "s"},
        {"vary": "noise"},
        {"against": "n", "against_values": "5000 inf"},
    ],
)
def test_every_sweep(open_page, link):
    app = open_page("tuning", seeds=1, **SMALL | link)
    assert not app.error
    assert len(app.get("plotly_chart")) == 1


def test_two_pinned_runs_are_compared(open_page):
    app = open_page("tuning", seeds=1, values="0.02", **SMALL)
    press(app, "Pin this setting")
    press(app, "Pin the Lab's run")
    assert list(app.table[0].value.loc["Penalty μ"]) == ["0.02", "5"]


@pytest.mark.parametrize(
    ("link", "limit"),
    [
        ({"seeds": 20, "against": "n"}, "720 fits is over the limit of 400"),
        ({"vary": "n", "values": "1e9"}, "limit of 1,000,000"),
    ],
)
def test_a_sweep_over_the_limit_is_refused_with_a_command(open_page, link, limit):
    app = open_page("tuning", **link)
    assert limit in app.error[0].value
    assert "overica sweep" in app.error[0].value
    assert not app.get("plotly_chart")


@pytest.mark.parametrize("size", ["stored", "quick"])
@pytest.mark.parametrize("name", ACCOUNTS)
def test_experiments(open_page, name, size):
    app = open_page("experiments", experiment=name, size=size)
    assert re.search(r"Measured here\.\*\* .*\d", texts(app))
    assert not re.search(r"\bnan\b", texts(app))
    assert ("Stored results" in texts(app)) == (size == "stored")


def test_images_opens_on_the_stored_result_and_refits_it_offline(open_page):
    app = open_page("images", components=4)
    assert app.title[0].value == "150 components of 7×7 patches"
    assert "Stored result" in texts(app)
    press(app, "Fit")
    assert app.title[0].value == "4 components of 7×7 patches"
    assert re.search("Fitted live.*6,760,000 patches", texts(app))


def test_images_fits_photographs_and_uploads(open_page):
    app = open_page("images", images="photographs", patch=3, components=12)
    press(app, "Fit")
    assert "542,300 patches" in texts(app)
    app.selectbox(key="images").set_value("upload").run()
    picture = io.BytesIO()
    Image.fromarray(np.uint8(255 * next(sample_photographs())[0, :202, :302])).save(picture, "PNG")
    upload(app, ("temple.png", picture.getvalue()))
    press(app, "Fit")
    assert "60,000 patches" in texts(app)
    upload(app, ("data_batch_1.bin", bytes(5000)))
    press(app, "Fit")
    assert "truncated" in app.error[0].value


def test_the_band_is_separated_better_than_by_fastica(open_page):
    app = open_page("cocktail_party")
    overica, fastica = map(float, re.findall(r"\*\*(-?[\d.]+) dB\*\*", texts(app)))
    assert overica > 12 > fastica + 4
    assert len(app.get("audio")) == 3 + 3 * 4


@pytest.mark.parametrize(
    ("link", "cause"), [({"band": "flute"}, "at least two"), ({"microphones": 2}, "add channels")]
)
def test_an_impossible_party(open_page, link, cause):
    assert cause in open_page("cocktail_party", **link).error[0].value


def test_uploaded_sounds_and_mixtures(open_page):
    flute, bass, drums = (play(name)[: 3 * RATE] for name in ("flute", "bass", "drums"))
    app = open_page("cocktail_party", input="sources", microphones=2)
    upload(app, ("a.wav", wav_bytes(flute, RATE)), ("b.wav", wav_bytes(bass[::2], RATE // 2)))
    assert app.title[0].value == "2 sounds from 2 microphones"
    app = open_page("cocktail_party", input="mixture", sounds=3)
    upload(app, ("mix.wav", wav_bytes(np.c_[flute + drums, bass + drums], RATE)))
    assert app.title[0].value == "3 sounds from 2 microphones"
    upload(app, ("mono.wav", wav_bytes(flute, RATE)))
    assert "mono" in app.error[0].value


def test_your_data_opens_on_an_example(open_page):
    app = open_page("your_data")
    assert app.title[0].value == "7 components in 5 channels, 7 stable"
    assert "Left out as time or index: time" in texts(app)
    app.multiselect[0].set_value(["north"]).run()
    assert "two columns" in app.error[0].value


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


def test_the_table_script_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "it's.csv").write_bytes(example_table().read())
    script = table_script(
        "it's.csv",
        {"columns": ["north", "east", "west"]},
        {"n_components": 4, "drop_glitches": False},
    )
    (tmp_path / "fit.py").write_text(script)
    assert runpy.run_path("fit.py")["sources"].shape == (40_000, 4)
