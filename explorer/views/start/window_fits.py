"""Local covariances of real voices, for the chapter on why they are easier than dice."""

from dataclasses import dataclass

import numpy as np

from explorer.fits import party
from explorer.fits.caches import shared
from overica_core.algorithm_1 import run_step_one
from overica_core.common import Array, unit_columns
from overica_core.common.symmetric import atom_vectors, to_vectors
from overica_core.settings import Settings
from overica_core.sound.spectra import stft, window_length
from overica_core.step_one.subspace import Subspace

FROM_SECOND, SECONDS, TOP_HZ = 1, 4, 1500
WINDOW = 8, 6  # frames and frequencies: a quarter of a second, and about 100 Hz
# Three microphones and three voices, so that W's matrices of unit trace fill a triangle.
MIXING = unit_columns(np.array([[1, 0.7, -0.3], [0.6, -0.4, 1], [0.2, 1, 0.7]]))
CROWD, CROWDS_SEATS = 12, party.Seating(6, 0)  # as the Cocktail party opens


@dataclass(frozen=True)
class Windows:
    """Every place of a small window on a spectrogram, as (frames, frequencies, ...)."""

    powers: Array  # of the whole spectrogram, summed over the microphones
    covariances: Array  # (..., 3, 3), of unit trace
    shares: Array  # (..., 3): each atom's weight in the nearest matrix of W, adding up to 1
    outside: Array  # the share of the covariance's energy that is not in W

    @property
    def led(self) -> float:
        """The share of the windows in which one voice has over two thirds of the power."""
        return float(np.mean(self.shares.max(axis=-1) > 2 / 3))


@shared(5, key=lambda shuffled: shuffled)
def windows(shuffled: bool) -> Windows:
    voices = party.voices(3)
    sounds = voices.samples[FROM_SECOND * voices.rate :][: SECONDS * voices.rate]
    rows = sounds / sounds.std(axis=0) @ MIXING.T
    if shuffled:
        rows = np.random.default_rng(0).permutation(rows)
    length = window_length(0.064, voices.rate)
    x = stft(rows.T, length)[:, 1:-1, : TOP_HZ * length // voices.rate].transpose(1, 2, 0)
    points = (x[..., :, None] * x[..., None, :].conj()).real
    sums = np.lib.stride_tricks.sliding_window_view(points, WINDOW, (0, 1)).sum(axis=(-2, -1))
    covariances = sums / np.trace(sums, axis1=2, axis2=3)[..., None, None]
    vectors, atoms = to_vectors(covariances), atom_vectors(MIXING)
    weights = vectors @ np.linalg.pinv(atoms)
    outside = np.sum((vectors - weights @ atoms) ** 2, axis=-1) / np.sum(vectors**2, axis=-1)
    shares = weights / weights.sum(axis=-1, keepdims=True)
    return Windows(np.sum(np.abs(x) ** 2, axis=-1), covariances, shares, outside)


@shared(5, key=lambda shuffled: shuffled)
def crowds_subspace(shuffled: bool) -> tuple[Subspace, float]:
    """Step I on a crowd, and the true atoms' median angle to its W, in degrees.

    The cumulant is the same in any order of the rows, so it stands for shuffled ones.
    """
    mixed = party.mix(party.voices(CROWD), CROWDS_SEATS)
    settings = Settings(CROWD, "cumulant" if shuffled else "local", drop_glitches=False)
    step_one = run_step_one(mixed.mixture.samples, settings)
    inside = atom_vectors(step_one.to_subspace(mixed.mixing)) @ step_one.subspace.vectors[:CROWD].T
    cosine = np.median(np.linalg.norm(inside, axis=1))
    return step_one.subspace, float(np.degrees(np.arccos(min(cosine, 1))))
