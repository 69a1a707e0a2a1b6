"""Candidates for the search in stereo, from the moments and pitches at which one sound is alone.

At such a point the channels' local covariance has rank one, and votes for its eigenvector. Peaks of
the votes part sounds that lie nearer together than the likelihood of whole cells can.
"""

import numpy as np

from overica_core.common import Array
from overica_core.sound.spectra import loud_covariances, window_length

# These constants were chosen with SiSEC's instantaneous mixtures in view: see benchmarks/sound.py.
WINDOWS = 0.032, 0.128  # seconds: drums are alone for a moment, and notes at their pitch
MOST_VOTES = 160_000  # what 10 s at 16 kHz give; held there so that CLEAR means the same for all
PUREST = 0.1  # of the votes that are left are counted
LEAST_VOTES = 5  # for a peak
WIDTH = np.radians(1)  # of the kernel that turns votes into a density
CLEARED = 3 * WIDTH  # around a peak, before the next is sought; nearer sounds count as one
# A peak's height over its valley, in standard deviations of independent counts. Neighbouring votes
# are not independent, so chance peaks reach 5.
CLEAR = 8.0
PATIENCE = 8  # unclear peaks that end the search: a loud sound's flanks come before a quiet sound


def clear_peaks(excerpts: list[Array], rate: int, most: int, loud_share: float) -> Array:
    """From (p, n) excerpts: up to `most` directions (p, count), the most prominent first."""
    votes, impurities = _votes(excerpts, rate, loud_share / 2)
    left = np.arange(len(votes))
    found: list[Array] = []
    prominences: list[float] = []
    n_clear = 0
    while PUREST * len(left) >= LEAST_VOTES:
        counted = left[: int(PUREST * len(left))]
        peak = _highest(votes[counted], impurities[counted])
        prominences.append(_prominence(peak, found, votes[: counted[-1] + 1]))
        found.append(peak)
        left = left[np.abs(votes[left] @ peak) < np.cos(CLEARED)]
        n_clear = sum(prominence >= CLEAR for prominence in prominences)
        if n_clear >= most or len(found) >= n_clear + PATIENCE:
            break
    most_prominent = np.argsort(prominences)[::-1][:n_clear]
    return np.reshape(found, (-1, votes.shape[1]))[most_prominent].T


def _votes(excerpts: list[Array], rate: int, share: float) -> tuple[Array, Array]:
    """The main direction at each of the louder points, and how far from rank one it is there."""
    lengths = [window_length(seconds, rate) for seconds in WINDOWS]
    R = np.vstack([loud_covariances(excerpts, n, MOST_VOTES // 2, share).real for n in lengths])
    impurities = (1 - np.einsum("nab,nab->n", R, R, dtype=float)).clip(min=0)
    # Two steps of power iteration from the longest column are exact enough near rank one.
    votes = R[np.arange(len(R)), np.einsum("naa->na", R).argmax(axis=1)]
    for _ in range(2):
        votes = np.einsum("nab,nb->na", R, votes)
    order = np.argsort(impurities)
    votes = votes[order].astype(float)
    return votes / np.linalg.norm(votes, axis=1, keepdims=True), impurities[order]


def _kernel(cosines: Array) -> Array:
    exponents = (cosines**2 - 1) / (2 * WIDTH**2)
    return np.asarray(np.exp(exponents.clip(min=-50)))  # underflow is slow


def _highest(votes: Array, impurities: Array) -> Array:
    """Mean shift from the densest of a few hundred votes. A vote's variance is its impurity."""
    starts, sample = votes[:: len(votes) // 300 + 1], votes[:: len(votes) // 4000 + 1]
    densities = _kernel(starts @ sample.T).sum(axis=1)
    peak: Array = starts[densities.argmax()]
    typical = np.average(impurities, weights=_kernel(votes @ peak))
    precisions = 1 / (impurities + typical / 10 + 1e-7)  # so that no lucky vote decides alone
    for _ in range(10):
        scatter = (votes.T * _kernel(votes @ peak) * precisions) @ votes
        peak = np.linalg.eigh(scatter).eigenvectors[:, -1]
    return peak


def _prominence(peak: Array, higher: list[Array], votes: Array) -> float:
    """How far the density falls on the way to the peaks found before, where it falls least."""
    height, valley = _kernel(votes @ peak).sum(), 0.0
    shares = np.linspace(0, 1, 20)[:, None]
    for other in higher:
        way = (1 - shares) * peak + shares * np.copysign(1, other @ peak) * other
        way /= np.linalg.norm(way, axis=1, keepdims=True)
        valley = max(valley, _kernel(way @ votes.T).sum(axis=1).min())
    return float((height - valley) / np.sqrt(height + valley))
