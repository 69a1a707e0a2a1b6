import numpy as np

from benchmarks.driver import centre, settled


def test_the_first_screen_holds_every_picture_and_the_wipe_can_be_dragged(visit):
    page = visit("photographs")
    page.wait_for_selector(".st-key-wipe .wipe")
    found = page.locator(".st-key-found canvas").bounding_box()
    assert found["y"] + found["height"] <= 768
    assert found["height"] > 3 * 150

    page.mouse.click(found["x"] + found["width"] / 2, found["y"] + 50)
    dialog = page.get_by_role("dialog")
    wipe = dialog.get_by_role("slider", name="Wipe")
    wipe.wait_for()
    assert "Astronaut" in dialog.inner_text()
    settled(page)
    page.mouse.move(*centre(wipe))
    page.mouse.down()
    page.mouse.move(*np.add(centre(wipe), [wipe.bounding_box()["width"] / 4, 0]))
    page.mouse.up()
    assert abs(int(wipe.get_attribute("aria-valuenow")) - 75) <= 1

    def pixels():
        return wipe.locator("canvas").first.evaluate("canvas => canvas.toDataURL()")

    truth = pixels()
    dialog.get_by_role("button", name="PCA's best").click()
    assert pixels() != truth
