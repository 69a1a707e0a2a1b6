"""The Cocktail party in Chromium: what a click plays."""

import io
import re
from urllib.parse import unquote

import numpy as np
import soundfile
from playwright.sync_api import expect

from benchmarks.driver import centre, settled
from explorer.stored.speech import speech


def playing(page, title):
    """The speaker whom the player's sound resembles most, and how much, once it has started."""
    expect(page.get_by_text(title).first).to_be_visible(timeout=60_000)
    settled(page).wait_for_function(
        "() => [...document.querySelectorAll('.stAudio')].some(a => !a.paused && a.currentTime)"
    )
    file = page.request.get(page.get_by_test_id("stAudio").evaluate("audio => audio.src")).body()
    likeness = np.abs(np.corrcoef(soundfile.read(io.BytesIO(file))[0], speech().samples.T)[0, 1:])
    return likeness.argmax(), likeness.max()


def test_a_click_plays_a_found_voice_and_the_switch_plays_it_without_the_order(visit):
    page = visit("cocktail_party?k=4&microphones=3", reduced_motion="reduce")
    assert page.get_by_test_id("stAudio").evaluate("audio => audio.paused")
    wall = page.locator(".st-key-found canvas")
    wall.click(position={"x": 300, "y": 40})
    who, clean = playing(page, "Found: Baker")
    assert (who, clean > 0.98) == (1, True)

    page.get_by_test_id("stAudio").evaluate("audio => audio.pause()")
    wall.click(position={"x": 300, "y": 40})
    assert playing(page, "Found: Baker")[0] == 1
    page.keyboard.press("ArrowDown")
    assert playing(page, "Original: Baker")[1] > 0.9999

    film = page.locator(".st-key-film canvas")
    film.click(position={"x": film.bounding_box()["width"] / 2 + 90, "y": 90})
    who, clean = playing(page, "Found: Astronomer")
    assert who == 2
    page.get_by_text("Ignore the order of the rows").click()
    expect(page.get_by_text("without the order, and")).to_be_visible(timeout=60_000)
    assert playing(page, "Found: Astronomer")[1] < clean - 0.01


def test_a_person_is_dragged_and_a_microphone_nudged_on_the_floor_plan(visit):
    page = visit("cocktail_party?input=room&k=2&echo=0")
    sailor = page.get_by_role("button", name="Sailor")
    metre = page.get_by_role("group", name="Floor plan").bounding_box()["width"] / 5
    before = [int(each) for each in re.findall(r"\d+", sailor.get_attribute("aria-label"))]
    x, y = centre(sailor.locator("circle"))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - metre / 2, y - metre, steps=3)
    page.mouse.up()
    page.wait_for_url(re.compile(r"people_at=\d"))
    after = re.search(r"people_at=(\d+),(\d+)", unquote(page.url)).groups()
    np.testing.assert_allclose(np.array(after, int) - before, [-50, 100], atol=2)
    expect(page.locator("polyline")).to_have_count(2, timeout=60_000)

    page.get_by_role("button", name="Microphone 2").press("ArrowRight")
    page.wait_for_url(lambda url: "microphones_at=230,165,262,165" in unquote(url))
    settled(page).locator(".st-key-room-row-3 canvas").click(position={"x": 205, "y": 30})
    playing(page, "Room model: Sailor")  # waits until it sounds
