"""Dragging in Chromium, by mouse, finger and keyboard."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks import driver
from benchmarks.driver import centre

LINK = "sandbox?arrows=0_1_sparse,60_1_sparse&samples=3000"
PICTURE = "canvas => canvas.toDataURL()"


def fitted(page, arrows):
    expect(page).to_have_url(re.compile(f"arrows={arrows}".replace(",", "(,|%2C)")))
    expect(page.locator("[data-fitted=true]")).to_be_visible()
    return page.locator(".method").last


def second_arrow_and_goal(page):
    """Its tip, and where the tip would be at 135° with the same length."""
    fitted(page, "0_1_sparse,60_1_sparse")
    (x, y), (tip_x, _) = centre(page.locator(".stage")), centre(page.get_by_label("Arrow 1"))
    reach = (tip_x - x) / 2**0.5
    return centre(page.get_by_label("Arrow 2")), (x - reach, y - reach)


def test_the_cloud_follows_the_mouse_with_no_round_trip_and_is_refitted_on_release(visit):
    page = visit(LINK)
    start, goal = second_arrow_and_goal(page)
    network, sent = page.context.new_cdp_session(page), []
    network.send("Network.enable")
    network.on("Network.webSocketFrameSent", sent.append)
    cloud = page.locator(".stage canvas")
    page.mouse.move(*start)
    page.mouse.down()
    pictures = set()
    for point in ((goal[0] + 80, goal[1]), goal):
        page.mouse.move(*point, steps=3)
        page.evaluate("new Promise(requestAnimationFrame)")
        pictures.add(cloud.evaluate(PICTURE))
    expect(page.get_by_label("Arrow 2")).to_have_attribute("aria-valuenow", "135")
    expect(page.locator("[data-fitted=false]")).to_be_visible()
    assert len(pictures) == 2
    assert sent == []
    page.mouse.up()
    expect(fitted(page, "0_1_sparse,135_1_sparse")).to_contain_text("2 of 2")
    assert sent
    expect(visit(page.url).get_by_label("Arrow 2")).to_have_attribute("aria-valuenow", "135")


def test_a_finger_drags_on_a_phone_and_the_page_stays_put(server, profile):
    phone = {"viewport": {"width": 390, "height": 700}, "has_touch": True, "is_mobile": True}
    with profile.browser.new_context(**phone, color_scheme="dark") as context:
        page = driver.visit(context.new_page(), server.url + LINK)
        start, goal = second_arrow_and_goal(page)
        stage, screen = page.locator(".stage").bounding_box(), context.new_cdp_session(page)
        for kind, points in (("Start", [start]), ("Move", [goal]), ("End", [])):
            touches = [{"x": x, "y": y} for x, y in points]
            screen.send(
                "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches}
            )
        expect(fitted(page, r"0_1_sparse,13[456]_(1|0.99|1.01)_sparse")).to_contain_text("2 of 2")
        assert page.locator(".stage").bounding_box() == pytest.approx(stage)
        assert stage["x"] + stage["width"] <= 390


def test_the_keyboard_turns_stretches_adds_and_removes(visit):
    page = visit(LINK)
    arrow = page.get_by_label("Arrow 1")
    for key in ("ArrowRight", "Shift+ArrowRight", "ArrowDown"):
        arrow.press(key)
    fitted(page, "348_0.95_sparse,60_1_sparse&")
    expect(arrow).to_be_focused()
    page.get_by_role("button", name="Add a source").press("Enter")
    fitted(page, "348_0.95_sparse,60_1_sparse,114_1_sparse&")
    page.get_by_label("Distribution of source 3").select_option("uniform")
    fitted(page, ".*114_1_uniform&")
    page.get_by_label("Remove source 1").press("Enter")
    fitted(page, "60_1_sparse,114_1_uniform&")
    expect(page.get_by_label("Remove source 1")).to_be_disabled()
