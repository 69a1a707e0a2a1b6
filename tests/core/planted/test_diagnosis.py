"""The advice is followed over a grid of faults. benchmarks/advice.py has a larger one."""

import numpy as np
import pytest

from benchmarks.advice import solved
from overica_core import Clustering, pipeline
from overica_core.common.matching import match
from overica_core.experiments.sweep import Setup
from overica_core.planted.diagnosis import advise, diagnose

PROBLEMS = [{"p": 9, "k": 14, "sources": "sparse", "n": 50_000}, {"p": 8, "k": 12, "n": 200_000}]


@pytest.mark.parametrize("problem", PROBLEMS, ids=str)
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"mu": 0.01}, "The penalty's bias"),
        ({"mu": 3000}, "The solves stopped short"),
        ({"mu": 200, "solver": "projected-gradient"}, "The solves stopped short"),
        ({"rounds": 1}, "Too few rounds"),
        ({"deflation": Clustering(1)}, "Clustering missed atoms"),
        ({"n": 500}, "Too few samples"),
        ({"subspace": "published", "sources": "uniform"}, "Step I's estimator"),
        ({"sources": "gaussian"}, "Gaussian sources"),
        ({"k": 35, "n": None}, "Too many sources"),
    ],
    ids=str,
)
def test_the_cause_is_named_and_following_the_advice_helps(problem, fault, cause):
    setup = Setup.of(**problem | fault, seed=5)
    run, before = solved(setup)
    advice = advise(setup.problem, run)
    assert advice.cause == cause
    after = solved(setup.changed(**advice.change))[1]
    assert after.is_recovered.mean() > before.is_recovered.mean()


def test_more_samples_than_are_on_offer_are_never_advised():
    setup = Setup.of(p=8, k=12, n=2000)
    assert advise(setup.problem, solved(setup)[0], sample_sizes=[5000]).change == {"n": None}


def test_the_sdp_alone_is_the_pipelines():
    setup = Setup.of(p=6, k=8, n=5000, mu=0.02, seed=3)
    run = solved(setup)[0]
    result = pipeline.run_step_two(run.step_one, setup.settings)
    np.testing.assert_allclose(match(run.mixing, result.sdp_model.mixing).cosines, 1)
    assert diagnose(setup.problem, result)[0].startswith(advise(setup.problem, run).cause)
