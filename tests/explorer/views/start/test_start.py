"""Each chapter's prediction is judged by a real run, which must come out as the story expects."""

import re

import pytest

from explorer.fits import planted
from explorer.views.start import chapters as story
from tests.explorer.support import press, texts

COMES_TRUE = {
    "sounds": "Two clean sounds, still",
    "arms": "Nothing",
    "third": "Most of it, with the others still audible",
    "lift": "About 80",
    "subspace": "It closes",
    "corners": "Hardly ever on an atom",
    "fista": "Smudged letters",
    "deflation": "One or two a letter",
    "refinement": "It gets there, in many more steps",
    "windows": "They huddle in the middle",
    "patches": "Short edges and bars",
}


@pytest.mark.parametrize("chapter", story.CHAPTERS)
def test_a_chapter_has_a_figure_its_mathematics_and_a_prediction(open_page, chapter):
    app = open_page("start", chapter=chapter)
    assert app.get("plotly_chart") or len(app.get("bidi_component")) > 1
    assert re.search(r"\(\d+\)|tag\{\d+\}|Section \d", app.expander[0].markdown[0].value)
    assert not app.success
    app.radio[-1].set_value(COMES_TRUE[chapter])
    assert not [b for b in app.button if b.label == "Try it"][-1].click().run().exception
    assert "As you predicted" in app.success[0].value


def test_a_wrong_guess_is_corrected(open_page):
    app = open_page("start", chapter="lift")
    app.radio[-1].set_value("About 30")
    press(app, "Try it")
    assert app.info[0].value.startswith("**About 80.** The atoms' rank climbs to 78")


def test_later_chapters_are_not_computed_until_they_are_reached(open_page, monkeypatch):
    for name in ("solve", "sdp", "step_one"):
        monkeypatch.setattr(planted, name, lambda *_: pytest.fail("computed too early"))
    app = open_page("start")
    press(app, f"Next: {story.CHAPTERS['arms'].title}")
    assert "Forget time" in texts(app)


def test_three_arrows_come_back_from_a_round_cloud(open_page):
    app = open_page("start", chapter="third")
    app.radio[0].set_value("All three, still")
    press(app, "Try it")
    assert "OverICA finds 3 of the 3" in app.success[0].value
