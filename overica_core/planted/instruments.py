"""A small synthetic band, playing eight seconds over the chords C, A minor, F and G."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from overica_core.common import Array

RATE = 16_000
BEAT = 0.5  # seconds
BEATS = 16
REST = 0

Timbre = Callable[[Array, float], Array]  # (seconds since the note began, pitch in Hz) -> wave


def _partials(t: Array, pitch: float, *partials: tuple[float, float, float]) -> Array:
    """Sinusoids given as (multiple of the pitch, level, decay a second)."""
    waves = (
        level * np.exp(-decay * t) * np.sin(2 * np.pi * pitch * multiple * t)
        for multiple, level, decay in partials
        if pitch * multiple < RATE / 2
    )
    return np.asarray(sum(waves))


def _vibrato(t: Array, depth: float) -> Array:
    return np.asarray(t + depth * np.minimum(t, 0.3) * np.sin(2 * np.pi * 5.5 * t))


def _flute(t: Array, pitch: float) -> Array:
    tone = _partials(_vibrato(t, 5e-4), pitch, (1, 1, 0.8), (2, 0.3, 1), (3, 0.12, 1))
    return np.asarray(tone * np.minimum(t / 0.05, 1))


def _bass(t: Array, pitch: float) -> Array:
    return _partials(t, pitch, *((h, 1 / h, 2 + 1.5 * h) for h in range(1, 9)))


def _marimba(t: Array, pitch: float) -> Array:
    return _partials(t, pitch, (1, 1, 11), (3.9, 0.35, 30), (9.2, 0.1, 60))


def _bells(t: Array, pitch: float) -> Array:
    return _partials(t, pitch, (1, 1, 3), (2.76, 0.4, 5), (5.4, 0.2, 9))


def _singer(t: Array, pitch: float) -> Array:
    """Harmonics shaped by the formants of the vowel in 'father'."""
    formants = np.array([750, 1150, 2800])
    levels = [np.sum(1 / (1 + ((h * pitch - formants) / 110) ** 2)) + 0.3 for h in range(1, 15)]
    harmonics = ((h, float(level) / h, 0.9) for h, level in enumerate(levels, start=1))
    return np.asarray(_partials(_vibrato(t, 8e-4), pitch, *harmonics) * np.minimum(t / 0.1, 1))


def _drums(t: Array, pitch: float) -> Array:
    """A falling thump for a low note, and a hiss for a high one."""
    if pitch < 100:
        return np.asarray(np.sin(2 * np.pi * (50 * t + 3 - 3 * np.exp(-30 * t))) * np.exp(-16 * t))
    hiss = np.diff(np.random.default_rng(0).standard_normal(len(t) + 1))
    return np.asarray(0.25 * hiss * np.exp(-35 * t))


# Each part is a list of MIDI notes that share the sixteen beats equally.
PARTS: dict[str, tuple[Timbre, Sequence[int]]] = {
    "flute": (_flute, [76, 79, 84, REST, 81, 76, 72, REST, 77, 81, 84, 81, 79, 74, 83, REST]),
    "bass": (_bass, [48, REST, 43, 48, 45, REST, 40, 45, 41, REST, 48, 41, 43, REST, 50, 43]),
    "marimba": (
        _marimba,
        [
            note
            for a, b, c in [(60, 64, 67), (60, 64, 69), (60, 65, 69), (62, 67, 71)]
            for note in (REST, a, b, c, REST, c, b, a)
        ],
    ),
    "bells": (_bells, [91, REST, REST, 88, 93, REST, REST, 88, 89, REST, 93, 96, 95, REST, 91, 86]),
    "singer": (_singer, [55, REST, 57, REST, 57, 53, 59, REST]),
    "drums": (_drums, [30, 90, REST, 90, 30, 30, 90, REST] * 4),
}


@cache
def play(name: str) -> Array:
    """One instrument's part in a short synthetic piece, to plant in mixtures.

    Parameters
    ----------
    name : "flute", "bass", "marimba", "bells", "singer" or "drums"

    Returns
    -------
    ndarray of shape (n,)
        At `RATE` samples a second, with unit variance.

    Examples
    --------
    >>> round(float(play("flute").std()), 3)
    1.0
    """
    timbre, notes = PARTS[name]
    t = np.arange(int(RATE * BEAT * BEATS / len(notes))) / RATE
    edges = np.minimum(t / 0.004, 1) * np.minimum(t[::-1] / 0.04, 1)  # no clicks
    wave = np.concatenate(
        [timbre(t, 440 * 2 ** ((note - 69) / 12)) * edges * (note != REST) for note in notes]
    )
    return np.asarray(wave / wave.std())
