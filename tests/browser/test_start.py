"""The story in Chromium, on a phone."""

from playwright.sync_api import expect

from benchmarks.driver import settled


def test_a_chapter_ends_with_its_prediction_and_the_next_opens_at_its_top(visit):
    page = visit("start?chapter=arms")
    page.set_viewport_size({"width": 390, "height": 700})
    expect(page.locator("[data-fitted=true]")).to_be_visible()
    attempt = settled(page).get_by_role("button", name="Try it")
    assert attempt.bounding_box()["y"] > page.locator(".stage").bounding_box()["y"]
    attempt.click()
    expect(page.get_by_text("The arms are gone")).to_be_visible()
    expect(attempt).to_be_in_viewport()
    # So low that the page, even while it is empty, does not fall back to its top by itself.
    page.set_viewport_size({"width": 390, "height": 250})
    settled(page).get_by_role("button", name="Next:").click()
    expect(page.get_by_role("heading", name="A third source")).to_be_in_viewport()
    assert settled(page).get_by_test_id("stMain").evaluate("main => main.scrollTop") == 0


def test_the_window_is_dragged_and_its_covariance_follows(visit):
    page = visit("start?chapter=windows", reduced_motion="reduce")
    canvas = page.locator(".st-key-window canvas")
    box, seen = canvas.bounding_box(), [canvas.get_attribute("aria-label")]
    page.mouse.move(box["x"] + 150, box["y"] + 200)
    page.mouse.down()
    page.mouse.move(box["x"] + 330, box["y"] + 270)
    page.mouse.up()
    seen.append(canvas.get_attribute("aria-label"))
    for key in ["ArrowUp"] * 4 + ["ArrowDown"] * 4:
        page.keyboard.press(key)
        seen.append(canvas.get_attribute("aria-label"))
    assert seen[0] != seen[1] == seen[-1] != seen[5]
