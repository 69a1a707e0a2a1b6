"""The Cocktail party's mixtures and separations, within the limits of a page."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np
from scipy.signal import resample_poly

from explorer.fits.caches import shared
from explorer.fits.planted import turn
from explorer.stored.speech import SPEAKERS, speech
from overica_core import InputError
from overica_core.algorithm_1 import StepOne, run_step_one
from overica_core.common import Array, Progress, silent
from overica_core.common.matching import match
from overica_core.experiments.sounds import ScoredSounds, line_up, seating
from overica_core.inference.sources import estimate_sources
from overica_core.inference.wiener import wiener
from overica_core.io.files import File
from overica_core.io.recordings.audio import Recording, check_sound_size, read_header, read_sound
from overica_core.limits import check_limit
from overica_core.pipeline import Result
from overica_core.planted.instruments import RATE, play
from overica_core.planted.metrics import si_sdr
from overica_core.samples.spectra import istft, stft
from overica_core.settings import Settings
from overica_core.sound.plain import FILTER_SECONDS, sounds_along
from overica_core.sound.separation import check_request
from overica_core.sound.spectra import window_length

MAX_SECONDS, MAX_CHANNELS, MAX_SOUNDS = 300, 16, 16  # a session holds every sound of its party
LEAST_VOICE_SECONDS = 1
ROUGH_PASSES = 3
YOU = "You"


@dataclass(frozen=True)
class Seating:
    """How known sounds reach the microphones."""

    p: int
    seed: int
    places: tuple[int, ...] | None = None  # in stereo, per cent to the right
    noise: float | None = None  # signal to noise, in dB


@dataclass(frozen=True)
class PlantedSounds:
    originals: Array  # (n, k)
    mixing: Array  # (p, k), which no fit sees
    mixture: Recording


@shared(300, key=lambda key, compute, progress: key)
def for_everyone(key: Hashable, compute: Callable[[Progress], Any], progress: Progress) -> Any:
    """Any stage of a party to which no visitor has brought a sound."""
    return compute(progress)


def names_of(files: Sequence[File]) -> list[str]:
    return [PurePath(file.name).stem for file in files]


def speaker_names(k: int, with_visitor: bool) -> list[str]:
    names = [speaker.name for speaker in SPEAKERS[:k]]
    return [*names[:-1], YOU] if with_visitor else names


def voices(k: int, own: File | None = None) -> Recording:
    """The first k speakers. A visitor's `own` voice takes the last one's place."""
    stored = speech()
    samples = stored.samples[:, :k] / stored.samples[:, :k].std(axis=0)
    if own is None:
        return Recording(samples, stored.rate)
    voice = uploaded([own])
    if (seconds := len(voice.samples) / voice.rate) < LEAST_VOICE_SECONDS:
        raise InputError(f"Your recording lasts {seconds:.1f} s. Say a whole sentence.")
    mono = voice.samples[: len(samples) * voice.rate // stored.rate].mean(axis=1)
    if not np.ptp(mono):
        raise InputError("Your recording is silent. Check the microphone, and record again.")
    # A short one is repeated, so that it is heard for as long as the others.
    track = np.resize(resample_poly(mono - mono.mean(), stored.rate, voice.rate), len(samples))
    samples[:, -1] = track / track.std()
    return Recording(samples, stored.rate, notes=voice.notes)


def band(names: Sequence[str]) -> Recording:
    return Recording(np.array([play(name) for name in names]).T, RATE)


def uploaded(files: Sequence[File]) -> Recording:
    """Files as the channels of one recording."""
    _check_headers(files)
    return read_sound(*files)


def uploaded_sounds(files: Sequence[File]) -> Recording:
    """Files as sounds to mix, a column each."""
    _check_headers(files, channels=2 * MAX_SOUNDS)  # each may be in stereo
    return line_up([read_sound(file) for file in files])


def mix(sounds: Recording, seats: Seating) -> PlantedSounds:
    n, k = sounds.samples.shape
    check_request(n, seats.p, sounds.rate, k)
    if seats.places and len(set(seats.places)) == 1:
        raise InputError("The sounds all sit in one place, as in a mono recording. Drag one away.")
    pans = None if seats.places is None else [place / 100 for place in seats.places]
    mixing = seating(seats.p, k, seats.seed, pans)
    samples = sounds.samples @ mixing.T
    if seats.noise is not None:
        hiss = np.random.default_rng([seats.seed, 1]).standard_normal(samples.shape)
        samples += samples.std() * 10 ** (-seats.noise / 20) * hiss
    return PlantedSounds(sounds.samples, mixing, replace(sounds, samples=samples))


def observe(mixed: PlantedSounds, settings: Settings, progress: Progress) -> StepOne:
    with turn(progress):
        return run_step_one(mixed.mixture.samples, settings, progress)


def found_sounds(mixed: PlantedSounds, result: Result, progress: Progress) -> ScoredSounds:
    """In the originals' order. A fit that ignored the rows' order goes on ignoring it."""
    with turn(progress):
        if result.step_one.cells:
            sounds = sounds_along(mixed.mixture, result.mixing, result.settings.seed, progress)
        else:
            sounds = estimate_sources(result.model, mixed.mixture.samples, "sparse", progress)
    sounds = sounds[:, match(mixed.mixing, result.mixing).order].astype(np.float32)
    return ScoredSounds(sounds, si_sdr(mixed.originals, sounds))


def rough_sounds(mixed: PlantedSounds, result: Result, rows: slice) -> Array:
    """Some rows of `found_sounds`, quickly: the Wiener filter makes only its first few passes."""
    samples, mixing = mixed.mixture.samples[rows], result.mixing
    if not result.step_one.cells:
        sounds = estimate_sources(result.model, samples, "sparse", silent)
    elif np.linalg.matrix_rank(mixing, tol=1e-3) < len(mixing) or mixing.shape[1] <= len(mixing):
        sounds = samples @ np.linalg.pinv(mixing).T
    else:
        spectra = stft(
            samples.T.astype(np.float32), window_length(FILTER_SECONDS, mixed.mixture.rate)
        )
        voices = np.ones((mixing.shape[1], *spectra.shape[1:]))
        for _ in range(ROUGH_PASSES):
            voices = wiener(spectra, mixing, np.abs(voices))
        sounds = istft(voices, len(samples)).T
    return np.asarray(sounds[:, match(mixed.mixing, mixing).order])


def _check_headers(files: Sequence[File], channels: int = MAX_CHANNELS) -> None:
    headers = [read_header(file) for file in files]
    remedy = "Use less, or the command overica separate."
    check_limit(max(h.seconds for h in headers), MAX_SECONDS, "The length in seconds", remedy)
    check_limit(sum(h.channels for h in headers), channels, "The number of channels", remedy)
    check_sound_size(sum(h.frames * h.channels for h in headers), 1)
