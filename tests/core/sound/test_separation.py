"""Sounds are mixed by a matrix that the separation never sees, and scored against the originals."""

import io

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from overica_core import InputError
from overica_core.experiments.sounds import match_sounds
from overica_core.inference import wiener
from overica_core.io.files import File
from overica_core.io.recordings.audio import Recording, read_sound
from overica_core.planted.instruments import RATE, play
from overica_core.samples.spectra import istft, stft
from overica_core.sound.separation import separate
from overica_core.sound.stereo import describe_pan, pans
from tests.support import matched_cosines

BAND = np.array([play(name)[: 4 * RATE] for name in ("flute", "bass", "marimba", "drums")]).T


def panned(*degrees):
    return np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])


def bursts(k, seconds=4, rate=8000):
    """Noises that take turns at random, as voices do."""
    rng = np.random.default_rng(0)
    loudness = rng.random((10 * seconds, k)) ** 6
    return loudness.repeat(rate // 10, axis=0) * rng.standard_normal((seconds * rate, k))


@given(n=st.integers(1, 500), hop=st.integers(1, 40))
def test_the_transform_is_inverted_exactly(n, hop):
    signals = np.random.default_rng(n).standard_normal((2, n)).astype(np.float32)
    np.testing.assert_allclose(istft(stft(signals, 2 * hop), n), signals, atol=1e-5)


@pytest.mark.parametrize(("p", "k"), [(2, 4), (3, 5), (5, 6)])
def test_the_wiener_filter_is_its_equation(p, k):
    rng = np.random.default_rng(p)
    A, v = rng.normal(size=(p, k)), rng.uniform(0.1, 1, (k, 1, 7))
    x = rng.normal(size=(p, 1, 7)) + 1j * rng.normal(size=(p, 1, 7))
    for i, found in enumerate(wiener.wiener(x, A, v)[:, 0].T):
        V = np.diag(v[:, 0, i])
        np.testing.assert_allclose(found, V @ A.T @ np.linalg.solve(A @ V @ A.T, x[:, 0, i]), 1e-3)


@pytest.mark.parametrize("unit", [1e-7, 3e4])
def test_four_sounds_in_stereo_are_counted_placed_and_kept_as_loud(unit):
    sounds, mixing = BAND * [1, 0.4, 0.7, 1.5] * unit, panned(0, 30, 55, 80)
    found = separate(Recording(sounds @ mixing.T + unit, RATE))
    assert (found.notes, found.delayed, found.in_room) == ([], False, False)
    np.testing.assert_allclose(found.mixing, mixing, atol=0.003)
    np.testing.assert_allclose(found.sources.std(axis=0), sounds.std(axis=0), rtol=0.1)
    assert match_sounds(sounds, found.sources).decibels.mean() > 15


def test_pieces_join_without_a_seam(monkeypatch):
    monkeypatch.setattr(wiener, "PIECE_WINDOWS", 16)
    mixture, shares = BAND[:, :3] @ panned(10, 45, 80).T, []
    mixture[RATE - 4000 : 2 * RATE] = 0
    found = separate(Recording(mixture, RATE), 3, progress=lambda *seen: shares.append(seen))
    np.testing.assert_allclose(found.sources @ found.mixing.T, mixture - mixture.mean(0), atol=1e-4)
    assert [share for stage, share in shares if stage == "Separating"] == [0, 0.25, 0.5, 0.75]


@pytest.mark.parametrize(("p", "k"), [(3, 2), (3, 3), (4, 6), (9, 4)])
def test_more_microphones(p, k):
    sounds, mixing = bursts(k, 2 * k), np.random.default_rng(1).normal(size=(p, k))
    found = separate(Recording(sounds @ mixing.T, 8000), k)
    assert matched_cosines(mixing, found.mixing).min() > 0.995
    assert match_sounds(sounds, found.sources).decibels.mean() > 12
    assert "OverICA" in found.method


@pytest.mark.parametrize("kind", ["opposite delays", "one channel late", "echo", "room"])
def test_delay_and_echo_are_reported(kind):
    sounds, rng = bursts(2), np.random.default_rng(0)
    responses = np.zeros((2, 2, 2000))
    responses[..., 0] = 1
    if kind == "opposite delays":
        responses[0, 1] = responses[1, 0] = np.roll(responses[0, 0], 3)
    elif kind == "one channel late":
        responses[1] = np.roll(responses[1], 2, axis=1)
    elif kind == "echo":
        responses[1, :, 1600] = 0.5
    else:
        responses += 0.1 * rng.normal(size=responses.shape) * np.exp(-np.arange(2000) / 300)
    responses *= panned(25, 60)[..., None]
    mixture = np.array([sum(map(np.convolve, sounds.T, channel)) for channel in responses]).T
    found = separate(Recording(mixture, 8000), room=False)
    assert (found.delayed, found.still_mixed, found.in_room) == (True, True, False)
    assert "delayed or echoing" in found.notes[0]
    assert kind != "echo" or "200 ms" in found.notes[0]


@pytest.mark.parametrize("degrees", [(37, 50, 70), (0, 45, 70)])
def test_an_mp3_has_a_sound_in_the_centre_only_if_the_mixture_had(real_data, degrees):
    band = read_sound(*map(File.at, sorted(real_data.glob("sisec/dev1_nodrums/source_*.wav"))))
    mixture = band.samples[: 4 * band.rate] @ panned(*degrees).T
    mixture *= 0.8 / np.abs(mixture).max()
    soundfile.write(buffer := io.BytesIO(), mixture, band.rate, format="MP3")
    found = separate(read_sound(File("mix.mp3", buffer.getvalue())))
    np.testing.assert_allclose(found.mixing, panned(*degrees), atol=0.02)


def test_a_wrong_count_is_remarked_on():
    mixture = Recording(bursts(3) @ panned(10, 45, 80).T, 8000)
    assert "3 places stand out" in separate(mixture, 2).notes[0]
    assert "3 stood out clearly" in separate(mixture, 4).notes[0]


@pytest.mark.parametrize(
    ("samples", "k", "cause"),
    [
        (BAND[:, :1], 2, "mono"),
        (BAND[:, [0, 0]], 2, "one place"),
        (BAND[:, [0, 0]], "auto", "one place"),
        (BAND[:, :2] * [1, 0], "auto", "one place"),
        (BAND[:, :2] * 0, 2, "silent"),
        (BAND[:1000, :2], 2, "at least 0.5 s"),
        (BAND[:, :2], 9, "Lower k to 8"),
    ],
)
def test_what_cannot_be_separated_names_its_cause(samples, k, cause):
    with pytest.raises(InputError, match=cause):
        separate(Recording(samples, RATE), k)


def test_places_in_words():
    words = [describe_pan(pan) for pan in pans(panned(0, 45, 67.5, 247.5, -20))]
    assert words == [
        "100 % left",
        "centre",
        "50 % right",
        "50 % right",
        "beyond left, out of phase",
    ]


@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("dev1_female3", 16),
        ("dev1_nodrums", 25),
        ("dev1_wdrums", 17),
        ("dev2_male4", 9),
        ("dev3_female4", 21),
    ],
)
def test_the_standard_mixtures_without_being_told_k(real_data, name, least):
    folder = real_data / "sisec" / name
    originals = read_sound(*map(File.at, sorted(folder.glob("source_*.wav")))).samples
    found = separate(read_sound(File.at(folder / "mix.wav")))
    assert (found.sources.shape, found.notes) == (originals.shape, [])
    assert match_sounds(originals, found.sources).decibels.mean() > least
