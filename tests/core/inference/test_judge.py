"""The choice between methods, the cones from its refits, and what it says when a fit fails."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.decomposition import PCA, FastICA

from benchmarks.fields import developed_on, held_out, mean_correlation
from benchmarks.fields.parts import Planted
from overica_core import OverICA, pipeline
from overica_core.common.matching import match
from overica_core.inference.sources import estimate_sources
from overica_core.planted.problem import Problem
from overica_core.samples.halves import HALVES, members
from overica_core.settings import Settings

pytestmark = pytest.mark.filterwarnings("ignore::overica_core.OverICAWarning")


def drawn(kind) -> Planted:
    return kind(np.random.default_rng(11))


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("k_is_given", [False, True])
@pytest.mark.parametrize(
    "kind",
    [
        developed_on.haemoglobin,
        developed_on.bands,
        developed_on.one_gaussian,
        developed_on.short_table,
        held_out.questionnaire,
    ],
)
def test_it_is_never_worse_than_fastica(kind, k_is_given):
    data = drawn(kind)
    k = data.sources.shape[1] if k_is_given else None
    ours = OverICA(k or "auto", random_state=0).fit_transform(data.X)
    theirs = FastICA(k, random_state=0).fit_transform(data.X)
    assert mean_correlation(data.sources, ours) > mean_correlation(data.sources, theirs) - 0.03


def test_drifting_sources_are_found_from_their_innovations():
    data = drawn(developed_on.drift)
    model = OverICA(5, random_state=0).fit(data.X)
    assert model.stage_ == "maximum likelihood on the innovations"
    assert match(data.mixing, model.mixing_).degrees.max() < 3


def test_a_k_below_the_rank_holds_the_main_variance():
    X = developed_on.hyperspectral(np.random.default_rng(11), side=40, p=30).X
    left = [
        (X - each.inverse_transform(each.fit_transform(X))).var(axis=0).sum()
        for each in (OverICA(4, random_state=0), PCA(4))
    ]
    assert left[0] < left[1] + 0.1 * X.var(axis=0).sum()


def test_too_few_components_get_wide_cones_and_a_count():
    problem = Problem(8, 14, 50_000, seed=3)
    result = pipeline.fit(problem.sample(), Settings(8))
    errors = match(result.mixing, problem.mixing).degrees
    assert np.median(errors) > 8
    assert np.mean(errors < result.uncertainty) >= 0.75
    (warning,) = result.notes
    assert 12 <= int(warning.split("about ")[1].split()[0]) <= 16


def test_a_fit_that_does_not_repeat_says_so_but_only_if_it_was_checked():
    X = Problem(8, 16, 1500, seed=1).sample()
    checked, unchecked = (pipeline.fit(X, Settings(16), verify=each) for each in (True, False))
    assert any("does not repeat" in note for note in checked.notes)
    assert checked.verified and not unchecked.verified
    assert not any("does not repeat" in note for note in unchecked.notes)


@pytest.mark.parametrize(("p", "k", "refine"), [(8, 8, True), (8, 12, True), (8, 12, False)])
def test_checking_a_good_fit_leaves_it_alone_and_its_cones_hold(p, k, refine):
    problem = Problem(p, k, 40_000, ("exponential", "sparse"), seed=5)
    fits = (pipeline.fit(problem.sample(), Settings(k, refine=refine), verify=v) for v in (1, 0))
    checked, unchecked = fits
    np.testing.assert_array_equal(checked.mixing, unchecked.mixing)
    errors = match(checked.mixing, problem.mixing).degrees
    assert np.mean(errors < checked.uncertainty) > 0.8
    assert np.median(checked.uncertainty) < 4 * np.median(errors)
    assert checked.notes == []


def test_a_direction_that_changes_in_time_widens_its_cone():
    rng, mixing = np.random.default_rng(0), Problem(4, 4, mixing_kind="pruned").mixing
    sources, moved = rng.exponential(size=(16_000, 4)) - 1, mixing.copy()
    moved[:, 0] += 0.2 * mixing[:, 1]
    first = members(HALVES[0], len(sources))[:, None]
    result = pipeline.fit(np.where(first, sources @ mixing.T, sources @ moved.T), Settings(4))
    for truth in mixing, moved:
        found = match(truth, result.mixing)
        assert found.degrees[0] < result.uncertainty[found.order[0]]


def test_the_shares_of_cut_channels_are_those_of_the_sources():
    rng = np.random.default_rng(0)
    mixing = rng.normal(size=(80, 4))
    X = rng.exponential(size=(5000, 4)) @ mixing.T + 4 * rng.normal(size=(5000, 80))
    truth = np.sort(np.sum(mixing**2, axis=0)) / X.var(axis=0).sum()
    shares = OverICA(4, random_state=0).fit(X).explained_variance_ratio_
    np.testing.assert_allclose(np.sort(shares), truth, rtol=0.3)
    assert (
        OverICA(8, random_state=0)
        .fit(drawn(developed_on.calcium).X)
        .explained_variance_ratio_.sum()
        > 0.3
    )


def test_sensor_noise_is_filtered_out_of_the_sources_also_after_saving(tmp_path):
    problem = Problem(5, 5, 60_000, ("uniform",), snr_db=8, seed=2)
    sources, X = problem.draw(60_000)
    model = OverICA(5, random_state=0).fit(X)
    assert model.stage_ == "the cumulant fit"
    centred = X - X.mean(axis=0)
    best = centred @ np.linalg.lstsq(centred, sources)[0]
    assert mean_correlation(sources, model.transform(X)) > mean_correlation(sources, best) - 0.01
    model.save(tmp_path / "model.npz")
    np.testing.assert_array_equal(
        OverICA.load(tmp_path / "model.npz").transform(X), model.transform(X)
    )


@settings(max_examples=15)
@given(st.integers(2, 5), st.integers(12, 120), st.floats(0, 1), st.integers(0, 99))
def test_data_that_falls_silent_or_is_tiny_still_gets_finite_cones(p, n, silent_share, seed):
    X = np.random.default_rng(seed).laplace(size=(n, p))
    X[2 + int(silent_share * n) :, 0] = 0
    result = pipeline.fit(X, Settings(p, drop_glitches=False))
    assert np.isfinite(estimate_sources(result.model, X)).all()
    assert ((result.uncertainty > 0) & (result.uncertainty <= 90)).all()


@pytest.mark.parametrize("refine", [True, False])
def test_sources_that_are_in_only_one_half_do_not_repeat(refine):
    X = np.zeros((3200, 3))
    X[:350] = np.random.default_rng(0).laplace(size=(350, 3))
    result = pipeline.fit(X, Settings(3, "cumulant", refine=refine, drop_glitches=False))
    assert (result.uncertainty == 90).all()
