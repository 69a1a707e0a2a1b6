"""From an EEG upload to a recording without blinks, in the four clicks that the manual gives."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from benchmarks.driver import settled

RATE, ROWS = 100, 4000
BLINK_WEIGHTS = {"Fp1": 9, "Fp2": 9, "F3": 4, "F4": 4, "C3": 1, "C4": 1, "O1": 0, "O2": 0}


def test_four_clicks_take_the_blinks_out(visit, tmp_path):
    rng = np.random.default_rng(0)
    brain = rng.laplace(size=(ROWS, 7)) @ rng.standard_normal((7, 8))
    blink = 5 * np.convolve(rng.random(ROWS) < 0.004, np.hanning(30), "same")
    recorded = pd.DataFrame(
        brain + np.outer(blink, [*BLINK_WEIGHTS.values()]), columns=[*BLINK_WEIGHTS]
    )
    recorded.assign(time=np.arange(ROWS) / RATE).to_csv(tmp_path / "eeg.csv", index=False)

    page = visit("your_data?resamples=0&auto=no&count=8")
    page.locator("input[type=file]").set_input_files(tmp_path / "eeg.csv")
    expect(page.get_by_text("high-passed at 1 Hz")).to_be_visible()
    expect(page.get_by_text("where it shows on the scalp")).to_be_visible()
    card = page.locator(".card", has_text="blinks?")
    card.get_by_role("button").click()
    number = card.locator("b").inner_text()
    expect(page.get_by_text(f"Component {number}", exact=True)).to_be_visible()
    card.get_by_role("checkbox").check()
    expect(page.get_by_text(f"Without {number}")).to_be_visible()
    with settled(page).expect_download() as download:
        page.get_by_role("button", name="Download cleaned").click()

    cleaned = pd.read_csv(download.value.path())
    assert list(cleaned) == [*BLINK_WEIGHTS, "time"]
    assert np.corrcoef(recorded["Fp1"], brain[:, 0])[0, 1] < 0.5
    assert np.corrcoef(cleaned["Fp1"], brain[:, 0])[0, 1] > 0.95


def test_a_users_names_stay_text_in_notes_and_errors(visit, tmp_path):
    name = "```![x](app/static/x.png) **b** :red[c] $d$ a->b :smile: me@example.org"
    rows = pd.DataFrame(np.random.default_rng(0).laplace(size=(500, 2)), columns=["a", "b"])
    for frame, where in (rows, "stCaptionContainer"), (rows[["a"]], "stAlert"):
        page = visit("your_data?resamples=0&part=table")
        frame.assign(**{name: "words"}).to_csv(
            path := tmp_path / "WWW.example.org.csv", index=False
        )
        page.locator("input[type=file]").set_input_files(path)
        shown = page.get_by_test_id(where).filter(has_text="Left out as text")
        expect(shown).to_be_visible()
        assert name in shown.inner_text().replace("\u2060", "")
        expect(shown.locator("a, img, code, strong")).to_have_count(0)
