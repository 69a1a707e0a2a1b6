import pytest

from explorer.widgets.lessons import LESSONS
from tests.explorer.support import press, texts


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_opens_on_its_question_and_its_first_run(open_page, name):
    app = open_page("lessons", lesson=name)
    assert LESSONS[name].question in texts(app)
    assert app.get("bidi_component")


def test_a_guess_is_answered_by_a_run(open_page):
    app = open_page("lessons", lesson="samples")
    assert "You guessed" not in texts(app)
    app.slider[0].set_value(21)
    press(app, "Run it")
    assert "of 30** recovered by the SDP. You guessed 21." in texts(app)
    assert len(app.get("plotly_chart")) == 2


def test_a_guess_about_a_comparison_is_judged_by_its_runs(open_page):
    app = open_page("lessons", lesson="mu")
    assert "It is μ = 5." in texts(app.pills[0].set_value("μ = 1,000").run())
    assert "As you predicted" in texts(app.pills[0].set_value("μ = 5").run())
