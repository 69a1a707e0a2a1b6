"""Count the voices, and find the delays and gains with which each one reaches the microphones.

When a sound begins, it arrives by the direct path before any echo does. At those points, the
onsets, the channels of one voice are a(f) = gains · exp(−2πi·f·delays), whatever the room. Each
frame proposes one such path, and the paths that together explain the most onsets are kept.
Nothing needs to be known of where the microphones stand.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from overica_core.common import Array
from overica_core.sound.room.spectra import (
    TINY,
    atom_vectors,
    frame_length,
    power,
    squared,
    stft,
    unit_points,
)

# The constants were tuned on the development rooms that docs/sound.md describes.
WINDOW_SECONDS = 0.032  # delays of up to half of this are found: microphones 5 m apart
TOP_HZ = 8000  # above it speech is faint
BANDS = 2  # in one frame, each band may belong to another voice
ONSET_RISE = 6  # an onset has this many times the power of 16 and 32 ms before
DELAY_STEPS = 8  # to a sample
MOST_FRAMES, MOST_CANDIDATES = 2400, 400  # those with the most onsets, and the clearest of them
CHANCE_SCORE = 3  # standard deviations; a band that agrees less with a path says nothing for it
SPARE_PATHS = 6  # sought beyond the last voice, to learn how much an echo explains
OVER_ECHO, OF_STRONGEST = 4, 0.02  # a voice explains more than these two multiples together
FULL_PAN_SECONDS = 0.0005  # a lead that counts as much as sounding in one channel only


@dataclass(frozen=True)
class DirectPaths:
    delays: Array  # (p, k) seconds after the first microphone
    gains: Array  # (p, k), unit columns

    def steering(self, hertz: Array) -> Array:
        """(frequencies, p, k): each voice's complex weights, as they would be with no echo."""
        phases = -2 * np.pi * hertz[:, None, None] * self.delays
        return np.asarray(self.gains * np.exp(1j * phases), np.complex64)

    def left_to_right(self) -> "DirectPaths":
        """As a listener to the first two channels would place them, by level and by delay."""
        rightward = self.gains[1] - self.gains[0] - self.delays[1] / FULL_PAN_SECONDS
        return self.select(np.argsort(rightward))

    def select(self, columns: Array) -> "DirectPaths":
        return DirectPaths(self.delays[:, columns], self.gains[:, columns])


def find_direct_paths(
    signals: Array, rate: int, k: int | None, most: int
) -> tuple[DirectPaths, int]:
    """From (p, n) signals: the paths of k voices, and how many stand out, up to `most`.

    With no k, the paths are those of the voices that stand out.
    """
    length = frame_length(WINDOW_SECONDS, rate)
    hertz = fft.rfftfreq(length, 1 / rate)
    hertz = hertz[hertz <= TOP_HZ]
    spectra = stft(signals, length, len(hertz))
    onsets = _onsets(power(spectra))
    busiest = np.argsort(-onsets.sum(axis=(0, 1)))[:MOST_FRAMES]
    points, onsets = unit_points(spectra[..., busiest]), onsets[..., busiest]

    candidates = _candidates(points * onsets, hertz)
    scores = _scores(points, onsets, candidates.steering(hertz))
    choices = [np.zeros(0, int)]  # the best set of candidates of each size
    explained: list[float] = []  # what each further path added
    count = 0
    while len(explained) < max(count + SPARE_PATHS, k or 0, SPARE_PATHS + 2):
        chosen, gain = _add_a_path(scores, choices[-1])
        choices.append(chosen)
        explained.append(gain)
        count = min(_count(np.array(explained)), most)
    return candidates.select(choices[k or count]), count


def _onsets(powers: Array) -> Array:
    """1 at the points that are loud for their frequency and much louder than just before."""
    before = np.maximum(np.roll(powers, 2, axis=2), np.roll(powers, 4, axis=2))
    loud = np.maximum(np.median(powers, axis=2, keepdims=True), 1e-6 * powers.mean())
    onsets = (powers > ONSET_RISE * before) & (powers > loud)
    onsets[:3] = False  # rumble
    return np.asarray(onsets, np.float32)


def _candidates(points: Array, hertz: Array) -> DirectPaths:
    """The path that suits each of the clearest frames. Points that are no onsets are zero."""
    lags = 2 * (len(hertz) - 1) * DELAY_STEPS
    peaks, heights = [np.zeros(points.shape[2], int)], 0
    for channel in range(1, points.shape[1]):
        correlations = fft.irfft((points[:, channel] * points[:, 0].conj()).T, lags)
        peaks.append(correlations.argmax(axis=1))
        heights += correlations.max(axis=1)
    clearness = heights / np.sqrt(squared(points).sum(axis=(0, 1)) + 1)
    clearest = np.argsort(-clearness)[:MOST_CANDIDATES]
    delays = fft.fftfreq(lags, hertz[1])[np.array(peaks)[:, clearest]]

    # The gains are those of the points that agree with the delays.
    points = points[..., clearest]
    phases = DirectPaths(delays, np.ones_like(delays)).steering(hertz)
    agreement = squared(np.sum(phases.conj() * points, axis=1, keepdims=True)) ** 2
    gains = np.sqrt(np.sum(agreement * squared(points), axis=0) + TINY)
    return DirectPaths(delays, gains / np.linalg.norm(gains, axis=0))


def _scores(points: Array, onsets: Array, steering: Array) -> Array:
    """(bands × frames, candidates): Σ |aᴴx|² over the onsets, in standard deviations of chance.

    For a random unit vector x, |aᴴx|² has mean 1/p and variance (p − 1) / (p²·(p + 1)).
    """
    frequencies, p, frames = points.shape
    chance_deviation = ((p - 1) / (p**2 * (p + 1))) ** 0.5
    scores = []
    for band in np.array_split(np.arange(frequencies), BANDS):
        atoms = atom_vectors(points[band])
        atoms[:, :p] -= 1 / p
        atoms *= onsets[band]
        sums = atoms.reshape(-1, frames).T @ np.concatenate(atom_vectors(steering[band]))
        scores.append(sums / (chance_deviation * np.sqrt(onsets[band].sum(axis=0).T + 2)))
    stacked = np.concatenate(scores)
    return np.asarray(stacked[stacked.max(axis=1) > CHANCE_SCORE])


def _add_a_path(scores: Array, chosen: Array) -> tuple[Array, float]:
    """Add the candidate that explains the most beyond those chosen, then reconsider each one."""

    def gains_beyond(others: Array) -> Array:
        best = scores[:, others].max(axis=1, keepdims=True, initial=CHANCE_SCORE)
        return np.asarray((scores - best).clip(min=0).sum(axis=0))

    gains = gains_beyond(chosen)
    chosen = np.append(chosen, gains.argmax())
    for place in range(len(chosen)):
        chosen[place] = gains_beyond(np.delete(chosen, place)).argmax()
    return chosen, float(gains.max())


def _count(explained: Array) -> int:
    """How many paths are voices. The last one is taken for an echo."""
    return int(np.sum(explained > OVER_ECHO * explained[-1] + OF_STRONGEST * explained[0]))
