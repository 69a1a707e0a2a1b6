"""The film, the drawing pad and Geometry's dragging."""

import re

import pytest
from PIL import Image
from playwright.sync_api import expect

from benchmarks.driver import centre, nudge, settled

expect.set_options(timeout=60_000)
QUICK = "?mixing=letters&sources=sparse&n=20000"
PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}


def picture(player):
    return player.locator("canvas").first.evaluate("canvas => canvas.toDataURL()")


def frame(player):
    return int(player.get_attribute("data-frame"))


def plays(player):
    """Running by itself, and from frame to frame."""
    expect(player.get_by_role("button", name="Pause")).to_be_visible()
    start, before = frame(player), picture(player)
    expect(player).not_to_have_attribute("data-frame", str(start))
    player.page.wait_for_timeout(200)
    return picture(player) != before


def test_the_first_screen_tells_the_story_and_the_player_obeys(visit):
    page = visit()
    film, wall = page.locator(".st-key-film .root"), page.locator(".st-key-wall canvas")
    words = ("OverICA Explorer", "36 of 36 recovered", "New to ICA?", "Penalty μ", "Semi-adaptive")
    for part in (film, wall, *(page.get_by_text(text).first for text in words)):
        expect(part).to_be_in_viewport(ratio=1)
    assert plays(film)
    expect(wall).to_have_attribute(
        "aria-label", re.compile(r"FastICA \d within 8°; OverICA's SDP 36 within")
    )

    page.keyboard.press("Space")  # with nothing in focus, as a lecturer would
    paused = picture(film)
    page.wait_for_timeout(400)
    assert picture(film) == paused
    page.locator("h1").click(position={"x": 5, "y": 5})  # which gives the page itself the focus
    for label in ("Pause", "Play"):
        page.keyboard.press("Space")
        expect(film.get_by_role("button", name=label)).to_be_visible()
    film.press("Home")
    expect(film).to_contain_text("0 of 36")
    film.press("ArrowRight")
    film.get_by_role("button", name="Step forward").click()
    assert frame(film) == 2
    film.get_by_role("button", name="Clustering").click()
    expect(film).to_contain_text("54 guesses make")
    scrubber = film.get_by_role("slider")
    scrubber.click(position={"x": 0.8 * scrubber.bounding_box()["width"], "y": 6})
    expect(film).to_contain_text("solves in what is left")
    film.get_by_label("Speed").select_option("4×")
    film.get_by_role("button", name="Play").click()
    expect(film).to_contain_text("36 of 36 found")

    film.locator("canvas").click(position={"x": 40, "y": 50})
    solve = page.get_by_role("dialog")
    expect(solve).to_contain_text(re.compile(r"from true 1(?!\d)"))  # the tile was the A
    expect(solve.locator(".root")).to_contain_text("def fista(")
    page.keyboard.press("Escape")

    nudge(settled(page), "Penalty μ", "Home")
    page.wait_for_url(re.compile("mu=0.01"))
    assert plays(film)
    film.get_by_role("button", name="Clustering").click()
    assert int(film.locator("strong").inner_text().split()[0]) < 10


@pytest.mark.parametrize("view", ["overview", "solver"])
def test_the_exports_play_without_the_server(visit, tmp_path, view):
    page = visit(f"?p=7&k=9&n=20000&view={view}")
    for kind in ("GIF", "HTML"):
        with page.expect_download() as download:
            page.get_by_role("button", name=f"Animation as {kind}").click()
        download.value.save_as(saved := tmp_path / f"film.{kind.lower()}")
    assert Image.open(tmp_path / "film.gif").n_frames > 10
    page.context.set_offline(True)
    page.goto(saved.as_uri())
    assert plays(page.locator(".root"))


def test_a_dark_phone_with_reduced_motion_rests_on_the_answer(visit):
    page = visit(QUICK, reduced_motion="reduce", color_scheme="dark", **PHONE)
    film = page.locator(".st-key-film .root")
    expect(film).to_contain_text("Done,")
    expect(film.get_by_role("button", name="Play")).to_be_visible()
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= innerWidth")
    (cell := page.get_by_label("Row 2, column 2")).tap()
    expect(cell).to_have_attribute("aria-pressed", "true")


def test_a_drawing_is_hidden_comes_back_and_travels_in_the_link(visit):
    page = visit(QUICK)
    page.mouse.move(*centre(page.get_by_label("Row 1, column 1")))
    page.mouse.down()
    for corner in ("Row 1, column 3", "Row 3, column 3", "Row 3, column 5"):
        page.mouse.move(*centre(page.get_by_label(corner)))
    page.mouse.up()
    page.get_by_label("Row 5, column 2").press("ArrowLeft")
    page.keyboard.press("Space")
    page.get_by_role("button", name="Hide it").click()
    expect(page.get_by_text("Yours came back")).to_be_visible()
    assert "drawing=11100-00100-00111-00000-10000" in page.url

    page = visit(page.url)
    expect(page.locator(".board [aria-pressed=true]")).to_have_count(8)
    page.get_by_role("button", name="Clear", exact=True).click()
    expect(page.get_by_text("Will it come back?")).to_be_visible()


@pytest.mark.parametrize("shape", ["triangle", "pillow"])
def test_g_is_dragged_in_the_browser_and_solved_on_release(visit, shape):
    page = visit(f"geometry?shape={shape}")
    player, handle = page.locator(".st-key-set .root"), page.locator(".handle")
    title, link = page.locator("h1").inner_text(), page.url
    (x, y), (middle_x, middle_y) = centre(handle), centre(player.locator("canvas"))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(*(to := (middle_x + 0.9 * (middle_x - x), middle_y + 0.9 * (middle_y - y))))
    assert centre(handle) == pytest.approx(to, abs=30)
    foreseen = player.locator("strong").inner_text().removeprefix("Optimum: ")
    assert page.url == link
    assert foreseen not in title
    page.mouse.up()
    expect(page.locator("h1")).to_have_text(f"This G leads to {foreseen}")
    expect(player).to_contain_text("FISTA with restarts ends on")

    azimuth = int(re.search(r"azimuth=(\d+)", page.url)[1])
    handle.press("ArrowRight")
    page.wait_for_url(re.compile(f"azimuth={(azimuth + 5) % 360}&"))
