"""Where a sound stands in a stereo recording, as a number and in words."""

import numpy as np

from overica_core.common import Array

LEAST_DELAY_MS = 0.02  # a third of a sample at 16 kHz: anything less is called no delay


def pans(directions: Array) -> Array:
    """Where each sound stands between the loudspeakers of a stereo recording.

    Parameters
    ----------
    directions : ndarray of shape (2, k)
        A mixing matrix, with the left channel first.

    Returns
    -------
    ndarray of shape (k,)
        −1 is left, 0 the centre and 1 right. Beyond ±1, the channels are out of phase.

    Examples
    --------
    >>> pans(np.array([[1, 1, 0], [0, 1, 1]]))
    array([-1.,  0.,  1.])
    """
    left, right = directions
    return np.asarray((np.arctan2(right - left, right + left) / (np.pi / 4) + 2) % 4 - 2)


def describe_pan(pan: float) -> str:
    percent = round(100 * abs(pan))
    side = "left" if pan < 0 else "right"
    if percent > 101:
        return f"beyond {side}, out of phase"
    return f"{min(percent, 100)} % {side}" if percent else "centre"


def describe_places(mixing: Array, delays: Array | None) -> list[str]:
    """Of (2, k) directions. In a room their `delays`, in seconds, say more than their levels."""
    places = [describe_pan(pan) for pan in pans(mixing)]
    if delays is None:
        return places
    words = []
    for delay, place in zip(1000 * delays[1], places, strict=True):
        if abs(delay) < LEAST_DELAY_MS:
            words.append(f"no delay, {place}")
        else:
            words.append(f"{abs(delay):.2f} ms earlier on the {'left' if delay > 0 else 'right'}")
    return words
