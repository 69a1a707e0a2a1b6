"""Mix known sounds, separate them again, and score OverICA beside complete FastICA."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import gcd

import numpy as np
from scipy.optimize import linear_sum_assignment

from overica_core.common import Array, Progress, silent
from overica_core.errors import InputError
from overica_core.io.recordings.audio import Recording
from overica_core.planted.metrics import si_sdr
from overica_core.planted.mixing import sample_mixing
from overica_core.sound.separation import Count, Separation, check_request, separate

FASTICA_ROWS = 500_000  # spread over the recording: more would only take longer


@dataclass(frozen=True)
class ScoredSounds:
    """Estimated sounds. Where the originals are known, column i is the estimate of sound i."""

    sounds: Array  # (n, count)
    decibels: Array | None = None  # SI-SDR against the original


@dataclass(frozen=True)
class Comparison:
    """What OverICA and FastICA make of one mixture."""

    mixture: Recording
    overica: ScoredSounds
    fastica: ScoredSounds
    notes: list[str]
    originals: Array | None = None
    separation: Separation | None = None


def seating(p: int, k: int, seed: int = 0, places: Sequence[float] | None = None) -> Array:
    """A (p, k) mixing matrix: random, or in stereo at `places`, from −1 for left to 1 for right."""
    if places is None:
        return sample_mixing(p, k, np.random.default_rng(seed), "pruned")
    angles = np.pi / 4 * (1 + np.asarray(places))
    return np.array([np.cos(angles), np.sin(angles)])


def mix_and_separate(
    sounds: Recording,
    p: int,
    seed: int = 0,
    progress: Progress = silent,
    places: Sequence[float] | None = None,
) -> Comparison:
    """Mix the columns of `sounds` by `seating`, a matrix which the fit never sees."""
    originals = sounds.samples
    k = originals.shape[1]
    check_request(len(originals), p, sounds.rate, k)
    mixing = seating(p, k, seed, places)
    found = separate_mixture(replace(sounds, samples=originals @ mixing.T), k, seed, progress)
    overica = match_sounds(originals, found.overica.sounds)
    fastica = match_sounds(originals, found.fastica.sounds)
    return replace(found, overica=overica, fastica=fastica, originals=originals)


def separate_mixture(
    mixture: Recording, k: Count = "auto", seed: int = 0, progress: Progress = silent
) -> Comparison:
    found = separate(mixture, k, seed, progress)
    progress("Running FastICA", 0.0)
    complete = fastica_sounds(mixture.samples, found.mixing.shape[1], seed)
    return Comparison(
        mixture, ScoredSounds(found.sources), ScoredSounds(complete), found.notes, separation=found
    )


def fastica_sounds(samples: Array, k: int, seed: int = 0) -> Array:
    """As many of the k sounds as complete ICA can give: one a channel."""
    from overica_core.baselines.standard import fastica

    rows = samples[:: len(samples) // FASTICA_ROWS + 1]
    return np.asarray(samples @ np.linalg.pinv(fastica(rows, k, seed)).T)


def match_sounds(originals: Array, estimates: Array) -> ScoredSounds:
    """One estimate for each original. With too few, each original takes the nearest."""
    scores = np.array([si_sdr(original[:, None], estimates) for original in originals.T])
    if estimates.shape[1] >= originals.shape[1]:
        order = linear_sum_assignment(scores, maximize=True)[1]
    else:
        order = scores.argmax(axis=1)
    return ScoredSounds(estimates[:, order], scores[np.arange(len(order)), order])


def line_up(recordings: Sequence[Recording]) -> Recording:
    """Recordings as the columns of one: mono, at the lowest rate, equally long and equally loud."""
    from scipy.signal import resample_poly

    rate = min(recording.rate for recording in recordings)
    seconds = min(len(recording.samples) / recording.rate for recording in recordings)
    tracks = []
    for number, recording in enumerate(recordings, start=1):
        mono = recording.samples[: round(seconds * recording.rate)].mean(axis=1)
        if not len(mono) or np.ptp(mono) == 0:
            raise InputError(f"Sound {number} is silent for its first {seconds:.1f} s. Replace it.")
        common = gcd(rate, recording.rate)
        track = resample_poly(mono - mono.mean(), rate // common, recording.rate // common)
        tracks.append(track / track.std())
    samples = np.array([track[: min(map(len, tracks))] for track in tracks]).T
    return Recording(samples, rate, notes=tuple(note for one in recordings for note in one.notes))
