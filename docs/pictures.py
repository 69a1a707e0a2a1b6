"""Rebuilds the manual's pictures from real runs: `python -m docs.pictures [NAME ...]`."""

import io
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page

from benchmarks.driver import chromium, serve, settled, visit
from explorer.fits.planted import LETTERS
from explorer.widgets import player

FOLDER = Path(__file__).parent
WIDTH = 1366
# Each page's address, its height, and what shows that it is complete.
SCREENSHOTS = {
    "lab.png": ("", 768, ".st-key-wall canvas[aria-label]:not([aria-label*=fitting])"),
    "compare.png": ("?mixing=letters&view=compare", 768, ".st-key-comparison canvas"),
    "sandbox.png": ("sandbox", 710, "[data-fitted=true]"),
    "party.png": ("cocktail_party", 750, ".st-key-rival canvas"),
    "room.png": ("cocktail_party?input=room", 1125, ".js-plotly-plot"),
    "geometry.png": ("geometry", 710, ".js-plotly-plot"),
}


def leave_out_blinks(page: Page) -> None:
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
    def wanted(name: str) -> bool:
        return name in sys.argv[1:] or not sys.argv[1:]

    if wanted("letters.gif"):
        (FOLDER / "letters.gif").write_bytes(player.gif(LETTERS))
    with serve() as server, chromium() as browser:
        page = browser.new_page(reduced_motion="reduce")  # so a player rests on its last frame
        for name, (address, height, complete) in SCREENSHOTS.items():
            if wanted(name):
                page.set_viewport_size({"width": WIDTH, "height": height})
                visit(page, server.url + address).wait_for_selector(complete)
                save(page, name)
        page.set_viewport_size({"width": WIDTH, "height": 830})
        if wanted("photographs.jpg"):
            save_photographs(page, server.url)
        if wanted("your-data.png"):
            leave_out_blinks(visit(page, f"{server.url}your_data?example=eeg&resamples=0"))
            save(page, "your-data.png")


if __name__ == "__main__":
    main()
