"""Three first guesses for the room model at each frequency: ours, the paper's program, and chance.

The last two know nothing of which voice is which, so each frequency is clustered on its own and
then put in the order of our guess. That is a help which they would not have in use.
"""

from time import process_time

import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.simulated_rooms import RoomRecording
from overica_core.common import Array, silent
from overica_core.sound.room import clustering, separation
from overica_core.sound.room.direct_paths import find_direct_paths
from overica_core.sound.room.spectra import (
    atom_vectors,
    frame_length,
    squared,
    stft,
    to_matrices,
    to_shares,
)
from overica_core.step_two.fista import fista

STARTS = "Direct paths", "The paper's SDP", "Random"
MU, ROUNDS, STEPS = 5, 4, 3


def run(case: RoomRecording, start: str) -> tuple[float, float]:
    """The score, and the seconds that the first guess took."""
    rng, rate = np.random.default_rng(0), case.mixture.rate
    signals = (case.mixture.samples / case.mixture.samples.std(axis=0)).T.astype(np.float32)
    began = process_time()
    paths, _ = find_direct_paths(signals, rate, case.k, case.k)
    shares = separation.first_shares(signals, rate, paths, rng)
    if start != "Direct paths":
        began = process_time()
        length = frame_length(separation.WINDOW_SECONDS[0], rate)
        points = clustering.whitened(stft(signals, length), case.k)
        if start == "Random":
            guess = rng.exponential(size=shares.shape)
        else:
            guess = np.array([_by_sdp(each, case.k, rng) for each in points])
        guess = to_shares(guess.astype(np.float32))
        guess = clustering.expectation_maximization(
            atom_vectors(points), guess, steps=10, tied=False
        )
        shares = np.array([_ordered_like(*pair) for pair in zip(shares, guess, strict=True)])
    seconds = process_time() - began
    room = separation.learn_room(signals, rate, paths, shares, silent)
    return case.score(separation.filtered(signals, room, rng).T), seconds


def _by_sdp(points: Array, k: int, rng: np.random.Generator) -> Array:
    """(k, frames) weights for the (p, frames) unit points of one frequency.

    A Hermitian A + iB is the real symmetric [[A, −B], [B, A]], so `step_two` solves it unchanged.
    """
    p, frames = points.shape
    atoms = atom_vectors(points[None])[0]
    lagged = atoms[:, 2:] @ atoms[:, :-2].T  # a voice lasts longer than a frame, and noise does not
    span = np.linalg.eigh(lagged + lagged.T)[1][:, -min(k, p * p - 1) :]
    basis = _real(to_matrices(span.T)) / np.sqrt(2)
    directions = points[:, rng.integers(frames, size=2 * k)].T
    B = _real(_atoms(directions)) / 2
    for _ in range(ROUNDS):
        *_, (B, top) = fista(basis, _real(_atoms(directions)) / 2, B, MU, STEPS)
        directions = top[:, :p] + 1j * top[:, p:]
    closeness, kept = squared(directions.conj() @ points), [np.zeros(frames)]
    for _ in range(k):  # those that together lie nearest to the most points
        kept.append(closeness[np.maximum(closeness, np.max(kept, axis=0)).sum(axis=1).argmax()])
    return np.array(kept[1:]) ** 4 + 1e-6


def _atoms(directions: Array) -> Array:
    return np.asarray(directions[:, :, None] * directions[:, None].conj())


def _real(matrices: Array) -> Array:
    return np.block([[matrices.real, -matrices.imag], [matrices.imag, matrices.real]])


def _ordered_like(reference: Array, shares: Array) -> Array:
    centred = reference - reference.mean(axis=1, keepdims=True)
    return np.asarray(shares[linear_sum_assignment(centred @ shares.T, maximize=True)[1]])
