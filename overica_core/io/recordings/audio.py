"""Sound files, through libsndfile. Their length is checked in the header, before decoding."""

import io
import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import soundfile

from overica_core.common import Array
from overica_core.errors import InputError
from overica_core.io.files import File
from overica_core.io.options import SOUND_FORMATS, SOUND_SUFFIXES
from overica_core.limits import MAX_SOUND_SAMPLES, check_limit
from overica_core.samples.rows import check_finite

PEAK = 0.9  # of full scale: players that resample overshoot a little
UNKNOWN_LENGTH = 2**62  # libsndfile reports the largest count there is
STREAMED_BYTES = 2**31 - 2**16  # a WAV file that was written to a pipe declares at least this
# By a file's first bytes: where it declares its size, in what form, and the bytes left uncounted.
SIZE_FIELDS = {
    b"RIFF": (4, "<I", 8),
    b"RIFX": (4, ">I", 8),
    b"FORM": (4, ">I", 8),  # AIFF
    b"RF64": (20, "<Q", 8),
    b"riff": (16, "<Q", 0),  # Wave64
}
UNRECOGNISED = 1  # libsndfile's error code
BLOCK_FRAMES = 2**16
LOSSY = "MPEG_LAYER_II", "MPEG_LAYER_III", "VORBIS", "OPUS"
PADDING_SECONDS = 0.1  # encoders pad the end by up to this
TRAILING_BYTES = 2**13  # tags and padding after the last sound take less


@dataclass(frozen=True)
class Recording:
    """Sound in memory, as `separate` takes it.

    Parameters
    ----------
    samples : ndarray of shape (n, channels)
        With full scale at ±1.
    rate : int
        Samples a second.
    lossy : bool
        Whether an encoder, such as MP3's, has dropped what it took to be inaudible.
    notes : tuple of str
        Warnings about files that could be read only in part.

    Examples
    --------
    >>> stereo = Recording(np.zeros((8000, 2)), rate=16_000)
    >>> len(stereo.samples) / stereo.rate
    0.5
    """

    samples: Array  # (n, channels), with full scale at ±1
    rate: int
    lossy: bool = False  # whether an encoder has dropped what it took to be inaudible
    notes: tuple[str, ...] = ()  # warnings, of files that could be read only in part


@dataclass(frozen=True)
class SoundHeader:
    frames: int
    channels: int
    rate: int
    lossy: bool = False

    @property
    def seconds(self) -> float:
        return self.frames / self.rate


def read_header(file: File) -> SoundHeader:
    with _opened(file) as sound:
        if sound.frames >= UNKNOWN_LENGTH:
            raise InputError(
                f"{file.name} does not record its length: it is truncated, or was saved from a "
                "stream. Export it again."
            )
        if sound.frames == 0:
            raise InputError(f"{file.name} holds no sound.")
        return SoundHeader(sound.frames, sound.channels, sound.samplerate, sound.subtype in LOSSY)


def read_sound(*files: File) -> Recording:
    """One recording: the channels of a file, or of one file for each microphone, side by side."""
    headers = [read_header(file) for file in files]
    _check_simultaneous(files, headers)
    n, channels = max(h.frames for h in headers), sum(h.channels for h in headers)
    check_sound_size(n, channels)
    samples = np.empty((n, channels))
    notes = []
    first_channel = 0
    for file, header in zip(files, headers, strict=True):
        own_channels = slice(first_channel, first_channel + header.channels)
        decoded_frames, losses = _decode(file, samples[: header.frames, own_channels])
        n = min(n, decoded_frames)
        first_channel += header.channels
        notes += losses
    check_finite(samples[:n])
    return Recording(samples[:n], headers[0].rate, any(h.lossy for h in headers), tuple(notes))


def read_wav(file: File) -> Recording:
    return read_sound(file)


def check_sound_size(frames: int, tracks: int) -> None:
    what = "The number of samples, over all channels and sources,"
    check_limit(frames * tracks, MAX_SOUND_SAMPLES, what, "Cut the recording shorter.")


def wav_bytes(samples: Array, rate: int, gain: float | None = None) -> bytes:
    """16-bit WAV. Without a gain, its peak is brought just under full scale."""
    gain = loudest_gain(samples) if gain is None else gain
    buffer, channels = io.BytesIO(), samples[0].size
    with soundfile.SoundFile(buffer, "w", rate, channels, "PCM_16", format="WAV") as sound:
        for start in range(0, len(samples), BLOCK_FRAMES):
            block = np.round(samples[start : start + BLOCK_FRAMES] * (gain * 2**15))
            sound.write(np.ascontiguousarray(block.clip(-(2**15), 2**15 - 1), np.int16))
    return buffer.getvalue()


