"""Photographs under a random mixing matrix, and how well a method gives them back."""

from dataclasses import dataclass

import numpy as np

from overica_core.baselines.standard import fastica
from overica_core.common import Array, cosine_matrix
from overica_core.planted.metrics import si_sdr
from overica_core.planted.mixing import sample_mixing

RIVAL_PIXELS = 30_000  # that FastICA is fitted to


@dataclass(frozen=True)
class PlantedPictures:
    names: tuple[str, ...]
    pictures: Array  # (k, height, width)
    mixing: Array  # (p, k), for pictures of unit variance


def hide(
    pictures: dict[str, Array], p: int, noise: float | None, seed: int
) -> tuple[Array, PlantedPictures]:
    """p blends, with noise at this signal-to-noise ratio in dB, and the truth."""
    rng, stack = np.random.default_rng(seed), np.array(list(pictures.values()))
    mixing = sample_mixing(p, len(stack), rng)
    blends = np.tensordot(mixing / stack.reshape(len(stack), -1).std(axis=1), stack, 1)
    if noise is not None:
        spread = np.sqrt(blends.reshape(p, -1).var(axis=1).mean())
        blends += spread * 10 ** (-noise / 20) * rng.standard_normal(blends.shape)
    return blends, PlantedPictures(tuple(pictures), stack, mixing)


def decibels(truth: Array, pictures: Array) -> Array:
    """SI-SDR, picture by picture."""
    return si_sdr(_columns(truth), _columns(pictures))


def rivals_best(blends: Array, wanted: Array, seed: int = 0) -> dict[str, Array]:
    """Of all that each standard method finds, the picture that is most like each wanted one.

    FastICA gets two tries: on pixels, and on neighbours' differences, which are more independent.
    """
    X, rng = _columns(blends), np.random.default_rng(seed)
    mixings = (
        fastica(rng.permutation(rows)[:RIVAL_PIXELS], len(blends), seed)
        for rows in (X, _columns(np.diff(blends)))
    )
    found = {
        "FastICA": np.hstack([X @ np.linalg.pinv(mixing).T for mixing in mixings]),
        "PCA": X @ np.linalg.eigh(X.T @ X).eigenvectors[:, -np.linalg.matrix_rank(X) :],
    }
    return {
        name: _nearest(_columns(wanted), S).T.reshape(wanted.shape) for name, S in found.items()
    }


def _nearest(wanted: Array, offered: Array) -> Array:
    best = offered[:, cosine_matrix(wanted, offered).argmax(axis=1)]
    return np.asarray(best * np.where(np.sum(best * wanted, axis=0) < 0, -1, 1))


def _columns(pictures: Array) -> Array:
    pixels = pictures.reshape(len(pictures), -1)
    return np.asarray((pixels - pixels.mean(axis=1, keepdims=True)).T)
