"""Why overcomplete? The browser builds the pictures, so only it can show that they are right."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from sklearn.linear_model import orthogonal_mp

from explorer import stored
from explorer.views.images.pursuit import code_photograph

expect.set_options(timeout=60_000)


def test_the_patch_under_the_pointer_is_built_as_the_library_builds_it(visit):
    page = visit("images?scene=cat")
    player = page.locator(".st-key-coding .root")
    canvas = player.locator("canvas")
    player.get_by_role("button", name="3", exact=True).click()
    canvas.hover(position={"x": 1 + 7 * 10.5, "y": 22 + 7 * 5.5})
    expect(canvas).to_have_attribute("aria-label", re.compile(f"patch {5 * 28 + 11}:"))
    canvas.press("ArrowDown")
    number, *errors = re.findall(r"\d[\d.]*", canvas.get_attribute("aria-label"))
    assert (int(number), player.get_attribute("data-frame")) == (6 * 28 + 11, "3")

    coded = code_photograph("cat", stored.cifar_components().model.mixing, stored.cifar_fastica())
    patch = coded.patches[int(number) - 1] - coded.patches[int(number) - 1].mean()
    for shown, dictionary in zip(errors, coded.dictionaries.values(), strict=True):
        left = patch - dictionary @ orthogonal_mp(dictionary, patch, n_nonzero_coefs=3)
        assert float(shown) == pytest.approx(np.sqrt(np.mean(left**2)), abs=0.06)

    canvas.click(position={"x": 50, "y": 70})
    expect(player.get_by_role("button", name="Pause")).to_be_visible()