def loudest_gain(samples: Array) -> float:
    """The gain that brings the peak just under full scale."""
    return PEAK / (max(float(samples.max()), -float(samples.min())) or 1)


@contextmanager
def _opened(file: File) -> Iterator[soundfile.SoundFile]:
    with file.reading("sound") as stream:
        head = stream.read(28)
        declared = _declared_size(head)
        if file.size + 8 < declared:  # some writers count the first 8 bytes twice
            raise InputError(
                f"{file.name} is truncated: it has {file.size:,} of {declared:,} bytes. "
                "Copy or export it again."
            )
        stream.seek(0)
        try:
            with soundfile.SoundFile(stream) as sound:
                yield sound
        except soundfile.LibsndfileError as error:
            if head[4:8] == b"ftyp":
                raise file.unreadable("MP4 or M4A", SOUND_FORMATS) from error
            if error.code == UNRECOGNISED and file.suffix not in SOUND_SUFFIXES:
                raise file.unreadable(
                    f"a {file.suffix or 'nameless'} file", SOUND_FORMATS
                ) from error
            raise ValueError(error.error_string.rstrip(".")) from error


def _declared_size(head: bytes) -> int:
    """In bytes, or 0 if the format or the writer does not say."""
    if head[:4] not in SIZE_FIELDS:
        return 0
    start, layout, uncounted = SIZE_FIELDS[head[:4]]
    size: int = struct.unpack_from(layout, head, start)[0] + uncounted
    streamed = UNKNOWN_LENGTH if layout == "<Q" else STREAMED_BYTES
    return size if size < streamed else 0


def _decode(file: File, out: Array) -> tuple[int, list[str]]:
    """Fill `out`. Return how many frames there were, and a note if the file held more or less."""
    with _opened(file) as sound:
        # In one piece: soundfile seeks after each read, which garbles an MP3 of low bit rate.
        decoded = sound.read(out=out if out.flags.c_contiguous else np.empty(out.shape))
        filled = len(decoded)
        if not filled or (filled < len(out) and sound.format != "MP3"):  # MP3's may be a guess
            raise ValueError(f"it ends after {filled:,} of {sound.frames:,} samples")
        out[:filled] = decoded
        return filled, _losses(file, sound, filled) if sound.subtype in LOSSY else []


def _losses(file: File, sound: soundfile.SoundFile, filled: int) -> list[str]:
    """MP3 and OGG are streams: the decoder stops early, or runs out of file, with no error."""
    seconds, unread = filled / sound.samplerate, file.size - sound.name.tell()
    if unread > TRAILING_BYTES:
        return [
            f"Only the first {seconds:.1f} s of {file.name} could be read, which leave out "
            f"{unread:,} of its {file.size:,} bytes. It may be several files joined, or misstate "
            "its length. Convert it to WAV or FLAC to use all of it."
        ]
    short = sound.frames - filled > PADDING_SECONDS * sound.samplerate and _counts_frames(file)
    if short or "lacks an end-of-stream bit" in sound.extra_info:
        return [
            f"{file.name} breaks off after {seconds:.1f} s, and is used as far as it goes. "
            "If there should be more, copy or download it again."
        ]
    return []


def _counts_frames(mp3: File) -> bool:
    """Whether its first frame states its length. If not, that is guessed from the file's size."""
    with mp3.open() as stream:
        while (head := stream.read(10))[:3] == b"ID3":  # a tag, with its size in 7-bit digits
            stream.seek(sum(digit << 7 * i for i, digit in enumerate(head[:5:-1])), io.SEEK_CUR)
        frame = stream.read(32)
    return b"Xing" in frame or b"Info" in frame


def _check_simultaneous(files: Sequence[File], headers: Sequence[SoundHeader]) -> None:
    """Channels of one recording share a clock."""
    first = headers[0]
    for file, header in zip(files, headers, strict=True):
        if header.rate != first.rate or abs(header.seconds - first.seconds) > PADDING_SECONDS:
            raise InputError(
                f"{files[0].name} has {first.seconds:.2f} s at {first.rate:,} Hz and {file.name} "
                f"has {header.seconds:.2f} s at {header.rate:,} Hz. Microphones of one recording "
                "must start together, and have the same rate and length."
            )
