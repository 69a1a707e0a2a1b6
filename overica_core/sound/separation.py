"""Separate a recording into its sounds, by the plain model or, if it has delays, the room model.

In the plain model the mixture is instantaneous: each channel is a weighted sum of the sounds.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import gcd
from typing import Any, Literal

import numpy as np

from overica_core import pipeline
from overica_core.algorithm_1 import run_step_one
from overica_core.common import Array, Progress, positive_peaks, silent, unit_columns
from overica_core.common.symmetric import leading_directions
from overica_core.common.threads import single_threaded
from overica_core.errors import InputError
from overica_core.inference.wiener import FEW_CHANNELS, unmix_in_pieces
from overica_core.io.recordings.audio import Recording, check_sound_size
from overica_core.limits import MAX_COMPONENTS, check_limit
from overica_core.refinement.answer import LOCAL
from overica_core.samples.joins import Joined
from overica_core.samples.whitening import whiten_sample
from overica_core.settings import Settings, check_count, most_components
from overica_core.sound.delays import Delay, measure_delay
from overica_core.sound.directions import clear_peaks
from overica_core.sound.pieces import Channels
from overica_core.sound.room.separation import MOST_MICROPHONES, Voices, separate_voices
from overica_core.sound.spectra import window_length

WINDOW_SECONDS = 0.128
FILTER_SECONDS = 0.064  # speech is sparsest in windows of about this length
# MP3 and its like drop a channel, or the difference of two, at quiet points. That looks like a
# sound in the centre or at one side, so only this share of the cells, the loudest, is used.
LOUD_IF_LOSSY = 0.2
BY_PEAKS = "the moments and pitches at which one sound is heard alone"
BY_OVERICA = "OverICA's fit to the local covariances of the spectra"
BY_ROOM_MODEL = "the delays with which each voice begins, and then at every frequency on its own"
ONE_PLACE = (
    "The sounds all sit in one place, as in a mono recording. Separation needs sounds that reach "
    "the channels in different proportions."
)

Count = int | Literal["auto"]


@dataclass(frozen=True)
class Separation:
    """What `separate` found.

    In a room, each source is a voice as the first microphone hears it, and `mixing` and `delays`
    describe its direct path. Both are 0 for a microphone that was not used.
    """

    sources: Array  # (n, k), each as loud as it is in the mixture; in stereo from left to right
    mixing: Array  # (p, k), unit columns
    notes: list[str]  # warnings
    method: str = BY_OVERICA  # what the directions were found from
    delayed: bool = False  # the channels are delayed or echoing copies of each other
    votes: Array | None = field(default=None, repr=False)  # (count, p) directions of lone sounds
    delays: Array | None = None  # (p, k) seconds after the first microphone, by the room model
    still_mixed: bool = False  # probably, for the reason that a note gives

    @property
    def in_room(self) -> bool:
        """Whether the room model was used."""
        return self.delays is not None


@single_threaded()
def separate(
    mixture: Recording,
    k: Count = "auto",
    seed: int = 0,
    progress: Progress = silent,
    room: bool | Literal["auto"] = "auto",
) -> Separation:
    """Find each sound's direction, then share every time-frequency point among the sounds.

    Parameters
    ----------
    mixture : Recording
        Two or more channels, and at least half a second.
    k : int or "auto"
        The number of sounds. By default they are counted.
    seed : int
        Fixes the random starts.
    progress : callable
        Called with a stage's name and its finished share.
    room : bool or "auto"
        Whether to model delays and echoes. By default that is done if the recording has them.

    Returns
    -------
    Separation

    Examples
    --------
    Two noises take turns, and each reaches one microphone three samples before the other.

    >>> rng = np.random.default_rng(0)
    >>> a, b = rng.standard_normal((2, 16_000)) * (rng.random((2, 20)) ** 6).repeat(800, axis=1)
    >>> found = separate(Recording(np.c_[a + np.roll(b, 3), np.roll(a, 3) + b], 8000))
    >>> found.in_room, found.sources.shape, (8000 * found.delays[1]).round()
    (True, (16000, 2), array([ 3., -3.]))
    """
    n, p = mixture.samples.shape
    check_request(n, p, mixture.rate, k)
    check_count("The seed", seed, least=0)
    if room not in (True, False, "auto"):
        raise InputError(f"room must be True, False or 'auto', not {room!r}.")
    progress("Finding the sounds", 0.0)
    channels = Channels.of(mixture)
    excerpts = channels.excerpts()
    delay = measure_delay(excerpts, mixture.rate)
    if delay.matters if room == "auto" else room:
        _rows(excerpts)  # refuses channels that are copies of each other
        voices = separate_voices(
            mixture, None if k == "auto" else k, most_sounds(p), seed, progress
        )
        return _from_room(mixture, voices, delay.matters)
    return _separate_plain(channels, excerpts, delay, k, seed, progress)


def _from_room(mixture: Recording, voices: Voices, delayed: bool) -> Separation:
    p, k = mixture.samples.shape[1], voices.sources.shape[1]
    mixing, delays = np.zeros((2, p, k))
    mixing[voices.microphones], delays[voices.microphones] = voices.paths.gains, voices.paths.delays
    notes = [*mixture.notes]
    if len(voices.microphones) < p:
        used = ", ".join(str(number + 1) for number in voices.microphones)
        notes.append(
            f"Only channels {used} were used. The room model leaves out silent ones, and "
            f"takes {MOST_MICROPHONES} at most."
        )
    if voices.n_clear != k:
        notes.append(_count_note(k, voices.n_clear))
    if voices.has_crosstalk:
        notes.append(
            "The voices are probably still mixed: the outputs have much in common. Long echoes, "
            "far more voices than microphones, or voices from one direction cause this. Bring the "
            "microphones nearer to the people, add one, or check the number of voices."
        )
    still_mixed = voices.has_crosstalk or voices.n_clear > k
    return Separation(
        voices.sources,
        mixing,
        notes,
        BY_ROOM_MODEL,
        delayed,
        delays=delays,
        still_mixed=still_mixed,
    )


def _separate_plain(
    channels: Channels, excerpts: list[Array], delay: Delay, k: Count, seed: int, progress: Progress
) -> Separation:
    mixture = channels.recording
    n, p = mixture.samples.shape
    rows, share = _rows(excerpts), LOUD_IF_LOSSY if mixture.lossy else 1.0
    peaks = clear_peaks(excerpts, mixture.rate, most_sounds(p), share) if p == 2 else None

    def fit(count: Count) -> pipeline.Result:
        settings = Settings(count, "local", drop_glitches=False, seed=seed)
        step_one = run_step_one(rows, settings, progress, loud_share=share)
        return pipeline.run_step_two(step_one, settings, progress, verify=True, start_from=peaks)

    counted = None
    if peaks is not None and peaks.shape[1] > 1:
        n_clear = peaks.shape[1]
    elif delay.matters or (k != "auto" and p > FEW_CHANNELS):
        # Every echo would count as a sound. With many channels, counting for a note is too slow.
        n_clear = p if k == "auto" else k
    else:
        n_clear = (counted := fit("auto")).k
    if (count := n_clear if k == "auto" else k) < 2 and k == "auto":
        raise InputError(f"{ONE_PLACE} If these do, give their number as k (-k).")
    result = counted if counted and count == n_clear else fit(count)
    check_sound_size(n, p + count)
    notes = [*mixture.notes]
    if delay.matters:
        notes.append(_delay_note(delay, mixture.rate))
    elif count != n_clear:
        notes.append(_count_note(count, n_clear))

    method = BY_OVERICA if peaks is None else f"{BY_OVERICA}, started from {BY_PEAKS}"
    if result.stage != LOCAL:
        method = f"{result.stage}, which repeated better than local covariances"
    mixing = positive_peaks(unit_columns(channels.levels[:, None] * result.mixing))
    mixing = mixing[:, np.argsort(pans(mixing))] if p == 2 else mixing
    sources = sounds_along(mixture, mixing, seed, progress)
    votes = purest_directions(result) * channels.levels
    return Separation(
        sources, mixing, notes, method, delay.matters, votes, still_mixed=delay.matters
    )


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


def describe_places(separation: Separation) -> list[str]:
    """Where each sound of a stereo recording is, in words."""
    if separation.delays is None:
        return [describe_pan(pan) for pan in pans(separation.mixing)]
    words = []
    for delay, pan in zip(1000 * separation.delays[1], pans(separation.mixing), strict=True):
        side = "left" if delay > 0 else "right"
        lead = f"{abs(delay):.2f} ms earlier on the {side}"
        words.append(lead if abs(delay) >= 0.02 else f"no delay, {describe_pan(pan)}")
    return words


def check_request(n: int, p: int, rate: int, k: Count) -> None:
    """What can be refused from a file's header."""
    if p < 2:
        raise InputError(
            "The recording is mono. Separation needs at least two channels, in one file or in one "
            "file for each microphone."
        )
    if k != "auto":
        check_count("k", k)
        check_limit(k, most_sounds(p), f"With {p} channels, k", f"Lower k to {most_sounds(p)}.")
    check_sound_size(n, p + (2 if k == "auto" else k))
    if n < max(rate / 2, 64):
        raise InputError(f"The recording lasts {n / rate:.2f} s. It needs at least 0.5 s.")


