"""Rebuilds the manual's pictures from real runs: `python -m docs.pictures`."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image
from playwright.sync_api import Page

from benchmarks.driver import chromium, serve, settled, visit
from explorer.panels import player
from explorer.runs.planted import LETTERS
from overica_core.io.recordings.electrodes import on_disc

FOLDER = Path(__file__).parent
WIDTH = 1366
# Each page's address, its height, and what shows that it is complete.
SCREENSHOTS = {
    "lab.png": ("", 756, ".st-key-wall canvas[aria-label]:not([aria-label*=fitting])"),
    "sandbox.png": ("sandbox", 710, "[data-fitted=true]"),
    "party.png": ("cocktail_party", 750, ".st-key-rival canvas"),
    "geometry.png": ("geometry", 710, ".js-plotly-plot"),
}
ELECTRODES = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2"
ROWS, RATE = 24_000, 128


def simulated_eeg() -> bytes:
    """A CSV file of blinks at the forehead, and of rhythms that wax and wane under the scalp."""
    rng, names, time = np.random.default_rng(0), ELECTRODES.split(), np.arange(ROWS) / RATE
    places = on_disc(None, names)
    assert places is not None, "The electrodes' places come from MNE."

    def events(seconds_apart: float, seconds_long: float) -> np.ndarray:
        onsets = rng.random(ROWS) < 1 / (seconds_apart * RATE)
        return np.convolve(onsets, np.hanning(round(seconds_long * RATE)), "same")

    def patch(centre: np.ndarray, width: float) -> np.ndarray:
        return np.exp(-np.sum((places - centre) ** 2, axis=1) / width**2)

    recorded = np.outer(120 * events(4, 0.3), patch(np.array([0, 1.1]), 0.6))
    for place in places[1:]:
        rhythm = events(2, 1) * np.sin(2 * np.pi * rng.uniform(5, 25) * time)
        source = 12 * rhythm + 3 * rng.standard_normal(ROWS)
        recorded += np.outer(source, patch(0.85 * place + rng.normal(0, 0.08, 2), 0.4))
    table = pd.DataFrame(recorded, columns=names).round(3).assign(time=time)
    return str(table.to_csv(index=False)).encode()


def leave_out_blinks(page: Page) -> None:
    page.locator("input[type=file]").set_input_files(
        {"name": "simulated_eeg.csv", "mimeType": "text/csv", "buffer": simulated_eeg()}
    )
    page.locator(".card", has_text="blinks?").first.get_by_role("checkbox").check()
    page.get_by_text("What shows only in grey is gone").wait_for()


def save(page: Page, name: str) -> None:
    page.mouse.move(WIDTH - 1, 0)
    picture = Image.open(io.BytesIO(settled(page).screenshot())).convert("RGB")
    picture.save(FOLDER / name, optimize=True)


def save_photographs(page: Page, url: str) -> None:
    """The blends and the pictures alone, once the live run has replaced the stored one."""
    visit(page, f"{url}photographs").wait_for_selector(".wipe")
    page.locator(".st-key-pair").screenshot(path=FOLDER / "photographs.jpg", quality=88)


def main() -> None:
    (FOLDER / "letters.gif").write_bytes(player.gif(LETTERS))
    with serve() as server, chromium() as browser:
        page = browser.new_page(reduced_motion="reduce")  # so a player rests on its last frame
        for name, (address, height, complete) in SCREENSHOTS.items():
            page.set_viewport_size({"width": WIDTH, "height": height})
            visit(page, server.url + address).wait_for_selector(complete)
            save(page, name)
        page.set_viewport_size({"width": WIDTH, "height": 830})
        save_photographs(page, server.url)
        leave_out_blinks(visit(page, f"{server.url}your_data?resamples=0"))
        save(page, "your-data.png")


if __name__ == "__main__":
    main()
