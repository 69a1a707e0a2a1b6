"""Voices are recorded in a room that the separation never sees, and scored by BSS Eval."""

import fast_bss_eval
import numpy as np
import pyroomacoustics
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import resample_poly

from explorer.stored.speech import speech
from overica_core import InputError
from overica_core.io.files import File
from overica_core.io.recordings.audio import Recording, read_sound
from overica_core.planted.metrics import filtered_sdr
from overica_core.planted.rooms import SPEED_OF_SOUND, Room
from overica_core.sound.room import full_rank, separation, spectra
from overica_core.sound.separation import separate
from overica_core.sound.stereo import describe_places

RATE = 8000
PAIR = (2.8, 2.0, 1.2), (3.0, 2.0, 1.2)
LEFT, AHEAD, RIGHT = (1.8, 2.6, 1.4), (2.8, 3.2, 1.4), (3.9, 2.8, 1.4)


def talking(k, seconds=4, rate=RATE):
    stored = speech()
    voices = resample_poly(stored.samples[: round(seconds * stored.rate), :k], rate, stored.rate)
    return voices / voices.std(axis=0)


def recorded(room, voices, rate=RATE):
    """The mixture, and each voice at the first microphone."""
    images = room.images(voices, rate)
    return Recording(images.sum(axis=2), rate), images[:, 0]


def decibels(voices, found):
    """By someone else's BSS Eval."""
    return fast_bss_eval.sdr(voices.T.astype(float), found.T.astype(float))


def complex_normal(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)).astype(np.complex64)


@given(n=st.integers(1, 300), hop=st.integers(1, 20))
def test_the_transform_is_inverted_exactly(n, hop):
    signals = np.random.default_rng(n).standard_normal((2, n)).astype(np.float32)
    back = spectra.istft(spectra.stft(signals, 4 * hop), 4 * hop, n)
    np.testing.assert_allclose(back, signals, atol=1e-5)


@pytest.mark.parametrize(("p", "k"), [(2, 4), (3, 2), (5, 6)])
def test_the_filter_is_its_equation_and_a_step_raises_the_likelihood(p, k, monkeypatch):
    rng = np.random.default_rng(p)
    x, roots = complex_normal(rng, 1, p, 60), complex_normal(rng, 1, k, p, p + 1)
    R, v = roots @ roots.conj().mT, rng.uniform(0.1, 1, (1, k, 60)).astype(np.float32)

    def solved(R, v):
        C = np.einsum("jt,jab->tab", v[0], R[0])
        u = np.linalg.solve(C, x[0].T[..., None])[..., 0]
        return u, -np.linalg.slogdet(C)[1].sum() - np.vdot(x[0].T, u).real

    u, before = solved(R, v)
    np.testing.assert_allclose(full_rank.wiener(x, R, v), v * (R[0, :, 0] @ u.T), atol=1e-3)
    monkeypatch.setattr(full_rank, "_smoothed", lambda values: values)
    for _ in range(3):
        R, v = full_rank.improve(x, R, v, 1)
        after = solved(R, v)[1]
        assert after > before
        before = after


def test_the_score_is_bss_evals():
    voices = talking(2, 2)
    found = voices @ [[1, 0.4], [0.1, 1]] + 0.5 * np.roll(voices, 100, axis=0)
    np.testing.assert_allclose(
        filtered_sdr(voices, found).diagonal(), decibels(voices, found), 0.01
    )


def test_a_simulated_echo_lasts_about_as_long_as_asked():
    click = np.eye(RATE, 1)
    response = Room(PAIR, (LEFT,), 0.4).images(click, RATE)[:, 0, 0]
    measured = pyroomacoustics.experimental.measure_rt60(response, RATE, decay_db=20)
    assert measured == pytest.approx(0.4, rel=0.2)


