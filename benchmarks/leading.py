"""Hundreds to thousands of noisy channels: `python -m benchmarks.leading [voxels] [tables]`."""

import tracemalloc
import warnings
from time import perf_counter
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.decomposition import PCA, FastICA
from threadpoolctl import threadpool_limits

from benchmarks.mixtures import FIRST_SEED
from benchmarks.report import header, row, run_parts
from overica_core import OverICA, pipeline
from overica_core.common import Array
from overica_core.common.matching import match
from overica_core.samples.rows import dense
from overica_core.settings import Settings

# Voxels, time points, sources, the share of voxels in each map, and the noise beside one source.
SCANS = [
    (60_000, 200, 20, 0.05, 1.0),
    (60_000, 200, 20, 0.1, 6.0),
    (30_000, 120, 12, 0.05, 2.0),
    (40_000, 500, 25, 0.05, 4.0),
]
TABLES, TABLE_SOURCES = [(5000, 2000), (20_000, 5000)], 20


def noisy_mixture(sources: Array, p: int, noise: float, rng: np.random.Generator) -> Any:
    """The data and its mixing matrix. The noise is Gaussian, and unequal on the channels."""
    mixing = rng.normal(size=(p, sources.shape[1]))
    X = rng.normal(size=(len(sources), p))
    X *= noise * rng.lognormal(sigma=0.5, size=p)
    X += sources / sources.std(axis=0) @ mixing.T
    return X, mixing


def voxels() -> None:
    header("n×p, k", "Noise", "Directions", "k found", "Recovered", "Time over that with k given")
    for n, p, k, active, noise in SCANS:
        rows = []
        for seed in range(FIRST_SEED, FIRST_SEED + 3):
            rng = np.random.default_rng(seed)
            maps = rng.laplace(size=(n, k)) * (rng.random((n, k)) < active)
            X, mixing = noisy_mixture(maps, p, noise, rng)
            given, auto = (pipeline.fit(X, Settings(asked)) for asked in (k, "auto"))
            rank, found = auto.step_one.cumulants.whitening.rank, match(mixing, auto.mixing)
            rows.append([rank, auto.k, found.recovered, round(auto.seconds / given.seconds, 2)])
        row(f"{n:,}×{p}, {k}", noise, *(", ".join(map(str, c)) for c in zip(*rows, strict=True)))


def counts(n: int, p: int, rng: np.random.Generator) -> Any:
    """A sparse table of Poisson counts, in which each source drives a twentieth of the columns."""
    shape = p, TABLE_SOURCES
    mixing = rng.exponential(size=shape) * (rng.random(shape) < 0.05)
    rates = rng.exponential(size=(n, TABLE_SOURCES)) ** 2 @ mixing.T / 20 + 0.005
    return sparse.csr_array(rng.poisson(rates), dtype=float), mixing


def timed(model: Any, X: Any, threads: int | None = None) -> tuple[float, Any]:
    with threadpool_limits(threads):
        started = perf_counter()
        model.fit(X)
        return perf_counter() - started, model


def beside_fastica(X: Any, mixing: Array) -> list[object]:
    """FastICA gets a dense copy for free, its faster whitening, and its better thread count."""
    k = TABLE_SOURCES
    ours, model = timed(OverICA(k, random_state=0, verify=False), X)
    tracemalloc.start()
    OverICA(k, random_state=0, verify=False).fit(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    parts = [X.data, X.indices, X.indptr] if sparse.issparse(X) else [X]
    filled, ica = dense(X), FastICA(k, whiten_solver="eigh", random_state=0)
    theirs = min(timed(ica, filled, threads)[0] for threads in (1, None))
    reducing, pca = timed(PCA(k, svd_solver="randomized", random_state=0), filled)
    after_pca = reducing + timed(FastICA(k, random_state=0), pca.transform(filled))[0]
    errors = (float(np.median(match(mixing, m.mixing_).degrees)) for m in (model, ica))
    return [ours, ours / theirs, ours / after_pca, 1 + peak / sum(a.nbytes for a in parts), *errors]


def tables() -> None:
    times = "Time (s)", "Over FastICA's", "Over randomized PCA and FastICA's"
    header("n×p", "Table", *times, "Memory over the array's", "Error (°)", "FastICA's")
    warnings.simplefilter("ignore")
    for n, p in TABLES:
        rng = np.random.default_rng(FIRST_SEED)
        sources = rng.laplace(size=(n, TABLE_SOURCES))
        row(f"{n:,}×{p:,}", "dense", *beside_fastica(*noisy_mixture(sources, p, 2.0, rng)))
        X, mixing = counts(n, p, rng)
        row(f"{n:,}×{p:,}", f"sparse, {X.nnz / n / p:.0%} filled", *beside_fastica(X, mixing))


if __name__ == "__main__":
    run_parts(__doc__, voxels, tables)
