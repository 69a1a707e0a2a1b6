import io
import struct

import numpy as np
import pytest
import soundfile

from overica_core import InputError
from overica_core.experiments.sounds import line_up, mix_and_separate
from overica_core.io.files import File
from overica_core.io.recordings import audio
from overica_core.io.recordings.audio import Recording, read_sound, wav_bytes
from overica_core.io.tables import read_table
from overica_core.sound.separation import separate

RATE = 16_000
TONES = 0.4 * np.sin(2 * np.pi * np.arange(RATE)[:, None] / RATE * [440, 660])
FORMATS = {"wav": 1e-4, "flac": 1e-4, "aiff": 1e-4, "ogg": 0.02, "mp3": 0.02}  # and their errors
NOISE = np.random.default_rng(0).uniform(-0.5, 0.5, (5 * RATE, 2))
COVER = b"ID3\3\0\0\0\x20\0\0" + bytes(2**19)  # a tag of the size of a picture


def encoded(suffix, samples=TONES, rate=RATE, **options):
    buffer = io.BytesIO()
    soundfile.write(buffer, samples, rate, format=suffix, **options)
    return File(f"sound.{suffix}", buffer.getvalue())


@pytest.mark.parametrize(("suffix", "error"), FORMATS.items())
def test_every_format_even_under_another_name(suffix, error):
    sound = read_sound(File("sound.wav", encoded(suffix).content))
    assert (sound.rate, sound.samples.shape) == (RATE, TONES.shape)
    assert (sound.samples - TONES).std() < error
    assert sound.notes == ()


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW"])
def test_every_depth_has_the_same_full_scale(subtype):
    np.testing.assert_allclose(
        read_sound(encoded("wav", subtype=subtype)).samples, TONES, atol=0.02
    )


def test_one_file_for_each_microphone(tmp_path):
    soundfile.write(left := tmp_path / "left.wav", TONES[:, 0], RATE)
    soundfile.write(right := tmp_path / "right.flac", TONES[:-50, 1], RATE)
    table = read_table([left, right])
    assert (table.names, table.rate) == (["left", "right"], RATE)
    np.testing.assert_allclose(table.values, TONES[:-50], atol=1e-4)


