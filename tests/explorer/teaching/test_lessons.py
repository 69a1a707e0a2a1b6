"""What each lesson says will happen, on several mixtures."""

import numpy as np
import pytest

from explorer.runs import planted
from explorer.teaching.lessons import LESSONS
from explorer.ui import lab_controls
from overica_core.common.matching import match


@pytest.fixture(params=range(2))
def lesson(request):
    """The runs of a lesson at one seed: its start, then each of its moves."""

    def run(name):
        start = {c.key: c.default for c in lab_controls.CONTROLS} | LESSONS[name].values
        moves = [{}, *LESSONS[name].moves.values()]
        return [
            Run(lab_controls.to_setup(start | move | {"seed": request.param})) for move in moves
        ]

    return run


class Run:
    def __init__(self, setup):
        self.result, self.truth = planted.solve(setup), setup.problem.mixing
        self.sdp = match(self.truth, self.result.sdp_model.mixing).recovered
        self.refined = match(self.truth, self.result.mixing).recovered
        self.above_noise = self.result.step_one.subspace.n_above_noise


def test_overcomplete(lesson):
    small, large = lesson("overcomplete")
    assert small.refined == 9
    assert large.refined >= 28


def test_fista(lesson):
    run = lesson("fista")[0]
    deflation, settings = run.result.deflation, run.result.settings
    fast, plain = (deflation.replay(deflation.atoms[0].solve, settings, on) for on in (True, False))
    assert fast.eigenvalues[-1, 0] > 0.9
    assert fast.cosines(run.result.step_one.to_subspace(run.truth))[-1].max() > 0.97
    assert plain.values[settings.steps] > fast.values[settings.steps] + 0.05


def test_mu(lesson):
    sound, small, large = lesson("mu")
    assert sound.sdp >= 28
    assert max(small.sdp, large.sdp) <= 5
    assert min(small.refined, large.refined) >= 28


def test_deflation(lesson):
    three = lesson("deflation")
    assert [len(run.result.deflation.starts) for run in three] == [150, 0, 45]
    assert np.bincount(three[0].result.deflation.labels).max() >= 8
    assert min(run.sdp for run in three) >= 25


def test_transition(lesson):
    below, further, far = lesson("transition")
    assert below.sdp == 20
    assert further.sdp >= 30
    assert far.sdp <= 5
    assert far.refined >= 44


def test_samples(lesson):
    many, few = lesson("samples")
    assert abs(many.above_noise - 30) <= 2
    assert few.above_noise <= 20
    assert few.refined <= 3


def test_gaussian(lesson):
    laplace, *gaussian = lesson("gaussian")
    assert laplace.above_noise >= 25
    assert all(run.above_noise <= 4 and run.refined == 0 for run in gaussian)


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
