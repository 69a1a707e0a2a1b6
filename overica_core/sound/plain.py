"""The plain model of a recording: each channel is a weighted sum of the sounds, with no delay."""

from dataclasses import dataclass

import numpy as np

from overica_core import pipeline
from overica_core.algorithm_1 import run_step_one
from overica_core.common import Array, Progress, positive_peaks, silent, unit_columns
from overica_core.common.symmetric import leading_directions
from overica_core.common.threads import single_threaded
from overica_core.errors import InputError
from overica_core.inference.wiener import FEW_CHANNELS, unmix_in_pieces
from overica_core.io.recordings.audio import Recording
from overica_core.limits import MAX_COMPONENTS
from overica_core.refinement.answer import LOCAL
from overica_core.samples.joins import Joined
from overica_core.settings import Components, Settings, most_components
from overica_core.sound.directions import clear_peaks
from overica_core.sound.pieces import Channels
from overica_core.sound.spectra import window_length
from overica_core.sound.stereo import pans

FILTER_SECONDS = 0.064  # speech is sparsest in windows of about this length
# MP3 and its like drop a channel, or the difference of two, at quiet points. That looks like a
# sound in the centre or at one side, so only this share of the cells, the loudest, is used.
LOUD_IF_LOSSY = 0.2
BY_PEAKS = "the moments and pitches at which one sound is heard alone"
BY_OVERICA = "OverICA's fit to the local covariances of the spectra"
ONE_PLACE = (
    "The sounds all sit in one place, as in a mono recording. Separation needs sounds that reach "
    "the channels in different proportions."
)


@dataclass(frozen=True)
class Directions:
    mixing: Array  # (p, k) unit columns, in the recording's own units; in stereo from left to right
    n_clear: int  # how many sounds stood out
    method: str  # what they were found from
    votes: Array  # (count, p): the directions of the points at which one sound is alone


def find_directions(
    channels: Channels, k: int | None, *, delayed: bool, seed: int, progress: Progress
) -> Directions:
    """Those of k sounds, or with no k, of as many as stand out."""
    recording, excerpts = channels.recording, channels.excerpts()
    p, length = excerpts[0].shape
    samples = np.hstack(excerpts).T.astype(float)
    rows = Joined(samples, range(length, len(samples), length))
    loud_share = LOUD_IF_LOSSY if recording.lossy else 1.0
    peaks = clear_peaks(excerpts, recording.rate, most_sounds(p), loud_share) if p == 2 else None

    def fit(count: int | None) -> pipeline.Result:
        n_components: Components = "auto" if count is None else count
        settings = Settings(n_components, "local", drop_glitches=False, seed=seed)
        step_one = run_step_one(rows, settings, progress, loud_share=loud_share)
        return pipeline.run_step_two(step_one, settings, progress, verify=True, start_from=peaks)

    result = None
    if peaks is not None and peaks.shape[1] > 1:
        n_clear = peaks.shape[1]
    elif delayed or (k is not None and p > FEW_CHANNELS):
        # Every echo would count as a sound. With many channels, counting for a note is too slow.
        n_clear = k or p
    else:
        result = fit(None)
        n_clear = result.k
    if k is None and n_clear < 2:
        raise InputError(f"{ONE_PLACE} If these do, give their number as k (-k).")
    count = k or n_clear
    if result is None or count != n_clear:
        result = fit(count)

    mixing = positive_peaks(unit_columns(channels.levels[:, None] * result.mixing))
    if p == 2:
        mixing = mixing[:, np.argsort(pans(mixing))]
    votes = purest_directions(result) * channels.levels
    return Directions(mixing, n_clear, _method(result, from_peaks=peaks is not None), votes)


@single_threaded()
def sounds_along(
    mixture: Recording, mixing: Array, seed: int = 0, progress: Progress = silent
) -> Array:
    """(n, k) sounds in single precision, for `mixing` in the recording's own units."""
    channels, window = Channels.of(mixture), window_length(FILTER_SECONDS, mixture.rate)
    evened = mixing / channels.levels[:, None]
    return unmix_in_pieces(channels.piece, len(mixture.samples), evened, window, seed, progress)


def most_sounds(p: int) -> int:
    return min(most_components(p, local=True), MAX_COMPONENTS)


def purest_directions(result: pipeline.Result) -> Array:
    """The main directions of the purer half of the cells."""
    assert result.step_one.cells
    covariances = result.step_one.cells.halves().mean(axis=0)
    purer = np.argsort(-np.sum(covariances**2, axis=(1, 2)))[: len(covariances) // 2]
    return unit_columns(result.step_one.to_data(leading_directions(covariances[purer]).T)).T


def _method(result: pipeline.Result, from_peaks: bool) -> str:
    if result.stage != LOCAL:
        return f"{result.stage}, which repeated better than local covariances"
    return f"{BY_OVERICA}, started from {BY_PEAKS}" if from_peaks else BY_OVERICA
