"""Recover more sources than channels, once their directions A are known.

At each time-frequency point, sources of powers v are best estimated by the Wiener filter

    ŝ = diag(v)·Aᵀ·(A·diag(v)·Aᵀ)⁻¹·x,

which adds up to the mixture exactly. All the work is in finding v.
"""

from collections.abc import Callable, Iterator
from itertools import combinations, pairwise
from math import ceil, comb

import numpy as np

from overica_core.common import Array, Progress
from overica_core.samples.spectra import istft, local_covariances, stft

WINDOWS = 2 ** np.arange(4, 13)  # rows, to choose from
# Each round's number of spectral patterns a source, and its windows over the first. Few patterns
# shed what leaked in from other sources, and more then restore the detail.
ROUNDS = (8, (1, 2)), (12, (1, 2)), (24, (0.5, 1, 2))
PIECE_WINDOWS = 188  # a few patterns describe a source for about this long: 12 s of sound
PIECE_VALUES = 4_000_000  # over all sources; each takes some 60 bytes while it is worked on
FADE_WINDOWS = 4  # from one piece into the next
FEW_CHANNELS = 8  # for which local covariances are formed: they take p² numbers at every point
NMF_STEPS = 25
SHARPNESS = 4  # a 3×3 neighbourhood holds about this many independent points
MOST_SUBSETS = 130  # past this, trying every p of the k sources costs more than all the rest
FLOOR = 1e-6  # of the power at a point, below which no source is ruled out
BLOCK = 2**14  # points times channels at a time, which keeps the work in the processor's cache


def best_window(signals: Array) -> int:
    """The one in which the spectra of (p, n) signals are sparsest: for speech, about 64 ms."""
    windows = [int(each) for each in WINDOWS if 8 * each <= signals.shape[1]] or [int(WINDOWS[0])]
    spectra = (np.linalg.norm(stft(signals, each), axis=0) for each in windows)
    return windows[
        np.argmin([np.mean(each) / (np.sqrt(np.mean(each**2)) + 1e-30) for each in spectra])
    ]


