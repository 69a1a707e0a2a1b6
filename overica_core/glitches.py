"""Find the fence beyond which a row is a glitch: a few such rows swamp a fourth moment."""

import numpy as np

from overica_core.common import Array
from overica_core.whitening import Whitening, whiten_sample

CORE_SHARE = 0.9  # so up to a tenth of the rows may be corrupt
FENCE_FACTOR = 2.0  # times the 99th percentile of the whitened norm
MIN_ROWS_PER_CHANNEL = 50  # with fewer, the core's covariance is too loose to judge a row by


def find_fence(pilot: Array) -> tuple[Whitening, float]:
    """The whitening of the pilot's sound rows, and the largest sound norm under it.

    A forward search: start from the rows nearest the median, admit every row within twice their
    99th percentile, whiten again, and repeat. A heavy tail has no gap, so it is admitted step by
    step. A burst of any length stays outside, and never inflates the covariance that judges it.
    """
    if len(pilot) < MIN_ROWS_PER_CHANNEL * min(pilot.shape[1], 20):
        return whiten_sample(pilot), np.inf
    sketch = pilot[:: len(pilot) // 512 + 1]
    centre = np.median(sketch, axis=0)
    spread = np.quantile(np.abs(sketch - centre), CORE_SHARE, axis=0)
    distance = np.abs(pilot - centre) @ (1 / np.where(spread > 0, spread, np.inf))
    sound = distance <= np.quantile(distance, CORE_SHARE)
    for _ in range(30):
        whitening = whiten_sample(pilot[sound])
        white = whitening.apply(pilot)
        norms = np.sqrt(np.einsum("ij,ij->i", white, white))
        # The floor matters where nearly all rows are alike, as with very sparse sources.
        typical = max(np.quantile(norms[sound], 0.99), np.sqrt(whitening.rank))
        fence = FENCE_FACTOR * float(typical)
        admitted = sound | (norms <= fence)
        if admitted.sum() == sound.sum():
            break
        sound = admitted
    return whitening, fence