def test_three_voices_in_stereo_are_noticed_counted_placed_and_separated():
    people = LEFT, AHEAD, RIGHT
    mixture, voices = recorded(Room(PAIR, people, 0.2), 3e4 * talking(3, 6))
    found = separate(mixture)
    assert (found.in_room, found.still_mixed, found.notes) == (True, False, [])
    distances = np.linalg.norm(np.array(PAIR)[:, None] - people, axis=2)
    delays = (distances - distances[0]) / SPEED_OF_SOUND
    np.testing.assert_allclose(found.delays, delays, atol=4e-5)
    assert [words.split()[-1] for words in describe_places(found.mixing, found.delays)] == [
        "left",
        "left",
        "right",
    ]
    assert filtered_sdr(voices, found.sources).diagonal().min() > 8
    first = mixture.samples[:, 0]
    np.testing.assert_allclose(
        found.sources.sum(axis=1), first - first.mean(), atol=first.std() / 50
    )
    assert decibels(voices, separate(mixture, 3, room=False).sources).mean() < 3


def test_crossed_microphones_in_one_place_are_a_room_too():
    room = Room((PAIR[0], PAIR[0]), (LEFT, RIGHT), 0.25, facing=(140, 40))
    mixture, voices = recorded(room, talking(2))
    found = separate(mixture, 2)
    assert found.in_room
    assert filtered_sdr(voices, found.sources).diagonal().min() > 8


def test_a_voice_stays_in_its_output_through_pieces_and_silences(monkeypatch):
    monkeypatch.setattr(separation, "PIECE_SECONDS", 2)
    voices = talking(2, 8)
    voices[2 * RATE : 5 * RATE, 0] = voices[7 * RATE // 2 : 9 * RATE // 2] = 0
    mixture, images = recorded(Room(PAIR, (LEFT, RIGHT), 0.15), voices)
    errors = separate(mixture, 2).sources - images
    assert np.square(errors).reshape(8, -1).mean(axis=1).max() < 0.2 * images.var()


@pytest.mark.parametrize(("rate", "seconds"), [(44_100, 1.5), (1000, 4), (8000, 0.5)])
def test_any_rate_and_length(rate, seconds):
    a, b = talking(2, 2 + seconds, rate)[2 * rate :].T
    late = rate // 2000 + 1
    found = separate(
        Recording(np.c_[a + np.roll(b, late), np.roll(a, late) + b], rate), 2, room=True
    )
    assert filtered_sdr(np.c_[a, b], found.sources, 2 * late).diagonal().min() > 5


def test_silent_channels_and_those_past_the_eighth_are_left_out():
    microphones = tuple((2.5 + 0.08 * i, 2, 1.2) for i in range(10))
    mixture, voices = recorded(Room(microphones, (LEFT, RIGHT), 0.15), talking(2)[2 * RATE :])
    mixture.samples[:, 0] = 0
    found = separate(mixture, 2, room=True)
    assert "Only channels 2, 3, 4, 5, 7, 8, 9, 10 were" in found.notes[0]
    assert found.mixing.any(axis=1).sum() == 8
    assert filtered_sdr(np.roll(voices, -8, axis=0), found.sources).diagonal().min() > 6


def test_outputs_that_are_still_mixed_are_warned_of():
    people = LEFT, AHEAD, RIGHT, (4.5, 2.2, 1.4), (2.2, 3.5, 1.4)
    mixture, voices = recorded(Room(PAIR, people, 0.6), talking(5, 3))
    found = separate(mixture, 5)
    assert decibels(voices, found.sources).mean() < 3
    assert found.still_mixed
    assert "probably still mixed" in found.notes[-1]


def test_what_cannot_be_counted_asks_for_k():
    mixture, _ = recorded(Room(PAIR, (LEFT,), 0.2), talking(1))
    with pytest.raises(InputError, match=r"cannot be counted, because.*\(-k\)"):
        separate(mixture)
    with pytest.raises(InputError, match="room must be"):
        separate(mixture, room="yes")


@pytest.mark.parametrize(("name", "least"), [("two_voices", 11), ("four_voices", 6)])
def test_live_recordings_without_being_told_anything(real_data, name, least):
    folder = real_data / "rooms" / name
    voices = read_sound(*map(File.at, sorted(folder.glob("source_*.wav")))).samples
    found = separate(read_sound(File.at(folder / "mix.wav")))
    assert (found.sources.shape, found.notes) == (voices.shape, [])
    assert decibels(voices, found.sources).mean() > least
