"""What each lesson says will happen, on several mixtures."""

import numpy as np
import pytest

from explorer.fits import planted
from explorer.widgets import comparison, lab_controls, lab_setup
from explorer.widgets.lessons import LESSONS
from overica_core.common import silent
from overica_core.common.matching import match


@pytest.fixture(params=range(2))
def lesson(request):
    """The runs of a lesson at one seed: its start, then each of its moves."""

    def run(name):
        start = {c.key: c.default for c in lab_controls.CONTROLS} | LESSONS[name].values
        moves = [{}, *LESSONS[name].moves.values()]
        return [
            LessonFit(lab_setup.to_setup(start | move | {"seed": request.param})) for move in moves
        ]

    return run


@pytest.fixture(params=range(2))
def compared(request):
    """What a lesson's comparison draws at one seed."""

    def scene(name, **changes):
        start = {c.key: c.default for c in (*lab_controls.CONTROLS, *comparison.CONTROLS)}
        values = start | LESSONS[name].values | changes | {"seed": request.param}
        return comparison.scene(comparison.Comparison.of(values), False, silent)

    return scene


class LessonFit:
    def __init__(self, setup):
        self.setup, self.result, self.truth = setup, planted.sdp(setup), setup.problem.mixing
        self.sdp = match(self.truth, self.result.mixing).recovered
        self.above_noise = self.result.step_one.subspace.n_above_noise


def test_overcomplete(lesson):
    small, large = lesson("overcomplete")
    assert small.sdp == 9
    assert large.sdp >= 27


def test_fista(compared):
    (fast, plain), (fast_at_5, plain_at_5) = (
        [column["needed"] for column in compared("fista", mu=mu)["columns"]] for mu in (100, 5)
    )
    assert fast < plain / 2
    assert plain_at_5 - fast_at_5 < 10


def test_mu(compared):
    small, sound, large = compared("mu")["columns"]
    assert small["outcome"] == "Converged, but outside W"
    assert small["log_gaps"][1] < -2 < sound["log_gaps"][1]
    assert (sound["outcome"], large["outcome"]) == ("Converged, in W", "Not converged, in W")
    assert large["overlaps"].max() < 0.5 < np.median(sound["overlaps"][-1])
    assert sound["recovered"] >= 35 > max(small["recovered"], large["recovered"])


def test_deflation(compared):
    clustering, adaptive, both = compared("deflation")["columns"]
    assert sum(atom["kind"] == "repeat" for atom in clustering["atoms"]) >= 3
    assert max(len(atom["hits"]) for atom in clustering["atoms"]) >= 4
    errors = [atom["degrees"] for atom in adaptive["atoms"]]
    assert adaptive["outcome"] == "48 solves"
    assert np.median(errors[-12:]) > 2 * np.median(errors[:12])
    assert sum(atom["kind"] == "adaptive" for atom in both["atoms"]) <= 16
    assert both["recovered"] > max(clustering["recovered"], adaptive["recovered"])


def test_transition(lesson):
    below, further, far = lesson("transition")
    assert below.sdp == 20
    assert further.sdp >= 30
    assert far.sdp <= 5
    assert match(far.truth, planted.solve(far.setup).mixing).recovered >= 44


def test_samples(lesson):
    many, few = lesson("samples")
    assert abs(many.above_noise - 30) <= 2
    assert few.above_noise <= 20
    assert few.sdp <= 3


def test_gaussian(lesson):
    laplace, *gaussian = lesson("gaussian")
    assert laplace.above_noise >= 25
    assert all(run.above_noise <= 4 and run.sdp == 0 for run in gaussian)


def test_symmetric(lesson):
    skewed, uniform, two_sided = lesson("symmetric")
    assert skewed.sdp >= 27
    assert uniform.sdp <= 2
    assert two_sided.sdp > 15


@pytest.mark.parametrize("name", LESSONS)
def test_each_lesson_is_claimed_above_and_opens_from_its_link(open_page, name):
    assert f"test_{name}" in globals()
    app = open_page("lab", lesson=name)
    assert any(LESSONS[name].text in text.value for text in app.markdown)
    assert all(app.session_state[key] == value for key, value in LESSONS[name].values.items())
