"""Thousands of columns, dense or sparse, as a user passes them."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from overica_core import OverICA, pipeline
from overica_core.common.matching import match
from overica_core.errors import InputError
from overica_core.io.tables.table import read_table
from overica_core.samples.joins import Joined
from overica_core.samples.whitening import whiten_sample
from overica_core.settings import Settings

pytestmark = pytest.mark.filterwarnings("ignore::overica_core.errors.OverICAWarning")

RNG = np.random.default_rng(0)
MIXING, SOURCES = RNG.normal(size=(1100, 4)), RNG.laplace(size=(1500, 4))
X = SOURCES @ MIXING.T + RNG.normal(size=(1500, 1100))
PROGRAMS = RNG.exponential(size=(1100, 4)) * (RNG.random((1100, 4)) < 0.05)
COUNTS = RNG.poisson(RNG.exponential(size=(1500, 4)) ** 2 @ PROGRAMS.T + 0.01)


def fit(data, k=4):
    return pipeline.fit(data, Settings(k))


def degrees(result, truth=MIXING):
    return match(truth, result.mixing).degrees.max()


def test_wide_data_is_fitted_and_the_note_says_how():
    result = fit(X)
    assert degrees(result) < 6
    assert "1,100 channels were fitted in their 4 leading directions" in result.notes[0]
    assert 0.3 < np.median(result.uncertainty / match(MIXING, result.mixing).degrees) < 4


def test_auto_counts_the_sources_of_wide_data():
    assert fit(X[:, :500], "auto").k == 4


def test_without_a_floor_the_leading_directions_are_those_of_an_exact_svd():
    rng = np.random.default_rng(1)
    data = rng.laplace(size=(1500, 400)) / np.arange(1, 401) ** 1.5 @ rng.normal(size=(400, 400))
    result = fit(data, 3)
    ours = result.step_one.cumulants.whitening.apply(data)
    exact = np.linalg.svd((data - data.mean(0)) / data.std(0), False)[0][:, : ours.shape[1]]
    assert np.linalg.svd(exact.T @ ours / 1500**0.5)[1].min() > 0.999
    assert not any("noise" in note or "rank" in note for note in result.notes)


@pytest.mark.parametrize("form", [sparse.csr_array, sparse.csc_matrix, sparse.coo_array])
def test_sparse_counts_give_what_the_dense_ones_do(form):
    table = form(COUNTS)
    model, twin = (OverICA(4, random_state=0).fit(data) for data in (table, COUNTS))
    assert match(PROGRAMS, model.mixing_).recovered == 4
    assert np.allclose(model.mixing_, twin.mixing_, atol=1e-4)
    assert np.allclose(model.transform(table), model.transform(COUNTS))
    assert np.allclose(model.remove(table, [1]), model.remove(COUNTS, [1]))
    assert (table.toarray() == COUNTS).all()


def test_chunks_and_joined_runs_give_what_the_array_does():
    table, whole = sparse.csr_array(COUNTS), fit(COUNTS).mixing
    for source in (Joined(table, [700]), lambda: [table[:333], COUNTS[333:900], table[900:]]):
        assert match(whole, fit(source).mixing).degrees.max() < 1


def test_units_and_offsets_change_nothing():
    units = 10.0 ** np.random.default_rng(2).integers(-170, 170, 1100)
    plain, scaled = (fit(data).step_one.cumulants.whitening for data in (X, (X + 1e6) * units))
    both = plain.apply(X).T @ scaled.apply((X + 1e6) * units) / len(X)
    assert np.allclose(np.linalg.svd(both)[1], 1, atol=1e-4)


def test_sparse_data_is_never_filled():
    table = sparse.hstack([sparse.csr_array(COUNTS), sparse.csr_array((1500, 9000))], "csr")
    tracemalloc.start()
    OverICA(4, random_state=0).fit(table).transform(table)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 1500 * 10_100 / 2


@pytest.mark.parametrize("fault", ["scattered", "stuck", "one sensor", "huge"])
def test_glitches_are_left_out_and_claim_no_direction(fault):
    data, rows = X.copy(), np.arange(7, 1500, 50)
    if fault == "one sensor":
        data[rows, 3] = 1e5
    else:
        noise = 100 * np.random.default_rng(3).normal(size=(30, 1100))
        data[rows] = {"scattered": 10 * noise, "stuck": noise[0], "huge": 1e200 * noise}[fault]
    result = fit(data)
    assert result.step_one.cumulants.n_glitches == 30
    assert degrees(result) < 6


def test_a_rare_large_source_is_kept():
    rng, blinks = np.random.default_rng(4), np.zeros(1500)
    blinks[rng.choice(1500, 30, replace=False)] = rng.uniform(40, 80, 30)
    eyes = rng.normal(size=1100)
    result = fit(X + np.outer(blinks, eyes), 5)
    assert result.step_one.cumulants.n_glitches < 5
    assert match(eyes[:, None], result.mixing).degrees[0] < 2


@pytest.mark.parametrize("p", [100, 1100])
def test_fewer_rows_than_columns_need_k_and_twenty_rows_for_each(p):
    data = SOURCES[:80] @ MIXING[:p].T + 0.1 * np.random.default_rng(5).normal(size=(80, p))
    found = fit(data).mixing
    inside = np.linalg.qr(MIXING[:p]).Q.T @ found
    assert np.linalg.norm(inside, axis=0).min() > 0.999
    for k in (5, "auto", None):
        with pytest.raises(InputError, match=r"more columns .* transpose .* up to 4\."):
            fit(data, k)


def test_too_many_channels_are_refused_from_the_shape():
    with pytest.raises(InputError, match="limit of 131,072"):
        OverICA(2).fit(sparse.csr_array((1000, 10**9)))


def test_a_missing_cell_of_sparse_data_is_named():
    table = sparse.lil_array(COUNTS.astype(float))
    table[1400, 17] = np.nan
    for use in (OverICA(4).fit, OverICA(4).fit(COUNTS).transform):
        with pytest.raises(InputError, match="NaN at row 1400, column 17"):
            use(table)


def test_a_short_wide_table_is_read(tmp_path):
    values = np.random.default_rng(6).normal(size=(40, 4200)).round(3)
    pd.DataFrame(values).add_prefix("gene").to_csv(tmp_path / "genes.csv", index=False)
    assert np.array_equal(read_table(tmp_path / "genes.csv").values, values)
    np.save(tmp_path / "transposed.npy", values[:8])
    with pytest.raises(InputError, match="transpose"):
        read_table(tmp_path / "transposed.npy")


def test_a_wide_sample_is_whitened_in_its_leading_directions():
    white = whiten_sample(X, 6).apply(X)
    assert np.allclose(np.cov(white.T, bias=True), np.eye(6))
    assert np.linalg.lstsq(white, SOURCES - SOURCES.mean(0))[1].max() < 0.01 * len(X)
