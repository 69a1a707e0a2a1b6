"""Separate a recording into its sounds, by the plain model or, if it has delays, the room model.

`plain.py` holds the first, and `room/` the second.
"""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from overica_core.common import Array, Progress, silent
from overica_core.common.threads import single_threaded
from overica_core.errors import InputError
from overica_core.io.recordings.audio import Recording, check_sound_size
from overica_core.limits import check_limit
from overica_core.samples.whitening import whiten_sample
from overica_core.settings import check_count
from overica_core.sound import plain
from overica_core.sound.delays import Delay, measure_delay
from overica_core.sound.pieces import Channels
from overica_core.sound.room.separation import MOST_MICROPHONES, Voices, separate_voices

BY_ROOM_MODEL = "the delays with which each voice begins, and then at every frequency on its own"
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
    method: str = plain.BY_OVERICA  # what the directions were found from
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
    _check_channels_differ(excerpts)
    delay = measure_delay(excerpts, mixture.rate)
    count = None if k == "auto" else k
    use_room_model = delay.matters if room == "auto" else room
    if use_room_model:
        voices = separate_voices(mixture, count, plain.most_sounds(p), seed, progress)
        return _from_room(mixture, voices, delay.matters)

    found = plain.find_directions(
        channels, count, delayed=delay.matters, seed=seed, progress=progress
    )
    count = found.mixing.shape[1]
    check_sound_size(n, p + count)
    notes = [*mixture.notes]
    if delay.matters:
        notes.append(_delay_note(delay, mixture.rate))
    elif count != found.n_clear:
        notes.append(_count_note(count, found.n_clear))
    return Separation(
        sources=plain.sounds_along(mixture, found.mixing, seed, progress),
        mixing=found.mixing,
        notes=notes,
        method=found.method,
        delayed=delay.matters,
        votes=found.votes,
        still_mixed=delay.matters,
    )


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
    return Separation(
        sources=voices.sources,
        mixing=mixing,
        notes=notes,
        method=BY_ROOM_MODEL,
        delayed=delayed,
        delays=delays,
        still_mixed=voices.has_crosstalk or voices.n_clear > k,
    )


def check_request(n: int, p: int, rate: int, k: Count) -> None:
    """What can be refused from a file's header."""
    if p < 2:
        raise InputError(
            "The recording is mono. Separation needs at least two channels, in one file or in one "
            "file for each microphone."
        )
    if k != "auto":
        check_count("k", k)
        most = plain.most_sounds(p)
        check_limit(k, most, f"With {p} channels, k", f"Lower k to {most}.")
    check_sound_size(n, p + (2 if k == "auto" else k))
    if n < max(rate / 2, 64):
        raise InputError(f"The recording lasts {n / rate:.2f} s. It needs at least 0.5 s.")


def _check_channels_differ(excerpts: list[Array]) -> None:
    rows = np.hstack(excerpts).T
    if whiten_sample(rows[:: len(rows) // 8192 + 1].astype(float)).rank < 2:
        raise InputError(plain.ONE_PLACE)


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
