"""Estimate the sources. With k > p no matrix unmixes, so a prior picks among the solutions."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from overica_core.common import Array, Progress, silent
from overica_core.common.symmetric import outer
from overica_core.common.threads import single_threaded
from overica_core.errors import InputError
from overica_core.inference.wiener import best_window, unmix_in_pieces
from overica_core.model import Model
from overica_core.samples.rows import dense
from overica_core.settings import check_choice

ROW_METHODS = ("auto", "linear", "sparse")  # which take each row alone
METHODS = (*ROW_METHODS, "local")
SPARSE_KURTOSIS = 5.0  # Laplace sources, at 3, are still served better by the linear estimate
REWEIGHTINGS = 10
SMOOTHING = (0.3, 0.02)  # of a row's mean |s|, first and last: no source is ruled out too early
BLOCK_ENTRIES = 2**19  # of the rows' p×p systems, so that they stay in the cache


def resolve_method(model: Model, method: str = "auto") -> str:
    """Sparse inference where it has a choice to make and the typical source is sparse."""
    check_choice("The source estimate", method, METHODS)
    if method != "auto":
        return method
    overcomplete = model.mixing.shape[1] > len(model.whitener)
    return "sparse" if overcomplete and np.median(model.kurtoses) > SPARSE_KURTOSIS else "linear"


def estimate_sources(
    model: Model,
    X: Array,
    method: str = "auto",
    progress: Progress = silent,
    joins: Sequence[int] = (),
) -> Array:
    """(n, k) sources in the data's units. X may be complex, as Fourier coefficients are."""
    check_choice("The source estimate", method, METHODS)
    mixing = model.whitener @ (model.mixing * model.scales)  # of unit-variance sources
    unmixing = _white_unmixing(model)
    method = resolve_method(model, method) if mixing.shape[1] > len(mixing) else "linear"
    if method == "local":
        return _over_time(model, mixing, X, joins, progress)
    sparse = method == "sparse"
    n, p = X.shape
    sources = np.empty((n, len(unmixing)), np.result_type(X.dtype, float))
    step = max(BLOCK_ENTRIES // max(len(mixing) ** 2, p), 64)
    with single_threaded():
        for start in range(0, n, step):
            progress("Estimating the sources", start / n)
            white = (dense(X[start : start + step]) - model.mean) @ model.whitener.T
            block = white @ unmixing.T  # the solution of least ℓ2 norm
            sources[start : start + step] = _least_l1(mixing, white, block) if sparse else block
    sources *= model.scales
    return sources


def linear_unmixing(model: Model) -> Array:
    """(k, p): the linear estimate of the sources is (X − mean) times its transpose."""
    return np.asarray(model.scales[:, None] * _white_unmixing(model) @ model.whitener)


def _white_unmixing(model: Model) -> Array:
    """From whitened rows to unit-variance sources, with the least mean squared error."""
    mixing = model.whitener @ (model.mixing * model.scales)
    if model.noise is None:
        return np.linalg.pinv(mixing)
    return np.asarray(mixing.T @ np.linalg.pinv(mixing @ mixing.T + model.noise))


def remove_components(
    model: Model,
    X: Array,
    indices: Iterable[int],
    method: str = "auto",
    progress: Progress = silent,
    joins: Sequence[int] = (),
) -> Array:
    """X less what these components, counted from 0, add to it. All else in X stays."""
    if not isinstance(indices, Iterable):
        raise InputError(f"Give the components as a list, such as [0, 3]; got {indices!r}.")
    k, chosen = model.mixing.shape[1], list(indices)
    for index in chosen:
        if isinstance(index, bool) or not isinstance(index, int | np.integer) or not 0 <= index < k:
            raise InputError(f"A component is a whole number from 0 to {k - 1}, got {index!r}.")
    chosen = sorted(set(chosen))
    if not chosen:
        return dense(X).astype(float)
    sources = estimate_sources(model, X, method, progress, joins)
    removed = sources[:, chosen] @ model.mixing[:, chosen].T
    return np.asarray(np.subtract(dense(X), removed, out=removed))


@single_threaded()
def _over_time(
    model: Model, mixing: Array, X: Array, joins: Sequence[int], progress: Progress
) -> Array:
    """A Wiener filter over time and frequency, in each unbroken stretch."""

    def white(rows: Array, start: int, stop: int) -> Array:
        return np.asarray(model.whitener @ (dense(rows[start:stop]) - model.mean).T, np.float32)

    stretches = [X[start:stop] for start, stop in pairwise((0, *joins, X.shape[0]))]
    window = best_window(white(max(stretches, key=lambda rows: rows.shape[0]), 0, 2**17))
    found = [
        unmix_in_pieces(partial(white, rows), rows.shape[0], mixing, window, 0, progress)
        for rows in stretches
    ]
    return np.asarray(np.concatenate(found) * model.scales)


def _least_l1(mixing: Array, white: Array, sources: Array) -> Array:
    """Reweighted least squares toward least ‖s‖₁, subject to mixing·s = z in each row."""
    p = len(mixing)
    atoms = outer(mixing.T).reshape(-1, p * p)
    level = np.abs(sources).mean(axis=1, keepdims=True) + 1e-100
    for smoothing in np.geomspace(*SMOOTHING, REWEIGHTINGS):
        weights = np.abs(sources) / level + smoothing
        covariances = (weights @ atoms).reshape(-1, p, p) + 1e-12 * np.eye(p)
        sources = weights * (np.linalg.solve(covariances, white[:, :, None])[:, :, 0] @ mixing)
    return sources
