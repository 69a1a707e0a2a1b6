"""Gaussian sources that differ only in their spectra, so that single rows say nothing of them."""

import numpy as np
from scipy.signal import lfilter

from overica_core.common import Array

RINGING = 0.9  # the share of its amplitude that a resonance keeps from one row to the next
PITCHES = (0.1, 3.0)  # in radians a row


def rhythms(n: int, k: int, rng: np.random.Generator) -> Array:
    """(n, k): noise through resonators at random pitches, with unit variance."""
    pitches = rng.uniform(*PITCHES, k)
    denominators = [[1, -2 * RINGING * np.cos(pitch), RINGING**2] for pitch in pitches]
    sources = np.array([lfilter([1], each, rng.standard_normal(n)) for each in denominators]).T
    return np.asarray(sources / sources.std(axis=0))
