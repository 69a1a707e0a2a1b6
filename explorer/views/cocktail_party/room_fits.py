"""The Cocktail party's room: people and microphones on a floor plan, and what is heard there."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy import fft
from scipy.optimize import linear_sum_assignment

from explorer.fits.planted import turn
from overica_core.common import Array, Progress
from overica_core.experiments.sounds import ScoredSounds
from overica_core.io.recordings.audio import Recording
from overica_core.planted.metrics import filtered_sdr
from overica_core.planted.rooms import SPEED_OF_SOUND, Room
from overica_core.sound.room import spectra
from overica_core.sound.room.clustering import shares_by_direct_paths
from overica_core.sound.room.direct_paths import DirectPaths, find_direct_paths
from overica_core.sound.separation import Separation, separate

MOST_MICROPHONES, MOST_PEOPLE = 4, 6  # more would keep a visitor waiting
LENGTH, WIDTH, HEIGHT = 500, 400, 280  # centimetres, as are all places on the plan
MICROPHONE_HEIGHT, MOUTH_HEIGHT = 120, 135
WALL_GAP = 20  # the nearest that anything comes to a wall
TABLE = 245, 165  # where the microphones start out
ALIKE_CM = 2  # two people whose ways to the microphones differ by less have the same delays
FIGURE_HZ = 2000

Spot = tuple[int, int]


@dataclass(frozen=True)
class Plan:
    microphones: tuple[Spot, ...]
    people: tuple[Spot, ...]
    echo: float  # the reverberation time in seconds
    noise: float | None = None  # signal to noise, in dB

    def room(self) -> Room:
        return Room(
            microphones=tuple(
                (x / 100, y / 100, MICROPHONE_HEIGHT / 100) for x, y in self.microphones
            ),
            people=tuple((x / 100, y / 100, MOUTH_HEIGHT / 100) for x, y in self.people),
            reverberation=self.echo,
            size=(LENGTH / 100, WIDTH / 100, HEIGHT / 100),
        )

    def alike(self) -> list[tuple[int, int]]:
        """The pairs of people whom the delays cannot tell apart."""
        distances = np.linalg.norm(np.array(self.microphones)[:, None] - self.people, axis=2)
        detours = (distances - distances[0]).T
        pairs = combinations(range(len(self.people)), 2)
        return [(a, b) for a, b in pairs if np.abs(detours[a] - detours[b]).max() < ALIKE_CM]


@dataclass(frozen=True)
class Recorded:
    mixture: Recording
    originals: Array  # (n, k): each voice alone at the first microphone, which no fit sees
    paths: DirectPaths  # found from the mixture

    @property
    def detours(self) -> Array:
        """For each voice found, how many centimetres farther it is from the second microphone."""
        return np.asarray(100 * SPEED_OF_SOUND * self.paths.delays[1])


def first_microphones(p: int) -> tuple[Spot, ...]:
    """In a ring 30 cm wide."""
    return _around(np.pi + 2 * np.pi * np.arange(p) / p, np.full(p, 15))


def first_people(k: int, p: int) -> tuple[Spot, ...]:
    """Two microphones cannot tell front from back, so with two, all stand in front."""
    angles = np.pi - (np.arange(k) + 0.45) / k * (np.pi if p == 2 else 2 * np.pi)
    return _around(angles, np.resize([125, 135, 115], k))


def record(voices: Recording, plan: Plan, seed: int) -> Recorded:
    images = plan.room().images(voices.samples, voices.rate)
    samples = images.sum(axis=2)
    if plan.noise is not None:
        hiss = np.random.default_rng([seed, 1]).standard_normal(samples.shape, np.float32)
        samples += samples.std() * 10 ** (-plan.noise / 20) * hiss
    k = len(plan.people)
    paths, _ = find_direct_paths(_levelled(samples), voices.rate, k, most=k)
    return Recorded(replace(voices, samples=samples), images[:, 0].copy(), paths)


def by_delays(recorded: Recorded) -> ScoredSounds:
    """The room model's first guess: each point is shared out by the direct paths alone."""
    samples, rate = recorded.mixture.samples, recorded.mixture.rate
    length = spectra.frame_length(0.064, rate)
    points = spectra.stft(_levelled(samples), length)
    steering = recorded.paths.steering(fft.rfftfreq(length, 1 / rate))
    shared_out = shares_by_direct_paths(points, steering) * points[:, :1]
    return _matched(recorded, spectra.istft(shared_out, length, len(samples)).T)


def by_model(
    recorded: Recorded, room: bool, seed: int, progress: Progress
) -> tuple[ScoredSounds, list[str]]:
    """What the room model or the plain model finds, and its warnings."""
    with turn(progress):
        found: Separation = separate(
            recorded.mixture, recorded.originals.shape[1], seed, progress, room=room
        )
    return _matched(recorded, found.sources), found.notes


def unseparated_decibels(recorded: Recorded) -> Array:
    """Each voice's SDR in the first microphone itself."""
    return filtered_sdr(recorded.originals, recorded.mixture.samples[:, :1])[:, 0]


def phases(mixture: Recording, voices: Array) -> tuple[Array, Array]:
    """Frequencies, and at each the phase of every voice in the second channel, against the first.

    It is measured at the points where that voice outweighs the others, in up to 20 seconds.
    """
    length, rows = spectra.frame_length(0.064, mixture.rate), slice(20 * mixture.rate)
    hertz = fft.rfftfreq(length, 1 / mixture.rate)
    hertz = hertz[hertz <= FIGURE_HZ]
    pair, each = (
        spectra.stft(signals[rows].T.astype(np.float32), length, len(hertz))
        for signals in (mixture.samples[:, :2], voices)
    )
    weights = spectra.to_shares(spectra.squared(each / np.abs(each).max())) ** 4
    crossed = np.sum(weights * (pair[:, 1:] * pair[:, :1].conj()), axis=2)
    return hertz[1:], np.angle(crossed[1:], deg=True)


def _matched(recorded: Recorded, found: Array) -> ScoredSounds:
    scores = filtered_sdr(recorded.originals, found)
    rows, order = linear_sum_assignment(scores, maximize=True)
    return ScoredSounds(found[:, order].astype(np.float32), scores[rows, order])


def _levelled(samples: Array) -> Array:
    return np.ascontiguousarray((samples / samples.std(axis=0)).T)


def _around(angles: Array, radii: Array) -> tuple[Spot, ...]:
    spots = TABLE + radii[:, None] * np.c_[np.cos(angles), np.sin(angles)]
    return tuple((round(x), round(y)) for x, y in spots)