@pytest.mark.parametrize("other", [(TONES[::2, 1], RATE // 2), (TONES[: RATE // 2, 1], RATE)])
def test_microphones_must_share_a_clock(other):
    with pytest.raises(InputError, match="same rate and length"):
        read_sound(encoded("wav", TONES[:, 0]), encoded("wav", *other))


@pytest.mark.parametrize("suffix", FORMATS)
def test_the_limit_is_checked_in_the_header(monkeypatch, suffix):
    monkeypatch.setattr(audio, "MAX_SOUND_SAMPLES", 3 * RATE)
    monkeypatch.delattr(audio, "_decode")
    with pytest.raises(InputError, match="over the limit of 48,000"):
        read_sound(encoded(suffix), encoded(suffix))


def test_a_small_file_that_declares_days_of_sound():
    content = bytearray(encoded("flac").content)
    content[22:26] = struct.pack(">I", 2**32 - 1)  # in STREAMINFO, the number of frames
    with pytest.raises(InputError, match="8,589,934,590, over the limit"):
        read_sound(File("long.flac", bytes(content)))


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_download_that_was_cut_short(suffix):
    file = encoded(suffix, NOISE)
    try:  # MP3 and OGG are streams, which play as far as they go
        start = read_sound(File(file.name, file.content[: file.size * 2 // 3]))
    except InputError as error:
        assert "truncated" in str(error)
    else:
        assert suffix in ("mp3", "ogg")
        n = len(start.samples)
        np.testing.assert_allclose(start.samples, read_sound(file).samples[:n], atol=1e-6)
        assert f"breaks off after {n / RATE:.1f} s" in start.notes[0]


def test_a_cut_behind_a_cover_picture_is_told_with_the_separation_and_the_table(tmp_path):
    (path := tmp_path / "a.mp3").write_bytes(COVER + encoded("mp3", NOISE).content[:-9000])
    assert "breaks off" in read_table(path).notes[1]
    assert "breaks off" in separate(read_sound(File.at(path)), 2).notes[0]
    lined_up = line_up([read_sound(File.at(path)), Recording(NOISE[::-1], RATE)])
    assert "breaks off" in mix_and_separate(lined_up, 2, places=[-0.5, 0.5]).notes[0]


@pytest.mark.parametrize("suffix", ["mp3", "ogg"])
def test_joined_files_are_not_halved_silently(suffix):
    sound = read_sound(File(f"a.{suffix}", 2 * encoded(suffix, NOISE).content))
    assert "Only the first 5.0 s" in sound.notes[0]


def uncounted(mp3):
    """Without its first frame, which states its length."""
    return mp3[mp3.index(mp3[:2], 100) :]


def test_an_mp3_whose_length_is_guessed_too_short():
    content = uncounted(encoded("mp3", np.r_[NOISE, 0 * NOISE]).content)
    assert "Only the first" in read_sound(File("a.mp3", content)).notes[0]


@pytest.mark.parametrize("saved", [bytes, uncounted])
def test_a_long_mp3_with_tags_is_whole_and_has_no_seams(saved):
    tones = np.tile(TONES, (15, 1))  # without a count, the cover makes its length seem greater
    content = COVER + saved(encoded("mp3", tones).content) + b"TAG" + bytes(125)
    sound = read_sound(File("a.mp3", content))
    assert sound.notes == ()
    assert len(sound.samples) >= len(tones)
    np.testing.assert_allclose(sound.samples, soundfile.read(io.BytesIO(content))[0], atol=1e-6)


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (File("a.m4a", b"\0\0\0\x20ftypM4A " + bytes(99)), "M4A, a format that is not read.*FLAC"),
        (File("a.wma", b"\x30\x26\xb2\x75" + bytes(99)), "wma file, a format that is not read"),
        (File("a.wav", b"some words" * 9), "cannot be read as sound"),
        (File("a.wav", b"RIFF"), "cannot be read as sound"),
        (encoded("wav", TONES[:0]), "no sound"),
        (encoded("wav", TONES * np.nan, subtype="FLOAT"), "NaN"),
    ],
    ids=range(6),
)
def test_what_cannot_be_read_names_its_cause(file, cause):
    with pytest.raises(InputError, match=cause):
        read_sound(file)


@pytest.mark.filterwarnings("error")
def test_a_recorders_own_chunks_and_a_stream_without_a_length():
    content = wav_bytes(TONES, RATE, gain=1)
    chunk = b"iXML" + struct.pack("<I", 4) + b"<a/>"
    tagged = b"RIFF" + struct.pack("<I", len(content) + 4) + content[8:36] + chunk + content[36:]
    streamed = b"RIFF\xff\xff\xff\xff" + content[8:40] + b"\xff\xff\xff\xff" + content[44:]
    for variant in tagged, streamed:
        np.testing.assert_allclose(read_sound(File("a.wav", variant)).samples, TONES, atol=1e-4)


@pytest.mark.parametrize(
    ("kind", "endian"), [("WAV", "FILE"), ("WAV", "BIG"), ("RF64", "FILE"), ("W64", "FILE")]
)
def test_every_kind_of_wav_is_read_whole_and_refused_in_half(kind, endian):
    soundfile.write(buffer := io.BytesIO(), NOISE, RATE, "FLOAT", endian, kind)
    whole = buffer.getvalue()
    np.testing.assert_allclose(read_sound(File("a.wav", whole)).samples, NOISE, atol=1e-7)
    with pytest.raises(InputError, match="truncated"):
        read_sound(File("a.wav", whole[: len(whole) // 2]))
