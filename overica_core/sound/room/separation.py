"""Separate voices in a room: learn how each reaches the microphones, then filter the recording.

The room is learnt once, from excerpts, and the same model filters every piece. So a voice stays in
one output from start to end, and the working memory does not grow with the length.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from overica_core.common import Array, Progress, unit_columns
from overica_core.errors import InputError
from overica_core.inference.wiener import join_pieces
from overica_core.io.recordings.audio import Recording, check_sound_size
from overica_core.sound.pieces import Channels
from overica_core.sound.room import clustering, full_rank
from overica_core.sound.room.direct_paths import TOP_HZ, DirectPaths, find_direct_paths
from overica_core.sound.room.spectra import (
    TINY,
    frame_length,
    istft,
    power,
    squared,
    stft,
    to_shares,
)

# Voices overlap less in the short window, and the long one holds more of an echo. The result is
# the mean of both. These three were tuned on the development rooms that docs/sound.md describes.
WINDOW_SECONDS = 0.128, 0.256
FIT_STEPS, FILTER_STEPS = 5, 3
ECHO_ABOVE_TOP = 0.1  # the part of R taken for echo above TOP_HZ, where nothing is fitted
MOST_MICROPHONES = 8  # the work grows with the cube of their number
PIECE_SECONDS, FADE_SECONDS = 12, 0.5
MOST_VALUES = 16_000_000  # samples × (p² + 4k) at a time, which takes about 300 MB
MOST_CROSSTALK = 0.35  # in the development rooms, more came with an SDR under about 6 dB
STAGE = "Learning the room"


@dataclass(frozen=True)
class Voices:
    sources: Array  # (n, k), each as the first microphone hears it
    paths: DirectPaths  # to the microphones that were used
    microphones: Array  # their numbers
    n_clear: int  # how many voices stood out
    crosstalk: float

    @property
    def has_crosstalk(self) -> bool:
        return self.crosstalk > MOST_CROSSTALK


def separate_voices(
    mixture: Recording, k: int | None, most: int, seed: int, progress: Progress
) -> Voices:
    """Separate k voices, or those that stand out, up to `most`."""
    (n, p), rate = mixture.samples.shape, mixture.rate
    rng = np.random.default_rng(seed)
    microphones, channels = _working_microphones(mixture)
    excerpts = channels.excerpts()
    paths, n_clear = find_direct_paths(np.hstack(excerpts), rate, k, most)
    if k is None and n_clear < 2:
        raise InputError(
            "The voices cannot be counted, because fewer than two arrive with delays or levels of "
            "their own. They may stand in one direction, or be lost in the echo. Give their "
            "number as k (-k)."
        )
    k = k or n_clear
    check_sound_size(n, p + k)
    paths = paths.left_to_right()

    longest = MOST_VALUES // (len(microphones) ** 2 + 4 * k)
    signals = _spread(excerpts, max(longest * max(rate // (2 * TOP_HZ), 1), PIECE_SECONDS * rate))
    shares = first_shares(signals, rate, paths, rng)
    room = learn_room(signals, rate, paths, shares, progress)

    def separated(start: int, stop: int) -> Array:
        return np.asarray(filtered(channels.piece(start, stop), room, rng) * channels.levels[0])

    piece = int(np.clip(longest, 4 * FADE_SECONDS * rate, PIECE_SECONDS * rate))
    sources = join_pieces(separated, (k, n), piece, round(FADE_SECONDS * rate), progress)
    paths = replace(paths, gains=unit_columns(channels.levels[:, None] * paths.gains))
    return Voices(sources, paths, microphones, n_clear, crosstalk(sources))


def first_shares(signals: Array, rate: int, paths: DirectPaths, rng: np.random.Generator) -> Array:
    """In the first window. A little noise lets two voices with one direct path drift apart."""
    length = frame_length(WINDOW_SECONDS[0], rate)
    steering = paths.steering(_fitted_hertz(length, rate))
    shares = clustering.shares_by_direct_paths(stft(signals, length, len(steering)), steering)
    return to_shares(shares * (1 + rng.random(shares.shape, np.float32)))


def learn_room(
    signals: Array, rate: int, paths: DirectPaths, shares: Array, progress: Progress
) -> dict[int, Array]:
    """For each window's length, every voice's spatial covariance at every frequency."""
    room, voices = {}, None
    for number, seconds in enumerate(WINDOW_SECONDS):
        progress(STAGE, number / len(WINDOW_SECONDS))
        length = frame_length(seconds, rate)
        fitted = len(_fitted_hertz(length, rate))
        spectra = stft(signals, length, fitted)
        if voices is None:
            shares = clustering.cluster(spectra, shares)
        else:  # the last window's result starts this one
            shares = to_shares(squared(stft(voices, length, fitted)))
        covariances = full_rank.covariances_of(spectra, shares)
        covariances, powers = full_rank.improve(
            spectra, covariances, shares * power(spectra), FIT_STEPS
        )
        if voices is None:
            voices = istft(full_rank.wiener(spectra, covariances, powers), length, signals.shape[1])
        above = paths.steering(fft.rfftfreq(length, 1 / rate)[fitted:])
        room[length] = np.concatenate([covariances, _with_echo(above)])
    return room


def filtered(signals: Array, room: dict[int, Array], rng: np.random.Generator) -> Array:
    """(k, n) voices of (p, n) signals, by a room that is already learnt."""
    results = []
    for length, covariances in room.items():
        spectra = stft(signals, length)
        powers = clustering.shares_by_covariances(spectra, covariances) * power(spectra)
        _, powers = full_rank.improve(spectra, covariances, powers, FILTER_STEPS, fixed=True)
        voices = full_rank.wiener(spectra, covariances, full_rank.patterned(powers, rng))
        results.append(istft(voices, length, signals.shape[1]))
    return np.asarray(np.mean(results, axis=0))


def crosstalk(sources: Array) -> float:
    """The summed correlation of a typical output with the others. Separate voices have none.

    A filter in doubt gives a part of a point to several outputs, and those parts are in phase.
    """
    outputs = unit_columns(sources[:: len(sources) // 500_000 + 1].astype(float) + TINY)
    correlations = (outputs.T @ outputs).clip(min=0)
    np.fill_diagonal(correlations, 0)
    return float(np.exp(np.mean(np.log(correlations.sum(axis=1) + 1e-3))))


def _working_microphones(mixture: Recording) -> tuple[Array, Channels]:
    """The numbers of those that are used, and their channels, all equally loud."""
    levels = np.array([channel.std() for channel in mixture.samples.T])
    working = np.flatnonzero(levels > 1e-3 * levels.max())
    if len(working) < 2:
        raise InputError("Only one channel holds any sound. Separation needs at least two.")
    used = working[_evenly(len(working), MOST_MICROPHONES)]
    if len(used) < len(levels):
        mixture = replace(mixture, samples=mixture.samples[:, used])
    return used, Channels(mixture, mixture.samples.mean(axis=0), levels[used])


def _spread(excerpts: list[Array], samples: int) -> Array:
    """As many excerpts as fit in that many samples, joined."""
    return np.hstack([excerpts[i] for i in _evenly(len(excerpts), samples // excerpts[0].shape[1])])


def _evenly(count: int, most: int) -> Array:
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def _fitted_hertz(length: int, rate: int) -> Array:
    hertz = fft.rfftfreq(length, 1 / rate)
    return np.asarray(hertz[hertz <= TOP_HZ])


def _with_echo(steering: Array) -> Array:
    """(frequencies, k, p, p): the covariances of direct paths, with some sound from all sides."""
    paths, p = steering.mT, steering.shape[1]
    direct = paths[..., :, None] * paths[..., None, :].conj()
    return clustering.unit_trace((1 - ECHO_ABOVE_TOP) * direct + ECHO_ABOVE_TOP * np.eye(p) / p)
