"""`python -m explorer.stored.synthesis` has Piper read the stored speech anew.

It needs the extra `speech`, and downloads three voices, 240 MB in all, from Hugging Face.
"""

import io
import re
from fractions import Fraction
from functools import cache

import numpy as np
import soundfile
from huggingface_hub import hf_hub_download
from piper import PiperVoice, SynthesisConfig
from scipy.signal import resample_poly

from explorer.stored.speech import SPEAKERS, SPEECH, Speaker
from overica_core.common import Array
from overica_core.io.atomic import write_atomically

RATE, SECONDS = 16_000, 10
PAUSE_SECONDS = (0.15, 0.5)  # at a comma
SILENCE = 0.02  # of a phrase's peak
PEAK = 0.9  # leaves room for the encoder's overshoot


@cache
def _voice(name: str) -> PiperVoice:
    locale, speaker, quality = name.split("-")
    path = f"{locale[:2]}/{locale}/{speaker}/{quality}/{name}.onnx"
    return PiperVoice.load(
        *(hf_hub_download("rhasspy/piper-voices", file) for file in (path, f"{path}.json"))
    )


def _phrase(speaker: Speaker, text: str, slowness: float) -> Array:
    """At the speaker's pitch, with no silence at either end."""
    voice, config = _voice(speaker.voice), SynthesisConfig(length_scale=slowness)
    config.normalize_audio = False  # which would make every phrase equally loud
    sound = np.concatenate([part.audio_float_array for part in voice.synthesize(text, config)])
    stretch = Fraction(RATE / voice.config.sample_rate / 2 ** (speaker.semitones / 12))
    sound = resample_poly(sound, *stretch.limit_denominator(200).as_integer_ratio())
    loud, margin = np.flatnonzero(np.abs(sound) > SILENCE * np.abs(sound).max()), RATE // 50
    return np.asarray(sound[max(loud[0] - margin, 0) : loud[-1] + margin])


def read_aloud(speaker: Speaker, rng: np.random.Generator) -> Array:
    texts = re.split(r"(?<=,) ", speaker.sentence)
    pauses = [np.zeros(round(RATE * rng.uniform(*PAUSE_SECONDS))) for _ in texts[1:]]
    room, slowness = RATE * speaker.seconds - sum(map(len, pauses)), 1.0
    # Piper draws each sound's length at random, so the pace is found by trying.
    while True:
        phrases = [_phrase(speaker, text, slowness) for text in texts]
        if 0.96 <= (filled := sum(map(len, phrases)) / room) <= 1:
            break
        slowness *= 0.98 / filled
    leads = [np.zeros(round(RATE * speaker.start)), *pauses]
    sound = np.concatenate([part for pair in zip(leads, phrases, strict=True) for part in pair])
    return np.pad(sound, (0, RATE * SECONDS - len(sound)))


def rebuild_speech() -> None:
    rng = np.random.default_rng(0)
    sounds = np.stack([read_aloud(speaker, rng) for speaker in SPEAKERS], axis=1)
    sounds /= sounds.std(axis=0)
    sounds *= PEAK / np.abs(sounds).max()
    buffer = io.BytesIO()
    with soundfile.SoundFile(buffer, "w", RATE, len(SPEAKERS), "VORBIS", format="OGG") as file:
        for second in np.split(sounds, SECONDS):  # a long block overflows the encoder's stack
            file.write(second)
    write_atomically(SPEECH, buffer.getvalue())


if __name__ == "__main__":
    rebuild_speech()
