"""Notice channels that are delayed or echoing copies of each other.

If each channel is a weighted sum of independent sounds, a sound that is heard alone is in phase in
all channels, and their cross-correlations are the same forward and backward in time. A short delay
or a room spoils the first, and an echo the second. Two microphones in one place have no delay, but
a room's echoes still turn the phase between them, by a steady amount at each frequency.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from overica_core.common import Array
from overica_core.sound.spectra import loud_covariances, stft, window_length

WINDOW, POINTS = 0.032, 40_000  # seconds, and how many points are looked at
ALONE = 0.2  # the share of points, nearest to rank one, that are taken to hold one sound
AUDIBLE_PHASE = 0.1  # radians: less leaves under −20 dB of a sound in the others
MOST_CHANNELS = 6  # whose pairs are compared
LONGEST_ECHO = 1.0  # seconds
# Limits on the first two fields of `Delay`: twice what instantaneous mixtures of music reach.
OUT_OF_PHASE, LOPSIDED = 0.13, 0.08
CHANCE = 6  # over √n: the largest of many chance correlations among n samples
STEADY_WINDOW, STEADY_HZ = 0.128, 4000
# Crossed cardioids in simulated rooms reached 0.38 and 0.029, and looped mixtures with no room 0.21
# and 0.011.
STEADY_AGREEMENT, STEADY_PHASE = 0.3, 0.02


@dataclass(frozen=True)
class Delay:
    """Three signs that a recording is not an instantaneous mixture."""

    out_of_phase: float  # the share of points with one sound at which it is out of phase
    lopsided: float  # the asymmetry of the correlations: |r(τ) − r(−τ)| at its largest, less chance
    samples: int  # that τ
    steady_phase: bool = False  # most frequencies keep a phase of their own between the channels

    @property
    def matters(self) -> bool:
        return self.out_of_phase > OUT_OF_PHASE or self.has_lag or self.steady_phase

    @property
    def has_lag(self) -> bool:
        return self.lopsided > LOPSIDED


def measure_delay(excerpts: list[Array], rate: int) -> Delay:
    """Of (p, n) excerpts."""
    excerpts = [excerpt[:MOST_CHANNELS] for excerpt in excerpts]
    differences = _asymmetry(excerpts, round(LONGEST_ECHO * rate))
    by_chance = CHANCE / np.sqrt(len(excerpts) * excerpts[0].shape[1])
    return Delay(
        out_of_phase=_out_of_phase(excerpts, rate),
        lopsided=float(differences.max() - by_chance),
        samples=int(differences.argmax()) + 1,
        steady_phase=_has_steady_phase(excerpts, rate),
    )


def _has_steady_phase(excerpts: list[Array], rate: int) -> bool:
    """Whether the loudest third of each frequency's points is out of phase like the next third.

    Without a room, their phases are unrelated. Halves in time would agree for any looped music.
    """
    length = window_length(STEADY_WINDOW, rate)
    top = min(STEADY_HZ * length // rate, length // 2)
    x = np.concatenate([stft(excerpt, length)[..., 1:top].copy() for excerpt in excerpts], axis=1)
    loudness = np.linalg.norm(x, axis=0)
    loudest_first = np.argsort(-loudness, axis=0)[None]
    x = np.take_along_axis(x / (loudness + 1e-30), loudest_first, axis=1)
    loudest, next_loudest, _ = np.array_split((x[1:] * x[0].conj()).imag, 3, axis=1)
    products = loudest.mean(axis=1) * next_loudest.mean(axis=1)
    agreement, typical = np.mean(np.sign(products)), np.median(products)
    return bool(agreement > STEADY_AGREEMENT and typical > STEADY_PHASE**2)


def _out_of_phase(excerpts: list[Array], rate: int) -> float:
    R = loud_covariances(excerpts, window_length(WINDOW, rate), POINTS)
    impurities = 1 - (np.abs(R) ** 2).sum(axis=(1, 2))
    squared_phases = 2 * (R.imag**2).sum(axis=(1, 2))
    alone = np.argsort(impurities)[: int(ALONE * len(R))]
    by_chance = 4 * impurities[alone]  # what other sounds and noise may turn the phase by
    beyond = squared_phases[alone] > np.maximum(by_chance, AUDIBLE_PHASE**2)
    return float(beyond.sum() / max(len(alone), 1))


def _asymmetry(excerpts: list[Array], lags: int) -> Array:
    """|r(τ) − r(−τ)| for τ = 1 … lags, at its largest over the pairs of channels."""
    length = fft.next_fast_len(excerpts[0].shape[1] + lags + 1, real=True)
    first, second = np.triu_indices(len(excerpts[0]), 1)
    crossed = np.zeros((len(first), length // 2 + 1), complex)  # the pairs' cross-spectra
    power = 1e-30
    for excerpt in excerpts:
        spectra = fft.rfft(excerpt, length)
        loudness = np.linalg.norm(spectra, axis=0)
        # All but the faintest frequencies count alike, which makes an echo a sharp peak.
        spectra /= loudness + loudness.mean() / 10 + 1e-30
        crossed += spectra[first] * spectra[second].conj()
        power += float(np.mean(np.abs(spectra) ** 2))
    r = fft.irfft(crossed, length) / power
    forward, backward = r[:, 1 : lags + 1], r[:, : -lags - 1 : -1]
    return np.asarray(np.abs(forward - backward).max(axis=0))