def _rows(excerpts: list[Array]) -> Joined:
    rows = np.hstack(excerpts).T.astype(float)
    if whiten_sample(rows[:: len(rows) // 8192 + 1]).rank < 2:
        raise InputError(ONE_PLACE)
    return Joined(rows, range(excerpts[0].shape[1], len(rows), excerpts[0].shape[1]))


def purest_directions(result: pipeline.Result) -> Array:
    """The main directions of the purer half of the cells."""
    assert result.step_one.cells
    covariances = result.step_one.cells.halves().mean(axis=0)
    purer = np.argsort(-np.sum(covariances**2, axis=(1, 2)))[: len(covariances) // 2]
    return unit_columns(result.step_one.to_data(leading_directions(covariances[purer]).T)).T


def _delay_note(delay: Delay, rate: int) -> str:
    lag = f", by about {1000 * delay.samples / rate:.3g} ms" if delay.has_lag else ""
    return (
        f"The channels are delayed or echoing copies of each other{lag}, as from spaced "
        "microphones, a room or added reverberation. The plain model assumes that each sound "
        "reaches all channels at once, so expect the results to be still mixed. The room model "
        "(--room) allows for delays."
    )


def _count_note(k: int, n_clear: int) -> str:
    if k < n_clear:
        return f"{n_clear} places stand out, so some of these {k} sounds may hold more than one."
    return (
        f"Of the {k} sounds asked for, {n_clear} stood out clearly. The others may be quiet, "
        "close to a neighbour, or not there."
    )


def short_time_transform(rate: int, seconds: float = WINDOW_SECONDS) -> Any:
    """SciPy's transform with a Hann window of about that length."""
    from scipy.signal import ShortTimeFFT, windows

    length = 2 ** max(round(np.log2(seconds * rate)), 4)
    return ShortTimeFFT(windows.hann(length, sym=False), length // 2, rate)


def line_up(recordings: Sequence[Recording]) -> Recording:
    """Recordings as the columns of one: mono, at the lowest rate, equally long and equally loud."""
    from scipy.signal import resample_poly

    rate = min(recording.rate for recording in recordings)
    seconds = min(len(recording.samples) / recording.rate for recording in recordings)
    tracks = []
    for number, recording in enumerate(recordings, start=1):
        mono = recording.samples[: round(seconds * recording.rate)].mean(axis=1)
        if not len(mono) or np.ptp(mono) == 0:
            raise InputError(f"Sound {number} is silent for its first {seconds:.1f} s. Replace it.")
        common = gcd(rate, recording.rate)
        track = resample_poly(mono - mono.mean(), rate // common, recording.rate // common)
        tracks.append(track / track.std())
    samples = np.array([track[: min(map(len, tracks))] for track in tracks]).T
    return Recording(samples, rate, notes=tuple(note for one in recordings for note in one.notes))
