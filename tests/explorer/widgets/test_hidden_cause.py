"""What the lesson on a hidden cause says, on several samples."""

import numpy as np
import pytest

from explorer.fits.planar import PlanarProblem, compare
from explorer.widgets.sandbox import causal_story as story
from tests.explorer.support import press, texts

EFFECT = np.tan(np.radians(story.ARROWS[0].degrees))


@pytest.mark.parametrize("seed", range(3))
def test_regression_has_the_wrong_sign_and_one_candidate_is_the_effect(seed):
    mixture = PlanarProblem(story.ARROWS, story.SAMPLES, seed)
    found, (x, y) = compare(mixture), mixture.mixing @ mixture.sources().T
    (slope,) = story.slopes(found["Regression"].directions)
    assert slope == pytest.approx(np.polyfit(x, y, 1)[0])
    assert slope > 0.3 > -0.3 > EFFECT
    assert story.candidates(found["OverICA"].directions) == pytest.approx([EFFECT, 1.19], abs=0.06)


def test_both_worlds_make_the_same_dots():
    mixture = PlanarProblem(story.ARROWS, 100)
    x, y = mixture.mixing @ mixture.sources().T
    pushes = (mixture.sources() * mixture.mixing[0]).T
    own = mixture.sources()[:, 2] * mixture.mixing[1, 2]
    low, high = story.candidates(mixture.mixing)
    np.testing.assert_allclose(low * x + (high - low) * pushes[1] + own, y, atol=1e-12)
    np.testing.assert_allclose(high * x + (low - high) * pushes[0] + own, y, atol=1e-12)


def test_the_lesson_keeps_its_answer_until_the_guess(open_page):
    app = open_page("lessons", lesson="hidden-cause")
    assert "candidates" not in texts(app)
    app.main.radio[0].set_value("The true effect").run()
    assert app.info[0].value == "**Two effects, one of them true.**"
    assert "The true effect is **−0.40**. Regression gives **+0.4" in texts(app)
    assert "One of them is the true effect, to within 0.0" in texts(app)


def test_the_sandbox_reads_only_arrows_that_fit_the_story(open_page):
    app = open_page("sandbox", preset="hidden-cause", arrows="10_1_sparse,70_1_sparse", samples=300)
    assert "needs three arrows" in app.info[0].value
    press(app, "Start again")
    assert app.session_state["arrows"] == story.ARROWS
    assert "two candidates" in texts(app)
    assert open_page("sandbox", preset="hidden-cause").session_state["arrows"] == story.ARROWS
