from itertools import islice

import numpy as np
import pytest

from overica_core import InputError
from overica_core.experiments.recommend import Tuner, recommend
from overica_core.inference.held_out import HeldOut, halves
from overica_core.planted.problem import Problem
from overica_core.settings import Settings


@pytest.mark.parametrize("sources", ["uniform", "student-t", "exponential"])
@pytest.mark.parametrize(("p", "k"), [(2, 4), (6, 9)])
def test_the_truth_predicts_held_out_rows_better_than_a_wrong_model(p, k, sources):
    problem = Problem(p, k, 100_000, (sources,), "pruned", snr_db=20, seed=1)
    held_out = HeldOut(halves(problem.sample()))
    truth = held_out.whitening.forward @ problem.mixing
    turned = truth + 0.5 * np.random.default_rng(0).standard_normal(truth.shape) * truth.std()
    errors = [held_out.error(D, D) for D in (truth, truth[:, :-2], turned)]
    assert errors[0] < min(0.3, *errors[1:])


def test_the_halves_share_no_row_and_both_span_the_recording():
    one, other = halves(np.arange(1000)[:, None])
    assert sorted([*one[:, 0], *other[:, 0]]) == list(range(1000))
    assert max(one.min(), other.min()) < 100
    assert min(one.max(), other.max()) > 900


def test_the_true_k_is_recommended_from_a_wrong_start():
    X = Problem(8, 11, 20_000, ("exponential",), "pruned").sample()
    assert recommend(X * np.geomspace(1e-6, 1e6, 8), Settings(3)).k == 11


def test_an_interrupted_search_resumes_and_repeats_nothing():
    X = Problem(3, 3, 2000, ("exponential",), "pruned").sample()
    whole, parts = (Tuner(X, Settings(2, refine=False, rounds=3)) for _ in range(2))
    resumed = [*islice(parts.run(), 2), *parts.run()]
    assert [trial.settings for trial in resumed] == [trial.settings for trial in whole.run()]
    assert len({trial.settings.deflation for trial in resumed}) == 3


def test_too_few_rows_are_a_clear_error():
    with pytest.raises(InputError, match="too few"):
        recommend(np.random.default_rng(0).laplace(size=(12, 3)), Settings(3))
