"""The estimator on MNE objects and lists of runs, its variance shares, and its score."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import GridSearchCV

from overica_core import InputError, OverICA, OverICAWarning, pipeline
from overica_core.planted.problem import Problem
from overica_core.samples.joins import joins_of
from tests.recordings import MIXING, NAMES, epochs_of, mne, planted, raw_of, saved, with_ecg
from tests.support import matched_cosines

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture(scope="module")
def model():
    return OverICA(4, random_state=0).fit(with_ecg())


def test_a_raw_is_fitted_in_its_data_channels_outside_bad_stretches(model):
    assert list(model.feature_names_in_) == NAMES
    assert matched_cosines(MIXING, model.mixing_).min() > 0.995


@pytest.mark.parametrize("kind", ["raw", "epochs", "raw on disk", "epochs on disk"])
def test_remove_gives_a_cleaned_copy_of_the_same_type(model, kind, tmp_path):
    given = with_ecg(seed=1).reorder_channels(["ECG", *NAMES[::-1], "Temp", "STI"])
    given = epochs_of(given) if kind.startswith("epochs") else given
    if kind == "raw on disk":
        given = mne.io.read_raw(saved(given, tmp_path / "a_raw.fif"), verbose="error")
    elif kind == "epochs on disk":
        path = saved(given, tmp_path / "a-epo.fif")
        given = mne.read_epochs(path, proj=False, preload=False, verbose="error")
    before, loaded = given.get_data().copy(), given.preload
    heart = before[..., 0, :].ravel()
    likeness = np.abs(np.corrcoef(heart[:900], model.transform(given)[:900].T)[0, 1:])
    cleaned = model.remove(given, [int(likeness.argmax())])

    after = cleaned.get_data()
    assert type(cleaned) is type(given) and given.preload == loaded
    np.testing.assert_array_equal(given.get_data(), before)
    np.testing.assert_array_equal(after[..., [0, 5, 6], :], before[..., [0, 5, 6], :])
    left = [
        abs(np.corrcoef(heart[:900], x[..., 2, :].ravel()[:900])[0, 1]) for x in (before, after)
    ]
    assert left[1] < 0.15 < 0.8 < left[0]
    assert not mne.utils.object_diff(cleaned.info, given.info)
    assert list(cleaned.annotations.description) == ["BAD_movement", "tone"]
    np.testing.assert_array_equal(model.remove(given, []).get_data(), before)


def test_a_missing_channel_is_named_and_a_bad_one_warned_of(model):
    with pytest.raises(InputError, match="channel C3 cannot be found"):
        model.transform(with_ecg().drop_channels("C3"))
    (raw := with_ecg()).info["bads"] = ["C3"]
    with pytest.warns(OverICAWarning, match="C3, which is marked bad"):
        model.transform(raw)


def test_a_model_that_was_fitted_with_an_ecg_still_applies():
    raw = raw_of(planted()[1], types=["eeg", "eeg", "ecg", "eog"])
    frame = pd.DataFrame(raw.get_data().T, columns=NAMES)
    for X in frame, frame.to_numpy():
        model = OverICA(4, random_state=0).fit(X)
        np.testing.assert_allclose(model.transform(raw), model.transform(X), atol=1e-12)


@pytest.mark.parametrize("form", ["arrays", "frames", "raws"])
def test_a_list_of_runs_is_one_fit(form, monkeypatch):
    one, other = planted(1500)[1], planted(1200, seed=1)[1] + 1e-3
    runs = {
        "arrays": [one.T, other.T],
        "frames": [
            pd.DataFrame(one.T, columns=NAMES),
            pd.DataFrame(other.T, columns=NAMES).iloc[:, ::-1],
        ],
        "raws": [raw_of(one), raw_of(other[::-1], NAMES[::-1])],
    }[form]
    seen, fit = [], pipeline.fit
    monkeypatch.setattr(
        pipeline, "fit", lambda X, *rest, **named: seen.append(X) or fit(X, *rest, **named)
    )
    model = OverICA(4, random_state=0).fit(runs)
    assert matched_cosines(MIXING, model.mixing_).min() > 0.99
    assert list(joins_of(seen[0])) == [1500]
    sources = model.transform(runs)
    assert [part.shape for part in sources] == [(1500, 4), (1200, 4)]
    np.testing.assert_allclose(sources[1].mean(axis=0), 0, atol=1e-12)
    flat = model.remove(runs, range(4))[1]
    flat = flat.get_data().T if form == "raws" else flat
    levels = other.mean(axis=1)[:: 1 if form == "arrays" else -1]
    np.testing.assert_allclose(flat, np.tile(levels, (1200, 1)), atol=1e-12)


def test_three_axes_get_the_way_to_reshape_them(model):
    X = np.zeros((5, 4, 30))
    for call in OverICA().fit, model.transform:
        with pytest.raises(InputError, match=r"X.transpose\(0, 2, 1\).reshape\(-1, X.shape\[1\]\)"):
            call(X)


@pytest.mark.filterwarnings("ignore:.*unexplained")
@pytest.mark.parametrize(("p", "k", "asked"), [(4, 6, 6), (6, 6, 6), (6, 6, 0.8)])
def test_the_shares_are_those_of_the_planted_sources(p, k, asked, tmp_path):
    rng = np.random.default_rng(0)
    mixing = Problem(p, k, mixing_kind="pruned").mixing * np.linspace(1, 2.5, k)
    X = rng.exponential(size=(40_000, k)) @ mixing.T
    model = OverICA(asked, random_state=0).fit(X)
    if asked == k:
        truth = np.sum(mixing**2, axis=0) / np.sum(mixing**2)
        np.testing.assert_allclose(np.sort(model.explained_variance_ratio_), truth, atol=0.02)
    else:  # the variance that was not fitted counts too
        held = np.linalg.eigvalsh(np.cov(X.T))[::-1][: model.n_components_].sum() / X.var(0).sum()
        assert model.explained_variance_ratio_.sum() == pytest.approx(held, abs=0.02)
    model.save(tmp_path / "model.npz")
    loaded = OverICA.load(tmp_path / "model.npz")
    np.testing.assert_array_equal(loaded.explained_variance_ratio_, model.explained_variance_ratio_)


def test_teslas_count_beside_volts():
    def shares(tesla):
        channels = planted()[1] * [[1], [1], [tesla], [tesla]]
        raw = raw_of(channels, types=["eeg", "eeg", "mag", "mag"])
        return OverICA(4, random_state=0).fit(raw).explained_variance_ratio_

    np.testing.assert_allclose(shares(1e-8), shares(1), atol=0.01)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_older_models_derive_their_shares_if_they_kept_the_covariance(model, tmp_path):
    old = pickle.loads((DATA / "estimator_v2_few.pickle").read_bytes())
    assert old.explained_variance_ratio_.shape == (old.n_components_,)
    model.save(tmp_path / "3.npz")
    arrays = dict(np.load(tmp_path / "3.npz")) | {"format_version": 2}
    shares = arrays.pop("variance_shares")
    np.savez(tmp_path / "2.npz", **arrays)
    np.testing.assert_allclose(OverICA.load(tmp_path / "2.npz").explained_variance_ratio_, shares)
    np.savez(tmp_path / "2.npz", **arrays | {"whitener": arrays["whitener"][:3]})
    assert OverICA.load(tmp_path / "2.npz").explained_variance_ratio_ is None


@pytest.mark.filterwarnings("ignore::overica_core.OverICAWarning")
def test_a_grid_search_finds_six_sources_in_four_sensors():
    X = Problem(4, 6, 20_000, ("exponential",), "pruned", seed=7).sample()
    search = GridSearchCV(
        OverICA(random_state=0, verify=False), {"n_components": [4, 5, 6, 7]}, cv=2, refit=False
    )
    assert search.fit(X).best_params_ == {"n_components": 6}


def test_the_score_of_a_recording_leaves_out_its_bad_stretches(model):
    raw = with_ecg(seed=1)
    good = raw.get_data("eeg", reject_by_annotation="omit", verbose="error").T
    assert model.score(raw) == pytest.approx(model.score(pd.DataFrame(good, columns=NAMES)), 1e-3)
    assert model.score(raw) > model.score(raw.set_annotations(None))


@pytest.mark.parametrize("word", ["channel", "column"])
def test_numbered_column_names_are_still_checked_after_loading(word, tmp_path):
    frame = pd.DataFrame(planted()[1].T, columns=[f"{word} {j}" for j in range(1, 5)])
    fitted = OverICA(4, random_state=0).fit(frame)
    fitted.save(tmp_path / "model.npz")
    loaded = OverICA.load(tmp_path / "model.npz")
    np.testing.assert_array_equal(loaded.transform(frame), fitted.transform(frame))
    with pytest.raises(ValueError, match="same order"):
        loaded.transform(frame.iloc[:, ::-1])


def test_pandas_output_gives_each_run_a_frame_with_its_own_index():
    frame = pd.DataFrame(planted()[1].T, columns=NAMES)
    runs = [frame.iloc[:2000], frame.iloc[2000:]]
    estimator = OverICA(4, random_state=0).set_output(transform="pandas")
    frames = estimator.fit_transform(runs)
    arrays = estimator.set_output(transform="default").transform(runs)
    for run, sources, array in zip(runs, frames, arrays, strict=True):
        assert list(sources.columns) == [f"overica{i}" for i in range(4)]
        assert sources.index.equals(run.index)
        np.testing.assert_array_equal(sources, array)
