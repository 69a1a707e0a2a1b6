"""The estimator's contract, and the arrays that trip other ICA tools."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from overica_core import InputError, OverICA, OverICAWarning
from overica_core.planted.metrics import si_sdr
from overica_core.planted.problem import Problem
from tests.support import matched_cosines

PROBLEM = Problem(6, 9, 40_000, ("sparse",), "pruned")
X = PROBLEM.sample()


def fitted(data, k=9, **options):
    """Without the refits, which would double the time, unless the test asks for them."""
    return OverICA(k, random_state=0, **{"verify": False} | options).fit(data)


@pytest.fixture(scope="module")
def clean():
    return fitted(X).mixing_


@pytest.mark.filterwarnings("ignore::overica_core.OverICAWarning")
@parametrize_with_checks([OverICA(), OverICA(2, random_state=0)])
def test_scikit_learn_contract(estimator, check):
    check(estimator)


def test_columns_are_unit_with_fixed_sign_and_order(clean):
    assert matched_cosines(PROBLEM.mixing, clean).min() > 0.99
    np.testing.assert_allclose(np.linalg.norm(clean, axis=0), 1)
    np.testing.assert_array_equal(clean.max(axis=0), np.abs(clean).max(axis=0))
    # Two of X's sources tie in strength to four digits, and no order is due between those.
    graded = PROBLEM.draw(40_000)[0] * np.geomspace(1, 2, 9) @ PROBLEM.mixing.T
    one, other = (
        OverICA(9, random_state=seed, verify=False).fit(graded).mixing_ for seed in (0, 5)
    )
    np.testing.assert_allclose(one, other, atol=5e-3)


def test_the_same_seed_gives_the_same_result_and_the_input_is_unchanged(clean):
    data = X.copy()
    np.testing.assert_array_equal(fitted(data).mixing_, clean)
    np.testing.assert_array_equal(data, X)


@pytest.mark.parametrize("units", [1e-13, 1e-200, 1e200, np.array([1e-9, 1, 1e6, 1e-3, 40, 1e12])])
def test_units_do_not_matter(clean, units):
    mixing = fitted(X * units).mixing_ / np.reshape(units / np.max(units), (-1, 1))
    assert matched_cosines(clean, mixing).min() > 0.9999


@pytest.mark.parametrize(
    "convert",
    [
        np.float32,
        np.asfortranarray,
        np.ndarray.tolist,
        lambda x: (1000 * x).astype(np.int16),
        lambda x: (1000 * x + 30_000).astype(np.uint16),
        lambda x: x + 1e9,
    ],
)
def test_storage_does_not_matter(clean, convert):
    assert matched_cosines(clean, fitted(convert(X)).mixing_).min() > 0.9999


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize(
    "extra",
    [-np.ones(6), np.eye(6)[2], np.zeros(6)],
    ids=["average-referenced", "duplicated", "flat"],
)
def test_dependent_channels_are_fitted_in_the_true_rank(clean, extra, dtype):
    lift = np.vstack([np.eye(6), extra])
    with pytest.warns(OverICAWarning, match="7 channels have rank 6"):
        model = fitted((X @ lift.T + 3.3).astype(dtype))
    assert matched_cosines(lift @ clean, model.mixing_).min() > 0.9999


@pytest.mark.filterwarnings("ignore:.*(rank|leave out)")
@pytest.mark.parametrize(("k", "snr_db"), [(1, None), (3, None), (3, 10), (6, None)])
def test_undercomplete_and_complete(k, snr_db):
    problem = Problem(6, k, 30_000, snr_db=snr_db)
    assert matched_cosines(problem.mixing, fitted(problem.sample(), k).mixing_).min() > 0.995


def with_cell(value):
    data = X.copy()
    data[39_000, 4] = value
    return data


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (with_cell(np.nan), {}, "NaN at row 39000, column 4"),
        (with_cell(-np.inf), {}, "infinity at row 39000, column 4"),
        (np.ma.masked_equal(with_cell(7.0), 7.0), {}, "row 39000"),
        (X.T, {}, "transpose"),
        (np.tile(X[0], (500, 1)), {}, "identical"),
        (X[:8], {}, "Too few samples"),
        (X[:15], {"k": 20}, "Too few samples"),
        (np.broadcast_to(0.0, (400_000, 150_000)), {}, "limit of 131,072"),
        (X, {"k": 22}, "m = .* 21.*Lower k"),
        (X, {"k": 0}, "at least 1"),
        (X, {"k": 2.5}, "whole number"),
        (X, {"k": 10**9}, "limit"),
        (X, {"mu": 0}, "positive"),
        (X, {"mu": np.nan}, "positive"),
        (X, {"deflation": "greedy"}, "one of semi-adaptive"),
        (X, {"n_gencovs": 3}, "cannot span"),
        (X, {"solver": "exact"}, "clustering"),
        (iter([X]), {}, "only once"),
        (lambda: [X, X[:, :3]], {}, "3 columns"),
        (lambda once=iter([X]): once, {}, "second"),  # noqa: B008
    ],
)
def test_impossible_input_names_its_cause(data, options, cause):
    with pytest.raises(ValueError, match=cause):
        fitted(data, **options)


@pytest.mark.parametrize("value", [80.0, 1e30])
def test_a_burst_of_corrupt_rows_gives_the_clean_result(clean, value):
    data = X.copy()
    data[100:400] = value
    with pytest.warns(OverICAWarning, match="^300 of 40,000 rows"):
        assert matched_cosines(clean, fitted(data).mixing_).min() > 0.9995


def test_sources_that_are_nearly_always_zero_are_not_glitches():
    rng, mixing = np.random.default_rng(0), Problem(3, 3).mixing
    sources = rng.normal(size=(50_000, 3)) * (rng.random((50_000, 3)) < 0.02)
    assert matched_cosines(mixing, fitted(sources @ mixing.T, 3, verify=True).mixing_).min() > 0.999


@pytest.mark.parametrize("k", [9, "auto"])
def test_gaussian_data_finishes_with_a_warning(k):
    with pytest.warns(OverICAWarning, match="Gaussian sources cannot be identified"):
        assert np.isfinite(fitted(np.random.default_rng(0).normal(size=X.shape), k).mixing_).all()


def test_memory_maps_and_chunks_give_the_same_result(clean, tmp_path):
    np.save(tmp_path / "x.npy", X)

    def reusing_one_buffer():
        buffer = np.empty((1000, 6))
        for chunk in np.split(X, 40):
            buffer[:] = chunk
            yield buffer

    for source in (np.load(tmp_path / "x.npy", mmap_mode="r"), reusing_one_buffer):
        np.testing.assert_allclose(fitted(source).mixing_, clean, atol=1e-6)


def test_the_data_is_never_held_whole():
    problem = Problem(6, 9, 2_000_000, ("uniform",))
    tracemalloc.start()
    fitted(problem.chunks)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < problem.n * problem.p * 8 / 3  # the search's rivals take about 20 MB at any n


@pytest.mark.parametrize("sources", ["linear", "sparse"])
def test_sources_mix_back_into_the_data(sources):
    model = fitted(X + 5, sources=sources)
    np.testing.assert_allclose(
        model.inverse_transform(model.transform(X[:500])), X[:500], atol=1e-6
    )


@pytest.mark.parametrize(("source", "better"), [("sparse", "sparse"), ("uniform", "linear")])
def test_the_default_source_estimate_suits_the_data(source, better):
    problem = Problem(6, 9, 100_000, (source,), "pruned")
    model, (truth, fresh) = fitted(problem.sample()), problem.draw(3000, part=999)
    order = np.abs(problem.mixing.T @ model.mixing_).argmax(axis=1)
    scores = {
        m: si_sdr(truth, model.set_params(sources=m).transform(fresh)[:, order]).mean()
        for m in ("auto", "linear", "sparse")
    }
    assert scores["auto"] == scores[better] > min(scores.values()) + 0.5


def test_pipelines_and_data_frames():
    frame = pd.DataFrame(X, columns=list("abcdef"))
    steps = make_pipeline(StandardScaler(), OverICA(9, random_state=0)).set_output(
        transform="pandas"
    )
    sources = steps.fit(frame).transform(frame[:50])
    assert list(sources.columns) == [f"overica{i}" for i in range(9)]
    assert list(steps[-1].feature_names_in_) == list("abcdef")
    np.testing.assert_allclose(steps.inverse_transform(sources), X[:50], atol=1e-6)


def test_progress_reports_each_stage_and_can_stop_the_fit():
    seen = {}
    model = OverICA(9, random_state=0).fit(X, progress=seen.__setitem__)
    assert {"Measuring moments", "Solving from random starts", "Refining"} <= seen.keys()
    assert model.trace(0).eigenvalues[-1, 0] > 0.95
    assert set(model.atom_clusters_) <= {-1, *model.cluster_labels_}

    def stop(stage, share):
        raise TimeoutError

    with pytest.raises(TimeoutError):
        OverICA(9).fit(X, progress=stop)


def test_components_are_the_linear_estimate_and_remove_subtracts_sources():
    model = fitted(X + 5, sources="linear")
    sources = model.transform(X[:500])
    np.testing.assert_allclose((X[:500] - model.mean_) @ model.components_.T, sources, atol=1e-9)
    sources[:, [0, 3]] = 0
    cleaned = model.remove(X[:500], [3, 0, 3])
    np.testing.assert_allclose(cleaned, model.inverse_transform(sources), atol=1e-9)
    np.testing.assert_array_equal(model.remove(X[:500], []), X[:500])


@pytest.mark.parametrize("components", [[9], [-1], [1.0], ["a"], 3, "12"])
def test_remove_refuses_what_is_no_component(components):
    with pytest.raises(InputError, match="component"):
        fitted(X[:5000], refine=False).remove(X[:5], components)


def test_no_random_state_follows_numpys_seed():
    found = []
    for seed in (1, 1, 2):
        np.random.seed(seed)  # noqa: NPY002
        found.append(OverICA(9, refine=False).fit(X).mixing_)
    np.testing.assert_array_equal(found[0], found[1])
    assert not np.array_equal(found[0], found[2])


@pytest.mark.parametrize("bad", [with_cell(np.nan)[:, :5], lambda: [X[:5]], X[:3]])
def test_a_failed_refit_leaves_the_model_whole(bad):
    frame = pd.DataFrame(X, columns=list("abcdef"))
    model = fitted(frame, refine=False)
    before = model.transform(frame[:20])
    with pytest.raises(InputError):
        model.fit(bad)
    assert list(model.feature_names_in_) == list("abcdef")
    np.testing.assert_array_equal(model.transform(frame[:20]), before)
