"""Sounds, photographs and rhythms under a planted mixing matrix, so that the truth is known."""

from collections.abc import Callable

import numpy as np

from overica_core.common import Array, unit_columns
from overica_core.planted.instruments import PARTS, play
from overica_core.planted.photographs import photographs
from overica_core.planted.rhythms import rhythms

SIDE, RHYTHM_ROWS = 256, 20_000

Draw = Callable[[str, int, np.random.Generator], Array]


def draw(kind: str, k: int, rng: np.random.Generator) -> Array:
    """(n, k) "rhythms", "photographs" or "instruments", of unit variance."""
    if kind == "rhythms":
        return _standardized(rhythms(RHYTHM_ROWS, k, rng))
    if kind == "photographs":
        pictures = [each.ravel() for each in photographs(SIDE).values()]
        return _standardized(rng.permutation(pictures)[:k].T)
    return shifted(np.array([play(name) for name in PARTS]), k, rng)


def shifted(bank: Array, k: int, rng: np.random.Generator) -> Array:
    """(n, k) of the recordings (count, n), each shifted in time. They repeat if too few."""
    chosen = bank[rng.permutation(max(k, len(bank)))[:k] % len(bank)]
    return _standardized(np.array([np.roll(each, rng.integers(len(each))) for each in chosen]).T)


def mixture(
    kind: str,
    p: int,
    k: int,
    seed: int,
    n: int | None = None,
    snr_db: float | None = None,
    draw: Draw = draw,
) -> tuple[Array, Array, Array]:
    """A Gaussian mixing matrix, however coherent, then the sources (n, k) and the data (n, p)."""
    rng = np.random.default_rng([seed, p, k])
    sources = draw(kind, k, rng)[:n]
    mixing = unit_columns(rng.standard_normal((p, k)))
    X = sources @ mixing.T
    if snr_db is not None:
        X += X.std() * 10 ** (-snr_db / 20) * rng.standard_normal(X.shape)
    return mixing, sources, X


def _standardized(sources: Array) -> Array:
    return np.asarray((sources - sources.mean(axis=0)) / sources.std(axis=0))
