"""Voices in a simulated room, by the image-source model of pyroomacoustics."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import fftconvolve

from overica_core.common import Array

SPEED_OF_SOUND = 343  # metres a second
# Sabine's formula asks for walls that absorb more than all the sound if the echo is too short.
MOST_ABSORPTION = 0.99

Point = tuple[float, float, float]  # metres from a corner: along, across and up


@dataclass(frozen=True)
class Room:
    """A box with people and microphones in it.

    Parameters
    ----------
    microphones, people : tuple of (x, y, z)
        Their places, in metres from a corner.
    reverberation : float
        The seconds in which an echo falls by 60 dB, by Sabine's formula. With 0 there is no echo,
        and only the delays remain.
    size : (length, width, height)
    facing : tuple of float, optional
        Makes the microphones cardioids that face these ways, in degrees from the x axis.

    Examples
    --------
    >>> room = Room(((2.9, 2, 1.2), (3.1, 2, 1.2)), ((2, 3, 1.5),), reverberation=0.2)
    >>> room.images(np.ones((1000, 1)), rate=8000).shape
    (1000, 2, 1)
    """

    microphones: tuple[Point, ...]
    people: tuple[Point, ...]
    reverberation: float
    size: Point = (6, 5, 2.8)
    facing: tuple[float, ...] | None = None

    def images(self, voices: Array, rate: int) -> Array:
        """(n, p, k): each of the (n, k) voices as each microphone hears it. They add up over k."""
        n, k = voices.shape
        images = np.empty((len(self.microphones), k, n), np.float32)
        for i, responses in enumerate(self._impulse_responses(rate)):
            for j, response in enumerate(responses):
                images[i, j] = fftconvolve(voices[:, j], response)[:n]
        return images.transpose(2, 0, 1)

    def _impulse_responses(self, rate: int) -> list[list[Array]]:
        import pyroomacoustics as pra  # slow to import

        absorption, reflections = self._walls()
        room = pra.ShoeBox(
            self.size, fs=rate, materials=pra.Material(absorption), max_order=reflections
        )
        for number, place in enumerate(self.microphones):
            pattern = None
            if self.facing:
                direction = pra.directivities.DirectionVector(self.facing[number], 90)
                pattern = pra.directivities.Cardioid(direction)
            room.add_microphone(list(place), directivity=pattern)
        for place in self.people:
            room.add_source(list(place))
        room.compute_rir()
        return list(room.rir)

    def _walls(self) -> tuple[float, int]:
        """The share of the energy that a wall absorbs, and how many reflections can be heard."""
        if self.reverberation == 0:
            return 1.0, 0
        length, width, height = self.size
        surface = 2 * (length * width + length * height + width * height)
        sabine = 24 * np.log(10) / SPEED_OF_SOUND * length * width * height / surface
        absorption = min(sabine / self.reverberation, MOST_ABSORPTION)
        return float(absorption), int(np.ceil(np.log(1e-6) / np.log(1 - absorption)))