def unmix_in_pieces(
    piece: Callable[[int, int], Array],
    n: int,
    mixing: Array,
    window: int,
    seed: int,
    progress: Progress,
) -> Array:
    """(n, k) sources in single precision. `piece` gives the rows between two as (p, count)."""
    rng, loudness = np.random.default_rng(seed), np.linalg.norm(mixing, axis=0)
    fade = FADE_WINDOWS * window
    longest = min(PIECE_WINDOWS * window, max(PIECE_VALUES // mixing.shape[1], 4 * fade))

    def separated(start: int, stop: int) -> Array:
        found = _unmix(piece(start, stop), mixing / loudness, window, rng)
        return np.asarray(found / loudness[:, None])

    return join_pieces(separated, (mixing.shape[1], n), longest, fade, progress)


def join_pieces(
    separated: Callable[[int, int], Array],
    shape: tuple[int, int],
    longest: int,
    fade: int,
    progress: Progress,
) -> Array:
    """(n, k) from (k, count) pieces of a (k, n) `shape`. Each fades in over the one before."""
    sources, n = np.zeros(shape, np.float32), shape[1]
    for start, stop in pairwise(np.linspace(0, n, ceil(n / longest) + 1, dtype=int)):
        progress("Separating", start / n)
        first = max(start - fade, 0)
        found = separated(first, stop)
        share = np.linspace(0, 1, start - first)
        found[:, : len(share)] *= share
        sources[:, first:start] *= 1 - share
        sources[:, first:stop] += found
    return sources.T


def _unmix(signals: Array, mixing: Array, window: int, rng: np.random.Generator) -> Array:
    left, singular, _ = np.linalg.svd(mixing, full_matrices=False)
    basis = left[:, singular > 1e-3 * singular[0]]  # channels may be copies of each other
    if basis.shape[1] == mixing.shape[1] or not signals.any():
        return np.asarray(np.linalg.pinv(mixing) @ signals)
    signals, mixing = basis.T.astype(np.float32) @ signals, basis.T @ mixing
    n = signals.shape[1]
    spectra = stft(signals, window)
    few = len(mixing) <= FEW_CHANNELS and comb(*mixing.shape[::-1]) <= MOST_SUBSETS
    powers = (_likeliest_powers if few else _sparsest_powers)(spectra, mixing)
    sources = istft(wiener(spectra, mixing, powers), n)
    for patterns, windows in ROUNDS:
        total = np.zeros_like(sources)
        for length in (2 * round(factor * window / 2) for factor in windows):
            powers = low_rank(np.abs(stft(sources, length)), patterns, rng) ** 2
            total += istft(wiener(stft(signals, length), mixing, powers), n)
        sources = total / len(windows)
    return sources


def wiener(spectra: Array, mixing: Array, powers: Array) -> Array:
    """The sources' spectra, given the channels' and each source's power at each point."""
    p, k = mixing.shape
    x, powers = spectra.reshape(p, -1), powers.reshape(k, -1)
    atoms = (mixing[:, None] * mixing).reshape(p * p, k)
    sources = np.empty(powers.shape, np.complex64)
    for block in _blocks(x.shape[1], p):
        v = powers[:, block].astype(float)
        v = v / (v.sum(axis=0) + 1e-300) + FLOOR
        parts = np.stack([x[:, block].real, x[:, block].imag], axis=1, dtype=float)
        solved = _solve((atoms @ v).reshape(p, p, -1), parts)
        sources[:, block].real = v * (mixing.T @ solved[:, 0])
        sources[:, block].imag = v * (mixing.T @ solved[:, 1])
    return sources.reshape(k, *spectra.shape[1:])


def _solve(matrices: Array, sides: Array) -> Array:
    """Gauss–Jordan on (p, p, points) positive definite systems at once, overwriting both.

    LAPACK takes them one by one, which for 2×2 is ten times slower.
    """
    p = len(matrices)
    for i in range(p):
        sides[i] /= matrices[i, i]
        matrices[i, i + 1 :] /= matrices[i, i]
        for j in (*range(i), *range(i + 1, p)):
            sides[j] -= matrices[j, i] * sides[i]
            matrices[j, i + 1 :] -= matrices[j, i] * matrices[i, i + 1 :]
    return sides


def _likeliest_powers(spectra: Array, mixing: Array) -> Array:
    """Any p sources explain a local covariance R. Weigh each choice by its likelihood.

    With W the inverse of their columns, their powers are v = diag(W·R·Wᵀ), and the choice costs
    Σ log v − 2·log|det W|: the less they would have to be correlated, the lower.
    """
    p, k = mixing.shape
    subsets = np.array(list(combinations(range(k), p)))
    columns = mixing.T[subsets].mT
    volumes = np.abs(np.linalg.det(columns))
    usable = volumes > 1e-6 * volumes.max()
    inverses = np.linalg.inv(columns[usable])
    readers = (inverses[..., None] * inverses[:, :, None]).reshape(-1, p * p).astype(np.float32)
    owners = (subsets[usable].ravel() == np.arange(k)[:, None]).astype(np.float32)
    offsets = 2 * np.log(volumes[usable, None], dtype=np.float32)
    covariances = local_covariances(spectra).real.reshape(p * p, -1)
    powers = np.empty((k, covariances.shape[1]), np.float32)
    for block in _blocks(powers.shape[1], p):
        R = covariances[:, block] / (covariances[:: p + 1, block].sum(axis=0) + 1e-30)
        v = (readers @ R).clip(min=FLOOR).reshape(len(inverses), p, -1)
        costs = np.log(v).sum(axis=1) + offsets
        weights = np.exp((SHARPNESS * (costs.min(axis=0) - costs)).clip(min=-30))
        powers[:, block] = owners @ (weights[:, None] * v).reshape(len(readers), -1)
    return powers


def _sparsest_powers(spectra: Array, mixing: Array) -> Array:
    """Reweighted least squares toward the least Σ|s| at each point."""
    powers = np.ones((mixing.shape[1], *spectra.shape[1:]), np.float32)
    for _ in range(8):
        powers = np.abs(wiener(spectra, mixing, powers))
    return powers


def low_rank(magnitudes: Array, patterns: int, rng: np.random.Generator) -> Array:
    """Each source's spectrogram as a sum of a few patterns: NMF under the Kullback–Leibler loss."""
    k, frames, _ = magnitudes.shape
    target = magnitudes / magnitudes.mean() + np.float32(FLOOR)
    activity = rng.uniform(0.5, 1, (k, frames, patterns)).astype(np.float32)
    shapes = rng.uniform(0.5, 1, (k, patterns, target.shape[2])).astype(np.float32)
    shapes *= target.mean(axis=1, keepdims=True)
    tiny = np.float32(FLOOR**2)  # keeps products out of the slow subnormal range
    for V, H, W in zip(target, activity, shapes, strict=True):
        for _ in range(NMF_STEPS):
            H[:] = H * ((V / (H @ W)) @ W.T) / W.sum(axis=1) + tiny
            W[:] = W * (H.T @ (V / (H @ W))) / H.sum(axis=0)[:, None] + tiny
    return np.asarray(activity @ shapes)


def _blocks(count: int, p: int) -> Iterator[slice]:
    return (slice(start, start + BLOCK // p) for start in range(0, count, BLOCK // p))
