"""A long recording a piece at a time, so that the working memory does not grow with its length."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from overica_core.common import Array
from overica_core.errors import InputError
from overica_core.io.recordings.audio import Recording

EXCERPTS, EXCERPT_SECONDS = 20, 3  # spread over the recording, in which its sounds are looked for


@dataclass(frozen=True)
class Channels:
    """A recording, handed out in pieces that are centred, and evened out among the channels."""

    recording: Recording
    means: Array
    levels: Array

    @classmethod
    def of(cls, recording: Recording) -> "Channels":
        levels = np.array([channel.std() for channel in recording.samples.T])
        if not np.isfinite(levels).all():
            raise InputError("The recording holds NaN or infinity.")
        if not np.ptp(recording.samples, axis=0).any():
            raise InputError("The recording is silent.")
        # A quiet channel squeezes the directions together, but raising it raises its noise: it
        # is brought halfway up, in decibels, and by 15 dB at most.
        levels = levels.max() * np.sqrt((levels / levels.max()).clip(min=1 / 30))
        return cls(recording, recording.samples.mean(axis=0), levels)

    def piece(self, start: int, stop: int) -> Array:
        scaled = (self.recording.samples[start:stop] - self.means) / self.levels
        return np.ascontiguousarray(scaled.T, np.float32)

    def excerpts(self) -> list[Array]:
        n, length = len(self.recording.samples), EXCERPT_SECONDS * self.recording.rate
        count = min(EXCERPTS, ceil(n / length))
        length = min(length, n // count)
        starts = np.linspace(0, n - length, count, dtype=int)
        return [self.piece(start, start + length) for start in starts]
